"""El-Shahat and others: one step in stress, two causes, Type-I censoring, Bayes estimates.

Their ``theta21`` is the scale in step 2 of cause 1, and so on.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._checks import positive_number, whole_number
from .._types import Seed
from ..data._steps import Steps
from ..inference.bayes import GammaPrior, Linex, ReciprocalPrior, SquaredError
from ..model._model import Model
from ..plans._censoring import TypeI
from ..plans._plan import Plan
from ..studies._bayes_method import Bayes
from ._paper import LEDGER_SEED, Paper, Run
from ._values import Values, of_estimates, of_intervals

__all__ = ["credit", "designs", "model", "plan", "printed", "rerun", "symbols", "truth"]

#: The source of the printed values.
credit = (
    'M. A. T. El-Shahat, W. S. Abu El Azm and Y. S. Abd El-Aziz, "Inference on the '
    "Accelerated Competing Failure Model from the Rayleigh Distribution under Type-I Censored"
    ' Data".'
)
#: The paper's model.
model = Model("rayleigh")


_DRAWS, _LEAST_BURN_IN = 10_000, 500
_PRIORS = {"noninformative": ReciprocalPrior(), "informative": GammaPrior(2.5, 5.5)}
_LOSSES = {"squared": SquaredError(), "linex+0.5": Linex(0.5), "linex-0.5": Linex(-0.5)}


def symbols(params: Mapping[str, Any]) -> dict[str, Any]:
    """The paper's symbols from the model's parameters, for ``Fit.transform`` and ``study``."""
    return {
        "theta11": params["scale[1]"],
        "theta12": params["scale[2]"],
        "theta21": params["scale[1]"] / params["acceleration[1]"],
        "theta22": params["scale[2]"] / params["acceleration[2]"],
    }


def truth(
    *, theta11: float = 0.50, theta12: float = 0.51, theta21: float = 0.52, theta22: float = 0.53
) -> dict[str, float]:
    """The model's parameters from the paper's symbols; by default, those of its study."""
    return {
        "scale[1]": positive_number("theta11", theta11),
        "acceleration[1]": theta11 / positive_number("theta21", theta21),
        "scale[2]": positive_number("theta12", theta12),
        "acceleration[2]": theta12 / positive_number("theta22", theta22),
    }


def plan(*, n: int, end_time: float, tau: float = 0.8) -> Plan:
    """A test of `n` units whose stress is changed at `tau`, stopped at `end_time`."""
    return Plan(n=n, stress=Steps([tau]), censoring=TypeI(end_time))


def designs() -> pd.DataFrame:
    """A row for each simulated design: ``end_time`` and ``n``, all at the defaults of `truth`."""
    return _PAPER.designs()


def printed() -> pd.DataFrame:
    """The values of Tables 3 to 8, one a row, as printed in our copy of the paper in `credit`."""
    return _PAPER.printed()


def rerun(
    *,
    replications: int | None = None,
    draws: int = _DRAWS,
    rng: Seed = LEDGER_SEED,
    workers: int | None = None,
    **chosen: Any,
) -> pd.DataFrame:
    """Run part of the paper's study, and set our values beside the printed ones.

    Parameters
    ----------
    replications : int, optional
        By default 1,000, as in the ledger.
    draws : int
        Kept from each sample's chain, if a Bayes ``method`` is chosen. They take nearly all
        the time. The burn-in is a fifth as long, and at least 500.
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
    >>> from palt_lib.papers import el_shahat
    >>> rows = el_shahat.rerun(end_time=1.5, n=120, method="mle", quantity="mse")
    >>> rows[["parameter", "printed", "verdict"]]
      parameter  printed  verdict
    0   theta11  0.01789  differs
    ...
    """
    return _PAPER.rerun(chosen, replications, rng, workers, draws=draws)


def _evaluate(run: Run, *, end_time: float, n: int, draws: int = _DRAWS) -> Values:
    design = (model, truth(), plan(n=n, end_time=end_time), symbols)
    study = run.study(*design)
    values = of_estimates(study, "wald", "mle") | of_intervals(study, "wald", "wald", floor=0)
    for name, prior in _PRIORS.items():
        if any(method.startswith(name) for method in run.methods):
            bayes = Bayes(
                prior=prior,
                losses=list(_LOSSES.values()),
                chains=1,
                draws=draws,
                burn_in=max(whole_number("draws", draws) // 5, _LEAST_BURN_IN),
            )
            study = run.study(*design, methods=bayes)
            for loss, method in zip(_LOSSES, study.methods, strict=True):
                values |= of_estimates(study, method, f"{name} {loss}")
            values |= of_intervals(study, study.methods[0], f"{name} hpd")
    return values


_PAPER = Paper(
    "el_shahat",
    "El-Shahat and others",
    keys=("end_time", "n"),
    evaluate=_evaluate,
    stated_replications=1000,
    replications=1000,
    assumptions="Each chain keeps 10,000 draws after a burn-in of 2,000. The informative prior's "
    "family is not named: we use a gamma with shape 2.5 and rate 5.5.",
)
