"""The one rule by which a printed value is judged. `ledger` states it for users."""

from __future__ import annotations

import math
from typing import NamedTuple

from ._values import Value

AGREES, DIFFERS, NOT_ESTIMABLE = "agrees", "differs", "cannot be estimated"
FEW_ESTIMATES, INFINITE = "most samples have no estimate", "infinite in theory"

# Chance alone then fails about two of the 3,700 values.
STANDARD_ERRORS = 3.5
LEAST_SHARE = 0.5


class Judgement(NamedTuple):
    error: float
    verdict: str
    reason: str


def judge(printed: float, decimals: int, value: Value, ours: int, theirs: int) -> Judgement:
    """`ours` and `theirs` are the replications of the two studies."""
    infinite = math.isinf(value.ours) or value.hazard * theirs >= 1
    error = math.nan if infinite else _error_of_difference(printed, value, ours, theirs)
    if value.share < LEAST_SHARE:
        return Judgement(error, NOT_ESTIMABLE, FEW_ESTIMATES)
    if infinite:
        return Judgement(error, NOT_ESTIMABLE, INFINITE)
    allowed = STANDARD_ERRORS * error + 0.5 * 10.0**-decimals
    return Judgement(error, AGREES if abs(printed - value.ours) <= allowed else DIFFERS, "")


def _error_of_difference(printed: float, value: Value, ours: int, theirs: int) -> float:
    """As it would be if both studies had done the same thing."""
    if value.whole is None or not value.share:
        return value.error * math.sqrt(1 + ours / theirs)
    # Pooled, so that an event that we never saw still has an error.
    pooled = (ours * value.ours + theirs * printed) / (ours + theirs)
    return math.sqrt(pooled * (value.whole - pooled) * (1 / ours + 1 / theirs) / value.share)
