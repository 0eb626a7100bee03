"""Intervals and predictions against closed forms, and against profiling done with SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import palt_lib as palt

Z = stats.norm.ppf(0.975)
MOTORS = palt.datasets.load("motorettes")
ARRHENIUS = palt.Model("weibull", life_stress="arrhenius-celsius")


def x_of(celsius):
    return 1 / (8.617333262e-5 * (celsius + 273.15))


def test_exponential_intervals_equal_their_closed_forms():
    fit = palt.fit(palt.Model("exponential"), palt.LifeData([1, 2, 3, 6, 8], [1, 1, 1, 1, 0]))
    assert_allclose(fit.intervals(method="wald"), [[5 - Z * 2.5, 5 + Z * 2.5]])
    assert_allclose(fit.intervals(method="log-wald"), [5 * np.exp([-Z / 2, Z / 2])])

    def fall(scale):
        return 8 * (np.log(scale / 5) + 5 / scale - 1)

    assert_allclose(fall(fit.intervals(0.99).to_numpy()), stats.chi2.ppf(0.99, 1))
    scales = np.array([0.1, 2, 5, 900])
    assert_allclose(fit.profile("scale", scales), fit.log_likelihood - fall(scales) / 2)
    assert fit.aic == pytest.approx(2 + 8 * (np.log(5) + 1))
    assert fit.bic - fit.aic == pytest.approx(np.log(5) - 2)


def motor_fall(fit, time, reliability):
    """Twice the fall of the log-likelihood, with R(time) held fixed at 130 C."""

    def minus_log_likelihood(free):
        shape = np.exp(free[1])
        at_use = time / (-np.log(reliability)) ** (1 / shape)
        life = {"c": shape, "scale": at_use * np.exp(free[0] * (x_of(MOTORS.stress) - x_of(130)))}
        terms = (
            stats.weibull_min.logpdf(MOTORS.time, **life),
            stats.weibull_min.logsf(MOTORS.time, **life),
        )
        return -np.where(MOTORS.failed, *terms).sum()

    best = optimize.minimize(minus_log_likelihood, [0.8, 1.0], method="Nelder-Mead", tol=1e-7)
    return 2 * (fit.log_likelihood + best.fun)


def test_prediction_bounds_lie_on_the_profile_cut_off():
    fit = palt.fit(ARRHENIUS, MOTORS)
    b10, surviving = fit.quantile(0.1, stress=130), fit.reliability(20_000, stress=130)
    falls = [motor_fall(fit, limit, 0.9) for limit in (b10.lower, b10.upper)]
    falls += [motor_fall(fit, 20_000, limit) for limit in (surviving.lower, surviving.upper)]
    assert_allclose(falls, Z**2, rtol=1e-6)


def test_a_quantile_error_is_the_delta_method_worked_by_hand():
    fit = palt.fit(ARRHENIUS, MOTORS)
    intercept, slope, shape = fit.params
    z = np.log(-np.log(0.9))
    gradient = np.array([1, x_of(130), -z / shape**2])
    estimate = np.exp(intercept + slope * x_of(130) + z / shape)
    error = np.sqrt(gradient @ fit.covariance @ gradient)
    b10 = fit.quantile(0.1, stress=130, method="log-wald")
    assert_allclose(
        [b10.lower, b10.estimate, b10.upper], estimate * np.exp([-Z * error, 0, Z * error])
    )
    assert b10.std_error == pytest.approx(estimate * error)


def test_predictions_take_arrays_of_stress():
    fit = palt.fit(ARRHENIUS, MOTORS)
    together = fit.quantile(0.5, stress=[130, 180])
    assert_allclose(together.upper, [fit.quantile(0.5, stress=s).upper for s in (130, 180)])


def test_a_profile_interval_follows_any_monotone_transform():
    fit = palt.fit(palt.Model("weibull"), palt.datasets.load("light_bulbs"))
    moved = fit.transform(lambda p: {"saved": 1 - 1 / p["acceleration"], "sum": p["shape"] + 3})
    limits = fit.intervals()
    expected = [1 - 1 / limits.loc["acceleration"], limits.loc["shape"] + 3]
    assert_allclose(moved.intervals(), expected, rtol=1e-6)
    assert_allclose(
        moved.intervals(method="log-wald").loc["saved"], moved.intervals(method="wald").loc["saved"]
    )
    assert moved.std_errors["sum"] == pytest.approx(fit.std_errors["shape"])


def test_the_profile_follows_a_curved_ridge_far_from_the_estimate():
    """With no failure before the change, the profile in the shape levels off below its cut-off."""
    times = [0.402, 0.446, 0.469, 0.47, 0.483, 0.488, 0.496, 0.532, 0.548, 0.549, 0.552, 0.552]
    data = palt.LifeData(
        [*times, times[-1]], [1] * 12 + [0], count=[1] * 12 + [18], stress=palt.Steps([0.4])
    )
    fit = palt.fit(palt.Model("weibull"), data)
    # As the shape grows, the model tends to a smallest-extreme-value distribution of the times.
    censored = stats.CensoredData(times, right=[times[-1]] * 18)
    limit = stats.gumbel_l(*stats.gumbel_l.fit(censored))
    floor = limit.logpdf(times).sum() + 18 * limit.logsf(times[-1])
    assert fit.profile("shape", [3000]).iloc[0] == pytest.approx(floor, abs=0.01)
    assert fit.intervals().loc["shape", "upper"] == np.inf


def test_removing_a_cause_leaves_the_other_alone():
    fit = palt.fit(palt.Model("weibull"), palt.datasets.load("solar_lighting"))
    one, two, whole = (fit.reliability(4, **k) for k in ({"without": 2}, {"cause": 2}, {}))
    p = fit.params
    assert one.estimate == pytest.approx(
        stats.weibull_min.sf(4, p["shape[1]"], scale=p["scale[1]"])
    )
    assert whole.estimate == pytest.approx(one.estimate * two.estimate)
    # The reliability's bound and the quantile's bound describe one band.
    assert fit.quantile(1 - whole.lower).lower == pytest.approx(4, rel=1e-6)
    incidence = fit.cumulative_incidence(4, cause=1)
    assert incidence.lower < incidence.estimate < min(incidence.upper, 1 - one.estimate)


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda f: f.intervals(level=95), ValueError, "such as 0.95"),
        (lambda f: f.intervals(method="bca"), ValueError, "'profile'"),
        (lambda f: f.quantile(10), palt.DataError, "B10 is p = 0.1"),
        (lambda f: f.quantile([]), palt.DataError, "empty"),
        (lambda f: f.reliability(-1), palt.DataError, "0 or more"),
        (lambda f: f.quantile(0.1, stress=2.0), palt.DataError, "only the tested levels"),
        (lambda f: f.quantile(0.1, cause="wear"), palt.DataError, "no cause 'wear'"),
        (lambda f: f.profile("scale", [-1]), palt.DataError, "cannot take"),
        (lambda f: f.transform(lambda p: p["scale"]), TypeError, "mapping"),
        (lambda f: f.transform(lambda p: {"x": p["theta"]}), ValueError, "'theta'"),
    ],
)
def test_bad_questions_are_refused(ask, error, words):
    with pytest.raises(error, match=words):
        ask(palt.fit(palt.Model("rayleigh"), palt.datasets.load("light_bulbs")))


def test_labels_stay_text_in_html():
    fit = palt.fit(palt.Model("rayleigh"), palt.LifeData([1, 2, 3], cause=["<b>", "<b>", "x"]))
    for shown in (fit, fit.data, fit.cumulative_incidence(1, cause="<b>")):
        assert "&lt;b&gt;" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()
        assert "<b>" in repr(shown)
