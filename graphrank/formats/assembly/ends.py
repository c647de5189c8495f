"""Turn the source and target columns into node ids."""

import re
import unicodedata
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import filterfalse, takewhile

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray, Int32Array
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.tables.ids import as_integer, factorize_integers, is_plain_integer, typed_ids
from graphrank.formats.tables.numerals import SPREADSHEET_ERROR, decimal_mark
from graphrank.formats.tables.tabular import NO_BREAK_SPACE, Coded

_ROUNDED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")
_MAX_NON_INTEGERS = 5
_MAX_NAME_LENGTH = 1000


def factorize_ends(parsed: ParsedFile, decimal: str | None) -> tuple[AnyArray, list[Int32Array], str | None]:
    """Return the distinct ids; the sources, targets and listed nodes as positions among them; and the id suffix.

    The suffix is what follows the digits of each integer id, such as ".0". It is None if the ids differ in it.
    """
    table = parsed.table
    columns = [table.columns[end] for end in parsed.ends] + ([] if parsed.nodes is None else [parsed.nodes])
    integers = [each for column in columns if (each := column.integers()) is not None]
    if len(integers) == len(columns):
        return *factorize_integers(*integers), ""
    coded = columns[0].coded_with(columns[1:])
    names = coded[0].values
    if names[:1] == [""]:
        row = _first_row(coded, "")
        end = "target" if columns[0].cell(row) else "source"
        raise table.error(row, f"the edge has no {end}. Fill it in, or remove the row.")
    needs_cleaning = parsed.ends_are_chosen or parsed.undeclared_ids
    suffix: str | None = ""
    if needs_cleaning:
        coded, suffix = _merge_numeric_forms(coded, table.delimiter, decimal)
        coded = _merge_unicode_forms(coded)
    ids = typed_ids(coded[0].values)
    if ids.dtype.kind == "O" and needs_cleaning and (suspect := next(_suspicious_ids(coded[0].values), None)):
        name, remark = suspect
        where = table.where(_first_row(coded, name)) if len(table) else table.name
        progress.warn(f"{where}: the id {shown(name)} {remark}. Check that it is meant.")
    return ids, [each.codes for each in coded], suffix


def _first_row(ends: list[Coded], name: str) -> int:
    code = ends[0].values.index(name)
    return int(np.argmax((ends[0].codes == code) | (ends[1].codes == code)))


def _merge_numeric_forms(
    ends: list[Coded], delimiter: str | None, decimal: str | None
) -> tuple[list[Coded], str | None]:
    """Treat 1e+05, 100000.0 and 100000 as the same node, if every id is a whole number."""
    names = ends[0].values
    if not all(name[0] in "-0123456789" for name in names[:1] + names[-1:]) or all(map(is_plain_integer, names)):
        return ends, ""
    mark, doubtful = (decimal, None) if decimal else decimal_mark(names, delimiter)
    spellings = list(takewhile(bool, (as_integer(name, mark) for name in names)))
    if doubtful or len(spellings) < len(names):
        return ends, ""
    suffix = names[0].removeprefix(str(spellings[0]))
    is_uniform = all(name == f"{plain}{suffix}" for name, plain in zip(names, spellings, strict=True))
    return _recode(ends, spellings), suffix if is_uniform else None


def _merge_unicode_forms(ends: list[Coded]) -> list[Coded]:
    """Merge ids that differ only by no-break spaces, or by decomposed accents as macOS writes them."""
    names = ends[0].values
    if unicodedata.is_normalized("NFKC", "\n".join(names)):
        return ends
    known = set(names)
    return _recode(ends, [variant if (variant := normalise_id(name)) in known else name for name in names])


def normalise_id(name: str) -> str:
    """Return a name in Unicode NFC with plain spaces. NFC can take quadratic time, so long names skip it."""
    name = re.sub(NO_BREAK_SPACE, " ", name)
    return unicodedata.normalize("NFC", name) if len(name) <= _MAX_NAME_LENGTH else name


def _recode(ends: list[Coded], spellings: Sequence[str | None]) -> list[Coded]:
    kept, position = np.unique(np.array(spellings, object), return_inverse=True)
    return [Coded(kept.tolist(), position.astype(np.int32)[end.codes]) for end in ends]


def _suspicious_ids(names: list[str]) -> Iterator[tuple[str, str]]:
    """Yield those of the sorted ids that are likelier to be mistakes than nodes, each with the reason."""
    before_letters = names[: bisect(names, ":")]
    integers = set(filter(is_plain_integer, before_letters))
    for name in filterfalse(integers.__contains__, before_letters):
        if SPREADSHEET_ERROR.fullmatch(name) or _ROUNDED.fullmatch(name):
            yield name, "looks like a spreadsheet's error or rounding, which can make one node of several"
        elif integers and (variant := as_integer(name.lstrip("0") or "0")) in integers:
            yield name, f'and "{variant}" are two nodes, since ids stay as written'
    for name in filterfalse(str.isascii, names):
        variant = unicodedata.normalize("NFKC", name[:_MAX_NAME_LENGTH])  # such as fi for its ligature
        if name[:_MAX_NAME_LENGTH] != variant == names[bisect(names, variant) - 1]:
            yield name, f"and {shown(variant)} are two nodes, since ids stay as written"
    if len(names) - len(integers) <= min(_MAX_NON_INTEGERS, len(integers)):
        yield min(set(names) - integers), "is not an integer like the other ids, so all were read as text"
