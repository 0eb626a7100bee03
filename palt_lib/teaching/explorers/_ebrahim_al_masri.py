"""The explorer of the chapter on Al-Haj Ebrahim and Al-Masri."""

from typing import NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ... import plots
from ..._types import Floats
from ...data._steps import Steps
from ...model._model import Model
from ...plans._plan import Plan
from ...studies._study import study
from ...studies.planning import asymptotic_variance
from .._explorer import Control, Explorer

_MODEL = Model("rayleigh", life_stress="loglinear")
_TRUTH = {"intercept": float(np.log(8)), "slope": -3.0}
_USE, _HOT, _TESTS = 40, 100, 40


class _Tests(NamedTuple):
    low: float
    change_time: float
    lines: Floats  # (tests with an estimate, intercept and slope)
    std_error: float


def _repeat(low: float, percent: float) -> _Tests:
    x = (low - _USE) / (_HOT - _USE)
    scale = np.exp(_TRUTH["intercept"] + _TRUTH["slope"] * x)
    change_time = scale * np.sqrt(-2 * np.log1p(-percent / 100))
    plan = Plan(n=30, stress=Steps([change_time], [x, 1]))
    lines = study(_MODEL, _TRUTH, plan, replications=_TESTS, rng=1).estimates().dropna()
    variance = asymptotic_variance(_MODEL, _TRUTH, plan, criterion="intercept")
    return _Tests(low, change_time, lines.to_numpy(), variance**0.5)


def _draw_lines(tests: _Tests, figure: Figure) -> None:
    ax = figure.subplots()
    ends = [[(_USE, intercept), (_HOT, intercept + slope)] for intercept, slope in tests.lines]
    label = f"{len(ends)} of {_TESTS} tests had an estimate"
    colour = plots.line("fit")["color"]
    ax.add_collection(LineCollection(ends, colors=colour, linewidths=0.8, alpha=0.5, label=label))
    true_ends = np.cumsum(list(_TRUTH.values()))
    ax.plot([_USE, _HOT], true_ends, **plots.line("truth", label="truth"))
    ax.vlines([tests.low, _HOT], -2.5, 4.5, **plots.line("guide", label="tested"))
    ax.set(xlim=(_USE, _HOT + 2), ylim=(-2.5, 4.5), xlabel="Temperature (°C)")
    ax.set_ylabel("log θ, with θ in 1,000 h")
    ax.set_title(
        f"τ = {1000 * tests.change_time:,.0f} h. "
        f"Standard error of the log scale at 40 °C: {tests.std_error:.3f}"
    )
    ax.legend(loc="lower left")


change_time = Explorer(
    _repeat,
    _draw_lines,
    controls={
        "low": Control("First temperature (°C)", [52, 70, 82], start=70),
        "percent": Control("Failed before the change (%)", [5, 20, 40, 60, 75, 85, 95], start=20),
    },
    alt=(
        "Forty fitted lines of log scale against temperature, one for each simulated test. "
        "They bunch between the two tested temperatures and spread out towards 40 degrees."
    ),
)
