"""The one way to do work side by side. Kernels, numpy, pyarrow and sockets let other threads run while they work."""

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
    waiting, taking = iter(range(len(items))), threading.Lock()
    results: dict[int, _Result] = {}
    errors: list[BaseException] = []

    def guarded(step: Callable[[], object]) -> None:
        try:
            step()
        except BaseException as error:
            errors.append(error)
            if stop is not None:
                stop.set()

    def work_from(place: int | None) -> None:
        while place is not None and not errors:
            results[place] = work(items[place])
            with taking:
                place = next(waiting, None)

    def help_from(place: int | None, done: threading.Event) -> None:
        guarded(partial(work_from, place))
        done.set()

    first = next(waiting, None)
    helpers = {place: threading.Event() for place in islice(waiting, max(threads - 1, 0))}
    for place, done in helpers.items():
        threading.Thread(target=copy_context().run, args=(help_from, place, done)).start()
    guarded(partial(work_from, first))
    for done in helpers.values():
        guarded(done.wait)
        done.wait()  # after a Ctrl-C in the first wait; only a second one leaves the work behind
    if errors:
        raise errors[0]
    return [results[place] for place in range(len(items))]
