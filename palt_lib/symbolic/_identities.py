"""The score has mean zero, and its variance is the information: true of every likelihood."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from scipy.special import expit

from .._display import Displayed
from .._types import Floats
from ._abbreviation import spell_out
from ._derivatives import require_symbols
from ._design import Design
from ._evaluate import Evaluator, Values
from ._sums import terms_of

_TOLERANCE = 1e-6
# The trapezoidal rule in log-time suits any time unit, and a density that is infinite at 0.
_STEP = 0.02
_LOG_TIMES = np.arange(-120, 80, _STEP)


@dataclass(frozen=True, repr=False, eq=False)
class Identities(Displayed):
    """Expectations for one unit. It is true if the identities hold.

    Attributes
    ----------
    holds : bool
    probability : float
        The total probability of the outcomes, which should be 1.
    score_mean : pandas.Series
    score_variance, information : pandas.DataFrame
        The mean of U U', and of J. Both are the expected information of one unit.
    """

    holds: bool
    probability: float
    score_mean: pd.Series
    score_variance: pd.DataFrame
    information: pd.DataFrame

    def __bool__(self) -> bool:
        return self.holds

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        names = list(self.score_mean.index)
        variance, information = self.score_variance.to_numpy(), self.information.to_numpy()
        rows = {"total probability": (self.probability, 1.0)}
        for name, mean in self.score_mean.items():
            rows[f"E U[{name}] = 0"] = (round(mean, 10) + 0.0, 0.0)
        for j, k in zip(*np.triu_indices(len(names)), strict=True):
            label = f"E U[{names[j]}] U[{names[k]}] = E J[{names[j]}, {names[k]}]"
            noise = 1e-12 * np.sqrt(variance[j, j] * variance[k, k])
            left, right = (
                x[j, k] if abs(x[j, k]) > noise else 0.0 for x in (variance, information)
            )
            rows[label] = (left, right)
        table = pd.DataFrame(rows, index=["left side", "right side"]).T
        return f"The identities {'hold' if self.holds else 'fail'}", table, []


def check_identities(
    outcomes: Sequence[Any],
    parameters: Sequence[sp.Symbol],
    values: Values,
    *,
    strict: bool = True,
) -> Identities:
    """Check by quadrature that the score has mean zero and that its variance is the information.

    Parameters
    ----------
    outcomes : sequence
        Everything that can happen to one unit, by what it adds to the log-likelihood, constants
        included: ``(log_density, (t, start, stop))`` for a failure in a range of time, and a
        bare ``log_probability`` for survival.
    parameters : sequence of sympy.Symbol
    values : mapping
        A number for every other symbol.
    strict : bool, default True
        Raise AssertionError if an identity fails by more than one part in a million.

    Returns
    -------
    Identities

    Examples
    --------
    >>> import sympy as sp
    >>> from palt_lib import symbolic
    >>> t, theta = sp.symbols("t theta", positive=True)
    >>> outcomes = [(-sp.log(theta) - t / theta, (t, 0, 3)), -3 / theta]
    >>> symbolic.check_identities(outcomes, [theta], {theta: 2}).holds
    True
    """
    terms = [outcome[0] if isinstance(outcome, tuple) else outcome for outcome in outcomes]
    require_symbols(sp.Tuple(*terms), parameters)
    return _verdict([outcomes], parameters, values, strict)


def design_identities(
    design: Design, expression: sp.Expr, parameters: Sequence[sp.Symbol], values: Values
) -> Identities:
    """Read each outcome's term off the finished log-likelihood, so that it is what gets checked."""
    if isinstance(design.end, str) or design.inspected:
        raise ValueError(
            "Expectations need a test with a fixed end and exact failure times. Build the "
            "log-likelihood with end= a symbol, or list the outcomes for check_identities()."
        )
    time = sp.Dummy("time", positive=True)
    counts = [design.failures(k, cause) for k in design.steps for cause in design.causes]
    nobody = dict.fromkeys([*counts, *map(design.units, design.steps)], sp.S.Zero)

    def one_unit(*ones: sp.Expr) -> sp.Expr:
        alone = spell_out(expression).xreplace(nobody | dict.fromkeys(ones, sp.S.One))
        alone = alone.replace(sp.Sum, lambda term, limit: term * (limit[2] - limit[1] + 1))
        return sp.Add(*terms_of(alone.xreplace(dict.fromkeys(alone.atoms(sp.Indexed), time))))

    end = sp.oo if design.end is None else design.end
    edges = [sp.S.Zero, *design.change_times, end]
    at = Evaluator(values)
    if not (np.diff([at(edge) for edge in edges]) > 0).all():
        raise ValueError(f"The times {edges} must rise, but their values do not. Check `values`.")
    groups = []
    for steps in [design.steps] if design.change_times else [[k] for k in design.steps]:
        unit = design.units(steps[0])
        outcomes: list[Any] = [
            (one_unit(unit, design.failures(k, cause)), (time, edges[place], edges[place + 1]))
            for place, k in enumerate(steps)
            for cause in design.causes
        ]
        groups.append(outcomes if design.end is None else [*outcomes, one_unit(unit)])
    return _verdict(groups, parameters, values, strict=True)


def _verdict(
    groups: Sequence[Sequence[Any]], parameters: Sequence[sp.Symbol], values: Values, strict: bool
) -> Identities:
    moments = [_moments(outcome, parameters, values) for group in groups for outcome in group]
    mass, mean, variance, information = (
        np.sum(part, axis=0) for part in zip(*moments, strict=True)
    )
    spread = np.sqrt(np.diag(variance))
    holds = bool(
        abs(mass / len(groups) - 1) <= _TOLERANCE
        and (np.abs(mean) <= _TOLERANCE * spread).all()
        and (np.abs(variance - information) <= _TOLERANCE * np.outer(spread, spread)).all()
    )
    names = [str(parameter) for parameter in parameters]
    result = Identities(
        holds,
        float(mass / len(groups)),
        pd.Series(mean, names),
        pd.DataFrame(variance, names, names),
        pd.DataFrame(information, names, names),
    )
    if strict and not holds:
        raise AssertionError(f"{result}\nA term is wrong, or an outcome is missing.")
    return result


def _moments(
    outcome: Any, parameters: Sequence[sp.Symbol], values: Values
) -> tuple[float, Floats, Floats, Floats]:
    """An outcome's share of the expectations of 1, U, U U' and J."""
    term, weight, at = outcome, np.ones(1), Evaluator(values)
    if isinstance(outcome, tuple):
        term, (time, start, stop) = outcome
        times, weight = _nodes(float(at(start)), float(at(stop)))
        at = Evaluator({**values, time: times})
    slopes = [term.diff(p) for p in parameters]
    with np.errstate(all="ignore"):
        weight = weight * np.exp(at(term))
        ones = np.ones_like(weight)
        score = np.array([at(slope) * ones for slope in slopes])
        bends = np.array([[at(slope.diff(p)) * ones for p in parameters] for slope in slopes])
    # Far out in the tails a formula overflows. Any mass lost with it shows in the total.
    kept = np.isfinite(weight) & (weight > 1e-100) & np.isfinite(bends).all(axis=(0, 1))
    weight, score, bends = weight[kept], score[:, kept], bends[:, :, kept]
    return float(weight.sum()), score @ weight, (score * weight) @ score.T, -bends @ weight


def _nodes(start: float, stop: float) -> tuple[Floats, Floats]:
    if np.isinf(stop):
        return start + np.exp(_LOG_TIMES), _STEP * np.exp(_LOG_TIMES)
    share = (stop - start) * expit(_LOG_TIMES)
    return start + share, _STEP * share * expit(-_LOG_TIMES)
