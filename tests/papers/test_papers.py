"""The five modules: their symbols, plans, tables and reruns."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import palt_lib as palt
from palt_lib import papers
from palt_lib.papers import almarashi, anwar_islam, chandra_khan, ebrahim_al_masri, el_shahat

SYMBOLS = {
    anwar_islam: {"theta": 4.0, "beta": 1.6},
    chandra_khan: {"beta": 1.25, "theta": 2.0},
    ebrahim_al_masri: {"beta0": 2.0, "beta1": 4.0},
    almarashi: {"beta1": 0.1, "beta2": 0.2, "lam": 1.5},
    el_shahat: {"theta11": 1.0, "theta12": 2.0, "theta21": 0.7, "theta22": 0.4},
}


def test_the_modules_are_alike():
    shared = {"credit", "designs", "model", "plan", "printed", "rerun", "symbols", "truth"}
    assert [getattr(papers, name) for name in papers.names()] == list(SYMBOLS)
    assert all(shared <= set(module.__all__) for module in SYMBOLS)


@pytest.mark.parametrize("module", SYMBOLS)
def test_symbols_undo_truth(module):
    assert module.symbols(module.truth(**SYMBOLS[module])) == pytest.approx(SYMBOLS[module])


@pytest.mark.parametrize(
    ("module", "plan", "stress", "cumulative_hazard"),
    [
        (anwar_islam, {"n": 10}, {"stress": 2}, (1.6 * 3) ** 2 / (2 * 4**2)),
        (chandra_khan, {"n": 8, "censoring": "I"}, {}, (2 + 1.25 * 1) ** 2 / (2 * 2**2)),
        (
            ebrahim_al_masri,
            {"n": 8, "x1": 0.2, "x2": 1, "tau1": 4},
            {},
            (3 - 2 + 2 * np.sqrt(np.exp(6) / np.exp(2.8))) ** 2 / np.exp(6),
        ),
        (almarashi, {"n": 8, "m": 4, "tau": 1}, {}, (0.1 + 0.2) * (1 + 1.5 * 2) ** 2),
        (
            el_shahat,
            {"n": 8, "end_time": 4, "tau": 2.5},
            {},
            ((2.5 / 1 + 0.5 / 0.7) ** 2 + (2.5 / 2 + 0.5 / 0.4) ** 2) / 2,
        ),
    ],
)
def test_survival_at_time_three_is_the_papers_own_formula(module, plan, stress, cumulative_hazard):
    test = module.plan(**plan)
    life = palt.life(module.model, module.truth(**SYMBOLS[module]), test)
    survival = life.reliability(3.0, **(stress or {"stress": test.stress}))
    assert survival == pytest.approx(np.exp(-cumulative_hazard))


def test_plans_follow_the_papers():
    groups = palt.simulate(
        anwar_islam.model, anwar_islam.truth(theta=4, beta=1.6), anwar_islam.plan(n=200), rng=1
    )
    assert (groups.n_failures, np.sum(groups.stress == 2)) == (160, 80)
    assert chandra_khan.plan(n=50, censoring="II").censoring == palt.TypeII(37)
    assert chandra_khan.plan(n=50, censoring="I").censoring == palt.TypeI(5)


def test_tau1_rule_gives_the_printed_example():
    data = palt.datasets.load("ebrahim_example")
    tau1 = ebrahim_al_masri.tau1_rule(x1=0.2, x2=1, beta0=2, beta1=4)
    stress = ebrahim_al_masri.plan(n=30, x1=0.2, x2=1, tau1=tau1).stress
    fit = palt.fit(ebrahim_al_masri.model, palt.LifeData(data.time, stress=stress))
    estimates = fit.transform(ebrahim_al_masri.symbols).params
    assert estimates.tolist() == pytest.approx([2.45473, 4.10729], abs=6e-6)


def test_the_tables_are_whole():
    sizes = papers.overview()
    assert sizes["values"].tolist() == [120, 760, 960, 900, 960]
    assert sizes["designs"].tolist() == [2 * 5, 4 * 10, 4 * 4 * 5, 2 * 3 * 5, 3 * 4]
    for module in SYMBOLS:
        assert not module.printed().drop(columns=["printed", "decimals"]).duplicated().any()


def test_trailing_zeros_count_as_printed_digits():
    row = anwar_islam.printed().query("table == 1 and n == 100 and quantity == 'variance'").iloc[0]
    assert (row["printed"], row["decimals"]) == (3.915, 4)


def test_anwar_islam_rerun_equals_a_closed_form_simulation():
    rng = np.random.default_rng(1)
    lives = rng.rayleigh(np.repeat([4, 4 / 1.6], [60, 40]), (20_000, 100))
    end = np.sort(lives)[:, [79]]
    failures = (lives <= end)[:, :60].sum(axis=1)
    theta = np.sqrt((np.minimum(lives, end)[:, :60] ** 2).sum(axis=1) / (2 * failures))
    variance = theta**2 / (4 * failures)
    reach = 1.959964 * np.sqrt(variance)
    expected = {
        "mean": theta,
        "mse": (theta - 4) ** 2,
        "variance": variance,
        "lower95": theta - reach,
        "upper95": theta + reach,
        "coverage": abs(theta - 4) < reach,
    }
    rows = anwar_islam.rerun(theta=4, n=100, parameter="theta").set_index("quantity")
    for quantity, values in expected.items():
        allowed = 4 * values.std() * np.sqrt(1 / 20_000 + 1 / 10_000)
        assert rows["ours"][quantity] == pytest.approx(values.mean(), abs=allowed)
    both_studies = theta.std() * np.sqrt(1 / 500 + 1 / 10_000)
    assert rows["error"]["mean"] == pytest.approx(both_studies, rel=0.03)


def test_chandra_khan_limits_are_built_as_the_paper_builds_them():
    rows = chandra_khan.rerun(censoring="I", beta=1.25, n=100, parameter="beta", replications=500)
    ours = rows.set_index("quantity")["ours"]
    assert ours["sd"] == pytest.approx(np.sqrt(ours["variance"]))
    assert ours["re"] == pytest.approx(np.sqrt(ours["mse"]) / 1.25)
    assert ours["upper99"] - ours["lower99"] == pytest.approx(2 * 2.575829 * ours["sd"])
    assert (ours["upper95"] + ours["lower95"]) / 2 == pytest.approx(1.25 * (1 + ours["rabias"]))


def test_a_test_that_rarely_outlasts_its_change_cannot_be_estimated():
    rows = almarashi.rerun(beta1=0.5, tau=1, n=75, method=["mle", "wald"])
    chance = stats.binom.cdf(49, 75, 1 - np.exp(-1.2))
    assert rows["share"].to_numpy() == pytest.approx(chance, abs=4 * np.sqrt(0.18 / 1000))
    assert set(rows["reason"]) == {"most samples have no estimate"}


def test_a_design_with_no_estimate_at_all_gives_no_number():
    rows = almarashi.rerun(tau=5, n=75, replications=20, resamples=39)
    assert rows["ours"].isna().all()
    assert set(rows["verdict"]) == {"cannot be estimated"}


def test_only_the_moments_of_lambda_are_infinite():
    rows = almarashi.rerun(beta1=0.5, tau=1, n=30, m=25, replications=20, resamples=39)
    moments = (rows["parameter"] == "lam") & (rows["quantity"] != "coverage")
    assert (rows["reason"] == "infinite in theory").equals(moments)


def test_linex_with_negative_c_is_infinite_only_under_the_flat_prior():
    rows = el_shahat.rerun(
        table=4, n=120, parameter="theta11", quantity="mean", replications=10, draws=100
    )
    assert rows.query("reason != ''")["method"].tolist() == ["noninformative linex-0.5"]
    ours = rows.set_index("method")["ours"]
    # By Jensen's inequality.
    assert ours["informative linex+0.5"] < ours["informative squared"]
    assert ours["informative squared"] < ours["informative linex-0.5"]


def test_a_designs_values_do_not_depend_on_what_else_is_chosen():
    small = {"beta1": 0.1, "tau": 1, "replications": 20, "resamples": 39}
    among = almarashi.rerun(n=[50, 75], **small).query("n == 75 and method == 'wald'")
    alone = almarashi.rerun(n=75, method="wald", **small)
    pd.testing.assert_frame_equal(among.reset_index(drop=True), alone)
    other_seed = almarashi.rerun(n=75, method="wald", rng=2, **small)
    assert (other_seed["ours"] != alone["ours"]).any()


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: anwar_islam.rerun(n=150), ValueError, "n=150.*100, 200, 300, 400, 500"),
        (lambda: anwar_islam.rerun(n=[]), ValueError, "print nothing"),
        (lambda: anwar_islam.rerun(theta=4, beta=1.3), ValueError, "choices before it.*1.6"),
        (lambda: almarashi.rerun(r=15), TypeError, "no column `r`.*'m'"),
        (lambda: anwar_islam.rerun(replications=1), ValueError, "at least 10"),
        (lambda: anwar_islam.plan(n=10, accelerated=10), ValueError, "below n = 10"),
        (lambda: chandra_khan.plan(n=10, censoring=1), ValueError, "'I', 'II'"),
        (lambda: chandra_khan.plan(n=10, censoring="I", r=5), ValueError, "leave out `r`"),
        (lambda: ebrahim_al_masri.plan(n=10, x1=1, x2=0.5), ValueError, "x1 below x2"),
        (lambda: almarashi.truth(beta1=-1, beta2=1, lam=1), ValueError, "`beta1`.*positive"),
    ],
)
def test_bad_requests_are_explained(call, kind, message):
    with pytest.raises(kind, match=message):
        call()
