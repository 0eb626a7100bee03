"""The log-likelihood of failures that are known only to lie between two inspections.

With one cause the probability of a cell is S(start) - S(end). With several, it is the
integral over the cell of that cause's density times the others' survival, by quadrature
within each step. Either way it is a weighted sum of exponentials of ordinary row terms,
so one formula gives its derivatives.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._types import Floats, Ints
from ._kernel import Block, Derivatives, derivatives, row_values
from ._quadrature import unit_interval_rule
from ._samples import Intervals
from ._structure import Structure

_FIRST_SPACING, _FINEST_SPACING = 1 / 8, 1 / 512
# The rule's error is about the square of the difference between its odd and even nodes.
_ROUGH = 1e-5


class IntervalTerms:
    def __init__(
        self, structure: Structure, intervals: Intervals, spacing: float = _FIRST_SPACING
    ) -> None:
        self.structure, self.intervals, self.spacing = structure, intervals, spacing
        self.count = intervals.count
        cells, causes = len(intervals.start), len(structure.index)
        self.by_difference = causes == 1
        if self.by_difference:
            # S(0) is 1: a node with no units in it has a log-likelihood of exactly 0.
            left = intervals.start == 0
            time = np.column_stack([np.where(left, intervals.end, intervals.start), intervals.end])
            present = np.column_stack([~left, np.ones(cells)])
            failed = np.zeros((1, cells, 2))
        else:
            time, self.weights = _nodes_within_steps(intervals, spacing)
            present = np.ones_like(time)
            failed = (intervals.cause == np.arange(causes)[:, None])[..., None] * present
        self.shape = time.shape
        nodes = intervals.histories.rows(np.repeat(np.arange(cells), time.shape[1]))
        time = time.reshape(1, -1)
        design = structure.design[nodes.index]
        times = nodes.durations(time) if design.shape[1] > 1 else np.log(time)[None]
        self.blocks = [
            Block(times, design.transpose(1, 2, 0), flags.reshape(1, -1), present.reshape(1, -1))
            for flags in failed
        ]
        in_force = design[np.arange(time.size), nodes.step_at(time[0])]
        covariates = np.column_stack([np.ones(time.size), in_force])
        self.failed_design = np.zeros((time.size, structure.size))
        for index, flags in zip(structure.index, failed, strict=True):
            self.failed_design[:, index[: covariates.shape[1]]] += flags.reshape(-1, 1) * covariates
        self.values_per_sample = time.size * (1 + structure.size)

    def value(self, theta: Floats, count: Floats) -> Floats:
        family = self.structure.distribution
        nodes = -np.vecdot(theta[:, None], self.failed_design)
        for index, block in zip(self.structure.index, self.blocks, strict=True):
            nodes += row_values(family, theta[:, index], block)
        cells, shares = self._combine(nodes)
        value = _weighted(count, cells)
        for rows, own in self._too_rough(shares, count):
            value[rows] = self._finer.value(theta[rows], own)
        return value

    def derivatives(self, theta: Floats, count: Floats) -> Derivatives:
        nodes = -np.vecdot(theta[:, None], self.failed_design)
        gradients = np.tile(-self.failed_design, (len(theta), 1, 1))
        hessians = np.zeros((*gradients.shape, theta.shape[1]))
        for index, block in zip(self.structure.index, self.blocks, strict=True):
            part = derivatives(self.structure.distribution, theta[:, index], block, by_row=True)
            nodes += part.value
            gradients[..., index] += part.gradient
            hessians[..., index[:, None], index] += part.hessian
        value, shares = self._combine(nodes)
        # A node with no share may have overflowed.
        live = (shares != 0)[..., None]
        gradients = np.where(live, gradients.reshape(*shares.shape, -1), 0.0)
        hessians = np.where(live[..., None], hessians.reshape(*gradients.shape, -1), 0.0)
        gradient = np.einsum("bcn,bcnp->bcp", shares, gradients)
        apart = gradients - gradient[:, :, None]
        hessians += apart[..., None] * apart[..., None, :]
        hessian = np.einsum("bcn,bcnpq->bcpq", shares, hessians)
        found = Derivatives(*(_weighted(count, cells) for cells in (value, gradient, hessian)))
        for rows, own in self._too_rough(shares, count):
            for rough, fine in zip(found, self._finer.derivatives(theta[rows], own), strict=True):
                rough[rows] = fine
        return found

    @cached_property
    def _finer(self) -> IntervalTerms:
        return IntervalTerms(self.structure, self.intervals, self.spacing / 2)

    def _too_rough(self, shares: Floats, count: Floats) -> list[tuple[Ints, Floats]]:
        """The points, if any, at which the life is too narrow for the nodes, with their counts."""
        if self.by_difference or self.spacing <= _FINEST_SPACING:
            return []
        error = np.abs(shares[..., ::2].sum(axis=-1) - shares[..., 1::2].sum(axis=-1))
        rows = np.flatnonzero(((error > _ROUGH) & (count > 0)).any(axis=1))
        return [(rows, count if len(count) == 1 else count[rows])] if len(rows) else []

    def _combine(self, nodes: Floats) -> tuple[Floats, Floats]:
        """Each cell's log probability, and each node's share of it."""
        nodes = nodes.reshape(-1, *self.shape)
        if self.by_difference:
            drop = nodes[..., 1] - nodes[..., 0]
            chance = -np.expm1(drop)
            shares = np.stack([1 / chance, -np.exp(drop) / chance], axis=-1)
            return nodes[..., 0] + np.log(chance), shares
        nodes = nodes + np.log(self.weights)
        largest = nodes.max(axis=-1, keepdims=True)
        shares = np.exp(nodes - largest)
        total = shares.sum(axis=-1, keepdims=True)
        return (largest + np.log(total))[..., 0], shares / total


def _weighted(count: Floats, cells: Floats) -> Floats:
    count = count.reshape(count.shape + (1,) * (cells.ndim - 2))
    return np.where(count > 0, count * cells, 0.0).sum(axis=1)


def _nodes_within_steps(intervals: Intervals, spacing: float) -> tuple[Floats, Floats]:
    """Times and weights, (cells, nodes). The density jumps at a change, so no piece spans one."""
    histories, start, end = intervals.histories, intervals.start[:, None], intervals.end[:, None]
    low = np.clip(histories.starts[histories.index], start, end)
    width = np.clip(histories.ends[histories.index], start, end) - low
    pieces = np.argsort(width == 0, axis=1, stable=True)[:, : (width > 0).sum(axis=1).max()]
    low, width = (np.take_along_axis(a, pieces, axis=1)[..., None] for a in (low, width))
    nodes, weights = unit_interval_rule(spacing)
    time = np.where(width > 0, low + width * nodes, end[..., None])
    return time.reshape(len(time), -1), (width * weights).reshape(len(time), -1)
