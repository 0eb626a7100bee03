"""One cause's log-likelihood, score and Hessian for a block of rows, by the chain rule.

With u = log w, and m the covariates averaged over the steps by their share of the exposure,
du/dslopes = -m, and the second derivative of u is the covariance of the covariates under
those same shares. The intercept is a slope whose covariate is 1.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._types import Floats
from ._distributions import Distribution


class Derivatives(NamedTuple):
    """A log-likelihood with its gradient (..., parameters) and Hessian."""

    value: Floats
    gradient: Floats
    hessian: Floats


class Block(NamedTuple):
    """Rows of some samples. The sample and row axes may have length 1, to broadcast."""

    times: Floats  # (steps, samples, rows): durations, or log times if there is one step
    design: Floats  # (steps, slopes, rows)
    failures: Floats  # (samples, rows)
    units: Floats


def log_exposure(own: Floats, block: Block) -> tuple[Floats, list[Floats]]:
    """u, and the part of the exposure gained in each step (the last is their sum).

    `own` is (samples, intercept + slopes + log shapes).
    """
    log_scales = []
    for covariates in block.design:
        log_scale = own[:, :1]
        for column, x in enumerate(covariates, start=1):
            log_scale = log_scale + own[:, column, None] * x
        log_scales.append(log_scale)
    if len(log_scales) == 1:
        return block.times[0] - log_scales[0], []
    parts = [spent * np.exp(-eta) for spent, eta in zip(block.times, log_scales, strict=True)]
    exposure = sum(parts[1:], start=parts[0])
    return np.log(exposure), [*parts, exposure]


def _log_shapes(own: Floats, block: Block) -> list[Floats]:
    return [own[:, i, None] for i in range(1 + block.design.shape[1], own.shape[1])]


def row_values(distribution: Distribution, own: Floats, block: Block) -> Floats:
    """Each row's log f(w) or log S(w): all of its term but the failures' -log scale."""
    u, _ = log_exposure(own, block)
    return distribution.value(u, _log_shapes(own, block), block.failures, block.units)


def derivatives(
    distribution: Distribution, own: Floats, block: Block, *, by_row: bool = False
) -> Derivatives:
    """`row_values` with its derivatives in `own`, summed over the rows unless `by_row`."""
    u, parts = log_exposure(own, block)
    rest = (u, _log_shapes(own, block), block.failures, block.units)
    terms = distribution.terms_knowing(parts[-1], *rest) if parts else distribution.terms(*rest)
    total: Callable[[Floats, Floats], Floats] = np.multiply if by_row else np.vecdot
    ones = np.ones(u.shape[1])
    value = total(terms.value, ones)
    size, first_shape = own.shape[1], 1 + block.design.shape[1]
    gradient = np.empty((*value.shape, size))
    hessian = np.empty((*value.shape, size, size))

    means = [ones, *block.design[0]]
    if parts:
        shares = [part / parts[-1] for part in parts[1:-1]]
        jumps = block.design[1:] - block.design[0]
        moved = [
            [p * x for p, x in zip(shares, jump, strict=True)] for jump in jumps.swapaxes(0, 1)
        ]
        shifts = [sum(steps[1:], start=steps[0]) for steps in moved]
        means[1:] = [x + shift for x, shift in zip(means[1:], shifts, strict=True)]

    for a, mean in enumerate(means):
        gradient[..., a] = -total(terms.du, mean)
        weighted = terms.duu * mean if a else terms.duu
        for b in range(a + 1):
            entry = total(weighted, means[b])
            if parts and b:
                for step, jump in zip(moved[a - 1], jumps[:, b - 1], strict=True):
                    entry += total(terms.du * step, jump - shifts[b - 1])
            hessian[..., a, b] = hessian[..., b, a] = entry
    for shape, a in enumerate(range(first_shape, size)):
        gradient[..., a] = total(terms.ds[shape], ones)
        for b, mean in enumerate(means):
            hessian[..., a, b] = hessian[..., b, a] = -total(terms.dus[shape], mean)
        for other, b in enumerate(range(first_shape, a + 1)):
            hessian[..., a, b] = hessian[..., b, a] = total(terms.dss[shape][other], ones)
    return Derivatives(value, gradient, hessian)
