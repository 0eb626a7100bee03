"""Samples that can be seen to have no maximum from their counts of failures alone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats
from ..model._coding import distinct_levels
from ..model._samples import Samples, sum_by_history
from ..model._structure import Structure


class EmptyLevel(NamedTuple):
    """A stress level at which a lack of failures leaves no finite maximum."""

    level: Floats
    cause: int | None  # None when the causes are pooled
    samples: Bools  # which samples have no failure there


def possible_failures(samples: Samples, *, certain: bool = False) -> Floats:
    """(causes, samples, histories, steps). An interval counts in each step that it touches.

    With `certain`, one that touches several counts in none.
    """
    failures, cells = samples.failures_by_step, samples.intervals
    if cells is None:
        return failures
    touched = cells.histories.durations(cells.end) > cells.histories.durations(cells.start)
    if certain:
        touched &= touched.sum(axis=0) == 1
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
