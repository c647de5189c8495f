"""JSON text as Python's values, within the limits; and those values as cells."""

import json
import math
import re
import sys
from typing import Any, NamedTuple

import numpy as np

from graphrank.formats import limits
from graphrank.formats.sources.text import Text

_GAP = re.compile(r"[\s\x1e]*+")  # jq --seq puts a record separator before each value
_STRING = re.compile(rb'"(?:[^"\\\n]++|\\.)*+"?')
_NOT_STRUCTURE = bytes(set(range(256)) - set(b"[]{}\n"))
_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)
_ESCAPE = re.compile(r"\\(?:ud[89ab]..\\ud[c-f]..|(ud[89a-f]..)|.)", re.IGNORECASE)
_SURROGATE = re.compile(r"\\ud[89a-f]", re.IGNORECASE)
_EXACT_BELOW = 2**53
_HOLDERS = ("data", "properties", "attributes", "metadata")


class Items(NamedTuple):
    """The values of an array or of JSON Lines. `text` has the word for one, and `numbers` says where each is."""

    text: Text
    values: list[Any]
    numbers: list[int] | range


def array_items(text: Text, values: list[Any], unit: str) -> Items:
    return Items(Text(text.name, text.data, unit), values, range(1, len(values) + 1))


def parse_values(text: Text) -> Items:
    """Return the values that follow each other in a file: one, or in JSON Lines several."""
    _check_nesting(text)
    source, decode = text.data.decode(), json.JSONDecoder(strict=False).raw_decode
    values, lines = [], []
    start, line, counted_to = _after_gap(source, 0), 1, 0
    while start < len(source):
        line, counted_to = line + source.count("\n", counted_to, start), start
        try:
            value, end = decode(source, start)
        except json.JSONDecodeError as error:
            if error.pos >= len(source.rstrip()):
                raise text.error(
                    line, "the JSON is never closed, so the file may be cut short. Copy it again."
                ) from None
            raise text.error(
                error.lineno, f"this is not JSON at column {error.colno} ({_fault(error)}). Correct it."
            ) from None
        except ValueError:
            digits = sys.get_int_max_str_digits()
            position = next(run.start() for run in re.finditer("[0-9]+", source) if len(run[0]) > digits)
            line = source.count("\n", 0, position) + 1
            raise text.error(line, f"a number has more than {digits:,} digits. Put it in double quotes.") from None
        values.append(value)
        lines.append(line)
        start = _after_gap(source, end)
    _check_characters(text, source)
    return Items(text, values, lines)


def _fault(error: json.JSONDecodeError) -> str:
    """Name the slips of a file that was written by hand more plainly than the parser does."""
    found = error.doc[error.pos : error.pos + 2]
    if found.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if found.startswith(("]", "}")) and error.doc[: error.pos].rstrip().endswith(","):
        return "a trailing comma comes before it"
    fault = error.msg.removesuffix(" at").removesuffix(" starting")
    return fault[0].lower() + fault[1:]


def _after_gap(source: str, position: int) -> int:
    return gap.end() if (gap := _GAP.match(source, position)) else position


def _check_nesting(text: Text) -> None:
    marks = _STRING.sub(b"", text.data).translate(None, _NOT_STRUCTURE)
    too_deep = np.cumsum(_STEPS[np.frombuffer(marks, np.uint8)], dtype=np.int32) > limits.NESTING
    if too_deep.any():
        line = marks.count(b"\n", 0, int(too_deep.argmax())) + 1
        raise text.error(line, f"values are nested more than {limits.NESTING} deep, which is the limit.")


def _check_characters(text: Text, source: str) -> None:
    """Refuse half of a surrogate pair, which no database or terminal can take."""
    if _SURROGATE.search(source) and (half := next((each for each in _ESCAPE.finditer(source) if each[1]), None)):
        line = source.count("\n", 0, half.start()) + 1
        raise text.error(line, f'"{half[0]}" is only half of a character. Complete it, or remove it.')


def as_cell(value: Any) -> str:
    """Return a value as a table would hold it. null and NaN are no value, and 7.0 is the number 7."""
    if isinstance(value, str):
        return value
    if type(value) is int:
        return str(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float):
        return str(int(value) if value.is_integer() and abs(value) < _EXACT_BELOW else value)
    return json.dumps(value, ensure_ascii=False)


def is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict)


def are_all(kind: type, values: Any) -> bool:
    """Whether there are values, and all are of one kind."""
    return bool(values) and all(isinstance(value, kind) for value in values)


def own_and_held(item: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return an object's own fields, and those that it holds under "data", "properties" or the like."""
    for holder in _HOLDERS:
        if isinstance(held := item.get(holder), dict):
            return {name: value for name, value in item.items() if name != holder}, held
    return item, {}
