"""The explorer of the chapter on life tests and censoring."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ... import plots
from ..._errors import NoEstimateError
from ..._types import Floats
from ...data._life_data import LifeData
from .._explorer import Control, Explorer

_TRUE_SCALE = 8.0
_SCALES = np.geomspace(0.5, 25, 400)


class _Test(NamedTuple):
    data: LifeData
    estimate: float
    relative_likelihood: Floats


def _stop_early(n: int, end: float) -> _Test:
    lives = np.random.default_rng(1).rayleigh(_TRUE_SCALE, n)
    data = LifeData(np.minimum(lives, end), lives <= end, time_unit="1,000 h")
    d = data.n_failures
    if d == 0:
        raise NoEstimateError(
            f"None of the {n} fans has failed by {end:g} thousand hours. The likelihood rises "
            "for ever as the scale grows, so it has no maximum. Test for longer, or more fans."
        )
    estimate = float(np.sqrt(np.sum(data.time**2) / (2 * d)))
    ratio = (estimate / _SCALES) ** 2
    return _Test(data, estimate, np.exp(d * (np.log(ratio) - ratio + 1)))


def _draw_likelihood(test: _Test, figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    plots.timeline(test.data, ax=left).set_xlim(0, 25)
    right.plot(_SCALES, test.relative_likelihood, **plots.line("fit", label="likelihood"))
    right.axvline(_TRUE_SCALE, **plots.line("truth", label="true scale"))
    right.set(xlim=(0, 25), ylim=(0, 1.05), xlabel="Scale θ (1,000 h)")
    right.set_ylabel("Likelihood / its maximum")
    right.set_title(f"d = {test.data.n_failures} failed; estimate {test.estimate:.2f}")
    right.legend(loc="upper right")


censoring = Explorer(
    _stop_early,
    _draw_likelihood,
    controls={
        "n": Control("Fans on test, n", [10, 20, 40, 80], start=20),
        "end": Control("End of the test (1,000 h)", [1, 3, 5, 10, 15, 24], start=10),
    },
    alt=(
        "Left: each fan's life as a line that ends in a failure or at the end of the test. "
        "Right: the likelihood of the scale, which narrows about the true value of 8 as "
        "more fans fail."
    ),
)
