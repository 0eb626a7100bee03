"""The checks of the chapter on Al-Haj Ebrahim and Al-Masri."""

import numpy as np
import sympy as sp

from ..._types import Floats
from ...data._steps import Steps
from ...model._model import Model
from ...plans._plan import Plan
from ...studies.planning import optimal_plan
from .._exercise import Exercise, Mistake

_THETA = np.exp(2.45473)
_LOSS = -np.log(0.9)

b10 = Exercise.number(
    np.sqrt(_THETA * _LOSS),
    mistakes=[
        Mistake("left in squared time", _THETA * _LOSS, "The paper's t is not a clock time."),
        Mistake(
            "the wrong Rayleigh parameterisation",
            np.sqrt(2 * _THETA * _LOSS),
            "The paper's survival function has no 2 in its exponent.",
        ),
        Mistake(
            "theta taken for the scale",
            _THETA * np.sqrt(2 * _LOSS),
            "The paper's theta has the unit of a squared time.",
        ),
        Mistake(
            "failed and surviving swapped",
            np.sqrt(-_THETA * np.log(0.1)),
            "At B10, nine units in ten are still running.",
        ),
    ],
    hint="At X = 0 the paper's theta is exp(beta_0). Solve exp(-y^2 / theta) = 0.9 for y.",
)


def _variance(x: float, cross: float = -0.235227) -> float:
    return 0.119688 + 2 * x * cross + x**2 * 0.640747


std_error = Exercise.number(
    np.sqrt(_variance(0.5)),
    mistakes=[
        Mistake(
            "the covariance ignored",
            np.sqrt(_variance(0.5, 0.0)),
            "An intercept that is too high comes with a slope that is too low.",
        ),
        Mistake(
            "the covariance counted once",
            np.sqrt(_variance(0.5, -0.235227 / 2)),
            "The matrix has two entries off its diagonal.",
        ),
        Mistake("square root forgotten", _variance(0.5), "That is the variance."),
    ],
    hint="The quantity is (1, X) times the parameters. Put the matrix between two such vectors.",
)

_xi = sp.Symbol("xi", positive=True)

exponential = Exercise.expression(
    sp.log((1 + 2 * _xi) / _xi),
    mistakes=[
        Mistake(
            "the share, not the time",
            (1 + _xi) / (1 + 2 * _xi),
            "That is the share that should fail in step 1. How long does that take?",
        ),
        Mistake(
            "the steps swapped",
            sp.log((1 + 2 * _xi) / (1 + _xi)),
            "Most failures belong in the step that is nearer to the use stress.",
        ),
        Mistake(
            "the slope optimised",
            sp.log(2),
            "Equal shares are best for the slope. The two steps weigh differently at use.",
        ),
    ],
    hint="With a share q failing in step 1, minimise (1 + xi)^2 / q + xi^2 / (1 - q).",
)

no_estimate = Exercise.number(
    np.ceil(np.log(0.01) / np.log(0.9)),
    rtol=0,
    mistakes=[
        Mistake(
            "rounded down",
            np.floor(np.log(0.01) / np.log(0.9)),
            "With that many units the chance is still just above 1%.",
        ),
        Mistake(
            "the steps swapped",
            3,
            "The test is lost when every unit fails before the change, not after it.",
        ),
    ],
    hint="One unit fails before the change with chance 1 - exp(-tau_1 / theta_1). All n must.",
)


def _best_share(distribution: str, shape: dict[str, float]) -> Floats:
    model, truth = Model(distribution, life_stress="loglinear"), {"intercept": 0.0, "slope": -3.0}
    plan = Plan(n=1, stress=Steps([1], [0.5, 1]))
    best = optimal_plan(model, truth | shape, plan, use_stress=0)
    return best.summary()["failures"].to_numpy()


unknown_shape = Exercise.number(
    lambda: _best_share("weibull", {"shape": 2.0})[0],
    mistakes=[
        Mistake(
            "the shape taken as known",
            lambda: _best_share("rayleigh", {})[0],
            "That is the Rayleigh optimum. The model must have a shape to estimate.",
        ),
        Mistake(
            "the steps swapped",
            lambda: _best_share("weibull", {"shape": 2.0})[1],
            "That is the share that fails after the change.",
        ),
    ],
    hint="Give optimal_plan a Weibull model and a shape of 2, and read its summary().",
)
