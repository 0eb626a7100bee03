import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import palt_lib as palt

RAYLEIGH, EXPONENTIAL = palt.Model("rayleigh"), palt.Model("exponential")
TRUTH, STEP = {"scale": 2.0, "acceleration": 3.0}, palt.Steps([1.5])


def sample(censoring=None, n=40):
    return palt.simulate(RAYLEIGH, TRUTH, palt.Plan(n=n, stress=STEP, censoring=censoring), rng=1)


@pytest.mark.parametrize(
    ("name", "life"),
    [
        ("exponential", stats.expon(scale=2)),
        ("rayleigh", stats.rayleigh(scale=2)),
        ("weibull", stats.weibull_min(0.8, scale=2)),
        ("lognormal", stats.lognorm(0.8, scale=2)),
        ("loglogistic", stats.fisk(0.8, scale=2)),
    ],
)
def test_undoing_the_acceleration_gives_scipys_distribution(name, life):
    truth = TRUTH | ({"shape": 0.8} if life.args else {})
    time = palt.simulate(palt.Model(name), truth, palt.Plan(n=5000, stress=STEP), rng=1).time
    assert stats.kstest(np.where(time > 1.5, 1.5 + 3 * (time - 1.5), time), life.cdf).pvalue > 0.001


def test_schemes_censor_the_same_units():
    lives = sample().time
    tenth = np.sort(lives)[9]
    for scheme, end in [
        (palt.TypeI(1.8), 1.8),
        (palt.TypeII(10), tenth),
        (palt.Hybrid(10, 1.8), min(tenth, 1.8)),
        (palt.Hybrid(10, 1.8, stop="last"), max(tenth, 1.8)),
        (palt.Hybrid(10, 0.5), 0.5),
        (palt.ProgressiveTypeII([0] * 9 + [30]), tenth),
    ]:
        data = sample(scheme)
        assert_array_equal(data.time, np.minimum(lives, end))
        assert_array_equal(data.failed, lives <= end)
    inspected = sample(palt.Inspections([1, 2]))
    assert_array_equal(inspected.time, np.where(lives <= 1, 1, 2))
    assert_array_equal(inspected.last_working, np.select([lives <= 1, lives <= 2], [0, 1], np.nan))


def test_progressive_censoring_has_the_exact_exponential_law():
    """With r failures, 2 r estimate / scale is chi-squared with 2 r degrees of freedom."""
    removals = [3, 0, 2, 0, 0, 4]
    plan = palt.Plan(n=15, censoring=palt.ProgressiveTypeII(removals))
    result = palt.study(EXPONENTIAL, {"scale": 2.0}, plan, replications=5000, rng=1)
    assert stats.kstest(6 * result.estimates()["scale"], stats.chi2(12).cdf).pvalue > 0.001
    data = result.sample(7)
    withdrawn = [(data.time[~data.failed] == t).sum() for t in np.sort(data.time[data.failed])]
    assert withdrawn == removals


def test_groups_stop_together_or_each_by_itself():
    together = palt.Plan(n=[30, 20], stress=[1, 2], censoring=palt.TypeII(25))
    data = palt.simulate(RAYLEIGH, TRUTH, together, rng=1)
    assert (data.n_failures, len(set(data.time[~data.failed]))) == (25, 1)
    apart = palt.Plan(n=[30, 20], stress=[1, 2], censoring=[palt.TypeII(5), None])
    assert list(palt.simulate(RAYLEIGH, TRUTH, apart, rng=1).summary()["failures"]) == [5, 20]


def test_causes_fail_in_proportion_to_their_rates():
    data = palt.simulate(EXPONENTIAL, {"scale[wear]": 1, "scale[7]": 3}, palt.Plan(n=8000), rng=1)
    assert data.causes == (7, "wear")
    assert stats.binomtest(int((data.cause == "wear").sum()), 8000, 0.75).pvalue > 0.001
    assert stats.kstest(data.time, stats.expon(scale=0.75).cdf).pvalue > 0.001


def test_a_generator_moves_on_and_a_seed_does_not():
    plan, rng = palt.Plan(n=5, stress=STEP), np.random.default_rng(1)
    first, second = (palt.simulate(RAYLEIGH, TRUTH, plan, rng=rng).time for _ in range(2))
    assert_allclose(first, sample(n=5).time)
    assert not np.isin(first, second).any()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: palt.Plan(n=0), "`n`"),
        (lambda: palt.Plan(n=[]), "`n`"),
        (lambda: palt.Plan(n=10.5), "`n`"),
        (lambda: palt.Plan(n=10, stress=[1, 2, 3]), "divided equally"),
        (lambda: palt.Plan(n=[5, 5], stress=[1, 2, 3]), "same number of groups"),
        (lambda: palt.Plan(n=10, censoring=palt.TypeII(11)), "only 10 units"),
        (lambda: palt.Plan(n=10, censoring=palt.ProgressiveTypeII([1, 1])), "add up"),
        (lambda: palt.TypeI(-1), "`end_time`"),
        (lambda: palt.TypeII(0.75), "`failures`"),
        (lambda: palt.Inspections([2, 1]), "increasing"),
        (lambda: palt.simulate(RAYLEIGH, TRUTH, palt.Plan(n=5)), "must give 'scale' for"),
        (lambda: palt.simulate(RAYLEIGH, {"scale": -1}, palt.Plan(n=5)), "positive"),
        (
            lambda: palt.simulate(
                palt.Model("rayleigh", life_stress="arrhenius-kelvin"),
                {"intercept": 0, "slope": 5},
                palt.Plan(n=4, stress=[20, 40]),
            ),
            "unit of the stress",
        ),
    ],
)
def test_bad_plans_are_refused(make, words):
    with pytest.raises(palt.DataError, match=words):
        make()


def test_lives_beyond_the_range_of_numbers_blame_the_truth():
    with pytest.raises(palt.DataError, match="`truth` spreads the lives"):
        palt.simulate(palt.Model("weibull"), {"scale": 1, "shape": 0.005}, palt.Plan(n=500), rng=1)
