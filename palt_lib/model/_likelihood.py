"""The one log-likelihood, for a batch of samples at once."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._types import Floats, Ints
from ._condense import condensed, stepped_rayleigh_values
from ._interval_terms import IntervalTerms
from ._kernel import Block, Derivatives, derivatives, row_values
from ._samples import Samples
from ._structure import Structure

# Blocks of this many values keep their temporaries in the cache.
_BLOCK = 24_576
# BLAS does not thread a dot product of this length, so sums do not depend on the cores.
_WIDEST = 8192


class LogLikelihood:
    """Evaluates `theta` (points, parameters), each point on the sample that `rows` names.

    With a single sample, or with one point for each sample in order, `rows` may be left out.
    Overflow gives an infinity or a NaN, so call within ``np.errstate(all="ignore")``.
    """

    def __init__(self, structure: Structure, samples: Samples, *, condense: bool = True) -> None:
        self.structure, self.samples = structure, samples
        self.by_cause = (condense and condensed(structure, samples)) or all_rows(structure, samples)
        self.intervals = samples.intervals and IntervalTerms(structure, samples.intervals)
        # The failures' -log scale terms are linear in theta, with these coefficients.
        self.linear = np.zeros((len(samples), structure.size))
        for index, failures in zip(structure.index, samples.failures_by_step, strict=True):
            self.linear[:, index[0]] -= failures.sum(axis=(1, 2))
            self.linear[:, index[1 : 1 + structure.slopes]] -= np.einsum(
                "bhk,hkq->bq", failures, structure.design
            )

    def value(self, theta: Floats, rows: Ints | None = None) -> Floats:
        value = np.vecdot(theta, take(self.linear, rows))
        for points, index, block in self._blocks(len(theta), rows):
            values = row_values(self.structure.distribution, theta[points, index], block)
            value[points] += values.sum(axis=1)
        if self.intervals:
            for points, count in self._interval_blocks(self.intervals, len(theta), rows):
                value[points] += self.intervals.value(theta[points], count)
        return value

    def values(self, theta: Floats, rows: Ints) -> Floats:
        """`value` at many points for each named sample: `theta` is (rows, points, parameters)."""
        histories, steps = self.structure.design.shape[:2]
        rayleigh = self.structure.distribution.hazard_power == 2
        if not (rayleigh and histories == 1 and steps > 1) or self.intervals:
            owners = None if len(self.samples) == 1 else np.repeat(rows, theta.shape[1])
            return self.value(theta.reshape(-1, theta.shape[2]), owners).reshape(theta.shape[:2])
        theta = theta.swapaxes(1, 2)
        value = (take(self.linear, rows)[:, None] @ theta)[:, 0]
        for index, whole in zip(self.structure.index, self.by_cause, strict=True):
            times = whole.times[:, _own(whole.times.shape[1], rows)]
            weights = (take(part, rows) for part in (whole.failures, whole.units))
            value += stepped_rayleigh_values(theta[:, index], Block(times, whole.design, *weights))
        return value

    def derivatives(self, theta: Floats, rows: Ints | None = None) -> Derivatives:
        linear = take(self.linear, rows)
        value = np.vecdot(theta, linear)
        gradient = linear + np.zeros(theta.shape)
        hessian = np.zeros((*theta.shape, theta.shape[1]))
        one_cause = len(self.structure.index) == 1
        for points, index, block in self._blocks(len(theta), rows):
            own = theta[points] if one_cause else theta[points, index]
            part = derivatives(self.structure.distribution, own, block)
            value[points] += part.value
            if one_cause:
                gradient[points] += part.gradient
                hessian[points] += part.hessian
            else:
                gradient[points, index] += part.gradient
                hessian[points, index[:, None], index] += part.hessian
        if self.intervals:
            for points, count in self._interval_blocks(self.intervals, len(theta), rows):
                part = self.intervals.derivatives(theta[points], count)
                value[points] += part.value
                gradient[points] += part.gradient
                hessian[points] += part.hessian
        return Derivatives(value, gradient, hessian)

    def _blocks(self, points: int, rows: Ints | None) -> Iterator[tuple[slice, Ints, Block]]:
        for index, whole in zip(self.structure.index, self.by_cause, strict=True):
            width = whole.times.shape[2]
            if len(self.samples) == 1 and 0 < points * width <= _WIDEST:
                yield slice(None), index, whole
                continue
            for part, chosen in _parts(points, rows, width):
                for first in range(0, width, _WIDEST):
                    columns = slice(first, first + _WIDEST)
                    times, design, failures, count = whole
                    block = Block(
                        times[:, _own(times.shape[1], chosen), columns],
                        design if design.shape[2] == 1 else design[..., columns],
                        failures[_own(len(failures), chosen), columns],
                        count[_own(len(count), chosen), columns],
                    )
                    yield part, index, block

    @staticmethod
    def _interval_blocks(
        terms: IntervalTerms, points: int, rows: Ints | None
    ) -> Iterator[tuple[slice, Floats]]:
        for part, chosen in _parts(points, rows, terms.values_per_sample // 4):
            yield part, terms.count[_own(len(terms.count), chosen)]


def all_rows(structure: Structure, samples: Samples) -> list[Block]:
    """For each cause, every row of every sample."""
    histories, steps = structure.design.shape[:2]
    times = samples.durations if steps > 1 else np.log(samples.time)[None]
    design = structure.design.transpose(1, 2, 0)
    if histories > 1 or steps == 1:
        design = design.take(samples.histories.index, axis=2)
    return [Block(times, design, failures, samples.count) for failures in samples.failures]


def take(array: Floats, rows: Ints | None) -> Floats:
    """The named samples of an array; one with a single sample stands for all."""
    return array if rows is None or len(array) == 1 else array[rows]


def _own(samples: int, chosen: slice | Ints) -> slice | Ints:
    return slice(None) if samples == 1 else chosen


def _parts(points: int, rows: Ints | None, width: int) -> Iterator[tuple[slice, slice | Ints]]:
    """Cache-sized ranges of the points, each with its samples."""
    height = max(1, _BLOCK // max(width, 1))
    for first in range(0, points, height):
        part = slice(first, first + height)
        yield part, part if rows is None else rows[part]
