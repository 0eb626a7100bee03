import dataclasses

import numpy as np
import pandas as pd
import pytest

import palt_lib as palt


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"time": [1, -2]}, r"`time` is -2 in row 2"),
        ({"time": [np.nan, 2]}, r"`time` is nan in row 1"),
        ({"time": [1, np.inf]}, r"`time` is inf in row 2"),
        ({"time": [1, None]}, r"`time` is nan in row 2"),
        ({"time": [1, "60+"]}, r"'60\+' in row 2"),
        ({"time": [True, False]}, "must be a number"),
        ({"time": [0, 2]}, "after time 0"),
        ({"time": []}, "no rows"),
        ({"time": [[1, 2], [3, 4]]}, "one-dimensional"),
        ({"time": pd.to_timedelta([1, 2], unit="h")}, "durations"),
        ({"time": np.ma.array([1, 2], mask=[0, 1])}, "masked"),
        ({"failed": [1]}, "`failed` has length 1"),
        ({"failed": [2, 1]}, "coded 1, 2.*failed_value"),
        ({"failed": ["F", "S"]}, "failed_value"),
        ({"failed": [1, np.nan]}, "row 2"),
        ({"failed": [2, 1], "failed_value": 3}, "only that value and one other"),
        ({"count": [1, -1]}, "`count` is -1 in row 2"),
        ({"count": [1.5, 1]}, "`count` is 1.5 in row 1"),
        ({"count": [0, 0]}, "no units"),
        ({"stress": [1, 2, 3]}, "`stress` has length 3"),
        ({"stress": [1, np.nan]}, "`stress` is nan in row 2"),
        ({"stress": [1, palt.Steps([1])]}, "levels="),
        ({"cause": ["wear", None]}, "row 2.*needs a cause"),
        ({"cause": ["wear", " "]}, "row 2.*needs a cause"),
        ({"cause": ["wear", np.nan]}, "row 2.*needs a cause"),
        ({"last_working": [0, 3]}, "`last_working` is 3 in row 2"),
        ({"failed": [1, 0], "last_working": [0, 1]}, "a survivor"),
    ],
)
def test_bad_input_names_its_row_or_argument(arguments, words):
    with pytest.raises(palt.DataError, match=words):
        palt.LifeData(**{"time": [1, 2]} | arguments)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([5, 3],), "increasing; got 5, 3"),
        (([3, 3],), "increasing"),
        (([0],), "positive"),
        (([3], [1]), "needs 2 values"),
        (([3], [1, np.nan]), "finite"),
    ],
)
def test_bad_steps(arguments, words):
    with pytest.raises(palt.DataError, match=words):
        palt.Steps(*arguments)


def test_another_status_coding_when_the_caller_names_it():
    assert list(palt.LifeData([1, 2], [2, 1], failed_value=2).failed) == [True, False]
    assert list(palt.LifeData([1, 2], ["S", "F"], failed_value="F").failed) == [False, True]


def test_the_data_cannot_change():
    time = np.array([1.0, 2.0])
    data = palt.LifeData(time)
    time[0] = 9
    assert data.time[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        data.time[0] = 9
    with pytest.raises(dataclasses.FrozenInstanceError):
        data.time = time


def test_summary_counts_each_step_and_cause():
    data = palt.LifeData(
        [1, 2, 7, 9],
        [1, 1, 1, 0],
        count=[1, 2, 1, 4],
        cause=[1.0, "wear", "1", "ignored"],
        stress=palt.Steps([2, 5], [10, 20, 30]),
    )
    assert data.causes == (1, "wear")
    assert data.summary().to_dict("list") == {
        "failures": [3, 0, 1],
        "cause 1": [1, 0, 1],
        "cause wear": [2, 0, 0],
        "survivors": [0, 0, 4],
    }
    assert list(data.to_frame()["stress"]) == [10, 10, 30, 30]


def test_two_stresses_step_whenever_either_does():
    stress = {"heat": palt.Steps([2], [40, 80]), "volts": [5, palt.Steps([1, 2], [5, 6, 7])] * 2}
    table = palt.LifeData([1.5, 1.5, 3, 3], stress=stress).to_frame()
    assert table[["heat", "volts"]].to_numpy().tolist() == [[40, 5], [40, 6], [80, 5], [80, 7]]
