"""Al-Haj Ebrahim and Al-Masri: one step in stress, a log-linear relation, complete data.

Their theta is twice the squared scale, and log theta = ``beta0`` + ``beta1`` x at the stress x.
Their times, and their change time ``tau1``, are the squares of ours.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._checks import positive_number
from .._types import Seed
from ..data._steps import Steps
from ..model._model import Model
from ..plans._plan import Plan
from ._paper import LEDGER_SEED, Paper, Run
from ._values import Values, of_estimates, of_intervals

__all__ = [
    "credit",
    "designs",
    "model",
    "plan",
    "printed",
    "rerun",
    "symbols",
    "tau1_rule",
    "truth",
]

#: The source of the printed values.
credit = (
    'M. Al-Haj Ebrahim and A.-Q. Al-Masri (2009), "Estimating the Parameters of Rayleigh '
    'Cumulative Exposure Model in Simple Step-Stress Testing", Journal of Modern Applied '
    "Statistical Methods 8(2), article 12, doi:10.22237/jmasm/1257034260."
)
#: The paper's model.
model = Model("rayleigh", life_stress="loglinear")


def symbols(params: Mapping[str, Any]) -> dict[str, Any]:
    """The paper's symbols from the model's parameters, for ``Fit.transform`` and ``study``."""
    return {"beta0": 2 * params["intercept"] + math.log(2), "beta1": 2 * params["slope"]}


def truth(*, beta0: float = 4.0, beta1: float = 6.0) -> dict[str, float]:
    """The model's parameters from the paper's symbols; by default, those of its study."""
    return {"intercept": (beta0 - math.log(2)) / 2, "slope": beta1 / 2}


def tau1_rule(*, x1: float, x2: float, beta0: float = 4.0, beta1: float = 6.0) -> float:
    """The squared change time that the paper's example and tables appear to use.

    It is theta_1 log((1 + 2 xi) / xi) with xi = x1 / (x2 - x1), which would be the best
    change time for exponential lives used at x = 0. The paper does not state it.

    Examples
    --------
    >>> from palt_lib.papers import ebrahim_al_masri
    >>> round(ebrahim_al_masri.tau1_rule(x1=0.2, x2=1, beta0=2, beta1=4), 5)
    29.46485
    """
    if not positive_number("x1", x1) < positive_number("x2", x2):
        raise ValueError(f"The rule needs x1 below x2; got x1 = {x1:g} and x2 = {x2:g}.")
    xi = x1 / (x2 - x1)
    return math.exp(beta0 + beta1 * x1) * math.log((1 + 2 * xi) / xi)


def plan(*, n: int, x1: float, x2: float, tau1: float | None = None) -> Plan:
    """A test of `n` units, run until all fail, whose stress moves from `x1` to `x2`.

    `tau1` is the square of the change time. By default it is `tau1_rule` at the parameters of
    the paper's study.
    """
    squared = tau1_rule(x1=x1, x2=x2) if tau1 is None else positive_number("tau1", tau1)
    return Plan(n=n, stress=Steps([math.sqrt(squared)], [x1, x2]))


def designs() -> pd.DataFrame:
    """A row for each simulated design: ``n``, ``x1`` and ``x2``, all at (4, 6)."""
    return _PAPER.designs()


def printed() -> pd.DataFrame:
    """The values of Tables 2 to 9, one a row, as printed in our copy of the paper in `credit`."""
    return _PAPER.printed()


def rerun(
    *,
    replications: int | None = None,
    rng: Seed = LEDGER_SEED,
    workers: int | None = None,
    **chosen: Any,
) -> pd.DataFrame:
    """Run part of the paper's study, and set our values beside the printed ones.

    Parameters
    ----------
    replications : int, optional
        By default 10,000, as in the ledger.
    rng : int or numpy.random.Generator
        By default the ledger's seed.
    workers : int, optional
        As in ``palt.study``.
    **chosen
        A value, or a list of values, for any column that labels the rows of `printed`.

    Returns
    -------
    pandas.DataFrame
        The chosen rows, with the columns of ``palt.papers.ledger``.

    Examples
    --------
    >>> from palt_lib.papers import ebrahim_al_masri
    >>> rows = ebrahim_al_masri.rerun(n=100, x1=0.3, x2=1.0, quantity="mse")
    >>> rows[["parameter", "printed", "verdict"]]
      parameter  printed verdict
    0     beta0   0.0621  agrees
    1     beta1   0.3420  agrees
    """
    return _PAPER.rerun(chosen, replications, rng, workers)


def _evaluate(run: Run, *, n: int, x1: float, x2: float) -> Values:
    study = run.study(model, truth(), plan(n=n, x1=x1, x2=x2), symbols)
    return of_estimates(study, "wald", "mle") | of_intervals(study, "wald", "wald")


_PAPER = Paper(
    "ebrahim_al_masri",
    "Al-Haj Ebrahim and Al-Masri",
    keys=("n", "x1", "x2"),
    evaluate=_evaluate,
    stated_replications=2000,
    replications=10_000,
    assumptions="The tables state no change time: we use the rule that reproduces the "
    "paper's worked example.",
)
