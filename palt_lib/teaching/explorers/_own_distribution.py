"""The explorer of the chapter on a distribution of your own."""

from typing import NamedTuple

import numpy as np
import sympy as sp
from matplotlib.figure import Figure

from ... import plots
from ..._types import Floats
from ...data._steps import Steps
from ...inference._fit import fit
from ...model._model import Model
from ...plans._censoring import TypeI
from ...plans._plan import Plan
from ...plans._simulate import simulate
from ...symbolic import distribution
from .._explorer import Control, Explorer

_KAPPA = 4.0
_MEDIAN = 6 * 3**0.25  # that of the chapter's fan, kept as eta moves
_ETAS = np.geomspace(0.1, 100, 61)
_CUTOFF = 1.92


class _Profile(NamedTuple):
    truth: float
    estimate: float
    drop: Floats


def _profile_eta(eta: float, n: int) -> _Profile:
    w, power, tail = sp.symbols("w kappa eta", positive=True)
    model = Model(distribution((1 + w**power) ** -tail, w, name="Burr XII"))
    scale = _MEDIAN / (2 ** (1 / eta) - 1) ** (1 / _KAPPA)
    truth = {"scale": scale, "acceleration": 3.0, "kappa": _KAPPA, "eta": eta}
    data = simulate(model, truth, Plan(n=n, stress=Steps([6.0]), censoring=TypeI(10.0)), rng=1)
    result = fit(model, data)
    drop = np.asarray(result.profile("eta", _ETAS)) - result.log_likelihood
    return _Profile(eta, float(result.params["eta"]), drop)


def _draw_profile(profile: _Profile, figure: Figure) -> None:
    ax = figure.subplots()
    ax.plot(np.log10(_ETAS), profile.drop, **plots.line("fit", label="profile"))
    ax.axvline(np.log10(profile.truth), **plots.line("truth", label="true η"))
    ax.axhline(-_CUTOFF, **plots.line("guide", label="95% cut-off"))
    ax.set_xticks([-1, 0, 1, 2], ["0.1", "1", "10", "100"])
    ax.set(xlim=(-1, 2), ylim=(-10, 0.5), xlabel="Second shape η (no unit, log axis)")
    ax.set_ylabel("Log-likelihood less its maximum")
    ax.set_title(f"Estimate of η: {profile.estimate:.3g}")
    figure.legend(loc="outside lower center", ncols=3)


tail = Explorer(
    _profile_eta,
    _draw_profile,
    controls={
        "eta": Control("True η", [0.25, 0.5, 1, 2, 5], start=0.5),
        "n": Control("Fans on test, n", [50, 200, 800], start=200),
    },
    alt=(
        "The profile log-likelihood of the Burr XII shape eta. It has a clear peak when eta is "
        "small or the test is large. Otherwise it levels off to the right above the 95% cut-off."
    ),
)
