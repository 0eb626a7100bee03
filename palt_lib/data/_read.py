"""From a spreadsheet or a text file to LifeData."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import IO, Any

import numpy as np
import pandas as pd

from .._display import plural
from .._errors import DataError
from .._types import Floats
from ._histories import Stress
from ._life_data import LifeData
from ._reader._numbers import Numbers, read_numbers
from ._reader._outcomes import read_outcomes
from ._reader._roles import Roles, assign_roles, names_of, refuse_unnamed_counts
from ._reader._source import content_of, decode
from ._reader._status import read_causes
from ._reader._table import Column, Table, quoted, table_of_frame
from ._reader._text import table_of_text
from ._reader._workbook import is_workbook, table_of_workbook


def read_data(
    source: str | os.PathLike[str] | bytes | IO[Any] | pd.DataFrame,
    *,
    stress: Stress = None,
    time: str | None = None,
    failed: str | None = None,
    count: str | None = None,
    cause: str | None = None,
    last_working: str | None = None,
    ignore: str | Sequence[str] = (),
    failed_value: Any = None,
    all_failed: bool = False,
    time_unit: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> LifeData:
    """Read a life test from a CSV, TSV or xlsx file, or from a DataFrame.

    The encoding, the separator, the header row and the usual column names and status words are
    recognised. Print the result to see what was understood. Where a file could mean two things,
    the error names the row, the column and the option that settles it.

    Parameters
    ----------
    source : path, open file, bytes or DataFrame
        Up to 5 million rows and 500 MB, unpacked. The content decides the format, not the name.
    stress : Steps, str, list of str or mapping, optional
        The `Steps` that all units followed; the column of constant levels; several such columns;
        or a mapping from each stress's name to a column, a `Steps` or a number. By default,
        columns with names such as "stress", "temperature" and "voltage" are used.
    time, failed, count, cause : str, optional
        The names of these columns, where they are not the usual ones. A time may be written
        ``60+`` for a survivor, or ``<10`` for a unit that had already failed by then.
    last_working : str, optional
        For inspected units, the column of the last time at which each was seen working.
    ignore : str or list of str
        Columns to leave out, such as a cause column when the causes are to be pooled.
    failed_value : optional
        The value that marks a failure in the status column, where its coding is not clear.
    all_failed : bool
        State that every unit failed, in a file that has other columns but no status.
    time_unit : str, optional
        Replaces the unit found in the file. Times are never converted.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0. By default, the one that holds times.
    decimal : {".", ","}, optional
        The decimal mark, where the file does not show whether "1,234" is above a thousand.
    encoding : str, optional
        The code page of a text file, where the guess garbles its labels.

    Returns
    -------
    LifeData
        Its ``notes`` say how the file was read.

    Raises
    ------
    DataError
        If the file is ambiguous, too large, or holds a value that cannot be right.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import palt_lib as palt
    >>> path = palt.datasets.path("light_bulbs")
    >>> bulbs = palt.read_data(path, stress=palt.Steps([96], levels=[2.25, 2.44]))
    >>> bulbs.n_units, bulbs.n_failures
    (64, 53)
    >>> data = palt.read_data(b"Fan test\\nTime (h);Qty\\n12,5;1\\n30;1\\n60+;8")
    >>> data.time.tolist(), data.n_units, data.n_failures, data.time_unit
    ([12.5, 30.0, 60.0], 10, 2, 'hours')
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"`decimal=` must be '.' or ','; got {decimal!r}.")
    named = {
        "time": time,
        "failed": failed,
        "count": count,
        "cause": cause,
        "last_working": last_working,
    }
    for option, name in named.items():
        if not isinstance(name, str | None):
            raise TypeError(f"`{option}=` takes the name of a column; got {type(name).__name__}.")
    table = _table(source, time, sheet, encoding)
    roles = assign_roles(table, named, stress, [ignore] if isinstance(ignore, str) else ignore)
    times = [column for column in (roles.time, roles.last_working) if column]
    others = [column for column in (roles.count, *_stress_columns(roles.stress)) if column]
    numbers = read_numbers(table, times, others, decimal)
    start = numbers[roles.last_working] if roles.last_working else None
    outcomes = read_outcomes(table, roles, numbers[roles.time], start, failed_value, all_failed)
    refuse_unnamed_counts(roles, outcomes.failed)
    causes = read_causes(table, roles.cause, outcomes.failed) if roles.cause else None
    counts = _counts(numbers[roles.count]) if roles.count else None
    levels = _levels(roles.stress, numbers)
    if stress is None and isinstance(roles.stress, Column):
        _note_possible_steps(table, roles.stress, levels, outcomes.time)
    unused = roles.ignored + roles.unused
    return LifeData(
        outcomes.time,
        outcomes.failed,
        stress=levels,
        count=counts,
        cause=causes,
        last_working=outcomes.last_working,
        time_unit=time_unit or numbers[roles.time].unit,
        notes=[
            _account(table, roles),
            outcomes.explanation,
            *table.notes,
            *([f"Not used: {names_of(unused)}."] if unused else []),
        ],
    )


def _table(source: Any, time: str | None, sheet: str | int | None, encoding: str | None) -> Table:
    if isinstance(source, pd.DataFrame):
        return table_of_frame(source)
    content, name = content_of(source)
    if isinstance(content, bytes) and is_workbook(content, name):
        return table_of_workbook(content, name, time, sheet)
    if sheet is not None:
        raise DataError(f"{name} is text and has no sheets. Leave out `sheet=`.")
    notes: list[str] = []
    text = content if isinstance(content, str) else decode(content, name, encoding, notes)
    table = table_of_text(text, name, time)
    table.notes += notes
    return table


def _stress_columns(stress: Any) -> list[Column]:
    values = stress.values() if isinstance(stress, Mapping) else [stress]
    return [value for value in values if isinstance(value, Column)]


def _levels(stress: Any, numbers: dict[Column, Numbers]) -> Stress:
    if isinstance(stress, Mapping):
        return {name: _levels(value, numbers) for name, value in stress.items()}
    if not isinstance(stress, Column):
        return stress
    values = numbers[stress].values
    stress.refuse(
        ~np.isfinite(values),
        f"each row needs a stress. Fill it in, or say `ignore={quoted(stress.name)}`.",
    )
    return values


def _counts(counts: Numbers) -> Floats:
    values = counts.values
    counts.column.refuse(
        ~((values >= 0) & (values < 2**53) & (values == np.floor(values))),
        "a count must be a whole number, and not negative.",
    )
    return values


def _note_possible_steps(table: Table, column: Column, levels: Floats, time: Floats) -> None:
    """A column that records the stress at the moment of failure looks like constant stress."""
    spans = pd.Series(time).groupby(levels).agg(["min", "max"]).to_numpy()
    if len(spans) > 1 and (spans[1:, 0] >= spans[:-1, 1]).all():
        table.notes.append(
            f"Higher values of {quoted(column.name)} always come with later times. If the stress "
            "was raised during the test, say when with `stress=Steps(...)`."
        )


def _account(table: Table, roles: Roles) -> str:
    parts = [
        ("time", roles.time),
        ("last seen working", roles.last_working),
        ("counts", roles.count),
        ("causes", roles.cause),
        *(("constant stress", column) for column in _stress_columns(roles.stress)),
    ]
    used = ", ".join(f"{role} from {quoted(column.name)}" for role, column in parts if column)
    return f"Read {plural(len(roles.time.cells), 'row')} of {table.name}: {used}."
