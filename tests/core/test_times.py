import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphrank import InputError
from graphrank.core.times import Division, Times

DAY = 86_400


def spans(values, windows=None, every=None, kind="number", nanoseconds=None):
    times = Times(kind, np.array(values), np.array(nanoseconds or [0] * len(values)))
    return [(start, end, sorted(edges.tolist())) for start, end, edges in Division.of(windows, every).spans(times)]


@given(st.sets(st.integers(0, 60), min_size=2), st.sampled_from([0, -30, 2**62]), st.integers(1, 30))
def test_each_integer_is_in_the_period_that_integer_division_gives(offsets, base, windows):
    values = [base + each for each in offsets]
    first, length = min(values), max(values) - min(values)
    found = {values[edge]: index for index, (_, _, edges) in enumerate(spans(values, windows)) for edge in edges}
    assert found == {value: min((value - first) * windows // length, windows - 1) for value in values}


def test_a_decimal_on_a_border_begins_its_period():
    tenths = [each / 10 for each in range(11)]
    assert [edges for _, _, edges in spans(tenths, 10)] == [[0], [1], [2], [3], [4], [5], [6], [7], [8], [9, 10]]
    assert spans(tenths, every=0.1)[3] == (0.3, 0.4, [3])


def test_periods_of_a_length_never_hold_their_end():
    assert spans([120, 0, 59], every="1min") == [(0, 60, [1, 2]), (60, 120, []), (120, 180, [0])]


def test_dates_are_written_as_finely_as_the_borders_need():
    assert spans([0, 2 * DAY], 2, kind="date")[1] == ("1970-01-02", "1970-01-03", [1])
    assert spans([0, DAY], 2, kind="date")[0] == ("1970-01-01T00:00:00", "1970-01-01T12:00:00", [0])
    thirds = spans([0, 0, 0, 1], 3, kind="zoned datetime", nanoseconds=[333_333_334, 333_333_333, 0, 0])
    assert thirds[0] == ("1970-01-01T00:00:00+00:00", "1970-01-01T00:00:00.333333334+00:00", [1, 2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give either"),
        ({"windows": 2, "every": "1d"}, "Give either"),
        ({"windows": 0}, "1 or more"),
        ({"windows": 10**9}, "at most 10,000"),
        *(({"every": each}, "a length above 0") for each in ("0d", "-1", "1m", "soon", float("nan"), True)),
        ({"every": "1s"}, "86,401 periods"),
        ({"every": 5, "kind": "date"}, "needs a unit"),
        ({"every": "1e30d", "kind": "date"}, "after the last date"),
    ],
)
def test_a_division_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        spans([0, DAY], **options)


def test_one_moment_makes_one_period_and_no_more():
    assert spans([5, 5], 1) == [(5, 5, [0, 1])]
    with pytest.raises(InputError, match="from 5 to 5, so there is nothing to divide"):
        spans([5, 5], 2)
