"""Metropolis-Hastings for many chains of many samples at once.

Most steps propose from a multivariate t fitted to the posterior. Such a proposal does not
depend on the chain's state, so a whole block of them is evaluated in one call, and only the
accepting is done in order. The other steps are a random walk, which keeps a chain moving where
the t fits badly. Both are tuned during burn-in and fixed afterwards, so that the kept draws
are an ordinary Markov chain.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Ints
from ._target import LogPosterior

_DEGREES = 5  # of the t. Its tails outlast those of a log scale, which are exponential.
_SHRINK = 0.85  # the t's scale matrix, as a share of the posterior covariance
_WINDOWS = (0.1, 0.3, 0.6, 1.0)  # shares of the burn-in at which the proposals are tuned
_WALK_ACCEPTANCE = 0.3
_BLOCK_POINTS = 32_768


class Run(NamedTuple):
    theta: Floats  # (samples, parameters, steps, chains)
    jumped: Floats  # (samples,): the share of the t's proposals that were accepted
    walked: Floats  # likewise for the random walk


class Chains:
    """The chains of the samples `rows`, held as z, where theta = centre + root @ z.

    Arrays are (parameters, samples, points), because NumPy is slow along a short last axis.
    """

    def __init__(
        self,
        target: LogPosterior,
        rows: Ints,
        centre: Floats,
        covariance: Floats,
        chains: int,
        rng: np.random.Generator,
    ) -> None:
        self.target, self.rows, self.rng = target, rows, rng
        self.size = centre.shape[1]
        self.stride = np.full((len(rows), 1), 2 / np.sqrt(self.size))
        self.walk_every = 4
        self._aim(centre, covariance)
        # Scattered starts let R-hat notice chains that have not met. None starts far downhill.
        z = 2 * rng.standard_normal((self.size, len(rows), chains))
        floor = target.value(centre, rows)[:, None] - 20 * self.size
        self.z = np.where(self._log_target(z) > floor, z, 0.0)

    def burn_in(self, steps: int) -> None:
        for length in np.diff(np.round(np.multiply(_WINDOWS, steps)).astype(int), prepend=0):
            if length >= 2 * self.walk_every:
                self._tune(self.run(length))
            elif length:
                self.run(length)

    def run(self, steps: int) -> Run:
        _, samples, chains = self.z.shape
        theta = np.empty((self.size, samples, steps * chains))
        accepted = np.zeros((2, samples))
        block = self.walk_every * max(1, _BLOCK_POINTS // (samples * chains * self.walk_every))
        for first in range(0, steps, block):
            states, moves = self._block(min(block, steps - first))
            theta[..., first * chains : (first + block) * chains] = self._theta(states)
            accepted += moves
        walks = steps // self.walk_every
        jumped, walked = accepted / chains / np.maximum([[steps - walks], [walks]], 1)
        return Run(theta.swapaxes(0, 1).reshape(samples, -1, steps, chains), jumped, walked)

    def _block(self, steps: int) -> tuple[Floats, Floats]:
        """The next states, and how many jumps and walks each sample accepted."""
        size, samples, chains = self.z.shape
        # Step 0 is the present state. It and the jumps take the first slots; walks the rest.
        walks = np.arange(steps + 1) % self.walk_every == 0
        walks[0] = False
        place = chains * np.argsort(np.argsort(walks, stable=True))
        z = self._t_noise(samples, (steps + 1) * chains)
        z[..., :chains] = self.z
        known = chains * np.count_nonzero(~walks)
        value = np.empty(z.shape[1:])
        value[:, :known] = self._log_target(z[..., :known])
        weights = value[:, :known] - self._log_proposal(z[..., :known])
        weight = np.empty((steps + 1, samples, chains))
        weight[~walks] = weights.reshape(samples, -1, chains).swapaxes(0, 1)
        luck = self.rng.standard_exponential(weight.shape)  # -log of a uniform

        flat = z.reshape(size, -1)
        origin = z.shape[2] * np.arange(samples)[:, None] + np.arange(chains)
        accept = np.zeros(weight.shape, dtype=bool)
        bar, current = weight + luck, weight[0].copy()
        held = np.zeros(weight.shape, dtype=np.intp)  # the step whose proposal each chain holds
        for k in range(1, steps + 1):
            if walks[k]:
                here, slot = origin + place[held[k - 1]], slice(place[k], place[k] + chains)
                z[..., slot] = there = flat.take(here, axis=1) + self.stride * z[..., slot]
                value[:, slot] = proposed = self._log_target(there)
                weight[k] = proposed - self._log_proposal(there)
                np.greater(proposed + luck[k], value.take(here), out=accept[k])
            else:
                np.greater(bar[k], current, out=accept[k])
            current = np.where(accept[k], weight[k], current)
            np.maximum(held[k - 1], accept[k] * k, out=held[k])

        chosen = (origin + place[held[1:]]).swapaxes(0, 1).reshape(samples, -1)
        states = flat.take(chosen, axis=1)
        self.z = states[..., -chains:]
        moves = [accept[kind].sum(axis=0).sum(axis=1) for kind in (~walks, walks)]
        return states, np.array(moves, dtype=float)

    def _tune(self, run: Run) -> None:
        points = run.theta.reshape(len(self.rows), self.size, -1)
        count, mean = points.shape[2], points.mean(axis=2)
        apart = points - mean[..., None]
        # A window with few moves says little, so the old proposal keeps some weight.
        moves = count * (run.jumped + run.walked / self.walk_every)
        trust = (moves / (moves + 10 * self.size))[:, None]
        centre = self.centre + trust * (mean - self.centre)
        seen = apart @ apart.swapaxes(1, 2) / count
        covariance = self.covariance + trust[..., None] * (seen - self.covariance)
        # Hardly any moves at all mean that the proposal is far too wide.
        covariance *= np.where(run.jumped + run.walked < 0.02, 0.1, 1.0)[:, None, None]
        self._aim(centre, covariance)
        self.z = np.linalg.solve(self.root, run.theta[:, :, -1] - centre[..., None]).swapaxes(0, 1)
        self.stride *= np.exp(2 * (run.walked[:, None] - _WALK_ACCEPTANCE))
        # A walk costs more than a jump, and is worth it only as the jumps fail.
        jumped = run.jumped.mean()
        self.walk_every = 32 if jumped > 0.55 else 8 if jumped > 0.3 else 2

    def _aim(self, centre: Floats, covariance: Floats) -> None:
        self.centre, self.covariance = centre, covariance
        self.root = np.linalg.cholesky(_SHRINK * covariance * (1 + 1e-10 * np.eye(self.size)))

    def _theta(self, z: Floats) -> Floats:
        theta = np.empty(z.shape)
        np.matmul(self.root, z.swapaxes(0, 1), out=theta.swapaxes(0, 1))
        theta += self.centre.T[..., None]
        return theta

    def _t_noise(self, samples: int, points: int) -> Floats:
        z = self.rng.standard_normal((self.size, samples, points))
        z *= np.sqrt(_DEGREES / self.rng.chisquare(_DEGREES, (samples, points)))
        return z

    def _log_target(self, z: Floats) -> Floats:
        return self.target.value(self._theta(z).transpose(1, 2, 0), self.rows)

    def _log_proposal(self, z: Floats) -> Floats:
        return -(_DEGREES + self.size) / 2 * np.log(_DEGREES + np.einsum("psn,psn->sn", z, z))
