"""Life distributions at unit scale, as functions of u, the logarithm of the exposure."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._types import Floats

_HALF_LOG_2PI = 0.5 * math.log(2 * math.pi)
_LOG_TINY = math.log(1e-300)


class Terms(NamedTuple):
    """Each row's log-likelihood, and its derivatives in u and in s, the log shapes."""

    value: Floats
    du: Floats
    duu: Floats
    ds: Sequence[Floats] = ()
    dus: Sequence[Floats] = ()
    dss: Sequence[Sequence[Floats]] = ()  # lower triangle: dss[a][b] for b <= a


class Distribution(ABC):
    """The distribution of the life W at unit scale.

    A row of `count` units at exposure w = exp(u), of which `failures` failed, has the
    log-likelihood ``failures * log f(w) + (count - failures) * log S(w)``. All arguments
    broadcast against each other, and each result has the full shape of `u`.
    """

    name: str
    shape_names: tuple[str, ...] = ()
    # The power of w in the cumulative hazard, where the distribution fixes it.
    hazard_power: float | None = None

    @abstractmethod
    def value(self, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any) -> Floats:
        """The rows' log-likelihood alone."""

    @abstractmethod
    def terms(self, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any) -> Terms:
        """The rows' log-likelihood with its first and second derivatives."""

    @abstractmethod
    def log_quantile(self, p: Floats, log_shapes: Sequence[Floats]) -> Floats:
        """The u by which a share `p` has failed."""

    def terms_knowing(
        self, w: Floats, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any
    ) -> Terms:
        """`terms`, for a caller that has w at hand, which may spare an exponential."""
        return self.terms(u, log_shapes, failures, count)

    def initial_log_shapes(self, weibull_shape: Floats, p: Floats) -> list[Floats]:
        """Where the solver starts, for data that look Weibull around their `p` quantile."""
        return [np.zeros_like(weibull_shape) for _ in self.shape_names]

    def log_survival(self, u: Floats, log_shapes: Sequence[Floats]) -> Floats:
        inside = np.isfinite(u)
        value = self.value(np.where(inside, u, 0.0), log_shapes, 0.0, 1.0)
        return np.where(inside, value, np.minimum(-u, 0.0))

    def log_density(self, u: Floats, log_shapes: Sequence[Floats]) -> Floats:
        return self.value(u, log_shapes, 1.0, 1.0)

    def log_hazard(self, u: Floats, log_shapes: Sequence[Floats]) -> Floats:
        """log f - log S. Far into the tail that cancels badly, so a formula is better."""
        u = np.maximum(u, _LOG_TINY)
        return self.log_density(u, log_shapes) - self.log_survival(u, log_shapes)

    def __repr__(self) -> str:
        return f"<distribution {self.name}>"


class _Exponential(Distribution):
    name = "exponential"
    hazard_power = 1.0

    def value(self, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any) -> Floats:
        return np.exp(u) * -count

    def terms(self, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any) -> Terms:
        value = self.value(u, log_shapes, failures, count)
        return Terms(value, value, value)

    def log_quantile(self, p: Floats, log_shapes: Sequence[Floats]) -> Floats:
        return np.log(-np.log1p(-p))

    def log_hazard(self, u: Floats, log_shapes: Sequence[Floats]) -> Floats:
        return np.zeros_like(u)


class _Rayleigh(Distribution):
    name = "rayleigh"
    hazard_power = 2.0

    def value(self, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any) -> Floats:
        return failures * u - 0.5 * count * np.exp(2 * u)

    def terms(self, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any) -> Terms:
        return self.terms_knowing(np.exp(u), u, log_shapes, failures, count)

    def terms_knowing(
        self, w: Floats, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any
    ) -> Terms:
        squares = count * w * w
        return Terms(failures * u - 0.5 * squares, failures - squares, -2 * squares)

    def log_quantile(self, p: Floats, log_shapes: Sequence[Floats]) -> Floats:
        return 0.5 * np.log(-2 * np.log1p(-p))

    def log_hazard(self, u: Floats, log_shapes: Sequence[Floats]) -> Floats:
        return u


class _LogLocationScale(Distribution):
    """A family in which z = slope * u has a fixed distribution, with slope = shape ** sign."""

    shape_names = ("shape",)
    _sign = 1

    @abstractmethod
    def _of_z(self, z: Floats, failures: Any, count: Any, order: int) -> tuple[Floats, ...]:
        """The rows' log-likelihood for z and, if `order` is 2, its two derivatives."""

    @abstractmethod
    def _z_quantile(self, p: Floats) -> Floats: ...

    def _log_slope(self, log_shapes: Sequence[Floats]) -> Floats:
        return log_shapes[0] if self._sign > 0 else -log_shapes[0]

    def value(self, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any) -> Floats:
        log_slope = self._log_slope(log_shapes)
        return self._of_z(np.exp(log_slope) * u, failures, count, 0)[0] + failures * (log_slope - u)

    def terms(self, u: Floats, log_shapes: Sequence[Floats], failures: Any, count: Any) -> Terms:
        log_slope = self._log_slope(log_shapes)
        slope = np.exp(log_slope)
        z = slope * u
        value, dz, dzz = self._of_z(z, failures, count, 2)
        value += failures * (log_slope - u)
        mixed = dz + z * dzz
        d_log_slope = z * dz + failures
        return Terms(
            value,
            du=slope * dz - failures,
            duu=(slope * slope) * dzz,
            ds=[d_log_slope if self._sign > 0 else -d_log_slope],
            dus=[(self._sign * slope) * mixed],
            dss=[[z * mixed]],
        )

    def log_quantile(self, p: Floats, log_shapes: Sequence[Floats]) -> Floats:
        return self._z_quantile(p) * np.exp(-self._log_slope(log_shapes))

    def initial_log_shapes(self, weibull_shape: Floats, p: Floats) -> list[Floats]:
        # Match the distance between two log quantiles, the p-th and one below it.
        weibull_span = np.log(np.log1p(-p) / np.log1p(-p / 2)) / weibull_shape
        span = self._z_quantile(p) - self._z_quantile(p / 2)
        return [self._sign * np.log(span / weibull_span)]


class _Weibull(_LogLocationScale):
    name = "weibull"

    def _of_z(self, z: Floats, failures: Any, count: Any, order: int) -> tuple[Floats, ...]:
        log_survival = np.exp(z) * -count
        value = failures * z + log_survival
        return (value, failures + log_survival, log_survival) if order else (value,)

    def _z_quantile(self, p: Floats) -> Floats:
        return np.log(-np.log1p(-p))

    def log_hazard(self, u: Floats, log_shapes: Sequence[Floats]) -> Floats:
        return _log_weibull_hazard(u, log_shapes[0])


def _log_weibull_hazard(u: Floats, log_shape: Floats) -> Floats:
    return log_shape + np.expm1(log_shape) * np.where(log_shape == 0, 0.0, u)


class _Lognormal(_LogLocationScale):
    name = "lognormal"
    _sign = -1

    def _of_z(self, z: Floats, failures: Any, count: Any, order: int) -> tuple[Floats, ...]:
        survivors = count - failures
        log_density = -0.5 * z * z - _HALF_LOG_2PI
        log_survival = special.log_ndtr(-z)
        value = failures * log_density + survivors * log_survival
        if not order:
            return (value,)
        hazard = np.exp(log_density - log_survival)
        pull = survivors * hazard
        return value, -failures * z - pull, pull * (z - hazard) - failures

    def _z_quantile(self, p: Floats) -> Floats:
        return special.ndtri(p)

    def log_hazard(self, u: Floats, log_shapes: Sequence[Floats]) -> Floats:
        mills_ratio = math.sqrt(math.pi / 2) * special.erfcx(u / np.exp(log_shapes[0]) / 2**0.5)
        return np.where(np.isinf(u), -np.inf, -np.log(mills_ratio) - log_shapes[0] - u)


class _Loglogistic(_LogLocationScale):
    name = "loglogistic"

    def _of_z(self, z: Floats, failures: Any, count: Any, order: int) -> tuple[Floats, ...]:
        weight = count + failures
        tail = np.exp(-np.abs(z))
        value = failures * z - weight * (np.maximum(z, 0.0) + np.log1p(tail))
        if not order:
            return (value,)
        share = weight / (1 + tail)
        return value, failures - share * np.where(z > 0, 1.0, tail), -share * tail / (1 + tail)

    def _z_quantile(self, p: Floats) -> Floats:
        return special.logit(p)

    def log_hazard(self, u: Floats, log_shapes: Sequence[Floats]) -> Floats:
        asymptote = np.where(u > 0, log_shapes[0] - u, _log_weibull_hazard(u, log_shapes[0]))
        return asymptote - np.log1p(np.exp(-np.exp(log_shapes[0]) * np.abs(u)))


DISTRIBUTIONS: dict[str, Distribution] = {
    family.name: family
    for family in (_Exponential(), _Rayleigh(), _Weibull(), _Lognormal(), _Loglogistic())
}
