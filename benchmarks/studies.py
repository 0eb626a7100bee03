"""A study's cost for each replication."""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp

import palt_lib as palt
from palt_lib.plans._simulate import Stream, simulator_for

from . import _peers
from ._designs import TRUTHS, step_plan
from ._timing import Row, cpu_seconds, duration, require_agreement

_PLAN = step_plan()
_REPLICATIONS = 10_000
_LOOPED = {"scipy": 40, "surpyval": 8}  # samples for each peer


def run() -> list[Row]:
    rows = [row for name in TRUTHS for row in _against_loops(name)]
    return [*rows, _from_a_formula(), *_burr()]


def _study(model: palt.Model, truth: dict[str, float], plan: palt.Plan = _PLAN) -> palt.Study:
    """Drawing, fitting, Wald intervals and the summary."""
    result = palt.study(model, truth, plan, replications=_REPLICATIONS, rng=1, progress=False)
    result.summary()
    return result


def _draw_only(model: palt.Model, truth: dict[str, float]) -> None:
    simulator, theta = simulator_for(model, truth, _PLAN)
    for first in range(0, _REPLICATIONS, simulator.chunk):
        simulator.samples(theta, Stream.of(1), first, min(simulator.chunk, _REPLICATIONS - first))


def _each(tasks: list[Callable[[], Any]]) -> list[Any]:
    return [task() for task in tasks]


def _against_loops(name: str) -> list[Row]:
    """The loops fit the study's own first samples, and are not charged for drawing them."""
    model, truth = palt.Model(name), TRUTHS[name]
    work, result = f"Study, {name}, n = 100, a replication", _study(model, truth)
    scipy_loop = [_peers.scipy_step_stress(name, result.sample(i)) for i in range(_LOOPED["scipy"])]
    surpyval_loop = [
        _peers.surpyval_step_stress(name, result.sample(i)) for i in range(_LOOPED["surpyval"])
    ]
    for answers in (_each(scipy_loop), [answer[0] for answer in _each(surpyval_loop)]):
        require_agreement(work, result.estimates()[: len(answers)], answers, 1e-3)

    ours, floor, scipy, surpyval = cpu_seconds(
        partial(_study, model, truth),
        partial(_draw_only, model, truth),
        partial(_each, scipy_loop),
        partial(_each, surpyval_loop),
        rounds=7,
    )
    ours, floor = ours / _REPLICATIONS, floor / _REPLICATIONS
    scipy, surpyval = scipy / len(scipy_loop), surpyval / len(surpyval_loop)
    shown = duration(ours)
    return [
        Row(work, "a loop over scipy minimize", shown, duration(scipy), scipy / ours, at_least=100),
        Row(
            work, "a loop over surpyval", shown, duration(surpyval), surpyval / ours, at_least=1000
        ),
        Row(work, "only drawing its sample (cost ratio)", shown, duration(floor), ours / floor),
    ]


def _from_a_formula() -> Row:
    t, shape = sp.symbols("t shape", positive=True)
    models = [
        palt.Model(palt.symbolic.distribution(sp.exp(-(t**shape)), t)),
        palt.Model("weibull"),
    ]
    work = "Study, weibull from a formula, a replication"
    require_agreement(work, *(_study(m, TRUTHS["weibull"]).estimates() for m in models), 1e-6)
    times = cpu_seconds(*(partial(_study, model, TRUTHS["weibull"]) for model in models))
    ours, theirs = (duration(seconds / _REPLICATIONS) for seconds in times)
    return Row(work, "the built-in (cost ratio)", ours, theirs, times[0] / times[1], at_most=3)


def _burr() -> list[Row]:
    """Four parameters against the Weibull's three, in the book's design and in a smaller one."""
    t, kappa, eta = sp.symbols("t kappa eta", positive=True)
    burr = palt.Model(palt.symbolic.distribution((1 + t**kappa) ** -eta, t))
    common = {"scale": 6.0, "acceleration": 3.0}
    rows = []
    for n, target in ((200, 3), (50, None)):
        plan = palt.Plan(n=n, stress=palt.Steps([6.0]), censoring=palt.TypeI(10.0))
        times = cpu_seconds(
            partial(_study, burr, common | {"kappa": 4.0, "eta": 0.5}, plan),
            partial(_study, palt.Model("weibull"), common | {"shape": 2.0}, plan),
            rounds=3,
        )
        ours, theirs = (duration(seconds / _REPLICATIONS) for seconds in times)
        work, against = (
            f"Study, Burr XII from a formula, n = {n}",
            "the built-in weibull (cost ratio)",
        )
        rows.append(Row(work, against, ours, theirs, times[0] / times[1], at_most=target))
    return rows
