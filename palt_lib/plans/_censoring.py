"""Censoring schemes: what a test sees of the lives that it starts."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from .._checks import one_of, positive_number, whole_number
from .._display import listing
from .._errors import DataError
from .._types import Floats
from ..data._columns import numbers


class Seen(NamedTuple):
    """Arrays of samples by units. A unit failed if its life is at most its `time`."""

    time: Floats
    last_working: Floats | None = None


class Censoring(ABC):
    """A rule for ending the observation of units."""

    _needs_lots: ClassVar[bool] = False

    @abstractmethod
    def _observe(self, lives: Floats, lots: Floats) -> Seen:
        """`lots` are uniform draws, one a unit, for a scheme that picks units at random."""

    def _check_units(self, units: int) -> None:
        if (failures := self._failures_needed) > units:
            raise DataError(f"{self!r} waits for {failures} failures, but has only {units} units.")

    @property
    def _failures_needed(self) -> int:
        return int(getattr(self, "failures", 0))


def _rth_failure(lives: Floats, failures: int) -> Floats:
    return np.partition(lives, failures - 1, axis=1)[:, failures - 1, None]


@dataclass(frozen=True)
class TypeI(Censoring):
    """The test stops at `end_time`."""

    end_time: float

    def __post_init__(self) -> None:
        vars(self)["end_time"] = positive_number("end_time", self.end_time)

    def _observe(self, lives: Floats, lots: Floats) -> Seen:
        return Seen(np.minimum(lives, self.end_time))


@dataclass(frozen=True)
class TypeII(Censoring):
    """The test stops when it has seen this many `failures`."""

    failures: int

    def __post_init__(self) -> None:
        vars(self)["failures"] = whole_number("failures", self.failures)

    def _observe(self, lives: Floats, lots: Floats) -> Seen:
        return Seen(np.minimum(lives, _rth_failure(lives, self.failures)))


@dataclass(frozen=True)
class Hybrid(Censoring):
    """The test stops at a number of `failures` or at `end_time`.

    With ``stop="first"`` it stops at whichever comes first (Type-I hybrid censoring), and
    with ``stop="last"`` it waits for both (Type-II hybrid censoring).
    """

    failures: int
    end_time: float
    _: KW_ONLY
    stop: str = "first"

    def __post_init__(self) -> None:
        vars(self)["failures"] = whole_number("failures", self.failures)
        vars(self)["end_time"] = positive_number("end_time", self.end_time)
        one_of("stop", self.stop, ("first", "last"))

    def _observe(self, lives: Floats, lots: Floats) -> Seen:
        choose = np.minimum if self.stop == "first" else np.maximum
        return Seen(np.minimum(lives, choose(_rth_failure(lives, self.failures), self.end_time)))


@dataclass(frozen=True)
class ProgressiveTypeII(Censoring):
    """At the i-th failure, ``removals[i]`` of the running units are withdrawn at random.

    The failures and the removals must add up to the number of units.
    """

    removals: Sequence[int]
    _needs_lots: ClassVar[bool] = True

    def __post_init__(self) -> None:
        values = numbers("removals", self.removals).tolist()
        if not values:
            raise DataError("`removals` is empty. Give one number for each failure.")
        vars(self)["removals"] = tuple(whole_number("removals", v, least=0) for v in values)

    @property
    def failures(self) -> int:
        """The number of failures that the test sees."""
        return len(self.removals)

    def _check_units(self, units: int) -> None:
        if self.failures + sum(self.removals) != units:
            raise DataError(
                f"`removals` accounts for {self.failures} failures and {sum(self.removals)} "
                f"withdrawn units, which must add up to the {units} units on test."
            )

    def _observe(self, lives: Floats, lots: Floats) -> Seen:
        # Units are withdrawn in the order of their lots, which is a random order.
        order = np.argsort(lots, axis=1)
        running = np.take_along_axis(lives, order, axis=1)
        time, seen = running.copy(), 0
        for failure in np.flatnonzero(self.removals).tolist():
            now = _rth_failure(running, failure + 1 - seen)
            alive = np.isfinite(running) & (running > now)
            withdrawn = alive & (np.cumsum(alive, axis=1) <= self.removals[failure])
            time = np.where(withdrawn, now, time)
            running[~alive | withdrawn] = np.inf
            seen = failure + 1
        by_unit = np.empty_like(time)
        np.put_along_axis(by_unit, order, time, axis=1)
        return Seen(by_unit)


@dataclass(frozen=True)
class Inspections(Censoring):
    """Units are looked at only at these `times`, and the test stops at the last."""

    times: Sequence[float]

    def __post_init__(self) -> None:
        times = numbers("times", self.times)
        if not (len(times) and np.isfinite(times).all() and (np.diff(times, prepend=0) > 0).all()):
            raise DataError(
                f"`times` must be positive, finite and increasing; got {listing(times.tolist())}."
            )
        vars(self)["times"] = tuple(times.tolist())

    def _observe(self, lives: Floats, lots: Floats) -> Seen:
        passed = np.searchsorted(self.times, lives)
        found = np.array([*self.times, self.times[-1]])
        last_working = np.array([0.0, *self.times[:-1], np.nan])
        return Seen(found[passed], last_working[passed])
