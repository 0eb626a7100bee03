"""Rewrites a formula in logarithms, so that it can be evaluated far into both tails."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

import sympy as sp

from ._primitives import (
    Expm1,
    LogAddExp,
    LogComplement,
    LogExpm1,
    LogGammaTail,
    LogLogComplement,
    LogNormalCdf,
    LogSoftplus,
    NormalQuantile,
    Softplus,
)

LOG_TIME = sp.Dummy("u", real=True)

_INVERSES: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.exp: sp.log,
    sp.log: sp.exp,
    Softplus: lambda y: LogExpm1(log_of(y)),
    LogSoftplus: LogExpm1,
    LogExpm1: LogSoftplus,
    LogComplement: lambda y: LogLogComplement(log_of(-y)),
    LogLogComplement: LogLogComplement,
    LogNormalCdf: NormalQuantile,
}


def log_survival(survival: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """log S as a function of `LOG_TIME`."""
    for special, rewritten in (
        (sp.erf, lambda x: 1 - sp.erfc(x)),
        (sp.erfc, lambda x: 2 * sp.exp(LogNormalCdf(-sp.sqrt(2) * x))),
        (sp.lowergamma, lambda a, x: sp.gamma(a) - sp.uppergamma(a, x)),
        (sp.uppergamma, lambda a, x: sp.gamma(a) * sp.exp(LogGammaTail(a, sp.log(x), 0))),
    ):
        survival = survival.replace(special, rewritten)
    survival = survival.rewrite(sp.sinh, sp.cosh, sp.tanh, sp.sech, sp.exp)
    if survival.has(LogGammaTail):
        survival = sp.factor_terms(sp.together(survival))
    # Written as 1 - x / (1 + x), a tail is lost that 1 / (1 + x) keeps.
    survival = min(survival, sp.together(survival), key=lambda form: form.count(t))
    return log_of(survival.xreplace({t: sp.exp(LOG_TIME)}))


def log_of(x: sp.Expr) -> sp.Expr:
    """The logarithm of a positive expression, without forming the expression where possible."""
    if isinstance(x, sp.exp):
        return value_of(x.args[0])
    if x.is_Pow and not (x.exp.is_even and not x.base.is_positive):
        return value_of(x.exp) * log_of(x.base) if not x.base.is_negative else sp.log(value_of(x))
    if x.is_Mul:
        return _log_of_product(x)
    if x.is_Add:
        return _log_of_sum(x)
    if isinstance(x, sp.gamma):
        return sp.loggamma(x.args[0])
    value = value_of(x)
    if isinstance(value, Softplus):
        return LogSoftplus(value.args[0])
    if isinstance(value, Expm1):
        return LogExpm1(log_of(value.args[0]))
    return sp.log(value)


def _log_of_product(x: sp.Expr) -> sp.Expr:
    logs, unsigned = [], sp.S.One
    for factor in x.args:
        if factor.is_positive:
            logs.append(log_of(factor))
        elif factor.is_negative:
            logs.append(_log_of_minus(factor))
            unsigned = -unsigned
        else:
            unsigned *= factor
    # What is left has no known sign factor by factor, but is positive as a whole.
    return sp.Add(*logs, sp.log(value_of(unsigned)) if unsigned.is_Mul else log_of(unsigned))


def _log_of_minus(x: sp.Expr) -> sp.Expr:
    if isinstance(x, LogComplement):
        return LogLogComplement(x.args[0])
    if isinstance(x, Expm1):
        return LogComplement(log_of(-x.args[0]))
    return log_of(-x) if x.is_Add or x.is_number else sp.log(-value_of(x))


def _log_of_sum(x: sp.Expr) -> sp.Expr:
    added: list[sp.Expr] = []
    taken: list[sp.Expr] = []
    for term in x.args:
        sign = _sign(term)
        if sign is None:
            return sp.log(value_of(x))
        (added if sign > 0 else taken).append(log_of(sign * term))
    if not added:
        return sp.log(value_of(x))
    whole = reduce(_log_add, added)
    if not taken:
        return whole
    gap = whole - reduce(_log_add, taken)
    if isinstance(-gap, LogNormalCdf):
        return whole + LogNormalCdf(-(-gap).args[0])
    return whole + LogComplement(sp.log(gap) if gap.is_Add else log_of(gap))


def _sign(term: sp.Expr) -> int | None:
    """A term's sign. The base of a real power, such as (1 - exp(-t))**a, must be positive."""
    sign = 1
    for factor in sp.Mul.make_args(term):
        if factor.is_negative:
            sign = -sign
        elif not (factor.is_positive or (factor.is_Pow and not factor.exp.is_integer)):
            known = value_of(factor)
            if not (known.is_positive or known.is_negative):
                return None
            sign = sign if known.is_positive else -sign
    return sign


def _log_add(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    for constant, other in ((a, b), (b, a)):
        if not constant.has(LOG_TIME):
            return constant + Softplus(other - constant)
    return LogAddExp(a, b)


def value_of(x: sp.Expr) -> sp.Expr:
    """The same expression, with its logarithms, powers and exp(z) - 1 in their stable forms."""
    if isinstance(x, sp.log):
        return log_of(x.args[0])
    if x.is_Pow and not x.exp.is_integer and not x.is_number:
        return sp.exp(value_of(x.exp) * log_of(x.base))
    if not x.args:
        return x
    x = x.func(*(value_of(part) for part in x.args))
    if x.is_Add and len(x.args) == 2:
        for constant, other in (x.args, x.args[::-1]):
            if isinstance(-other / constant, sp.exp) and not constant.has(sp.exp):
                return -constant * Expm1((-other / constant).args[0])
    return x


def invert(expression: sp.Expr, u: sp.Symbol, target: sp.Expr) -> sp.Expr | None:
    """Solve expression = target for u by undoing one operation at a time, if u occurs once."""
    while expression != u:
        if expression.is_Add or expression.is_Mul:
            rest, inner = expression.as_independent(u, as_Add=expression.is_Add)
            if inner == expression:
                return None
            target = target - rest if expression.is_Add else target / rest
            expression = inner
        elif expression.func in _INVERSES:
            expression, target = expression.args[0], _INVERSES[expression.func](target)
        else:
            return None
    return target
