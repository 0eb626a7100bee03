"""Kaplan-Meier, Aalen-Johansen and Turnbull estimates, and residuals."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import palt_lib as palt


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_estimate_and_bounds_equal_scipys_with_ties_and_counts(level):
    rng = np.random.default_rng(1)
    time, failed, count = rng.integers(1, 15, 40), rng.random(40) < 0.6, rng.integers(0, 4, 40)
    time, failed, count = [0.5, *time, 20], [True, *failed, False], [1, *count, 2]
    ours = palt.kaplan_meier(palt.LifeData(time, failed, count=count), level=level)
    units = stats.CensoredData.right_censored(np.repeat(time, count), ~np.repeat(failed, count))
    theirs = stats.ecdf(units).sf
    bounds = theirs.confidence_interval(level, method="log-log")
    assert_allclose(ours["time"], theirs.quantiles)
    assert_allclose(ours["reliability"], theirs.probabilities)
    assert_allclose(ours["lower"], bounds.low.probabilities)
    assert_allclose(ours["upper"], bounds.high.probabilities)


def test_without_censoring_the_error_is_binomial():
    table = palt.kaplan_meier(palt.LifeData([1, 2, 3, 4, 5]))
    share = np.array([0.8, 0.6, 0.4, 0.2])
    assert_allclose(table["std_error"][:4], np.sqrt(share * (1 - share) / 5))
    assert table["at_risk"].tolist() == [5, 4, 3, 2, 1]
    assert table.iloc[-1][["lower", "upper"]].isna().all()


def test_causes_by_hand():
    data = palt.LifeData([1, 2, 3, 4, 5], [1, 0, 1, 1, 0], cause=["a", None, "b", "a", None])
    table = palt.kaplan_meier(data, cause="a")
    assert_allclose(table["reliability"], [4 / 5, 4 / 5, 4 / 5, 2 / 5, 2 / 5])
    # At time 4 a share 4/5 x 2/3 is running, and half of it fails.
    assert_allclose(table["incidence"], [1 / 5, 1 / 5, 1 / 5, 7 / 15, 7 / 15])
    both = table["incidence"] + palt.kaplan_meier(data, cause="b")["incidence"]
    assert_allclose(both, 1 - palt.kaplan_meier(data)["reliability"])
    with pytest.raises(palt.DataError, match="no cause 'c': the causes are 'a', 'b'"):
        palt.kaplan_meier(data, cause="c")


def test_stress_levels_are_estimated_apart_from_the_lowest_up():
    table = palt.kaplan_meier(palt.LifeData([1, 2, 3, 4], stress=[80, 9, 80, 9]))
    assert table["group"].tolist() == ["stress 9"] * 2 + ["stress 80"] * 2
    assert table["time"].tolist() == [2, 4, 1, 3]
    assert table["reliability"].tolist() == [0.5, 0, 0.5, 0]


def test_a_shared_schedule_of_inspections_gives_the_observed_shares():
    data = palt.LifeData([1, 2, 2], [1, 1, 0], count=[2, 3, 5], last_working=[0, 1, np.nan])
    table = palt.kaplan_meier(data)
    assert_allclose(table["reliability"], [0.8, 0.5])
    assert_allclose(table["std_error"], np.sqrt([0.8 * 0.2 / 10, 0.5 * 0.5 / 10]))


def test_single_inspections_give_the_isotonic_regression():
    # With one look at each unit, the estimate is the isotonic regression of what was found.
    from scipy.optimize import isotonic_regression

    rng = np.random.default_rng(2)
    look = np.sort(rng.uniform(0.1, 3, 200))
    failed = rng.exponential(size=200) < look
    table = palt.kaplan_meier(palt.LifeData(look, failed, last_working=np.where(failed, 0, look)))
    ours = np.append(0, 1 - table["reliability"])[np.searchsorted(table["time"], look, "right")]
    assert_allclose(ours, isotonic_regression(failed).x, atol=1e-5)
    assert table["lower"].isna().all()


def test_an_interval_around_exact_failures_is_shared_among_them():
    # The likelihood is p^2 q (p + q)^3 (1 - p - q)^2, so p + q = 3/4 and p = 2 q.
    data = palt.LifeData(
        [1, 2, 3, 3], [1, 1, 1, 0], count=[2, 1, 3, 2], last_working=[1, 2, 0, np.nan]
    )
    table = palt.kaplan_meier(data)
    assert table["time"].tolist() == [1, 2]
    assert_allclose(table["reliability"], [0.5, 0.25], atol=1e-6)


def test_overlapping_intervals_are_refused_for_one_cause():
    data = palt.LifeData([2, 3], cause=[1, 2], last_working=[0, 1])
    with pytest.raises(palt.DataError, match="overlap"):
        palt.kaplan_meier(data, cause=1)


def test_residuals_follow_the_definition_of_exposure():
    bulbs = palt.datasets.load("light_bulbs")
    fit = palt.fit(palt.Model("weibull"), bulbs)
    scale, acceleration, shape = fit.params
    exposure = (np.minimum(bulbs.time, 96) + acceleration * np.maximum(bulbs.time - 96, 0)) / scale
    table = palt.exposure_residuals(fit)
    assert_allclose(table["exposure"], exposure)
    assert_allclose(table["cumulative_hazard"], exposure**shape)
    # The Weibull score equation for the scale.
    assert table["cumulative_hazard"] @ table["count"] == pytest.approx(bulbs.n_failures)


def test_the_causes_residuals_add_up_to_the_units():
    fit = palt.fit(palt.Model("rayleigh"), palt.datasets.load("solar_lighting"))
    whole, first, second = (palt.exposure_residuals(fit, cause=c) for c in (None, 1, 2))
    assert "exposure" not in whole
    assert_allclose(
        first["exposure"] ** 2 + second["exposure"] ** 2, 2 * whole["cumulative_hazard"]
    )
    pd.testing.assert_series_equal(first["failed"] ^ second["failed"], whole["failed"])


def test_residuals_of_inspections_have_both_ends():
    data = palt.LifeData([1, 2, 2], [1, 1, 0], count=[2, 3, 5], last_working=[0, 1, np.nan])
    fit = palt.fit(palt.Model("exponential"), data)
    start = palt.exposure_residuals(fit)["last_working_cumulative_hazard"]
    assert_allclose(start, np.array([0, 1, np.nan]) / fit.params["scale"])
