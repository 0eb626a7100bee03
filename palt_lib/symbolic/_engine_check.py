"""Symbolic results against the numerical engine's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import sympy as sp

from .._display import Displayed, number
from . import _derivatives
from ._evaluate import Evaluator, Values
from ._show import Formulas

if TYPE_CHECKING:
    from ..data._life_data import LifeData
    from ..model._model import Model

_TOLERANCE = 1e-8


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation(Displayed):
    """A symbolic log-likelihood's `value`, `score` and observed `information`, as numbers."""

    value: float
    score: pd.Series
    information: pd.DataFrame

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = pd.concat([self.score.rename("score"), self.information], axis=1)
        return f"Log-likelihood {number(self.value)}, its score and its information", table, []


@dataclass(frozen=True, repr=False, eq=False)
class EngineCheck(Displayed):
    """A check that passed. Its `table` has SymPy's numbers beside the engine's."""

    table: pd.DataFrame

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return "SymPy and the engine agree to at least 8 digits", self.table, []


def evaluate_all(
    expression: sp.Expr, score: Formulas, information: Formulas, values: Values
) -> Evaluation:
    at = Evaluator(values)
    names = [str(parameter) for parameter in score]
    return Evaluation(
        float(at(expression)),
        pd.Series([float(at(score[p])) for p in score], index=names),
        pd.DataFrame([[float(at(information[p, q])) for q in score] for p in score], names, names),
    )


def check_engine(
    log_likelihood: sp.Expr,
    model: Model,
    data: LifeData,
    values: Values,
    mapping: Mapping[str, sp.Expr],
    *,
    parameters: Sequence[sp.Symbol] | None = None,
    up_to_constant: bool = False,
) -> EngineCheck:
    """Check a log-likelihood, its score and its information against `palt_lib.likelihood`.

    Parameters
    ----------
    log_likelihood : sympy.Expr
    model : Model
    data : LifeData
    values : mapping
        The value of every symbol: parameters, counts and times, as for `evaluate`.
    mapping : mapping from str to sympy.Expr
        Each parameter of the model in your symbols, such as ``{"scale": 1 / sqrt(2 * beta)}``.
        The engine's derivatives are carried through it by the chain rule, so the check holds
        at any point, not only at the maximum.
    parameters : sequence of sympy.Symbol, optional
        By default every symbol in `mapping`.
    up_to_constant : bool, default False
        Compare only the derivatives, for a log-likelihood that leaves out constant terms.

    Returns
    -------
    EngineCheck

    Raises
    ------
    AssertionError
        If they differ by more than one part in 1e8. The message shows the numbers.
    """
    if parameters is None:
        found = [s for value in mapping.values() for s in sorted(sp.S(value).free_symbols, key=str)]
        parameters = list(dict.fromkeys(found))
    score = _derivatives.score(log_likelihood, parameters)
    ours = evaluate_all(log_likelihood, score, _derivatives.information_from(score), values)
    return against_engine(ours, parameters, model, data, values, mapping, up_to_constant)


def against_engine(
    ours: Evaluation,
    parameters: Sequence[sp.Symbol],
    model: Model,
    data: LifeData,
    values: Values,
    mapping: Mapping[str, sp.Expr],
    up_to_constant: bool = False,
) -> EngineCheck:
    theirs = _engine(parameters, model, data, values, mapping)
    names = list(ours.score.index)
    # An element may be zero by cancellation, so each is judged beside the information's diagonal.
    size = np.sqrt(np.abs(np.diag(theirs.information)))
    rows = {} if up_to_constant else {"log-likelihood": (ours.value, theirs.value, 1.0)}
    for j, name in enumerate(names):
        rows[f"U[{name}]"] = ours.score.iloc[j], theirs.score.iloc[j], size[j]
    for j, k in combinations_with_replacement(range(len(names)), 2):
        pair = (each.information.to_numpy()[j, k] for each in (ours, theirs))
        rows[f"J[{names[j]}, {names[k]}]"] = next(pair), next(pair), size[j] * size[k]
    table = pd.DataFrame(rows, index=["SymPy", "engine", "size"]).T
    allowed = _TOLERANCE * (table.pop("size") + table["engine"].abs())
    wrong = ~((table["SymPy"] - table["engine"]).abs() <= allowed)
    if wrong.any():
        advice = (
            "Only the value differs: has a constant term been left out?"
            if list(table.index[wrong]) == ["log-likelihood"]
            else "Check the log-likelihood's terms, and the mapping of the parameters."
        )
        shown = table[wrong].to_string(float_format="{:.10g}".format)
        raise AssertionError(f"SymPy and the engine disagree.\n{shown}\n{advice}")
    return EngineCheck(table)


def _engine(
    parameters: Sequence[sp.Symbol],
    model: Model,
    data: LifeData,
    values: Values,
    mapping: Mapping[str, sp.Expr],
) -> Evaluation:
    """The engine's results, carried to `parameters` by the chain rule."""
    from ..model._evaluation import likelihood

    at = Evaluator(values)
    result = likelihood(model, data, {name: float(at(value)) for name, value in mapping.items()})
    maps = [sp.S(mapping[name]) for name in result.score.index]
    slopes = np.array([[at(m.diff(p)) for p in parameters] for m in maps])
    bends = np.array(
        [[[at(m.diff(p).diff(q)) for p in parameters] for q in parameters] for m in maps]
    )
    score = result.score.to_numpy()
    information = slopes.T @ result.information.to_numpy() @ slopes - np.tensordot(score, bends, 1)
    return Evaluation(float(result.value), pd.Series(score @ slopes), pd.DataFrame(information))
