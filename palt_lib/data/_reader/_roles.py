"""Decides which column plays which part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..._errors import DataError
from ..._types import Bools, Floats
from ._names import STRESSES, Kind
from ._table import Column, Table, is_named, quoted

_STATUS_KINDS = (Kind.FAILED, Kind.CENSORED, Kind.CENSOR_CODE)
_LIKELY_COUNTS = ("n", "units", "freq", "frequency")


@dataclass
class Roles:
    time: Column
    status: list[Column]
    count: Column | None
    cause: Column | None
    last_working: Column | None
    stress: Any  # as LifeData takes it, with a Column in place of each array
    unused: list[Column]
    ignored: list[Column]


def names_of(columns: Sequence[Column]) -> str:
    return ", ".join(
        [quoted(column.name) for column in columns[:12]] + ["..."] * (len(columns) > 12)
    )


def assign_roles(
    table: Table, named: Mapping[str, str | None], stress: Any, ignore: Sequence[str]
) -> Roles:
    """The columns that the caller named, then those that their own names give away."""
    pool = _Pool(table)
    ignored = [column for name in ignore for column in pool.take_all(name, "ignore")]
    given = {option: pool.take(name, option) for option, name in named.items() if name is not None}
    stress = _named_stress(pool, stress)
    time = given.get("time") or _time(pool)
    status = [given["failed"]] if "failed" in given else _status(pool)
    last_working = given.get("last_working") or _last_working(pool, time)
    count = given.get("count") or pool.only("count", "counts", Kind.COUNT) or _likely_count(pool)
    cause = given.get("cause") or pool.only("cause", "causes", Kind.CAUSE)
    if stress is None:
        stress = _stress(pool)
    return Roles(time, status, count, cause, last_working, stress, pool.free, ignored)


class _Pool:
    """The columns that have no part yet."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.free = list(table.columns)

    def take_all(self, name: str, option: str) -> list[Column]:
        if not isinstance(name, str):
            raise TypeError(f"`{option}=` takes the name of a column; got {type(name).__name__}.")
        columns = self.table.columns
        found = [column for column in columns if column.name == name]
        found = found or [column for column in columns if is_named(column.name, name)]
        if not found:
            raise DataError(
                f"{self.table.header_place} has no column {quoted(name)}. Give `{option}=` one of "
                f"{names_of(columns)}."
            )
        if option != "ignore" and any(column not in self.free for column in found):
            raise DataError(f"Column {quoted(name)} was named for `{option}=` and for another use.")
        return self.claim(found)

    def take(self, name: str, option: str) -> Column:
        found = self.take_all(name, option)
        if len(found) > 1:
            raise DataError(
                f"{self.table.header_place} has {len(found)} columns called {quoted(name)}. "
                "Rename or delete all but one."
            )
        return found[0]

    def claim(self, columns: list[Column]) -> list[Column]:
        self.free = [column for column in self.free if column not in columns]
        return columns

    def of_kind(self, *kinds: Kind) -> list[Column]:
        """The free columns of these kinds. One with nothing in it says nothing."""
        return [c for c in self.free if c.heading.kind in kinds and not is_empty(c)]

    def one(self, option: str, meaning: str, found: list[Column]) -> Column | None:
        if len(found) > 1:
            raise DataError(
                f"{self.table.header_place} has {len(found)} columns that could hold the "
                f"{meaning}: {names_of(found)}. Choose one with `{option}=`."
            )
        return self.claim(found)[0] if found else None

    def only(self, option: str, meaning: str, *kinds: Kind) -> Column | None:
        return self.one(option, meaning, self.of_kind(*kinds))


def is_empty(column: Column) -> bool:
    return all(pd.isna(cell) or not str(cell).strip() for cell in column.cells)


def _time(pool: _Pool) -> Column:
    times = pool.of_kind(Kind.TIME)
    times = [column for column in times if column.heading.key != "t"] or times
    if not times or pool.of_kind(Kind.LOWER):
        times += pool.of_kind(Kind.UPPER)
    times = times or [c for c in pool.free if c.heading.kind in (Kind.TIME, Kind.UPPER)]
    time = pool.one("time", "times", times)
    if time is None:
        raise DataError(
            f"{pool.table.header_place} has no column that is known as a time, among "
            f"{names_of(pool.table.columns)}. Name it with `time=`."
        )
    return time


def _status(pool: _Pool) -> list[Column]:
    found = pool.of_kind(*_STATUS_KINDS)
    # An empty 'failed' column is an unfinished sheet, which must not pass for all failures.
    found = found or [column for column in pool.free if column.heading.kind in _STATUS_KINDS]
    if found:
        return pool.claim(found)
    perhaps = pool.only("failed", "status", Kind.PERHAPS_STATUS)
    return [perhaps] if perhaps else []


def _last_working(pool: _Pool, time: Column) -> Column | None:
    bounds = time.heading.kind is Kind.UPPER
    kinds = (Kind.LAST_WORKING, Kind.LOWER) if bounds else (Kind.LAST_WORKING,)
    # Here an empty column does say something: every interval starts at 0.
    columns = [column for column in pool.free if column.heading.kind in kinds]
    found = pool.one("last_working", "start of each interval", columns)
    if found is None and (starts := pool.of_kind(Kind.START if bounds else Kind.LOWER)):
        name = quoted(starts[0].name)
        raise DataError(
            f"{pool.table.header_place} has a column {name}. If it is when a unit was last seen "
            f"working, say `last_working={name}`. If {quoted(time.name)} is already each unit's "
            f"time on test, say `ignore={name}`."
        )
    return found


def _likely_count(pool: _Pool) -> Column | None:
    """'N' or 'Number' may count the units in a row, or only number the rows."""
    found = []
    for column in pool.of_kind(Kind.PERHAPS_COUNT):
        values = _plain_numbers(column)
        known = values[np.isfinite(values)]
        if column.unit or not len(known) or (known % 1).any() or numbers_the_rows(column):
            continue
        if column.heading.key not in _LIKELY_COUNTS or 1 not in known:
            _ask_if_count(column, 0)
        found.append(column)
    return pool.one("count", "counts", found)


def refuse_unnamed_counts(roles: Roles, failed: Bools) -> None:
    """Under any name, counts are mostly 1 for failures, and larger for a group of survivors."""
    if roles.count or failed.all() or not failed.any():
        return
    for column in roles.unused:
        if column.heading.kind is not Kind.UNKNOWN:
            continue
        values = _plain_numbers(column)
        if not (np.isfinite(values).all() and (values >= 1).all()) or (values % 1).any():
            continue
        # Batches and ovens are numbered 1, 2, 3 with no gap.
        has_gaps = values.max() > len(np.unique(values))
        if has_gaps and np.median(values[failed]) == 1 and not failed[values.argmax()]:
            _ask_if_count(column, int(values.argmax()))


def _plain_numbers(column: Column) -> Floats:
    codes, cells = column.distinct
    return pd.to_numeric(pd.Series(cells), errors="coerce").to_numpy(float)[codes]


def _ask_if_count(column: Column, position: int) -> NoReturn:
    name = quoted(column.name)
    column.fail(
        position,
        f"it may be the number of units in the row. If so, say `count={name}`; if not, "
        f"`ignore={name}`.",
    )


def numbers_the_rows(column: Column) -> bool:
    values = pd.to_numeric(pd.Series(column.cells), errors="coerce").to_numpy(
        float, na_value=np.nan
    )
    if len(values) < 3 or not np.isfinite(values).all():
        return False
    return bool((np.diff(np.sort(values)) == 1).all())


def _named_stress(pool: _Pool, stress: Any) -> Any:
    if isinstance(stress, str):
        return pool.take(stress, "stress")
    if isinstance(stress, list | tuple) and stress and all(isinstance(s, str) for s in stress):
        columns = [pool.take(name, "stress") for name in stress]
        return columns[0] if len(columns) == 1 else _by_name(pool, columns)
    if isinstance(stress, Mapping):
        return {
            name: pool.take(value, "stress") if isinstance(value, str) else value
            for name, value in stress.items()
        }
    return stress


def _stress(pool: _Pool) -> Any:
    if steps := [column for column in pool.of_kind(Kind.STEP) if len(column.distinct[1]) > 1]:
        name = quoted(steps[0].name)
        raise DataError(
            f"{pool.table.header_place} has a column {name}, as in a step-stress test. Say when "
            f"the stress changed with `stress=Steps(...)`, or say `ignore={name}`."
        )
    found = pool.of_kind(Kind.STRESS)
    # A second condition that was held fixed has no slope to fit.
    found = pool.claim([column for column in found if len(column.distinct[1]) > 1] or found[:1])
    return _by_name(pool, found) if len(found) > 1 else next(iter(found), None)


def _by_name(pool: _Pool, columns: list[Column]) -> dict[str, Column]:
    named = {STRESSES.get(c.heading.key, c.heading.key or c.name): c for c in columns}
    if len(named) < len(columns):
        raise DataError(
            f"{pool.table.header_place} has columns that may hold the same stress: "
            f"{names_of(columns)}. Choose with `stress=`."
        )
    return named
