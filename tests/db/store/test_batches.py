"""The size of batches, against servers whose speed is given by a formula."""

from graphrank.db.store.bolt.batches import BatchSizer
from graphrank.db.store.bolt.driver_errors import ServerMemoryError, ServerTimeoutError


def settled(sizer, seconds_for):
    for _ in range(60):
        sizer.record_success(sizer.size, seconds_for(sizer.size))
    return sizer.size


def test_without_a_limit_every_batch_is_as_large_as_may_be():
    sizer = BatchSizer(20_000)
    assert (sizer.size, settled(sizer, lambda size: size)) == (20_000, 20_000)


def test_batches_start_small_and_grow_to_the_time_they_have():
    sizer = BatchSizer(20_000, seconds=2)
    assert sizer.size < 2_000
    assert settled(sizer, lambda size: size / 4096) == 8192


def test_a_slow_moment_is_forgotten():
    sizer = BatchSizer(20_000, seconds=0.25)
    while sizer.size > 1:
        sizer.record_failure(sizer.size, 1.0, ServerTimeoutError(""))
    assert settled(sizer, lambda size: 0.01) == 20_000


def test_a_limit_on_memory_is_remembered():
    sizer = BatchSizer(20_000)
    sizer.record_failure(20_000, 0.1, ServerMemoryError(""))
    assert settled(sizer, lambda size: 0.01) == 10_000


def test_a_limit_on_time_is_learnt_from_a_failure():
    sizer = BatchSizer(20_000)
    sizer.record_failure(20_000, 2.0, ServerTimeoutError(""))
    assert settled(sizer, lambda size: size / 4096) == 2048


def test_long_round_trips_do_not_shrink_batches_to_nothing():
    assert settled(BatchSizer(20_000, seconds=0.25), lambda size: 0.5) > 300
