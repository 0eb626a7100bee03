"""Functions that stay accurate where 1 + x and 1 - x do not, for SymPy and for NumPy.

Each derivative is written as the exponential of a sum, so that a hazard's logarithm comes out
as a sum as well, and nothing overflows on the way to a moderate result.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from .._types import Floats

# Below this, exp(z) is lost beside 1, and each function equals its asymptote.
_FAR = -40.0


class Softplus(sp.Function):
    """log(1 + exp(z))."""

    is_positive = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0] - self)


class LogAddExp(sp.Function):
    """log(exp(a) + exp(b))."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[argindex - 1] - self)


class LogSoftplus(sp.Function):
    """log(log(1 + exp(z)))."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0] - Softplus(self.args[0]) - self)


class Expm1(sp.Function):
    """exp(z) - 1."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0])

    def _eval_is_extended_positive(self) -> bool | None:
        return self.args[0].is_extended_positive

    def _eval_is_extended_negative(self) -> bool | None:
        return self.args[0].is_extended_negative


class LogExpm1(sp.Function):
    """log(exp(exp(z)) - 1), the inverse of `LogSoftplus`."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0] - LogComplement(self.args[0]))


class LogComplement(sp.Function):
    """log(1 - P), for the probability P = exp(-exp(z))."""

    is_negative = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0] - sp.exp(self.args[0]) - self)


class LogLogComplement(sp.Function):
    """log(-log(1 - P)), for P = exp(-exp(z)). It is its own inverse."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        (z,) = self.args
        return -sp.exp(z - sp.exp(z) - LogComplement(z) - self)


class LogNormalCdf(sp.Function):
    """log Phi(z)."""

    is_negative = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(-(self.args[0] ** 2) / 2 - self) / sp.sqrt(2 * sp.pi)


class NormalQuantile(sp.Function):
    """The inverse of `LogNormalCdf`."""


class LogGammaTail(sp.Function):
    """The n-th derivative in a of log(Gamma(a, exp(z)) / Gamma(a)), for arguments (a, z, n)."""

    is_real = True

    def _eval_is_extended_negative(self) -> bool | None:
        return True if self.args[2] == 0 else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        a, z, order = self.args
        if argindex == 1:
            return LogGammaTail(a, z, order + 1)
        b, x = sp.Dummy(positive=True), sp.Dummy(real=True)
        slope = -sp.exp(b * x - sp.exp(x) - sp.loggamma(b) - LogGammaTail(b, x, 0))
        return slope.diff(b, order).xreplace({b: a, x: z})


def _softplus(z: Floats) -> Floats:
    return np.maximum(z, 0.0) + np.log1p(np.exp(-np.abs(z)))


def _log_softplus(z: Floats) -> Floats:
    return np.where(z < _FAR, z, np.log(_softplus(z)))


def _log_complement(z: Floats) -> Floats:
    x = -np.exp(z)
    rest = -np.expm1(x)
    # The bracket gives back what was rounded away where `rest` is close to 1.
    return np.where(z < _FAR, z, np.log(rest) + ((1 - rest) - np.exp(x)))


def _log_log_complement(z: Floats) -> Floats:
    x = np.exp(z)
    return np.where(x > -_FAR, -x, np.log(-_log_complement(z)))


def _log_gamma_tail(a: Floats, z: Floats, order: int) -> Floats:
    if order:
        # No closed form exists: five-point differences are good to about nine digits.
        step = 2e-3 * np.minimum(a, np.sqrt(a))
        weights = [(1, -8, 0, 8, -1), (-1, 16, -30, 16, -1)][order - 1]
        parts = [c * _log_gamma_tail(a + k * step, z, 0) for k, c in enumerate(weights, -2) if c]
        return np.sum(parts, axis=0) / (12 * step**order)
    a, z = np.broadcast_arrays(a, z)
    x = np.exp(z)
    lower = special.gammainc(a, x)
    result = np.where(lower < 0.5, np.log1p(-lower), np.log(special.gammaincc(a, x)))
    far = (result < -600) & np.isfinite(x)
    a, z, x = a[far], z[far], x[far]
    result[far] = a * z - x - special.gammaln(a) + np.log(special.hyperu(1, 1 + a, x))
    return result


NUMERICAL: dict[str, Any] = {
    "Softplus": _softplus,
    "LogAddExp": np.logaddexp,
    "LogSoftplus": _log_softplus,
    "Expm1": np.expm1,
    "LogExpm1": lambda z: np.exp(z) + _log_complement(z),
    "LogComplement": _log_complement,
    "LogLogComplement": _log_log_complement,
    "LogNormalCdf": special.log_ndtr,
    "NormalQuantile": special.ndtri_exp,
    "LogGammaTail": _log_gamma_tail,
}
