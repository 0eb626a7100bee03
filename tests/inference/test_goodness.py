"""The bootstrap tests of fit: their statistics, their size and their power."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import palt_lib as palt

RAYLEIGH = palt.Model("rayleigh")
TRUTH = {"scale": 2.0, "acceleration": 1.5}
TWO_CAUSES = {"scale[1]": 2.5, "scale[2]": 3.0, "acceleration[1]": 1.5, "acceleration[2]": 2.0}


def stepped(censoring, n=40):
    return palt.Plan(n=n, stress=palt.Steps([1.5]), censoring=censoring)


def rejections(source, truth, plan, tests):
    """The share of simulated tests in which each statistic rejects Rayleigh at 5%."""
    rng = np.random.default_rng(1)
    fits = (palt.fit(RAYLEIGH, palt.simulate(source, truth, plan, rng=rng)) for _ in range(tests))
    p = [palt.goodness_of_fit(fit, plan, resamples=39, rng=rng).p_values for fit in fits]
    return (np.array(p) <= 0.05).mean(axis=0)


def test_the_appliances_agree_with_scipys_own_bootstrap():
    time = palt.datasets.load("appliances").time
    fit = palt.fit(RAYLEIGH, palt.LifeData(time))
    ours = palt.goodness_of_fit(fit, palt.Plan(n=33), resamples=4000, rng=1)
    for name, key in [("kolmogorov-smirnov", "ks"), ("anderson-darling", "ad")]:
        theirs = stats.goodness_of_fit(
            stats.rayleigh, time, known_params={"loc": 0}, statistic=key, n_mc_samples=4000, rng=2
        )
        assert ours.statistics[name] == pytest.approx(theirs.statistic, rel=1e-7)
        error = np.sqrt(2) * ours.summary().loc[name, "monte_carlo_error"]
        assert abs(ours.p_values[name] - theirs.pvalue) < 3.5 * error
    # El-Shahat and others print 0.1647, with a p of 0.2983 that takes the scale as known.
    assert round(ours.statistics["kolmogorov-smirnov"], 4) == 0.1647
    assert ours.p_values["kolmogorov-smirnov"] == pytest.approx(0.11, abs=0.015)
    assert ours.p_values["anderson-darling"] < 0.002


def test_censored_statistics_equal_their_definitions_by_quadrature():
    plan = palt.Plan(n=[15, 10], stress=[1, 2], censoring=palt.TypeII(18))
    fit = palt.fit(RAYLEIGH, palt.simulate(RAYLEIGH, TRUTH, plan, rng=3))
    data = fit.data
    scale = fit.params["scale"] / np.where(data.stress == 2, fit.params["acceleration"], 1)
    u = stats.rayleigh.cdf(data.time, scale=scale)
    empirical = stats.ecdf(stats.CensoredData.right_censored(u, ~data.failed)).cdf.evaluate
    end = 1 if empirical(u.max()) == 1 else u.max()
    area = integrate.quad(
        lambda x: (empirical(x) - x) ** 2 / (x * (1 - x)), 0, end, points=u, limit=200
    )[0]
    sides = np.concatenate([u, u - 1e-12])
    expected = [np.abs(empirical(sides) - sides).max(), 25 * area]
    assert_allclose(palt.goodness_of_fit(fit, plan, resamples=19).statistics, expected, rtol=1e-6)


def test_with_inspections_the_widest_gap_is_at_an_inspection():
    plan = palt.Plan(n=400, censoring=palt.Inspections([1, 2, 3]))
    data = palt.simulate(RAYLEIGH, {"scale": 2.0}, plan, rng=1)
    fit = palt.fit(palt.Model("exponential"), data)
    seen = [(data.failed & (data.time <= t)).mean() for t in (1, 2, 3)]
    gap = np.abs(seen - stats.expon.cdf([1, 2, 3], scale=fit.params["scale"])).max()
    found = palt.goodness_of_fit(fit, plan, resamples=19).statistics["kolmogorov-smirnov"]
    assert found == pytest.approx(gap, abs=0.1 / np.sqrt(400))


@pytest.mark.parametrize(
    ("truth", "censoring", "tests"),
    [
        (TRUTH, palt.TypeI(3.0), 400),
        (TRUTH, palt.TypeII(30), 400),
        (TWO_CAUSES, palt.TypeI(3.0), 200),
        (TRUTH, palt.Inspections([0.75, 1.5, 2.0, 2.5, 3.0]), 200),
    ],
)
def test_a_true_model_is_rejected_one_time_in_twenty(truth, censoring, tests):
    rates = rejections(RAYLEIGH, truth, stepped(censoring), tests)
    assert_allclose(rates, 0.05, atol=3 * np.sqrt(0.05 * 0.95 / tests))


@pytest.mark.parametrize(
    "censoring", [palt.TypeI(3.0), palt.TypeII(75), palt.Inspections([0.5, 1.0, 1.5, 2.2, 3.0])]
)
def test_a_false_model_is_usually_rejected(censoring):
    rates = rejections(palt.Model("exponential"), TRUTH, stepped(censoring, n=100), 20)
    assert (rates >= 0.8).all()


def test_the_cause_that_does_not_fit_is_named():
    plan = palt.Plan(n=300, censoring=palt.TypeI(3.0))
    truth = {"scale[a]": 3.0, "shape[a]": 2.0, "scale[b]": 5.0, "shape[b]": 0.8}
    fit = palt.fit(RAYLEIGH, palt.simulate(palt.Model("weibull"), truth, plan, rng=1))
    p = palt.goodness_of_fit(fit, plan, resamples=199, rng=1).p_values
    assert p["anderson-darling[b]"] < 0.01 < p["anderson-darling[a]"]


@pytest.mark.parametrize("name", ["exponential", "weibull", "lognormal", "loglogistic"])
@pytest.mark.parametrize(
    "censoring",
    [
        palt.ProgressiveTypeII([1] * 30),
        palt.Hybrid(45, 4.0),
        [palt.Inspections([1, 2, 3]), palt.TypeII(20)],
    ],
)
def test_the_data_score_as_their_own_resample_does(name, censoring):
    # A batch and a single data set take different paths to the statistics.
    model, plan = palt.Model(name), palt.Plan(n=60, stress=[1, 2], censoring=censoring)
    parent = palt.fit(model, palt.simulate(RAYLEIGH, TRUTH, plan, rng=1))
    first = palt.goodness_of_fit(parent, plan, resamples=19, rng=2).resampled.iloc[0]
    child = palt.fit(model, palt.simulate(model, parent.params, plan, rng=2))
    assert_allclose(palt.goodness_of_fit(child, plan, resamples=19).statistics, first, rtol=1e-5)


def test_resamples_with_no_estimate_are_counted_as_the_bootstrap_counts_them():
    plan = palt.Plan(n=6, stress=palt.Steps([50]), censoring=palt.TypeI(60))
    data = palt.LifeData([15, 28, 41, 55, 60, 60], [1, 1, 1, 1, 0, 0], stress=plan.stress)
    fit = palt.fit(RAYLEIGH, data)
    test = palt.goodness_of_fit(fit, plan, resamples=200, rng=1)
    missing = palt.bootstrap(fit, plan, resamples=200, rng=1).n_no_estimate
    assert test.n_no_estimate == missing > 0
    assert f"{missing} of 200 resamples had no estimate" in repr(test)
    with pytest.raises(palt.NoEstimateError, match="Raise `resamples`"):
        palt.goodness_of_fit(fit, plan, resamples=19, rng=1)


def test_refusals():
    plan = stepped(palt.Inspections([1.5, 3.0]))
    fit = palt.fit(RAYLEIGH, palt.simulate(RAYLEIGH, TRUTH, plan, rng=1))
    with pytest.raises(palt.DataError, match="can match any result"):
        palt.goodness_of_fit(fit, plan)
    with pytest.raises(palt.DataError, match="41 units"):
        palt.goodness_of_fit(fit, stepped(plan.censoring, n=41))
    with pytest.raises(palt.DataError, match="at least 19"):
        palt.goodness_of_fit(fit, plan, resamples=5)
