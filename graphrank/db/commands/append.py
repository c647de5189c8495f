"""To come."""

from typing import Any


def append_source(*arguments: Any, **options: Any) -> str:
    raise NotImplementedError
