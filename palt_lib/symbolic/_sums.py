"""Sums over units, kept in the form in which a person would write them."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from itertools import permutations

import sympy as sp

from ._abbreviation import Abbreviation, spell_out


def tidy(expression: sp.Expr) -> sp.Expr:
    """Split sums term by term, take constants outside them, and count what is constant.

    Logarithms of products are split too. Brackets such as ``t[i] - tau`` are kept whole.

    Examples
    --------
    >>> import sympy as sp
    >>> from palt_lib import symbolic
    >>> theta, d, i = sp.symbols("theta d i", positive=True)
    >>> t = sp.IndexedBase("t", positive=True)
    >>> symbolic.tidy(sp.Sum(sp.log(sp.exp(-t[i] / theta) / theta), (i, 1, d)))
    -d*log(theta) - Sum(t[i], (i, 1, d))/theta
    """
    return collect(terms_of(expression))


def differentiate(expression: sp.Expr, *symbols: sp.Symbol) -> sp.Expr:
    """Differentiate with respect to each symbol in turn, and `tidy` the result."""
    for symbol in symbols:
        expression = tidy(sp.Add(*(term.diff(symbol) for term in terms_of(expression))))
    return expression


def terms_of(expression: sp.Expr) -> list[sp.Expr]:
    """Return the additive terms: each a constant, or a constant times one simple sum."""
    expression = sp.sympify(expression, strict=True)
    if expression.is_Matrix or not isinstance(expression, sp.Expr):
        raise TypeError(
            f"One SymPy expression is needed; got {type(expression).__name__}. Take a matrix "
            "element by element, and an equation as its left side minus its right."
        )
    if isinstance(expression, sp.log):
        expression = split_log(expression.args[0])
    if expression.is_Add:
        return [term for part in expression.args for term in terms_of(part)]
    if isinstance(expression, sp.Sum) and len(expression.limits) == 1:
        return _terms_of_sum(expression)
    if not expression.is_Mul:
        return [expression]
    number, products = sp.S.One, [sp.S.One]
    for factor in expression.args:
        if factor.is_Number:
            number *= factor
        elif _is_bracket(factor):
            content, bracket = _content(factor)
            number, products = number * content, [product * bracket for product in products]
        else:
            products = [product * part for product in products for part in terms_of(factor)]
    return [number * _merge_powers(product) for product in products]


def _content(bracket: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Write 2 tau - 2 t as -2 and t - tau, so that like terms look alike."""
    number, bracket = bracket.primitive()
    return (-number, -bracket) if _is_negative(bracket) else (number, bracket)


def _merge_powers(product: sp.Expr) -> sp.Expr:
    """Write w**k * w**-1 as one power, leaving the inside of each factor alone."""
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    factors = sp.Mul.make_args(product)
    for factor in factors:
        base, exponent = factor.as_base_exp()
        exponents[base] += exponent
    if len(exponents) == len(factors):
        return product
    return sp.Mul(*(base**exponent for base, exponent in exponents.items()))


def _is_bracket(expression: sp.Expr) -> bool:
    """Is this a plain linear sum, such as n - d or tau + a (t - tau), that reads best whole?"""
    return bool(expression.is_Add) and _is_plain(expression)


def _is_plain(expression: sp.Expr) -> bool:
    if expression.is_Add or expression.is_Mul:
        return all(_is_plain(part) for part in expression.args)
    return bool(expression.is_Atom) or isinstance(expression, sp.Indexed)


def _terms_of_sum(total: sp.Sum) -> list[sp.Expr]:
    ((index, first, last),) = total.limits
    summand = total.function
    terms = []
    for term in [summand] if _is_bracket(summand) else terms_of(summand):
        constant, varying = term.as_independent(index, as_Add=False)
        if varying.is_Add:
            number, varying = _content(varying)
            constant *= number
        if varying.has(index):
            terms.append(constant * sp.Sum(varying, (index, first, last)))
        else:
            terms.append(term * (last - first + 1))
    return terms


@lru_cache(maxsize=4096)
def _is_negative(expression: sp.Expr) -> bool:
    """The sign in a typical test: n exceeds the failures, and the times follow the change."""

    def typical(symbol: sp.Expr) -> float:
        if isinstance(symbol, sp.Indexed):
            return 3.0
        return 50.0 if str(symbol)[0] == "n" else 0.5 if str(symbol).startswith("tau") else 1.0

    plain = spell_out(expression)
    if plain.has(sp.Integral, sp.Sum):
        return False
    point = {symbol: sp.Float(typical(symbol)) for symbol in plain.free_symbols}
    return bool(plain.xreplace(point).is_negative)


def split_log(argument: sp.Expr) -> sp.Expr:
    """Return log(argument) as a sum over its factors, none of which may change sign."""
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(argument)]
    negative = [_is_negative(base) for base, _ in factors]
    if (
        sum(bool(flip and power.is_odd) for flip, (_, power) in zip(negative, factors, strict=True))
        % 2
    ):
        return sp.log(argument)
    parts = []
    for flip, (base, power) in zip(negative, factors, strict=True):
        if base.is_Add and power.is_even and not base.is_positive:
            # A square is positive even where its base is not.
            parts.append(power / 2 * sp.log(base**2))
        elif base.is_Mul or base.is_Pow or isinstance(base, sp.exp):
            parts.append(power * split_log(-base if flip else base))
        else:
            parts.append(power * sp.log(-base if flip else base))
    return sp.Add(*parts)


def split_sum(term: sp.Expr) -> tuple[sp.Expr, sp.Sum | None]:
    """Separate a term into its constant and its sum, if it has exactly one."""
    sums = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.Sum)]
    return (term / sums[0], sums[0]) if len(sums) == 1 else (term, None)


def collect(terms: list[sp.Expr]) -> sp.Expr:
    """Add terms, gathering the multiples of each sum, and the counts of each constant."""
    multiples: dict[sp.Sum, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    counts: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in terms:
        constant, total = split_sum(term)
        if total is not None:
            multiples[total] += constant
            continue
        factors = sp.Mul.make_args(term)
        count = sp.Mul(*(factor for factor in factors if _is_count(factor)))
        counts[sp.Mul(*(factor for factor in factors if not _is_count(factor)))] += count
    _join_ranges(multiples)
    return sp.Add(
        *(_product(constant, total) for total, constant in multiples.items()),
        *(_product(count, constant) for constant, count in counts.items()),
    )


def _is_count(factor: sp.Expr) -> bool:
    return bool(factor.is_Rational or factor.is_integer) and not isinstance(factor, Abbreviation)


def _product(coefficient: sp.Expr, rest: sp.Expr) -> sp.Expr:
    """Multiply, with the coefficient's common number and sign outside its bracket."""
    if not coefficient.is_Add:
        return coefficient * rest
    return sp.Mul(*_content(coefficient), rest)


def _join_ranges(multiples: dict[sp.Sum, sp.Expr]) -> None:
    """Turn equal sums over 1..a and a + 1..b into one over 1..b."""
    for left, right in permutations(list(multiples), 2):
        if left.function != right.function or multiples[left] != multiples[right]:
            continue
        (index, first, middle), (other, start, last) = left.limits[0], right.limits[0]
        if len(left.limits) == len(right.limits) == 1 and index == other and start == middle + 1:
            constant = multiples.pop(left)
            del multiples[right]
            multiples[sp.Sum(left.function, (index, first, last))] += constant
            _join_ranges(multiples)
            return
