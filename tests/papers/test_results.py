"""The committed results are what the code gives today. If not, run `make reproduce`."""

import numpy as np
import pandas as pd
import pytest

from palt_lib import papers

STALE = "The committed ledger is stale: run `make reproduce`."


def beside_stored(name, **choice):
    fresh = getattr(papers, name).rerun(**choice)
    labels = list(fresh.columns[: fresh.columns.get_loc("printed")])
    return fresh, fresh[labels].merge(papers.ledger(name), on=labels, how="left")


def assert_current(name, rtol, **choice):
    fresh, stored = beside_stored(name, **choice)
    pd.testing.assert_frame_equal(fresh, stored, rtol=rtol, atol=1e-7, obj=STALE)


@pytest.mark.parametrize(
    ("name", "choice"),
    [
        ("anwar_islam", {"n": 100}),
        ("chandra_khan", {"n": 50, "beta": 1.75}),
        ("ebrahim_al_masri", {"n": [10, 40], "x1": 0.2, "x2": 1.2}),
        ("almarashi", {"beta1": 0.5, "tau": [0.5, 1], "n": 30, "method": ["mle", "wald"]}),
        # Few of this design's samples have an estimate to resample, which makes it quick.
        ("almarashi", {"tau": 3, "n": 30, "m": 25}),
        ("el_shahat", {"end_time": 1.5, "method": ["mle", "wald"]}),
    ],
    ids=str,
)
def test_designs_come_out_as_stored(name, choice):
    assert_current(name, 1e-5, **choice)


def test_markov_chains_come_out_as_stored():
    # Rounding can flip one acceptance, and so redraw one chain of the several hundred.
    methods = [f"noninformative {kind}" for kind in ("squared", "linex+0.5", "linex-0.5", "hpd")]
    assert_current("el_shahat", 1e-3, end_time=1.2, n=30, parameter="theta11", method=methods)


def test_shorter_chains_under_the_gamma_prior_find_the_stored_values():
    methods = ["informative squared", "informative linex+0.5"]
    fresh, stored = beside_stored("el_shahat", end_time=1.2, n=30, method=methods, draws=1000)
    # The samples are the same, so the means differ by the chains' noise alone.
    means = fresh["quantity"] == "mean"
    assert np.all(abs(fresh["ours"] - stored["ours"])[means] < stored["error"][means]), STALE


@pytest.mark.parametrize("name", papers.names())
def test_every_printed_value_is_there_at_no_fewer_replications(name):
    stored, printed = papers.ledger(name), getattr(papers, name).printed()
    pd.testing.assert_frame_equal(stored[printed.columns], printed, obj=STALE)
    least = {"anwar_islam": 500, "ebrahim_al_masri": 2000}.get(name, 1000)
    assert set(stored["replications"]) == {papers.overview()["replications"][name]}
    assert stored["replications"].min() >= least


def test_every_verdict_follows_the_stated_rule():
    rows = papers.ledger()
    judged = rows["verdict"] != "cannot be estimated"
    allowed = 3.5 * rows["error"] + 0.5 * 10.0 ** -rows["decimals"]
    assert (abs(rows["printed"] - rows["ours"]) <= allowed)[judged].equals(
        (rows["verdict"] == "agrees")[judged]
    )
    assert judged.equals(rows["reason"] == "")
    assert (rows["share"] < 0.5).equals(rows["reason"] == "most samples have no estimate")
    assert np.isfinite(rows.loc[judged, ["ours", "error"]]).all(axis=None)


@pytest.mark.parametrize("name", papers.names())
def test_each_table_shows_each_of_its_printed_values_once(name):
    for number, rows in papers.ledger(name).groupby("table"):
        table = papers.side_by_side(name, number).iloc[:, :-1]
        cells = table.xs("printed", level=-1).to_numpy().ravel()
        shown = sorted(float(cell) for cell in cells if cell)
        assert shown == sorted(rows["printed"])


def test_tables_keep_their_papers_layout():
    # The second and the first row of these tables, as the papers print them.
    covariances = papers.side_by_side("chandra_khan", 2).xs("printed", level=-1).loc[100]
    assert covariances.iloc[:, :4].to_numpy().tolist() == [
        ["0.01666", "0.00340", "0.00574", "0.00036"],
        ["", "0.00181", "", "0.00132"],
    ]
    first = papers.side_by_side("almarashi", 1).iloc[0, :7].tolist()
    assert first == ["0.125", "0.232", "1.532", "0.0885", "0.0952", "0.5542", "0.136"]
    with pytest.raises(ValueError, match="3, 4, 5, 6, 7, 8; got 2"):
        papers.side_by_side("el_shahat", 2)


def test_two_workers_give_the_stored_values():
    assert_current("anwar_islam", 1e-5, theta=4, n=100, workers=2)
