"""Inputs on which life-data tools go wrong. Expected values: independent SciPy maximisations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import palt_lib as palt

WEIBULL, RAYLEIGH = palt.Model("weibull"), palt.Model("rayleigh")
AT_50 = palt.Steps([50])


def sample(failures, survivors=(), count=1, **options):
    return palt.LifeData(
        [*failures, *survivors],
        [1] * len(failures) + [0] * len(survivors),
        count=[1] * len(failures) + [count] * len(survivors),
        **options,
    )


def test_three_failures_among_two_thousand():
    fit = palt.fit(WEIBULL, sample([12, 30, 55], [60], 2000))
    assert_allclose(fit.params, [10639.35, 1.255900], rtol=1e-6)


@pytest.mark.parametrize("factor", [1e-9, 1, 1e9, 1e-100, 1e100])
def test_any_unit_of_time(factor):
    times = np.array([31, 48, 62, 77, 95])
    fit = palt.fit(WEIBULL, sample(times * factor, [100 * factor], 3))
    assert_allclose(fit.params, [100.03545 * factor, 2.332812], rtol=1e-6)
    plain = palt.fit(WEIBULL, sample(times, [100], 3))
    for method in ("wald", "log-wald", "profile"):
        scaled = plain.intervals(method=method).mul([factor, 1], axis=0)
        assert_allclose(fit.intervals(method=method), scaled, rtol=1e-7)


@pytest.mark.parametrize("method", ["wald", "log-wald", "profile"])
def test_reliability_bounds_stay_probabilities(method):
    fit = palt.fit(WEIBULL, sample([20, 35, 50], [60], 200))
    assert_allclose(fit.params, [761.187, 1.655652], rtol=1e-6)
    at_zero = fit.reliability(0, method=method)
    assert (at_zero.lower, at_zero.estimate, at_zero.upper) == (1, 1, 1)
    later = fit.reliability(400, method=method)
    assert 0 <= later.lower < later.estimate < later.upper <= 1
    assert later.estimate == pytest.approx(stats.weibull_min.sf(400, 1.655652, scale=761.187))


def test_a_maximum_with_no_failure_before_the_change():
    fit = palt.fit(RAYLEIGH, sample([55, 61, 68, 74, 90], [100], stress=AT_50))
    assert_allclose(fit.params, [260.339, 10.0014], rtol=1e-5)
    limits = fit.intervals()
    assert np.isinf(limits["upper"]).all()
    assert (limits["lower"] > 0).all()


def test_the_higher_of_two_summits():
    """One summit has an acceleration of 125 and a wide shape; a narrow one is higher."""
    times = np.array([0.6963, 0.7057, 0.7066, 0.711, 0.7957, 0.8188, 0.8228, 1.0])
    data = sample(times[:-1], [1.0], stress=palt.Steps([0.7]))

    def minus_log_likelihood(x):
        scale, acceleration, shape = np.exp(x)
        age = np.minimum(times, 0.7) + acceleration * np.maximum(times - 0.7, 0)
        life = stats.lognorm(shape, scale=scale)
        return -(life.logpdf(age[:-1]).sum() + 6 * x[1] + life.logsf(age[-1]))

    low, high = (
        optimize.minimize(minus_log_likelihood, start, method="Nelder-Mead", tol=1e-7)
        for start in ([1.7, 4.8, 0.4], [-0.35, -3.2, -4.9])
    )
    assert -high.fun > -low.fun + 0.5
    assert_allclose(palt.fit(palt.Model("lognormal"), data).params, np.exp(high.x), rtol=1e-5)


@pytest.mark.parametrize(
    ("model", "data", "reason"),
    [
        (WEIBULL, sample([900], [400, 600, 800]), "only failure is at the longest time, 900"),
        (palt.Model("lognormal"), sample([5, 5, 5]), "Every failure is at the longest time"),
        (
            RAYLEIGH,
            sample([15, 28, 41], [100], 3, stress=AT_50),
            "no failure after the change at 50",
        ),
        (
            RAYLEIGH,
            sample([15, 28, 50], [100], 3, stress=AT_50),
            "no failure after the change at 50",
        ),
        (RAYLEIGH, sample([15, 28, 41, 45], stress=AT_50), "ended before the change"),
        (RAYLEIGH, sample([80, 85, 88, 90, 95, 99], stress=AT_50), "scale runs to infinity"),
        (palt.Model("exponential"), sample([60, 70], stress=AT_50), "scale runs to infinity"),
        (WEIBULL, sample([], [10, 20]), "no failures among the 2 units"),
        (WEIBULL, sample([], [0]), "no failures"),
        (RAYLEIGH, sample([3, 4], [9], stress=[2, 2, 1]), "no failure at stress 1"),
        (
            palt.Model("weibull", life_stress="power"),
            sample([1, 2, 3], stress=5),
            "`stress` has one level",
        ),
        (
            palt.Model("rayleigh", life_stress="power"),
            sample([3, 4], [9, 9], stress=[3, 3, 2, 1]),
            "slope runs to minus infinity",
        ),
        (
            palt.Model("rayleigh", life_stress={"a": "loglinear", "b": "loglinear"}),
            sample([1, 2, 3], stress={"a": [1, 2, 3], "b": [2, 4, 6]}),
            "cannot separate",
        ),
        (
            RAYLEIGH,
            sample([10, 20, 60], cause=["wear", "shock", "wear"], stress=AT_50),
            "no failure of cause 'shock' after the change",
        ),
        (WEIBULL, palt.LifeData([5, 5], [1, 0], last_working=[0, np.nan]), "flat"),
    ],
)
def test_no_estimate_names_its_reason(model, data, reason):
    with pytest.raises(palt.NoEstimateError, match=reason):
        palt.fit(model, data)


@pytest.mark.parametrize("count", [10**9, 10**11, 10**13])
def test_huge_counts_keep_finite_profile_limits(count):
    # In so large a sample the profile interval is Wald's, up to the likelihood's rounding.
    data = palt.LifeData([31, 48, 62, 77, 95, 100], [1] * 5 + [0], count=count)
    fit = palt.fit(WEIBULL, data)
    in_errors = fit.intervals().sub(fit.params, axis=0).div(fit.std_errors, axis=0)
    assert_allclose(in_errors, [[-1.96, 1.96]] * 2, atol=0.1)


def test_a_constant_quantity_has_no_other_value():
    fit = palt.fit(WEIBULL, sample([31, 48, 62, 77])).transform(lambda p: {"three": 3.0})
    assert fit.profile("three", [3, 4]).tolist() == [fit.log_likelihood, -np.inf]
    runs = palt.bootstrap(fit, palt.Plan(n=4), resamples=40, rng=1)
    assert_allclose(runs.intervals(method="bootstrap-t"), [[3, 3]])


def test_a_transform_must_give_one_value_a_name():
    fit = palt.fit(WEIBULL, sample([31, 48, 62, 77]))
    with pytest.raises(ValueError, match=r"'both' has shape \(2,\)"):
        fit.transform(lambda p: {"both": p["scale"] * np.array([1, 2])})


def test_predictions_show_their_stress_and_refuse_one_that_overflows():
    model = palt.Model("rayleigh", life_stress="loglinear")
    fit = palt.fit(model, sample([31, 48, 62, 77], stress=[2.5, 2.5, 1.5, 1.5]))
    rows = repr(fit.quantile(0.1, stress=[1.25, 1.75])).splitlines()
    assert ["1.25" in rows[-2], "1.75" in rows[-1]] == [True, True]
    with pytest.raises(palt.DataError, match="beyond the range of numbers"):
        fit.quantile(0.1, stress=-1e4)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"last_working": 0}, "failed by its first inspection"),
        ({"stress": [1, 2, 3], "count": [1, 1, 0]}, "No unit ran at stress 3"),
    ],
)
def test_a_missing_estimate_names_its_cause(options, words):
    with pytest.raises(palt.NoEstimateError, match=words):
        palt.fit(RAYLEIGH, palt.LifeData([5, 6, 7], **options))
