"""The standard analysis of one file, shared by `palt fit` and the upload explorer."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._display import Displayed, interval_name, listing
from .._errors import DataError, NoEstimateError
from ..data._life_data import LifeData
from ..data._steps import Steps
from ..inference._fit import Fit, fit
from ..model._model import FACTOR, Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LIVES = {"b10": 0.1, "median": 0.5}
_MOST_LEVELS_DRAWN = 6

# An option as messages spell it: `name`, `name=`, `name=value`, or a bare life_stress='value'.
_OPTION = re.compile(r"`([a-z_]+)(?:=([^`]*))?`|\b(life_stress)=('[\w-]+')")


@dataclass(frozen=True, repr=False)
class Section(Displayed):
    heading: str
    table: pd.DataFrame
    notes: Sequence[str] = ()

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return self.heading, self.table, self.notes


@dataclass(frozen=True)
class Report:
    fit: Fit
    level: float
    method: str
    parameters: pd.DataFrame
    use_stress: Any  # None where the test has no stress levels, or the use level is not known
    lives: pd.DataFrame | None
    cautions: list[str]

    def sections(self, reword: Callable[[str], str]) -> list[Section]:
        """What was read, the estimates, and the life at use."""
        heading, table, notes = self.fit.data._display()
        limits = f"{interval_name(self.level, self.method)} intervals"
        footer = [f"Log-likelihood {self.fit.log_likelihood:.4f}, AIC {self.fit.aic:.2f}."]
        cautions = list(map(reword, self.cautions))
        sections = [
            Section(heading, table, list(map(reword, notes))),
            Section(
                f"{self.fit.model._title()}: estimates with {limits}",
                self.parameters,
                footer if self.lives is not None else footer + cautions,
            ),
        ]
        if self.lives is not None:
            unit = f" ({self.fit.data.time_unit})" if self.fit.data.time_unit else ""
            lives = self.lives.rename(index={"b10": "B10"})
            sections.append(Section(f"Life{self._where()}{unit}, with {limits}", lives, cautions))
        return sections

    def _where(self) -> str:
        if isinstance(self.use_stress, Mapping):
            return " at " + ", ".join(f"{key} {value:g}" for key, value in self.use_stress.items())
        if self.use_stress is not None:
            return f" at stress {self.use_stress:g}"
        return " at the stress of step 1" if self.fit.data._histories.names else ""

    def figure(self) -> Figure:
        """A probability plot to judge the model by and, if it is known, reliability at use."""
        import matplotlib as mpl
        from matplotlib.figure import Figure

        from .. import plots
        from ..plots._style import RC, plain_text

        panels = 1 if self.lives is None else 2
        by_level = len(self.fit.data._histories.starts) <= _MOST_LEVELS_DRAWN
        with mpl.rc_context(RC):
            figure = Figure(figsize=(3 + 3.5 * panels, 3.8))
            axes = figure.subplots(1, panels, squeeze=False)[0]
            try:
                (plots.probability if by_level else plots.exposure_probability)(
                    self.fit, ax=axes[0]
                )
            except DataError:  # one failure time leaves nothing to put on probability paper
                plots.cdf(self.fit, ax=axes[0])
            axes[0].set_title(plain_text(self.fit.model._title()))
            if self.lives is not None:
                plots.reliability(self.fit, stress=self.use_stress, level=self.level, ax=axes[1])
                axes[1].set_title(plain_text(f"Reliability{self._where()}"))
        return figure


def analyse(
    model: Model,
    data: LifeData,
    use_stress: float | Mapping[str, float] | None,
    *,
    level: float = 0.95,
    method: str = "profile",
) -> Report:
    _check_stresses(model, data, use_stress)
    try:
        fitted = fit(model, data)
    except NoEstimateError as error:
        if model.life_stress != FACTOR or not _relation_could_help(data):
            raise
        raise NoEstimateError(
            f"{error} Or join the levels by a line, chosen with `life_stress=`."
        ) from None
    parameters = fitted.summary(level, method=method)
    test, cautions, lives = data._histories, [], None
    if use_stress is None and model.life_stress != FACTOR:
        cautions.append("For the B10 and median life, give the stress in use with `use_stress=`.")
    else:
        if use_stress is None and test.names and not test.numbered:
            lowest = min(map(tuple, test.levels[:, 0].tolist()))
            use_stress = dict(zip(test.names, lowest, strict=True)) if lowest[1:] else lowest[0]
            cautions.append(
                "This stress was tested, and is taken as the use level. For another, give "
                "`life_stress=` and `use_stress=`."
            )
        elif use_stress is not None:
            cautions += _extrapolations(data, use_stress)
        asked = fitted.quantile(
            list(_LIVES.values()), stress=use_stress, level=level, method=method
        )
        lives = asked.to_frame().set_axis(list(_LIVES))
        if len(data.causes) > 1:
            cautions.append("These are lives of the whole unit, with all causes acting.")
    return Report(fitted, level, method, parameters, use_stress, lives, cautions)


def _relation_could_help(data: LifeData) -> bool:
    """A line needs failures at two levels, where a factor needs them at all."""
    failures = data.summary()["failures"]
    return not data._histories.numbered and (failures > 0).sum() > 1 and (failures == 0).any()


def _check_stresses(model: Model, data: LifeData, use_stress: Any) -> None:
    """The engine would refuse these too, but in the words of its Python interface."""
    test, relation = data._histories, model.life_stress
    if (relation != FACTOR or use_stress is not None) and (not test.names or test.numbered):
        option = "`use_stress=`" if relation == FACTOR else "`life_stress=`"
        raise DataError(
            f"{option} needs the test's stress levels. Name their column with `stress=` or, for "
            "a step-stress test, give `change_times=` and `levels=`."
        )
    for option, value in (("life_stress", relation), ("use_stress", use_stress)):
        named = set(value) if isinstance(value, Mapping) else set()
        if value not in (None, FACTOR) and named != set(test.names) and (named or test.names[1:]):
            raise DataError(
                f"The stresses are {listing(test.names)}. Give `{option}=` a value for each by "
                f"name, as {','.join(f'{name}=...' for name in test.names)}."
            )


def _extrapolations(data: LifeData, use_stress: float | Mapping[str, float]) -> list[str]:
    test, cautions = data._histories, []
    for position, name in enumerate(test.names):
        value = use_stress[name] if isinstance(use_stress, Mapping) else use_stress
        low, high = test.levels[..., position].min(), test.levels[..., position].max()
        if not low <= value <= high:
            cautions.append(
                f"The {name} in use is outside the tested range, {low:g} to {high:g}. The "
                "intervals assume that the distribution and the relation hold there."
            )
    return cautions


def steps_of(change_times: Sequence[float] | None, levels: Sequence[float] | None) -> Steps | None:
    if levels and not change_times:
        raise DataError(
            "`levels=` needs `change_times=`. For constant stress, put each unit's level in a "
            "column named stress."
        )
    return Steps(change_times, levels or None) if change_times else None


def one_or_named(option: str, text: str, convert: Callable[[str], Any]) -> Any:
    """'40' gives one value, and 'temperature=40,voltage=5' a value for each stress."""
    pairs = [part.rpartition("=") for part in text.split(",")]
    try:
        named = {name.strip(): convert(value.strip()) for name, _, value in pairs}
    except ValueError:
        named = {}
    if len(named) < len(pairs) or ("" in named and len(named) > 1):
        raise DataError(
            f"`{option}=` cannot be {text!r}. Give one value, with a decimal point if it is a "
            "number, or name=value,name=value for several stresses."
        )
    return named.get("", named)


def reworded(message: str, spell: Callable[[str, str | None], str | None]) -> str:
    """A message with each Python option in another interface's words, where `spell` has them."""

    def replacement(match: re.Match[str]) -> str:
        name, value = (match[1], match[2]) if match[1] else (match[3], match[4])
        if value == "Steps(...)":
            name, value = "change_times", None
        if name == "stress" and value is None:
            return "The stress"
        return spell(name, None if value in ("", "True") else value) or match[0]

    return _OPTION.sub(replacement, message)
