"""Seeded properties, for each distribution and each kind of plan."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import palt_lib as palt

SHAPES = {
    "exponential": None,
    "rayleigh": None,
    "weibull": 1.7,
    "lognormal": 0.6,
    "loglogistic": 2.5,
}
FACTOR = {"scale": 2.0, "acceleration": 1.8}
SLOPE = {"intercept": 1.5, "slope": -0.8}
STEP = palt.Steps([1.5], [1, 2])
TWO_STRESSES = {"heat": "arrhenius-celsius", "volts": "power"}
# name: (model options, truth, plan options)
CASES = {
    "complete": ({}, {"scale": 2.0}, {}),
    "groups, Type II": ({}, FACTOR, {"stress": [1, 2], "censoring": palt.TypeII(45)}),
    "step, Type I": ({}, FACTOR, {"stress": STEP, "censoring": palt.TypeI(3.0)}),
    "late step": ({}, FACTOR, {"stress": palt.Steps([2.8]), "censoring": palt.TypeII(55)}),
    "three steps": ({}, FACTOR | {"acceleration_2": 3.0}, {"stress": palt.Steps([1.2, 1.8])}),
    "progressive": ({}, FACTOR, {"stress": STEP, "censoring": palt.ProgressiveTypeII([0, 1] * 20)}),
    "hybrid": (
        {"life_stress": "power"},
        SLOPE,
        {"stress": STEP, "censoring": palt.Hybrid(45, 4.0)},
    ),
    "inspections": (
        {},
        FACTOR,
        {"stress": STEP, "censoring": palt.Inspections([0.5, 1, 1.4, 2, 3])},
    ),
    "mixed profiles": (
        {"life_stress": "loglinear"},
        SLOPE,
        {"stress": [1, STEP, palt.Steps([0.5, 1], [0, 1, 3])], "censoring": palt.TypeI(3.0)},
    ),
    "two stresses": (
        {"life_stress": TWO_STRESSES},
        {"intercept": -9.0, "slope_heat": 0.3, "slope_volts": -1.0},
        {"stress": {"heat": [40, 80, 80], "volts": [1, 1, STEP]}},
    ),
    "causes": (
        {"shared": ["acceleration"]},
        {"scale[a]": 2.5, "scale[b]": 3.0, "acceleration": 1.8},
        {"stress": STEP, "censoring": palt.TypeII(50)},
    ),
}


@pytest.fixture(params=[(d, c) for d in SHAPES for c in CASES], ids="-".join)
def case(request):
    distribution, name = request.param
    options, truth, plan = CASES[name]
    if shape := SHAPES[distribution]:
        names = ("shape[a]", "shape[b]") if name == "causes" else ("shape",)
        truth = truth | dict.fromkeys(names, shape)
    return palt.Model(distribution, **options), truth, palt.Plan(n=60, **plan)


def restated(data, rows=slice(None), factor=1.0, count=None):
    """The same data with rows chosen or repeated, and times multiplied by `factor`."""

    def stress(value):
        if isinstance(value, dict):
            return {name: stress(part) for name, part in value.items()}
        if isinstance(value, palt.Steps):
            return palt.Steps(np.multiply(value.change_times, factor), value.levels)
        return [stress(part) for part in value[rows]] if isinstance(value, np.ndarray) else value

    return palt.LifeData(
        data.time[rows] * factor,
        data.failed[rows],
        stress=stress(data.stress),
        count=count,
        cause=data.cause[rows] if data.causes else None,
        last_working=None if data.last_working is None else data.last_working[rows] * factor,
    )


def assert_same_fit(one, other):
    assert_allclose(one.params, other.params, rtol=1e-8)
    assert_allclose(one.std_errors, other.std_errors, rtol=1e-6)
    assert one.log_likelihood == pytest.approx(other.log_likelihood, abs=1e-8)


def test_row_order_and_grouping_change_nothing(case):
    model = case[0]
    data = palt.simulate(*case, rng=1)
    rng = np.random.default_rng(2)
    assert_same_fit(palt.fit(model, data), palt.fit(model, restated(data, rng.permutation(60))))
    count = rng.integers(0, 4, 60)
    grouped, spelled_out = (
        restated(data, count=count),
        restated(data, np.repeat(np.arange(60), count)),
    )
    assert_same_fit(palt.fit(model, grouped), palt.fit(model, spelled_out))


def test_a_change_of_time_unit_moves_only_the_scale(case):
    model, factor = case[0], 3600.0
    data = palt.simulate(*case, rng=1)
    hours, seconds = palt.fit(model, data), palt.fit(model, restated(data, factor=factor))
    expected = hours.summary().drop(columns="std_error")
    expected.loc[expected.index.str.startswith("scale")] *= factor
    expected.loc[expected.index == "intercept"] += np.log(factor)
    assert_allclose(seconds.summary().drop(columns="std_error"), expected, rtol=1e-6)
    exact = data.n_failures if data.last_working is None else 0
    assert seconds.log_likelihood == pytest.approx(hours.log_likelihood - exact * np.log(factor))


def test_a_batch_equals_its_single_fits(case):
    result = palt.study(*case, replications=4, rng=3, methods=["wald", "profile"])
    fitted = result.estimates().dropna()
    assert len(fitted) >= 2
    for i in set(range(4)) - set(fitted.index):
        with pytest.raises(palt.NoEstimateError):
            palt.fit(case[0], result.sample(i))
    for i, estimates in fitted.iterrows():
        fit = palt.fit(case[0], result.sample(i))
        assert_allclose(estimates, fit.params, rtol=1e-7)
        widths = np.diff(result.intervals("wald").iloc[i])[::2]
        assert_allclose(widths / (2 * 1.959963985), fit.std_errors, rtol=1e-3)
    assert_allclose(result.intervals("profile").iloc[i], np.ravel(fit.intervals()), rtol=1e-6)


def test_a_fit_survives_pickling():
    fit = palt.fit(palt.Model("weibull"), palt.datasets.load("solar_lighting"))
    summary = fit.summary()
    assert pickle.loads(pickle.dumps(fit)).summary().equals(summary)
