"""A model bound to a test: its parameters, and the coordinates in which the engine works."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._checks import instance_of, is_number
from .._display import listing
from .._errors import DataError
from .._types import Floats, Label
from ..data._columns import cause_label, ordered_labels
from ..data._histories import Histories
from ._coding import coding_for
from ._model import Model

_LABELLED = re.compile(r"[^\[]+\[(.+)\]", re.DOTALL)


class Structure:
    """The parameters that a model has for one test's stresses and causes.

    The engine works in `theta`, whose last axis runs over the parameters: positive ones by
    their logarithms, and intercepts and slopes as standardised by the coding. So theta is
    unconstrained, and a change of 1 is a large change in any of its elements.

    ``theta[..., index[j]]`` holds cause j's intercept, slopes and log shapes, in that order.
    """

    def __init__(self, model: Model, test: Histories, causes: tuple[Label, ...]) -> None:
        instance_of("model", model, Model)
        self.model, self.test, self.causes = model, test, causes
        self.distribution = model._family
        self.coding = coding_for(model, test)
        self.design = self.coding.covariates(test)  # (histories, steps, slopes)
        self.slopes = self.design.shape[-1]

        own = (*self.coding.names, *self.distribution.shape_names)
        if len(set(own)) < len(own):
            raise ValueError(f"Two parameters have one name, among {listing(own)}. Rename a shape.")
        shared = _shared_names(model, own)
        by_cause = [
            [name if label is None or name in shared else f"{name}[{label}]" for name in own]
            for label in causes or (None,)
        ]
        labelled = [name for names in by_cause for name in names if name not in own]
        self.names = (*labelled, *(name for name in by_cause[0] if name in own))
        self.index = np.array([[self.names.index(name) for name in row] for row in by_cause])
        self.size = len(self.names)

        self.is_shape = np.zeros(self.size, dtype=bool)
        self.is_shape[self.index[:, 1 + self.slopes :]] = True
        self.positive = self.is_shape | self.coding.positive
        # Maps theta to the parameters, the positive ones still as logarithms.
        self.unscale = np.eye(self.size)
        for row in self.index:
            slopes = row[1 : 1 + self.slopes]
            self.unscale[slopes, slopes] = 1 / self.coding.spread
            self.unscale[row[0], slopes] = -self.coding.centre / self.coding.spread

    def values(self, theta: Floats) -> Floats:
        """The parameters as the user knows them."""
        values = np.einsum("...p,qp->...q", theta, self.unscale)
        with np.errstate(over="ignore"):
            return np.exp(values, out=values, where=self.positive)

    def named(self, theta: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, np.moveaxis(self.values(theta), -1, 0), strict=True))

    def theta(self, values: Floats) -> Floats:
        """The inverse of `values`."""
        logged = np.log(values, out=np.array(values, dtype=float), where=self.positive)
        return np.einsum("...p,qp->...q", logged, np.linalg.inv(self.unscale))

    def theta_from(self, params: Mapping[str, float], argument: str) -> Floats:
        """Theta for a user's mapping of parameters, which must hold exactly the model's."""
        given = _as_dict(params, argument)
        if set(given) != set(self.names):
            raise DataError(
                f"`{argument}` must give {listing(self.names, most=30)} for {self.model!r} and "
                f"this test; it gives {listing(given, most=30) or 'nothing'}."
            )
        for name, positive in zip(self.names, self.positive, strict=True):
            value = given[name]
            if not (is_number(value) and np.isfinite(value) and (value > 0 or not positive)):
                kind = "a positive, finite" if positive else "a finite"
                raise DataError(f"`{argument}[{name!r}]` must be {kind} number; got {value!r}.")
        return self.theta(np.array([given[name] for name in self.names], dtype=float))

    def cause_position(self, cause: Any) -> int:
        label = cause_label(cause)
        if label not in self.causes:
            known = f"the causes are {listing(self.causes)}" if self.causes else "none was given"
            raise DataError(f"There is no cause {cause!r}: {known}.")
        return self.causes.index(label)


def with_parameters(
    model: Model,
    test: Histories,
    params: Mapping[str, float],
    argument: str,
    causes: tuple[Label, ...] = (),
) -> tuple[Structure, Floats]:
    """The structure whose causes are `causes` and those that `params` names, and its theta."""
    found = (_LABELLED.fullmatch(str(name)) for name in _as_dict(params, argument))
    labels = {cause_label(match[1]) for match in found if match}.union(causes)
    structure = Structure(model, test, ordered_labels(labels))
    return structure, structure.theta_from(params, argument)


def _as_dict(params: Any, argument: str) -> dict[str, Any]:
    if not hasattr(params, "items"):
        raise TypeError(
            f"`{argument}` must map the parameters' names to values; got {type(params).__name__}."
        )
    return dict(params.items())


def _shared_names(model: Model, own: tuple[str, ...]) -> set[str]:
    shared: set[str] = set()
    for wanted in model.shared:
        group = wanted in ("acceleration", "slope")
        matches = {n for n in own if n == wanted or (group and n.startswith(f"{wanted}_"))}
        if not matches:
            raise DataError(
                f"`shared` names {wanted!r}, but for this test the model's parameters are "
                f"{listing(own)}."
            )
        shared |= matches
    return shared
