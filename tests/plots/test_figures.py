"""The figures of a fit: what they draw, on every kind of data, and what they refuse."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.testing import assert_allclose
from scipy import optimize, stats

import palt_lib as palt
from palt_lib import plots

RAYLEIGH = palt.Model("rayleigh")
BULBS = palt.datasets.load("light_bulbs")
TWO_STRESSES = {"heat": "arrhenius-celsius", "volts": "power"}


def new_axes():
    return Figure().subplots()


def curve(ax, label):
    (found,) = [line for line in ax.lines if line.get_label() == label]
    return found.get_xydata().T


def fitted(name, distribution, **options):
    return palt.fit(palt.Model(distribution, **options), palt.datasets.load(name))


def simulated(truth, life_stress="power", **plan):
    model = palt.Model("rayleigh", life_stress=life_stress)
    return palt.fit(model, palt.simulate(model, truth, palt.Plan(n=120, **plan), rng=1))


LINE = {"intercept": 1.0, "slope": -0.5}
CASES = {
    "steps and counts": lambda: fitted("light_bulbs", "weibull", life_stress="power"),
    "a level with no failure": lambda: fitted(
        "motorettes", "lognormal", life_stress="arrhenius-celsius"
    ),
    "free factors": lambda: fitted("insulating_fluid", "loglogistic"),
    "causes": lambda: fitted("solar_lighting", "weibull"),
    "empty rows, a survivor at 0": lambda: palt.fit(
        RAYLEIGH,
        palt.LifeData(
            [0, 1, 2, 3, 1, 2, 99], [0] + [1] * 6, count=[1] * 6 + [0], stress=[1] * 4 + [2] * 3
        ),
    ),
    "inspections": lambda: simulated(
        LINE, stress=palt.Steps([2], [1, 3]), censoring=palt.Inspections([1, 2.5, 4])
    ),
    "two profiles, overlapping intervals": lambda: simulated(
        LINE,
        stress=[palt.Steps([2], [1, 3]), 2, 2],
        censoring=[palt.TypeI(4), palt.Inspections([1, 3]), palt.Inspections([2, 4])],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_each_figure_draws_on_the_axes_that_it_is_given(case):
    fit = CASES[case]()
    first, second = fit.params.index[:2]
    level = fit.data.to_frame()["stress"].min()
    figures = [
        (plots.probability, {}),
        (plots.exposure_probability, {}),
        (plots.life_stress, {}),
        (plots.cdf, {}),
        (plots.reliability, {"stress": level}),
        (plots.profile, {"parameter": second}),
        (plots.contour, {"x": first, "y": second}),
    ]
    figure = Figure(dpi=30)
    for (draw, options), ax in zip(figures, figure.subplots(1, 7), strict=True):
        assert draw(fit, ax=ax, **options) is ax
        assert ax.get_xlabel() and ax.get_ylabel()
        assert np.isfinite([ax.get_xlim(), ax.get_ylim()]).all()
    figure.draw_without_rendering()
    assert not plt.get_fignums()


@pytest.mark.parametrize("name", ["exponential", "rayleigh", "weibull", "lognormal", "loglogistic"])
def test_the_fit_is_straight_on_its_own_paper(name):
    fit = palt.fit(palt.Model(name), palt.LifeData([2, 3, 5, 9]))
    for draw in (plots.probability, plots.exposure_probability):
        ax = draw(fit, ax=new_axes())
        x, y = ax.transData.transform(curve(ax, "fit").T).T
        assert_allclose(np.diff(y) / np.diff(x), (y[-1] - y[0]) / (x[-1] - x[0]), rtol=1e-6)
        # Hazen's positions, (i - 1/2) / n.
        assert_allclose(curve(ax, "observed")[1], [1 / 8, 3 / 8, 5 / 8, 7 / 8])


def test_arrhenius_is_straight_and_reaches_the_use_stress():
    fit = fitted("motorettes", "weibull", life_stress="arrhenius-celsius")
    ax = plots.life_stress(fit, use_stress=130, ax=new_axes())
    stress, life = curve(ax, "B10 life")
    # The estimates of R's survreg.
    scale = np.exp(-13.3530032 + 0.837939062 / (8.617333262e-5 * 403.15))
    assert (stress[0], life[0]) == pytest.approx(
        (130, stats.weibull_min.ppf(0.1, 3.07272251, scale=scale)), rel=1e-5
    )
    x, y = ax.transData.transform(np.column_stack([stress, life])).T
    assert_allclose(np.diff(y) / np.diff(x), (y[-1] - y[0]) / (x[-1] - x[0]), rtol=1e-3)


def test_a_stepped_unit_is_drawn_at_its_equivalent_age():
    fit = palt.fit(RAYLEIGH, BULBS)
    ax = plots.life_stress(fit, ax=new_axes())
    assert_allclose(curve(ax, "running").ravel(), [2.44, 96 / fit.params["acceleration"] + 44])


def test_of_two_stresses_the_other_is_held_at_use():
    truth = {"intercept": -10.0, "slope_heat": 0.4, "slope_volts": -1.0}
    fit = simulated(truth, TWO_STRESSES, stress={"heat": [60, 90, 90], "volts": [2, 2, 4]})
    use = {"heat": 40, "volts": 1}
    ax = plots.life_stress(fit, use_stress=use, against="volts", p=0.5, ax=new_axes())
    volts, life = curve(ax, "median")
    assert_allclose(life, fit.life.quantile(0.5, stress=use) * volts ** fit.params["slope_volts"])
    with pytest.raises(palt.DataError, match="map each of 'heat', 'volts'"):
        plots.life_stress(fit)


def test_reliability_and_its_band_for_one_parameter():
    fit = palt.fit(RAYLEIGH, palt.LifeData([2, 3, 5, 9]))
    ax = plots.reliability(fit, times=[4.0, 0.0], ax=new_axes())
    # The standard error of the log scale is 1 / (2 sqrt(d)).
    scales = np.sqrt(119 / 8) * np.exp(stats.norm.ppf([0.025, 0.5, 0.975]) / 4)
    lower, estimate, upper = stats.rayleigh.sf(4, scale=scales)
    assert_allclose(curve(ax, "estimate"), [[0, 4], [1, estimate]])
    edge = ax.collections[0].get_paths()[0].vertices
    assert_allclose(np.unique(edge[edge[:, 0] == 4, 1]), [lower, upper], rtol=1e-6)


def test_reliability_takes_a_bootstrap_and_a_posterior():
    fit = palt.fit(RAYLEIGH, BULBS)
    plan = palt.Plan(n=64, stress=BULBS.stress, censoring=palt.TypeI(140))
    results = [
        palt.bootstrap(fit, plan, resamples=200, rng=1),
        palt.posterior(RAYLEIGH, BULBS, rng=1),
    ]
    for result in results:
        ax = plots.reliability(result, times=[50], ax=new_axes())
        assert curve(ax, "estimate")[1] == pytest.approx(fit.life.reliability(50), abs=0.01)
        assert ax.get_xlabel() == "Time (hours)"


def test_the_staircases_end_at_the_shares_that_failed():
    ax = plots.cdf(palt.fit(RAYLEIGH, BULBS), ax=new_axes())
    assert curve(ax, "observed")[:, -1] == pytest.approx([140, 53 / 64])
    solar = fitted("solar_lighting", "weibull")
    for stress in (None, solar.data.stress):
        ax = plots.cumulative_incidence(solar, stress=stress, ax=new_axes())
        assert curve(ax, "cause 1, observed")[:, -1] == pytest.approx([6, 13 / 35])
    both = curve(ax, "cause 1, fit")[1, -1] + curve(ax, "cause 2, fit")[1, -1]
    assert both == pytest.approx(1 - solar.life.reliability(6, stress=stress))
    untested = plots.cumulative_incidence(solar, stress=293, level=None, ax=new_axes())
    assert [line.get_label() for line in untested.lines] == ["cause 1, fit", "cause 2, fit"]


def test_the_profile_of_an_exponential_scale():
    fit = palt.fit(palt.Model("exponential"), palt.LifeData([1.0, 3.0, 8.0]))
    scale, fall = curve(plots.profile(fit, "scale", ax=new_axes()), "profile")
    assert_allclose(fall, 3 * (np.log(4 / scale) + 1 - 4 / scale), atol=1e-8)


def test_an_open_interval_runs_to_the_edge():
    data = palt.LifeData([55, 61, 68, 74, 90, 100], [1] * 5 + [0], stress=palt.Steps([50]))
    ax = plots.profile(palt.fit(RAYLEIGH, data), "scale", ax=new_axes())
    assert ax.patches[0].get_label().endswith("to ∞")
    assert ax.patches[0].get_bbox().x1 == pytest.approx(ax.get_xlim()[1])


@pytest.mark.parametrize("shift", [0, 1])
def test_a_contour_lies_where_scipy_finds_the_same_fall(shift):
    # With a shift, the second quantity is not linear in the engine's coordinates.
    model = palt.Model("weibull")
    fit = palt.fit(model, BULBS).transform(lambda p: {"x": p["scale"], "y": p["shape"] + shift})
    ax = plots.contour(fit, "x", "y", levels=0.95, ax=new_axes())
    outline = ax.collections[0].get_paths()[0].vertices
    assert_allclose(outline[0], outline[-1])
    for scale, y in outline[::40]:

        def cost(acceleration, scale=scale, shape=y - shift):
            params = {"scale": scale, "acceleration": acceleration, "shape": shape}
            return -palt.likelihood(model, BULBS, params).value

        fall = fit.log_likelihood + optimize.minimize_scalar(cost, bounds=(0.2, 9)).fun
        assert 2 * fall == pytest.approx(stats.chi2.ppf(0.95, 2), rel=0.01)


def test_trace_and_density_of_a_known_posterior():
    # Under the prior 1 / scale, an exponential scale is inverse gamma.
    time = np.arange(1.0, 13)
    posterior = palt.posterior(palt.Model("exponential"), palt.LifeData(time), rng=1)
    scale, height = plots.density(posterior, "scale", ax=new_axes()).lines[0].get_xydata().T
    exact = stats.invgamma.pdf(scale, 12, scale=time.sum())
    assert_allclose(height, exact, atol=0.08 * exact.max())
    medians = posterior.draws["scale"].groupby("chain").median()
    drawn = [np.median(c.get_ydata()) for c in plots.trace(posterior, "scale", ax=new_axes()).lines]
    assert (len(drawn), drawn[0], drawn[-1]) == (4, medians.min(), medians.max())


def test_labels_from_a_file_are_never_mathematics():
    hostile = r"$\nonsense{$"
    data = palt.LifeData(
        np.arange(1.0, 13),
        cause=[hostile, "_b", "_b"] * 4,
        stress={hostile: [1, 2] * 6},
        time_unit=hostile,
    )
    fit, scale = palt.fit(RAYLEIGH, data), f"scale[{hostile}]"
    figure = Figure(dpi=30)
    axes = iter(figure.subplots(2, 4).ravel())
    for draw in (plots.probability, plots.exposure_probability, plots.cdf, plots.life_stress):
        draw(fit, cause=hostile, ax=next(axes))
    plots.reliability(fit, stress={hostile: 2}, ax=next(axes))
    plots.profile(fit, scale, ax=next(axes))
    plots.contour(fit, scale, "scale[_b]", ax=next(axes))
    plots.cumulative_incidence(fit, stress=1, ax=next(axes))
    figure.draw_without_rendering()  # raises if the label is parsed
    assert any(r"\$\nonsense{\$" in text.get_text() for text in figure.findobj(Text))


def test_large_data_are_thinned():
    data = palt.LifeData(np.random.default_rng(1).rayleigh(size=50_000))
    time = curve(plots.probability(palt.fit(RAYLEIGH, data), ax=new_axes()), "observed")[0]
    assert len(time) <= 500
    assert (time[0], time[-1]) == (data.time.min(), data.time.max())


def test_refusals_name_the_way_out_and_open_no_figure():
    plain = palt.fit(RAYLEIGH, palt.LifeData([2, 3, 5, 9]))
    many = simulated(LINE, stress=list(range(1, 21)))
    causes = palt.LifeData(np.arange(1.0, 13), cause=[1, 2, 2] * 4, stress=[1, 2] * 6)
    for draw, message in [
        (lambda: plots.life_stress(plain), "needs stress levels"),
        (lambda: plots.cumulative_incidence(plain), "no causes"),
        (lambda: plots.cumulative_incidence(palt.fit(RAYLEIGH, causes)), "Choose one"),
        (lambda: plots.probability(many), "exposure_probability"),
        (lambda: plots.reliability(many), "Give `stress=`"),
        (lambda: plots.reliability(many, stress=[1, 2]), "one level"),
        (lambda: plots.contour(plain, "scale", "scale"), "no joint region"),
        (lambda: plots.profile(plain, "shape"), "must be one of 'scale'"),
        (lambda: plots.cdf(plain, cause=1), "no cause 1"),
    ]:
        with pytest.raises(ValueError, match=message):
            draw()
    assert not plt.get_fignums()
