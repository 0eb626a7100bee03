"""The user's statement of a model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from .._checks import one_of
from ._distributions import DISTRIBUTIONS, Distribution
from ._relations import RELATIONS, Relation

FACTOR = "factor"


@dataclass(frozen=True, init=False, repr=False)
class Model:
    """A life distribution, and how stress changes its scale.

    Parameters
    ----------
    distribution : str
        ``"exponential"``, ``"rayleigh"``, ``"weibull"``, ``"lognormal"`` or
        ``"loglogistic"``, with `scale` and `shape` as in `scipy.stats`; or the result of
        ``palt.symbolic.distribution``.
    life_stress : str, Relation or mapping
        ``"factor"`` gives `scale` at the use level (the first step, or the lowest level)
        and an `acceleration` for each other level: `acceleration`, `acceleration_2`, ...
        The others give ``log scale = intercept + slope * x``, where x is s for
        ``"loglinear"``, log s for ``"power"``, and 1 / (k T) for ``"arrhenius-celsius"``
        and ``"arrhenius-kelvin"``, whose slope is in eV. For several stresses, map each
        name to its relation.
    shared : sequence of str
        Parameters that take one value for all causes of failure. The others carry their
        cause's label, as in ``scale[1]``. ``"acceleration"`` and ``"slope"`` cover all
        the accelerations or slopes.

    Examples
    --------
    >>> import palt_lib as palt
    >>> palt.Model("weibull", life_stress="power")
    Model('weibull', life_stress='power')
    """

    distribution: str | Distribution
    life_stress: str | Relation | Mapping[str, str | Relation]
    shared: tuple[str, ...]

    def __init__(
        self,
        distribution: str | Distribution,
        *,
        life_stress: str | Relation | Mapping[str, str | Relation] = FACTOR,
        shared: Iterable[str] = (),
    ) -> None:
        if not isinstance(distribution, Distribution):
            one_of("distribution", distribution, DISTRIBUTIONS)
        if isinstance(life_stress, Mapping):
            life_stress = dict(life_stress)
            if not life_stress:
                raise ValueError("`life_stress` is an empty mapping. Name each stress's relation.")
            for name, relation in life_stress.items():
                _check_relation(f"life_stress[{name!r}]", relation, list(RELATIONS))
        else:
            _check_relation("life_stress", life_stress, [FACTOR, *RELATIONS])
        names = (shared,) if isinstance(shared, str) else tuple(shared)
        vars(self).update(distribution=distribution, life_stress=life_stress, shared=names)

    @property
    def _family(self) -> Distribution:
        named = self.distribution
        return DISTRIBUTIONS[named] if isinstance(named, str) else named

    def _title(self) -> str:
        name = self._family.name
        stress = _named(self.life_stress)
        if isinstance(stress, dict):
            stress = " and ".join(f"{relation} in {key}" for key, relation in stress.items())
        return name[:1].upper() + name[1:] + ("" if stress == FACTOR else f", {stress}")

    def __hash__(self) -> int:
        return hash((self._family.name, self.shared))

    def __repr__(self) -> str:
        parts = [repr(self._family.name)]
        if self.life_stress != FACTOR:
            parts.append(f"life_stress={_named(self.life_stress)!r}")
        if self.shared:
            parts.append(f"shared={list(self.shared)!r}")
        return f"Model({', '.join(parts)})"


def _named(life_stress: Any) -> Any:
    if isinstance(life_stress, Mapping):
        return {key: _named(relation) for key, relation in life_stress.items()}
    return life_stress.name if isinstance(life_stress, Relation) else life_stress


def _check_relation(argument: str, relation: Any, choices: list[str]) -> None:
    if isinstance(relation, str) and relation.lower() == "arrhenius":
        raise ValueError(
            f"`{argument}` must name the temperature's unit: "
            "'arrhenius-celsius' or 'arrhenius-kelvin'."
        )
    if not isinstance(relation, Relation):
        one_of(argument, relation, choices)
