"""The explorer of the chapter on a real test."""

from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ... import datasets, plots
from ..._types import Floats
from ...inference._fit import fit
from ...model._model import Model
from .._explorer import Control, Explorer

_VOLTAGES = np.round(np.linspace(1.6, 2.5, 19), 2)
_TESTED = (2.25, 2.44)
_CLAIM = 30.0


class _Curve(NamedTuple):
    b10: Floats
    lower: Floats
    upper: Floats
    log_likelihood: float


@cache
def _curve(distribution: str, relation: str) -> _Curve:
    fitted = fit(Model(distribution, life_stress=relation), datasets.load("light_bulbs"))
    b10 = fitted.quantile(np.full(len(_VOLTAGES), 0.1), stress=_VOLTAGES)
    return _Curve(b10.estimate, b10.lower, b10.upper, fitted.log_likelihood)


def _extrapolate(distribution: str, relation: str, voltage: float) -> tuple[_Curve, int]:
    return _curve(distribution, relation), int(np.abs(_VOLTAGES - voltage).argmin())


def _draw_extrapolation(result: tuple[_Curve, int], figure: Figure) -> None:
    curve, at = result
    b10, lower, upper = curve.b10[at], curve.lower[at], curve.upper[at]
    ax = figure.subplots()
    ax.axvspan(*_TESTED, color="0.92", label="voltages tested")
    ax.fill_between(_VOLTAGES, curve.lower, curve.upper, **plots.area("fit", label="95% profile"))
    ax.plot(_VOLTAGES, curve.b10, **plots.line("fit", label="estimate"))
    ax.axhline(_CLAIM, **plots.line("guide", label="the claim, 30 h"))
    ax.errorbar(
        _VOLTAGES[at], b10, [[b10 - lower], [upper - b10]], capsize=4, **plots.points("fit")
    )
    ax.set(xlim=(1.6, 2.5), yscale="log", ylim=(3, 10_000))
    ax.set(xlabel="Voltage (V)", ylabel="B10 life (hours)")
    ticks = [10, 100, 1_000, 10_000]
    ax.set_yticks(ticks, [f"{tick:,}" for tick in ticks])
    ax.minorticks_off()
    ax.set_title(
        f"At {_VOLTAGES[at]:g} V: {b10:,.0f} hours ({lower:,.0f} to {upper:,.0f}). "
        f"Log-likelihood {curve.log_likelihood:.2f}"
    )
    figure.legend(loc="outside lower center", ncols=4)


extrapolation = Explorer(
    _extrapolate,
    _draw_extrapolation,
    controls={
        "distribution": Control("Distribution", ["rayleigh", "weibull", "lognormal"]),
        "relation": Control("Life-stress relation", ["power", "loglinear"]),
        "voltage": Control("Voltage in use (V)", [1.75, 2.0, 2.25]),
    },
    alt=(
        "The bulbs' B10 life against voltage, on a logarithmic scale. The confidence band is "
        "narrow at the voltages tested and fans out at lower ones, and the slope of the curve "
        "changes greatly with the distribution."
    ),
)
