"""To come."""

from typing import Any


def rename(*arguments: Any, **options: Any) -> None:
    raise NotImplementedError
