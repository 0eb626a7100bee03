"""Convergence and Monte Carlo error, by ArviZ's rank-normalised split-chain statistics.

`values` are (quantities, chains, draws).
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Floats
from ._credible import credible_limits

MOST_R_HAT, LEAST_DRAWS = 1.01, 400
_BATCHES = 16


class ConvergenceWarning(UserWarning):
    """The chains disagree, or hold too few effective draws to be summarised."""


def _statistics() -> Any:
    from arviz_stats.base import array_stats

    return array_stats


def diagnose(values: Floats) -> dict[str, Floats]:
    statistics = _statistics()
    if values.shape[1] == 1:
        values = values[..., : values.shape[2] // 2 * 2].reshape(len(values), 2, -1)
    with np.errstate(all="ignore"):
        return {
            "r_hat": statistics.rhat(values),
            "ess": statistics.ess(values, method="bulk"),
            "ess_tail": statistics.ess(values, method="tail", prob=(0.05, 0.95)),
        }


def complaint(table: pd.DataFrame, draws: int, burn_in: int) -> str | None:
    """What is wrong with a table of `diagnose`, and what to do."""
    r_hat, size = table["r_hat"], table[["ess", "ess_tail"]].min(axis=1)
    faults = []
    if r_hat.max() > MOST_R_HAT:
        faults.append(f"R-hat is {r_hat.max():.3f} for {r_hat.idxmax()!r} (at most {MOST_R_HAT})")
    if size.min() < LEAST_DRAWS:
        faults.append(
            f"the effective sample size is {size.min():.0f} for {size.idxmin()!r} "
            f"(at least {LEAST_DRAWS})"
        )
    if not faults:
        return None
    factor = math.ceil(min(20, max(4, 2 * LEAST_DRAWS / max(size.min(), 1))))
    return (
        f"The chains have not converged: {' and '.join(faults)}. Run them for longer, with "
        f"draws={max(factor * draws, 2000)} and burn_in={max(4 * burn_in, 500)}. If that does "
        "not help, the data say little about that parameter: give it a tighter prior, or fit a "
        "model with fewer parameters."
    )


def error_of_mean(values: Floats) -> Floats:
    # ArviZ takes a series of tiny values for a constant.
    unit = values.std(axis=(1, 2), keepdims=True)
    unit = np.where((unit > 0) & (unit < np.inf), unit, 1.0)
    return _statistics().mcse(values / unit, method="mean") * unit[:, 0, 0]


def error_of_quantile(values: Floats, p: float) -> Floats:
    return _statistics().mcse(values, method="quantile", prob=p)


def errors_of_limits(values: Floats, level: float, method: str) -> Floats:
    """(2, quantities)."""
    if method != "hpd":
        return np.array([error_of_quantile(values, (1 + s * level) / 2) for s in (-1, 1)])
    pooled = values.reshape(len(values), -1)
    batches = pooled[:, : pooled.shape[1] // _BATCHES * _BATCHES].reshape(len(values), _BATCHES, -1)
    # The ends of a shortest interval settle only as the cube root of the number of draws.
    return credible_limits(batches, level, method).std(axis=1, ddof=1).T / _BATCHES ** (1 / 3)
