"""Starting values from the data alone: a rough Weibull, translated to the model's family."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from .._types import Floats
from ..model._kernel import log_exposure
from ..model._likelihood import LogLikelihood, all_rows
from ..model._samples import Samples, observed
from ..model._structure import Structure
from ._linalg import solve_positive

_SD_OF_LOG_WEIBULL = np.pi / np.sqrt(6)
FEW_FAILURES = 3


class _Weibull(NamedTuple):
    """For each cause and sample."""

    log_scale: Floats  # (causes, samples, intercept + slopes)
    shape: Floats  # (causes, samples)


def starting_values(likelihood: LogLikelihood) -> Floats:
    """A theta for each sample."""
    structure, samples = likelihood.structure, likelihood.samples
    family = structure.distribution
    if samples.intervals is not None:
        samples = _at_quartiles(samples)
    if family.hazard_power:
        rough = _from_rates(structure, samples, np.full((1, 1), family.hazard_power))
    elif (shape := _first_step_shape(samples)) is not None:
        rough = _from_rates(structure, samples, shape[:, None])
    else:
        rough = _from_exposures(
            structure, samples, _from_rates(structure, samples, np.ones((1, 1)))
        )

    # Match the family to the Weibull at the middle of the failures.
    p = np.maximum(samples.failures_by_step.sum(axis=(2, 3)), 0.5) / samples.count.sum(axis=1) / 2
    log_shapes = family.initial_log_shapes(rough.shape, p)
    rough.log_scale[..., 0] += np.log(-np.log1p(-p)) / rough.shape
    rough.log_scale[..., 0] -= family.log_quantile(p, log_shapes)
    own = np.concatenate([rough.log_scale, *(s[..., None] for s in log_shapes)], axis=-1)
    theta = np.zeros((len(samples), structure.size))
    for index, values in zip(structure.index, own, strict=True):
        theta[:, index] += values
    return theta / np.bincount(structure.index.ravel())


def _first_step_shape(samples: Samples) -> Floats | None:
    """Under one profile, the shape that the first step's failures suggest, acceleration aside.

    If the cumulative hazard is H at the step's end, a failure before it has a mean
    shape * log(end / time) of (euler_gamma + log H + E1(H)) / (1 - exp(-H)).
    """
    if len(samples.histories.starts) > 1 or len(samples.durations) == 1:
        return None
    early = samples.failures_by_step[:, :, 0, 0].sum(axis=0)
    spent = samples.durations[0]
    shortfall = -np.vecdot(samples.failures, np.log(spent / spent.max(axis=1, keepdims=True)))
    share = (early + 0.1) / (samples.count.sum(axis=1) + 1)
    hazard = -np.log1p(-share)
    expected = (np.euler_gamma + np.log(hazard) + special.exp1(hazard)) / share
    shape = np.clip(early * expected / shortfall.sum(axis=0), 0.1, 20.0)
    return np.where(early >= FEW_FAILURES, shape, 1.5)


def _from_rates(structure: Structure, samples: Samples, shape: Floats) -> _Weibull:
    """At a given `shape` (samples or 1, 1): each step's log scale, regressed on its covariates.

    Each step is treated as if the unit had always been at its stress, which has a closed form.
    """
    unit = samples.time.max(axis=1, keepdims=True)  # keeps the powers within range
    aged = _power(samples.time / unit, shape)
    index = samples.histories.index if len(samples.histories.starts) > 1 else slice(None)
    reached = [
        samples.by_history(samples.count * np.minimum(aged, _power(end[index] / unit, shape)))
        for end in samples.histories.starts.T[1:]
    ]
    on_test = np.stack([*reached, samples.by_history(samples.count * aged)], axis=-1)
    on_test[..., 1:] -= on_test[..., :-1].copy()
    used = on_test > 0
    failures = np.maximum(samples.failures_by_step, 0.5)
    log_scales = np.log(np.where(used, on_test, 1.0) / failures) / shape[..., None]
    causes, batch = failures.shape[:2]
    weights = (failures * used).reshape(causes * batch, -1)
    cells = weights.shape[1]
    x = np.concatenate([np.ones((cells, 1)), structure.design.reshape(cells, -1)], axis=1)
    weighted = weights[:, None] * x.T
    # The small ridge settles a slope that the sample says nothing about.
    normal = np.vecdot(weighted[:, :, None], x.T) + 1e-6 * np.eye(x.shape[1])
    right = np.vecdot(weighted, log_scales.reshape(causes * batch, 1, -1))
    log_scale = solve_positive(normal, right[..., None])[0].reshape(causes, batch, -1)
    log_scale[..., 0] += np.log(unit[:, 0])
    return _Weibull(log_scale, shape[:, 0] + np.zeros((causes, batch)))


def _power(base: Floats, exponent: Floats) -> Floats:
    # NumPy has quick special cases for a plain 1 and 2, but a slow general power.
    return base ** exponent.item() if exponent.size == 1 else np.exp(exponent * np.log(base))


def _from_exposures(structure: Structure, samples: Samples, rough: _Weibull) -> _Weibull:
    """Keep the slopes, and take the shape from the spread of the failures' log exposures."""
    for log_scale, shape, block in zip(*rough, all_rows(structure, samples), strict=True):
        u, _ = log_exposure(log_scale, block)
        failed = np.maximum(block.failures.sum(axis=1), 0.5)
        centre = np.vecdot(block.failures, u) / failed
        u -= centre[:, None]
        spread, top = np.sqrt(np.vecdot(block.failures * u, u) / failed), u.max(axis=1)
        # A few failures may lie close together by chance, with survivors far beyond them.
        shape[:] = _SD_OF_LOG_WEIBULL / np.maximum(np.maximum(spread, top / 3), 1e-3)
        hazard = np.vecdot(block.units, np.exp(shape[:, None] * (u - top[:, None]))) / failed
        log_scale[:, 0] += centre + top + np.log(hazard) / shape
    return rough


def _at_quartiles(samples: Samples) -> Samples:
    """Each interval's failures, half at each quartile of it: good enough for a start."""
    cells = samples.intervals
    assert cells is not None
    batch, causes = len(samples), len(samples.failures)
    twice = np.tile(np.arange(len(cells.start)), 2)
    time = (
        cells.start[twice]
        + np.repeat([0.25, 0.75], len(cells.start)) * (cells.end - cells.start)[twice]
    )
    inside = observed(
        cells.histories.rows(twice),
        time[None],
        cells.cause[None, twice],
        cells.count[:, twice] / 2,
        causes,
    )

    def joined(left: Floats, right: Floats) -> Floats:
        parts = [np.broadcast_to(a, (*a.shape[:-2], batch, a.shape[-1])) for a in (left, right)]
        return np.concatenate(parts, axis=-1)

    index = np.concatenate([samples.histories.index, inside.histories.index])
    return Samples(
        replace(samples.histories, index=index),
        joined(samples.time, inside.time),
        joined(samples.count, inside.count),
        joined(samples.failures, inside.failures),
    )
