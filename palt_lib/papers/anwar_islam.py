"""Anwar and Islam: two groups at constant stress, stopped together at the r-th failure.

Their ``theta`` is the scale at use conditions and their ``beta`` the acceleration.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._checks import positive_number, whole_number
from .._types import Seed
from ..model._model import Model
from ..plans._censoring import TypeII
from ..plans._plan import Plan
from ._paper import LEDGER_SEED, Paper, Run
from ._values import Values, average, of_estimates, of_intervals, wald_variances

__all__ = ["credit", "designs", "model", "plan", "printed", "rerun", "symbols", "truth"]

#: The source of the printed values.
credit = (
    'S. Anwar and A. Ul Islam, "Estimation of Constant-Stress Partially Accelerated Life Test'
    ' Plans for Rayleigh Distribution using Type-II Censoring", International Journal of '
    "Engineering Sciences & Research Technology (ISSN 2277-9655)."
)
#: The paper's model.
model = Model("rayleigh")


def symbols(params: Mapping[str, Any]) -> dict[str, Any]:
    """The paper's symbols from the model's parameters, for ``Fit.transform`` and ``study``."""
    return {"theta": params["scale"], "beta": params["acceleration"]}


def truth(*, theta: float, beta: float) -> dict[str, float]:
    """The model's parameters from the paper's symbols."""
    return {"scale": positive_number("theta", theta), "acceleration": positive_number("beta", beta)}


def plan(*, n: int, accelerated: int | None = None, r: int | None = None) -> Plan:
    """A test of `n` units, stopped at the `r`-th failure of both groups together.

    By default 40% of the units are `accelerated`, and 80% fail. Stress 1 stands for use
    conditions and stress 2 for the raised ones.
    """
    n = whole_number("n", n, least=2)
    raised = round(0.4 * n) if accelerated is None else whole_number("accelerated", accelerated)
    if raised >= n:
        raise ValueError(
            f"`accelerated` must be below n = {n}, to leave a use group; got {raised}."
        )
    stop = TypeII(round(0.8 * n) if r is None else r)
    return Plan(n=[n - raised, raised], stress=[1, 2], censoring=stop)


def designs() -> pd.DataFrame:
    """A row for each simulated design: ``theta``, ``beta`` and ``n``."""
    return _PAPER.designs()


def printed() -> pd.DataFrame:
    """The values of Tables 1 and 2, one a row, as printed in our copy of the paper in `credit`."""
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
    >>> from palt_lib.papers import anwar_islam
    >>> rows = anwar_islam.rerun(theta=4, n=100, quantity="coverage")
    >>> rows[["parameter", "printed", "verdict"]]
      parameter  printed verdict
    0     theta  0.94607  agrees
    1      beta  0.93546  agrees
    """
    return _PAPER.rerun(chosen, replications, rng, workers)


def _evaluate(run: Run, *, theta: float, beta: float, n: int) -> Values:
    study = run.study(model, truth(theta=theta, beta=beta), plan(n=n), symbols)
    values = of_estimates(study, "wald", "mle") | of_intervals(study, "wald", "wald")
    for name in ("theta", "beta"):
        values[name, "wald", "variance"] = average(wald_variances(study, name))
    return values


_PAPER = Paper(
    "anwar_islam",
    "Anwar and Islam",
    keys=("theta", "beta", "n"),
    evaluate=_evaluate,
    stated_replications=500,
    replications=10_000,
    assumptions="We read the variances and the limits as means over the samples, the variances "
    "from the observed information.",
)
