"""Compile kernels with numba, and keep them in its cache. This is the only module that imports numba."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import lower_builtin, register_jitable, type_callable, typeof_impl

from graphrank._util.kernel_cache import cache_dir
from graphrank.progress import warn

register_inner = register_jitable(error_model="numpy", _nrt=False, no_cfunc_wrapper=True, forceinline=True)


def dispatcher(function: Callable[..., Any], options: dict[str, bool]) -> Any:
    """Return numba's dispatcher for a kernel. numba reads CACHE_DIR only here, so the user's value is put back."""
    jit = partial(numba.njit, function, nogil=True, error_model="numpy", **options)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, cache_dir(function)
    try:
        compiled = jit(cache=True)
    except RuntimeError:  # no folder can be written
        return jit()
    finally:
        numba.config.CACHE_DIR = users_folder
    if not numba.config.DISABLE_JIT:
        compiled.compile = partial(_load_or_compile, compiled, compiled.compile)
    return compiled


def _load_or_compile(compiled: Any, numba_compile: Callable[[Any], Any], signature: tuple[Any, ...]) -> Any:
    """Guard against a full disk, a truncated cache file, and one that holds the code for another signature.

    numba does not lock its index, so two processes that compile different signatures can choose the same file.
    """
    with suppress(OSError, EOFError, UnpicklingError):
        numba_compile(signature)
    name, is_damaged = compiled.py_func.__qualname__, signature not in compiled.signatures
    if is_damaged or compiled.stats.cache_misses:
        digest = name.rpartition("_")[2]
        for file in Path(compiled.stats.cache_path).glob("*.nb[ic]"):
            if digest not in file.name or (is_damaged and f".{name}-" in file.name):
                with suppress(OSError):
                    file.unlink()
    return numba_compile(signature)


@cache
def register_extensions(kernel_class: type, prefetch: Callable[..., Any], item_bytes: Callable[..., Any]) -> None:
    """Teach numba, once, to call one kernel from another, and to compile the two machine operations."""
    typeof_impl.register(kernel_class, lambda kernel, context: typeof_impl(kernel.compiled, context))
    type_callable(prefetch)(lambda _: lambda array, index: numba.void)
    lower_builtin(prefetch, numba.types.Array, numba.types.Integer)(_lower_prefetch)
    type_callable(item_bytes)(lambda _: lambda array: numba.intp)
    lower_builtin(item_bytes, numba.types.Array)(_lower_item_bytes)
    event.register("numba:compile", _CompileNotice())


def _lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], numba.intp)
    address = builder.bitcast(builder.gep(data, [index]), cgutils.voidptr_t)
    word = ir.IntType(32)
    function_type = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
    for_reading, high_locality, data_cache = word(0), word(3), word(1)
    function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], function_type)
    builder.call(function, [address, for_reading, high_locality, data_cache])
    return context.get_dummy_value()


def _lower_item_bytes(context: Any, _builder: Any, signature: Any, _arguments: Any) -> Any:
    return context.get_constant(numba.intp, signature.args[0].dtype.bitwidth // 8)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait the first time that one of our kernels is missing from the cache."""

    warned = False

    def on_start(self, compilation: Any) -> None:
        if not self.warned and compilation.data["dispatcher"].py_func.__module__.startswith("graphrank."):
            self.warned = True
            warn("Compiling numerical code for this machine. Each part needs that once, and it can take a minute.")

    def on_end(self, compilation: Any) -> None:
        """numba requires this method."""
