"""Checks that a plan is the one under which the data were taken."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from .._checks import instance_of
from .._errors import DataError
from ..model._structure import Structure
from ..plans._censoring import Inspections, ProgressiveTypeII, TypeI, TypeII
from ..plans._plan import Plan
from ..plans._simulate import Simulator
from ._fit import Fit

_ADVICE = "Resampling must repeat the test that was run, so give that test's own plan."


def simulator_of(fit: Fit, plan: Plan) -> Simulator:
    """A simulator that takes the fit's theta. A different plan would give wrong intervals."""
    instance_of("fit", fit, Fit)
    instance_of("plan", plan, Plan)
    data, fitted = fit.data, fit._structure
    if plan.n_units != data.n_units:
        raise DataError(
            f"The plan has {plan.n_units} units, and the data {data.n_units}. {_ADVICE}"
        )
    planned = Structure(fit.model, plan._histories, data.causes)
    same_scale = planned.names == fitted.names and np.allclose(
        planned.unscale, fitted.unscale, atol=0
    )
    if not same_scale or _allocation(planned, plan._sizes) != _allocation(fitted, data.count):
        raise DataError(
            "The plan's change times, stress levels or group sizes differ from the data's. "
            + _ADVICE
        )
    scheme = plan.censoring
    if isinstance(scheme, TypeII | ProgressiveTypeII) and scheme.failures > data.n_failures:
        raise DataError(f"{scheme!r} does not fit the data's {data.n_failures} failures. {_ADVICE}")
    if (
        isinstance(scheme, TypeII)
        and scheme.failures <= data.count[data.failed & (data.time < data.time.max())].sum()
    ):
        raise DataError(
            f"The data go on after failure {scheme.failures}, where {scheme!r} stops. {_ADVICE}"
        )
    if isinstance(scheme, TypeI) and data.time.max() > scheme.end_time * (1 + 1e-9):
        raise DataError(
            f"The data reach {data.time.max():g}, past the end of {scheme!r}. {_ADVICE}"
        )
    if scheme is None and data.n_failures < data.n_units:
        raise DataError(f"The data have survivors, but the plan has no `censoring`. {_ADVICE}")
    inspected = any(isinstance(each, Inspections) for each, _ in plan._schemes)
    if inspected != (data.last_working is not None):
        raise DataError(
            f"Interval-censored data go with Inspections, and exact times do not. {_ADVICE}"
        )
    return Simulator(planned, plan)


def _allocation(structure: Structure, counts: Any) -> Counter[tuple[str, ...]]:
    """The number of units on each history, up to rounding."""
    test = structure.test
    totals: Counter[tuple[str, ...]] = Counter()
    for starts, design, units in zip(
        test.starts, structure.design, np.bincount(test.index, counts), strict=True
    ):
        key = (*(f"{t:.8e}" for t in starts), *(f"{x + 2:.8f}" for x in design.ravel()))
        totals[key] += int(units)
    return +totals
