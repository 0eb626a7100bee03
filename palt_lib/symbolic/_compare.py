"""A derived formula against a printed one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp

from ._abbreviation import spell_out
from ._evaluate import Evaluator, key_of
from ._show import show
from ._sums import collect, terms_of

_POINTS = 6
_TOLERANCE = 1e-10
_LARGEST_INDEX = 400


@dataclass(frozen=True, repr=False)
class Comparison:
    """Whether two formulas agree. It is true if they do, so it can be asserted.

    Attributes
    ----------
    agrees : bool
    difference : sympy.Expr
        The derived formula minus the printed one, without the terms that cancel.
    """

    agrees: bool
    difference: sp.Expr

    def __bool__(self) -> bool:
        return self.agrees

    def __repr__(self) -> str:
        return "The formulas agree." if self.agrees else f"derived - printed = {self.difference}"

    def _repr_latex_(self) -> str:
        if self.agrees:
            return r"$$\text{derived} - \text{printed} = 0$$"
        return show(self.difference, r"\text{derived} - \text{printed}")._repr_latex_()


def compare(
    derived: sp.Expr, printed: sp.Expr, *, ignoring_terms_without: Sequence[sp.Symbol] = ()
) -> Comparison:
    """Compare two formulas, however their sums are arranged, and give their difference.

    Terms that do not cancel on sight are evaluated at six random points, with small random
    counts, and cancel if they do so to ten digits at every one. Symbols are matched by name.

    Parameters
    ----------
    derived, printed : sympy.Expr
    ignoring_terms_without : sequence of sympy.Symbol, optional
        The parameters, for two log-likelihoods that may differ by a constant.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import sympy as sp
    >>> from palt_lib import symbolic
    >>> theta, d, s = sp.symbols("theta d s", positive=True)
    >>> symbolic.compare((s - 2 * d * theta**2) / theta**3, s / theta**3 - d / theta)
    derived - printed = -d/theta
    """
    derived, printed = sp.sympify(derived, strict=True), sp.sympify(printed, strict=True)
    own = {symbol.name: symbol for symbol in derived.atoms(sp.Symbol)}
    printed = printed.xreplace({s: own.get(s.name, s) for s in printed.atoms(sp.Symbol)})
    terms = terms_of(derived) + [-term for term in terms_of(printed)]
    probe = _Probe(terms, [str(parameter) for parameter in ignoring_terms_without])
    if probe.cancels(terms):
        return Comparison(True, sp.S.Zero)
    left = probe.survivors(terms)
    expanded = probe.survivors([part for term in left for part in _multiplied_out(term)])
    return Comparison(False, collect(min(left, expanded, key=len)))


def _multiplied_out(term: sp.Expr) -> list[sp.Expr]:
    plain = spell_out(term).replace(
        sp.Sum, lambda summand, *limits: sp.Sum(sp.expand(summand, power_exp=False), *limits)
    )
    return [part for x in terms_of(plain) for part in sp.Add.make_args(sp.expand_mul(x, False))]


class _Probe:
    """Random points at which every term is finite."""

    def __init__(self, terms: list[sp.Expr], parameters: list[str]) -> None:
        self._points: list[tuple[Evaluator, Evaluator | None]] = []
        rng = np.random.default_rng(0)
        whole = sp.Tuple(*terms)
        for _ in range(50 * _POINTS):
            values = _random_values(whole, rng)
            moved = values | {name: rng.uniform(0.6, 1.6) for name in parameters}
            point = Evaluator(values), Evaluator(moved) if parameters else None
            if all(np.isfinite(_at(term, point)[0]) for term in terms):
                self._points.append(point)
            if len(self._points) == _POINTS:
                return
        raise ValueError(
            "The formulas are not both real and finite for positive values of their symbols, so "
            "they cannot be compared. Look for a logarithm or a root of a negative quantity."
        )

    def _values(self, terms: Sequence[sp.Expr]) -> tuple[np.ndarray, np.ndarray]:
        table = np.array([[_at(term, point) for point in self._points] for term in terms])
        return table[..., 0], table[..., 1]

    def cancels(self, terms: Sequence[sp.Expr]) -> bool:
        return _vanishes(*self._values(terms))

    def survivors(self, terms: list[sp.Expr]) -> list[sp.Expr]:
        """Merge the terms that are multiples of one another; drop threes and fours that cancel."""
        merged: list[sp.Expr] = []
        for term in terms:
            if self.cancels([term]):
                continue
            for place, other in enumerate(merged):
                (mine, theirs), _ = self._values([term, other])
                ratio = sp.Rational(
                    Fraction(mine @ theirs / (theirs @ theirs)).limit_denominator(99)
                )
                if np.allclose(mine, float(ratio) * theirs, rtol=_TOLERANCE, atol=0):
                    merged[place : place + 1] = [] if ratio == -1 else [(1 + ratio) * other]
                    break
            else:
                merged.append(term)
        if not 3 <= len(merged) <= 20:
            return merged
        values, sizes = self._values(merged)
        kept = set(range(len(merged)))
        for group in [*combinations(kept, 3), *combinations(kept, 4)]:
            if kept.issuperset(group) and _vanishes(values[list(group)], sizes[list(group)]):
                kept -= set(group)
        return [merged[place] for place in sorted(kept)]


def _vanishes(values: np.ndarray, sizes: np.ndarray) -> bool:
    return bool(np.all(np.abs(values.sum(axis=0)) <= _TOLERANCE * sizes.sum(axis=0)))


def _at(term: sp.Expr, point: tuple[Evaluator, Evaluator | None]) -> tuple[float, float]:
    """A term's value (or its change as the parameters move), and the size to judge that by."""
    here, moved = point
    with np.errstate(all="ignore"):
        value = float(here(term))
        return value - (float(moved(term)) if moved else 0.0), abs(value)


def _random_values(whole: sp.Basic, rng: np.random.Generator) -> dict[str, Any]:
    limits = {limit for total in whole.atoms(sp.Sum) for limit in total.limits}
    elements = whole.atoms(sp.Indexed)
    indices = [end for limit in limits for end in limit[1:]] + [x.indices[-1] for x in elements]
    counts = sorted({str(symbol) for index in indices for symbol in index.free_symbols})
    names = sorted({str(symbol) for symbol in whole.atoms(sp.Symbol)})
    values: dict[str, Any] = {name: rng.uniform(0.6, 1.6) for name in names}
    # Times lie above every other symbol, so that t - tau is positive.
    for name in sorted({key_of(element) for element in elements}):
        values[name] = rng.uniform(1.7, 2.7, _LARGEST_INDEX)
    for _ in range(2000):
        drawn = {name: float(rng.integers(1, 13)) for name in counts}
        at = Evaluator(values | drawn)
        spans = [(float(at(first)), float(at(last))) for _, first, last in limits]
        if all(1 <= a <= b <= _LARGEST_INDEX and a % 1 == b % 1 == 0 for a, b in spans):
            return values | drawn
    raise ValueError(
        "No whole numbers fit the limits of these sums. Write each limit as a count, or a sum "
        "of counts, such as n_1 in place of n * (1 - k), and number the units from 1."
    )
