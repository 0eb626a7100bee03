"""The explorer of the chapter on exposure."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ... import plots
from ..._types import Floats
from .._explorer import Control, Explorer

_SCALE, _END, _UNITS = 8.0, 6.0, 60


class _Test(NamedTuple):
    change: float
    time: Floats
    share_failed: Floats
    hazard: Floats
    failure_times: Floats


def _step_up(acceleration: float, change: float) -> _Test:
    # The change time is on the grid twice, once for each side of the hazard's jump.
    time = np.append(np.linspace(0, change, 50), np.linspace(change, _END, 100))
    speed = np.repeat([1, acceleration], [50, 100])
    exposure = (change + speed * (time - change)) / _SCALE
    cool = np.sort(np.random.default_rng(1).rayleigh(_SCALE, _UNITS))
    lives = np.where(cool <= change, cool, change + (cool - change) / acceleration)
    share_failed = -np.expm1(-(exposure**2) / 2)
    return _Test(change, time, share_failed, speed * exposure / _SCALE, lives[lives <= _END])


def _draw_clock(test: _Test, figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    failures = len(test.failure_times)
    shares = np.arange(1, failures + 1) / _UNITS
    left.plot(test.failure_times, shares, **plots.points("failure", label="sample", markersize=4))
    left.plot(test.time, test.share_failed, **plots.line("truth", label="truth"))
    cool = -np.expm1(-((test.time / _SCALE) ** 2) / 2)
    left.plot(test.time, cool, **plots.line(0, label="no oven", linewidth=1))
    left.set(ylim=(0, 1.02), ylabel="Share failed, F(t)", title=f"{failures} of {_UNITS} fail")
    left.legend(loc="upper left")
    right.plot(test.time, test.hazard, **plots.line("truth"))
    right.plot(test.time, test.time / _SCALE**2, **plots.line(0, linewidth=1))
    right.set(ylim=(0, 1.2), ylabel="Hazard (per 1,000 h)")
    for ax in (left, right):
        ax.axvline(test.change, **plots.line("guide"))
        ax.set(xlim=(0, _END), xlabel="Time (1,000 h)")


clock = Explorer(
    _step_up,
    _draw_clock,
    controls={
        "acceleration": Control("Acceleration, a", [1, 2, 3, 4, 6], start=2),
        "change": Control("Change time τ (1,000 h)", [2, 3, 4, 5], start=4),
    },
    alt=(
        "Left: the share failed bends upward at the change time, without a jump. "
        "Right: the hazard jumps at the change time, and then climbs more steeply."
    ),
)
