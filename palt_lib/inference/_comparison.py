"""Choosing among models of the same data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._checks import instance_of
from .._display import Displayed, plural
from .._errors import DataError, NoEstimateError
from .._types import Floats
from ..data._life_data import LifeData
from ..model._distributions import DISTRIBUTIONS, Distribution
from ..model._model import FACTOR, Model
from ..model._relations import Relation
from ..model._structure import Structure
from ._fit import Fit, fit
from ._nonparametric import groups, history_name

_SEPARATE = "separate"
_PROBES = np.array([0.005, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.995])
_MOST_LEVELS_PROBED = 200


def compare_distributions(
    data: LifeData,
    distributions: Iterable[str | Distribution] | None = None,
    *,
    life_stress: str | Relation | Mapping[str, str | Relation] = FACTOR,
    shared: Iterable[str] = (),
) -> pd.DataFrame:
    """Fit several life distributions to the same data, and rank them by AIC.

    Parameters
    ----------
    data : LifeData
    distributions : sequence, optional
        Names, or results of ``palt.symbolic.distribution``. By default, the five built in.
    life_stress, shared
        As for `Model`. A shared shape applies to the distributions that have one.

    Returns
    -------
    pandas.DataFrame
        A row for each distribution, best first: `parameters`, `log_likelihood`, `aic`,
        `bic`, and `delta_aic`, the distance from the best. One with no estimate comes last,
        with NaN, and then a column `no_estimate` says why.

    Examples
    --------
    >>> import palt_lib as palt
    >>> motorettes = palt.datasets.load("motorettes")
    >>> table = palt.compare_distributions(motorettes, life_stress="arrhenius-celsius")
    >>> table["aic"].round(1).head(2).to_dict()
    {'weibull': 298.5, 'rayleigh': 300.0}
    """
    instance_of("data", data, LifeData)
    if isinstance(distributions, str | Distribution):
        distributions = [distributions]
    chosen = DISTRIBUTIONS if distributions is None else distributions
    families = [Model(distribution)._family for distribution in chosen]
    if not families:
        raise ValueError("`distributions` is empty. Leave it out to compare those built in.")
    shapes = {"shape"}.union(*(family.shape_names for family in families))
    shared = [shared] if isinstance(shared, str) else list(shared)
    rows = []
    for family in families:
        own = [name for name in shared if name in family.shape_names or name not in shapes]
        rows.append(_criteria(Model(family, life_stress=life_stress, shared=own), data))
    table = pd.DataFrame(rows, pd.Index([family.name for family in families], name="distribution"))
    table.insert(4, "delta_aic", table["aic"] - table["aic"].min())
    if not table["no_estimate"].any():
        del table["no_estimate"]
    return table.sort_values("aic", kind="stable")


def _criteria(model: Model, data: LifeData) -> dict[str, Any]:
    row: dict[str, Any] = {"parameters": Structure(model, data._histories, data.causes).size}
    names = ("log_likelihood", "aic", "bic")
    try:
        fitted = fit(model, data)
    except NoEstimateError as error:
        return row | dict.fromkeys(names, np.nan) | {"no_estimate": str(error)}
    return row | {name: getattr(fitted, name) for name in names} | {"no_estimate": ""}


@dataclass(frozen=True, repr=False, eq=False)
class LikelihoodRatioTest(Displayed):
    """A model tested against a larger one that contains it. Made by `likelihood_ratio_test`.

    Attributes
    ----------
    statistic : float
        Twice the gain in log-likelihood.
    degrees_of_freedom : int
        The number of extra parameters.
    p_value : float
        From the chi-squared distribution, so approximate when failures are few.
    """

    statistic: float
    degrees_of_freedom: int
    p_value: float
    _models: tuple[tuple[str, int, float], ...]

    def summary(self) -> pd.DataFrame:
        """Each `model`, with its number of `parameters` and its `log_likelihood`."""
        columns = ["model", "parameters", "log_likelihood"]
        return pd.DataFrame(self._models, ["restricted", "full"], columns)

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading = (
            f"Likelihood-ratio test: statistic {self.statistic:.4g} on "
            f"{plural(self.degrees_of_freedom, 'degree')} of freedom, p = {self.p_value:.2g}"
        )
        return heading, self.summary(), ["A small p is evidence against the restricted model."]


def likelihood_ratio_test(restricted: Fit, full: Fit | str) -> LikelihoodRatioTest:
    """Test whether a model is enough, against a larger one of which it is a special case.

    ================================== ================================ ====================
    Question                           `restricted`                     `full`
    ================================== ================================ ====================
    Is Rayleigh enough?                ``"rayleigh"``                   ``"weibull"``
    Do the causes share a shape?       ``shared=["shape"]``             nothing shared
    Do they share the acceleration?    ``shared=["acceleration"]``      nothing shared
    Does the relation hold?            such as ``life_stress="power"``  ``"factor"``
    Do the levels share a shape?       ``life_stress="factor"``         ``"separate"``
    ================================== ================================ ====================

    Parameters
    ----------
    restricted : Fit
    full : Fit or "separate"
        ``"separate"`` fits the same distribution to each constant stress level by itself.

    Returns
    -------
    LikelihoodRatioTest

    Raises
    ------
    DataError
        If the fits are of different data, or the full model does not contain the other.

    Examples
    --------
    >>> import palt_lib as palt
    >>> bulbs = palt.datasets.load("light_bulbs")
    >>> rayleigh, weibull = (palt.fit(palt.Model(d), bulbs) for d in ("rayleigh", "weibull"))
    >>> palt.likelihood_ratio_test(rayleigh, weibull).p_value < 0.05
    True
    """
    instance_of("restricted", restricted, Fit)
    if isinstance(full, str) and full == _SEPARATE:
        name, parts = "each level by itself", _fits_by_level(restricted)
    elif isinstance(full, Fit):
        _require_same_data(restricted.data, full.data)
        _require_nested(restricted, full)
        name, parts = repr(full.model), [full]
    else:
        got = repr(full) if isinstance(full, str) else type(full).__name__
        raise TypeError(f"`full` must be a palt.Fit or {_SEPARATE!r}; got {got}.")
    size, value = sum(p._structure.size for p in parts), sum(p.log_likelihood for p in parts)
    smaller = (repr(restricted.model), restricted._structure.size, restricted.log_likelihood)
    extra, gain = size - smaller[1], value - smaller[2]
    if extra < 1:
        raise DataError(
            f"For these data {smaller[0]} and {name} are the same model, with "
            f"{plural(size, 'parameter')}, so there is nothing to test."
        )
    if gain < -1e-6 * (1 + abs(value)):
        raise NoEstimateError(
            f"The full model's log-likelihood, {value:.4f}, is below the restricted one's, "
            f"{smaller[2]:.4f}, so its fit is a local maximum. The data are too few for it."
        )
    statistic = 2 * max(gain, 0.0)
    p_value = float(special.chdtrc(extra, statistic))
    return LikelihoodRatioTest(statistic, extra, p_value, (smaller, (name, size, value)))


def _fits_by_level(common: Fit) -> list[Fit]:
    data, known = common.data, common.data._histories
    if known.starts.shape[1] > 1 or len(known.starts) < 2:
        raise DataError(
            f"{_SEPARATE!r} needs two or more constant stress levels. Give `full` a fit instead."
        )
    family = common.model._family
    model = Model(family, shared=[n for n in common.model.shared if n in family.shape_names])
    fits = []
    for history, rows in groups(data):
        part = LifeData(
            data.time[rows],
            data.failed[rows],
            count=data.count[rows],
            cause=None if data.cause is None else data.cause[rows],
            last_working=None if data.last_working is None else data.last_working[rows],
        )
        try:
            if part.n_failures and part.causes != data.causes:
                raise NoEstimateError("Not every cause has a failure there.")
            fits.append(fit(model, part))
        except NoEstimateError as error:
            raise NoEstimateError(
                f"The units at {history_name(known, history)} have no estimate of their own, so "
                f"leave that level out of both fits. {error}"
            ) from None
    return fits


def _canonical(data: LifeData) -> Floats:
    """The distinct rows with their counts, free of order and grouping."""
    known, kept = data._histories, data.count > 0
    start = data.time if data.last_working is None else np.fmin(data.last_working, data.time)
    levels = known.levels[..., np.argsort(known.names).astype(np.intp)]
    stress = np.hstack([known.starts, levels.reshape(len(levels), -1)])[known.index]
    rows = np.column_stack([data.time, start, data._cause_index, stress])[kept]
    distinct, place = np.unique(rows, axis=0, return_inverse=True)
    return np.column_stack([distinct, np.bincount(place.ravel(), data.count[kept])])


def _require_same_data(first: LifeData, second: LifeData) -> None:
    if first is second:
        return
    if first.causes != second.causes or not np.array_equal(_canonical(first), _canonical(second)):
        raise DataError(
            f"The fits are of different data ({first._headline()}; against "
            f"{second._headline()}). Their times, stresses and causes must all agree: fit both "
            "models to one LifeData."
        )


def _require_nested(restricted: Fit, full: Fit) -> None:
    if _contains(full, restricted):
        return
    if _contains(restricted, full):
        raise DataError(
            f"{full.model!r} is a special case of {restricted.model!r}. Swap the two: the "
            "restricted fit comes first."
        )
    raise DataError(
        f"{restricted.model!r} is not a special case of {full.model!r}, so the test does not "
        "apply. Compare their `aic`, or test each against a model that contains both."
    )


def _contains(outer: Fit, inner: Fit) -> bool:
    """Whether `outer`'s model can match `inner`'s quantiles, for each cause at each level.

    Solving for the match, in place of a list of known pairs, serves users' own distributions
    and relations too.
    """
    from scipy.optimize import least_squares

    test = inner._structure.test
    levels = len(test.starts) * test.starts.shape[1]
    probed = np.linspace(0, levels - 1, min(levels, _MOST_LEVELS_PROBED)).round().astype(np.intp)

    def log_quantiles(structure: Structure, design: Floats, theta: Floats) -> Floats:
        own, slopes = theta[structure.index], structure.slopes
        log_scale = own[:, :1] + own[:, 1 : 1 + slopes] @ design.T
        shapes = list(own.T[1 + slopes :, :, None])
        unit = structure.distribution.log_quantile(np.tile(_PROBES, (len(own), 1)), shapes)
        return (log_scale[:, :, None] + unit[:, None]).ravel()

    wide, narrow = (
        (s, s.coding.covariates(test).reshape(levels, s.slopes)[probed])
        for s in (outer._structure, inner._structure)
    )
    # Away from the estimates, where two parameters could happen to be equal.
    ordinary = inner._centre + 0.1 * np.sin(1 + np.arange(inner._structure.size))
    with np.errstate(all="ignore"):
        target = log_quantiles(*narrow, ordinary)

        def miss(move: Floats) -> Floats:
            return np.nan_to_num(log_quantiles(*wide, outer._centre + move) - target, nan=1e3)

        found = least_squares(miss, 0 * outer._centre, xtol=1e-13, ftol=1e-10, gtol=1e-13)
    # A match only as a shape runs off to 0 or infinity is on the edge, where chi-squared fails.
    inside = (np.abs(outer._centre + found.x)[outer._structure.is_shape] < 10).all()
    return bool(inside and np.abs(found.fun).max() < 1e-6)
