"""The moves of a campaign. Prices are worked by hand from the rules in its docstring."""

import pickle

import numpy as np
import pytest
from scipy import stats

import palt_lib as palt
from palt_lib.teaching import Campaign

MODEL = palt.Model("weibull", life_stress="arrhenius-celsius")
ANSWER = {"b10": 8, "interval": (6, 11), "warranty": 6.5}
TWO_CAUSES, ONE_CAUSE = 9, 3


def plan(n=10, stress=80, end=0.5, censoring=None):
    return palt.Plan(n=n, stress=stress, censoring=censoring or palt.TypeI(end))


def stocked(n=60, seed=TWO_CAUSES, **options):
    campaign = Campaign(seed, **options)
    campaign.buy(n)
    return campaign


def test_fans_and_ovens_are_paid_for():
    campaign = stocked(30)
    two_ovens = plan([10, 15], [45, 50], censoring=[palt.TypeI(1), palt.TypeI(0.5)])
    assert campaign.quote(two_ovens) == 2500
    assert campaign.quote(plan(40)) == 1000 + 10 * 100
    campaign.test(two_ovens)
    assert (campaign.money_left, campaign.time_left, campaign.stock) == (24_500, 2, 5)


def test_a_test_that_stops_early_pays_only_for_its_time():
    campaign = stocked(10)
    data = campaign.test(plan(stress=130, censoring=palt.Hybrid(4, 3)))
    assert data.n_failures == 4
    assert campaign.time_left == pytest.approx(3 - data.time.max())
    assert campaign.money_left == pytest.approx(28_500 - 1000 * data.time.max(), abs=0.01)


def test_the_last_dollar_and_the_last_hour_can_be_spent():
    campaign = stocked(255)
    for end in (0.1, 0.2, 2.7):
        campaign.test(plan(85, 40, end))
    assert (campaign.money_left, campaign.stock) == (0, 0)
    assert campaign.time_left == pytest.approx(0)


@pytest.mark.parametrize(
    ("move", "message"),
    [
        (lambda c: c.buy(21), r"costs \$2,100, and you have \$2,000, enough for 20"),
        (lambda c: c.buy(-1), "whole number"),
        (lambda c: c.buy(2.5), "whole number"),
        (lambda c: c.test(plan(end=3.5)), "may take 3,500 h, and the deadline is in 3,000 h"),
        (lambda c: c.test(plan(end=2)), r"may cost \$2,500, and you have \$2,000"),
        (lambda c: c.test(plan(295)), "with the 15 fans still to buy"),
        (lambda c: c.test(plan(281)), "Buy 1 more"),
        (lambda c: c.test(plan(stress=353.15)), "40 to 140 °C, and the plan asks for 353.15"),
        (lambda c: c.test(plan(stress=palt.Steps([0.2], [80, 150]))), "asks for 150"),
        (lambda c: c.test(plan(stress=palt.Steps([0.2]))), "needs a temperature"),
        (lambda c: c.test(plan(stress=None)), "needs a temperature"),
        (lambda c: c.test(plan(stress={"volts": 80})), "needs a temperature"),
        (lambda c: c.test(palt.Plan(n=5, stress=80)), "no latest end"),
        (lambda c: c.test(plan(censoring=palt.TypeII(3))), "no latest end"),
        (lambda c: c.test(plan(censoring=palt.Hybrid(3, 1, stop="last"))), "no latest end"),
        (lambda c: c.data(), "no data yet"),
        (lambda c: c.commit(**ANSWER | {"interval": (11, 6)}), "lower limit first"),
        (lambda c: c.commit(**ANSWER | {"interval": 6}), "two limits"),
        (lambda c: c.commit(**ANSWER | {"interval": (6, np.inf)}), "`upper` must be a positive"),
        (lambda c: c.commit(**ANSWER | {"warranty": True}), "`warranty` must be a positive"),
        (lambda c: c.commit(b10=8000, interval=(6000, 9000), warranty=6500), "over a century"),
    ],
)
def test_a_refused_move_says_why_and_loses_nothing(move, message):
    campaign, untouched = stocked(280), stocked(280)
    with pytest.raises(palt.DataError, match=message):
        move(campaign)
    assert repr(campaign) == repr(untouched)
    hot = plan(stress=130)
    assert campaign.test(hot).time.tolist() == untouched.test(hot).time.tolist()


@pytest.mark.parametrize(
    "options", [{"seed": -1}, {"seed": None}, {"budget": 500}, {"deadline": 3000}]
)
def test_a_bad_setting_is_named(options):
    with pytest.raises(palt.DataError, match=f"`{next(iter(options))}` must be"):
        Campaign(**{"seed": 1} | options)


def test_a_repeated_test_uses_other_fans_and_a_saved_campaign_goes_on():
    campaign, hot = stocked(), plan(stress=130)
    first = campaign.test(hot)
    saved = pickle.loads(pickle.dumps(campaign))
    second = campaign.test(hot)
    assert not set(first.time) & set(second.time)
    assert saved.test(hot).time.tolist() == second.time.tolist()


def test_the_pooled_likelihood_is_the_sum_over_tests_of_every_kind():
    campaign = stocked(90, ONE_CAUSE)
    campaign.test(plan([15, 15], [110, 130]))
    campaign.test(plan(30, palt.Steps([0.4], [90, 135]), 0.8))
    campaign.test(plan(30, [120, 140], censoring=palt.Inspections([0.2, 0.4, 0.6])))
    params = {"intercept": -16, "slope": 0.52, "shape": 2}

    def value(tests):
        return palt.likelihood(MODEL, campaign.data(tests, counting="bearing"), params).value

    assert campaign.data().n_units == 90
    assert value(None) == pytest.approx(value(1) + value(2) + value(3))
    assert value([1, 3, 3]) == pytest.approx(value(1) + value(3))
    for bad in ({"tests": 4}, {"tests": 0}, {"tests": []}, {"counting": "x"}, {"counting": []}):
        with pytest.raises(ValueError, match=f"`{next(iter(bad))}` must be"):
            campaign.data(**bad)


def test_a_cause_that_is_not_counted_leaves_a_survivor_when_last_seen_working():
    campaign = stocked()
    data = campaign.test(plan(60, 110, censoring=palt.Inspections([0.2, 0.4, 0.6])))
    bearing, burnt = campaign.data(counting="bearing"), data.cause == "winding"
    assert burnt.any()
    assert bearing.failed.tolist() == (data.cause == "bearing").tolist()
    assert bearing.time[burnt].tolist() == data.last_working[burnt].tolist()
    assert campaign.data(counting=["bearing", "winding"]).n_failures == data.n_failures


def test_the_fans_follow_the_answer_key():
    """Against scipy.stats.weibull_min, with Arrhenius's law written out."""
    key = Campaign.answer_key(TWO_CAUSES).iloc[0]

    def life(cause, celsius):
        x = 11604.518 / (celsius + 273.15)
        scale = np.exp(key[f"intercept[{cause}]"] + key[f"slope[{cause}]"] * x)
        return stats.weibull_min(key[f"shape[{cause}]"], scale=scale)

    def failed_by(t, celsius):
        return 1 - life("bearing", celsius).sf(t) * life("winding", celsius).sf(t)

    data = stocked(3000, budget=400_000).test(plan(3000, 110, 3))
    assert stats.kstest(data.time, lambda t: failed_by(t, 110)).pvalue > 0.001
    assert failed_by(key["b10"], 40) == pytest.approx(0.1, rel=1e-5)
    scales = [life(cause, key["crossover"]).kwds["scale"] for cause in ("bearing", "winding")]
    assert scales[0] == pytest.approx(scales[1], rel=1e-5)


def test_nothing_public_tells_two_products_apart_before_a_fan_fails():
    def shown(seed):
        campaign = stocked(seed=seed)
        data = campaign.test(plan(stress=40, end=0.01))
        values = [getattr(campaign, name) for name in dir(campaign) if name[0] != "_"]
        parts = [campaign, campaign._repr_html_(), data, data.causes]
        text = repr(parts + [value for value in values if not callable(value)])
        return text.replace(f"Campaign {seed}", "")

    assert shown(ONE_CAUSE) == shown(TWO_CAUSES)


def test_committing_reveals_the_truth_and_ends_the_campaign():
    campaign = stocked()
    end = campaign.commit(**ANSWER)
    key = Campaign.answer_key([ONE_CAUSE, TWO_CAUSES])
    assert end is campaign.debrief
    assert end.b10 == key.loc[TWO_CAUSES, "b10"]
    assert end.truth.to_dict() == key.loc[TWO_CAUSES].iloc[2:].to_dict()
    assert key["crossover"].isna().tolist() == [True, False]
    assert end.efficiency == 0
    assert "The winding" in repr(end)
    for move in (
        lambda: campaign.buy(1),
        lambda: campaign.test(plan()),
        lambda: campaign.commit(**ANSWER),
    ):
        with pytest.raises(palt.DataError, match="campaign is over"):
            move()
