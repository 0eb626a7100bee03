"""Almarashi and others: one step in stress, two causes, one acceleration, Type-II censoring.

Their ``beta1`` and ``beta2`` are 1 / (2 scale ** 2) of each cause. Their lambda, here ``lam``,
is the acceleration that the causes share.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._checks import positive_number
from .._types import Seed
from ..data._steps import Steps
from ..model._model import Model
from ..plans._censoring import TypeII
from ..plans._plan import Plan
from ._paper import LEDGER_SEED, UNSTATED_COUNT, Paper, Run
from ._values import Values, chance_of_few_late, of_estimates, of_intervals

__all__ = ["credit", "designs", "model", "plan", "printed", "rerun", "symbols", "truth"]

#: The source of the printed values.
credit = (
    'A. M. Almarashi, A. Ali, G. Abd-Elmougod and S. Abdel-Khalek (2019), "Statistical '
    "analysis of Rayleigh competing risks models based on partially step stress type-II "
    'censoring samples", Journal of Nonlinear Science and Applications 12, 230-238.'
)
#: The paper's model.
model = Model("rayleigh", shared=["acceleration"])


_RESAMPLED = ("bootstrap-mean", "percentile", "bootstrap-t")
# The power of the estimated lambda that each quantity averages.
_ORDERS = {"mean": 1, "width": 1, "mse": 2}


def symbols(params: Mapping[str, Any]) -> dict[str, Any]:
    """The paper's symbols from the model's parameters, for ``Fit.transform`` and ``study``."""
    return {
        "beta1": 0.5 / params["scale[1]"] ** 2,
        "beta2": 0.5 / params["scale[2]"] ** 2,
        "lam": params["acceleration"],
    }


def truth(*, beta1: float, beta2: float, lam: float) -> dict[str, float]:
    """The model's parameters from the paper's symbols."""
    return {
        "scale[1]": (2 * positive_number("beta1", beta1)) ** -0.5,
        "scale[2]": (2 * positive_number("beta2", beta2)) ** -0.5,
        "acceleration": positive_number("lam", lam),
    }


def plan(*, n: int, m: int, tau: float) -> Plan:
    """A test of `n` units whose stress is raised at `tau`, stopped at the `m`-th failure."""
    return Plan(n=n, stress=Steps([tau]), censoring=TypeII(m))


def designs() -> pd.DataFrame:
    """A row for each simulated design: ``beta1``, ``beta2``, ``lam``, ``tau``, ``n`` and ``m``."""
    return _PAPER.designs()


def printed() -> pd.DataFrame:
    """The values of Tables 1 to 4, one a row, as printed in our copy of the paper in `credit`.

    Table 4's caption repeats the first set of parameters. It is filed under the second, to
    which its change times belong.
    """
    return _PAPER.printed()


def rerun(
    *,
    replications: int | None = None,
    resamples: int = UNSTATED_COUNT,
    rng: Seed = LEDGER_SEED,
    workers: int | None = None,
    **chosen: Any,
) -> pd.DataFrame:
    """Run part of the paper's study, and set our values beside the printed ones.

    Parameters
    ----------
    replications : int, optional
        By default 1,000, as in the ledger.
    resamples : int
        For each sample, if a bootstrap ``method`` is chosen. They take nearly all the time.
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
    >>> from palt_lib.papers import almarashi
    >>> rows = almarashi.rerun(beta1=0.1, tau=1, n=75, method="mle", quantity="mse")
    >>> rows[["parameter", "printed", "verdict"]]
      parameter  printed  verdict
    0     beta1   0.0519  differs
    1     beta2   0.0742  differs
    2       lam   0.3860  differs
    """
    return _PAPER.rerun(chosen, replications, rng, workers, resamples=resamples)


def _evaluate(
    run: Run,
    *,
    beta1: float,
    beta2: float,
    lam: float,
    tau: float,
    n: int,
    m: int,
    resamples: int = UNSTATED_COUNT,
) -> Values:
    design = (model, truth(beta1=beta1, beta2=beta2, lam=lam), plan(n=n, m=m, tau=tau), symbols)
    study = run.study(*design)
    values = of_estimates(study, "wald", "mle") | of_intervals(study, "wald", "wald")
    if any(method in run.methods for method in _RESAMPLED):
        resampled = run.study(*design, methods=_RESAMPLED, resamples=resamples)
        values |= of_estimates(resampled, "bootstrap-mean", "bootstrap-mean")
        for method in ("percentile", "bootstrap-t"):
            values |= of_intervals(resampled, method, method)

    def few_late(total_beta: Any, most: int) -> float:
        return float(chance_of_few_late(n, m, -np.expm1(-total_beta * tau**2), most).sum())

    fitted = study.estimates().dropna().eval("beta1 + beta2")
    for (name, method, quantity), value in values.items():
        if name == "lam" and quantity in _ORDERS:
            hazard = few_late(beta1 + beta2, _ORDERS[quantity])
            if method == "bootstrap-mean":
                # One resample is enough to carry off a mean, though not a quantile.
                in_resample = few_late(np.asarray(fitted), _ORDERS[quantity]) / run.replications
                hazard += UNSTATED_COUNT * in_resample
            values[name, method, quantity] = value._replace(hazard=hazard)
    return values


_PAPER = Paper(
    "almarashi",
    "Almarashi and others",
    keys=("beta1", "beta2", "lam", "tau", "n", "m"),
    evaluate=_evaluate,
    stated_replications=None,
    replications=UNSTATED_COUNT,
    assumptions="The paper gives no counts: we use 1,000 replications and 1,000 resamples. We "
    "maximise the full likelihood, count a test that ends before tau as having no estimate, "
    "and subtract the pivot's quantiles in bootstrap-t, as is usual.",
)
