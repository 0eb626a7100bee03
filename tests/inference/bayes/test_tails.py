"""Improper posteriors and infinite estimates, against tails worked out by hand."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import palt_lib as palt

RAYLEIGH, WEIBULL = palt.Model("rayleigh"), palt.Model("weibull")
STEP = palt.Steps([50])

# Tails are judged without the chains, so the shortest will do.
pytestmark = pytest.mark.filterwarnings("ignore::palt_lib.ConvergenceWarning")


def posterior(model, data, **options):
    return palt.posterior(model, data, chains=2, draws=32, burn_in=0, rng=1, **options)


def by_step(p):
    return {"first": p["scale"], "second": p["scale"] / p["acceleration"]}


def late_failures(count, unit=1.0):
    time = np.array([15, 28, 41, *range(60, 60 + 5 * count, 5), 100, 100])
    return palt.LifeData(unit * time, time < 100, stress=palt.Steps([50 * unit]))


def is_infinite(result, loss, name):
    estimate = result._estimate(loss)[list(result.draws).index(name)]
    return not np.isfinite(estimate)


@pytest.mark.parametrize(
    ("model", "data", "words"),
    [
        (RAYLEIGH, late_failures(0), "no failure after the change at 50.*acceleration runs to 0"),
        (WEIBULL, late_failures(0), "no failure after the change at 50"),
        (RAYLEIGH, palt.LifeData([15, 28, 41], stress=STEP), "ended before the change"),
        (RAYLEIGH, palt.LifeData([5, 6], [0, 0]), "no failures among the 2 units"),
        (RAYLEIGH, palt.LifeData([5, 6], last_working=[0, 0]), "scale runs to 0"),
        (WEIBULL, palt.LifeData([900, 400, 600], [1, 0, 0]), "shape"),
        (
            palt.Model("lognormal"),
            palt.LifeData([10, 25, 40, 52, 55, 60], stress=palt.Steps([45, 50])),
            "no failure between the changes at 45 and 50",
        ),
        (
            palt.Model("rayleigh", life_stress="power"),
            palt.LifeData([1, 2, 3], stress=2.0),
            "cannot separate the intercept",
        ),
        (WEIBULL, palt.LifeData([7, 7, 7]), "shape runs to infinity"),
        (
            RAYLEIGH,
            palt.LifeData([10, 20, 60, 70], cause=["a", "b", "a", "a"], stress=STEP),
            r"no failure of cause 'b' after.*'acceleration\[b\]'",
        ),
        (
            palt.Model("rayleigh", life_stress="power"),
            palt.LifeData([9, 9, 3, 4], [0, 0, 1, 1], stress=[1, 2, 3, 3]),
            "no failure at.*slope runs to minus infinity",
        ),
    ],
)
def test_an_improper_posterior_is_refused_with_its_cause(model, data, words):
    with pytest.raises(palt.NoEstimateError, match=f"improper.*{words}"):
        posterior(model, data)


@pytest.mark.parametrize(
    ("model", "data", "words", "remedy"),
    [
        # As the first scale grows the likelihood tends to that of a test begun at the change.
        (
            RAYLEIGH,
            palt.LifeData([55, 61, 68, 74, 90, 100], [1, 1, 1, 1, 1, 0], stress=STEP),
            "no failure before the change at 50",
            "scale",
        ),
        # With d failures the shape's marginal is shape ** (d - 2) near 0.
        (WEIBULL, palt.LifeData([500, 400, 600, 800], [1, 0, 0, 0]), "shape runs to 0", "shape"),
    ],
)
def test_a_maximum_does_not_make_the_posterior_proper(model, data, words, remedy):
    palt.fit(model, data)
    with pytest.raises(palt.NoEstimateError, match=words):
        posterior(model, data)
    mended = posterior(model, data, prior={remedy: stats.lognorm(1, scale=2)})
    assert np.isfinite(mended.draws).all(axis=None)


def test_a_shared_acceleration_needs_only_one_cause_to_fail_late():
    data = palt.LifeData([10, 20, 60, 70], cause=["a", "b", "a", "a"], stress=STEP)
    result = posterior(palt.Model("rayleigh", shared=["acceleration"]), data)
    # Cause b's one failure gives its scale the tail theta ** -3.
    assert np.isfinite(result.summary().loc["scale[b]", "mean"])
    assert result.summary().loc["scale[b]", "std"] == np.inf


def test_a_formula_that_tends_to_another_family_is_improper():
    w, alpha = sp.symbols("w alpha", positive=True)
    lomax = palt.Model(palt.symbolic.distribution((1 + w) ** -alpha, w, name="lomax"))
    data = palt.LifeData(stats.lomax(1.0).ppf(np.arange(1, 21) / 21))
    palt.fit(lomax, data)
    with pytest.raises(palt.NoEstimateError, match="alpha runs to infinity"):
        posterior(lomax, data)
    result = palt.posterior(lomax, data, prior={"alpha": palt.GammaPrior(4, 4)}, rng=1)
    assert result.intervals().loc["scale", "lower"] < 1 < result.intervals().loc["scale", "upper"]


def test_a_slow_approach_to_another_family_is_improper_too():
    w, kappa, eta = sp.symbols("w kappa eta", positive=True)
    burr = palt.Model(palt.symbolic.distribution((1 + w**kappa) ** -eta, w))
    plan = palt.Plan(n=200, stress=palt.Steps([6]), censoring=palt.TypeI(10))
    data = palt.simulate(burr, {"scale": 6, "acceleration": 3, "kappa": 4, "eta": 0.5}, plan, rng=1)
    with pytest.raises(palt.NoEstimateError, match="eta runs to infinity"):
        posterior(burr, data)


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_second_scale_has_as_many_moments_as_failures_less_one(count, unit):
    # The likelihood falls as theta ** -count, since the exposure at the change stays.
    result = posterior(RAYLEIGH, late_failures(count, unit), transform=by_step)
    row = result.summary().loc["second"]
    assert np.isfinite(row[["mean", "std"]]).tolist() == [count > 1, count > 2]
    assert np.isfinite(result.monte_carlo_errors().loc["second", "mean"]) == (count > 2)
    assert np.isfinite(result.summary().loc["first"]).all()
    assert is_infinite(result, palt.Linex(-0.5), "first")
    assert not is_infinite(result, palt.Linex(0.5), "second")


def test_an_infinite_estimate_warns_and_is_not_shown_as_a_number():
    result = posterior(RAYLEIGH, late_failures(1), transform=by_step)
    with pytest.warns(palt.InfiniteEstimateWarning, match="estimate of 'second' under"):
        assert result.estimate()["second"] == np.inf
    assert "too heavy" in repr(result)


@pytest.mark.parametrize(
    ("prior", "c", "count", "infinite"),
    [
        (palt.GammaPrior(2.5, 0.4), -0.5, 3, True),
        (palt.GammaPrior(2.5, 0.6), -0.5, 3, False),
        # At the boundary the exponentials cancel, and theta ** (1.5 - count) decides.
        (palt.GammaPrior(2.5, 0.5), -0.5, 2, True),
        (palt.GammaPrior(2.5, 0.5), -0.5, 3, False),
        (stats.lognorm(0.1, scale=50), -1e-6, 3, True),
        (stats.halfcauchy(scale=50), -0.5, 3, True),
        (stats.halfnorm(scale=50), -0.5, 3, False),
        (stats.uniform(0, 1e6), -0.5, 3, False),
    ],
)
def test_linex_needs_a_tail_that_outruns_its_exponential(prior, c, count, infinite):
    result = posterior(RAYLEIGH, late_failures(count), transform=by_step, prior=prior)
    assert is_infinite(result, palt.Linex(c), "second") == infinite


@pytest.mark.parametrize(("c", "infinite"), [(-19, False), (-21, True)])
def test_linex_of_a_rate_is_limited_by_the_time_on_test(c, infinite):
    data, model = palt.LifeData([3, 7, 10]), palt.Model("exponential")
    result = posterior(model, data, transform=lambda p: {"rate": 1 / p["scale"]})
    assert is_infinite(result, palt.Linex(c), "rate") == infinite


@pytest.mark.parametrize(("least", "infinite"), [(None, True), (0.15, True), (0.25, False)])
def test_a_weibull_scale_has_a_mean_only_if_failures_times_shape_exceeds_one(least, infinite):
    prior = None if least is None else {"shape": stats.uniform(least, 5)}
    result = posterior(WEIBULL, palt.LifeData([1, 3, 4, 7, 11]), prior=prior)
    assert is_infinite(result, palt.SquaredError(), "scale") == infinite
    assert not is_infinite(result, palt.SquaredError(), "shape")
    assert np.isfinite(result.reliability(5).std_error)


@pytest.mark.parametrize(("share", "infinite"), [(0.9, False), (1.1, True)])
def test_a_weibull_shape_has_an_exponential_tail(share, infinite):
    time = np.array([8.0, 9, 10, 11])
    rate = np.log(time.max() / time).sum()
    result = posterior(WEIBULL, palt.LifeData(time))
    assert is_infinite(result, palt.Linex(-share * rate), "shape") == infinite


@pytest.mark.parametrize("degrees", [1, 2, 3])
def test_a_lognormal_slope_has_the_moments_of_students_t(degrees):
    data = palt.LifeData([9, 4, 2, 7, 3][: degrees + 2], stress=[1, 2, 3, 1, 3][: degrees + 2])
    result = posterior(palt.Model("lognormal", life_stress="loglinear"), data)
    row = result.summary().loc["slope"]
    assert (np.isnan(row["mean"]), np.isfinite(row["std"])) == (degrees == 1, degrees == 3)
    assert is_infinite(result, palt.Linex(0.5), "slope")


def test_very_vague_proper_priors_are_accepted():
    result = posterior(RAYLEIGH, late_failures(0), prior={"acceleration": palt.GammaPrior(1e-3, 1)})
    assert np.isfinite(result.summary().loc["acceleration", "mean"])


def test_many_levels_and_two_stresses():
    rng = np.random.default_rng(0)
    stress = {"heat": rng.uniform(1, 2, 60), "load": rng.uniform(1, 2, 60)}
    model = palt.Model("weibull", life_stress={"heat": "loglinear", "load": "power"})
    data = palt.LifeData(rng.weibull(2, 60) / stress["load"], stress=stress)
    assert np.isfinite(posterior(model, data).summary()["std"]).all()
