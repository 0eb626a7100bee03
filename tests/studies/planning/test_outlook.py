"""Expected failures and the chance of no estimate, against exponential closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import palt_lib as palt

MODEL = palt.Model("exponential")


def test_failures_by_step_and_cause_follow_the_shares_of_the_rates():
    truth = {"scale[a]": 2.0, "scale[b]": 4.0, "acceleration[a]": 2.0, "acceleration[b]": 8.0}
    plan = palt.Plan(n=90, stress=palt.Steps([1]), censoring=palt.TypeI(1.5))
    table = palt.expected_failures(MODEL, truth, plan)
    early, left = 90 * (1 - np.exp(-0.75)), 90 * np.exp(-2.25)
    late = 90 - early - left
    assert list(table.columns) == ["failures[a]", "failures[b]", "failures", "survivors"]
    assert_allclose(
        table, [[2 * early / 3, early / 3, early, 0], [late / 3, 2 * late / 3, late, left]]
    )


def test_groups_with_different_numbers_of_steps_have_their_own_rows():
    plan = palt.Plan(n=[10, 20], stress=[1, palt.Steps([5], [1, 2])], censoring=palt.TypeI(1))
    table = palt.expected_failures(MODEL, {"scale": 1.0, "acceleration": 2.0}, plan)
    assert table.index.tolist() == [(1, 1), (2, 1), (2, 2)]
    assert_allclose(table["failures"], np.array([10, 20, 0]) * (1 - np.exp(-1)))


def test_groups_that_stop_together_share_one_end_time():
    # With S = 1/2 in the slow group and 1/4 in the fast one, 50 of 80 have failed.
    plan = palt.Plan(n=80, stress=[1, 2], censoring=palt.TypeII(50))
    table = palt.expected_failures(MODEL, {"scale": 7.0, "acceleration": 2.0}, plan)
    assert_allclose(table["failures"], [20, 30], rtol=1e-10)


def test_a_pooled_type_ii_test_expects_its_failures_wherever_it_stops():
    model = palt.Model("weibull", life_stress="loglinear")
    truth = {"intercept": 0.0, "slope": -4.0, "shape": 0.25}
    stress = [palt.Steps([0.02], [0, 1]), palt.Steps([0.02], [-1, 1])]
    for failures in range(5, 100, 5):
        plan = palt.Plan(n=100, stress=stress, censoring=palt.TypeII(failures))
        total = palt.expected_failures(model, truth, plan)["failures"].sum()
        assert total == pytest.approx(failures, rel=1e-10)


def test_an_exponential_test_has_no_estimate_when_a_step_is_empty():
    plan = palt.Plan(n=6, stress=palt.Steps([0.3]), censoring=palt.TypeI(0.6))
    truth = {"scale": 1.0, "acceleration": 2.0}
    first, neither = 1 - np.exp(-0.3), np.exp(-0.9)
    exact = (1 - first) ** 6 + (first + neither) ** 6 - neither**6
    risk = palt.chance_of_no_estimate(MODEL, truth, plan, replications=6000, rng=1)
    assert risk.chance == pytest.approx(exact, abs=3.5 * risk.monte_carlo_error)
    assert risk.monte_carlo_error == pytest.approx(np.sqrt(exact * (1 - exact) / 6000), rel=0.05)
    summary = palt.study(MODEL, truth, plan, replications=6000, rng=1).summary()
    assert risk.chance == pytest.approx(summary["no_estimate"].iloc[0])


def test_a_chance_of_zero_still_has_an_upper_limit():
    risk = palt.chance_of_no_estimate(MODEL, {"scale": 1}, palt.Plan(n=3), replications=100, rng=1)
    assert risk.tolist() == pytest.approx([0, 0, 0, 1 - 0.025 ** (1 / 100)])
