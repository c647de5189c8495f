"""Which columns of an edge list are its source, target and weight, told from the names that people give them."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.read_options import ReadOptions, chosen
from graphrank.formats.tables.numerals import is_time
from graphrank.formats.tables.tabular import Table

_END_PAIRS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("citing", "cited"),
    ("follower", "followee"),
    ("follower", "followed"),
]
END_WORDS = tuple(frozenset(words) for words in zip(*_END_PAIRS, strict=True))
"""The words for a source, and those for a target."""

_ROLES = frozenset(
    re.findall(
        r"\w+",
        """winner loser dominant subordinate actor recipient aggressor victim initiator predator prey consumer resource
        parent child manager employee worker boss supervisor ego alter voter candidate head tail start end buyer
        seller lender borrower exporter importer advisor student rater ratee node vertex user id name""",
    )
).union(*_END_PAIRS)
_PERIOD_ENDS = ("from", "to", "start", "end")
_VARIABLES = [("u", "v"), ("i", "j")]
_SUPERIORS = frozenset({"winner", "dominant", "aggressor", "boss", "manager", "supervisor", "parent", "reportsto"})
_REFERENCES = frozenset({"parent", "manager", "boss", "supervisor", "advisor", "reportsto"})
_PARENT = re.compile(
    r"(direct|line|immediate|reporting)?(parent|manager|mgr|boss|super(visor|ior)|advis[oe]r|mentor|report(s|ing)?to"
    r"|vorgesetzter?)s?(emp|employee|user|unit|org|category|tax)?(no|nr|number|key|code|email|login)?"
)
_NEO4J_END = re.compile(r".*:(START|END)_ID(\(.*\))?(\{.*\})?", re.IGNORECASE)
_NEO4J_TYPE = re.compile(
    r":(int|long|float|double|boolean|byte|short|char|string|point|date|(local)?(date)?time|duration|id|label|type)"
    r"(\[\])?(\([^()]*\))?(\{[^{}]*\})?$",
    re.IGNORECASE,
)
_FILLERS = frozenset({"id", "node", "vertex", "name", "user", "label"})
_LEADING_FILLERS = re.compile(f"^(?:{'|'.join(sorted(_FILLERS))})++")
_TRAILING_FILLERS = re.compile(f"^(?:{'|'.join(sorted(_FILLERS))[::-1]})++")
_WEIGHTS = ("weight", "value", "weights")
_NOT_ENDS = frozenset(
    {"id", "index", "row", "no", "edge", "date", "time", "timestamp", "year", "type", "count", *_WEIGHTS}
)


def chosen_ends(
    owner: str, header: Sequence[str], head: Callable[[int], Sequence[str]], options: ReadOptions
) -> tuple[int, int]:
    """Return the columns that the options name, and for any that they do not, the usual one.

    `head` gives the first cells of a column.
    """
    source, target = (
        None if end is None else chosen(end, header, "column", owner) for end in (options.source, options.target)
    )
    titles = [f'"{name}"' if name else str(number) for number, name in enumerate(header, 1)]
    if source is None or target is None:
        if (usual := _likely_ends(header, head)) is None:
            raise InputError(
                f"{owner} has the columns {', '.join(titles)}. "
                f"Say which are the ends of an edge with {option('source')} and {option('target')}."
            )
        if source is None:
            source = usual[1] if target == usual[0] else usual[0]
        if target is None:
            target = usual[0] if source == usual[1] else usual[1]
    if source == target:
        raise InputError(f"{owner}: {option('source')} and {option('target')} both name column {titles[source]}.")
    return source, target


def likely_ends(table: Table, *, guess: bool = True) -> tuple[int, int] | None:
    """Return the ends of a table read as an edge list, or None. Without `guess`, only those that the names show."""
    if len(table.header) < 2 or (not guess and usual_ends(table.header) is None):
        return None
    return _likely_ends(table.header, lambda column: table.columns[column].head())


def _likely_ends(header: Sequence[str], head: Callable[[int], Sequence[str]]) -> tuple[int, int] | None:
    """Return None where the table leaves them in doubt."""
    ends = usual_ends(header)
    if ends is None:
        first = int(len(header) > 2 and not header[0] and all(header[1:3]))
        ends = (first, first + 1)
    elif len(header) > 3 and header[ends[0]].casefold() in _PERIOD_ENDS and all(map(is_time, head(ends[0]))):
        header = ["" if column in ends else name for column, name in enumerate(header)]
        if (ends := usual_ends(header)) is None:
            return None
    return None if len(header) > 2 and _are_doubtful(header, ends) else ends


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns whose names say that they are the source and the target, such as FromNodeId and ToNodeId."""
    if (typed := neo4j_ends(names)) is not None:
        return typed
    for spellings in ([name.casefold() for name in names], list(map(_stem, names))):
        for source, target in _END_PAIRS:
            if source in spellings and target in spellings:
                return spellings.index(source), spellings.index(target)
    return None


def neo4j_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns :START_ID and :END_ID of Neo4j's import tool, or _start and _end of APOC's export."""
    if not any(":" in name or name.startswith("_") for name in names):
        return None
    marks = [f"_{end[1].lower()}" if (end := _NEO4J_END.fullmatch(name[:200])) else untyped(name) for name in names]
    marks = list(map(str.lower, marks))
    return (marks.index("_start"), marks.index("_end")) if "_start" in marks and "_end" in marks else None


def untyped(name: str) -> str:
    """Return a column's name without the type that Neo4j's files give it: since for since:int, labels for :LABEL."""
    return "labels" if name == ":LABEL" else _NEO4J_TYPE.sub("", name) if len(name) < 200 else name


def usual_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns that are likely to be an edge's ends.

    They are `end_columns`; or else u and v; or else ids and their parents' ids; or else
    the only two with names that columns of ids often have.
    """
    if (named := end_columns(names)) is not None:
        return named
    folded = [name.casefold().lstrip("#% ") for name in names]
    for source, target in _VARIABLES:
        if source in folded and target in folded:
            return folded.index(source), folded.index(target)
    roles = [column for column, name in enumerate(names) if is_role(name) and not is_not_an_end(name)]
    keys = [column for column, name in enumerate(names) if _kind(name) == "id"]
    refers_up = len(keys) == 2 and any(_stem(names[column]) in _REFERENCES for column in keys)
    if refers_up and all(column in keys or _kind(names[column]) == "name" for column in roles):
        return keys[0], keys[1]
    if len(roles) != 2:
        return None
    passed_over = [name for column, name in enumerate(names[: roles[1]]) if name and column != roles[0]]
    return (roles[0], roles[1]) if all(map(is_not_an_end, passed_over)) else None


def _are_doubtful(names: Sequence[str], ends: tuple[int, int]) -> bool:
    """Whether the names give reason to think that other columns than these are the ends."""
    stems, kinds = {_stem(names[end]) for end in ends}, {_kind(names[end]) for end in ends}
    if end_columns(names) == ends:
        earlier = [name for name in names[: min(ends)] if _stem(name) not in stems and _kind(name) != "name"]
        return stems == {"from", "to"} and usual_ends(earlier) is not None  # as in employee, manager, from, to
    if kinds == {"id", "name"}:
        return True
    if kinds == {"id"} and stems & _REFERENCES and ("parent" not in stems or stems & {"id", "child"}):
        return False
    has_other_id = any(_words(name) == ["id"] for column, name in enumerate(names) if column not in ends)
    may_refer_to_it = len(kinds) > 1 or ("parent" in stems and "child" not in stems)
    return (has_other_id and may_refer_to_it) or any(is_not_an_end(names[end]) for end in ends)


def is_variable(name: str) -> bool:
    return any(name.casefold() in pair for pair in _VARIABLES)


def is_superior(name: str) -> bool:
    """Whether a name says that its column holds the one who is on top."""
    return _stem(name) in _SUPERIORS


def is_parent(name: str) -> bool:
    """Whether a name says that its column holds a node's parent, as "manager_id" and "Reports To" do."""
    return _PARENT.fullmatch(_stem(name)) is not None


def weight_column(names: Sequence[str]) -> int | None:
    """Return the column that is named weight, or else value."""
    stems = [_stem(untyped(name)).removeprefix("edge") for name in names]
    return next((stems.index(name) for name in _WEIGHTS if name in stems), None)


def is_role(name: str) -> bool:
    """Whether a name is one that a column of ids often has, such as "winner", "node_1" or "paper id"."""
    words = _words(name)
    return _stem(name.rstrip("12")) in _ROLES or (len(words) > 1 and (words[-1] in _FILLERS or words[0] in _FILLERS))


def is_not_an_end(name: str) -> bool:
    """Whether a name says that its column holds something other than nodes."""
    return _stem(name) in _NOT_ENDS


def _kind(name: str) -> str | None:
    """Return "id" or "name", where a name ends in such a word."""
    return {"id": "id", "name": "name", "label": "name"}.get("".join(_words(name)[-1:]))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


@lru_cache(maxsize=2**17)
def _stem(name: str) -> str:
    """Return a name in lower case, without its punctuation and without words such as "id" and "node" at its ends."""
    joined = "".join(_words(name))
    backwards = _LEADING_FILLERS.sub("", joined)[::-1]  # a search for a run at the end would start at every letter
    return _TRAILING_FILLERS.sub("", backwards)[::-1] or joined
