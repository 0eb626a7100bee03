"""Exposure, reliability and quantiles under any stress history."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._types import Floats
from ..data._histories import Histories
from ._quadrature import unit_interval_rule
from ._structure import Structure


class Clock:
    """Converts between time and exposure.

    In each method `theta` (..., parameters), `rows` (positions in the histories' index) and
    the time or probability broadcast against each other. Causes are given by position.
    Time 0 takes a logarithm of 0, so call within ``np.errstate(all="ignore")``.
    """

    def __init__(self, structure: Structure, histories: Histories) -> None:
        self.structure, self.histories = structure, histories
        self.design = structure.coding.covariates(histories)
        reached = np.isfinite(histories.starts)
        self.lengths = np.subtract(
            histories.ends, histories.starts, out=np.zeros(reached.shape), where=reached
        )

    def _history(self, rows: Any) -> Any:
        return 0 if len(self.design) == 1 else self.histories.index[rows]

    def _rates(self, theta: Floats, cause: int, rows: Any) -> Floats:
        """1 / scale in each step, as (..., steps)."""
        own = theta[..., None, self.structure.index[cause, : 1 + self.structure.slopes]]
        return np.exp(-own[..., 0] - (own[..., 1:] * self.design[self._history(rows)]).sum(-1))

    def log_shapes(self, theta: Floats, cause: int) -> list[Floats]:
        return [theta[..., i] for i in self.structure.index[cause, 1 + self.structure.slopes :]]

    def exposure(self, theta: Floats, cause: int, rows: Any, time: Floats) -> Floats:
        history = self._history(rows)
        since = np.fmax(time[..., None] - self.histories.starts[history], 0.0)
        return (np.minimum(since, self.lengths[history]) * self._rates(theta, cause, rows)).sum(-1)

    def time_at(self, theta: Floats, cause: int, rows: Any, exposure: Floats) -> Floats:
        """The inverse of `exposure`."""
        rates, lengths = self._rates(theta, cause, rows), self.lengths[self._history(rows)]
        time: Any = 0.0
        for step in range(rates.shape[-1] - 1):
            used = np.minimum(exposure, lengths[..., step] * rates[..., step])
            time = time + used / rates[..., step]
            exposure = np.fmax(exposure - used, 0.0)
        return time + exposure / rates[..., -1]

    def cause_quantile(self, theta: Floats, cause: int, rows: Any, p: Floats) -> Floats:
        u = self.structure.distribution.log_quantile(p, self.log_shapes(theta, cause))
        return self.time_at(theta, cause, rows, np.exp(u))

    def log_reliability(
        self, theta: Floats, causes: Sequence[int], rows: Any, time: Floats
    ) -> Floats:
        total: Any = 0.0
        for cause in causes:
            u = np.log(self.exposure(theta, cause, rows, time))
            total = total + self.structure.distribution.log_survival(
                u, self.log_shapes(theta, cause)
            )
        return total

    def log_hazard_total(
        self, theta: Floats, causes: Sequence[int], rows: Any, time: Floats
    ) -> Floats:
        """The logarithm of the cumulative hazard, log(-log S)."""
        return np.log(-self.log_reliability(theta, causes, rows, time))

    def hazard(self, theta: Floats, causes: Sequence[int], rows: Any, time: Floats) -> Floats:
        family, history = self.structure.distribution, self._history(rows)
        starts, ends = self.histories.starts[history], self.histories.ends[history]
        moment = np.maximum(time, 1e-300)[..., None]  # time 0 belongs to the first step
        in_force = (starts < moment) & (moment <= ends)
        total: Any = 0.0
        for cause in causes:
            u = np.log(self.exposure(theta, cause, rows, time))
            rate = (self._rates(theta, cause, rows) * in_force).sum(-1)
            total = total + rate * np.exp(family.log_hazard(u, self.log_shapes(theta, cause)))
        return total

    def quantile(self, theta: Floats, causes: Sequence[int], rows: Any, p: Floats) -> Floats:
        """When a share `p` has failed by one of `causes`."""
        high = np.min([self.cause_quantile(theta, j, rows, p) for j in causes], axis=0)
        if len(causes) == 1:
            return high
        low = np.min([self.cause_quantile(theta, j, rows, p / len(causes)) for j in causes], axis=0)
        time, target, last_miss = high, -np.log1p(-p), np.full(np.shape(high), np.inf)
        # Newton's method for log H against log t, which is nearly straight. It can cycle
        # around the kink at a change of stress, so bisect wherever it makes poor progress.
        for _ in range(200):
            total = -self.log_reliability(theta, causes, rows, time)
            miss = np.log(total / target)
            low, high = np.where(miss < 0, time, low), np.where(miss < 0, high, time)
            guess = time * np.exp(-miss * total / (time * self.hazard(theta, causes, rows, time)))
            close = ~(np.abs(miss) > 1e-10)
            useful = (guess >= low) & (guess <= high) & (np.abs(miss) < last_miss / 2)
            fallback = np.where(close, time, np.sqrt(low) * np.sqrt(high))
            time, last_miss = np.where(useful, guess, fallback), np.abs(miss)
            if close.all():
                break
        return time

    def incidence(self, theta: Floats, cause: int, rows: Any, time: Floats) -> Floats:
        """The chance of failing by `cause`, before any other, by `time`."""
        # Integrate the others' survival over this cause's own failure probability, step by step.
        others = [j for j in range(len(self.structure.index)) if j != cause]
        history = self._history(rows)
        nodes, weights = unit_interval_rule(1 / 16, 3.2)
        theta, rows = theta[..., None, :], np.asarray(rows)[..., None]
        total: Any = 0.0
        for bounds in zip(self.histories.starts.T, self.histories.ends.T, strict=True):
            low, high = (
                -np.expm1(
                    self.log_reliability(
                        theta, [cause], rows, np.minimum(bound[history], time)[..., None]
                    )
                )
                for bound in bounds
            )
            p = np.clip(low + (high - low) * nodes, 1e-300, 1 - 2**-53)
            times = self.cause_quantile(theta, cause, rows, p)
            surviving = np.exp(self.log_reliability(theta, others, rows, times))
            total = total + ((high - low) * weights * surviving).sum(-1)
        return total
