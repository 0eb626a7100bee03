"""A short name for a long expression, which SymPy's calculus sees through."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.symbol import Str
from sympy.printing.pretty.stringpict import prettyForm


class Abbreviation(sp.Expr):
    """Prints as its label; is differentiated, substituted and compiled as its definition."""

    is_commutative = True

    @property
    def label(self) -> str:
        return str(self.args[0].name)

    @property
    def definition(self) -> sp.Expr:
        return self.args[1]

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return set(self.definition.free_symbols)

    def doit(self, **hints: Any) -> sp.Expr:
        return self.definition.doit(**hints)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return _derivative(self, symbol)

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> sp.Expr:
        changed = self.definition._subs(old, new)
        return changed if changed.is_number else self.func(self.args[0], changed)

    def _eval_is_extended_positive(self) -> bool | None:
        return self.definition.is_extended_positive

    def _eval_evalf(self, precision: int) -> sp.Expr | None:
        return self.definition._eval_evalf(precision)

    def _latex(self, printer: Any) -> str:
        if any(mark in self.label for mark in "\\{("):
            return self.label
        return str(printer._print(sp.Symbol(self.label)))

    def _sympystr(self, printer: Any) -> str:
        return self.label.translate(str.maketrans("", "", "\\{}"))

    def _pretty(self, printer: Any) -> prettyForm:
        return prettyForm(self._sympystr(printer))

    def _pythoncode(self, printer: Any) -> str:
        return f"({printer._print(self.definition)})"

    _numpycode = _mpmathcode = _pythoncode


@lru_cache(maxsize=1024)
def _derivative(short: Abbreviation, symbol: sp.Symbol) -> sp.Expr:
    """Keep the short name where the derivative is a multiple of it, as dw/dtheta = -w/theta."""
    terms = sp.Add.make_args(short.definition)
    slopes = [term.diff(symbol) for term in terms]
    rates = {sp.powsimp(slope / term) for slope, term in zip(slopes, terms, strict=True)}
    if len(rates) == 1:
        (rate,) = rates
        if not any(power.base.is_Add and power.exp.is_negative for power in rate.atoms(sp.Pow)):
            return rate * short
    return sp.Add(*slopes)


def abbreviate(label: str, definition: sp.Expr) -> sp.Expr:
    """Give an expression a short name for display, without hiding it from the calculus.

    Parameters
    ----------
    label : str
        A symbol's name, such as ``"theta_1"``, or LaTeX, such as ``"w_{2i}"``.
    definition : sympy.Expr
        What the name stands for.

    Examples
    --------
    >>> import sympy as sp
    >>> from palt_lib import symbolic
    >>> t, tau, theta, a = sp.symbols("t tau theta a", positive=True)
    >>> w = symbolic.abbreviate("w", (tau + a * (t - tau)) / theta)
    >>> sp.diff(-(w**2) / 2, theta)
    w**2/theta
    """
    definition = sp.sympify(definition, strict=True)
    return definition if definition.is_number else Abbreviation(Str(label), definition)


def spell_out(expression: sp.Expr) -> sp.Expr:
    """Replace every abbreviation in an expression by its definition."""
    return expression.replace(Abbreviation, lambda _label, definition: definition)
