"""One fit with its standard errors, against other tools."""

import palt_lib as palt

from . import _peers
from ._designs import TRUTHS, step_plan
from ._timing import Row, cpu_seconds, duration, require_agreement

# The peers stop their searches at about this relative precision.
_AGREEMENT = 1e-3


def run() -> list[Row]:
    rows = []
    for n in (100, 100_000):
        for name, truth in TRUTHS.items():
            model = palt.Model(name)
            data = palt.simulate(model, truth, step_plan(n), rng=1)
            peers = {"surpyval": _peers.surpyval_step_stress(name, data)}
            rows.append(_race(f"Step-stress {name} fit, n = {n:,}", model, data, peers, 20))
    for n, target in ((100, 20), (100_000, 5)):
        model = palt.Model("weibull", life_stress="power")
        plan = palt.Plan(n=n, stress=[2.0, 3.0], censoring=palt.TypeI(3.0))
        data = palt.simulate(model, {"intercept": 2.5, "slope": -2.0, "shape": 2.0}, plan, rng=1)
        peers = _peers.constant_stress_peers(data)
        rows.append(_race(f"Constant-stress weibull fit, n = {n:,}", model, data, peers, target))
    return rows


def _race(
    work: str, model: palt.Model, data: palt.LifeData, peers: dict[str, _peers.Task], target: float
) -> Row:
    """Against the fastest of `peers`."""
    task = _peers.ours(model, data)
    for name, peer in peers.items():
        require_agreement(f"{work}, {name}", task()[0], peer()[0], _AGREEMENT)
    ours, *theirs = cpu_seconds(task, *peers.values(), rounds=7 if data.n_units <= 100 else 2)
    best, name = min(zip(theirs, peers, strict=True))
    against = name if len(peers) == 1 else f"{name}, the fastest of {len(peers)}"
    return Row(work, against, duration(ours), duration(best), best / ours, at_least=target)
