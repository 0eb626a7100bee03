"""The explorer of the closing project."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ... import plots
from ..._types import Floats
from ...inference._fit import fit
from ...inference._predictions import Prediction
from ...plans._censoring import TypeI
from ...plans._plan import Plan
from .._explorer import Control, Explorer
from ..campaign._laboratory import Record, pool
from ..campaign._product import BEARING, HOTTEST, MODEL, USE, WINDING, Product

_SEED = 9  # the chapter's worked campaign
_CELSIUS = np.linspace(USE, HOTTEST, 41)


class _Analysis(NamedTuple):
    label: str
    curve: Floats
    at_use: Prediction


class _Test(NamedTuple):
    ovens: tuple[int, int]
    truth: Floats
    analyses: list[_Analysis]


def _run(cool: int, hot: int, winding: bool) -> _Test:
    product = Product.of(_SEED)
    if not winding:
        product = replace(product, truth={k: v for k, v in product.truth.items() if BEARING in k})
    plan = Plan(n=[150, 80], stress=[cool, hot], censoring=TypeI(3))
    record = Record(plan, product.run(plan, batch=1))
    analyses = []
    for label, causes in (("bearing only", [BEARING]), ("every failure", [BEARING, WINDING])):
        data = pool([record], causes)
        fitted = fit(MODEL, data)
        curve = fitted.life.quantile(0.1, stress=_CELSIUS)
        at_use = fitted.quantile(0.1, stress=USE)
        analyses.append(_Analysis(f"{label} ({data.n_failures})", curve, at_use))
    return _Test((cool, hot), product.life.quantile(0.1, stress=_CELSIUS), analyses)


def _draw_lines(test: _Test, figure: Figure) -> None:
    ax = figure.subplots()
    roles: list[str | int] = ["fit", 3]
    for (label, curve, b10), role, shift in zip(test.analyses, roles, (-2, -5), strict=True):
        ax.plot(_CELSIUS, np.log10(curve), **plots.line(role, label=label))
        lower, centre, upper = np.log10([b10.lower, b10.estimate, b10.upper])
        reach = [[centre - lower], [upper - centre]]
        ax.errorbar(USE + shift, centre, reach, capsize=3, **plots.points(role))
    ax.plot(_CELSIUS, np.log10(test.truth), **plots.line("truth", label="truth"))
    for oven in test.ovens:
        ax.axvline(oven, **plots.line("guide"))
    # Plain labels on a linear axis draw far faster than a logarithmic axis.
    ax.set_yticks(range(-3, 4), [f"{10.0**power:g}" for power in range(-3, 4)])
    ax.set(xlim=(31, 143), ylim=(-3, 3), xlabel="Temperature (°C)", ylabel="B10 (1,000 h)")
    first, second = (analysis.at_use.estimate for analysis in test.analyses)
    ax.set_title(
        f"B10 at 40 °C: truth {test.truth[0]:.1f}, bearing only {first:.1f}, "
        f"every failure {second:.1f}"
    )
    ax.legend(loc="lower left")


heat = Explorer(
    _run,
    _draw_lines,
    controls={
        "cool": Control("Cool oven (°C)", [75, 90], start=75),
        "hot": Control("Hot oven (°C)", [100, 110, 125, 140], start=100),
        "winding": Control("The winding can fail", [False, True], start=True),
    },
    alt=(
        "B10 against temperature: the truth, and fits that count the bearing's failures or every "
        "failure, with their intervals at 40 °C. When the winding fails in the hot oven, the fit "
        "to every failure is too steep and overstates the life in use."
    ),
)
