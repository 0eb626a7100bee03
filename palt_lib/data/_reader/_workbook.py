"""Reads a sheet of an xlsx workbook into a table of cells."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import require_memory
from ..._display import listing
from ..._errors import DataError
from ._names import Kind, folded, heading, text_of
from ._source import check_bytes, check_rows
from ._table import HEAD_ROWS, Table, find_header, is_bare_list, no_header, quoted, table_of_grid

# A number format that shows 60 as "60+".
_SHOWS_PLUS = re.compile(r'[0#l]\\? ?(?:"\s*\+"|\\?\+)$')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_SHARED_BY_ROWS = (Kind.STRESS, Kind.CAUSE, Kind.FAILED, Kind.CENSORED)
_ROWS_BETWEEN_CHECKS = 10_000


def is_workbook(content: bytes, name: str) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(
            f"{name} is an old .xls workbook, or has a password. Save it as plain xlsx or CSV."
        )
    return content.startswith(b"PK\x03\x04")


def table_of_workbook(
    content: bytes, name: str, time: str | None, sheet: str | int | None
) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_bytes(sum(part.file_size for part in archive.infolist()), name)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            with closing(_open(content, stored=True)) as book:
                return _table(content, book, name, time, sheet)
    except (DataError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or openpyxl layer
        raise DataError(
            f"{name} could not be read as an xlsx workbook ({text_of(str(error))[:100]}). "
            "Save it again as xlsx or CSV."
        ) from error


def _open(content: bytes, *, stored: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(content), read_only=True, data_only=stored, keep_links=False)


def _table(
    content: bytes, book: Any, name: str, time: str | None, sheet: str | int | None
) -> Table:
    titles = [page.title for page in book.worksheets]
    heads = {
        title: [
            [text_of(cell.value) for cell in row]
            for row in itertools.islice(_rows(book[title]), HEAD_ROWS)
        ]
        for title in (titles if sheet is None else [_named_sheet(titles, sheet, name)])
    }
    headers = {title: find_header(head, time) for title, head in heads.items()}
    usable = [title for title in heads if headers[title] is not None]
    usable = usable or [title for title in heads if is_bare_list(heads[title])]
    if len(usable) > 1:
        raise DataError(f"{name} has times on the sheets {listing(usable)}. Choose with `sheet=`.")
    title = usable[0] if usable else max(heads, key=lambda title: len(heads[title]))
    place = f"sheet {quoted(title)} of {name}" if len(titles) > 1 else name
    if not usable:
        raise no_header(place, heads[title], time)
    with closing(_open(content, stored=False)) as formulas:
        grid = _grid(book[title], formulas[title], name)
    head, header = [row[: grid.shape[1]] for row in heads[title]], headers[title]
    filled = header is not None and _fill_merged(grid, header, _merged_ranges(content, book[title]))
    table = table_of_grid(place, grid, head, header)
    if filled:
        table.notes.append("A merged cell was taken to apply to each of its rows.")
    return table


def _merged_ranges(content: bytes, page: Any) -> list[tuple[int, int, int, int]]:
    """In its streaming mode openpyxl leaves these out, so they come from the sheet's XML."""
    from openpyxl.utils import range_boundaries

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        found = _MERGED.findall(archive.read(page._worksheet_path))
    return [range_boundaries(reference.decode()) for reference in found]


def _fill_merged(grid: Any, header: int, ranges: list[tuple[int, int, int, int]]) -> bool:
    """Copy a stress, status or cause down its merged rows. A merged count may be a total."""
    occupied, filled = ~pd.isna(grid).all(axis=1), False
    for left, top, _, bottom in ranges:
        if header + 1 < top < min(bottom, len(grid)) and left <= grid.shape[1]:
            column = grid[:, left - 1]
            if heading(text_of(column[header])).kind in _SHARED_BY_ROWS:
                column[top:bottom][occupied[top:bottom]] = column[top - 1]
                filled = True
    return filled


def _named_sheet(titles: list[str], sheet: str | int, name: str) -> str:
    if isinstance(sheet, str):
        matches = [title for title in titles if folded(title).strip() == folded(sheet).strip()]
    else:
        matches = [title for position, title in enumerate(titles) if position == sheet]
    if not matches:
        raise DataError(f"{name} has no sheet {sheet!r}. Give `sheet=` one of {listing(titles)}.")
    return matches[0]


def _rows(page: Any) -> Iterator[Any]:
    page.reset_dimensions()  # some programs state too small a range, which would drop rows
    return iter(page.iter_rows())


def _grid(stored: Any, formulas: Any, name: str) -> Any:
    rows: list[list[Any]] = []
    results = enumerate(_rows(stored))  # a second pass, which advances only as formulas need it
    width = 0
    for number, cells in enumerate(_rows(formulas)):
        if any(cell.data_type == "f" for cell in cells):
            computed = next(row for position, row in results if position == number)
            for cell, result in zip(cells, computed, strict=True):
                if cell.data_type == "f" and result.value is None and result.data_type == "n":
                    raise DataError(
                        f"Cell {cell.coordinate} of {name} holds a formula with no stored result. "
                        "Open the workbook in a spreadsheet program and save it again."
                    )
            cells = computed
        row = [_shown(cell) for cell in cells]
        while row and row[-1] is None:
            row.pop()
        rows.append(row)
        width = max(width, len(row))
        if number % _ROWS_BETWEEN_CHECKS == 0:
            check_rows(number, name)
            require_memory(3.0 * width * number, f"Reading {name}", "Delete unneeded columns.")
    check_rows(len(rows) - 1, name)
    grid = np.full((len(rows), width), None, dtype=object)
    for number, row in enumerate(rows):
        grid[number, : len(row)] = row
    return grid


def _shown(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float) and _SHOWS_PLUS.search(cell.number_format or ""):
        return f"{value:.17e}+"
    return value
