"""The explorer of the chapter on El-Shahat and others."""

from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ... import datasets, plots
from ..._types import Floats
from .._explorer import Control, Explorer

_CHANGE, _END, _PRIOR_MEAN, _SHOWN = 25.0, 30.0, 15.0, 60.0
_SCALES = np.geomspace(1, 1e5, 1200)


class _Belief(NamedTuple):
    prior: Floats | None  # None for 1 / theta, which is no density
    posterior: Floats
    c: float
    estimate: float


@cache
def _likelihood() -> Floats:
    """Of the appliances' theta_21 at `_SCALES`, with theta_11 integrated out under 1 / theta."""
    data = datasets.load("appliances")
    time = np.minimum(data.time / 100, _END)
    own = (data.cause == 1) & (time < _END)
    first, second = np.geomspace(10, 300, 60)[:, None], _SCALES
    total = np.zeros((len(first), len(second)))
    for t, failed in zip(time, own, strict=True):
        exposure = min(t, _CHANGE) / first + max(t - _CHANGE, 0) / second
        total -= exposure**2 / 2
        if failed:
            total += np.log(exposure / (first if t <= _CHANGE else second))
    return np.exp(total - total.max()).sum(axis=0)


def _update(shape: float, c: float) -> _Belief:
    rate = shape / _PRIOR_MEAN
    log_prior = (shape - 1) * np.log(_SCALES) - rate * _SCALES
    prior = np.exp(log_prior - log_prior.max())
    area = np.trapezoid(prior * _likelihood(), _SCALES)
    posterior = prior * _likelihood() / area
    if c == 0:
        estimate = np.trapezoid(_SCALES * posterior, _SCALES)
    elif c < -rate:
        estimate = np.inf
    else:
        tilted = np.exp(log_prior - log_prior.max() - c * _SCALES) * _likelihood() / area
        estimate = -np.log(np.trapezoid(tilted, _SCALES)) / c
    return _Belief(prior / np.trapezoid(prior, _SCALES) if shape else None, posterior, c, estimate)


def _draw_belief(belief: _Belief, figure: Figure) -> None:
    ax, shown = figure.subplots(), _SCALES < 1.02 * _SHOWN
    ax.plot(_SCALES[shown], belief.posterior[shown], **plots.line("fit", label="posterior"))
    if belief.prior is not None:
        ax.plot(_SCALES[shown], belief.prior[shown], **plots.line(1, label="prior"))
    if np.isfinite(belief.estimate):
        ax.axvline(belief.estimate, **plots.line("guide", label="estimate"))
    ax.set(xlim=(0, _SHOWN), ylim=(0, 0.14), xlabel="θ₂₁ (recorded time / 100)", ylabel="Density")
    answer = f"{belief.estimate:.1f}" if np.isfinite(belief.estimate) else "infinite"
    ax.set_title(f"With c = {belief.c:g} the Bayes estimate is {answer}")
    ax.legend(loc="upper right")


prior_and_loss = Explorer(
    _update,
    _draw_belief,
    controls={
        "shape": Control("Prior's shape, α (0 is 1/θ)", [0, 2, 20], start=0),
        "c": Control("LINEX c (0 is squared error)", [-0.5, -0.1, 0, 0.1, 0.5], start=0),
    },
    alt=(
        "A posterior density with a long right tail, its prior, and a vertical line at the Bayes "
        "estimate. A stronger prior shortens the tail, and a positive c moves the line left."
    ),
)
