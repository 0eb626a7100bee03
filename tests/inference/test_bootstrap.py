import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import palt_lib as palt

RAYLEIGH = palt.Model("rayleigh")
TRUTH = {"scale": 2.0, "acceleration": 1.25}
STEP = palt.Steps([2.0])
SMALL = palt.Plan(n=20, stress=STEP, censoring=palt.TypeII(15))


def test_intervals_match_the_exact_theory_of_a_type_ii_exponential_test():
    """There 2 r estimate / scale is chi-squared with 2 r degrees of freedom (Epstein and Sobel)."""
    model, plan = palt.Model("exponential"), palt.Plan(n=10, censoring=palt.TypeII(6))
    fit = palt.fit(model, palt.simulate(model, {"scale": 3.0}, plan, rng=1))
    runs = palt.bootstrap(fit, plan, resamples=40_000, rng=2)
    estimate, ratios = fit.params["scale"], stats.chi2.ppf([0.025, 0.975], 12) / 12
    # The lower quantile has a Monte Carlo error of 0.7%.
    assert_allclose(runs.intervals(method="percentile"), [estimate * ratios], rtol=0.025)
    for method in ("bootstrap-t", "calibrated"):
        assert_allclose(runs.intervals(method=method), [estimate / ratios[::-1]], rtol=0.025)
    assert runs.mean["scale"] == pytest.approx(estimate, rel=0.01)
    assert runs.summary()["std_error"]["scale"] == pytest.approx(estimate / np.sqrt(6), rel=0.02)
    median = runs.quantile(0.5)
    assert_allclose([median.lower, median.upper], np.log(2) * runs.intervals().loc["scale"])


def test_resamples_with_no_estimate_are_counted():
    plan = palt.Plan(n=8, stress=[1, 2], censoring=palt.TypeI(1.0))
    data = palt.LifeData([0.5, 1, 0.4, 1], [1, 0, 1, 0], count=[1, 3, 2, 2], stress=[1, 1, 2, 2])
    fit = palt.fit(RAYLEIGH, data)
    runs = palt.bootstrap(fit, plan, resamples=4000, rng=1)
    none_fail = fit.life.reliability(1.0, stress=[1, 2]) ** 4
    chance = 1 - np.prod(1 - none_fail)
    assert stats.binomtest(runs.n_no_estimate, 4000, chance).pvalue > 0.001
    assert runs.estimates["scale"].isna().sum() == runs.n_no_estimate
    assert f"{runs.n_no_estimate:,} of 4,000 resamples had no estimate" in repr(runs)


def test_calibrated_intervals_balance_their_tails_in_a_small_test():
    result = palt.study(
        RAYLEIGH,
        TRUTH,
        SMALL,
        replications=4000,
        resamples=79,
        methods=["profile", "calibrated"],
        rng=1,
    )
    tails = result.summary()[["lower_error", "upper_error"]]
    assert tails.loc[("calibrated", "acceleration")].between(0.015, 0.035).all()
    assert tails.loc[("calibrated", "scale")].max() < 0.035
    assert tails.loc[("profile", "acceleration"), "lower_error"] > 0.035


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"n": 30}, "30 units"),
        ({"stress": palt.Steps([2.5])}, "change times"),
        ({"stress": None}, "change times"),
        ({"censoring": palt.TypeII(16)}, "15 failures"),
        ({"censoring": palt.TypeII(10)}, "go on after failure 10"),
        ({"censoring": palt.TypeI(1.0)}, "past the end"),
        ({"censoring": None}, "survivors"),
        ({"censoring": palt.Inspections([1, 9])}, "Inspections"),
    ],
)
def test_a_plan_that_contradicts_the_data_is_refused(changes, words):
    fit = palt.fit(RAYLEIGH, palt.simulate(RAYLEIGH, TRUTH, SMALL, rng=1))
    plan = palt.Plan(**{"n": 20, "stress": STEP, "censoring": SMALL.censoring} | changes)
    with pytest.raises(palt.DataError, match=words):
        palt.bootstrap(fit, plan)


def test_too_few_resamples_give_no_interval():
    fit = palt.fit(RAYLEIGH, palt.simulate(RAYLEIGH, TRUTH, SMALL, rng=1))
    with pytest.raises(palt.NoEstimateError, match="needs 39 resamples"):
        palt.bootstrap(fit, SMALL, resamples=20, rng=1).intervals()


def test_each_group_may_stop_at_its_own_time():
    motors = palt.datasets.load("motorettes")
    ends = [palt.TypeI(motors.time[motors.stress == s].max()) for s in (220, 190, 170, 150)]
    plan = palt.Plan(n=40, stress=[220, 190, 170, 150], censoring=ends)
    fit = palt.fit(palt.Model("lognormal", life_stress="arrhenius-celsius"), motors)
    spread = palt.bootstrap(fit, plan, rng=1).summary(method="percentile")["std_error"]
    assert_allclose(spread, fit.std_errors, rtol=0.2)
