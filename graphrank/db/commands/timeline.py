"""To come."""

from typing import Any


def timeline(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
