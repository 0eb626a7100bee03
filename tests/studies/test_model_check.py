"""`check_model` passes sound models, and each of its three checks catches a planted fault."""

import numpy as np
import pytest
import sympy as sp

import palt_lib as palt
from palt_lib.model._distributions import DISTRIBUTIONS

Weibull = type(DISTRIBUTIONS["weibull"])
TRUTH = {"scale": 2.0, "acceleration": 1.5, "shape": 2.0}
PLAN = palt.Plan(n=80, stress=palt.Steps([1.5]), censoring=palt.TypeI(3.0))


def check(model, truth=TRUTH, plan=PLAN, **options):
    return palt.check_model(model, truth, plan, **{"replications": 200, "rng": 1, **options})


def test_a_distribution_from_a_formula_passes():
    t, shape = sp.symbols("t shape", positive=True)
    result = check(palt.Model(palt.symbolic.distribution(1 - (1 - sp.exp(-t)) ** shape, t)))
    assert result
    assert list(result.summary().index.unique("check")) == ["derivatives", "recovery", "coverage"]
    assert "passed all checks" in repr(result)


@pytest.mark.parametrize(
    "censoring",
    [
        palt.TypeII(60),
        [palt.Hybrid(30, 4.0), None],
        palt.ProgressiveTypeII([10] + [0] * 58 + [10]),
        palt.Inspections([0.5, 1, 2, 3]),
    ],
)
def test_a_relation_passes_under_each_scheme(censoring):
    model = palt.Model("rayleigh", life_stress=palt.Relation("root", np.sqrt))
    plan = palt.Plan(n=[40, 40], stress=[4, 9], censoring=censoring)
    assert check(model, {"intercept": 2.0, "slope": -0.6}, plan, large_sample=2000).failed == ()


def test_a_wrong_second_derivative_is_caught():
    class Faulty(Weibull):
        def terms(self, *arguments):
            terms = super().terms(*arguments)
            return terms._replace(duu=1.001 * terms.duu)

    result = check(palt.Model(Faulty()))
    assert result.failed == ("derivatives",)
    assert result.summary().loc["derivatives", "passed"].tolist() == [True, False]


def test_a_sampler_that_disagrees_with_the_density_is_caught():
    class Faulty(Weibull):
        def log_quantile(self, p, log_shapes):
            return 1.1 * super().log_quantile(p, log_shapes)

    assert "recovery" in check(palt.Model(Faulty())).failed


def test_wald_intervals_from_a_tiny_test_are_caught():
    # With 4 exponential lives, the Wald interval covers P(Gamma(4) > 4 / 1.98) = 85% of the time.
    result = check(
        palt.Model("exponential"), {"scale": 1.0}, palt.Plan(n=4), method="wald", replications=4000
    )
    assert result.failed == ("coverage",)
    assert result.summary().loc[("coverage", "scale"), "value"] == pytest.approx(0.853, abs=0.02)
    assert "too small" in repr(result)


def test_a_plan_that_ends_before_the_change_is_caught():
    plan = palt.Plan(n=80, stress=palt.Steps([5.0]), censoring=palt.TypeII(20))
    assert check(palt.Model("weibull"), plan=plan).failed == ("recovery", "coverage")


def test_too_few_replications_are_refused():
    with pytest.raises(ValueError, match="replications"):
        check(palt.Model("weibull"), replications=10)
