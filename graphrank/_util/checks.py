"""Checks that refuse an option, a graph or a model before any work is done."""

import operator
from typing import Any

from graphrank._util.machine import free_memory
from graphrank.errors import InputError

_MAX_NODES = 2**31 - 2


def whole_number(name: str, value: Any, *, least: int, otherwise: str = "") -> int:
    """Return the value as an int that fits 64 bits."""
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or number < least:
        raise InputError(f"{name} must be a whole number, {least} or more{otherwise}, not {value!r}.")
    if number >= 2**63:
        raise InputError(f"{name} must be below 2^63, not {value!r}.")
    return number


def check_node_count(what: str, count: int) -> None:
    """Refuse more nodes than 32-bit positions can number."""
    if count > _MAX_NODES:
        raise InputError(f"{what} has {count:,} nodes, and graphrank holds at most {_MAX_NODES:,}.")


def check_memory(what: str, needed_bytes: float, remedy: str) -> None:
    """Refuse work that needs more memory than is free."""
    free = free_memory()
    if needed_bytes > free:
        raise InputError(
            f"{what} needs {needed_bytes / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free. {remedy}"
        )
