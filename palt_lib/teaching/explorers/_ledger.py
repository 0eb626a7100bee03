"""The explorer of the ledger."""

from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtr

from ... import papers, plots
from ..._types import Floats
from .._explorer import Control, Explorer

_PAPERS = {
    "Anwar": "anwar_islam",
    "Chandra": "chandra_khan",
    "Ebrahim": "ebrahim_al_masri",
    "Almarashi": "almarashi",
    "El-Shahat": "el_shahat",
}
_EDGES = np.arange(-10.5, 10.6, 0.5)


class _Gaps(NamedTuple):
    shares: Floats  # of the values, in each bin of (printed - ours) / error
    allowed: float
    agreeing: int
    judged: int


@cache
def _judged(paper: str) -> tuple[Floats, Floats, Floats]:
    rows = papers.ledger(_PAPERS[paper]).query("reason == ''")
    gap, rounding = rows["printed"] - rows["ours"], 0.5 * 10.0 ** -rows["decimals"]
    return gap.to_numpy(), rows["error"].to_numpy(), rounding.to_numpy()


def _measure_gaps(paper: str, allowed: float) -> _Gaps:
    gap, error, rounding = _judged(paper)
    # An event that neither study saw has no gap and no error.
    scores = np.divide(gap, error, out=np.zeros_like(gap), where=error > 0)
    counts, _ = np.histogram(scores.clip(-10.25, 10.25), _EDGES)
    agreeing = int(np.sum(abs(gap) <= allowed * error + rounding))
    return _Gaps(counts / len(gap), allowed, agreeing, len(gap))


def _draw_gaps(gaps: _Gaps, figure: Figure) -> None:
    ax = figure.subplots()
    ax.stairs(100 * gaps.shares, _EDGES, fill=True, **plots.area("printed", label="the paper"))
    grid = np.linspace(-5, 5, 101)
    by_chance = 100 * (ndtr(grid + 0.25) - ndtr(grid - 0.25))
    ax.plot(grid, by_chance, **plots.line("truth", label="chance alone"))
    ax.vlines([-gaps.allowed, gaps.allowed], 0, 60, **plots.line("guide", label="allowance"))
    ax.set(xlim=(-11, 11), ylim=(0, 60), ylabel="Values (%)")
    ax.set_xlabel("Printed minus ours, in standard errors")
    ax.set_xticks([-10.25, -5, 0, 5, 10.25], ["below -10", "-5", "0", "5", "above 10"])
    share = gaps.agreeing / gaps.judged
    ax.set_title(f"{gaps.agreeing} of {gaps.judged} estimable values agree ({share:.0%})")
    figure.legend(loc="outside lower center", ncols=3)


allowance = Explorer(
    _measure_gaps,
    _draw_gaps,
    controls={
        "paper": Control("Paper", _PAPERS, start="Ebrahim"),
        "allowed": Control("Standard errors allowed", [2, 3.5, 5, 10], start=3.5),
    },
    alt=(
        "A histogram of the gaps between one paper's values and ours, in standard errors, under "
        "the bell curve that chance alone would give. Values that reproduce follow the bell. "
        "Many that do not lie beyond ten standard errors."
    ),
)
