"""The explorer of the chapter on one step in stress."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ... import plots
from ..._errors import NoEstimateError
from ...papers import chandra_khan as paper
from ...studies._study import study
from .._explorer import Control, Explorer

_ACCELERATION, _TESTS, _SHOWN = 1.25, 1000, 50
_CENSORING = {"Type I, at 5": "I", "Type II, at 75": "II"}


def _repeat_the_test(tau: float, stop: str, percent: int) -> pd.DataFrame:
    truth = paper.truth(beta=_ACCELERATION, theta=2)
    plan = paper.plan(n=100, censoring=_CENSORING[stop], tau=tau)
    runs = study(paper.model, truth, plan, replications=_TESTS, level=percent / 100, rng=1)
    limits = runs.intervals()["acceleration"].dropna()
    if len(limits) < _SHOWN:
        raise NoEstimateError(
            f"In {_TESTS - len(limits):,} of {_TESTS:,} tests the 75th failure comes before the "
            f"change at {tau:g}. With no warm failure, the acceleration has no estimate."
        )
    return limits


def _draw_intervals(limits: pd.DataFrame, figure: Figure) -> None:
    ax = figure.subplots()
    lower, upper = limits["lower"].to_numpy(), limits["upper"].to_numpy()
    covers = (lower <= _ACCELERATION) & (upper >= _ACCELERATION)
    hit, miss = np.flatnonzero(covers[:_SHOWN]), np.flatnonzero(~covers[:_SHOWN])
    ax.vlines(hit + 1, lower[hit], upper[hit], **plots.line("fit", label="covers"))
    ax.vlines(miss + 1, lower[miss], upper[miss], **plots.line("failure"))
    ax.plot(miss + 1, (lower + upper)[miss] / 2, **plots.points("failure", label="misses"))
    ax.axhline(_ACCELERATION, **plots.line("truth", linewidth=1.2, label="truth"))
    ax.set(xlim=(0, _SHOWN + 1), ylim=(-0.5, 4.5), xlabel="Test", ylabel="Acceleration a")
    ax.set_title(
        f"Median width {np.median(upper - lower):.2f}, coverage {covers.mean():.1%}. "
        f"No estimate in {_TESTS - len(limits)} of {_TESTS:,} tests."
    )
    ax.legend(loc="upper left", ncols=3)


intervals = Explorer(
    _repeat_the_test,
    _draw_intervals,
    controls={
        "tau": Control("Change time τ (1,000 h)", [0.75, 2, 3, 4], start=2),
        "stop": Control("The test stops", list(_CENSORING)),
        "percent": Control("Confidence (%)", [95, 99]),
    },
    alt=(
        "Wald intervals for the acceleration from fifty tests, as vertical lines across the "
        "true value of 1.25. They are shortest when the stress changes in the middle of the test."
    ),
)
