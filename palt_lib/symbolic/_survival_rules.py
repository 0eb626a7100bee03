"""Refuses a formula that is no survival function at unit scale, and says why."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NoReturn

import numpy as np
import sympy as sp

from .._types import Floats
from ..model._distributions import Distribution

_TIMES = np.geomspace(1e-3, 1e3, 61)
_NOT_SMOOTH = (sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.Heaviside, sp.floor, sp.ceiling, sp.sign)
_UNFINISHED = (sp.Integral, sp.Sum, sp.Derivative, sp.core.function.AppliedUndef)


def trial_shapes(number: int) -> list[tuple[float, ...]]:
    """Values on both sides of 1, in all combinations."""
    return list(product((1.3, 0.4, 3.7) if number < 5 else (0.4, 3.7), repeat=number))


def check_form(survival: Any, t: Any) -> None:
    if not isinstance(survival, sp.Expr) or not isinstance(t, sp.Symbol):
        raise TypeError(
            "Give a SymPy expression and the symbol of its time, as in "
            f"distribution(sp.exp(-t**k), t); got {type(survival).__name__} and {type(t).__name__}."
        )
    if t not in survival.free_symbols:
        raise ValueError(
            f"{survival} does not depend on {t}. Pass the very symbol that it is written in: "
            "SymPy tells symbols of one name apart by their assumptions."
        )
    names = [str(symbol) for symbol in survival.free_symbols]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"Two different symbols are named {name}. Create each symbol once.")
    for kinds, reason in (
        (_NOT_SMOOTH, "is not smooth. The solver needs two derivatives at every positive time"),
        (_UNFINISHED, "has no closed form. Work it out first, for instance with .doit()"),
    ):
        for part in survival.atoms(*kinds):
            raise ValueError(f"The part {part} of the survival function {reason}.")


def check_values(
    survival: sp.Expr,
    t: sp.Symbol,
    shapes: Sequence[sp.Symbol],
    log_survival: Callable[..., Floats],
) -> None:
    """S must fall from 1 to 0, whatever positive values its shapes take."""
    as_written = sp.lambdify([t, *shapes], survival, ["scipy", "numpy"])
    for trial in trial_shapes(len(shapes)):
        setting = ", ".join(f"{s} = {value:g}" for s, value in zip(shapes, trial, strict=True))

        def refuse(reason: str, setting: str = setting) -> NoReturn:
            where = f" with {setting}," if setting else ""
            raise ValueError(f"{survival} is not a survival function:{where} {reason}")

        stable = np.exp(log_survival(np.log(_TIMES), *trial))
        values = np.real_if_close(as_written(_TIMES, *trial))
        # As written, a sound formula may overflow.
        values = np.where(np.isfinite(values), values, stable)
        _check_curve(values, refuse)
        far = np.exp(log_survival(np.array([-600, -300, -30, -15, 15, 30, 300, 600.0]), *trial))
        early, late = (side[~np.isnan(side)] for side in (far[:4], far[:3:-1]))
        if len(early) and abs(early[0] - 1) > 1e-3:
            refuse(f"it starts at {early[0]:.4g}, but every unit works at time 0, so S(0) = 1.")
        if len(late) > 1 and late[0] > max(1e-6, 0.99 * late[1]):
            refuse(f"it levels off at {late[0]:.4g}, but every unit must fail in the end.")


def _check_curve(values: Floats, refuse: Callable[[str], NoReturn]) -> None:
    unreal = np.isnan(values) | (np.imag(values) != 0)
    if unreal.any():
        refuse(f"it has no real value at time {_TIMES[unreal][0]:.3g}. Lives must have no limit.")
    rises = np.flatnonzero(np.diff(values) > 1e-9)
    if rises.size and values[0] < 0.5 < values[-1] <= 1 + 1e-9:
        refuse("it rises with time, like a distribution function F. Pass 1 - F.")
    for k in np.flatnonzero((values < -1e-9) | (values > 1 + 1e-9)):
        refuse(
            f"it equals {values[k]:.4g} at time {_TIMES[k]:.3g}, but a probability lies between "
            "0 and 1. Every shape may take any positive value: write a share as p / (1 + p)."
        )
    for k in rises:
        refuse(
            f"it rises from {values[k]:.4g} at time {_TIMES[k]:.3g} to {values[k + 1]:.4g} at "
            f"{_TIMES[k + 1]:.3g}, but the share of survivors can only fall. Is it a density?"
        )


def check_identified(family: Distribution) -> None:
    """No shape may do only what the scale, or the other shapes, already do."""
    log_shapes = list(np.log(1.3 + 0.9 * np.arange(len(family.shape_names))))
    u = family.log_quantile(np.linspace(0.01, 0.99, 40), log_shapes)
    terms = family.terms(u, log_shapes, 0.0, 1.0)
    effects = [terms.du]
    for name, effect in zip(family.shape_names, terms.ds, strict=True):
        known = np.transpose(effects)
        left = effect - known @ np.linalg.lstsq(known, effect)[0]
        if np.linalg.norm(left) <= 1e-9 * np.linalg.norm(effect):
            raise ValueError(
                f"No data could estimate {name}: it does only what the model's own scale, or "
                f"another shape, does already. Write the formula at unit scale, with {name} = 1."
            )
        effects.append(effect)
