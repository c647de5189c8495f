"""The size of batches, against servers whose speed is given by a formula."""

from graphrank.db.store.bolt.batches import Pace
from graphrank.db.store.bolt.driver_errors import ServerMemoryError, ServerTimeoutError


def settled(pace, seconds_for):
    for _ in range(60):
        pace.passed(pace.size, seconds_for(pace.size))
    return pace.size


def test_without_a_limit_every_batch_is_as_large_as_may_be():
    pace = Pace(20_000)
    assert (pace.size, settled(pace, lambda size: size)) == (20_000, 20_000)


def test_batches_start_small_and_grow_to_the_time_they_have():
    pace = Pace(20_000, seconds=2)
    assert pace.size < 2_000
    assert settled(pace, lambda size: size / 4096) == 8192


def test_a_slow_moment_is_forgotten():
    pace = Pace(20_000, seconds=0.25)
    while pace.size > 1:
        pace.failed(pace.size, 1.0, ServerTimeoutError(""))
    assert settled(pace, lambda size: 0.01) == 20_000


def test_a_limit_on_memory_is_remembered():
    pace = Pace(20_000)
    pace.failed(20_000, 0.1, ServerMemoryError(""))
    assert settled(pace, lambda size: 0.01) == 10_000


def test_a_limit_on_time_is_learnt_from_a_failure():
    pace = Pace(20_000)
    pace.failed(20_000, 2.0, ServerTimeoutError(""))
    assert settled(pace, lambda size: size / 4096) == 2048


def test_long_round_trips_do_not_shrink_batches_to_nothing():
    assert settled(Pace(20_000, seconds=0.25), lambda size: 0.5) > 300
