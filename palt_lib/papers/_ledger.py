"""Every printed simulation value beside ours: computing, storing and loading."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

import pandas as pd

from .._checks import one_of
from . import almarashi, anwar_islam, chandra_khan, ebrahim_al_masri, el_shahat
from ._paper import LEDGER_SEED, Paper, describe

RESULTS = Path(__file__).with_name("results")
PAPERS: dict[str, Paper] = {
    module._PAPER.name: module._PAPER
    for module in (anwar_islam, chandra_khan, ebrahim_al_masri, almarashi, el_shahat)
}


def names() -> tuple[str, ...]:
    """The five papers, in the order of the book."""
    return tuple(PAPERS)


def overview() -> pd.DataFrame:
    """A row for each paper: the size of its study and of ours, and what we had to assume."""
    rows = {
        name: {
            "authors": paper.authors,
            "designs": len(paper.designs()),
            "values": len(paper.printed()),
            "stated_replications": paper.stated_replications,
            "replications": paper.replications,
            "assumptions": paper.assumptions,
        }
        for name, paper in PAPERS.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").astype({"stated_replications": "Int64"})


def ledger(paper: str | None = None, *, folder: str | Path | None = None) -> pd.DataFrame:
    """The printed simulation values, each with ours and a verdict, as `reproduce` stored them.

    Parameters
    ----------
    paper : str, optional
        One of `names`. Its table has a column for each setting of the design. By default all
        five are joined, with the columns ``paper`` and ``design`` in place of those.
    folder : path, optional
        The `output` of a run of your own. By default, the results that come with the package.

    Returns
    -------
    pandas.DataFrame
        ================== ================================================================
        ``table``          Its number in the paper
        ``parameter``      In the paper's symbols; ``method`` and ``quantity`` say the rest
        ``printed``        The paper's value, given to ``decimals`` places
        ``ours``           Over the samples in which the method gave an estimate
        ``error``          The Monte Carlo standard error of ``printed - ours``
        ``share``          The share of our samples with an estimate
        ``verdict``        "agrees", "differs" or "cannot be estimated", for a ``reason``
        ``median``         Our median, where the quantity is a plain mean
        ``replications``   Ours
        ================== ================================================================

    Notes
    -----
    A value *cannot be estimated* in its design if fewer than half of the samples have an
    estimate, or if it is infinite in theory because of samples that a study of the paper's
    size can expect to meet. Otherwise it *agrees* if it lies within 3.5 times ``error``, plus
    half a unit of its last printed digit, of ours; and otherwise it *differs*. The error counts
    both studies, taking the paper's to vary as ours would at the paper's replications.

    Examples
    --------
    >>> import palt_lib as palt
    >>> len(palt.papers.ledger())
    3700
    >>> table = palt.papers.ledger("chandra_khan").query("table == 1 and n == 100")
    >>> table["verdict"].unique().tolist()
    ['agrees']
    """
    source = RESULTS if folder is None else Path(folder)
    return _joined(paper, {name: _read(source, name) for name in _chosen(paper)})


def reproduce(
    paper: str | None = None,
    *,
    output: str | Path,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Run every design of one paper, or of all five, and store the results.

    Each paper's file, ``<name>.csv``, is written whole or not at all as soon as that paper is
    done, so an interrupted run loses one paper at most.

    Parameters
    ----------
    paper : str, optional
        One of `names`.
    output : path
        A folder, which is made if need be.
    workers : int, optional
        Processes to use, or -1 for all cores. The results do not depend on it.
    progress : bool
        Whether to show, on standard error, each paper's settings and a progress bar.

    Returns
    -------
    pandas.DataFrame
        As `ledger`.
    """
    chosen, folder = _chosen(paper), Path(output)
    _require_writable(folder)
    for name in chosen:
        this = PAPERS[name]
        if progress:
            size = f"{this.replications:,} replications a design"
            print(f"{this.authors}: {size}. {this.assumptions}", file=sys.stderr)
        _write(this.rerun({}, None, LEDGER_SEED, workers, progress), folder / f"{name}.csv")
    return ledger(paper, folder=folder)


def _chosen(paper: str | None) -> tuple[str, ...]:
    return names() if paper is None else (one_of("paper", paper, names()),)


def _joined(paper: str | None, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    if paper is not None:
        return tables[paper]
    for name, table in tables.items():
        settings = pd.concat([table.pop(key) for key in PAPERS[name].keys], axis=1)
        table.insert(0, "paper", name)
        table.insert(2, "design", [describe(row) for row in settings.to_dict("records")])
    return pd.concat(tables.values(), ignore_index=True)


def _read(folder: Path, name: str) -> pd.DataFrame:
    path = folder / f"{name}.csv"
    if not path.is_file():
        raise FileNotFoundError(
            f"There is no {path}. Make it with palt.papers.reproduce({name!r}, output=...)."
        )
    numbers = dict.fromkeys(("printed", "ours", "error", "share", "median"), float)
    table = pd.read_csv(path, dtype=numbers)
    return table.assign(reason=[text if isinstance(text, str) else "" for text in table["reason"]])


def _require_writable(folder: Path) -> None:
    """Find out now, not after minutes of work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise type(error)(
            f"Cannot write results in {folder} ({error.strerror}). Give a folder as `output` "
            "that you may write to."
        ) from error


def _write(table: pd.DataFrame, path: Path) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            table.to_csv(file, index=False, float_format="%.7g", lineterminator="\n")
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
