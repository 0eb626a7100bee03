"""Distributions from a formula, against scipy.stats, mpmath and the built-in Weibull."""

import pickle
from itertools import chain

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import optimize, stats

import palt_lib as palt
from palt_lib.symbolic import distribution

t, c, k, shape, theta = sp.symbols("t c k shape theta", positive=True)
BURR = (1 + t**c) ** -k
# Each with SciPy's version at c = 1.7 and k = 2.6, and the way in which it should be inverted.
FAMILIES = {
    "burr": (BURR, stats.burr12(1.7, 2.6), "symbolic"),
    "lomax": ((1 + t) ** -k, stats.lomax(2.6), "symbolic"),
    "gompertz": (sp.exp(-k * (sp.exp(t) - 1)), stats.gompertz(2.6), "symbolic"),
    "exponentiated": (1 - (1 - sp.exp(-(t**c))) ** k, stats.exponweib(2.6, 1.7), "symbolic"),
    "dagum": (1 - (1 + t**-c) ** -k, stats.burr(1.7, 2.6), "symbolic"),
    "frechet": (1 - sp.exp(-(t**-c)), stats.invweibull(1.7), "symbolic"),
    "loglogistic": (1 - t**c / (1 + t**c), stats.fisk(1.7), "symbolic"),
    "lognormal": ((1 - sp.erf(sp.log(t) / c / sp.sqrt(2))) / 2, stats.lognorm(1.7), "symbolic"),
    "rayleigh": (sp.exp(-(t**2) / 2), stats.rayleigh(), "symbolic"),
    "gamma": (sp.uppergamma(k, t) / sp.gamma(k), stats.gamma(2.6), "numerical"),
    "fatigue": (
        sp.erfc((sp.sqrt(t) - 1 / sp.sqrt(t)) / c / sp.sqrt(2)) / 2,
        stats.fatiguelife(1.7),
        "numerical",
    ),
}
CANCELLING = {
    "half-normal": (sp.erfc(t / sp.sqrt(2)), stats.halfnorm(), "numerical"),
    "half-logistic": (2 / (1 + sp.exp(t)), stats.halflogistic(), "numerical"),
    "erlang": ((1 + t) * sp.exp(-t), stats.gamma(2), "numerical"),
}
PLAN = palt.Plan(n=120, stress=palt.Steps([1.2]), censoring=palt.TypeI(3.0))
TRUTH = {"scale": 2.0, "acceleration": 1.8, "shape": 1.7}
BULBS = palt.datasets.load("light_bulbs")


def made(formula):
    family = distribution(formula, t)
    return family, [np.log({"c": 1.7, "k": 2.6}[name]) for name in family.shape_names]


@pytest.fixture(scope="module")
def weibulls():
    return palt.Model(distribution(sp.exp(-(t**shape)), t)), palt.Model("weibull")


@pytest.mark.parametrize("name", FAMILIES | CANCELLING)
def test_quantiles_and_densities_equal_scipys(name):
    formula, reference, inversion = (FAMILIES | CANCELLING)[name]
    family, shapes = made(formula)
    p = np.array([1e-5, 0.01, 0.3, 0.9, 0.9999])
    u = family.log_quantile(p, shapes)
    assert family.inversion == inversion
    np.testing.assert_allclose(np.exp(u), reference.ppf(p), rtol=1e-9)
    np.testing.assert_allclose(
        family.log_density(u, shapes), reference.logpdf(np.exp(u)), atol=1e-9
    )
    assert family.log_quantile(np.array([0.0, 1.0]), shapes).tolist() == [-np.inf, np.inf]


@pytest.mark.parametrize("name", FAMILIES)
def test_both_tails_equal_mpmath_at_200_digits(name):
    formula = FAMILIES[name][0]
    family, shapes = made(formula)
    u = family.log_quantile(np.array([1e-80, 1e-20, 1 - 1e-15]), shapes)
    u = np.append(u, u[-1] + 0.7)
    exact = sp.lambdify([t, c, k], [sp.log(formula), sp.log(-formula.diff(t))], "mpmath")
    with mpmath.workdps(200):
        expected = np.array(
            [exact(mpmath.exp(x), mpmath.mpf(1.7), mpmath.mpf(2.6)) for x in u], float
        )
    np.testing.assert_allclose(expected[:2, 0], [-1e-80, -1e-20], rtol=1e-10)
    np.testing.assert_allclose(family.log_survival(u, shapes), expected[:, 0], rtol=1e-10)
    np.testing.assert_allclose(
        family.log_density(u, shapes), expected[:, 1], rtol=1e-10, atol=1e-10
    )
    terms = family.terms(u, shapes, 1.0, 3.0)
    assert np.isfinite([terms.du, terms.duu, *terms.ds, *terms.dus, *chain(*terms.dss)]).all()


@pytest.mark.parametrize("name", FAMILIES | CANCELLING)
def test_derivatives_equal_finite_differences(name):
    family, shapes = made((FAMILIES | CANCELLING)[name][0])
    u = family.log_quantile(np.array([0.02, 0.4, 0.97]), shapes)

    def flat(point):
        terms = family.terms(u + point[0], list(shapes + point[1:]), np.array([1, 0, 2]), 3.0)
        return terms.value, np.array([terms.du, *terms.ds]), terms

    _, first, terms = flat(np.zeros(1 + len(shapes)))
    for j, step in enumerate(1e-4 * np.eye(1 + len(shapes))):
        above, below = flat(step), flat(-step)
        second = [terms.dus[j - 1], *terms.dss[j - 1]] if j else [terms.duu]
        np.testing.assert_allclose(first[j], (above[0] - below[0]) / 2e-4, rtol=1e-6, atol=1e-6)
        slopes = (above[1] - below[1])[: j + 1] / 2e-4
        np.testing.assert_allclose(second, slopes, rtol=1e-6, atol=1e-6)


def test_burr_equals_a_direct_maximisation_of_scipys():
    lives = 2 * stats.burr12(3, 0.8).rvs(300, random_state=np.random.default_rng(1))
    time = np.where(lives <= 1.5, lives, 1.5 + (lives - 1.5) / 2)
    failed, time = time <= 3, np.minimum(time, 3)

    def deviance(logs):
        scale, a, *shapes = np.exp(logs)
        equivalent = np.where(time <= 1.5, time, 1.5 + a * (time - 1.5))
        density = stats.burr12.logpdf(equivalent, *shapes, scale=scale) + np.log(a) * (time > 1.5)
        return -np.where(
            failed, density, stats.burr12.logsf(equivalent, *shapes, scale=scale)
        ).sum()

    best = optimize.minimize(deviance, np.zeros(4), jac="3-point", options={"gtol": 1e-7})
    data = palt.LifeData(time, failed, stress=palt.Steps([1.5]))
    fit = palt.fit(palt.Model(distribution(BURR, t)), data)
    np.testing.assert_allclose(
        fit.params[["scale", "acceleration", "c", "k"]], np.exp(best.x), 1e-5
    )
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-8)


def same(ours, built_in, rtol=1e-8):
    np.testing.assert_allclose(np.asarray(ours, float), np.asarray(built_in, float), rtol=rtol)


@pytest.mark.parametrize("name", ["light_bulbs", "solar_lighting"])
def test_a_weibull_by_formula_fits_as_the_built_in_one(weibulls, name):
    ours, theirs = (palt.fit(model, palt.datasets.load(name)) for model in weibulls)
    same(ours.params, theirs.params)
    same(ours.std_errors, theirs.std_errors, rtol=1e-7)
    same(ours.log_likelihood, theirs.log_likelihood)
    for method in ("wald", "log-wald", "profile"):
        same(ours.intervals(method=method), theirs.intervals(method=method), rtol=1e-6)
    same(ours.quantile(0.1).to_frame(), theirs.quantile(0.1).to_frame(), rtol=1e-6)


@pytest.mark.parametrize("true_shape", [0.3, 1.0, 25.0])
def test_it_needs_no_starting_values(weibulls, true_shape):
    plan = palt.Plan(n=[30, 30], stress=[1, 2], censoring=palt.TypeII(50))
    truth = {"scale": 1e6, "acceleration": 1.1, "shape": true_shape}
    ours, theirs = (palt.study(m, truth, plan, replications=100, rng=1) for m in weibulls)
    assert ours.estimates().notna().all(axis=None)
    same(ours.estimates(), theirs.estimates(), rtol=1e-7)


def test_bootstrap_inspections_and_planning_are_unchanged(weibulls):
    plan = palt.Plan(
        n=120, stress=palt.Steps([1.2]), censoring=palt.Inspections([0.5, 1, 1.5, 2, 3])
    )
    fits = [palt.fit(model, palt.simulate(model, TRUTH, plan, rng=1)) for model in weibulls]
    ours, theirs = (palt.bootstrap(fit, plan, resamples=100, rng=1) for fit in fits)
    for method in ("percentile", "bootstrap-t", "calibrated"):
        same(ours.intervals(method=method), theirs.intervals(method=method), rtol=1e-4)
    same(*(palt.expected_information(model, TRUTH, PLAN) for model in weibulls))


def test_workers_give_the_same_study():
    model = palt.Model(distribution(sp.exp(-t - k * t**2), t))
    assert pickle.loads(pickle.dumps(model)) == model
    truth = {"scale": 2.0, "acceleration": 1.8, "k": 1.0}
    # Large samples, so that the study is cut into more than one job.
    plan = palt.Plan(n=2000, stress=palt.Steps([1.2]))
    alone, shared = (
        palt.study(model, truth, plan, replications=120, rng=1, workers=workers, progress=False)
        for workers in (1, 2)
    )
    pd.testing.assert_frame_equal(alone.estimates(), shared.estimates())


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        (1 - sp.exp(-(t**c)), "Pass 1 - F"),
        (t * sp.exp(-(t**2) / 2), "density"),
        (sp.exp(-t) / 2, "starts at 0.5"),
        (sp.exp(sp.exp(-t) - 1), "levels off at 0.3679"),
        (k * sp.exp(-t), "with k = 1.3, it equals"),
        (k * sp.exp(-t) + (1 - k) * sp.exp(-2 * t), r"p / \(1 \+ p\)"),
        ((1 - t) ** k, "no real value"),
        (1 - t, "between 0 and 1"),
        (sp.exp(-((t / theta) ** c)), "with theta = 1"),
        (sp.exp(-(t ** (c * k))), "No data could estimate k"),
        (sp.Max(1 - t, 0), "not smooth"),
        (sp.Integral(sp.exp(-c), (c, t, sp.oo)), "no closed form"),
        (sp.exp(-sp.Symbol("t")), "very symbol"),
    ],
)
def test_a_formula_that_is_no_survival_function_is_refused(formula, reason):
    with pytest.raises(ValueError, match=reason):
        distribution(formula, t)


def test_text_is_refused():
    with pytest.raises(TypeError, match="SymPy expression"):
        distribution("exp(-t)", t)


def test_the_posterior_and_the_optimal_plan_are_unchanged(weibulls):
    data = palt.simulate(weibulls[1], TRUTH, PLAN, rng=1)
    prior = stats.lognorm(1.0, scale=2.0)
    ours, theirs = (palt.posterior(m, data, prior=prior, draws=600, rng=1) for m in weibulls)
    error = np.hypot(*(post.monte_carlo_errors()["median"] for post in (ours, theirs)))
    assert (abs(ours.draws.median() - theirs.draws.median()) < 4 * error).all()
    plans = (palt.optimal_plan(m, TRUTH, PLAN, criterion="acceleration") for m in weibulls)
    same(*(best.plan.stress.change_times for best in plans), rtol=1e-4)
