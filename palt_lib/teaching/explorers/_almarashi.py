"""The explorer of the chapter on competing risks and the bootstrap."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.special import bdtr

from ... import plots
from ..._types import Floats
from ...papers import almarashi
from ...studies._study import study
from .._explorer import Control, Explorer

_UNITS, _TESTS = 30, 500
_TRUTH = {"beta1": 0.1, "beta2": 0.2, "lam": 1.5}
_EDGES = np.linspace(-1, 2, 31)  # of log10 of the estimate


class _Design(NamedTuple):
    late: Floats  # the chances of 0, 1, ..., m failures after the change
    estimates: Floats


def _try_design(tau: float, m: int) -> _Design:
    early = -np.expm1(-(_TRUTH["beta1"] + _TRUTH["beta2"]) * tau**2)
    at_least = np.append(1.0, bdtr(np.arange(m - 1, -1, -1), _UNITS, early))
    plan = almarashi.plan(n=_UNITS, m=m, tau=tau)
    tests = study(almarashi.model, almarashi.truth(**_TRUTH), plan, replications=_TESTS, rng=1)
    estimates = tests.estimates()["acceleration"].dropna().to_numpy()
    return _Design(-np.diff(at_least, append=0.0), estimates)


def _draw_design(design: _Design, figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    edges = np.arange(len(design.late) + 1) - 0.5
    left.stairs(design.late[1:], edges[1:], fill=True, **plots.area("fit"))
    left.bar(0, design.late[0], width=1, **plots.area("failure", hatch="xxx", label="none"))
    left.set(xlim=(-1, 26), ylim=(0, 1.02), xlabel="Failures after τ", ylabel="Probability")
    left.set_title(f"The test outlasts τ: {1 - design.late[0]:.1%}")
    left.legend(loc="upper right")

    counts, _ = np.histogram(np.log10(design.estimates).clip(_EDGES[0], _EDGES[-1]), _EDGES)
    right.stairs(counts, _EDGES, fill=True, **plots.area("fit"))
    right.axvline(np.log10(_TRUTH["lam"]), **plots.line("truth", label="truth"))
    right.set(xlim=(-1, 2), ylim=(0, 170), xlabel="Estimated acceleration", ylabel="Tests")
    right.set_xticks([-1, 0, 1, 2], ["0.1", "1", "10", "≥ 100"])
    title = f"{len(design.estimates)} of {_TESTS} tests give an estimate"
    if len(design.estimates):
        title += f"\nmedian {np.median(design.estimates):.2f}, largest {design.estimates.max():.1f}"
    right.set_title(title if len(design.estimates) else title + "\n")
    right.legend(loc="upper right")


outlasting = Explorer(
    _try_design,
    _draw_design,
    controls={
        "tau": Control("Change time τ (1,000 h)", [0.5, 1, 1.5, 2, 3], start=1),
        "m": Control("Stop at failure r (the paper's m)", [15, 20, 25], start=15),
    },
    alt=(
        "Left: the chance of each number of failures after the change, among 30 fans. Right: "
        "the estimated accelerations of 500 tests. As the change comes later, the chance of no "
        "such failure grows to one, and the estimates spread to the right and then vanish."
    ),
)
