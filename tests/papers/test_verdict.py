"""The rule, against cases worked by hand and against studies known to be honest."""

import math

import numpy as np
import pytest
from scipy import stats

from palt_lib.papers._values import Value, average, chance_of_few_late, proportion
from palt_lib.papers._verdict import judge


@pytest.mark.parametrize(
    ("printed", "decimals", "verdict"),
    [(1.069, 3, "agrees"), (1.071, 3, "differs"), (0.929, 3, "differs"), (1.1, 1, "agrees")],
)
def test_the_allowance_is_both_errors_and_half_a_digit(printed, decimals, verdict):
    # With three times their replications, our error of 0.01 makes 0.02 in all; 3.5 of it is 0.07.
    judged = judge(printed, decimals, Value(1.0, 0.01, 1.0), ours=3000, theirs=1000)
    assert judged == (pytest.approx(0.02), verdict, "")


def test_an_event_that_we_never_saw_may_still_agree():
    never = proportion(np.zeros(1000), np.ones(1000, dtype=bool))
    judged = judge(0.002, 4, never, ours=1000, theirs=1000)
    assert judged == (pytest.approx(math.sqrt(0.001 * 0.999 * 0.002)), "agrees", "")
    assert judge(0.05, 4, never, ours=1000, theirs=1000).verdict == "differs"


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        (Value(1.0, 0.1, 0.49), "most samples have no estimate"),
        (Value(math.nan, math.nan, 0.0, whole=1.0), "most samples have no estimate"),
        (Value(math.inf, math.inf, 1.0), "infinite in theory"),
        (Value(1.0, 0.1, 1.0, hazard=0.0011), "infinite in theory"),
        (Value(1.0, 0.1, 0.5, hazard=0.0009), ""),
    ],
)
def test_what_cannot_be_estimated(value, reason):
    judged = judge(1.0, 2, value, ours=5000, theirs=1000)
    assert judged[1:] == ("cannot be estimated" if reason else "agrees", reason)


@pytest.mark.parametrize("is_share", [False, True])
def test_the_error_is_the_spread_between_two_honest_studies(is_share):
    rng, scores = np.random.default_rng(1), []
    for _ in range(1000):
        draws = rng.exponential(size=2500)
        lost = rng.random(2500) < 0.3
        values = np.where(lost, np.nan, 100.0 * (draws > 2) if is_share else draws)
        ours = proportion(draws[500:] > 2, ~lost[500:], 100) if is_share else average(values[500:])
        printed = np.nanmean(values[:500])
        scores.append((printed - ours.ours) / judge(printed, 9, ours, 2000, 500).error)
    assert np.std(scores) == pytest.approx(1, abs=4 / math.sqrt(2 * 1000))


def test_chance_of_few_late_failures_equals_scipys_binomial():
    early = np.array([0.1, 0.7])
    expected = stats.binom.cdf(24, 30, early) - stats.binom.cdf(22, 30, early)
    assert chance_of_few_late(30, 25, early, 2) == pytest.approx(expected)
