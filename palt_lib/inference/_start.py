"""Starting values from the data alone, and samples that need no search to be given up."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats
from ..model._coding import distinct_levels
from ..model._kernel import Block, log_exposure
from ..model._likelihood import LogLikelihood
from ..model._samples import Samples, observed, sum_by_history
from ..model._structure import Structure
from ._linalg import solve_positive

_SD_OF_LOG_WEIBULL = np.pi / np.sqrt(6)


class EmptyLevel(NamedTuple):
    """A stress level at which a lack of failures leaves no finite maximum."""

    level: Floats
    cause: int | None  # None when the causes are pooled
    samples: Bools  # which samples have no failure there


def possible_failures(samples: Samples) -> Floats:
    """(causes, samples, histories, steps). An interval counts in each step that it touches."""
    failures, cells = samples.failures_by_step, samples.intervals
    if cells is None:
        return failures
    touched = cells.histories.durations(cells.end) > cells.histories.durations(cells.start)
    of_cause = cells.cause == np.arange(len(failures))[:, None, None]
    by_step = [sum_by_history(cells.histories, cells.count * of_cause * step) for step in touched]
    return failures + np.stack(by_step, axis=-1)


def empty_levels(structure: Structure, failures: Floats) -> list[EmptyLevel]:
    """Where each level has a free scale, one that units never leave needs a failure.

    A level that is followed by another step does not: its exposure still moves later failures.
    """
    test = structure.test
    if len(test.starts) > structure.slopes + 1 and test.starts.shape[1] == 1:
        return []
    levels = distinct_levels(test)
    if len(levels) != structure.slopes + 1:
        return []
    locations = structure.index[:, : 1 + structure.slopes]
    pooled = len(locations) > 1 and (locations[0] == locations[1]).any()
    followed = np.isfinite(test.ends)
    found = []
    for level in np.array(levels):
        here = (test.levels == level).all(axis=-1)
        if not (here & followed).any():
            counts = failures[..., here].sum(axis=-1)
            if pooled:
                found.append(EmptyLevel(level, None, counts.sum(axis=0) == 0))
            else:
                found.extend(EmptyLevel(level, j, row == 0) for j, row in enumerate(counts))
    return found


def hopeless(structure: Structure, failures: Floats) -> Bools:
    """Samples that certainly have no maximum. The solver finds the others."""
    totals = failures.sum(axis=(2, 3))
    own_scales = len(set(structure.index[:, 0].tolist())) == len(totals)
    none: Bools = (totals == 0).any(axis=0) if own_scales else totals.sum(axis=0) == 0
    for empty in empty_levels(structure, failures):
        none |= empty.samples
    return none


def starting_values(likelihood: LogLikelihood) -> Floats:
    """Slopes from crude failure rates; then a Weibull through the exposures, for the rest."""
    structure = likelihood.structure
    if likelihood.samples.intervals is not None:
        likelihood = LogLikelihood(structure, _at_midpoints(likelihood.samples))
    samples, family = likelihood.samples, structure.distribution
    theta = np.zeros((len(samples), structure.size))
    uses = np.bincount(structure.index.ravel())
    for index, slopes in zip(structure.index, _slopes(structure, samples), strict=True):
        theta[:, index[1 : 1 + structure.slopes]] += slopes / uses[index[1 : 1 + structure.slopes]]

    block = Block(likelihood.times, likelihood.design, 0.0, 0.0)
    units = samples.count.sum(axis=1)
    start = theta.copy()
    for index, failures in zip(structure.index, samples.failures, strict=True):
        u, _ = log_exposure(theta[:, index], block)
        failed = np.maximum(failures.sum(axis=1), 0.5)
        u -= (centre := np.vecdot(failures, u) / failed)[:, None]
        if family.hazard_power:
            power = np.full(len(u), family.hazard_power)
        else:
            spread = np.sqrt(np.vecdot(failures * u, u) / failed)
            # Few failures may lie close together by chance, with survivors far beyond them.
            power = _SD_OF_LOG_WEIBULL / np.maximum(spread, u.max(axis=1) / 3)
            power = np.minimum(power, 1e3)
        top = u.max(axis=1)
        hazard = np.vecdot(samples.count, np.exp(power[:, None] * (u - top[:, None]))) / failed
        p = failed / units / 2
        log_quantile = centre + top + np.log(-np.log1p(-p) * hazard) / power
        log_shapes = family.initial_log_shapes(power, p)
        start[:, index[0]] += (log_quantile - family.log_quantile(p, log_shapes)) / uses[index[0]]
        for position, log_shape in zip(index[1 + structure.slopes :], log_shapes, strict=True):
            start[:, position] += log_shape / uses[position]
    return start


def _slopes(structure: Structure, samples: Samples) -> Floats:
    """(causes, samples, slopes): log(time on test / failures) regressed on the covariates."""
    failures = samples.failures_by_step
    causes, batch = failures.shape[:2]
    if not structure.slopes:
        return np.zeros((causes, batch, 0))
    power = structure.distribution.hazard_power or 1.0
    durations = samples.durations
    if power != 1:
        durations = np.diff(np.cumsum(durations, axis=0) ** power, axis=0, prepend=0.0)
    on_test = np.moveaxis(samples.by_history(durations * samples.count), 0, -1)
    weights = (failures + 0.5) * (on_test > 0)
    log_scales = np.log(np.where(on_test > 0, on_test, 1.0) / (failures + 0.5)) / power
    weights, log_scales = (a.reshape(causes * batch, -1) for a in (weights, log_scales))
    x = structure.design.reshape(-1, structure.slopes)
    weights /= weights.sum(axis=1, keepdims=True)
    x = x - np.einsum("bc,cq->bq", weights, x)[:, None]
    weighted = weights[..., None] * x
    spread = np.einsum("bcp,bcq->bpq", weighted, x) + 1e-6 * np.eye(structure.slopes)
    slopes, _ = solve_positive(spread, np.einsum("bcp,bc->bp", weighted, log_scales)[..., None])
    return slopes.reshape(causes, batch, -1)


def _at_midpoints(samples: Samples) -> Samples:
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
