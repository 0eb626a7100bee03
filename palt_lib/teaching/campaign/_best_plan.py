"""How precise a set of tests is, and the best test that the budget could have bought."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ..._types import Floats
from ...plans._censoring import TypeI
from ...plans._plan import Plan
from ...studies.planning import expected_information
from ._laboratory import FAN_PRICE, oven_cost
from ._product import BEARING, HOTTEST, LOG_B10_HAZARD, MODEL, USE, Product, arrhenius

_NAMES = [f"{name}[{BEARING}]" for name in ("intercept", "slope", "shape")]
_TEMPERATURES = np.arange(USE, HOTTEST + 1, 5)
_SHARES_OF_DEADLINE = (1, 0.75, 0.5, 0.25)
_SHARES_IN_COOL_OVEN = np.arange(0.05, 0.96, 0.025)


def _information(product: Product, plan: Plan) -> Floats:
    """About the bearing's log B10 at use, slope and shape. The winding only takes fans away."""
    full = expected_information(MODEL, product.truth, plan).loc[_NAMES, _NAMES].to_numpy()
    chain = np.eye(3)
    chain[0, 1:] = -arrhenius(USE), LOG_B10_HAZARD / product.truth[_NAMES[2]] ** 2
    return np.asarray(chain.T @ full @ chain)


def _variance(information: Floats) -> Floats:
    """Of log B10, for a stack of matrices; infinite where the tests do not determine it."""
    # A trace of information about the other two leaves a test wholly at use its finite variance.
    nuisance = information[..., 1:, 1:] + 1e-9 * np.eye(2)
    cross = information[..., 1:, :1]
    lost = (cross * np.linalg.solve(nuisance, cross)).sum(axis=(-2, -1))
    left = information[..., 0, 0] - lost
    return np.where(left > 1e-4, 1 / np.maximum(left, 1e-4), np.inf)


def standard_error(product: Product, plans: Iterable[Plan]) -> float:
    """Of the bearing's log B10 at use, in large samples, from these tests pooled."""
    total = sum((_information(product, plan) for plan in plans), np.zeros((3, 3)))
    return float(np.sqrt(_variance(total)))


@lru_cache
def best_plan(product: Product, budget: float, deadline: float) -> Plan:
    """The two temperatures, division of fans and end time that make log B10 most precise.

    Information adds over fans, so one fan at each temperature prices every such plan.
    """
    cool, hot = np.triu_indices(len(_TEMPERATURES), 1)
    found = []
    for end in (share * deadline for share in _SHARES_OF_DEADLINE):
        fans = int((budget - oven_cost([end, end])) // FAN_PRICE)
        if fans < 2:
            continue
        singles = (Plan(n=1, stress=level, censoring=TypeI(end)) for level in _TEMPERATURES)
        each = np.array([_information(product, single) for single in singles])
        sizes = np.unique(np.clip(np.round(fans * _SHARES_IN_COOL_OVEN), 1, fans - 1))
        weight = sizes[:, None, None, None]
        variance = _variance(weight * each[cool] + (fans - weight) * each[hot])
        row, pair = np.unravel_index(variance.argmin(), variance.shape)
        size, levels = int(sizes[row]), _TEMPERATURES[[cool[pair], hot[pair]]]
        plan = Plan(n=[size, fans - size], stress=levels, censoring=TypeI(end))
        found.append((float(variance.min()), plan))
    return min(found, key=lambda entry: entry[0])[1]
