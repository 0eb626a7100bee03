"""Questions to a known life distribution. Expected values: scipy.stats and closed forms."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import palt_lib as palt

INF = np.inf


def life(name, shape=None):
    return palt.life(palt.Model(name), {"scale": 2.0} | ({"shape": shape} if shape else {}))


@pytest.mark.parametrize(
    ("name", "frozen"),
    [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("loglogistic", stats.fisk)],
)
@pytest.mark.parametrize("shape", [0.4, 1.0, 3.0])
def test_the_hazard_is_density_over_survival(name, frozen, shape):
    time, known = np.array([1e-3, 0.5, 2, 9]), frozen(shape, scale=2)
    assert_allclose(life(name, shape).hazard(time), known.pdf(time) / known.sf(time), rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "shape", "at_0_far_and_infinity"),
    [
        ("exponential", None, [0.5, 0.5, 0.5]),
        ("rayleigh", None, [0, 5e9, INF]),
        ("weibull", 3, [0, 1.5e20, INF]),
        ("weibull", 1, [0.5, 0.5, 0.5]),
        ("weibull", 0.5, [INF, 2.5e-6, 0]),
        ("loglogistic", 3, [0, 1.5e-10, 0]),
        ("loglogistic", 0.5, [INF, 2.5e-11 / (1 + 1e-5), 0]),
        ("lognormal", 1e-6, [0, np.log(1e10) * 1e12 / 2e10, 0]),
    ],
)
def test_the_hazard_far_into_the_tails(name, shape, at_0_far_and_infinity):
    assert_allclose(life(name, shape).hazard([0, 2e10, INF]), at_0_far_and_infinity, rtol=1e-12)


def test_times_and_stresses_broadcast():
    model = palt.Model("exponential", life_stress={"a": "power", "b": "power"})
    known = palt.life(model, {"intercept": 0, "slope_a": -1, "slope_b": -1})
    time, table = np.array([[1.0], [2.0], [3.0]]), pd.DataFrame({"a": [1, 2], "b": [3, 5]})
    assert_allclose(known.exposure(time, stress=table), time * [3, 10])
    assert_allclose(known.exposure(2, stress=table), [6, 20])
    with pytest.raises(palt.DataError, match=r"`time` has shape \(3,\) and `stress` \(2,\)"):
        known.exposure([1, 2, 3], stress=table)


def test_causes_to_remove_may_be_a_set():
    known = palt.life(palt.Model("exponential"), {"scale[a]": 1, "scale[b]": 2, "scale[c]": 4})
    assert known.hazard(1, without={"a", "b"}) == pytest.approx(0.25)


def test_a_likelihood_that_overflows_gives_no_warning():
    found = palt.likelihood(
        palt.Model("weibull"), palt.LifeData([1, 2]), {"scale": 1e-200, "shape": 3}
    )
    assert found.value == -INF
