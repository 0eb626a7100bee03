"""The log-likelihood of a design, built from a survival function."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from . import _derivatives
from ._data_values import data_values
from ._design import Design
from ._engine_check import EngineCheck, Evaluation, against_engine, evaluate_all
from ._evaluate import Values
from ._identities import Identities, design_identities
from ._show import Formulas, show
from ._sums import tidy

if TYPE_CHECKING:
    from ..data._life_data import LifeData
    from ..model._model import Model

_ABBREVIATIONS = ("exposure", "time", None)


@dataclass(frozen=True, repr=False, eq=False)
class LogLikelihood:
    """A design's log-likelihood with its derivatives. Made by `log_likelihood`.

    Attributes
    ----------
    expression : sympy.Expr
    parameters : tuple of sympy.Symbol
    """

    expression: sp.Expr
    parameters: tuple[sp.Symbol, ...]
    _design: Design

    @cached_property
    def score(self) -> Formulas:
        """The first derivatives, keyed by parameter."""
        return _derivatives.score(self.expression, self.parameters)

    @cached_property
    def information(self) -> Formulas:
        """Minus the second derivatives, keyed by pairs of parameters."""
        return _derivatives.information_from(self.score)

    def failures(self, step: int | None = None, *, cause: Any = None) -> sp.Expr:
        """The number of exactly timed failures, in one step or all, and of one cause or all."""
        return self._design.failures(step, cause)

    def survivors(self, step: int | None = None) -> sp.Expr:
        """The number of survivors in a step or group, or in all."""
        steps = self._design.steps if step is None else [step]
        return sp.Add(*(self._design.survivors(k) for k in steps))

    def sum(
        self, function: Callable[[sp.Expr], sp.Expr], step: int | None = None, *, cause: Any = None
    ) -> sp.Expr:
        """Sum a function of the time over the failures, to write a printed formula with."""
        design = self._design
        steps = design.steps if step is None else [step]
        return sp.Add(*(sp.Sum(function(design.time(k)), design.limits(k, cause)) for k in steps))

    def values(self, data: LifeData, values: Values | None = None) -> dict[Any, Any]:
        """The counts and times of a data set, keyed by their symbols, with any further `values`."""
        return {**data_values(self._design, data), **(values or {})}

    def evaluate(self, data: LifeData, values: Values) -> Evaluation:
        """Return the value, score and information on a data set, at the parameters' `values`."""
        return evaluate_all(
            self.expression, self.score, self.information, self.values(data, values)
        )

    def check_engine(
        self, model: Model, data: LifeData, values: Values, mapping: Mapping[str, sp.Expr]
    ) -> EngineCheck:
        """Check the value, score and information against the engine's; see `check_engine`."""
        known = self.values(data, values)
        ours = evaluate_all(self.expression, self.score, self.information, known)
        return against_engine(ours, self.parameters, model, data, known, mapping)

    def check_identities(self, values: Values) -> Identities:
        """Check that the score has mean zero, and that its variance is the information.

        The expectations are for one unit (one in each group, at constant stress), in a test that
        stops at the fixed time `end`. `values` gives the parameters, change times and end.
        See `check_identities`.
        """
        return design_identities(self._design, self.expression, self.parameters, values)

    def to_latex(self) -> str:
        """Return the log-likelihood and its abbreviations as an ``aligned`` environment."""
        return self._shown().to_latex()

    def _shown(self) -> Formulas:
        return show(self.expression, r"\ell", where=True)

    def _repr_latex_(self) -> str:
        return self._shown()._repr_latex_()

    def __repr__(self) -> str:
        return repr(self._shown())


def log_likelihood(
    survival: sp.Expr | Mapping[Any, sp.Expr],
    t: sp.Symbol,
    *,
    scales: Sequence[sp.Expr] | Mapping[Any, Sequence[sp.Expr]],
    change_times: Sequence[sp.Expr] = (),
    end: sp.Expr | str | None = None,
    inspected: bool = False,
    parameters: Sequence[sp.Symbol] | None = None,
    abbreviate: str | None = "exposure",
) -> LogLikelihood:
    """Build the log-likelihood of a life test from a survival function.

    The failures of step (or group) k are at ``t[k, i]``, for i = 1 to ``d_k``. With causes they
    are numbered cause by cause, and ``d_kj`` counts those of the j-th cause.

    Parameters
    ----------
    survival : sympy.Expr or mapping
        The survival function at unit scale; or one for each cause, to give each its own shape.
    t : sympy.Symbol
        Its argument.
    scales : sequence of sympy.Expr, or mapping from cause to such a sequence
        The scale in each step, as any expression of the parameters. Without `change_times`,
        the scale of each constant-stress group, lowest stress first.
    change_times : sequence of sympy.Expr, optional
    end : sympy.Expr or "any", optional
        When all the survivors leave: t_c under Type I, the last failure time under Type II.
        With ``"any"``, step k has ``m_k`` survivors, at times ``c[k, i]``. By default none.
    inspected : bool, default False
        Add the ``q_jk`` failures between ``l[j, k, i]`` in step j (j = 0: time zero) and
        ``r[j, k, i]`` in step k.
    parameters : sequence of sympy.Symbol, optional
        By default every symbol of the scales and the survival function.
    abbreviate : {"exposure", "time", None}
        In a step test, give a short name to the exposure w; or to the equivalent time at the
        first stress, u = w * scales[0]; or to nothing.

    Returns
    -------
    LogLikelihood

    Examples
    --------
    >>> import sympy as sp
    >>> from palt_lib import symbolic
    >>> w, theta, a, tau = sp.symbols("w theta a tau", positive=True)
    >>> ell = symbolic.log_likelihood(
    ...     sp.exp(-w), w, scales=[theta, theta / a], change_times=[tau]
    ... )
    >>> ell.score[a]
    -Sum(-tau + t[2, i], (i, 1, d_2))/theta + d_2/a
    """
    by_cause = _scales_by_cause(scales)
    changes = tuple(sp.sympify(change, strict=True) for change in change_times)
    steps = len(next(iter(by_cause.values())))
    if changes and len(changes) != steps - 1:
        raise ValueError(
            f"{len(changes)} change times make {len(changes) + 1} steps, but there are {steps} "
            "scales. Give one scale for each step."
        )
    if abbreviate not in _ABBREVIATIONS:
        raise ValueError(f"`abbreviate` must be one of {_ABBREVIATIONS}; got {abbreviate!r}.")
    if isinstance(end, str) and end != "any":
        raise ValueError(f'`end` must be a symbol, a number, "any" or None; got {end!r}.')
    if end is not None and not isinstance(end, str):
        end = sp.sympify(end, strict=True)
    survivals = _survival_by_cause(survival, t, list(by_cause))
    design = Design(survivals, t, by_cause, changes, end, inspected, abbreviate)
    expression = tidy(sp.Add(*design.terms()))
    if parameters is None:
        sources = [scale for own in by_cause.values() for scale in own] + list(survivals.values())
        found = [symbol for source in sources for symbol in sorted(source.free_symbols, key=str)]
        parameters = [symbol for symbol in dict.fromkeys(found) if symbol != t]
    _derivatives.require_symbols(expression, parameters)
    _refuse_name_clashes(expression)
    return LogLikelihood(expression, tuple(parameters), design)


def _scales_by_cause(scales: Any) -> dict[Any, tuple[sp.Expr, ...]]:
    by_cause = {
        cause: tuple(sp.sympify(x, strict=True) for x in (own if np.iterable(own) else [own]))
        for cause, own in (scales if isinstance(scales, Mapping) else {None: scales}).items()
    }
    lengths = [len(own) for own in by_cause.values()]
    if len(set(lengths)) != 1 or 0 in lengths:
        raise ValueError(
            f"Every cause needs one scale for each step or group; got {lengths} scales."
        )
    return by_cause


def _survival_by_cause(survival: Any, t: sp.Symbol, causes: list[Any]) -> dict[Any, sp.Expr]:
    given = survival if isinstance(survival, Mapping) else dict.fromkeys(causes, survival)
    if set(given) != set(causes):
        raise ValueError(
            f"`survival` has the causes {list(given)}, but `scales` has {causes}. "
            "Key them both alike."
        )
    for formula in given.values():
        if t not in sp.sympify(formula, strict=True).free_symbols:
            raise ValueError(
                f"The survival function {formula} does not depend on {t}. Pass the very symbol "
                "that it is written in."
            )
    return {cause: given[cause] for cause in causes}


def _refuse_name_clashes(expression: sp.Expr) -> None:
    """Values are found by name, so a parameter called n or t would be taken for the data."""
    names = [symbol.name for symbol in expression.atoms(sp.Symbol)]
    for name in sorted(set(names)):
        if names.count(name) > 1 and name != "t":
            raise ValueError(
                f"Two different symbols are named {name}. The log-likelihood uses i, n, d and "
                "their subscripts for its counts: rename yours, and create each symbol once."
            )
