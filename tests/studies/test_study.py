import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import palt_lib as palt

RAYLEIGH, EXPONENTIAL = palt.Model("rayleigh"), palt.Model("exponential")
TRUTH = {"scale": 2.0, "acceleration": 1.25}
PLAN = palt.Plan(n=20, stress=palt.Steps([2.0]), censoring=palt.TypeII(15))


def test_every_measure_matches_exact_theory():
    """With 10 exponential lives the estimate is gamma, and its error estimate / sqrt(10)."""
    result = palt.study(EXPONENTIAL, {"scale": 2.0}, palt.Plan(n=10), replications=40_000, rng=1)
    estimate, half = stats.gamma(10, scale=0.2), stats.norm.ppf(0.975) / np.sqrt(10)
    above, below = estimate.sf(2 / (1 - half)), estimate.cdf(2 / (1 + half))
    exact = {
        "mean": 2,
        "median": estimate.median(),
        "bias": 0,
        "rabias": 0,
        "mse": 0.4,
        "re": np.sqrt(0.4) / 2,
        "variance": 0.44,
        "lower": 2 * (1 - half),
        "upper": 2 * (1 + half),
        "width": 4 * half,
        "median_width": 2 * half * estimate.median(),
        "coverage": 1 - above - below,
        "lower_error": above,
        "upper_error": below,
        "no_estimate": 0,
    }
    ours, errors = result.summary().loc["scale"], result.monte_carlo_errors().loc["scale"]
    assert list(errors.index) == list(exact)
    for name, value in exact.items():
        assert abs(ours[name] - value) <= 4 * errors[name], name
    assert result.mean_covariance().iloc[0, 0] == pytest.approx(ours["variance"])
    assert result.mean_covariance_errors().iloc[0, 0] == pytest.approx(errors["variance"])


def test_monte_carlo_errors_match_the_spread_between_studies():
    studies = [
        palt.study(EXPONENTIAL, {"scale": 2.0}, palt.Plan(n=10), replications=600, rng=seed)
        for seed in range(150)
    ]
    columns = ["mean", "median", "mse", "re", "variance", "width", "coverage", "upper_error"]
    spread = np.std([s.summary()[columns] for s in studies], axis=0, ddof=1)
    claimed = np.mean([s.monte_carlo_errors()[columns] for s in studies], axis=0)
    # A standard deviation of 150 values is itself good to 6%.
    assert_allclose(claimed, spread, rtol=0.2)


def test_samples_with_no_estimate_are_counted():
    plan = palt.Plan(n=30, stress=palt.Steps([2.0]), censoring=palt.TypeII(13))
    result = palt.study(RAYLEIGH, TRUTH, plan, replications=4000, rng=1)
    lost = int(result.estimates()["scale"].isna().sum())
    ends_early = stats.binom.sf(12, 30, stats.rayleigh.cdf(2.0, scale=2))
    assert stats.binomtest(lost, 4000, ends_early).pvalue > 0.001
    assert result.summary()["no_estimate"]["scale"] == lost / 4000
    assert f"{lost:,} of 4,000 samples had no" in repr(result)


def test_a_study_in_which_nothing_can_be_estimated_says_so():
    plan = palt.Plan(n=10, stress=palt.Steps([9.0]), censoring=palt.TypeI(1.0))
    methods = ["wald", "profile", "calibrated", "bootstrap-mean"]
    table = palt.study(RAYLEIGH, TRUTH, plan, replications=20, methods=methods, rng=1).summary()
    assert (table["no_estimate"] == 1).all()
    assert table["coverage"].isna().all()


def test_a_seed_gives_the_same_samples_whatever_else_is_asked():
    short = palt.study(
        RAYLEIGH,
        TRUTH,
        PLAN,
        replications=300,
        rng=5,
        methods=["percentile", "wald"],
        resamples=400,
    )
    long = palt.study(RAYLEIGH, TRUTH, PLAN, replications=6000, rng=5)
    assert_allclose(short.estimates(), long.estimates()[:300], rtol=1e-9)
    assert short.counts["resamples"] == 400 * len(short.estimates().dropna())
    assert list(short.summary().index.unique("method")) == ["percentile", "wald"]


def test_a_transform_is_studied_with_its_own_intervals():
    def rate(p):
        return {"beta": 1 / (2 * p["scale"] ** 2)}

    result = palt.study(RAYLEIGH, TRUTH, PLAN, replications=3, rng=1, transform=rate)
    assert result.truth["beta"] == pytest.approx(0.125)
    fit = palt.fit(RAYLEIGH, result.sample(2))
    scale, error = fit.params["scale"], fit.std_errors["scale"]
    by_hand = 1 / (2 * scale**2) + stats.norm.ppf([0.025, 0.975]) * error / scale**3
    assert_allclose(result.intervals().iloc[2], by_hand, rtol=1e-4)


def test_progress_bar(capsys):
    palt.study(RAYLEIGH, TRUTH, PLAN, replications=50, rng=1, progress=True)
    assert "50/50" in capsys.readouterr().err


def test_latex_escapes_labels():
    result = palt.study(EXPONENTIAL, {"scale[a_b&c]": 2.0}, palt.Plan(n=5), replications=5, rng=1)
    lines = result.to_latex(columns=["truth", "no_estimate"], digits=1).splitlines()
    assert lines[2:5] == [
        r"parameter & truth & no\_estimate \\",
        r"\midrule",
        r"scale[a\_b\&c] & $2.0$ & $0.0$ \\",
    ]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"replications": 10**12}, MemoryError, "the limit is this machine's"),
        ({"plan": palt.Plan(n=10**12, stress=PLAN.stress)}, MemoryError, "the limit is"),
        ({"methods": "percentile", "resamples": 10**12}, MemoryError, "the limit is"),
        ({"methods": "percentile", "resamples": 38}, ValueError, "at least 39"),
        ({"replications": 0}, ValueError, "`replications`"),
        ({"methods": ["wald", "wald"]}, ValueError, "each once"),
        ({"methods": "exact"}, ValueError, "'calibrated'"),
        ({"workers": 0}, ValueError, "`workers`"),
    ],
)
def test_impossible_requests_are_refused(options, error, words):
    with pytest.raises(error, match=words):
        palt.study(**{"model": RAYLEIGH, "truth": TRUTH, "plan": PLAN} | options)
