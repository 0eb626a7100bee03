"""A life distribution from one formula."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from .._types import Floats
from ..model._distributions import Distribution, Terms
from . import _log_domain, _survival_rules
from ._abbreviation import spell_out
from ._primitives import NUMERICAL
from ._row_derivatives import row_derivatives

_U = _log_domain.LOG_TIME
_FAILURES, _COUNT = sp.Dummy("failures"), sp.Dummy("count")
_MOST_STEPS = 200
_TRIALS = np.linspace(-4, 4, 81)  # log shapes at which the solver may start
_SPAN = np.array([0.1, 0.5])


def distribution(survival: sp.Expr, t: sp.Symbol, *, name: str = "custom") -> Distribution:
    """Turn a survival function into a distribution that `palt_lib.Model` accepts.

    The formula is rewritten in logarithms, so that it stays accurate in both tails, and then
    differentiated and compiled. Where `t` can be isolated, lives are drawn by the inverse
    formula; otherwise by Newton's method. The result's ``inversion`` says which. Where S(0) = 1
    only because terms cancel, as in (1 + t) exp(-t), chances below about 1e-15 are lost.

    Parameters
    ----------
    survival : sympy.Expr
        S(t) at unit scale: the model supplies the scale. Every other symbol is a positive
        shape parameter, and keeps its name.
    t : sympy.Symbol
    name : str, optional
        How tables and messages call it.

    Returns
    -------
    Distribution

    Raises
    ------
    ValueError
        If the formula does not fall smoothly from 1 to 0 for trial values of the shapes on both
        sides of 1, or if one of its symbols is a scale. The message gives the reason.

    Examples
    --------
    >>> import sympy as sp
    >>> import palt_lib as palt
    >>> t, c, k = sp.symbols("t c k", positive=True)
    >>> burr = palt.symbolic.distribution((1 + t**c) ** -k, t, name="Burr XII")
    >>> burr.shape_names, burr.inversion
    (('c', 'k'), 'symbolic')
    >>> palt.Model(burr)
    Model('Burr XII')
    """
    _survival_rules.check_form(survival, t)
    if not isinstance(name, str) or not name:
        raise TypeError(f"`name` must be a word or two; got {name!r}.")
    return _build(spell_out(survival), t, name)


@lru_cache(maxsize=32)
def _build(survival: sp.Expr, t: sp.Symbol, name: str) -> FormulaDistribution:
    with np.errstate(all="ignore"):
        family = FormulaDistribution(survival, t, name)
        _survival_rules.check_identified(family)
    return family


class FormulaDistribution(Distribution):
    """Compiled from a survival function. It is pickled as that formula, and compiled again."""

    def __init__(self, survival: sp.Expr, t: sp.Symbol, name: str) -> None:
        self.name, self.survival, self.t = name, survival, t
        symbols = sorted(survival.free_symbols - {t}, key=str)
        self.shape_names = tuple(map(str, symbols))
        self._shapes = [sp.Dummy(positive=True) for _ in symbols]
        time = sp.Dummy(positive=True)
        formula = survival.xreplace(dict(zip([t, *symbols], [time, *self._shapes], strict=True)))
        log_survival = _log_domain.log_survival(formula, time)
        self._log_survival = self._compile([_U], log_survival)
        _survival_rules.check_values(survival, t, symbols, self._log_survival)

        log_hazard = _log_domain.log_of(sp.factor_terms(-log_survival.diff(_U))) - _U
        row = _FAILURES * log_hazard + _COUNT * log_survival
        self._value = self._compile([_U, _FAILURES, _COUNT], row)
        self._terms = self._compile([_U, _FAILURES, _COUNT], row_derivatives(row, _U, self._shapes))

        # Both inversions work on log H, which is nearly a straight line in u.
        log_cumulative = _log_domain.log_of(-log_survival)
        self._log_hazards = self._compile([_U], [log_cumulative, log_hazard])
        self._inverse = self._symbolic_inverse(log_cumulative)
        self.inversion = "numerical" if self._inverse is None else "symbolic"

    def _compile(self, arguments: list[sp.Symbol], result: Any) -> Callable[..., Any]:
        try:
            compiled = sp.lambdify(
                [*arguments, *self._shapes], result, [NUMERICAL, "scipy", "numpy"], cse=True
            )
            compiled(*[np.ones(2)] * (len(arguments) + len(self._shapes)))
        except (NameError, NotImplementedError, TypeError) as error:
            raise ValueError(
                f"{self.survival} or one of its derivatives holds a function that SciPy cannot "
                f"evaluate ({str(error).splitlines()[0]}). Write it with other functions."
            ) from error
        return compiled

    def _symbolic_inverse(self, log_cumulative: sp.Expr) -> Callable[..., Any] | None:
        target = sp.Dummy(real=True)
        inverse = _log_domain.invert(log_cumulative, _U, target)
        return None if inverse is None else self._compile([target], inverse)

    def value(self, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(self._value(u, failures, count, *map(np.exp, log_shapes)))

    def terms(self, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any) -> Terms:
        with np.errstate(all="ignore"):
            parts = self._terms(u, failures, count, *map(np.exp, log_shapes))
        shape = np.shape(parts[0])
        full = (part if np.shape(part) == shape else np.broadcast_to(part, shape) for part in parts)
        sizes = range(len(log_shapes))
        return Terms(
            value=next(full),
            du=next(full),
            duu=next(full),
            ds=[next(full) for _ in sizes],
            dus=[next(full) for _ in sizes],
            dss=[[next(full) for _ in range(a + 1)] for a in sizes],
        )

    def log_survival(self, u: Floats, log_shapes: Sequence[Floats]) -> Floats:
        with np.errstate(all="ignore"):
            value = self._log_survival(u, *map(np.exp, log_shapes))
        return np.where(np.isfinite(u), value, np.minimum(-u, 0.0))

    def log_quantile(self, p: Floats, log_shapes: Sequence[Floats]) -> Floats:
        with np.errstate(all="ignore"):
            target = np.log(-np.log1p(-np.asarray(p, dtype=float)))
            inside = np.isfinite(target)
            solve = self._inverse or self._newton
            u = solve(np.where(inside, target, 0.0), *map(np.exp, log_shapes))
        return np.where(inside, u, target)

    def initial_log_shapes(self, weibull_shape: Floats, p: Floats) -> list[Floats]:
        """Move the one shape that most governs the spread, until that matches the Weibull's."""
        if not self.shape_names:
            return []
        chosen, log_spans = self._spread
        wanted = np.log(np.ptp(np.log(-np.log1p(-_SPAN))) / weibull_shape)
        # The penalty keeps a start off the plateau where a family nears its limiting form.
        misfit = (log_spans - wanted[..., None]) ** 2 + 0.01 * _TRIALS**2
        best = _TRIALS[np.argmin(np.nan_to_num(misfit, nan=np.inf), axis=-1)]
        return [best * (k == chosen) for k in range(len(self.shape_names))]

    @cached_property
    def _spread(self) -> tuple[int, Floats]:
        """That shape's position, and the log distance between two log quantiles as it varies."""
        tables = [
            np.log(np.ptp(self.log_quantile(_SPAN[:, None], list(np.outer(one, _TRIALS))), axis=0))
            for one in np.eye(len(self.shape_names))
        ]
        near_one = np.abs(_TRIALS) <= 1
        chosen = int(np.argmax([np.ptp(table[near_one]) for table in tables]))
        return chosen, tables[chosen]

    def _newton(self, target: Floats, *shapes: Floats) -> Floats:
        """Solve log H(u) = target, halving the bracket whenever a step would leave it."""
        target, *spread = np.broadcast_arrays(target, *shapes)
        result = np.full(target.size, np.nan)
        place, goal, own = np.arange(target.size), target.ravel(), [k.ravel() for k in spread]
        u, low, high = np.zeros(goal.size), np.full(goal.size, -np.inf), np.full(goal.size, np.inf)
        last_move = high.copy()
        for _ in range(_MOST_STEPS):
            log_cumulative, log_hazard = self._log_hazards(u, *own)
            excess = log_cumulative - goal
            # A formula can break down only far out in a tail.
            above = np.where(np.isnan(excess), u > 0, excess > 0)
            low, high = np.where(above, low, u), np.where(above, u, high)
            reach = 1 + np.abs(u)
            move = np.clip(-excess * np.exp(log_cumulative - log_hazard - u), -2 * reach, 2 * reach)
            bracketed = np.isfinite(high - low)
            sound = (low <= u + move) & (u + move <= high)
            sound &= ~bracketed | (np.abs(move) <= last_move / 2)
            fallback = np.where(bracketed, (low + high) / 2 - u, np.where(above, -reach, reach))
            move = np.where(sound, move, fallback)
            u, last_move = u + move, np.abs(move)
            done = last_move <= np.where(sound, 1e-9, 1e-14) * reach
            result[place] = u
            if done.all():
                break
            place, goal, u, low, high, last_move, *own = (
                part[~done] for part in (place, goal, u, low, high, last_move, *own)
            )
        return result.reshape(target.shape)

    def __reduce__(self) -> tuple[Any, ...]:
        return _build, self._identity

    @property
    def _identity(self) -> tuple[sp.Expr, sp.Symbol, str]:
        return self.survival, self.t, self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FormulaDistribution) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        return f"<distribution {self.name}: S({self.t}) = {self.survival}>"

    def _repr_latex_(self) -> str:
        return f"$$S({sp.latex(self.t)}) = {sp.latex(self.survival)}$$"
