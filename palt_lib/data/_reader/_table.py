"""Columns of raw cells that know their place in the file, and the search for the header."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._display import listing, plural
from ..._errors import DataError
from ..._types import Bools, Ints
from ._names import TIME_UNITS, Heading, Kind, folded, heading, key_of, text_of
from ._source import check_rows

HEAD_ROWS = 200  # how far down the header is looked for
TIME_KINDS = (Kind.TIME, Kind.UPPER)

_NUMBER_FIRST = re.compile(r"[<>+-]?\s*[.,]?\d")
_NUMBER_ONLY = re.compile(r"[<>+-]?[\d.,\s]*\d(e[+-]?\d+)?\s*\+?", re.IGNORECASE)
_SUMMARIES = {"total", "totals", "grandtotal", "sum", "summe", "mean", "average", "median"}


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


@dataclass(eq=False)
class Column:
    """The cells under one name."""

    name: str
    cells: NDArray[Any]
    rows: Ints  # as a spreadsheet numbers them
    index: Any = None  # a DataFrame's own row labels
    below: str = ""  # its cell in a row of units

    @property
    def heading(self) -> Heading:
        return heading(self.name)

    @property
    def unit(self) -> str | None:
        return self.heading.unit or (self.below.strip("()[] ") if key_of(self.below) else None)

    @cached_property
    def distinct(self) -> tuple[Ints, list[str]]:
        """Each row's position in the list of distinct cells, and that list as text."""
        try:
            codes, values = pd.factorize(self.cells, use_na_sentinel=False)
        except TypeError:
            self.refuse(~np.array([isinstance(c, Hashable) for c in self.cells]), "give one value.")
            raise
        return codes, [text_of(value) for value in values]

    def where(self, flags: Iterable[bool]) -> Bools:
        """Spread one flag for each distinct cell over the rows."""
        return np.fromiter(flags, dtype=bool)[self.distinct[0]]

    def place(self, position: int) -> str:
        label = "" if self.index is None else f" (index {text_of(self.index[position])})"
        return f"Row {self.rows[position]}{label}, column {quoted(self.name)}"

    def fail(self, position: int, rule: str, others: int = 0) -> NoReturn:
        cell = text_of(self.cells[position])
        more = f" (and {plural(others, 'more row')})" if others else ""
        found = f"holds {quoted(cell)}" if cell else "is empty"
        raise DataError(f"{self.place(position)}, {found}{more}: {rule}")

    def refuse(self, bad: Bools, rule: str) -> None:
        """Raise for the first row at which `bad` holds."""
        if bad.any():
            self.fail(int(bad.argmax()), rule, int(bad.sum()) - 1)


@dataclass
class Table:
    """The rows below the header, without the empty ones."""

    name: str
    columns: list[Column]
    header_row: int | None = None
    separator: str | None = None  # None for a workbook or a DataFrame
    preamble: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def header_place(self) -> str:
        return f"The header in row {self.header_row}" if self.header_row else "The table"


def is_number_text(text: str) -> bool:
    return len(text) < 60 and bool(_NUMBER_ONLY.fullmatch(text))


def is_named(name: str, wanted: str) -> bool:
    """Whether `wanted` is this name, in any letter case, with or without its unit."""
    key = key_of(wanted)
    return name == wanted or (bool(key) and key in (key_of(name), heading(name).key))


def known_names(row: Sequence[str]) -> int:
    return sum(heading(name).kind is not Kind.UNKNOWN for name in row if name)


def find_header(head: Sequence[Sequence[str]], time: str | None) -> int | None:
    """The position of the header among the first rows: it names a time, and numbers follow."""
    candidates = []
    for position, row in enumerate(head):
        times = [
            place
            for place, name in enumerate(row)
            if name and (is_named(name, time) if time else heading(name).kind in TIME_KINDS)
        ]
        # 'Duration, 140' is a line of export details.
        if times and (known_names(row) > 1 or not any(map(is_number_text, row))):
            candidates.append((position, times))
    ends = [position for position, _ in candidates[1:]] + [len(head)]
    for (position, times), end in zip(candidates, ends, strict=False):
        below = head[position + 1 : end + 1]
        if any(_NUMBER_FIRST.match(row[at]) for row in below for at in times if at < len(row)):
            return _above_units(head, position, time)
    return candidates[0][0] if candidates else None


def _above_units(head: Sequence[Sequence[str]], position: int, time: str | None) -> int:
    """A row of units ('hours', '-') passes for a header, but the real one is above it."""
    row, above = head[position], head[position - 1] if position else []
    units = [at for at, name in enumerate(row) if key_of(name) in TIME_UNITS]
    if not time and any(at < len(above) and heading(above[at]).kind in TIME_KINDS for at in units):
        return position - 1 if known_names(above) >= known_names(row) else position
    return position


def is_bare_list(head: Sequence[Sequence[str]]) -> bool:
    """Whether the rows are one column of times with no header."""
    filled = [row for row in head if any(row)]
    return bool(filled) and all(
        is_number_text(row[0]) and "," not in row[0] and not any(row[1:]) for row in filled
    )


def no_header(name: str, head: Sequence[Sequence[str]], time: str | None) -> DataError:
    filled = [(at, [cell for cell in row if cell]) for at, row in enumerate(head) if any(row)]
    if not filled:
        return DataError(f"{name} is empty. It needs a header row and a row for each unit.")
    worded = [item for item in filled if not any(map(is_number_text, item[1]))]
    if not worded:
        return DataError(
            f"{name} has no header: row {filled[0][0] + 1} already holds numbers. Add a first row "
            "that names the columns, such as 'time,failed'."
        )
    at, names = max(worded, key=lambda item: len(item[1]))
    problem = f"no column {quoted(time)}" if time else "no column that is known as a time"
    return DataError(
        f"{name} has {problem}. Row {at + 1} holds {', '.join(map(quoted, names[:12]))}. Name "
        "the column of times with `time=`."
    )


def table_of_grid(
    name: str, grid: NDArray[Any], head: Sequence[Sequence[str]], header: int | None
) -> Table:
    """The table under row `header` of a sheet of cells; None for a bare list of times."""
    first = 0 if header is None else header + 1
    names = ["time"] if header is None else list(head[header])
    names += [""] * (grid.shape[1] - len(names))
    body = grid[first:]
    table = _table(name, names, list(body.T), np.arange(len(body)) + first + 1)
    if header is None:
        table.notes.append("There is no header, so the one column was taken as times.")
        return table
    table.header_row = first
    above = [" ".join(row).strip() for row in head[:header] if any(row)]
    if above:
        table.preamble = " ; ".join(above)
        skipped = listing([text[:60] for text in above], most=3)
        table.notes.append(f"Skipped {plural(len(above), 'row')} above the header: {skipped}.")
    _take_units_row(table)
    return table


def table_of_frame(frame: pd.DataFrame) -> Table:
    check_rows(len(frame), "The DataFrame")
    index = frame.index
    if any(index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = [text_of(label) for label in frame.columns.get_level_values(-1)]
    cells = [
        values.to_numpy()
        if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf"
        else values.astype(object).to_numpy()
        for _, values in frame.items()
    ]
    table = _table("the DataFrame", names, cells, np.arange(len(frame)) + 1)
    for column in table.columns:
        column.index = index[column.rows - 1]
    return table


def _is_filled(cells: NDArray[Any]) -> Bools:
    filled = ~pd.isna(cells)
    if cells.dtype == object:
        filled[filled] = [not isinstance(c, str) or bool(c.strip()) for c in cells[filled]]
    return filled


def _table(name: str, names: list[str], cells: list[NDArray[Any]], rows: Ints) -> Table:
    filled = [_is_filled(values) for values in cells]
    kept = np.zeros(len(rows), dtype=bool)
    for flags in filled:
        kept |= flags
    if not kept.any():
        raise DataError(f"{name} has no rows of data. It needs one for each unit.")
    rows = rows[kept]
    columns = [
        Column(label or f"column {place + 1}", values[kept], rows)
        for place, (label, values, flags) in enumerate(zip(names, cells, filled, strict=True))
        if label or flags.any()
    ]
    _refuse_summary_rows(columns)
    table = Table(name, columns)
    if gaps := int(rows[-1] - rows[0]) + 1 - len(rows):
        table.notes.append(f"Skipped {plural(gaps, 'empty row')} between the data.")
    return table


def _refuse_summary_rows(columns: list[Column]) -> None:
    rows = len(columns[0].cells)
    for position in range(max(rows - 5, 1), rows):
        for column in columns[:2]:
            cell = column.cells[position]
            # A label that other rows share, such as a batch called 'mean', is data.
            if key_of(text_of(cell)) in _SUMMARIES and pd.Series(column.cells).eq(cell).sum() == 1:
                column.fail(position, "this looks like a summary and not a unit. Delete the row.")


def _take_units_row(table: Table) -> None:
    cells = [text_of(column.cells[0]) for column in table.columns]
    pairs = list(zip(table.columns, cells, strict=True))
    bracketed = [cell[:1] in ("(", "[") for cell in cells]
    if len(table.columns[0].cells) < 2 or any(_NUMBER_FIRST.match(cell) for cell in cells):
        return
    timed = [cell for column, cell in pairs if column.heading.kind in TIME_KINDS] or cells
    named_unit = any(folded(cell).strip("()[] ") in TIME_UNITS for cell in timed)
    only_marks = all(
        inside or not key_of(cell) for cell, inside in zip(cells, bracketed, strict=True)
    )
    if named_unit or (only_marks and len(cells) > 1):
        table.notes.append(f"Row {table.columns[0].rows[0]} was taken as a row of units.")
        table.columns = [
            Column(column.name, column.cells[1:], column.rows[1:], below=cell)
            for column, cell in pairs
        ]
