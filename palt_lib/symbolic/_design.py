"""The terms of a design's log-likelihood, and the symbols in which they are written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from ._abbreviation import abbreviate
from ._sums import split_log

INDEX = sp.Symbol("i", integer=True, positive=True)
FAILURE_TIME = sp.IndexedBase("t", positive=True)
SURVIVOR_TIME = sp.IndexedBase("c", positive=True)
LAST_WORKING = sp.IndexedBase("l", positive=True)
FOUND_FAILED = sp.IndexedBase("r", positive=True)
_DURING = sp.Symbol("v", positive=True)


class _Integral(sp.Integral):
    """An integral between observed times. SymPy's general rules are ten times slower."""

    @cached_property
    def free_symbols(self) -> set[sp.Basic]:
        return set(sp.Tuple(self.function, *self.limits[0]).free_symbols - {_DURING})

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        if self.limits[0].has(symbol):
            return super()._eval_derivative(symbol)
        return self.func(_slope(self.function, symbol), *self.limits)


@lru_cache(maxsize=256)
def _slope(integrand: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    return integrand.diff(symbol)


def count(letter: str, *indices: int) -> sp.Symbol:
    """A number of units, such as d_21."""
    joint = "" if all(index < 10 for index in indices) else "_"
    name = f"{letter}_{joint.join(map(str, indices))}" if indices else letter
    return sp.Symbol(name, integer=True, nonnegative=True)


@lru_cache(maxsize=64)
def log_hazard(survival: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The shorter of two forms: log f - log S, whose log S cancels for a failure, and log h."""
    density = -survival.diff(variable)
    hazard = sp.together(sp.powsimp(density / survival))
    log_survival = split_log(survival)
    forms = split_log(sp.factor_terms(density)) - log_survival, split_log(sp.factor_terms(hazard))
    return min(forms, key=lambda form: sp.count_ops(form + log_survival))


@dataclass(frozen=True, eq=False)
class Design:
    """Who is tested how. Steps (or groups) count from 1; without causes, the one cause is None."""

    survival: Mapping[Any, sp.Expr]
    variable: sp.Symbol
    scales: Mapping[Any, tuple[sp.Expr, ...]]
    change_times: tuple[sp.Expr, ...]
    end: sp.Expr | str | None
    inspected: bool
    abbreviate: str | None

    @property
    def causes(self) -> list[Any]:
        return list(self.scales)

    @property
    def steps(self) -> range:
        return range(1, len(self.scales[self.causes[0]]) + 1)

    def failures(self, step: int | None = None, cause: Any = None) -> sp.Expr:
        """The number of exactly timed failures, in one step or all, of one cause or all."""
        if step is None:
            return sp.Add(*(self.failures(k, cause) for k in self.steps))
        if step not in self.steps or cause not in [None, *self.causes]:
            raise ValueError(
                f"There is no step {step!r} with cause {cause!r}: the steps are 1 to "
                f"{len(self.steps)}, and the causes are {self.causes}."
            )
        if self.causes == [None]:
            return count("d", step) if len(self.steps) > 1 else count("d")
        if cause is None:
            return sp.Add(*(self.failures(step, label) for label in self.causes))
        return count("d", step, self.causes.index(cause) + 1)

    def limits(self, step: int, cause: Any = None) -> tuple[sp.Symbol, sp.Expr, sp.Expr]:
        """The range of i. Within a step, the failures are numbered cause by cause."""
        number = self.failures(step, cause)
        earlier = [] if cause is None else self.causes[: self.causes.index(cause)]
        before = sp.Add(*(self.failures(step, label) for label in earlier))
        return INDEX, before + 1, before + number

    def time(self, step: int, base: sp.IndexedBase = FAILURE_TIME) -> sp.Indexed:
        return base[step, INDEX] if len(self.steps) > 1 else base[INDEX]

    def units(self, group: int) -> sp.Symbol:
        """The number on test: of a constant-stress group, or of the whole step test."""
        return count("n") if self.change_times or len(self.steps) == 1 else count("n", group)

    def survivors(self, step: int) -> sp.Expr:
        if isinstance(self.end, str):
            return count("m", step)
        if self.end is None or (self.change_times and step != self.steps[-1]):
            return sp.S.Zero
        found = [number for (_, k, _), number in self.intervals() if self.change_times or k == step]
        failed = self.failures(None if self.change_times else step)
        left = self.units(step) - failed - sp.Add(*found)
        if len(left.args) <= 3 or self.abbreviate is None:
            return left
        return abbreviate("n_c" if self.change_times else f"n_{{c{step}}}", left)

    def intervals(self) -> Iterator[tuple[tuple[int, int, Any], sp.Symbol]]:
        """Each kind of interval with its count: starting step (0 at time 0), ending step, cause."""
        for last in self.steps if self.inspected else ():
            for first in range(last + 1) if self.change_times else (0, last):
                for cause in self.causes:
                    yield (first, last, cause), count("q", *self.row(first, last, cause))

    def row(self, first: int, last: int, cause: Any) -> tuple[int, ...]:
        return (first, last) if cause is None else (first, last, self.causes.index(cause) + 1)

    def exposure(self, time: sp.Expr, step: int, cause: Any) -> sp.Expr:
        """w(time), for a time that lies in the given step."""
        scales = self.scales[cause]
        if not self.change_times:
            return time / scales[step - 1]
        edges = [sp.S.Zero, *self.change_times[: step - 1], time]
        spans = [(edges[k + 1] - edges[k], scales[k]) for k in range(step)]
        if self.abbreviate == "exposure":
            total = sp.Add(*(span / scale for span, scale in spans))
            return abbreviate(self._label("w", time, cause), total)
        if self.abbreviate is None or step == 1:
            return sp.Add(*(span / scale for span, scale in spans))
        equivalents = {
            label: sp.Add(*(spans[k][0] * sp.powsimp(own[0] / own[k]) for k in range(step)))
            for label, own in self.scales.items()
        }
        owner = None if len(set(equivalents.values())) == 1 else cause
        return abbreviate(self._label("u", time, owner), equivalents[cause]) / scales[0]

    def _label(self, letter: str, time: sp.Expr, cause: Any) -> str:
        own = "" if cause is None else f"_{self.causes.index(cause) + 1}"
        if not isinstance(time, sp.Indexed):
            return f"{letter}{own}({sp.latex(time)})"
        subscript = "_{" + "".join(map(str, time.indices)) + "}"
        if cause is None and time.base == FAILURE_TIME:
            return letter + subscript
        return f"{letter}{own}({time.base}{subscript})"

    def _log_survival(self, time: sp.Expr, step: int) -> sp.Expr:
        return sp.Add(
            *(
                split_log(survival).subs(self.variable, self.exposure(time, step, cause))
                for cause, survival in self.survival.items()
            )
        )

    def _log_hazard(self, time: sp.Expr, step: int, cause: Any) -> sp.Expr:
        unit_scale = log_hazard(self.survival[cause], self.variable)
        exposure = self.exposure(time, step, cause)
        return unit_scale.subs(self.variable, exposure) - sp.log(self.scales[cause][step - 1])

    def _survival(self, time: sp.Expr, step: int) -> sp.Expr:
        return sp.Mul(
            *(
                survival.subs(self.variable, self.exposure(time, step, cause))
                for cause, survival in self.survival.items()
            )
        )

    def _chance_within(self, first: int, last: int, cause: Any) -> sp.Expr:
        row = self.row(first, last, cause)
        start = LAST_WORKING[(*row, INDEX)] if first else sp.S.Zero
        stop = FOUND_FAILED[(*row, INDEX)]
        if len(self.causes) == 1:
            return (self._survival(start, first) if first else 1) - self._survival(stop, last)
        # With rival causes the chance has no closed form: integrate h_j S, step by step.
        steps = range(max(first, 1), last + 1) if self.change_times else [last]
        edges = [start, *(self.change_times[k - 1] for k in steps[:-1]), stop]
        return sp.Add(
            *(
                _Integral(
                    sp.exp(self._log_hazard(_DURING, k, cause)) * self._survival(_DURING, k),
                    (_DURING, edges[place], edges[place + 1]),
                )
                for place, k in enumerate(steps)
            )
        )

    def terms(self) -> Iterator[sp.Expr]:
        """Every failure adds log S and its own cause's log hazard; a survivor adds log S."""
        for step in self.steps:
            time = self.time(step)
            yield sp.Sum(self._log_survival(time, step), self.limits(step))
            for cause in self.causes:
                yield sp.Sum(self._log_hazard(time, step, cause), self.limits(step, cause))
            survivors = self.survivors(step)
            if isinstance(self.end, str):
                left = self.time(step, SURVIVOR_TIME)
                yield sp.Sum(self._log_survival(left, step), (INDEX, 1, survivors))
            elif survivors != 0:
                yield survivors * self._log_survival(self.end, step)
        for kind, number in self.intervals():
            yield sp.Sum(sp.log(self._chance_within(*kind)), (INDEX, 1, number))
