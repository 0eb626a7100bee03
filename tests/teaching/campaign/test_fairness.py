"""The score rewards honesty, par is attainable, and the game can be won and lost."""

import numpy as np
import pytest
from scipy import stats

import palt_lib as palt
from palt_lib.teaching import Campaign
from palt_lib.teaching.campaign._best_plan import best_plan, standard_error
from palt_lib.teaching.campaign._product import MODEL, Product
from palt_lib.teaching.campaign._score import Commitment, par

SEEDS = range(1, 13)


def mean_losses(log_answer, spread=0.2):
    """Over a normal belief about log B10, by the midpoint rule in probability."""
    truths = np.exp(stats.norm.ppf((np.arange(2000) + 0.5) / 2000, scale=spread))
    answer = Commitment(*np.exp(log_answer))
    return np.mean([answer.losses(truth) for truth in truths], axis=0)


def test_honest_quantiles_make_par_and_any_other_answer_loses_more():
    honest = stats.norm.ppf([0.5, 0.025, 0.975, 0.1], scale=0.2)
    least = mean_losses(honest)
    assert least == pytest.approx(par(0.2), rel=2e-3)
    for nudge in np.vstack([np.eye(4), -np.eye(4)]) * 0.02:
        assert mean_losses(honest + nudge).sum() > least.sum()


def test_the_score_is_the_mean_of_the_losses_over_par():
    """By hand, with the constants 2 phi(0), 80 phi(1.96) and 10 phi(1.2816)."""
    b10 = Campaign.answer_key(3)["b10"].item()
    estimate, lower, upper, warranty = b10 * np.exp([0.3, 0.1, 0.5, 0.2])
    end = Campaign(3).commit(b10=estimate, interval=(lower, upper), warranty=warranty)
    error = end.summary().loc["standard error of log B10", "best plan"]
    by_hand = (0.3 / 0.79788 + (0.4 + 4) / 4.67561 + 1.8 / 1.75498) / (3 * error)
    assert end.score == pytest.approx(by_hand, rel=1e-4)
    assert "misses the truth" in repr(end)
    assert "too long" in repr(end)


@pytest.mark.parametrize("seed", [3, 9])
def test_the_best_plan_is_affordable_and_as_precise_as_it_claims(seed):
    """Against the spread of simulated fits, and the general planner at the same temperatures."""
    product, campaign = Product.of(seed), Campaign(seed)
    plan = best_plan(product, 30_000, 3)
    campaign.buy(plan.n_units)
    campaign.test(plan)
    claimed = standard_error(product, [plan])

    def log_b10(p):
        line = p["intercept[bearing]"] + p["slope[bearing]"] * 11604.518 / 313.15
        return line + np.log(-np.log(0.9)) / p["shape[bearing]"]

    variance = palt.optimal_plan(MODEL, product.truth, plan, criterion=log_b10).variance
    assert claimed == pytest.approx(variance**0.5, rel=0.005)
    fits = []
    for batch in range(200):
        data = product.run(plan, batch)
        bearing = palt.LifeData(data.time, data.cause == "bearing", stress=data.stress)
        fits.append(palt.fit(MODEL, bearing).life.quantile(0.1, stress=40))
    assert np.log(fits).std() == pytest.approx(claimed, rel=3 / np.sqrt(2 * 200))


@pytest.mark.parametrize(("budget", "deadline"), [(10_000, 1), (10_000, 10), (1_000_000, 10)])
def test_the_extreme_settings_have_a_par(budget, deadline):
    campaign = Campaign(9, budget=budget, deadline=deadline)
    end = campaign.commit(b10=8, interval=(6, 11), warranty=6)
    assert 0 < end.score < np.inf
    assert campaign.quote(end.best_plan) <= budget


def finish(campaign, counting):
    answer = Commitment.of(palt.fit(MODEL, campaign.data(counting=counting)))
    return campaign.commit(b10=answer.b10, interval=answer[1:3], warranty=min(answer.warranty, 999))


def sensible(seed):
    """A hot pilot looks for a second cause, and the main test keeps below it."""
    campaign = Campaign(seed)
    campaign.buy(20)
    pilot = campaign.test(palt.Plan(n=20, stress=140, censoring=palt.TypeI(0.4)))
    hot, end = 105 if "winding" in pilot.causes else 135, campaign.time_left
    n = int((campaign.money_left - 1000 - 2000 * end) // 100)
    campaign.buy(n)
    campaign.test(palt.Plan(n=[n - n // 3, n // 3], stress=[75, hot], censoring=palt.TypeI(end)))
    return finish(campaign, "bearing")


def as_hot_as_possible(seed):
    campaign = Campaign(seed)
    campaign.buy(270)
    campaign.test(palt.Plan(n=270, stress=[125, 140], censoring=palt.TypeI(1)))
    return finish(campaign, ["bearing", "winding"])


def test_a_sensible_plan_comes_near_par():
    ends = [sensible(seed) for seed in SEEDS]
    assert np.median([end.score for end in ends]) < 1.5
    assert np.median([end.efficiency for end in ends]) > 0.5


def test_heat_alone_is_ruinous_just_when_there_is_a_second_cause():
    second_cause = Campaign.answer_key(SEEDS)["crossover"].notna().tolist()
    assert 0 < sum(second_cause) < len(SEEDS)
    assert [as_hot_as_possible(seed).score > 25 for seed in SEEDS] == second_cause
