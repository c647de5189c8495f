"""Packages that a format needs, and that some platforms lack."""

from collections.abc import Callable
from typing import Any

from graphrank._util.lazy import imported
from graphrank.errors import InputError
from graphrank.formats.registry import Format


def code_of(format: Format, reference: str) -> Callable[..., Any]:
    """Return a format's reader or writer, such that a missing package is named."""

    def call(*arguments: object) -> Any:
        try:
            return imported(reference)(*arguments)
        except ModuleNotFoundError as error:
            package = str(error.name).partition(".")[0]
            raise InputError(
                f"The format {format.name} needs the package {package}. Install it, or use another format, such as CSV."
            ) from error

    return call
