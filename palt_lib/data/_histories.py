"""One internal form for every way of stating the stress."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._checks import is_number
from .._errors import DataError
from .._types import Floats, Ints
from ._columns import column, frozen, numbers, refuse_rows, row_name
from ._steps import Steps

# None, a number, a Steps, one of those for each row, or a mapping from names to any of these.
Stress: TypeAlias = Any

UNNAMED = "stress"


@dataclass(frozen=True, eq=False)
class Histories:
    """The distinct stress histories of a test, and which of them each row follows.

    A history with fewer steps than the others is padded with steps that start at infinity.
    """

    names: tuple[str, ...]  # of the stresses; empty when none was given
    starts: Floats  # (histories, steps): when each step begins
    levels: Floats  # (histories, steps, stresses)
    index: Ints  # (rows,)
    numbered: bool = False  # the levels are only the steps' numbers, from 1

    def rows(self, rows: Any) -> Histories:
        return replace(self, index=self.index[rows])

    @property
    def ends(self) -> Floats:
        return np.column_stack([self.starts[:, 1:], np.full(len(self.starts), np.inf)])

    def step_at(self, time: Floats) -> Ints:
        """The step in force at each row's time; a change time belongs to the earlier step."""
        step: Ints = (time[..., None] > self.starts[self.index, 1:]).sum(axis=-1)
        return step

    def durations(self, time: Floats) -> Floats:
        """Time spent in each step. `time` is (..., rows); the result is (steps, ..., rows)."""
        index = slice(None) if len(self.starts) == 1 else self.index
        spent = np.empty((self.starts.shape[1], *np.shape(time)))
        for out, start, end in zip(spent, self.starts.T, self.ends.T, strict=True):
            np.minimum(time, end[index], out=out)
            np.maximum(out - start[index], 0.0, out=out)
        return spent

    def describe(self, level: Floats) -> str:
        if self.numbered:
            return f"step {level[0]:g}"
        return ", ".join(f"{name} {value:g}" for name, value in zip(self.names, level, strict=True))


def histories(stress: Stress, rows: int) -> tuple[Histories, Stress]:
    """The histories of `rows` rows, and a read-only copy of `stress` to keep."""
    if stress is None:
        return _same_for_all((), np.zeros((1, 1)), np.zeros((1, 1, 0)), rows), None
    if isinstance(stress, pd.DataFrame):
        stress = dict(stress.items())
    if not isinstance(stress, Mapping):
        return _of_one_stress(UNNAMED, "stress", stress, rows)
    if not stress or not all(isinstance(name, str) for name in stress):
        raise DataError("`stress` as a mapping needs one name or more, such as 'temperature'.")
    parts = {
        name: _of_one_stress(name, f"stress[{name!r}]", value, rows)
        for name, value in stress.items()
    }
    kept = {name: part[1] for name, part in parts.items()}
    return _combined([part[0] for part in parts.values()]), kept


def stress_of_rows(stress: Stress, rows: Ints) -> Stress:
    """A kept `stress` for a selection of its rows."""
    if isinstance(stress, Mapping):
        return {name: stress_of_rows(value, rows) for name, value in stress.items()}
    return stress[rows] if isinstance(stress, np.ndarray) else stress


def _same_for_all(names: tuple[str, ...], starts: Floats, levels: Floats, rows: int) -> Histories:
    return Histories(names, starts, levels, np.zeros(rows, dtype=np.intp))


def _of_one_stress(name: str, argument: str, stress: Any, rows: int) -> tuple[Histories, Stress]:
    if isinstance(stress, Steps):
        return _of_profiles(name, [stress], np.zeros(rows, dtype=np.intp)), stress
    values = column(argument, stress, rows)
    if values.dtype == object and any(isinstance(value, Steps) for value in values):
        for row, value in enumerate(values):
            if not isinstance(value, Steps) and not (is_number(value) and np.isfinite(value)):
                raise DataError(
                    f"`{argument}` is {value!r} in {row_name(row)}: it must be a number or a Steps."
                )
        index, distinct = pd.factorize(values)
        profiles = [item if isinstance(item, Steps) else Steps([], [item]) for item in distinct]
        return _of_profiles(name, profiles, index), frozen(values.copy())
    values = numbers(argument, values)
    refuse_rows(~np.isfinite(values), argument, values, "each row needs a finite stress.")
    index, distinct = pd.factorize(values)
    constant = Histories((name,), np.zeros((len(distinct), 1)), distinct[:, None, None], index)
    return constant, frozen(values)


def _of_profiles(name: str, profiles: list[Steps], index: Ints) -> Histories:
    numbered = {profile.levels is None for profile in profiles}
    if len(numbered) > 1:
        raise DataError("Some rows have stress levels and some do not. Give each Steps `levels=`.")
    width = 1 + max(len(profile.change_times) for profile in profiles)
    starts = np.full((len(profiles), width), np.inf)
    levels = np.empty((len(profiles), width, 1))
    for row, profile in enumerate(profiles):
        steps = len(profile.change_times) + 1
        starts[row, :steps] = (0.0, *profile.change_times)
        levels[row, :steps, 0] = profile.levels or range(1, steps + 1)
        levels[row, steps:] = levels[row, steps - 1]
    return Histories((name,), starts, levels, index, numbered.pop())


def _combined(parts: list[Histories]) -> Histories:
    """Several stresses as one history, which steps whenever any of them does."""
    if len(parts) == 1:
        return parts[0]
    if any(part.numbered for part in parts):
        raise DataError("With more than one stress, each Steps needs `levels=`.")
    index = parts[0].index
    for part in parts[1:]:
        index = pd.factorize(index * len(part.starts) + part.index)[0]
    examples = np.unique(index, return_index=True)[1]
    own_starts = [part.starts[part.index[examples]] for part in parts]
    starts = np.sort(np.hstack(own_starts), axis=1)
    starts[:, 1:][starts[:, 1:] == starts[:, :-1]] = np.inf
    starts = np.sort(starts, axis=1)[:, : np.isfinite(starts).sum(axis=1).max()]
    levels = [
        part.levels[part.index[examples, None], (starts[..., None] >= own[:, None, 1:]).sum(-1)]
        for part, own in zip(parts, own_starts, strict=True)
    ]
    names = tuple(part.names[0] for part in parts)
    return Histories(names, starts, np.concatenate(levels, axis=-1), index)
