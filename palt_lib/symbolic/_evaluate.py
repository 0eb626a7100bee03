"""Numbers from expressions that hold sums over units."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ._abbreviation import Abbreviation

Values = Mapping[Any, Any]


def evaluate(expression: sp.Expr, values: Values) -> float:
    """Evaluate an expression that may hold sums over indexed times.

    Parameters
    ----------
    expression : sympy.Expr
    values : mapping
        A number for each symbol, and an array for each indexed quantity: ``{t: times}`` for
        ``t[i]``, ``{t[2, i]: times}`` for a row of ``t[k, i]``. Indices start at 1, as on paper.
        Symbols are matched by name, so a key may be a string.

    Examples
    --------
    >>> import sympy as sp
    >>> from palt_lib import symbolic
    >>> d, i = sp.symbols("d i")
    >>> t = sp.IndexedBase("t")
    >>> symbolic.evaluate(sp.Sum(t[i] ** 2, (i, 1, d)), {t: [3, 4], d: 2})
    25.0
    """
    return float(Evaluator(values)(expression))


def key_of(symbol: Any) -> str:
    """The name by which a value is found: ``theta``, ``t``, or ``t[2]`` for any ``t[2, i]``."""
    if not isinstance(symbol, sp.Indexed):
        return str(symbol)
    row = ", ".join(str(index) for index in symbol.indices[:-1])
    return f"{symbol.base}[{row}]" if row else str(symbol.base)


class Evaluator:
    """Walks expressions with NumPy, remembering the parts that several of them share."""

    def __init__(self, values: Values) -> None:
        self._values = {key_of(key): np.asarray(value, float) for key, value in values.items()}
        self._known: dict[sp.Basic, Any] = {}
        self._inside: dict[sp.Basic, Evaluator] = {}

    def __call__(self, expression: sp.Expr) -> Any:
        expression = sp.sympify(expression, strict=True)
        if expression not in self._known:
            self._known[expression] = self._compute(expression)
        return self._known[expression]

    def _compute(self, node: sp.Expr) -> Any:
        if isinstance(node, Abbreviation):
            return self(node.definition)
        if isinstance(node, sp.Sum):
            return self._sum(node)
        if isinstance(node, sp.Integral):
            return self._integral(node)
        if isinstance(node, sp.Indexed):
            return self._element(node)
        if node.is_Symbol:
            return self._lookup(node)
        if node.is_Atom:
            return np.float64(node) if node.is_extended_real else np.float64("nan")
        if node.is_Add:
            return sum(self(part) for part in node.args)
        if node.is_Mul:
            return math.prod(self(part) for part in node.args)
        if node.is_Pow:
            return self(node.base) ** self(node.exp)
        if all(isinstance(part, sp.Expr) for part in node.args):
            return _function(node.func, len(node.args))(*(self(part) for part in node.args))
        leaves = list(node.atoms(sp.Indexed))
        stand_ins = [sp.Dummy() for _ in leaves]
        plain = node.xreplace(dict(zip(leaves, stand_ins, strict=True)))
        symbols = list(plain.free_symbols - set(stand_ins))
        compiled = sp.lambdify(stand_ins + symbols, plain, ["scipy", "numpy"])
        return compiled(*(self(leaf) for leaf in leaves + symbols))

    def _lookup(self, symbol: sp.Expr) -> Any:
        if key_of(symbol) not in self._values:
            given = ", ".join(self._values) or "none"
            raise ValueError(f"No value was given for {symbol}. Add one; those given are: {given}.")
        return self._values[key_of(symbol)]

    def _element(self, element: sp.Indexed) -> Any:
        row = np.atleast_1d(self._lookup(element))
        position = np.asarray(self(element.indices[-1])).astype(int)
        if position.min() < 1 or position.max() > len(row):
            raise ValueError(
                f"{element} is needed at indices {position.min()} to {position.max()}, but "
                f"{len(row)} values were given, numbered from 1. Check the limits of the sum."
            )
        return row[position - 1]

    def _integral(self, integral: sp.Integral) -> Any:
        """Gauss-Legendre over a finite range, with the nodes crowded towards its start."""
        ((variable, start, stop),) = integral.limits
        nodes, weights = np.polynomial.legendre.leggauss(80)
        span = self(stop) - self(start)
        if not np.isfinite(span).all():
            raise ValueError(f"Only finite ranges are integrated; got {start} to {stop}.")
        x = np.reshape((nodes + 1) / 2, (-1,) + (1,) * np.ndim(span))
        inside = Evaluator({**self._values, str(variable): self(start) + span * x**6})
        return np.tensordot(weights, 3 * span * x**5 * inside(integral.function), 1)

    def _sum(self, total: sp.Sum) -> Any:
        *inner, limit = total.limits
        index, first, last = limit
        ends = float(self(first)), float(self(last))
        if not all(end.is_integer() for end in ends) or ends[1] < ends[0] - 1:
            raise ValueError(
                f"The sum from {first} to {last} would run from {ends[0]:g} to {ends[1]:g}. "
                "Give whole numbers, in rising order, for its limits."
            )
        positions = np.arange(ends[0], ends[1] + 1)
        summand = sp.Sum(total.function, *inner) if inner else total.function
        if summand.has(sp.Sum):
            return sum(Evaluator({**self._values, str(index): k})(summand) for k in positions)
        if not positions.size:
            return 0.0
        if limit not in self._inside:
            self._inside[limit] = Evaluator({**self._values, str(index): positions})
        return np.broadcast_to(self._inside[limit](summand), positions.shape).sum()


@lru_cache(maxsize=256)
def _function(function: Any, arity: int) -> Callable[..., Any]:
    arguments = [sp.Dummy() for _ in range(arity)]
    return sp.lambdify(arguments, function(*arguments), ["scipy", "numpy"])
