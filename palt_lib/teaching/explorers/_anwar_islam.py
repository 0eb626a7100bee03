"""The explorer of the chapter on two groups at constant stress."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ... import plots
from ...papers import anwar_islam as paper
from ...studies._study import study
from .._explorer import Control, Explorer

_SCALE, _ACCELERATION, _TESTS = 4.0, 1.6, 1000


def _repeat_the_test(warm: int, r: int) -> pd.DataFrame:
    truth = paper.truth(theta=_SCALE, beta=_ACCELERATION)
    plan = paper.plan(n=100, accelerated=warm, r=r)
    return study(paper.model, truth, plan, replications=_TESTS, rng=1).estimates().dropna()


def _draw_estimates(estimates: pd.DataFrame, figure: Figure) -> None:
    ax = figure.subplots()
    look = plots.points("fit", markersize=2.5, alpha=0.35, label="one test's estimates")
    ax.plot(estimates["scale"], estimates["acceleration"], **look)
    ax.plot(_SCALE, _ACCELERATION, **plots.points("truth", markersize=12, label="truth"))
    ax.set(xlim=(0, 10), ylim=(0, 4.5), xlabel="Scale θ (1,000 h)", ylabel="Acceleration a")
    errors = np.log(estimates["acceleration"] / _ACCELERATION)
    ax.set_title(
        f"Root mean square error of log a: {np.sqrt(np.mean(errors**2)):.3f}. "
        f"No estimate in {_TESTS - len(estimates)} of {_TESTS:,} tests."
    )
    ax.legend(loc="upper left")


allocation = Explorer(
    _repeat_the_test,
    _draw_estimates,
    controls={
        "warm": Control("Warm fans, out of 100", [10, 25, 40, 60, 90], start=40),
        "r": Control("Stop at failure r", [10, 20, 40, 80], start=80),
    },
    alt=(
        "A cloud of estimates of the scale and the acceleration from a thousand tests. It "
        "slopes upward through the truth, and grows when either group has few failures."
    ),
)
