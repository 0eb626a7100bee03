"""Writing and reading results, on studies cut down to a few replications."""

from dataclasses import replace

import pandas as pd
import pytest

from palt_lib import papers
from palt_lib.papers import _ledger


@pytest.fixture
def small(monkeypatch):
    quick = replace(_ledger.PAPERS["anwar_islam"], replications=20)
    monkeypatch.setattr(_ledger, "PAPERS", {"anwar_islam": quick})
    return _ledger.PAPERS


def interrupt(*args, **kwargs):
    raise KeyboardInterrupt


def test_the_file_holds_what_a_rerun_gives(small, tmp_path, capsys):
    table = papers.reproduce("anwar_islam", output=tmp_path / "new" / "folder")
    pd.testing.assert_frame_equal(table, papers.anwar_islam.rerun(replications=20), rtol=1e-6)
    shown = capsys.readouterr()
    assert "20 replications" in shown.err
    assert "10/10" in shown.err
    assert not shown.out


def test_an_interrupted_run_keeps_finished_papers_and_older_results(small, tmp_path):
    small["almarashi"] = replace(papers.almarashi._PAPER, evaluate=interrupt)
    (tmp_path / "almarashi.csv").write_text("older")
    with pytest.raises(KeyboardInterrupt):
        papers.reproduce(output=tmp_path, progress=False)
    assert len(papers.ledger("anwar_islam", folder=tmp_path)) == 120
    assert (tmp_path / "almarashi.csv").read_text() == "older"


def test_an_interrupted_write_leaves_no_trace(small, tmp_path, monkeypatch):
    (tmp_path / "anwar_islam.csv").write_text("older")
    monkeypatch.setattr(_ledger.os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        papers.reproduce(output=tmp_path, progress=False)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["older"]


def test_a_bad_output_is_refused_before_any_work(small, tmp_path):
    small["anwar_islam"] = replace(small["anwar_islam"], evaluate=pytest.fail)
    (tmp_path / "file").touch()
    with pytest.raises(OSError, match="Give a folder as `output`"):
        papers.reproduce(output=tmp_path / "file")


def test_an_unknown_paper_and_a_missing_file_are_explained(tmp_path):
    with pytest.raises(ValueError, match=r"'chandra_khan'.*got 'chandra'"):
        papers.reproduce("chandra", output=tmp_path)
    with pytest.raises(FileNotFoundError, match=r"reproduce\('almarashi'"):
        papers.ledger("almarashi", folder=tmp_path)


def test_all_five_papers_run_and_join(tmp_path, monkeypatch):
    printed = _ledger.Paper.printed
    monkeypatch.setattr(_ledger.Paper, "printed", lambda self: printed(self).head(1))
    quick = {name: replace(paper, replications=10) for name, paper in _ledger.PAPERS.items()}
    monkeypatch.setattr(_ledger, "PAPERS", quick)
    table = papers.reproduce(output=tmp_path, progress=False)
    assert table["paper"].tolist() == list(papers.names())
    assert table["design"][1] == "censoring=I, beta=1.25, theta=2, n=50"
