"""To come."""

from typing import Any


def compare_runs(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
