"""Fits of the published data against independent ones.

reference_fits.csv holds fits by R 4.2.2's survreg, and by Nelder-Mead on scipy.stats
densities; its `source` column says which. A row with a cause is that cause's term alone.
"""

from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import palt_lib as palt

REFERENCE = pd.read_csv(Path(__file__).with_name("reference_fits.csv"), dtype={"cause": str})
FITS = dict(list(REFERENCE.groupby(["data", "distribution", "life_stress"])))


@pytest.mark.parametrize("key", FITS, ids="-".join)
def test_matches_the_reference_fit(key):
    name, distribution, life_stress = key
    rows = FITS[key]
    fit = palt.fit(palt.Model(distribution, life_stress=life_stress), palt.datasets.load(name))
    names = list(rows["parameter"] + ("[" + rows["cause"] + "]").fillna(""))
    assert list(fit.params.index) == names
    assert_allclose(fit.params, rows["estimate"], rtol=1e-5)
    assert_allclose(fit.std_errors, rows["std_error"], rtol=1e-3)
    by_cause = rows.drop_duplicates("cause")["log_likelihood"]
    assert fit.log_likelihood == pytest.approx(by_cause.sum(), abs=1e-6)


def test_ebrahim_and_al_masri_example_gives_the_printed_values():
    fit = palt.fit(
        palt.Model("rayleigh", life_stress="loglinear"), palt.datasets.load("ebrahim_example")
    ).transform(lambda p: {"beta0": 2 * p["intercept"] + np.log(2), "beta1": 2 * p["slope"]})
    assert list(fit.params.round(5)) == [2.45473, 4.10729]
    assert list(fit.covariance["beta0"].round(6)) == [0.119688, -0.235227]
    # The paper prints 0.640747. Its likelihood, in 30-digit arithmetic by mpmath, gives this.
    assert fit.covariance["beta1"]["beta1"] == pytest.approx(0.640746492, abs=1e-9)
    # The paper works these from its rounded figures, with z = 1.96, which moves a last digit.
    limits = fit.intervals(2 * stats.norm.cdf(1.96) - 1, method="wald")
    assert_allclose(limits, [[1.77665, 3.13281], [2.53838, 5.6762]], rtol=0, atol=1e-5)


def test_appliances_match_direct_maximisation_and_profiling():
    """El-Shahat and others' set-up; the values are from an independent SciPy calculation."""
    table = palt.datasets.table("appliances")
    time = table["time"] / 100
    data = palt.LifeData(
        np.minimum(time, 30), time <= 30, cause=table["cause"], stress=palt.Steps([25])
    )

    def symbols(p):
        first = {f"theta1{j}": p[f"scale[{j}]"] for j in (1, 2)}
        return first | {f"theta2{j}": first[f"theta1{j}"] / p[f"acceleration[{j}]"] for j in (1, 2)}

    fit = palt.fit(palt.Model("rayleigh"), data).transform(symbols)
    assert_allclose(fit.params, [33.183907, 23.877486, 17.590969, 21.258821], rtol=1e-7)
    assert fit.log_likelihood == pytest.approx(-127.423243, abs=1e-6)

    def log_likelihood(cause, first, second):
        w = np.minimum(data.time, 25) / first + np.maximum(data.time - 25, 0) / second
        return np.sum(
            (data.cause == cause) * np.log(w / np.where(data.time > 25, second, first)) - w**2 / 2
        )

    for (name, limits), (step, cause) in zip(
        fit.intervals().iterrows(), product((1, 2), (1, 2)), strict=True
    ):
        top = log_likelihood(cause, *fit.params[[f"theta1{cause}", f"theta2{cause}"]])
        for held in limits:
            best = optimize.minimize_scalar(
                lambda x: -log_likelihood(cause, *((held, x) if step == 1 else (x, held))),  # noqa: B023
                bounds=(5, 200),
            )
            assert 2 * (top + best.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-7), name


@pytest.mark.parametrize(
    ("distribution", "family"),
    [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("loglogistic", stats.fisk)],
)
def test_inspected_data_match_scipy_censored_fit(distribution, family):
    model = palt.Model(distribution)
    plan = palt.Plan(n=60, censoring=palt.Inspections([1, 2, 4, 7]))
    data = palt.simulate(model, {"scale": 4.0, "shape": 1.3}, plan, rng=1)
    censored = stats.CensoredData.interval_censored(
        np.where(data.failed, data.last_working, data.time),
        np.where(data.failed, data.time, np.inf),
    )
    shape, _, scale = family.fit(censored, floc=0, optimizer=partial(optimize.fmin, xtol=1e-8))
    assert_allclose(palt.fit(model, data).params, [scale, shape], rtol=1e-6)


def test_inspected_groups_match_nelder_mead_on_scipy_probabilities():
    model = palt.Model("weibull", life_stress="loglinear")
    plan = palt.Plan(n=90, stress=[1, 2, 3], censoring=palt.Inspections([1, 2, 4, 7]))
    data = palt.simulate(model, {"intercept": 2.5, "slope": -0.7, "shape": 1.3}, plan, rng=1)
    start = np.where(data.failed, data.last_working, data.time)
    end = np.where(data.failed, data.time, np.inf)

    def minus_log_likelihood(x):
        life = {"c": x[2], "scale": np.exp(x[0] + x[1] * data.stress)}
        return -np.log(
            stats.weibull_min.sf(start, **life) - stats.weibull_min.sf(end, **life)
        ).sum()

    best = optimize.minimize(minus_log_likelihood, [2, -1, 1], method="Nelder-Mead", tol=1e-8)
    fit = palt.fit(model, data)
    assert_allclose(fit.params, best.x, rtol=1e-6)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-9)
