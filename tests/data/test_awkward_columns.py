"""Columns as pandas users hold them. Expected values: the inputs themselves."""

import numpy as np
import pandas as pd
import pytest

import palt_lib as palt

TABLE = pd.DataFrame({"time": [31, 48, 100], "other": [1, 1, 0]}, index=["c", "b", "a"])


@pytest.mark.parametrize("argument", ["failed", "count", "cause", "stress", "last_working"])
def test_series_sorted_differently_are_refused(argument):
    with pytest.raises(palt.DataError, match="same index in different orders") as caught:
        palt.LifeData(TABLE["time"].sort_index(), **{argument: TABLE["other"]})
    assert f"`{argument}`" in str(caught.value)


def test_series_with_unrelated_indexes_are_matched_by_position():
    data = palt.LifeData(TABLE["time"], pd.Series([1, 1, 0]))
    assert data.time[data.failed].tolist() == [31, 48]


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "category", "object"])
def test_nullable_and_categorical_columns(dtype):
    table = TABLE.astype(dtype)
    data = palt.LifeData(table["time"], table["other"])
    assert data.time[data.failed].tolist() == [31, 48]


def test_a_cause_of_zero_is_not_taken_for_a_failure_unasked():
    cause = np.array([1, 2, 0])
    with pytest.raises(palt.DataError, match="often marks a survivor"):
        palt.LifeData([1, 2, 3], cause=cause)
    assert palt.LifeData([1, 2, 3], cause != 0, cause=cause).causes == (1, 2)
    assert palt.LifeData([1, 2, 3], True, cause=cause).causes == (0, 1, 2)


@pytest.mark.parametrize("name", ["time", "count", "step"])
def test_a_stress_does_not_overwrite_a_column_of_its_name(name):
    data = palt.LifeData([1, 2], stress={name: 5})
    table = data.to_frame()[["time", "count", f"stress {name}"]]
    assert table.to_numpy().tolist() == [[1, 1, 5], [2, 1, 5]]
    assert data.summary()["failures"].tolist() == [2]


def test_times_that_differ_by_rounding_make_no_interval():
    data = palt.LifeData([0.1 * 3, 0.3, 0.3], [1, 1, 0], last_working=[0.3, 0.1 * 3, 0.1 * 3])
    assert data.last_working is None
