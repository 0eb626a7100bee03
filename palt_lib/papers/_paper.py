"""What the five papers share: reading a table, choosing designs, and running them."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._checks import whole_number
from .._display import listing
from .._progress import progress_bar
from .._types import Seed, Transform
from ..model._model import Model
from ..plans._plan import Plan
from ..studies._result import Study
from ..studies._study import study
from ._values import Values
from ._verdict import judge

LEDGER_SEED = 1
UNSTATED_COUNT = 1000  # where a paper gives none

_TABLES = Path(__file__).with_name("tables")
_LABELS = ("parameter", "method", "quantity")


@dataclass(frozen=True)
class Run:
    """One design's studies. They share a seed, and so their samples."""

    methods: Collection[str]
    replications: int
    seed: tuple[int, int]
    workers: int | None

    def study(
        self, model: Model, truth: Mapping[str, float], plan: Plan, symbols: Transform, **more: Any
    ) -> Study:
        return study(
            model,
            truth,
            plan,
            transform=symbols,
            replications=self.replications,
            rng=np.random.SeedSequence(self.seed),
            workers=self.workers,
            progress=False,
            **more,
        )


@dataclass(frozen=True)
class Paper:
    name: str
    authors: str
    keys: tuple[str, ...]  # the columns that make a design
    evaluate: Callable[..., Values]  # of a Run and the keys
    stated_replications: int | None
    replications: int
    assumptions: str  # what the paper leaves open, and what we chose

    def printed(self) -> pd.DataFrame:
        table = pd.read_csv(_TABLES / f"{self.name}.csv", dtype={"printed": str})
        decimals = table["printed"].str.partition(".")[2].str.len()
        return table.assign(printed=table["printed"].astype(float), decimals=decimals)

    def designs(self) -> pd.DataFrame:
        return self.printed()[list(self.keys)].drop_duplicates(ignore_index=True)

    def rerun(
        self,
        chosen: Mapping[str, Any],
        replications: int | None,
        rng: Seed,
        workers: int | None,
        progress: bool | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        ours = self.replications if replications is None else replications
        ours = whole_number("replications", ours, least=10)
        table = self._select(chosen)
        root = int(np.random.default_rng(rng).integers(2**63))
        designs = table.groupby(list(self.keys), sort=False)
        results: dict[Any, dict[str, Any]] = {}
        with progress_bar(designs.ngroups, "designs", progress) as bar:
            bar.set_description(self.authors, refresh=bool(progress))
            for _, rows in designs:
                design: dict[Any, Any] = rows[list(self.keys)].to_dict("records")[0]
                # A design's samples do not depend on what else was chosen.
                seed = (root, zlib.crc32(f"{self.name}: {describe(design)}".encode()))
                run = Run(set(rows["method"]), ours, seed, workers)
                results |= self._judged(rows, self.evaluate(run, **design, **options), ours)
                bar.update()
        return table.join(pd.DataFrame.from_dict(results, orient="index")).reset_index(drop=True)

    def _judged(self, rows: pd.DataFrame, values: Values, ours: int) -> dict[Any, dict[str, Any]]:
        theirs = self.stated_replications or UNSTATED_COUNT
        results = {}
        for position, row in rows.to_dict("index").items():
            value = values[row["parameter"], row["method"], row["quantity"]]
            error, verdict, reason = judge(row["printed"], row["decimals"], value, ours, theirs)
            results[position] = {
                "ours": value.ours,
                "error": error,
                "share": value.share,
                "verdict": verdict,
                "reason": reason,
                "median": value.median,
                "replications": ours,
            }
        return results

    def _select(self, chosen: Mapping[str, Any]) -> pd.DataFrame:
        table = self.printed()
        columns = ("table", *self.keys, *_LABELS)
        for column, wanted in chosen.items():
            if column not in columns:
                raise TypeError(
                    f"The tables of {self.authors} have no column `{column}`. "
                    f"Choose by {listing(columns, most=12)}."
                )
            present = table[column].drop_duplicates().tolist()
            values = list(wanted) if pd.api.types.is_list_like(wanted) else [wanted]
            if not values or any(value not in present for value in values):
                raise ValueError(
                    f"{self.authors} print nothing for {column}={wanted!r}"
                    f"{' with the choices before it' if column != next(iter(chosen)) else ''}. "
                    f"Choose from {listing(present, most=12)}; for a design of your own, "
                    "give `model`, `truth` and `plan` to palt.study."
                )
            table = table[table[column].isin(values)]
        return table


def describe(design: Mapping[Any, Any]) -> str:
    return ", ".join(
        f"{k}={v if isinstance(v, str) else format(v, 'g')}" for k, v in design.items()
    )
