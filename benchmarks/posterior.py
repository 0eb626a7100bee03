"""Effective draws a second of CPU time: `palt.posterior` against emcee.

Both sample the same step-stress posterior at n = 100, through the same NumPy
log-likelihood, for as many steps. emcee evaluates its walkers in one vectorised call,
starts them at the maximum with its covariance, and is credited with its best number of walkers.
Burn-in counts on both sides. Our time also holds the fit, the checks of the tails and the
convergence diagnostics. One estimator, ArviZ's bulk size, measures both sets of chains, at the
worst parameter.
"""

import emcee
import numpy as np
from arviz_stats.base import array_stats

import palt_lib as palt

from ._timing import Row, cpu_seconds

CASES = {
    "rayleigh": {"scale": 2.0, "acceleration": 1.25},
    "weibull": {"scale": 2.8, "acceleration": 1.25, "shape": 2.0},
}
PLAN = palt.Plan(n=100, stress=palt.Steps([2.0]), censoring=palt.TypeI(5.0))
WALKERS = (32, 128)
# emcee asks for 50 autocorrelation times, and one is some tens of steps.
STEPS, BURN_IN = 2000, 100


def run() -> list[Row]:
    return [_race(name, truth) for name, truth in CASES.items()]


def _race(name: str, truth: dict[str, float]) -> Row:
    model = palt.Model(name)
    data = palt.simulate(model, truth, PLAN, rng=1)
    fitted = palt.fit(model, data)._estimates
    results = {}

    def ours() -> None:
        results["ours"] = palt.posterior(model, data, chains=32, draws=STEPS, rng=1)

    def theirs(walkers: int) -> None:
        # The prior 1 / theta is flat in the logarithms, which are the likelihood's coordinates.
        sampler = emcee.EnsembleSampler(
            walkers, len(truth), fitted.likelihood.value, vectorize=True
        )
        rng = np.random.default_rng(1)
        start = rng.multivariate_normal(fitted.theta[0], fitted.covariance[0], walkers)
        state = emcee.State(start, random_state=np.random.RandomState(1).get_state())
        sampler.run_mcmc(state, BURN_IN + STEPS)
        results[walkers] = sampler.get_chain(discard=BURN_IN).T

    seconds = cpu_seconds(ours, *(lambda w=w: theirs(w) for w in WALKERS), rounds=2)
    logs = np.log(results["ours"].draws.to_numpy().T).reshape(len(truth), 32, STEPS)
    chains = [logs, *(results[walkers] for walkers in WALKERS)]
    for other in chains[1:]:
        _require_one_posterior(name, logs, other)
    rates = [array_stats.ess(c).min() / s for c, s in zip(chains, seconds, strict=True)]
    best = int(np.argmax(rates[1:]))
    return Row(
        f"Effective posterior draws a second, {name.capitalize()}, n = 100",
        f"emcee, {WALKERS[best]} walkers",
        f"{rates[0]:,.0f}",
        f"{rates[1 + best]:,.0f}",
        float(rates[0] / rates[1 + best]),
        at_least=10,
    )


def _require_one_posterior(name: str, ours: np.ndarray, theirs: np.ndarray) -> None:
    for p in (0.05, 0.5, 0.95):
        first, second = (np.quantile(c, p, axis=(1, 2)) for c in (ours, theirs))
        error = np.hypot(*(array_stats.mcse(c, method="quantile", prob=p) for c in (ours, theirs)))
        if (np.abs(first - second) > 4.5 * error).any():
            raise AssertionError(f"{name}: our {p:.0%} points are {first}, and emcee's {second}.")
