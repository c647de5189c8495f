"""From the cells that name an edge's ends to the graph's ids."""

import re
import unicodedata
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import chain, filterfalse, takewhile
from typing import Literal

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray, Int32Array
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.tables.ids import as_integer, is_plain_integer, numbered_integers, typed_ids
from graphrank.formats.tables.numerals import SPREADSHEET_ERROR, decimal_mark, number
from graphrank.formats.tables.tabular import NO_BREAK_SPACE, Coded

_ROUNDED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")
_MAY_BE_ODD = re.compile(r"#|E\+|\.0*$")  # an error, a rounded number, or a whole one with a point
_MOST_STRAY_WORDS = 5
_LONGEST_NAME = 1000


def numbered_ends(parsed: ParsedFile, decimal: str | None) -> tuple[AnyArray, list[Int32Array], str | None]:
    """Return the ids, and as positions among them the sources, the targets and any nodes that the file lists.

    Last comes what followed the digits of each integer id, such as ".0"; or None if they were written in several ways.
    """
    table = parsed.table
    columns = [table.columns[end] for end in parsed.ends] + ([] if parsed.nodes is None else [parsed.nodes])
    integers = [each for column in columns if (each := column.integers()) is not None]
    if len(integers) == len(columns):
        return *numbered_integers(*integers), ""
    coded = columns[0].coded_with(columns[1:])
    names = coded[0].values
    if names[:1] == [""]:
        row = _first_row(coded, "")
        end = "target" if columns[0].cell(row) else "source"
        raise table.error(row, f"the edge has no {end}. Fill it in, or remove the row.")
    are_loose = parsed.columns_are_free or parsed.loose_ids
    suffix: str | None = ""
    if are_loose:
        coded, suffix = _with_whole_numbers(coded, table.delimiter, decimal)
        coded = _with_twins_joined(coded)
    ids = typed_ids(coded[0].values)
    if ids.dtype.kind == "O" and are_loose and (odd := next(_odd_ids(coded[0].values), None)):
        name, remark = odd
        where = table.where(_first_row(coded, name)) if len(table) else table.name
        progress.warn(f"{where}: the id {shown(name)} {remark}. Check that it is meant.")
    return ids, [each.codes for each in coded], suffix


def _first_row(ends: list[Coded], name: str) -> int:
    code = ends[0].values.index(name)
    return int(np.argmax((ends[0].codes == code) | (ends[1].codes == code)))


def _with_whole_numbers(
    ends: list[Coded], delimiter: str | None, decimal: str | None
) -> tuple[list[Coded], str | None]:
    """Make one node of 1e+05, 100000.0 and 100000, where every id is a whole number."""
    names = ends[0].values
    if not all(name[0] in "-0123456789" for name in names[:1] + names[-1:]) or all(map(is_plain_integer, names)):
        return ends, ""
    mark, doubtful = (decimal, None) if decimal else decimal_mark(names, delimiter)
    spellings = list(takewhile(bool, (as_integer(name, mark) for name in names)))
    if doubtful or len(spellings) < len(names):
        return ends, ""
    suffix = names[0].removeprefix(str(spellings[0]))
    is_uniform = all(name == f"{plain}{suffix}" for name, plain in zip(names, spellings, strict=True))
    return _respelled(ends, spellings), suffix if is_uniform else None


def _with_twins_joined(ends: list[Coded]) -> list[Coded]:
    """Make one node of a name and the same name with a no-break space, or with a loose accent as macOS writes it."""
    names = ends[0].values
    if unicodedata.is_normalized("NFKC", "\n".join(names)):
        return ends
    known = set(names)
    return _respelled(ends, [twin if (twin := usual_spelling(name)) in known else name for name in names])


def usual_spelling(name: str) -> str:
    """Return a name with its accents composed, and with plain spaces."""
    return _normalized("NFC", re.sub(NO_BREAK_SPACE, " ", name))


def _respelled(ends: list[Coded], spellings: Sequence[str | None]) -> list[Coded]:
    kept, position = np.unique(np.array(spellings, object), return_inverse=True)
    return [Coded(kept.tolist(), position.astype(np.int32)[end.codes]) for end in ends]


def _normalized(form: Literal["NFC", "NFKC"], name: str) -> str:
    """Leave a very long name as it is, since putting a run of accents in order takes quadratic time."""
    return unicodedata.normalize(form, name) if len(name) <= _LONGEST_NAME else name


def _odd_ids(names: list[str]) -> Iterator[tuple[str, str]]:
    """Yield those of the sorted ids that are likelier to be slips than nodes, each with the reason."""
    letters_from = bisect(names, ":")
    early = (name for name in names[:letters_from] if not name.isascii() or _MAY_BE_ODD.search(name))
    for name in chain(early, filterfalse(str.isascii, names[letters_from:])):
        if SPREADSHEET_ERROR.fullmatch(name) or _ROUNDED.fullmatch(name):
            yield name, "looks like a spreadsheet's error or rounding, which can make one node of several"
        elif (twin := _lookalike(name)) != name and twin == names[bisect(names, twin) - 1]:
            yield name, f"and {shown(twin)} are two nodes, since ids stay as written"
    if any(map(is_plain_integer, names[:: len(names) // 100 + 1])):
        words = [name for name in names if not name.lstrip("-").isdecimal()]
        if 0 < len(words) <= min(_MOST_STRAY_WORDS, len(names) // 2):
            yield words[0], "is not an integer like the other ids, so all were read as text"


def _lookalike(name: str) -> str:
    """Return the plain form of an id: 7 for 7.0, and fi for its ligature."""
    if not name.isascii():
        return _normalized("NFKC", name)
    return str(value) if "." in name and isinstance(value := number(name), int) else name
