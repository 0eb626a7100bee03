"""Maximum likelihood for a batch of samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats, Ints
from ..model._kernel import Derivatives
from ..model._likelihood import LogLikelihood
from ..model._samples import Samples
from ..model._structure import Structure
from ._existence import hopeless, possible_failures
from ._linalg import invert_positive
from ._solver import Solution, maximize
from ._start import FEW_FAILURES, starting_values

# Estimates are good to the square of the tolerance, and standard errors to the tolerance.
SINGLE_TOLERANCE, BATCH_TOLERANCE = 1e-8, 1e-5
# A standard error of 10,000 in a logarithm is rounding error in a flat direction.
_LARGEST_VARIANCE = 1e8
_LOG_SHAPE_REACH, _LOG_SCALE_REACH = 16.0, 400.0
_SHAPE_SHIFTS = np.array([-2.0, 2.0, -4.0, 4.0])  # in the logarithms, for further searches


@dataclass(frozen=True, eq=False)
class Estimates:
    """The fits of a batch. Where `exists` is False, `theta` and `covariance` are NaN."""

    likelihood: LogLikelihood
    exists: Bools  # (samples,)
    theta: Floats  # (samples, parameters)
    covariance: Floats  # of theta: the inverse observed information
    value: Floats  # the maximised log-likelihood
    drift: Floats  # how far each search moved from its start

    @property
    def structure(self) -> Structure:
        return self.likelihood.structure


def search_limits(structure: Structure) -> Floats:
    return np.where(structure.is_shape, _LOG_SHAPE_REACH, _LOG_SCALE_REACH)


def estimate(
    structure: Structure, samples: Samples, tolerance: float = BATCH_TOLERANCE
) -> Estimates:
    """Fit each sample, marking those that have no finite maximum."""
    size = (len(samples), structure.size)
    theta, drift = np.full(size, np.nan), np.zeros(size)
    covariance, value = np.full((*size, size[1]), np.nan), np.full(size[0], np.nan)
    exists = np.zeros(size[0], dtype=bool)
    with np.errstate(all="ignore"):
        likelihood = LogLikelihood(structure, samples)
        failures = possible_failures(samples)
        rows = np.flatnonzero(~hopeless(structure, failures))
        if len(rows):
            start = starting_values(likelihood)[rows]
            found = climb(likelihood, rows, start, tolerance)
            if structure.is_shape.any():
                _try_other_shapes(likelihood, rows, start, found, tolerance)
            inverse, positive = invert_positive(-found.hessian)
            good = (
                found.converged & positive & (inverse.trace(axis1=1, axis2=2) < _LARGEST_VARIANCE)
            )
            good &= (np.abs(found.theta @ structure.unscale.T)[:, structure.positive] < 300).all(
                axis=1
            )
            drift[rows] = found.theta - start
            rows = rows[good]
            exists[rows], theta[rows] = True, found.theta[good]
            covariance[rows], value[rows] = inverse[good], found.value[good]
    return Estimates(likelihood, exists, theta, covariance, value, drift)


def climb(
    likelihood: LogLikelihood,
    rows: Ints,
    start: Floats,
    tolerance: float,
    held: Bools | None = None,
) -> Solution:
    """Search the samples `rows`, with the parameters `held` kept at their start."""
    everyone = np.array_equal(rows, np.arange(len(likelihood.samples)))

    def objective(theta: Floats, active: Ints) -> Derivatives:
        # Slices of the samples cost no copying, so use them while all are in the search.
        in_order = everyone and len(active) == len(rows)
        found = likelihood.derivatives(theta, None if in_order else rows[active])
        if held is None:
            return found
        hessian = np.where(held | held[:, None], -np.eye(len(held)), found.hessian)
        return Derivatives(found.value, np.where(held, 0.0, found.gradient), hessian)

    limits = search_limits(likelihood.structure)
    return maximize(objective, start, tolerance=tolerance, limits=limits)


def _try_other_shapes(
    likelihood: LogLikelihood, rows: Ints, start: Floats, found: Solution, tolerance: float
) -> None:
    """Update `found` where a second summit is plausible and a higher one turns up.

    A free shape and an acceleration can each explain a rising failure rate. That leaves
    rival summits along a ridge when a step has hardly any failures to decide between them.
    """
    structure = likelihood.structure
    doubtful = ~found.converged
    if structure.design.shape[1] > 1:
        failures = possible_failures(likelihood.samples, certain=True).sum(axis=2)
        doubtful |= (failures < FEW_FAILURES).any(axis=(0, 2))[rows]
    if not doubtful.any():
        return
    again = np.flatnonzero(doubtful)
    other = start[again] + _SHAPE_SHIFTS[:, None, None] * structure.is_shape
    owners = np.tile(rows[again], len(other))
    on_ridge = climb(
        likelihood, owners, other.reshape(len(owners), -1), 0.3, held=structure.is_shape
    )
    rivals = climb(likelihood, owners, on_ridge.theta, tolerance)
    for tried in np.arange(len(owners)).reshape(len(other), -1):
        higher = rivals.value[tried] > np.nan_to_num(found.value[again], nan=-np.inf) + 1e-7
        for kept, new in zip(found, rivals, strict=True):
            kept[again[higher]] = new[tried[higher]]
