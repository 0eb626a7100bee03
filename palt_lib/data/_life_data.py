"""The record of a life test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .._display import Displayed, listing, plural
from .._errors import DataError
from .._types import Bools, Floats, Ints, Label
from ._columns import cause_codes, frozen, numbers, refuse_misaligned, refuse_rows, status
from ._histories import Histories, Stress, histories

_MOST_LEVELS_SHOWN = 12
_OWN_COLUMNS = ("last_working", "time", "failed", "count", "cause", "step")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class LifeData(Displayed):
    """Times to failure or to the end of observation, with the stress that each unit met.

    Parameters
    ----------
    time : array_like
        When each unit failed, was found failed, or was last seen running.
    failed : array_like, optional
        1 or True for a failure, 0 or False for a survivor. By default all failed.
    stress : optional
        A `Steps` that all units followed; or, for each row, a constant level or its own
        `Steps`; or a mapping from the names of several stresses to any of these.
    count : array_like, optional
        The number of units in each row.
    cause : array_like, optional
        The cause of each failure, as numbers or words. A survivor's is ignored.
    last_working : array_like, optional
        For a failure found at an inspection at `time`, when the unit was last seen
        working: 0 makes it left-censored. NaN, or `time` itself, means an exact time.
    failed_value : optional
        The value that marks a failure, when `failed` uses another coding.
    time_unit : str, optional
        For tables and axes only; times are never converted.
    notes : sequence of str
        Remarks to show with the data.

    Attributes
    ----------
    causes : tuple
        The distinct causes, in order; empty without `cause`.

    Raises
    ------
    DataError
        If a value cannot be right. The message names its row.

    Examples
    --------
    >>> import palt_lib as palt
    >>> data = palt.LifeData(
    ...     [31, 48, 62, 100], [1, 1, 1, 0], count=[1, 1, 1, 5], stress=palt.Steps([50])
    ... )
    >>> data.n_units, data.n_failures
    (8, 3)
    """

    time: Floats
    failed: Bools
    count: NDArray[np.int64]
    stress: Stress
    causes: tuple[Label, ...]
    last_working: Floats | None
    time_unit: str | None
    notes: tuple[str, ...]
    _histories: Histories
    _cause_index: Ints  # position in `causes` (0 without causes); -1 for a survivor

    def __init__(
        self,
        time: ArrayLike,
        failed: ArrayLike | None = None,
        *,
        stress: Stress = None,
        count: ArrayLike | None = None,
        cause: Any = None,
        last_working: ArrayLike | None = None,
        failed_value: Any = None,
        time_unit: str | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        stresses = stress if isinstance(stress, Mapping) else {"stress": stress}
        refuse_misaligned(
            dict(stresses, time=time, failed=failed, count=count, cause=cause)
            | {"last_working": last_working}
        )
        times = numbers("time", time)
        rows = len(times)
        if rows == 0:
            raise DataError("`time` has no rows. Give one time for each unit.")
        valid = np.isfinite(times) & (times >= 0)
        refuse_rows(~valid, "time", times, "a time must be finite and not negative.")
        if failed is None and failed_value is not None:
            raise DataError("`failed_value` was given without a `failed` column.")
        flags = np.ones(rows, dtype=bool) if failed is None else status(failed, rows, failed_value)
        refuse_rows(
            flags & (times == 0),
            "time",
            times,
            "a failure must come after time 0. Leave out a unit that was dead on arrival.",
        )
        causes, cause_index = (
            ((), flags.astype(np.intp) - 1) if cause is None else cause_codes(cause, flags)
        )
        if failed is None and 0 in causes:
            raise DataError(
                "`cause` holds 0, which often marks a survivor, and there is no `failed`. Give "
                "`failed=cause != 0`, or `failed=True` if 0 is a cause of failure."
            )
        unit_histories, kept_stress = histories(stress, rows)
        vars(self).update(
            time=frozen(times),
            failed=frozen(flags),
            count=frozen(_counts(count, rows)),
            stress=kept_stress,
            causes=causes,
            last_working=_last_working(last_working, times, flags),
            time_unit=time_unit,
            notes=(notes,) if isinstance(notes, str) else tuple(notes),
            _histories=unit_histories,
            _cause_index=cause_index,
        )

    @property
    def cause(self) -> NDArray[np.object_] | None:
        """Each row's cause, with None for a survivor; None if no causes were given."""
        if not self.causes:
            return None
        return frozen(np.array([*self.causes, None], dtype=object)[self._cause_index])

    @property
    def n_units(self) -> int:
        """The number of units on test."""
        return int(self.count.sum())

    @property
    def n_failures(self) -> int:
        """The number of units that failed."""
        return int(self.count[self.failed].sum())

    def to_frame(self) -> pd.DataFrame:
        """The rows as a table. With steps, the stress is the one in force at `time`."""
        columns: dict[str, Any] = {"time": self.time, "failed": self.failed, "count": self.count}
        if self.last_working is not None:
            columns = {"last_working": self.last_working, **columns}
        if self.causes:
            columns["cause"] = self.cause
        return pd.DataFrame({**columns, **self._stress_columns()})

    def summary(self) -> pd.DataFrame:
        """Failures, by cause, and survivors in each step or at each stress level."""
        columns = {"failures": self.count * self.failed}
        for index, label in enumerate(self.causes):
            columns[f"cause {label}"] = self.count * (self._cause_index == index)
        columns["survivors"] = self.count * ~self.failed
        groups = self._stress_columns()
        if not groups:
            return pd.DataFrame(columns).sum().to_frame("all units").T
        keys = [pd.Series(values, name=name) for name, values in groups.items()]
        table = pd.DataFrame(columns).groupby(keys).sum()
        known = self._histories
        if len(known.starts) > 1 or "step" not in groups:
            return table
        # A step in which nothing happened is worth seeing.
        steps = np.arange(1, known.starts.shape[1] + 1)
        every_step = pd.DataFrame(dict(zip(groups, [steps, *known.levels[0].T], strict=False)))
        return table.reindex(every_step.set_index(list(groups)).index, fill_value=0)

    def _stress_columns(self) -> dict[str, NDArray[Any]]:
        known = self._histories
        step = known.step_at(self.time)
        columns: dict[str, NDArray[Any]] = {"step": step + 1} if known.starts.shape[1] > 1 else {}
        if not known.numbered:
            names = [f"stress {name}" if name in _OWN_COLUMNS else name for name in known.names]
            columns.update(zip(names, known.levels[known.index, step].T, strict=True))
        return columns

    def _headline(self) -> str:
        survivors = self.n_units - self.n_failures
        return (
            f"{plural(self.n_units, 'unit')}: {plural(self.n_failures, 'failure')}, "
            f"{plural(survivors, 'survivor')}"
        )

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table, notes = self.summary(), []
        if len(table) > _MOST_LEVELS_SHOWN:
            notes.append(f"There are {len(table):,} stress levels; summary() lists them.")
            table = table.sum().to_frame("all units").T
        starts = self._histories.starts
        if starts.shape[1] > 1 and len(starts) == 1:
            notes.append(f"The stress changes at {listing(starts[0, 1:].tolist())}.")
        elif starts.shape[1] > 1:
            notes.append(f"The units follow {len(starts):,} stress profiles.")
        if self.last_working is not None:
            found = int(self.count[~np.isnan(self.last_working)].sum())
            notes.append(f"{plural(found, 'failure')} known only to lie between inspections.")
        unit = f" (time in {self.time_unit})" if self.time_unit else ""
        return f"Life data{unit}. {self._headline()}", table, [*notes, *self.notes]


def _counts(count: ArrayLike | None, rows: int) -> NDArray[np.int64]:
    if count is None:
        return np.ones(rows, dtype=np.int64)
    values = numbers("count", count, rows)
    whole = (values >= 0) & (values < 2**53) & (values == np.floor(values))
    refuse_rows(~whole, "count", values, "a count must be a whole number, and not negative.")
    if not values.any():
        raise DataError("`count` is 0 in every row, so there are no units.")
    return values.astype(np.int64)


def _last_working(values: ArrayLike | None, time: Floats, failed: Bools) -> Floats | None:
    """The start of each failure's interval; NaN for exact times and for survivors."""
    if values is None:
        return None
    start = numbers("last_working", values, len(time))
    # Two sums for one moment may differ by rounding, which is no interval.
    start = np.where(np.abs(start - time) <= 1e-12 * time, time, start)
    refuse_rows(
        failed & ((start < 0) | (start > time)),
        "last_working",
        start,
        "it must lie between 0 and the `time` at which the unit was found failed.",
    )
    refuse_rows(
        ~failed & ~np.isnan(start) & (start != time) & (start != 0),
        "last_working",
        start,
        "a survivor was last seen working at its `time`. Give that time, or NaN.",
    )
    start[~failed | (start == time)] = np.nan
    return None if np.isnan(start).all() else frozen(start)
