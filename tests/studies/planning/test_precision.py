"""Expected information against closed forms, SciPy's distributions and simulation."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy import special, stats

import palt_lib as palt

RAYLEIGH, EXPONENTIAL = palt.Model("rayleigh"), palt.Model("exponential")
TRUTH = {"scale": 2.0, "acceleration": 1.25}
STEPPED = palt.Plan(n=100, stress=palt.Steps([2.0]), censoring=palt.TypeI(5.0))


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize(
    ("scheme", "failed"),
    [
        (lambda unit: None, 1.0),
        (lambda unit: palt.TypeI(3 * unit), 1 - np.exp(-3)),
        (lambda unit: palt.TypeII(70), 0.7),
        (lambda unit: palt.TypeII(100), 1.0),
        (lambda unit: palt.Hybrid(70, 3 * unit), 0.7),
        (lambda unit: palt.Hybrid(70, 3 * unit, stop="last"), 1 - np.exp(-3)),
    ],
)
def test_exponential_information_is_the_failures_of_each_step(scheme, failed, unit):
    # Closed form: step k has information E[d_k] about its own log scale.
    plan = palt.Plan(n=100, stress=palt.Steps([unit]), censoring=scheme(unit))
    found = palt.expected_information(EXPONENTIAL, {"scale": 2 * unit, "acceleration": 2.5}, plan)
    late = 100 * (failed - 1 + np.exp(-0.5))
    values = np.array([2 * unit, 2.5])
    assert_allclose(found * np.outer(values, values), [[100 * failed, -late], [-late, late]], 1e-9)


@pytest.mark.parametrize("c", [1e-6, 0.01, 1.0, 12.0])
def test_rayleigh_step_information_matches_its_special_functions(c):
    # By hand, from the squared gradient of the log hazard; c is H at the change time.
    first, second = np.sqrt(np.pi * c) * special.erfc(np.sqrt(c)), c * special.exp1(c)
    cross = -(4 * np.exp(-c) - 2 * first)
    expected = [[4, cross], [cross, 4 * np.exp(-c) - 4 * first + second]]
    plan = palt.Plan(n=1, stress=palt.Steps([np.sqrt(2 * c)]))
    found = palt.expected_information(RAYLEIGH, {"scale": 1.0, "acceleration": 1.0}, plan)
    assert_allclose(found, expected, rtol=1e-7)


@pytest.mark.parametrize("shape", [0.1, 1.0, 40.0])
def test_complete_samples_match_the_textbook_matrices(shape):
    g = 1 - np.euler_gamma
    matrices = {
        "weibull": [[shape**2, -g], [-g, (np.pi**2 / 6 + g**2) / shape**2]],
        "loglogistic": [[shape**2 / 3, 0], [0, (np.pi**2 + 3) / 9 / shape**2]],
        "lognormal": [[1 / shape**2, 0], [0, 2 / shape**2]],
    }
    for name, matrix in matrices.items():
        truth = {"scale": 1.0, "shape": shape}
        found = palt.expected_information(palt.Model(name), truth, palt.Plan(n=1))
        assert_allclose(found, matrix, rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "family"),
    [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("loglogistic", stats.fisk)],
)
def test_inspections_give_the_multinomial_information(name, family):
    times = np.array([1.0, 2.5, 3.0, 4.0])

    def cells(scale, acceleration, shape):
        aged = np.minimum(times, 2) + acceleration * np.maximum(times - 2, 0)
        return np.diff(family.cdf(aged, shape, scale=scale), prepend=0, append=1)

    point = np.array([3.0, 2.0, 1.4])
    slopes = np.array([cells(*point + h) - cells(*point - h) for h in 1e-6 * np.eye(3)]) / 2e-6
    plan = palt.Plan(n=10, stress=palt.Steps([2]), censoring=palt.Inspections(times))
    truth = dict(zip(["scale", "acceleration", "shape"], point, strict=True))
    found = palt.expected_information(palt.Model(name), truth, plan)
    assert_allclose(found, 10 * slopes / cells(*point) @ slopes.T, rtol=1e-6)


def test_a_distribution_from_a_formula_matches_the_built_in_one():
    t, shape = sp.symbols("t shape", positive=True)
    own = palt.Model(palt.symbolic.distribution(1 / (1 + t**shape), t))
    truth = {**TRUTH, "shape": 2.5}
    assert_allclose(
        palt.expected_information(own, truth, STEPPED),
        palt.expected_information(palt.Model("loglogistic"), truth, STEPPED),
        rtol=1e-8,
    )


def test_a_formula_with_no_inverse_matches_the_gamma_information():
    # A gamma life with the known shape 2 has the information 2 about its log scale.
    t = sp.Symbol("t", positive=True)
    gamma = palt.Model(palt.symbolic.distribution((1 + t) * sp.exp(-t), t))
    assert_allclose(palt.expected_information(gamma, {"scale": 1}, palt.Plan(n=1)), [[2]], 1e-7)


def test_progressive_exponential_information_is_the_number_of_failures():
    plan = palt.Plan(n=20, censoring=palt.ProgressiveTypeII([4, 0, 3, 0, 0, 5, 1]))
    assert_allclose(palt.expected_information(EXPONENTIAL, {"scale": 1.0}, plan), [[7]])


N = 60_000
CAUSES = {"scale[a]": 3.0, "scale[b]": 4.0, "shape[a]": 2.5, "shape[b]": 0.8, "acceleration": 2.0}
LARGE_TESTS = {
    "three steps": (
        palt.Model("lognormal", life_stress="power"),
        {"intercept": 2.0, "slope": -1.5, "shape": 0.7},
        palt.Plan(n=N, stress=palt.Steps([4, 5], [1, 2, 3]), censoring=palt.TypeI(5.5)),
    ),
    "two stresses, pooled Type II": (
        palt.Model("weibull", life_stress={"heat": "loglinear", "load": "power"}),
        {"intercept": 2.0, "slope_heat": -0.5, "slope_load": -1.0, "shape": 1.5},
        palt.Plan(
            n=[N // 3, 2 * N // 3],
            stress={"heat": palt.Steps([1.5], [1, 2]), "load": [1, 2]},
            censoring=palt.TypeII(3 * N // 4),
        ),
    ),
    "causes": (
        palt.Model("weibull", shared=["acceleration"]),
        CAUSES,
        palt.Plan(n=N, stress=palt.Steps([1.5]), censoring=palt.Hybrid(N // 2, 2.2, stop="last")),
    ),
    "causes, inspected": (
        palt.Model("weibull", shared=["acceleration"]),
        CAUSES,
        palt.Plan(n=N, stress=palt.Steps([1.5]), censoring=palt.Inspections([0.5, 1, 2, 3])),
    ),
    "a scheme for each group": (
        palt.Model("loglogistic"),
        {**TRUTH, "shape": 3.0},
        palt.Plan(n=N, stress=[1, 2], censoring=[palt.Inspections([1, 3]), palt.TypeII(N // 5)]),
    ),
    "progressive": (
        palt.Model("weibull"),
        {**TRUTH, "shape": 2.0},
        palt.Plan(
            n=N,
            stress=[1, palt.Steps([1], [1, 2])],
            censoring=palt.ProgressiveTypeII(([0] * (N // 4 - 1) + [N // 4]) * 2),
        ),
    ),
}


@pytest.mark.parametrize("case", LARGE_TESTS)
def test_a_large_simulated_test_shows_the_expected_information_and_failures(case):
    model, truth, plan = LARGE_TESTS[case]
    data = palt.simulate(model, truth, plan, rng=1)
    expected = palt.expected_information(model, truth, plan)
    observed = palt.likelihood(model, data, truth).information
    size = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    # Some 10,000 failures stand behind each entry, so chance moves it by about 1%.
    assert_allclose(observed / size, expected / size, atol=0.04)
    table = palt.expected_failures(model, truth, plan)
    assert table["failures"].sum() == pytest.approx(data.n_failures, abs=2 * np.sqrt(N))
    assert table["failures"].sum() + table["survivors"].sum() == pytest.approx(N)


def test_the_variance_of_a_quantile_with_two_causes_matches_a_study():
    truth = {"scale[1]": 3.0, "scale[2]": 4.0, "acceleration[1]": 2.0, "acceleration[2]": 3.0}
    plan = replace(STEPPED, n=600)

    def b10(params):
        return np.sqrt(-2 * np.log(0.9) / (params["scale[1]"] ** -2 + params["scale[2]"] ** -2))

    result = palt.study(
        RAYLEIGH, truth, plan, replications=2000, rng=1, transform=lambda p: {"b10": b10(p)}
    )
    variance = palt.asymptotic_variance(RAYLEIGH, truth, plan)
    assert variance == pytest.approx(palt.asymptotic_variance(RAYLEIGH, truth, plan, criterion=b10))
    error = result.monte_carlo_errors().loc["b10", "mse"]
    assert variance == pytest.approx(result.summary().loc["b10", "mse"], abs=3.5 * error)


def test_each_criterion_matches_the_exponential_regression_formulas():
    # Each group's log scale has the variance 1 / (its size).
    model = palt.Model("exponential", life_stress="loglinear")
    arguments = model, {"intercept": 5.0, "slope": -1.0}, palt.Plan(n=[40, 10], stress=[1, 3])
    gap = 1 / 40 + 1 / 10
    at_use = 1.5**2 / 40 + 0.5**2 / 10
    for options, expected in [
        ({"use_stress": 0, "log": True}, at_use),
        ({"use_stress": 0, "p": 0.5}, at_use * (np.exp(5) * np.log(2)) ** 2),
        ({"criterion": "slope"}, gap / 4),
        ({"criterion": "acceleration"}, gap * np.exp(4)),
        ({"criterion": "acceleration", "use_stress": 0, "log": True}, gap * 9 / 4),
        ({"criterion": "determinant"}, 1 / (40 * 10 * 4)),
    ]:
        assert palt.asymptotic_variance(*arguments, **options) == pytest.approx(expected, rel=1e-8)


def test_a_cause_picks_its_own_parameter():
    truth = {"scale[1]": 1.0, "scale[2]": 3.0}
    plan = palt.Plan(n=100)
    for options in ({"criterion": "scale"}, {"criterion": "quantile"}):
        variance = palt.asymptotic_variance(EXPONENTIAL, truth, plan, cause=2, log=True, **options)
        assert variance == pytest.approx(1 / 25)


def test_units_needed_matches_the_rayleigh_formula():
    # Var(log scale) = 1 / (4 d), and half of the units fail.
    arguments = RAYLEIGH, {"scale": 2.0}, palt.Plan(n=10, censoring=palt.TypeII(5))
    z = stats.norm.ppf(0.95)
    by_factor = palt.units_needed(*arguments, factor=1.1, level=0.9)
    assert by_factor == np.ceil((z / np.log(1.1)) ** 2 / 2)
    by_width = palt.units_needed(*arguments, half_width=0.1, level=0.9, criterion="scale")
    assert by_width == np.ceil((z * 2 / 0.1) ** 2 / 2)


@pytest.mark.parametrize("scheme", [palt.TypeI(1.0), palt.TypeII(10), palt.Inspections([3.0])])
def test_a_plan_that_cannot_determine_a_parameter_is_refused(scheme):
    with pytest.raises(palt.NoEstimateError, match=r"cannot determine .*'acceleration'"):
        palt.asymptotic_variance(RAYLEIGH, TRUTH, replace(STEPPED, censoring=scheme))


def test_one_level_cannot_determine_a_slope():
    model, plan = palt.Model("weibull", life_stress="power"), palt.Plan(n=20, stress=3)
    with pytest.raises(palt.NoEstimateError, match="'slope'"):
        palt.asymptotic_variance(
            model, {"intercept": 1, "slope": -1, "shape": 2}, plan, use_stress=1
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"factor": 1.2}, "use_stress"),
        ({"factor": 1.2, "use_stress": [0, 1]}, "one stress"),
        ({"factor": 1.2, "use_stress": 0, "p": 10}, "B10 is p = 0.1"),
        ({"factor": 0.2, "use_stress": 0}, "must exceed 1"),
        ({"use_stress": 0}, "one of `factor`"),
        ({"factor": 1.2, "criterion": "slope"}, "half_width"),
        ({"factor": 1.2, "criterion": "determinant"}, "no interval"),
        ({"factor": 1.2, "criterion": "D"}, "'intercept', 'slope'"),
        ({"factor": 1.2, "criterion": lambda params: 1.0}, "vary with the parameters"),
    ],
)
def test_bad_options_are_named(options, message):
    model, plan = palt.Model("rayleigh", life_stress="loglinear"), palt.Plan(n=20, stress=[1, 2])
    with pytest.raises(palt.DataError, match=message):
        palt.units_needed(model, {"intercept": 1, "slope": -1}, plan, **options)
