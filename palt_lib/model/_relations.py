"""Life-stress relations: log scale = intercept + slope * x(stress)."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .._errors import DataError
from .._types import Floats

BOLTZMANN_EV = 8.617333262e-5  # electronvolts per kelvin
ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class Relation:
    """A life-stress relation of your own: ``log scale = intercept + slope * transform(s)``.

    Parameters
    ----------
    name : str
        How tables and messages call it.
    transform : callable
        Takes an array of stress levels and returns x for each.

    Examples
    --------
    >>> import palt_lib as palt
    >>> palt.Model("rayleigh", life_stress=palt.Relation("reciprocal", lambda s: 1 / s))
    Model('rayleigh', life_stress='reciprocal')
    """

    name: str
    transform: Callable[[Floats], Floats]
    _domain: str = field(default="levels at which it is finite", repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not callable(self.transform):
            raise TypeError("A Relation takes a name and a function: Relation('root', np.sqrt).")

    def _x(self, levels: Floats) -> Floats:
        with np.errstate(all="ignore"):
            x = np.asarray(self.transform(levels.ravel()), dtype=float)
        if x.shape != (levels.size,):
            raise DataError(
                f"The {self.name!r} relation must return one value for each of "
                f"{levels.size} levels; it returned shape {x.shape}."
            )
        if not np.isfinite(x).all():
            level = levels.ravel()[~np.isfinite(x)][0]
            raise DataError(
                f"The {self.name!r} relation cannot take the stress {level:g}: "
                f"it needs {self._domain}."
            )
        return x.reshape(levels.shape)


def _arrhenius_kelvin(kelvin: Floats) -> Floats:
    return np.where(kelvin > 0, 1 / (BOLTZMANN_EV * kelvin), np.nan)


def _arrhenius_celsius(celsius: Floats) -> Floats:
    return _arrhenius_kelvin(celsius + ZERO_CELSIUS)


RELATIONS = {
    relation.name: relation
    for relation in (
        Relation("loglinear", np.asarray),
        Relation("power", np.log, _domain="positive levels"),
        Relation("arrhenius-celsius", _arrhenius_celsius, _domain="temperatures above -273.15 C"),
        Relation("arrhenius-kelvin", _arrhenius_kelvin, _domain="temperatures above 0 K"),
    )
}
