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
_POOR_ACCEPTANCE = 0.25  # of the t: below it, every second step is a walk
_BLOCK_POINTS = 32_768


class Run(NamedTuple):
    theta: Floats  # (samples, chains, steps, parameters)
    jumped: Floats  # (samples,): the share of the t's proposals that were accepted
    walked: Floats  # likewise for the random walk


class Chains:
    """The chains of the samples `rows`, held as z, where theta = centre + root @ z."""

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
        self.stride = np.full(len(rows), 2 / np.sqrt(self.size))
        self.walk_every = 8
        self._aim(centre, covariance)
        # Scattered starts let R-hat notice chains that have not met. None starts far downhill.
        z = 2 * rng.standard_normal((len(rows), chains, self.size))
        floor = target.value(centre, rows)[:, None] - 20 * self.size
        self.z = np.where((target.value(self._theta(z), rows) > floor)[..., None], z, 0.0)

    def burn_in(self, steps: int) -> None:
        for length in np.diff(np.round(np.multiply(_WINDOWS, steps)).astype(int), prepend=0):
            if length >= 2 * self.walk_every:
                self._tune(self.run(length))
            elif length:
                self.run(length)

    def run(self, steps: int) -> Run:
        samples, chains, _ = self.z.shape
        theta = np.empty((samples, chains, steps, self.size))
        accepted = np.zeros((2, samples))
        block = self.walk_every * max(1, _BLOCK_POINTS // (samples * chains * self.walk_every))
        for first in range(0, steps, block):
            theta[:, :, first : first + block], moves = self._block(min(block, steps - first))
            accepted += moves
        walks = steps // self.walk_every
        jumped, walked = accepted / chains / np.maximum([[steps - walks], [walks]], 1)
        return Run(theta, jumped, walked)

    def _block(self, steps: int) -> tuple[Floats, Floats]:
        """The next states, and how many jumps and walks each sample accepted."""
        samples, chains, size = self.z.shape
        lanes, every = samples * chains, self.walk_every
        # Slot 0 holds the present state, and slot k the proposal of step k.
        z = self._t_noise((samples, chains, steps + 1))
        z[:, :, 0] = self.z
        slots = np.arange(steps + 1)
        walks = (slots % every == 0) & (slots > 0)
        value, weight = np.empty((2, steps + 1, lanes))
        jumps = z[:, :, ~walks]
        found = self.target.value(self._theta(jumps), self.rows)
        value[~walks] = found.reshape(lanes, -1).T
        weight[~walks] = (found - self._log_proposal(jumps)).reshape(lanes, -1).T
        luck = self.rng.standard_exponential(value.shape)  # -log of a uniform

        lane = np.arange(lanes)
        flat = z.reshape(-1, size)
        origin = lane * (steps + 1)
        accept = np.zeros(value.shape, dtype=bool)
        held = np.zeros(value.shape, dtype=np.intp)
        bar, current = weight + luck, weight[0]
        for k in range(1, steps + 1):
            if k % every:
                np.greater(bar[k], current, out=accept[k])
            else:
                here = flat.take(origin + held[k - 1], axis=0).reshape(self.z.shape)
                z[:, :, k] = there = here + self.stride[:, None, None] * z[:, :, k]
                value[k] = self.target.value(self._theta(there), self.rows).ravel()
                weight[k] = value[k] - self._log_proposal(there).ravel()
                np.greater(value[k] + luck[k], value[held[k - 1], lane], out=accept[k])
            current = np.where(accept[k], weight[k], current)
            np.maximum(held[k - 1], accept[k] * k, out=held[k])

        states = flat.take(origin[:, None] + held[1:].T, axis=0).reshape(samples, chains, -1, size)
        self.z = states[:, :, -1]
        moves = [accept[kind].sum(axis=0).reshape(samples, -1).sum(1) for kind in (~walks, walks)]
        return self._theta(states), np.array(moves, dtype=float)

    def _tune(self, run: Run) -> None:
        points = run.theta.reshape(len(self.rows), -1, self.size)
        count = points.shape[1]
        mean = np.ones(count) @ points / count
        apart = points - mean[:, None]
        # A window with few moves says little, so the old proposal keeps some weight.
        moves = count * (run.jumped + run.walked / self.walk_every)
        trust = (moves / (moves + 10 * self.size))[:, None]
        centre = self.centre + trust * (mean - self.centre)
        seen = apart.swapaxes(1, 2) @ apart / count
        covariance = self.covariance + trust[..., None] * (seen - self.covariance)
        # Hardly any moves at all mean that the proposal is far too wide.
        covariance *= np.where(run.jumped + run.walked < 0.02, 0.1, 1.0)[:, None, None]
        self._aim(centre, covariance)
        moved = (run.theta[:, :, -1] - centre[:, None]).swapaxes(1, 2)
        self.z = np.linalg.solve(self.root, moved).swapaxes(1, 2)
        self.stride *= np.exp(2 * (run.walked - _WALK_ACCEPTANCE))
        self.walk_every = 2 if run.jumped.mean() < _POOR_ACCEPTANCE else 8

    def _aim(self, centre: Floats, covariance: Floats) -> None:
        self.centre, self.covariance = centre, covariance
        self.root = np.linalg.cholesky(_SHRINK * covariance * (1 + 1e-10 * np.eye(self.size)))
        self._root_transposed = np.ascontiguousarray(self.root.swapaxes(1, 2))

    def _theta(self, z: Floats) -> Floats:
        theta = z.reshape(len(z), -1, self.size) @ self._root_transposed
        theta += self.centre[:, None]
        return theta.reshape(z.shape)

    def _t_noise(self, shape: tuple[int, ...]) -> Floats:
        z = self.rng.standard_normal((*shape, self.size))
        z *= np.sqrt(_DEGREES / self.rng.chisquare(_DEGREES, (*shape, 1)))
        return z

    def _log_proposal(self, z: Floats) -> Floats:
        squares = np.square(z).reshape(-1, self.size) @ np.ones(self.size)
        return -(_DEGREES + self.size) / 2 * np.log(_DEGREES + squares).reshape(z.shape[:-1])
