"""Chandra and Khan: one step in stress, under Type-I and Type-II censoring.

Their ``theta`` is the scale at use conditions and their ``beta`` the acceleration.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._checks import one_of, positive_number, whole_number
from .._types import Seed
from ..data._steps import Steps
from ..model._model import Model
from ..plans._censoring import TypeI, TypeII
from ..plans._plan import Plan
from ..studies._result import Study
from ._paper import LEDGER_SEED, Paper, Run
from ._values import (
    Value,
    Values,
    average,
    chance_of_few_late,
    normal_limit,
    of_estimates,
    wald_variances,
)

__all__ = ["credit", "designs", "model", "plan", "printed", "rerun", "symbols", "truth"]

#: The source of the printed values.
credit = (
    "N. Chandra and M. A. Khan, on step-stress partially accelerated life tests for Rayleigh "
    "lifetimes under Type-I and Type-II censoring (our copy has no title page)."
)
#: The paper's model.
model = Model("rayleigh")


_TAU = 2.0


def symbols(params: Mapping[str, Any]) -> dict[str, Any]:
    """The paper's symbols from the model's parameters, for ``Fit.transform`` and ``study``."""
    return {"beta": params["acceleration"], "theta": params["scale"]}


def truth(*, beta: float, theta: float) -> dict[str, float]:
    """The model's parameters from the paper's symbols."""
    return {"scale": positive_number("theta", theta), "acceleration": positive_number("beta", beta)}


def plan(
    *,
    n: int,
    censoring: str,
    tau: float = _TAU,
    end_time: float | None = None,
    r: int | None = None,
) -> Plan:
    """A test of `n` units whose stress is raised at `tau`.

    With `censoring` ``"I"`` it stops at `end_time`, by default 5. With ``"II"`` it stops at the
    `r`-th failure, by default 0.75 n rounded down.
    """
    n, timed = whole_number("n", n), one_of("censoring", censoring, ("I", "II")) == "I"
    if (r if timed else end_time) is not None:
        unused, used = ("r", "end_time") if timed else ("end_time", "r")
        raise ValueError(f"A Type-{censoring} test stops by `{used}`; leave out `{unused}`.")
    if timed:
        return Plan(
            n=n, stress=Steps([tau]), censoring=TypeI(5.0 if end_time is None else end_time)
        )
    return Plan(n=n, stress=Steps([tau]), censoring=TypeII(_failures(n) if r is None else r))


def designs() -> pd.DataFrame:
    """A row for each simulated design: ``censoring``, ``beta``, ``theta`` and ``n``."""
    return _PAPER.designs()


def printed() -> pd.DataFrame:
    """The values of Tables 1 to 6, one a row, as printed in our copy of the paper in `credit`.

    Tables 5 and 6 are headed theta = 1.5 for the second pair of parameters. They are filed
    under 1.8, the value of the text and of Table 4, on which their intervals centre.
    """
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
    >>> from palt_lib.papers import chandra_khan
    >>> rows = chandra_khan.rerun(censoring="I", beta=1.25, n=100, quantity="mse")
    >>> rows[["parameter", "printed", "verdict"]]
      parameter  printed verdict
    0      beta  0.03933  agrees
    1     theta  0.02749  agrees
    """
    return _PAPER.rerun(chosen, replications, rng, workers)


def _failures(n: int) -> int:
    return 3 * n // 4


def _evaluate(run: Run, *, censoring: str, beta: float, theta: float, n: int) -> Values:
    test = plan(n=n, censoring=censoring)
    study = run.study(model, truth(beta=beta, theta=theta), test, symbols)
    values = of_estimates(study, "wald", "mle") | _spread(study, "beta") | _spread(study, "theta")
    values["beta:theta", "wald", "covariance"] = Value(
        study.mean_covariance()["beta"]["theta"],
        study.mean_covariance_errors()["beta"]["theta"],
        values["beta", "mle", "mean"].share,
    )
    if censoring == "II":
        early = -math.expm1(-((_TAU / theta) ** 2) / 2)
        for key, value in values.items():
            if key[0] != "theta":
                order = 1 if key[2] in ("rabias", "covariance") else 2
                hazard = chance_of_few_late(n, _failures(n), early, order)
                values[key] = value._replace(hazard=float(hazard))
    return values


def _spread(study: Study, name: str) -> Values:
    """The printed limits are the mean estimate plus or minus z roots of the mean variance."""
    estimates, variances = study.estimates()[name].to_numpy(), wald_variances(study, name)
    variance = average(variances)
    sd = math.sqrt(variance.ours)
    # The tangent to the root: its mean is sd, and its spread gives the delta method's error.
    roots = (sd + variances / sd) / 2
    measures = {"variance": variance, "sd": average(roots)._replace(median=math.nan)}
    for percent in (95, 99):
        reach = normal_limit(percent / 100) * roots
        for side, limits in (("lower", estimates - reach), ("upper", estimates + reach)):
            measures[f"{side}{percent}"] = average(limits)._replace(median=math.nan)
    return {(name, "wald", quantity): value for quantity, value in measures.items()}


_PAPER = Paper(
    "chandra_khan",
    "Chandra and Khan",
    keys=("censoring", "beta", "theta", "n"),
    evaluate=_evaluate,
    stated_replications=1000,
    replications=10_000,
    assumptions="We round r = 0.75 n down, read a variance as the mean inverse observed "
    "information, and take theta = 1.8 where Tables 5 and 6 are headed 1.5.",
)
