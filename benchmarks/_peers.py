"""The other tools, each set to fit the same model and to return our parameters."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

import palt_lib as palt

# Each takes the data, does its rearranging at once, and returns the fit as a task to time.
Task = Callable[[], Any]


def ours(model: palt.Model, data: palt.LifeData) -> Task:
    """From plain arrays, so that checking them is timed too."""

    def task() -> Any:
        fit = palt.fit(model, palt.LifeData(data.time, data.failed, stress=data.stress))
        return fit.params.to_numpy(), fit.std_errors

    return task


def scipy_step_stress(distribution: str, data: palt.LifeData) -> Task:
    """`minimize` with its defaults, on a vectorised log-likelihood in log parameters."""
    (change,) = data.stress.change_times
    before, after = np.minimum(data.time, change), np.maximum(data.time - change, 0)
    failed = data.failed
    failures, late = failed.sum(), (failed & (after > 0)).sum()

    def minus_log_likelihood(x: Any) -> float:
        w = (before + np.exp(x[1]) * after) / np.exp(x[0])
        log_w = np.log(w[failed]).sum()
        if distribution == "rayleigh":
            value = log_w - (w @ w) / 2
        else:
            shape = np.exp(x[2])
            value = failures * x[2] + (shape - 1) * log_w - (w**shape).sum()
        return -(value - failures * x[0] + late * x[1])

    start = [np.log(data.time.mean()), 0.0, 0.0][: 2 if distribution == "rayleigh" else 3]
    return lambda: np.exp(optimize.minimize(minus_log_likelihood, start).x)


def surpyval_step_stress(distribution: str, data: palt.LifeData) -> Task:
    import surpyval

    (change,) = data.stress.change_times
    late = data.time > change
    start = np.r_[np.zeros(len(late)), np.full(late.sum(), change)]
    rows = {
        "i": np.r_[np.arange(len(late)), np.flatnonzero(late)],
        "xl": start,
        "xr": np.r_[np.minimum(data.time, change), data.time[late]],
        "c": np.r_[late | ~data.failed, ~data.failed[late]].astype(int),
        "Z": (start > 0)[:, None].astype(float),
    }
    family = getattr(surpyval, distribution.capitalize())

    def task() -> Any:
        fit = surpyval.AFT(family).fit_tvc(**rows)
        scale, *shape, log_acceleration = fit.params
        return [scale, np.exp(log_acceleration), *shape], fit.standard_errors()

    return task


def constant_stress_peers(data: palt.LifeData) -> dict[str, Task]:
    """Weibull lives under the power relation: (intercept, slope, shape), with errors."""
    import lifelines
    import surpyval
    from reliability.ALT_fitters import Fit_Weibull_Power

    time, failed, stress = data.time, data.failed, data.stress
    table = pd.DataFrame({"time": time, "failed": failed, "x": np.log(stress)})

    def by_surpyval() -> Any:
        fit = surpyval.AFT(surpyval.Weibull).fit(x=time, Z=np.log(stress)[:, None], c=~failed * 1)
        scale, shape, slope = fit.params
        return [np.log(scale), -slope, shape], fit.standard_errors()

    def by_lifelines() -> Any:
        fit = lifelines.WeibullAFTFitter().fit(table, "time", "failed")
        scale = fit.params_["lambda_"]
        shape = np.exp(fit.params_["rho_"]["Intercept"])
        return [scale["Intercept"], scale["x"], shape], fit.standard_errors_

    def by_reliability() -> Any:
        with warnings.catch_warnings(action="ignore"):
            fit = Fit_Weibull_Power(
                failures=time[failed],
                failure_stress=stress[failed],
                right_censored=time[~failed],
                right_censored_stress=stress[~failed],
                show_probability_plot=False,
                show_life_stress_plot=False,
                print_results=False,
            )
        return [np.log(fit.a), fit.n, fit.beta], [fit.a_SE, fit.n_SE, fit.beta_SE]

    return {"surpyval": by_surpyval, "lifelines": by_lifelines, "reliability": by_reliability}
