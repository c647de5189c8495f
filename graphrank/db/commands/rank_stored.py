"""To come."""

from typing import Any


def rank_stored(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
