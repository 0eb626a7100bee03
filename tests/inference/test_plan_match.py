"""Resampling takes the plan that gave the data, and refuses one that cannot have."""

import pytest

import palt_lib as palt
from palt_lib import Hybrid, Inspections, ProgressiveTypeII, TypeI, TypeII

MODEL, TRUTH = palt.Model("exponential"), {"scale": 2.0, "acceleration": 1.5}


def plan(censoring):
    return palt.Plan(n=[12, 8], stress=[2, 1], censoring=censoring)


def fitted(censoring, rng=1):
    return palt.fit(MODEL, palt.simulate(MODEL, TRUTH, plan(censoring), rng=rng))


@pytest.mark.parametrize(
    "censoring",
    [
        None,
        TypeI(2),
        TypeI(50),
        TypeII(15),
        Hybrid(14, 2),
        Hybrid(14, 2, stop="last"),
        ProgressiveTypeII([3, *[0] * 13, 2]),
        Inspections([0.5, 1, 2]),
        [TypeII(6), Inspections([0.5, 1, 2])],
        [None, TypeI(3)],
    ],
)
def test_a_plan_fits_its_own_samples(censoring):
    for rng in range(8):
        runs = palt.bootstrap(fitted(censoring, rng), plan(censoring), resamples=2, rng=1)
        assert runs.estimates.shape == (2, 2)


@pytest.mark.parametrize(
    ("run", "claimed", "words"),
    [
        (TypeI(2), TypeI(20), "stop at 2 with units still running"),
        (TypeI(2), Hybrid(19, 1), "past the end"),
        (TypeI(2), Hybrid(3, 2), "past the end"),
        (TypeII(15), Hybrid(16, 1, stop="last"), "15 failures"),
        (TypeII(15), ProgressiveTypeII([18, 0]), "15 failures"),
        ([TypeI(1), TypeI(3)], [TypeI(3), TypeI(1)], "stop at 1"),
        ([TypeI(1), TypeI(3)], [None, TypeI(3)], "no `censoring`"),
        (Inspections([1, 2]), Inspections([0.5, 1, 2]), "between 0 and 1, which are not"),
        (Inspections([1, 2]), Inspections([1]), "between 1 and 2, which are not"),
        (Inspections([1, 2]), Inspections([1, 2, 3]), "stop at 2"),
        (Inspections([1, 2]), [Inspections([1, 2]), TypeI(2)], "go with Inspections"),
    ],
)
def test_a_scheme_that_cannot_have_given_the_data_is_refused(run, claimed, words):
    with pytest.raises(palt.DataError, match=words):
        palt.bootstrap(fitted(run), plan(claimed))
