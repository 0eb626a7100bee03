"""The engine's analytic value, score and Hessian against SymPy's, on seeded random tests.

SymPy differentiates one unit's log survival and log hazard, written from the textbook survival
functions in the model's own parameters. Only the adding up over rows and causes is done here.
"""

from functools import cache

import numpy as np
import pytest
import sympy as sp

import palt_lib as palt

w, shape, scale, a_1, a_2 = sp.symbols("w shape scale a_1 a_2", positive=True)
intercept, slope_1, slope_2 = sp.symbols("intercept slope_1 slope_2", real=True)
spent, x, z, active = (sp.symbols(f"{letter}:3", real=True) for letter in "exzk")

SURVIVAL = {
    "exponential": sp.exp(-w),
    "rayleigh": sp.exp(-(w**2) / 2),
    "weibull": sp.exp(-(w**shape)),
    "lognormal": sp.erfc(sp.log(w) / (shape * sp.sqrt(2))) / 2,
    "loglogistic": 1 / (1 + w**shape),
}
TRANSFORMS = {
    "loglinear": lambda s: s,
    "power": np.log,
    "arrhenius-celsius": lambda s: 1 / (8.617333262e-5 * (s + 273.15)),
    "arrhenius-kelvin": lambda s: 1 / (8.617333262e-5 * s),
}


@cache
def unit_terms(distribution, factor):
    """Compiled log S and log h of one unit, each with its gradient and Hessian."""
    own = [scale, a_1, a_2, shape] if factor else [intercept, slope_1, slope_2, shape]
    rates = [
        a_1 ** x[k] * a_2 ** z[k] / scale
        if factor
        else sp.exp(-intercept - slope_1 * x[k] - slope_2 * z[k])
        for k in range(3)
    ]
    exposure = sum(e * rate for e, rate in zip(spent, rates, strict=True))
    speed = sum(k * rate for k, rate in zip(active, rates, strict=True))
    survival = SURVIVAL[distribution]
    u = palt.symbolic.abbreviate("w", exposure)
    terms = []
    for term in (sp.log(survival), sp.log(-survival.diff(w) / survival) + sp.log(speed)):
        term = palt.symbolic.tidy(term).subs(w, u)
        first = [term.diff(p) for p in own]
        second = [first[min(j, k)].diff(own[max(j, k)]) for j in range(4) for k in range(4)]
        terms += [term, *first, *second]
    plain = palt.symbolic.spell_out(sp.Tuple(*terms))
    return sp.lambdify([*own, *spent, *x, *z, *active], list(plain), ["scipy", "numpy"], cse=True)


class Case:
    """A random test: `profiles` holds each stress history as (change times, levels by stress)."""

    def __init__(self, profiles, relation="factor", causes=(), shared=(), inspected=False):
        self.profiles, self.relation = profiles, relation
        self.causes, self.shared, self.inspected = causes, shared, inspected
        self.factor = relation == "factor"
        self.levels = sorted({s for _, levels in profiles for s in levels[0]})

    def covariates(self, levels):
        if self.factor:
            rank = np.searchsorted(self.levels, levels[0])
            return [1.0 * (rank == 1), 1.0 * (rank == 2)]
        names = self.relation.values() if isinstance(self.relation, dict) else [self.relation]
        found = [TRANSFORMS[n](np.array(s, float)) for n, s in zip(names, levels, strict=True)]
        return [*found, 0 * found[0]][:2]

    def names(self, distribution, cause):
        """The model's name for each of the four symbols; None where it has no such parameter."""
        if self.factor:
            own = ["scale", "acceleration", "acceleration_2"][: len(self.levels)]
        elif isinstance(self.relation, dict):
            own = ["intercept", *(f"slope_{name}" for name in self.relation)]
        else:
            own = ["intercept", "slope"]
        own += [None] * (3 - len(own)) + ["shape" if SURVIVAL[distribution].has(shape) else None]
        return [
            n if n is None or cause is None or n in self.shared else f"{n}[{cause}]" for n in own
        ]

    def draw(self, distribution, rng):
        rows = 30
        time = rng.uniform(0.1, 3.0, rows)
        time[:2] = 1.0  # exactly at a change
        failed = rng.random(rows) < 0.7
        failed[0] = True
        history = np.arange(rows) % len(self.profiles)
        start = np.full(rows, np.nan)
        if self.inspected:
            start = time * rng.choice([np.nan, 0.0, 0.2, 0.8], rows)
            start[~failed] = np.nan
        stresses = [
            [
                palt.Steps(changes, levels[j]) if changes else levels[j][0]
                for changes, levels in (self.profiles[h] for h in history)
            ]
            for j in range(len(self.profiles[0][1]))
        ]
        several = isinstance(self.relation, dict)
        data = palt.LifeData(
            time,
            failed,
            stress=dict(zip(self.relation, stresses, strict=True)) if several else stresses[0],
            count=rng.integers(1, 4, rows),
            cause=rng.choice(self.causes, rows) if self.causes else None,
            last_working=start,
        )
        params = {}
        for cause in self.causes or [None]:
            own = self.names(distribution, cause)
            for name in filter(None, own):
                params.setdefault(name, rng.uniform(0.7, 2.2))
            if not self.factor:
                # Slopes and an intercept that keep every scale near 2.
                columns = np.hstack([self.covariates(levels) for _, levels in self.profiles])
                params[own[0]] = rng.uniform(0.4, 1.0)
                for name, column in zip(own[1:3], columns, strict=True):
                    if name:
                        params[name] = rng.uniform(-0.8, 0.8) / np.ptp(column)
                        params[own[0]] -= params[name] * column.mean()
        return data, history, params

    def point(self, distribution, params, profile, times, failed_by):
        """Log density (or log survival) at `times`, with derivatives in the order of `params`."""
        changes, levels = profile
        edges = np.array([0.0, *changes, 1e9, 2e9, 3e9])[:4]
        durations = np.clip(times - edges[:3, None], 0, np.diff(edges)[:, None])
        step = np.searchsorted(changes, times)
        columns = [np.resize(column, 3) for column in self.covariates(levels)]
        inputs = [*durations, *columns[0], *columns[1], *(1.0 * (step == k) for k in range(3))]
        order, size = list(params), len(params)
        value = np.zeros(len(times))
        gradient, hessian = np.zeros((size, len(times))), np.zeros((size, size, len(times)))
        for cause in self.causes or [None]:
            names = self.names(distribution, cause)
            own = [params.get(name, 1.0) for name in names]
            both = unit_terms(distribution, self.factor)(*own, *inputs)
            both = np.array(np.broadcast_arrays(times, *both)[1:])
            terms = both[:21] + (both[21:] if cause in failed_by else 0)
            kept = [j for j, name in enumerate(names) if name]
            places = [order.index(names[j]) for j in kept]
            value += terms[0]
            gradient[places] += terms[1:5][kept]
            hessian[np.ix_(places, places)] += terms[5:].reshape(4, 4, -1)[np.ix_(kept, kept)]
        return value, gradient, hessian

    def row(self, distribution, params, profile, start, time, failed_by):
        if np.isnan(start):
            parts = self.point(distribution, params, profile, np.array([time]), failed_by)
            return [part[..., 0] for part in parts]
        # Integrate the density and its derivatives over each step of the interval.
        cuts = np.array([start, *(c for c in profile[0] if start < c < time), time])
        nodes, weights = np.polynomial.legendre.leggauss(120)
        nodes = (nodes + 1) / 2
        times = (cuts[:-1, None] + np.outer(np.diff(cuts), nodes**6)).ravel()
        weights = np.outer(np.diff(cuts), 3 * nodes**5 * weights).ravel()
        value, gradient, hessian = self.point(distribution, params, profile, times, failed_by)
        mass = weights * np.exp(value)
        score = gradient @ mass / mass.sum()
        second = (hessian + gradient[:, None] * gradient) @ mass / mass.sum()
        return np.log(mass.sum()), score, second - np.outer(score, score)


def constant(*levels):
    return [((), [[level]]) for level in levels]


TWO_STEPS = [((1.0,), [[300, 340]])]
THREE_STEPS = [((1.0, 1.8), [[300, 340, 390]])]
MIXED = [*THREE_STEPS, ((0.6,), [[390, 300]]), *constant(340)]
TWO_STRESSES = {"heat": "arrhenius-celsius", "volts": "power"}
CAUSES = ("bearing", "winding")

CASES = {
    "one level": Case(constant(300)),
    "two groups": Case(constant(300, 340)),
    "three groups": Case(constant(300, 340, 390)),
    "two steps": Case(TWO_STEPS),
    "three steps": Case(THREE_STEPS),
    **{f"{name}, groups": Case(constant(300, 340, 390), name) for name in TRANSFORMS},
    **{f"{name}, steps": Case(THREE_STEPS, name) for name in TRANSFORMS},
    "two stresses, groups": Case(
        [((), [[40], [5]]), ((), [[80], [5]]), ((), [[80], [9]])], TWO_STRESSES
    ),
    "two stresses, steps": Case([((1.0, 1.8), [[40, 80, 80], [5, 5, 9]])], TWO_STRESSES),
    "mixed profiles": Case(MIXED),
    "mixed profiles, power": Case(MIXED, "power"),
    "own causes": Case(TWO_STEPS, causes=CAUSES),
    "three causes, power": Case(THREE_STEPS, "power", causes=(*CAUSES, "lead")),
    "shared acceleration": Case(TWO_STEPS, causes=CAUSES, shared=["acceleration"]),
    "shared scale": Case(constant(300, 340), causes=CAUSES, shared=["scale"]),
    "inspected groups": Case(constant(300, 340), inspected=True),
    "inspected across changes": Case(THREE_STEPS, inspected=True),
    "inspected, mixed profiles": Case(MIXED, "arrhenius-kelvin", inspected=True),
    "inspected causes": Case(TWO_STEPS, causes=CAUSES, shared=["acceleration"], inspected=True),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("distribution", SURVIVAL)
def test_engine_equals_sympy(distribution, name):
    case = CASES[name]
    model = palt.Model(distribution, life_stress=case.relation, shared=case.shared)
    for seed in range(2):
        data, history, params = case.draw(distribution, np.random.default_rng(seed))
        starts = np.full(len(history), np.nan) if data.last_working is None else data.last_working
        causes = data.cause if case.causes else [None] * len(history)
        rows = [
            case.row(distribution, params, case.profiles[h], start, time, [cause] * int(failed))
            for h, start, time, failed, cause in zip(
                history, starts, data.time, data.failed, causes, strict=True
            )
        ]
        value, score, hessian = (np.tensordot(data.count, p, 1) for p in zip(*rows, strict=True))
        engine, order = palt.likelihood(model, data, params), list(params)
        size = np.sqrt(np.abs(np.diag(hessian)))
        assert engine.value == pytest.approx(value, rel=1e-9)
        np.testing.assert_allclose(engine.score[order] / size, score / size, rtol=1e-8, atol=1e-8)
        np.testing.assert_allclose(
            engine.information.loc[order, order] / np.outer(size, size),
            -hessian / np.outer(size, size),
            rtol=1e-8,
            atol=1e-8,
        )
