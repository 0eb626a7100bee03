"""`palt fit`: from a file to estimates, as text or JSON."""

import io
import json
import math
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import DataError
from ..data._life_data import LifeData
from ..data._read import read_data
from ..data._steps import Steps
from ..model._model import FACTOR, Model
from ..teaching._report import Report, analyse, one_or_named, reworded, steps_of
from ._options import READING, as_flag

_STEPPED = "steps"  # the name of a stepped stress that acts beside columns of constant stress


def in_flags(message: str) -> str:
    return reworded(message, as_flag)


def run(options: Namespace) -> str:
    """Everything for standard output. Nothing is printed unless all of it succeeds."""
    relation = _setting("life_stress", options.life_stress, str.lower) or FACTOR
    use_stress = _setting("use_stress", options.use_stress, _finite)
    model = Model(options.distribution, life_stress=relation, shared=options.shared)
    if options.plot and options.plot.resolve() == Path(options.file).resolve():
        raise DataError(f"--plot would overwrite the data in {options.file}. Give another name.")
    report = analyse(
        model, _read(options), use_stress, level=options.confidence, method=options.method
    )
    if options.plot:
        _save_figure(report, options.plot)
    if options.json:
        return json.dumps(_as_json(report), indent=2, allow_nan=False)
    return "\n\n".join(map(repr, report.sections(in_flags)))


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def _setting(option: str, texts: list[str] | None, convert: Callable[[str], Any]) -> Any:
    return None if texts is None else one_or_named(option, ",".join(texts), convert)


def _read(options: Namespace) -> LifeData:
    steps = steps_of(options.change_times, options.levels)
    stress = options.stress or steps
    if options.stress and steps:
        stress = {_STEPPED: steps} | {column: column for column in options.stress}
    source = sys.stdin.buffer if options.file == "-" else options.file
    return read_data(source, stress=stress, **{name: getattr(options, name) for name in READING})


def _save_figure(report: Report, path: Path) -> None:
    # Drawn in memory first, so that an error leaves an earlier file of that name whole.
    picture = io.BytesIO()
    report.figure().savefig(picture, format=path.suffix[1:].lower() or "png", dpi=150)
    path.write_bytes(picture.getvalue())


def _records(table: pd.DataFrame) -> dict[str, dict[str, float | None]]:
    """JSON has no infinity, so a limit that the data leave open is null."""
    return {
        str(name): {str(key): float(v) if math.isfinite(v) else None for key, v in row.items()}
        for name, row in table.iterrows()
    }


def _as_json(report: Report) -> dict[str, Any]:
    fit, data = report.fit, report.fit.data
    stress = data.stress.get(_STEPPED) if isinstance(data.stress, dict) else data.stress
    steps = stress if isinstance(stress, Steps) else None
    return {
        "data": {
            "units": data.n_units,
            "failures": data.n_failures,
            "survivors": data.n_units - data.n_failures,
            "causes": data.causes,
            "change_times": steps.change_times if steps else [],
            "levels": steps.levels if steps else None,
            "time_unit": data.time_unit,
        },
        "distribution": fit.model.distribution,
        "life_stress": fit.model.life_stress,
        "confidence": report.level,
        "method": report.method,
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "bic": fit.bic,
        "parameters": _records(report.parameters),
        "use_stress": report.use_stress,
        "life": None if report.lives is None else _records(report.lives),
        "notes": [in_flags(note) for note in (*data.notes, *report.cautions)],
    }
