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
    left, right = figure.subplots(1, 2, width_ratios=[5, 3])
    roles: list[str | int] = ["fit", 3]
    for place, (label, curve, b10) in enumerate(test.analyses):
        left.plot(_CELSIUS, np.log10(curve), **plots.line(roles[place], label=label))
        lower, centre, upper = np.log10([b10.lower, b10.estimate, b10.upper])
        right.errorbar(
            place, centre, [[centre - lower], [upper - centre]], **plots.points(roles[place])
        )
        right.text(place + 0.08, centre, f"{b10.estimate:.1f}", va="bottom")
    left.plot(_CELSIUS, np.log10(test.truth), **plots.line("truth", label="truth"))
    right.axhline(np.log10(test.truth[0]), **plots.line("truth"))
    for oven in test.ovens:
        left.axvline(oven, **plots.line("guide"))
    # Plain labels on a linear axis draw far faster than a logarithmic axis.
    for ax, ticks in ((left, [0.01, 0.1, 1, 10, 100]), (right, [1, 3, 10, 30, 100])):
        ax.set_yticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
    left.set(xlim=(38, 142), ylim=(-2.4, 2.1), xlabel="Temperature (°C)", ylabel="B10 (1,000 h)")
    left.legend(loc="lower left")
    right.set_xticks([0, 1], ["bearing only", "every failure"])
    right.set(xlim=(-0.5, 1.5), ylim=(0, 2.1), ylabel="B10 at 40 °C (1,000 h)")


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
