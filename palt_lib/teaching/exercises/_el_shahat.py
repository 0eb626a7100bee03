"""The checks of the chapter on El-Shahat and others."""

import numpy as np
import sympy as sp

from ..._types import Floats
from .._exercise import Exercise, Mistake

_DRAWS = np.array([2.0, 3.0, 3.5, 4.0, 7.5])


def _linex(values: Floats, c: float) -> float:
    return float(-np.log(np.mean(np.exp(-c * values))) / c)


balanced_linex = Exercise.number(
    -np.log(0.25 * np.exp(-4.5) + 0.75 * np.mean(np.exp(-_DRAWS))),
    mistakes=[
        Mistake("the weight left out", _linex(_DRAWS, 1), "The maximum gets a quarter."),
        Mistake(
            "balanced after the logarithm",
            0.25 * 4.5 + 0.75 * _linex(_DRAWS, 1),
            "That rule belongs to squared error. Here the weights go inside the logarithm.",
        ),
        Mistake(
            "the sign of c",
            np.log(0.25 * np.exp(4.5) + 0.75 * np.mean(np.exp(_DRAWS))),
            "A positive c punishes overestimates, so the answer lies below the mean.",
        ),
    ],
    hint="Average exp(-c θ) over the draws, mix in the maximum's, and take -log(...) / c.",
)

_BOLTZMANN = 8.617333e-5


def _energy(cool: float, hot: float) -> float:
    return float(_BOLTZMANN * np.log(7.70 / 2.26) / (1 / cool - 1 / hot))


activation_energy = Exercise.number(
    _energy(293, 353),
    rtol=0.01,
    mistakes=[
        Mistake("Celsius used as kelvin", _energy(20, 80), "The link needs absolute temperature."),
        Mistake(
            "the acceleration inverted",
            -_energy(293, 353),
            "Life is longer where 1 / s is larger, so the slope is positive.",
        ),
        Mistake(
            "Boltzmann's constant left out",
            _energy(293, 353) / _BOLTZMANN,
            "That is the slope against 1 / s, in kelvin. Convert it to electronvolts.",
        ),
    ],
    hint="Subtract the two equations for log θ, so that the intercept drops out.",
)

_D, _Q = sp.symbols("d Q", positive=True)


def _mean(shape: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """Of theta, when theta ** -2 is gamma with this shape and rate."""
    return sp.sqrt(rate) * sp.gamma(shape - sp.Rational(1, 2)) / sp.gamma(shape)


exact_mean = Exercise.expression(
    lambda: _mean(_D, _Q / 2),
    ranges={"d": (2, 9)},
    mistakes=[
        Mistake(
            "the Jacobian forgotten",
            _mean(_D + sp.Rational(3, 2), _Q / 2),
            "A density changes by |dθ/dv| when you substitute v for θ.",
        ),
        Mistake(
            "the prior left out",
            _mean(_D - sp.Rational(1, 2), _Q / 2),
            "That is the mean under a flat prior on θ.",
        ),
        Mistake("the wrong Rayleigh parameterisation", _mean(_D, _Q), "Here H = t² / (2θ²)."),
        Mistake("the maximum", sp.sqrt(_Q / (2 * _D)), "The mean of 1 / √v is not 1 / √(mean v)."),
    ],
    hint="Substitute v = 1 / θ², recognise a gamma density, and integrate 1 / √v against it.",
)


def _log_prior(x: Floats, shape: float, rate: float) -> float:
    return float(np.sum(shape * x - rate * np.exp(x)))


log_prior = Exercise.function(
    _log_prior,
    cases=[(np.array(x), 2.5, 5.5) for x in ([-1.0, -0.5], [0.2, -2.0], [0.0, 0.7], [-3.0, 1.0])],
    up_to_constant=True,
    mistakes=[
        Mistake(
            "the Jacobian forgotten",
            lambda x, shape, rate: _log_prior(x, shape - 1, rate),
            "The chain moves in x = log θ, so it needs the density of x.",
        ),
        Mistake(
            "the rate used as a scale",
            lambda x, shape, rate: _log_prior(x, shape, 1 / rate),
            "The prior's mean is shape / rate. SciPy's `scale` is 1 / rate.",
        ),
    ],
    hint="Write the gamma density at θ = exp(x), multiply by dθ/dx, and add over the two scales.",
)

tail_moments = Exercise.number(
    {"proper": 1, "mean": 2, "variance": 3},
    mistakes=[
        Mistake(
            "the constant-stress tail",
            {"proper": 1, "mean": 1, "variance": 2},
            "After the change the exposure tends to τ / θ₁, not to 0, so each failure costs less.",
        ),
        Mistake(
            "the prior left out",
            {"proper": 2, "mean": 3, "variance": 4},
            "The prior 1 / θ adds one power to the tail.",
        ),
    ],
    hint="Find the power of θ₂ in the posterior's tail. The integral of 1 / θ diverges.",
)
