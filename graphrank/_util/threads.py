"""A parallel map on threads. Kernels, numpy, pyarrow and sockets release the GIL while they work."""

import threading
from collections.abc import Callable, Sequence
from contextvars import copy_context
from functools import partial
from itertools import islice
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def in_threads(
    work: Callable[[_Item], _Result], items: Sequence[_Item], threads: int, stop: threading.Event | None = None
) -> list[_Result]:
    """Return the result for each item, in order. This thread is one of the `threads`, and takes the first item.

    After a failure or Ctrl-C no further item is begun, and `stop` is set, so that work which watches it can end
    early. The first error is raised once the work under way has ended. Every thread sees this one's context variables.
    """
    waiting, lock = iter(range(len(items))), threading.Lock()
    results: dict[int, _Result] = {}
    errors: list[BaseException] = []

    def record_errors(step: Callable[[], object]) -> None:
        try:
            step()
        except BaseException as error:
            errors.append(error)
            if stop is not None:
                stop.set()

    def work_from(index: int | None) -> None:
        while index is not None and not errors:
            results[index] = work(items[index])
            with lock:
                index = next(waiting, None)

    def run_worker(index: int | None, done: threading.Event) -> None:
        record_errors(partial(work_from, index))
        done.set()

    first = next(waiting, None)
    workers = {index: threading.Event() for index in islice(waiting, max(threads - 1, 0))}
    for index, done in workers.items():
        threading.Thread(target=copy_context().run, args=(run_worker, index, done)).start()
    record_errors(partial(work_from, first))
    for done in workers.values():
        record_errors(done.wait)
        done.wait()  # after a Ctrl-C in the first wait; only a second Ctrl-C abandons the threads
    if errors:
        raise errors[0]
    return [results[index] for index in range(len(items))]
