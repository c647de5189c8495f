"""Kernels: functions on flat arrays that numba compiles, and that run as plain Python for as long as that is quicker.

Importing numba and loading compiled code takes longer than ranking a small graph without them. So a process begins
with its kernels uncompiled, and switches permanently to compiled ones when it expects or meets a large graph, when
the uncompiled work has taken about as long as the switch would, or when numba is already imported. Both modes work on
the same arrays, so the switch may come between any two calls, and in any thread.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, update_wrapper
from threading import RLock
from typing import Any, TypeVar, cast

import numpy as np

from graphrank._util import uncompiled
from graphrank._util.kernel_cache import is_cached, source_digest, source_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])

_MAX_UNCOMPILED_EDGES = 4_000
_MAX_UNCOMPILED_ARRAY = 8 * _MAX_UNCOMPILED_EDGES  # scratch arrays have a few items for each edge
_SECONDS_TO_LOAD = 1.0  # the limit on a process's uncompiled work, if compiled code is in the cache
_SECONDS_TO_COMPILE = 5.0  # the limit otherwise; less than compiling takes, since later runs also gain from that
_UNCOMPILED_SLICE = 100_000
# Searches and samplers work long on short arrays, and use more of numpy than a memoryview offers.
_ALWAYS_COMPILED = ("graphrank.agony.concave.", "graphrank.methods.likelihood.", "graphrank.rsbm.")

_forced: ContextVar[bool | None] = ContextVar("forced", default=None)
_unregistered: list[Callable[..., Any]] = []
_setup_lock = RLock()


class _Process:
    """The state of the whole process. Two threads may lose a little of `seconds`, which does no harm."""

    compiled = False
    seconds = 0.0


def runs_compiled(edges: int = 0) -> bool:
    """Return whether work on a graph of so many edges would begin compiled. It imports and changes nothing."""
    forced = _forced.get()
    return edges > _MAX_UNCOMPILED_EDGES or _Process.compiled or "numba" in sys.modules if forced is None else forced


def use_compiled() -> None:
    """Run every kernel of this process compiled from now on."""
    _Process.compiled = True


def expect(edges: int) -> None:
    """Announce work on so many edges in all, so that a long job wastes no time uncompiled."""
    if edges > _MAX_UNCOMPILED_EDGES:
        use_compiled()


@contextmanager
def forced(*, compiled: bool) -> Iterator[None]:
    """Run this thread's kernels in one mode, whatever the size of the work, except those that are always compiled."""
    token = _forced.set(compiled)
    try:
        yield
    finally:
        _forced.reset(token)


def pin(function: Callable[..., Any], *, compiled: bool) -> None:
    """Run one kernel in one mode from now on, however the others run."""
    cast(Kernel, function).pinned = compiled


def slice_of(steps: int) -> int:
    """Return how many steps a kernel may take before it returns to Python, where a compiled one may take `steps`."""
    return steps if runs_compiled() else min(steps, _UNCOMPILED_SLICE)


class Kernel:
    """A function that chooses, at each call from Python, whether to run compiled."""

    def __init__(self, function: Callable[..., Any], options: dict[str, bool]) -> None:
        update_wrapper(self, function)
        function.__qualname__ += f"_{source_digest(source_folder(function))}"
        self.function, self._options = function, options
        self._compiled: Any = None
        self.pinned: bool | None = function.__module__.startswith(_ALWAYS_COMPILED) or None

    def __call__(self, *arguments: Any) -> Any:
        if self._chooses_compiled(arguments) if self.pinned is None else self.pinned:
            return (self._compiled or self.compiled)(*arguments)
        start = time.thread_time()
        result = uncompiled.call(self.function, arguments)
        _Process.seconds += time.thread_time() - start
        return result

    @property
    def compiled(self) -> Any:
        """numba's dispatcher, which compiles or loads code at its first call with each signature."""
        from graphrank._util import compiler

        use_compiled()
        with _setup_lock:
            compiler.register_extensions(Kernel, prefetch, item_bytes)
            while _unregistered:
                compiler.register_inner(_unregistered.pop())
            self._compiled = self._compiled or compiler.dispatcher(self.function, self._options)
        return self._compiled

    def _chooses_compiled(self, arguments: tuple[Any, ...]) -> bool:
        return runs_compiled() or (_forced.get() is None and self._is_worth_compiling(arguments))

    def _is_worth_compiling(self, arguments: tuple[Any, ...]) -> bool:
        spent = _Process.seconds
        if spent > _SECONDS_TO_COMPILE or (spent > _SECONDS_TO_LOAD and self._is_cached):
            return True
        return uncompiled.longest_array(arguments) > _MAX_UNCOMPILED_ARRAY

    @cached_property
    def _is_cached(self) -> bool:
        return is_cached(self.function)


def kernel(function: _Function, **options: bool) -> _Function:
    """Make a function a kernel. Compiled, it is cached on disk and releases the GIL.

    Uncompiled, its arrays are memoryviews, so it may index, slice and measure them, and no more. An index or a stored
    value that is out of range then raises: `uint32` wraps a value where that is meant.
    """
    wrapper = Kernel(function, options)
    uncompiled.register(wrapper, function)
    return cast(_Function, wrapper)


def bare_kernel(function: _Function) -> _Function:
    """Like `kernel`, for a function that neither allocates nor returns an array.

    It does no reference counting. Otherwise each call from one kernel to another pays two atomic operations per array.
    """
    return kernel(function, _nrt=False)


def inner_kernel(function: _Function) -> _Function:
    """Compile a function into the bare kernels that call it. It needs no Python wrapper, so it compiles faster."""
    uncompiled.register(function, function)
    _unregistered.append(function)
    return function


def prefetch(array: Any, index: int) -> None:
    """Ask the processor to load `array[index]` ahead of its use. An index out of range does no harm."""


def item_bytes(array: Any) -> int:
    """Return the size of an array's items. The compiler knows it, and drops the code for other sizes."""
    return array.itemsize  # type: ignore[no-any-return]


# Casts for kernels. numba gives a variable one type, so a mix of widths or signs can turn it into a float.
int64 = cast(Callable[[Any], int], np.int64)
uint32 = cast(Callable[[Any], int], np.uint32)
