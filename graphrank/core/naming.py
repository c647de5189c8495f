"""The names by which people know nodes: which attribute holds them, and how they are written."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank._util.spelling import option
from graphrank.core.columns import RESERVED_NAMES
from graphrank.errors import InputError, not_found

NO_NAMES = ""
"""The value of `display` that means that nodes are shown by their ids."""

USUAL_ATTRIBUTES = ("name", "fullname", "displayname", "employeename", "label", "title")
"""The attributes that hold names, best first, as `normalized_key` spells them."""

_FIRST_NAMES = ("firstname", "givenname", "forename", "fname", "first", "vorname", "prénom")
_LAST_NAMES = ("lastname", "familyname", "surname", "lname", "last", "nachname", "nom")
_STAFF_ATTRIBUTES = frozenset({*_LAST_NAMES[:3], "salary", "hired", "hiredate"})
_JOB_ATTRIBUTE = re.compile(
    r".*(role|position|designation|occupation|profession|jobtitle|businesstitle)|function|job.*"
)
_JOB = re.compile(
    r"\b(c[efimot]o|[es]?vp|(vice )?president|chair(man|woman)?|chief|head of|founder|director|manager|supervisor|lead"
    r"|officer|executive|engineer|developer|designer|analyst|accountant|assistant|associate|clerk|intern|counsel"
    r"|consultant|coordinator|specialist|administrator|representative|technician|secretary|scientist|professor"
    r"|lecturer|teacher|nurse|driver|boss)\b",
    re.IGNORECASE,
)
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DATE_OR_JSON = re.compile(
    rf"(\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d{{4}}-[01]\d|\d\d?[-/.]\d\d?[-/.]\d{{4}}|\d\d?/\d\d?/\d\d"
    rf"|(\w{{3}},? )?(\d\d?[- ]{_MONTH}[- ]\d\d(\d\d)?|{_MONTH} (\d\d?,? )?\d{{4}}))($|[ T]\d\d?:)"
    r"""|\{\s*["'}]|\[\s*(["'{\[\]]|[-\d.]+\s*(,|\]$))""",
    re.IGNORECASE,
)
_SAMPLE_SIZE = 200

_LONGEST_QUOTED = 80
_CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def name_text(value: Any) -> str | None:
    """Return a value of any type as a name, or None where it is missing or blank."""
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(filter(None, map(name_text, value))) or None
    if isinstance(value, float) and value.is_integer():  # a column of whole numbers with a gap is held as floats
        return str(int(value))
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return None
    return str(value).strip() or None


def name_column(values: AnyArray) -> AnyArray:
    return np.fromiter(map(name_text, values.tolist()), object, len(values))


def resolve_display(wanted: object, attributes: Collection[str]) -> str:
    """Return the attribute that a user means, in any letter case. "id" asks for no names."""
    if not isinstance(wanted, str):
        raise InputError(f"{option('display')} takes the name of a node attribute, not {wanted!r}.")
    if wanted != "id" and wanted in attributes:
        return wanted
    choices = {"id": NO_NAMES} | {name: name for name in attributes if name != "id"}
    for name, display in choices.items():
        if name.casefold() == wanted.strip().casefold():
            return display
    raise not_found("node attribute", wanted, choices)


def normalized_key(attribute: str) -> str:
    """Return an attribute's name in lower case, and without spaces or punctuation."""
    return re.sub(r"[\W_]+", "", attribute.casefold()) if attribute[:1] != "_" else attribute


def name_parts(attributes: Iterable[str]) -> tuple[str, str] | None:
    """Return the attributes with a first and a last name, unless another has the whole name."""
    keyed = {normalized_key(name): name for name in attributes}
    first_names = (*_FIRST_NAMES, "name") if "surname" in keyed else _FIRST_NAMES
    first, last = (next((key for key in keys if key in keyed), None) for keys in (first_names, _LAST_NAMES))
    if first is None or last is None or keyed.keys() & set(USUAL_ATTRIBUTES[:4]) - {first}:
        return None
    return keyed[first], keyed[last]


def with_full_names(attributes: Mapping[str, AnyArray]) -> Mapping[str, AnyArray]:
    """Add `full_name` to attributes that have a first and a last name, and no whole one."""
    parts = name_parts(name for name, values in attributes.items() if values.dtype.kind in "OU")
    if parts is None or "full_name" in attributes:
        return attributes
    pairs = zip(name_column(attributes[parts[0]]), name_column(attributes[parts[1]]), strict=True)
    names = (
        given if given and given.endswith(f" {family}") else " ".join(filter(None, (given, family))) or None
        for given, family in pairs
    )
    return {**attributes, "full_name": np.fromiter(names, object)}


def default_display(ids: AnyArray, attributes: Mapping[str, AnyArray]) -> str:
    """Return the attribute called name, label or title; else the only text that differs for every node; else none.

    Dates, JSON and job titles are skipped. If the ids already look like names, only a name or a label replaces them.
    An attribute that some nodes lack is chosen only if no complete one qualifies. An attribute that only repeats the
    ids is skipped if they are numbers. If they are text, it shows that the ids are the names.
    """
    keys = {name: normalized_key(name) for name in attributes if name not in RESERVED_NAMES}
    are_staff = not _STAFF_ATTRIBUTES.isdisjoint(keys.values())
    columns = {
        name: attributes[name] for name in keys if _may_hold_names(keys[name], attributes[name], are_staff=are_staff)
    }
    are_names = _matching_share(ids, lambda text: not text.isupper() and re.fullmatch(r"[^\d@_]{2,}", text)) > 0.5
    preferred = USUAL_ATTRIBUTES[:-1] if are_names else USUAL_ATTRIBUTES
    for usual in ("fullname", *preferred) if are_staff else preferred:
        for name, values in columns.items():
            if keys[name] != usual:
                continue
            if _differs_from_ids(ids, values):
                return name
            if ids.dtype.kind != "i" and all(map(name_text, values)):
                return NO_NAMES
    counts = {name: distinct_text_count(values) for name, values in columns.items() if not are_names}
    distinct = [
        name for name, count in counts.items() if 2 * count > len(ids) and _differs_from_ids(ids, columns[name])
    ]
    best = [name for name in distinct if counts[name] == len(ids)] or distinct
    return best[0] if len(best) == 1 else NO_NAMES


def _may_hold_names(key: str, values: AnyArray, *, are_staff: bool) -> bool:
    """Whether an attribute holds something other than dates, JSON or job titles."""
    if (
        _matching_share(values, _DATE_OR_JSON.match) > 0.5
        or _JOB_ATTRIBUTE.fullmatch(key)
        or (key == "title" and are_staff)
    ):
        return False
    return key in USUAL_ATTRIBUTES[:-1] or _matching_share(values, _JOB.search) < 0.4


def _matching_share(values: AnyArray, test: Callable[[str], object]) -> float:
    """Return the share of the first values that pass a test as text. Missing ones do not count."""
    texts = list(islice(filter(None, map(name_text, values[: 50 * _SAMPLE_SIZE])), _SAMPLE_SIZE))
    return sum(bool(test(text)) for text in texts) / max(len(texts), 1)


def distinct_text_count(values: AnyArray) -> int:
    """Return how many nodes have a value, or 0 if any is repeated or is not text."""
    seen: set[str] = set()
    for value in values if values.dtype.kind in "OU" else ():
        if (name := name_text(value)) is not None:
            if name in seen or not isinstance(value, str):
                return 0
            seen.add(name)
    return len(seen)


def _differs_from_ids(ids: AnyArray, values: AnyArray) -> bool:
    return any(name_text(value) not in (None, name_text(node)) for node, value in zip(ids, values, strict=True))


def node_labels(ids: Sequence[Any], names: Sequence[str | None], longest: int) -> list[str]:
    """Return what to call some distinct nodes: the name, else the id, and both if two nodes would get the same label.

    A name is cut to `longest` characters, and an id never.
    """
    texts = [str(node) if name is None else truncate(name, longest) for node, name in zip(ids, names, strict=True)]
    uses = Counter(texts)
    return [
        text if name is None or uses[text] == 1 else f"{text} ({node})"
        for node, name, text in zip(ids, names, texts, strict=True)
    ]


def describe_node(node: Any, name: str) -> str:
    """Return a node's name and id, for a message."""
    return f"{quoted_name(name)} (id {node})"


def quoted_name(text: str) -> str:
    return f'"{one_line(truncate(text, _LONGEST_QUOTED))}"'


def one_line(text: str) -> str:
    """Escape line breaks and control codes, since a program may print a message or a repr as it is."""
    return _CONTROL_CODES.sub(lambda match: ascii(match[0])[1:-1], text)


def join_labels(labels: Sequence[str]) -> str:
    """Join labels so that one such as "Smith, Ann" still reads as one."""
    return ("; " if any(", " in label for label in labels) else ", ").join(labels)


def truncate(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"
