"""Read a property of relationships as times. The server converts dates to numbers, which are much faster to send."""

from typing import get_args

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.times import TimeKind
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.errors import InputError

_TYPES = {
    "number": "INTEGER | FLOAT",
    "date": "DATE",
    "local datetime": "LOCAL DATETIME",
    "zoned datetime": "ZONED DATETIME",
    "text": "STRING",
    "other value": "ANY",
}
_KINDS = dict(enumerate(_TYPES, 1))


def time_expressions(name: str) -> list[str]:
    """Return three expressions on `r`: a code for the time's kind (0 for none), its value, and its nanoseconds."""
    time = f"r.{quoted(name)}"

    def by_kind(values: dict[str, object]) -> str:
        cases = " ".join(f"WHEN {time} IS :: {_TYPES[kind]} THEN {value}" for kind, value in values.items())
        return f"CASE WHEN {time} IS NULL THEN 0 {cases} ELSE 0 END"

    codes: dict[str, object] = {kind: code for code, kind in _KINDS.items()}
    codes["number"] = f"CASE WHEN {time} * 0 = 0 THEN {codes['number']} ELSE 0 END"  # NaN and infinity are no times
    seconds: dict[str, object] = {
        "number": time,
        "date": f"datetime({{date: {time}, timezone: 'UTC'}}).epochSeconds",
        "local datetime": f"datetime({{datetime: {time}, timezone: 'UTC'}}).epochSeconds",
        "zoned datetime": f"{time}.epochSeconds",
    }
    nanoseconds: dict[str, object] = dict.fromkeys(("local datetime", "zoned datetime"), f"{time}.nanosecond")
    return [by_kind(codes), by_kind(seconds), by_kind(nanoseconds)]


def has_time(codes: AnyArray) -> BoolArray:
    return np.asarray(codes > 0)


def time_kind(codes: AnyArray, name: str, dataset: str) -> TimeKind:
    """Return the kind that all the times have, or raise an error if they cannot be put in order."""
    counts = {_KINDS[code]: int(count) for code, count in zip(*np.unique(codes, return_counts=True), strict=True)}
    kinds: tuple[TimeKind, ...] = get_args(TimeKind)
    if only := [kind for kind in kinds if counts.keys() == {kind}]:
        return only[0]
    held = " and ".join(counted(count, kind) for kind, count in counts.items())
    remedy = f"Convert them in Cypher, as date() and datetime() do for ISO text, or choose another {option('time')}."
    raise InputError(
        f'The times must be all numbers, all dates, all local or all zoned datetimes, but in "{dataset}" the property '
        f'"{name}" holds {held}. {remedy}'
    )
