"""Lazy imports by name, for the package's public names and for the tables of methods and formats."""

from importlib import import_module
from typing import Any


def imported(reference: str) -> Any:
    """Return what a reference such as "formats.readers.gml:read" names inside graphrank."""
    module, _, name = reference.partition(":")
    return getattr(import_module(f"graphrank.{module}"), name)
