"""Our value of each quantity that a paper tabulates, with its Monte Carlo error."""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from .._types import Floats
from ..studies._measures import mean, median
from ..studies._result import Study


class Value(NamedTuple):
    """One of our results, over the samples in which the method gave one."""

    ours: float
    error: float  # of our own study alone
    share: float  # of all samples, those with a result
    median: float = math.nan  # beside a mean
    whole: float | None = None  # for a proportion: 1, or 100 for a percentage
    # The chance, in one replication, of a sample that makes the quantity infinite in theory.
    hazard: float = 0.0


# By parameter, method and quantity.
Values: TypeAlias = dict[tuple[str, str, str], Value]


def average(values: Floats) -> Value:
    return Value(*mean(values), float(np.mean(~np.isnan(values))), median(values).value)


def proportion(happened: np.ndarray, known: np.ndarray, whole: float = 1.0) -> Value:
    found = mean(np.where(known, whole * happened, np.nan))
    return Value(*found, float(known.mean()), whole=whole)


def of_estimates(study: Study, method: str, label: str) -> Values:
    """The measures of one method's point estimates, filed under `label`."""
    values: Values = {}
    for name, truth in study.truth.items():
        estimates = study.estimates(method)[name].to_numpy()
        centre = average(estimates)
        mse = average((estimates - truth) ** 2)._replace(median=math.nan)
        bias, root = centre.ours - truth, math.sqrt(mse.ours)
        measures = {
            "mean": centre,
            "bias": centre._replace(ours=bias, median=centre.median - truth),
            "rabias": Value(abs(bias / truth), centre.error / abs(truth), centre.share),
            "mse": mse,
            "re": Value(root / abs(truth), mse.error / abs(2 * root * truth), mse.share),
        }
        values |= {(str(name), label, quantity): v for quantity, v in measures.items()}
    return values


def of_intervals(study: Study, method: str, label: str, *, floor: float = -math.inf) -> Values:
    """The measures of one method's 95% intervals, which a paper may cut off at a `floor`."""
    values: Values = {}
    for name, truth in study.truth.items():
        lower, upper = study.intervals(method)[name].to_numpy().T
        lower = np.maximum(lower, floor)
        known, above, below = ~np.isnan(upper - lower), lower > truth, upper < truth
        measures = {
            "lower95": average(lower),
            "upper95": average(upper),
            "width": average(upper - lower),
            "coverage": proportion(~(above | below), known),
            "coverage_percent": proportion(~(above | below), known, 100.0),
            "lower_error": proportion(above, known),
            "upper_error": proportion(below, known),
            "total_error": proportion(above | below, known),
        }
        values |= {(str(name), label, quantity): v for quantity, v in measures.items()}
    return values


def wald_variances(study: Study, name: str) -> Floats:
    """Each sample's inverse observed information for one parameter."""
    lower, upper = study.intervals("wald")[name].to_numpy().T
    variances: Floats = ((upper - lower) / (2 * normal_limit(study.level))) ** 2
    return variances


def normal_limit(level: float) -> float:
    from scipy.special import ndtri

    return float(ndtri((1 + level) / 2))


def chance_of_few_late(n: int, failures: int, early: Floats | float, most: int) -> Floats:
    """That a Type-II test has 1 to `most` failures after the change.

    `early` is a unit's chance of failing before it. With k such failures the estimated
    acceleration has no moment of order k or above.
    """
    counts = range(max(failures - most, 0), failures)
    terms = np.array([math.comb(n, d) * early**d * (1 - early) ** (n - d) for d in counts])
    chance: Floats = terms.sum(axis=0)
    return chance
