"""Convert the driver's values to plain Python values."""

from typing import Any

from graphrank.db.store.bolt.driver_errors import decoding_error


def plain(value: Any) -> Any:
    """Return a value as JSON can hold it. A node or relationship is its properties, and a path a list of those."""
    if value is None or type(value) in (int, str, float, bool):
        return value
    if hasattr(value, "iso_format"):
        return value.iso_format()
    if hasattr(value, "srid"):
        return {"srid": value.srid, **dict(zip("xyz", value, strict=False))}
    if hasattr(value, "relationships"):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        return plain([value.start_node, *(part for step in steps for part in step)])
    if hasattr(value, "items"):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | bytes | bytearray):
        return [plain(each) for each in value]
    if hasattr(value, "raw_data"):  # within a map, the driver leaves a placeholder for what it could not decode
        raise decoding_error(value.error)
    return plain(value.to_native()) if hasattr(value, "to_native") else str(value)
