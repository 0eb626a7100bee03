"""Says why one data set has no estimate."""

from __future__ import annotations

import numpy as np

from .._display import listing, plural
from .._types import Floats
from ..data._life_data import LifeData
from ..model._coding import distinct_levels
from ..model._structure import Structure
from ._estimates import Estimates
from ._existence import empty_levels, possible_failures


def why_no_estimate(estimates: Estimates, data: LifeData) -> str:
    structure = estimates.structure
    if data.n_failures == 0:
        return (
            f"There are no failures among the {plural(data.n_units, 'unit')}, so the likelihood "
            "only grows with the scale. Test for longer, or at a higher stress."
        )
    failures = possible_failures(estimates.likelihood.samples)
    return (
        _too_few_levels(structure, data)
        or _no_failures_somewhere(structure, failures)
        or _no_spread(structure, data)
        or _all_failed_unseen(data)
        or _runaway(structure, estimates.drift[0], inspected=data.last_working is not None)
    )


def _too_few_levels(structure: Structure, data: LifeData) -> str | None:
    test = structure.test
    longest = np.zeros(len(test.starts))
    np.maximum.at(longest, test.index, data.time * (data.count > 0))
    visited = test.starts < longest[:, None]
    x = np.column_stack([np.ones(visited.sum()), structure.design[visited]])
    if np.linalg.matrix_rank(x) > structure.slopes:
        return None
    missed = test.starts[~visited & np.isfinite(test.starts) & (test.starts > 0)]
    unknown = listing(structure.coding.names[1:])
    if len(missed):
        return (
            f"The test ended before the change of stress at {missed.min():g} (its last time is "
            f"{longest[(test.starts == missed.min()).any(axis=1)].max():g}), so the data cannot "
            f"give {unknown}. Leave that change out, or change the stress earlier next time."
        )
    if structure.coding.positive and not (longest > 0).all():
        return (
            f"No unit ran at {test.describe(test.levels[longest.argmin(), 0])}: its rows have a "
            "count or a time of 0. Remove them."
        )
    levels = distinct_levels(test)
    if len(levels) == 1:
        return (
            f"`stress` has one level ({test.describe(np.array(levels[0]))}), and {unknown} "
            "needs two or more. Add a level, or fit the default life_stress='factor'."
        )
    return (
        f"The stress levels that have units on them cannot separate the effects of {unknown}. "
        "Test more levels, and vary each stress on its own."
    )


def _no_failures_somewhere(structure: Structure, failures: Floats) -> str | None:
    for label, total in zip(structure.causes, failures.sum(axis=(1, 2, 3)), strict=False):
        if total == 0:
            return f"Cause {label!r} has no failure with a count above 0. Remove its rows."
    test = structure.test
    for level, cause, empty in empty_levels(structure, failures):
        if empty[0]:
            named = structure.causes and cause is not None
            whose = f" of cause {structure.causes[cause or 0]!r}" if named else ""
            begins = test.starts[(test.levels == level).all(axis=-1)].min()
            place = f"after the change at {begins:g}" if begins else f"at {test.describe(level)}"
            other = "share the acceleration among the causes" if named else "use a higher stress"
            return (
                f"There is no failure{whose} {place}, so the scale there runs to infinity. "
                f"Test for longer, or {other}."
            )
    return None


def _no_spread(structure: Structure, data: LifeData) -> str | None:
    if not structure.is_shape.any() or data.last_working is not None:
        return None
    present = data.count > 0
    longest = data.time[present].max()
    for position, label in enumerate(structure.causes or (None,)):
        own = present & (data._cause_index == position)
        if (data.time[own] == longest).all():
            whose = "" if label is None else f" of cause {label!r}"
            single = data.count[own].sum() == 1
            which = f"The only failure{whose}" if single else f"Every failure{whose}"
            return (
                f"{which} is at the longest time, {longest:g}, so the shape has no finite "
                "maximum. Choose a distribution with a fixed shape, or wait for more failures."
            )
    return None


def _all_failed_unseen(data: LifeData) -> str | None:
    if data.last_working is None or (data.last_working[data.count > 0] != 0).any():
        return None
    return (
        "Every unit had failed by its first inspection (the earliest is at "
        f"{data.time[data.count > 0].min():g}), so the scale runs to 0. Inspect sooner."
    )


def _runaway(structure: Structure, drift: Floats, *, inspected: bool) -> str:
    moved = np.where(structure.positive, drift, np.abs(drift) * np.sign(structure.unscale @ drift))
    far = np.flatnonzero(np.abs(moved) > max(5.0, np.abs(moved).max() / 3))
    more = "Failures in more inspection intervals" if inspected else "More failures at each stress"
    advice = f"{more} would settle it, or a model with fewer parameters."
    if not len(far):
        names = listing(structure.names)
        return f"The likelihood is flat: these data cannot tell {names} apart. {advice}"
    ends = [
        f"{structure.names[i]} runs to "
        + ("infinity" if moved[i] > 0 else "0" if structure.positive[i] else "minus infinity")
        for i in far
    ]
    return (
        f"The likelihood has no finite maximum: it keeps rising as {' and '.join(ends)}. {advice}"
    )
