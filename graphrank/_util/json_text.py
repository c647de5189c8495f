"""Write strictly valid JSON."""

import json
import math
from typing import Any


def json_text(value: object, *, indent: int | None = None) -> str:
    """Return JSON in ASCII, with null for NaN and the infinities, which JSON lacks."""
    return json.dumps(_finite(value), indent=indent)


def _finite(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    return [_finite(each) for each in value] if isinstance(value, list | tuple) else value
