"""Bayes estimates in a study, against each sample's exact posterior."""

import numpy as np
import pytest
from scipy import stats

import palt_lib as palt
from palt_lib.papers import el_shahat

LOSSES = [palt.SquaredError(), palt.Linex(0.5), palt.Linex(-0.5)]


def test_each_sample_gets_its_own_conjugate_posterior():
    bayes = palt.Bayes(
        prior=palt.GammaPrior(3, 2),
        losses=[palt.SquaredError(), palt.Linex(2), palt.SquaredError(weight=0.5)],
        interval="equal-tailed",
    )
    study = palt.study(
        palt.Model("exponential"),
        {"scale": 1.0},
        palt.Plan(n=10),
        transform=lambda p: {"rate": 1 / p["scale"]},
        methods=["wald", bayes],
        replications=40,
        rng=1,
    )
    mle, mean, linex, balanced = (study.estimates(method)["rate"] for method in study.methods)
    rate = 2 + 10 / mle
    # 8,000 draws give a mean to about 0.4%, and a 2.5% point to about 1%.
    np.testing.assert_allclose(mean, 13 / rate, rtol=0.02)
    np.testing.assert_allclose(linex, 13 / 2 * np.log1p(2 / rate), rtol=0.02)
    np.testing.assert_allclose(balanced, (mle + mean) / 2)
    exact = np.transpose(stats.gamma(13, scale=1 / rate).interval(0.95))
    np.testing.assert_allclose(study.intervals("bayes linex(2)"), exact, rtol=0.05)
    variance = study.summary("bayes squared-error").loc["rate", "variance"]
    assert variance == pytest.approx(np.mean(13 / rate**2), rel=0.02)
    assert not any(study.counts.values())


def test_improper_and_infinite_cases_follow_the_failure_counts():
    short = {"losses": LOSSES, "chains": 2, "draws": 32, "burn_in": 0}
    methods = [
        palt.Bayes(name="flat", **short),
        palt.Bayes(name="gamma", prior=palt.GammaPrior(2.5, 5.5), **short),
    ]
    plan = el_shahat.plan(n=30, end_time=1.2)
    design = (el_shahat.model, el_shahat.truth(), plan)
    study = palt.study(
        *design, transform=el_shahat.symbols, methods=methods, replications=200, rng=1
    )
    late = np.array(
        [
            [np.sum(data.failed & (data.time > 0.8) & (data.cause == j)) for j in (1, 2)]
            for data in map(study.sample, range(200))
        ]
    )
    improper = (late == 0).any(axis=1)
    means = study.estimates("flat squared-error")[["theta21", "theta22"]].to_numpy()
    np.testing.assert_array_equal(np.isnan(means[:, 0]), improper)
    np.testing.assert_array_equal(np.isinf(means[~improper]), late[~improper] == 1)
    counts = study.counts
    assert counts["flat: improper posteriors"] == improper.sum() > 50
    assert counts["flat linex(-0.5): samples with an infinite estimate"] == (~improper).sum()
    assert counts["flat linex(0.5): samples with an infinite estimate"] == 0
    assert counts["gamma: samples with poorly mixed chains"] > 150
    assert np.isfinite(study.estimates("gamma linex(-0.5)")).all(axis=None)


def test_a_study_in_which_every_posterior_is_improper():
    plan = palt.Plan(n=3, censoring=palt.TypeI(1e-6))
    study = palt.study(
        palt.Model("weibull"), {"scale": 1, "shape": 2}, plan, methods=palt.Bayes(), replications=5
    )
    assert (study.summary()["no_estimate"] == 1).all()


def test_workers_do_not_change_the_result():
    import joblib

    bayes = palt.Bayes(chains=1, draws=32, burn_in=0)
    design = (palt.Model("rayleigh"), {"scale": 1}, palt.Plan(n=20_000))
    alone = palt.study(*design, methods=bayes, replications=25, rng=1)
    with joblib.parallel_config("threading"):
        spread = palt.study(*design, methods=bayes, replications=25, rng=1, workers=2)
    assert alone.estimates().equals(spread.estimates())


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"losses": []}, palt.DataError),
        ({"losses": "linex"}, TypeError),
        ({"interval": "wald"}, ValueError),
        ({"prior": 3}, TypeError),
        ({"burn_in": -1}, palt.DataError),
    ],
)
def test_bad_options_are_named(options, error):
    with pytest.raises(error, match=f"`{next(iter(options))}`"):
        palt.Bayes(**options)
