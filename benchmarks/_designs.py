"""The step-stress test that the benchmarks share: the first design of Chandra and Khan."""

import palt_lib as palt

TRUTHS = {
    "rayleigh": {"scale": 2.0, "acceleration": 1.25},
    "weibull": {"scale": 2.8, "acceleration": 1.25, "shape": 2.0},
}


def step_plan(n: int = 100) -> palt.Plan:
    return palt.Plan(n=n, stress=palt.Steps([2.0]), censoring=palt.TypeI(5.0))
