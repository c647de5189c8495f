"""Run a kernel as plain Python, with the results that it has compiled.

numpy's scalars are slow, and keep their narrow widths where numba widens to 64 bits. So a kernel gets memoryviews of
its arrays, whose items are Python's numbers, and its global names are bound to substitutes that work on those.
"""

from collections.abc import Callable
from functools import cache
from types import CodeType, FunctionType, SimpleNamespace
from typing import Any

import numpy as np

_functions: dict[int, tuple[object, Callable[..., Any]]] = {}


def _allocator(make: Callable[..., Any]) -> Callable[..., memoryview]:
    return lambda *arguments: memoryview(make(*arguments))


_NUMPY = SimpleNamespace(**{**vars(np), **{name: _allocator(getattr(np, name)) for name in ("empty", "zeros", "full")}})
_SUBSTITUTES = {id(np): _NUMPY, id(np.int64): int, id(np.uint32): (2**32 - 1).__and__}


def register(kernel: object, function: Callable[..., Any]) -> None:
    """Make uncompiled kernels that call `kernel` run `function`, also uncompiled."""
    _functions[id(kernel)] = kernel, function


def call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    return _as_arrays(_copy_with_own_globals(function)(*map(_as_views, arguments)))


def longest_array(values: tuple[Any, ...]) -> int:
    sizes = (longest_array(each) if isinstance(each, tuple) else getattr(each, "size", 0) for each in values)
    return max(sizes, default=0)


@cache
def _copy_with_own_globals(function: Any) -> Callable[..., Any]:
    """Return a copy of a function with globals of its own, so that the original stays as numba needs it."""
    scope = {"__builtins__": function.__builtins__}
    for name in _names(function.__code__) & function.__globals__.keys():
        value = function.__globals__[name]
        if id(value) in _functions:
            scope[name] = _copy_with_own_globals(_functions[id(value)][1])
        else:
            scope[name] = _SUBSTITUTES.get(id(value)) or _as_views(value)
    return FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(each) for each in code.co_consts if isinstance(each, CodeType)))


def _as_views(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.data
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_as_views, value))
    return value.item() if isinstance(value, np.generic) else value


def _as_arrays(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_as_arrays, value))
    return np.asarray(value) if isinstance(value, memoryview) else value
