"""The score and the observed information of any log-likelihood."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement

import sympy as sp

from ._show import Formulas
from ._sums import differentiate


def score(log_likelihood: sp.Expr, parameters: Sequence[sp.Symbol]) -> Formulas:
    """Return the first derivatives, as tidy sums keyed by parameter.

    Returns
    -------
    Formulas

    Examples
    --------
    >>> import sympy as sp
    >>> from palt_lib import symbolic
    >>> theta, d, i = sp.symbols("theta d i", positive=True)
    >>> t = sp.IndexedBase("t", positive=True)
    >>> ell = sp.Sum(-sp.log(theta) - t[i] / theta, (i, 1, d))
    >>> symbolic.score(ell, [theta])
    U_theta = -d/theta + Sum(t[i], (i, 1, d))/theta**2
    """
    require_symbols(log_likelihood, parameters)
    return Formulas(
        {p: (f"U_{{{sp.latex(p)}}}", differentiate(log_likelihood, p)) for p in parameters}
    )


def information(log_likelihood: sp.Expr, parameters: Sequence[sp.Symbol]) -> Formulas:
    """Return minus the second derivatives, as tidy sums keyed by pairs of parameters."""
    return information_from(score(log_likelihood, parameters))


def information_from(first: Formulas) -> Formulas:
    """Differentiate a score once more."""
    return Formulas(
        {
            (p, q): (f"J_{{{sp.latex(p)} {sp.latex(q)}}}", differentiate(-first[p], q))
            for p, q in combinations_with_replacement(first, 2)
        }
    )


def require_symbols(expression: sp.Expr, parameters: Sequence[sp.Symbol]) -> None:
    """Refuse a parameter that is absent, whose derivative would be a silent zero."""
    present = expression.free_symbols
    for parameter in parameters:
        if parameter in present:
            continue
        if str(parameter) in map(str, present):
            raise ValueError(
                f"The expression has a symbol named {parameter}, but not the one that was passed. "
                "SymPy tells symbols apart by their assumptions: pass the very same symbol."
            )
        raise ValueError(f"The expression does not depend on {parameter}: check the parameters.")
