"""The checks of the chapter on life tests and censoring."""

from typing import Any

import numpy as np
import sympy as sp

from .._exercise import Exercise, Mistake

_FAILURES = np.array([2.9, 4.4, 5.1, 6.8, 7.5])
_SQUARES = np.sum(_FAILURES**2) + 7 * 8.0**2

scale = Exercise.number(
    np.sqrt(_SQUARES / 10),
    mistakes=[
        Mistake(
            "survivors dropped",
            np.sqrt(np.sum(_FAILURES**2) / 10),
            "Seven fans ran for the whole test, and their time on test is evidence too.",
        ),
        Mistake(
            "survivors counted as failures",
            np.sqrt(_SQUARES / 24),
            "A survivor adds its time, but it has not failed. What does the divisor count?",
        ),
        Mistake(
            "survivors counted once",
            np.sqrt((np.sum(_FAILURES**2) + 8.0**2) / 10),
            "Each fan that is still running has a term of its own.",
        ),
        Mistake(
            "the wrong Rayleigh parameterisation",
            np.sqrt(_SQUARES / 5),
            "That is the Weibull scale. Look at the exponent of this book's S(t).",
        ),
        Mistake("square root forgotten", _SQUARES / 10, "A scale has the unit of a time."),
    ],
    hint="Set the score to zero. Every fan adds its squared time, failed or not.",
)


def _log_likelihood(theta: float, time: Any, failed: Any) -> Any:
    return np.sum(failed * np.log(time / theta**2) - time**2 / (2 * theta**2))


_TIME = np.array([1.7, 3.0, 4.2, 5.5, 6.1, 9.0])
_FAILED = np.array([True, False, True, True, False, False])

log_likelihood = Exercise.function(
    _log_likelihood,
    cases=[(theta, _TIME, _FAILED) for theta in (2.0, 4.5, 7.0, 12.0)],
    up_to_constant=True,
    mistakes=[
        Mistake(
            "survivors dropped",
            lambda theta, time, failed: _log_likelihood(theta, time[failed], 1),
            "What is the probability of what was seen of a fan that had not failed?",
        ),
        Mistake(
            "survivors counted as failures",
            lambda theta, time, failed: _log_likelihood(theta, time, 1),
            "Only a failure contributes a density.",
        ),
        Mistake(
            "the wrong Rayleigh parameterisation",
            lambda theta, time, failed: _log_likelihood(theta / np.sqrt(2), time, failed),
            "Your theta is the Weibull scale. Look at the exponent of this book's S(t).",
        ),
        Mistake(
            "the sign reversed",
            lambda theta, time, failed: -_log_likelihood(theta, time, failed),
            "That is what a minimiser wants. The log-likelihood is greatest at the estimate.",
        ),
    ],
    hint="Add log f(t) over the failures and log S(t) over the survivors.",
)

_n, _theta, _end, _kappa = sp.symbols("n theta t_c kappa", positive=True)
_survival = sp.exp(-(_end**2) / (2 * _theta**2))

information = Exercise.expression(
    4 * _n * (1 - _survival) / _theta**2,
    mistakes=[
        Mistake(
            "a sign in the information",
            -4 * _n * (1 - _survival) / _theta**2,
            "The log-likelihood curves downward at its peak, and information is positive.",
        ),
        Mistake(
            "censoring ignored",
            4 * _n / _theta**2,
            "That holds if every fan fails. A very short test must give almost nothing.",
        ),
        Mistake(
            "survivors and failures swapped",
            4 * _n * _survival / _theta**2,
            "Should the information grow or shrink as the test gets longer?",
        ),
        Mistake(
            "the wrong Rayleigh parameterisation",
            4 * _n * (1 - _survival**2) / _theta**2,
            "Look at the exponent of this book's S(t).",
        ),
        Mistake(
            "the information of one fan",
            4 * (1 - _survival) / _theta**2,
            "Independent units add their information.",
        ),
    ],
    hint="You need E[d], and E[Q], which follows from the score having mean zero.",
)

_d, _total = sp.symbols("d Q_kappa", positive=True)

weibull = Exercise.expression(
    (_total / _d) ** (1 / _kappa),
    mistakes=[
        Mistake(
            "the wrong Rayleigh parameterisation",
            (_total / (2 * _d)) ** (1 / _kappa),
            "The 2 belongs to the Rayleigh S(t). The Weibull's has none.",
        ),
        Mistake(
            "survivors counted as failures",
            (_total / _n) ** (1 / _kappa),
            "Only a failure contributes a hazard to the likelihood.",
        ),
        Mistake("the root forgotten", _total / _d, "A scale has the unit of a time."),
        Mistake(
            "the shape left at 2",
            sp.sqrt(_total / _d),
            "Your answer has the unit of a time for one shape only.",
        ),
    ],
    hint="Write the log-likelihood as the failures' log hazards less every unit's H(t).",
)

_LOSS = -np.log(0.9)

demonstration = Exercise.number(
    np.ceil(-np.log(0.05) / (_LOSS * (5 / 3) ** 2)),
    rtol=0,
    mistakes=[
        Mistake(
            "rounded down",
            np.floor(-np.log(0.05) / (_LOSS * (5 / 3) ** 2)),
            "With that many fans the chance of no failure is still just above 5%.",
        ),
        Mistake(
            "the extra running time ignored",
            np.ceil(-np.log(0.05) / _LOSS),
            "The fans run for longer than the life that you want to demonstrate.",
        ),
        Mistake(
            "a constant hazard assumed",
            np.ceil(-np.log(0.05) / (_LOSS * 5 / 3)),
            "A Rayleigh cumulative hazard does not grow in proportion to time.",
        ),
        Mistake(
            "the ratio of times inverted",
            np.ceil(-np.log(0.05) / (_LOSS * (3 / 5) ** 2)),
            "Running for longer should need fewer fans, not more.",
        ),
    ],
    hint="Find the scale at which B10 is 3, then the least whole n with S(5)^n at most 0.05.",
)
