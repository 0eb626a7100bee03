"""Log-likelihoods of designs, against printed formulas, the engine and the identities."""

import numpy as np
import pytest
import sympy as sp

import palt_lib as palt
from palt_lib import symbolic as sym

w, theta, a, b, tau, tau_2, t_c, kappa = sp.symbols(
    "w theta a b tau tau_2 t_c kappa", positive=True
)
RAYLEIGH = sp.exp(-(w**2) / 2)
FACTOR = {"scale": theta, "acceleration": a}
STEP = {"scales": [theta, theta / a], "change_times": [tau], "end": t_c}
BULBS = palt.datasets.load("light_bulbs")
SOLAR = palt.datasets.load("solar_lighting")
AT_BULBS = {theta: 70, a: 1.5}


def test_anwar_and_islam_print_the_same_score_and_information():
    ell = sym.log_likelihood(RAYLEIGH, w, scales=[theta, theta / a], end=t_c)
    s_1, s_2 = (ell.sum(lambda t: t**2, k) + ell.survivors(k) * t_c**2 for k in (1, 2))
    r, n_a = ell.failures(), ell.failures(2)
    assert sym.compare(ell.score[theta], -2 * r / theta + (s_1 + a**2 * s_2) / theta**3)
    assert sym.compare(ell.score[a], 2 * n_a / a - a * s_2 / theta**2)
    assert sym.compare(-ell.information[a, a], -2 * n_a / a**2 - s_2 / theta**2)
    assert sym.compare(-ell.information[a, theta], 2 * a * s_2 / theta**3)
    data = palt.LifeData(
        [1, 3, 4, 2, 4], [1, 1, 0, 1, 0], stress=[9, 5, 9, 5, 5], count=[1, 2, 3, 1, 2]
    )
    ell.check_engine(palt.Model("rayleigh"), data, {theta: 3, a: 1.4}, FACTOR)
    assert ell.check_identities({theta: 3, a: 1.4, t_c: 4})


@pytest.mark.parametrize("abbreviate", ["exposure", "time", None])
def test_a_step_test_however_it_is_abbreviated(abbreviate):
    ell = sym.log_likelihood(RAYLEIGH, w, abbreviate=abbreviate, **STEP)
    check = ell.check_engine(palt.Model("rayleigh"), BULBS, AT_BULBS, FACTOR)
    np.testing.assert_allclose(check.table["SymPy"], check.table["engine"], rtol=1e-10)
    identities = ell.check_identities({theta: 2, a: 1.25, tau: 2, t_c: 5})
    # By hand: a failure carries 4 / theta^2, and 1 - exp(-w(t_c)^2 / 2) of the units fail.
    expected = 4 / 2**2 * -np.expm1(-(((2 + 1.25 * 3) / 2) ** 2) / 2)
    assert identities.information.loc["theta", "theta"] == pytest.approx(expected, rel=1e-10)


def test_the_example_of_ebrahim_and_al_masri_gives_their_covariance():
    b_0, b_1, tau_1 = sp.symbols("beta_0 beta_1 tau_1", positive=True)
    scales = [sp.sqrt(sp.exp(b_0 + b_1 * level)) for level in (sp.Rational(1, 5), 1)]
    ell = sym.log_likelihood(sp.exp(-(w**2)), w, scales=scales, change_times=[sp.sqrt(tau_1)])
    result = ell.evaluate(palt.datasets.load("ebrahim_example"), {b_0: 2.45473, b_1: 4.10729})
    printed = [[0.119688, -0.235227], [-0.235227, 0.640747]]
    np.testing.assert_allclose(np.linalg.inv(result.information), printed, rtol=2e-5)


def test_the_likelihood_of_almarashi_and_others_lacks_two_sums():
    b_1, b_2 = sp.symbols("beta_1 beta_2", positive=True)
    scale = {1: 1 / sp.sqrt(2 * b_1), 2: 1 / sp.sqrt(2 * b_2)}
    scales = {j: [x, x / a] for j, x in scale.items()}
    ell = sym.log_likelihood(RAYLEIGH, w, **{**STEP, "scales": scales}, abbreviate="time")
    printed = (
        ell.failures(cause=1) * sp.log(b_1)
        + ell.failures(cause=2) * sp.log(b_2)
        + ell.failures(2) * sp.log(a)
        + ell.sum(lambda y: sp.log(tau + a * (y - tau)), 2)
        - ell.survivors() * (b_1 + b_2) * (tau + a * (t_c - tau)) ** 2
    )
    comparison = sym.compare(ell.expression, printed, ignoring_terms_without=ell.parameters)
    missing = ell.sum(lambda y: y**2, 1) + ell.sum(lambda y: (tau + a * (y - tau)) ** 2, 2)
    assert sym.compare(comparison.difference, -(b_1 + b_2) * missing)
    mapping = {"scale[1]": scale[1], "scale[2]": scale[2], "acceleration": a}
    values = {b_1: 0.01, b_2: 0.02, a: 3}
    ell.check_engine(palt.Model("rayleigh", shared=["acceleration"]), SOLAR, values, mapping)
    assert ell.check_identities({**values, tau: 5, t_c: 6})


def test_the_appliance_maximum_of_el_shahat_and_others():
    """The reference point and value come from an independent maximisation."""
    thetas = sp.symbols("theta_11 theta_21 theta_12 theta_22", positive=True)
    ell = sym.log_likelihood(RAYLEIGH, w, **{**STEP, "scales": {1: thetas[:2], 2: thetas[2:]}})
    raw = palt.datasets.load("appliances")
    time = raw.time / 100
    data = palt.LifeData(np.minimum(time, 30), time <= 30, cause=raw.cause, stress=palt.Steps([25]))
    best = dict(zip(thetas, [33.183907, 17.590969, 23.877486, 21.258821], strict=True))
    result = ell.evaluate(data, best)
    assert result.value == pytest.approx(-127.423243, abs=1e-6)
    np.testing.assert_allclose(result.score, 0, atol=1e-6)


def test_a_failure_keeps_no_trace_of_the_survival_function():
    ell = sym.log_likelihood(1 - (1 - sp.exp(-w)) ** kappa, w, scales=[1])
    by_hand = ell.failures() / kappa + ell.sum(lambda t: sp.log(1 - sp.exp(-t)))
    assert ell.score[kappa] == by_hand


def test_own_shapes_by_cause():
    survival = {1: sp.exp(-(w**kappa)), 2: sp.exp(-(w**b))}
    scales = {1: STEP["scales"], 2: [2 * theta, 2 * theta / a]}
    ell = sym.log_likelihood(survival, w, **{**STEP, "scales": scales})
    mapping = {"scale[1]": theta, "scale[2]": 2 * theta, "shape[1]": kappa, "shape[2]": b}
    model, values = (
        palt.Model("weibull", shared=["acceleration"]),
        {theta: 6, a: 3, kappa: 1.5, b: 2},
    )
    assert len(ell.check_engine(model, SOLAR, values, mapping | {"acceleration": a}).table) == 15


def test_a_lognormal_with_scattered_survivors_and_three_steps():
    survival = sp.erfc(sp.log(w) / (kappa * sp.sqrt(2))) / 2
    ell = sym.log_likelihood(
        survival,
        w,
        scales=[theta, theta / a, theta / b],
        change_times=[tau, tau_2],
        end="any",
        parameters=[b, kappa],
    )
    data = palt.LifeData(
        [0.5, 1, 1, 1.5, 1.7, 2.5, 3], [0, 1, 0, 1, 0, 1, 0], stress=palt.Steps([1, 2])
    )
    mapping = FACTOR | {"acceleration_2": b, "shape": kappa}
    values = {theta: 3, a: 1.5, b: 2, kappa: 0.8}
    assert len(ell.check_engine(palt.Model("lognormal"), data, values, mapping).table) == 6


@pytest.mark.parametrize("causes", [False, True])
def test_inspections_across_a_change(causes):
    data = palt.LifeData(
        [0.5, 0.9, 1.5, 1.6, 2.0, 1.2, 3.0],
        [1, 1, 1, 1, 1, 1, 0],
        last_working=[0, 0.5, 0, 0.5, 1.5, np.nan, np.nan],
        count=[1, 2, 1, 3, 2, 1, 4],
        cause=[1, 2, 1, 2, 1, 2, 1] if causes else None,
        stress=palt.Steps([1]),
    )
    scales = dict.fromkeys([1, 2], STEP["scales"]) if causes else STEP["scales"]
    ell = sym.log_likelihood(
        RAYLEIGH, w, **{**STEP, "scales": scales}, inspected=True, parameters=[a]
    )
    mapping = {"scale[1]": theta, "scale[2]": theta, "acceleration": a} if causes else FACTOR
    model = palt.Model("rayleigh", shared=["acceleration"] if causes else [])
    assert len(ell.check_engine(model, data, {theta: 2, a: 1.5}, mapping).table) == 3


def test_the_engine_check_fails_on_a_forgotten_jacobian_or_constant():
    ell = sym.log_likelihood(RAYLEIGH, w, **STEP)
    arguments = palt.Model("rayleigh"), BULBS, ell.values(BULBS, AT_BULBS), FACTOR
    with pytest.raises(AssertionError, match=r"U\[a\]"):
        sym.check_engine(ell.expression - ell.failures(2) * sp.log(a), *arguments)
    with pytest.raises(AssertionError, match="constant term"):
        sym.check_engine(ell.expression + 1, *arguments)
    sym.check_engine(ell.expression + 1, *arguments, up_to_constant=True)


def test_the_identities_fail_when_the_survivors_are_dropped():
    failure = (sp.log(w / theta**2) - w**2 / (2 * theta**2), (w, 0, t_c))
    values = {theta: 2000, t_c: 3000}
    assert sym.check_identities([failure, -(t_c**2) / (2 * theta**2)], [theta], values)
    result = sym.check_identities([failure], [theta], values, strict=False)
    assert not result
    assert result.probability == pytest.approx(1 - np.exp(-9 / 8))
    with pytest.raises(AssertionError, match="identities fail"):
        sym.check_identities([failure], [theta], values)


@pytest.mark.parametrize(
    ("changes", "data", "message"),
    [
        ({"end": None}, BULBS, "11 units survived"),
        ({"change_times": []}, BULBS, "constant stress"),
        ({"change_times": [90]}, BULBS, "is 90 in the log-likelihood, but 96"),
        ({}, SOLAR, "causes"),
        ({}, palt.LifeData([1, 2]), "1 change times, but the data have 0"),
        ({}, palt.LifeData([1, 2], [1, 0], stress=palt.Steps([3])), 'end="any"'),
        ({}, palt.LifeData([4], last_working=[1], stress=palt.Steps([3])), "inspected=True"),
    ],
)
def test_data_from_another_design_are_refused(changes, data, message):
    with pytest.raises(palt.DataError, match=message):
        sym.log_likelihood(RAYLEIGH, w, **(STEP | changes)).values(data)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"scales": [theta]}, "one scale for each step"),
        ({"scales": {1: [theta, a], 2: [b]}}, "Every cause"),
        ({"end": "t_c"}, "`end`"),
        ({"abbreviate": "all"}, "`abbreviate`"),
        ({"scales": [theta, theta / sp.Symbol("n")]}, "named n"),
        ({"parameters": [kappa]}, "does not depend on kappa"),
    ],
)
def test_a_faulty_design_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        sym.log_likelihood(RAYLEIGH, w, **(STEP | changes))
