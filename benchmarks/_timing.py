"""What every benchmark shares: a fair stopwatch, and the row that it reports."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Row:
    """One comparison. `ratio` is judged against `at_least` or `at_most`, if either is set."""

    work: str
    against: str
    ours: str
    theirs: str
    ratio: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def holds(self) -> bool:
        return (self.at_least or 0) <= self.ratio <= (self.at_most or np.inf)


def cpu_seconds(*tasks: Callable[[], Any], rounds: int = 5, least: float = 0.1) -> list[float]:
    """The CPU time of one call of each task: the best of `rounds`, taken in turn.

    Each task is called once first, to leave imports and caches out. A quick one is then
    repeated for `least` seconds a round.
    """
    for task in tasks:
        task()
    best = [np.inf] * len(tasks)
    for _ in range(rounds):
        for i, task in enumerate(tasks):
            calls, start = 0, time.process_time()
            while not calls or time.process_time() - start < least:
                task()
                calls += 1
            best[i] = min(best[i], (time.process_time() - start) / calls)
    return best


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def require_agreement(work: str, ours: Any, theirs: Any, tolerance: float) -> None:
    """A race means nothing unless both sides reach the same answer."""
    if not np.allclose(ours, theirs, rtol=tolerance, atol=0):
        raise AssertionError(f"{work}: our answer is {ours}, and the peer's is {theirs}.")
