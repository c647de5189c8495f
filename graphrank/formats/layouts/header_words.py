"""The vocabulary of column names, and how it identifies the source, target and weight columns."""

import re
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import product

from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.read_options import ReadOptions, require_position
from graphrank.formats.tables.numerals import is_time
from graphrank.formats.tables.tabular import Table

WORDS = {
    # The two ends of an edge.
    "ends": """source / target; from / to; src / dst dest tgt trg; source origin / destination dest;
        sender / receiver recipient; citing / cited; follower / followee followed;
        caller / callee""",
    "variables": "u / v; i / j",
    "period": "from to start end",
    # Columns of nodes. A parent stands above too.
    "role": """winner loser dominant subordinate actor recipient aggressor victim initiator predator prey consumer
        resource parent child manager employee worker boss supervisor ego alter voter candidate head tail start end
        buyer seller lender borrower exporter importer advisor student rater ratee node vertex user id name
        upstream downstream pid""",
    "parent": "parent manager mgr boss supervisor superior advisor adviser mentor reportsto reportto reportingto"
    " managedby supervisedby teamlead teamleader vorgesetzte vorgesetzter chef ppid",
    "above": """predator consumer eatenby dependson dependupon dependsupon depends dependency dependencies dependee
        requires requirement prerequisite prereq imports imported dependedon needs blockedby eater contaxonomy
        leader employer ancestor father mother superclass supertype hypernym upstream predecessor""",
    "below": """child children subordinate directreport manages supervises prey eats preyson dependent dependant
        requiredby usedby importedby neededby feedson descendant subclass subtype hyponym subsidiary supervisee
        downstream""",
    # What may stand around such a word, as in "Line Manager Email" and "prey_species".
    "qualifier": "direct line immediate reporting worker workers employee employees",
    "noun": "emp employee user person staff unit org category tax taxon species common scientific package module",
    "key": "id name no nr number key code email login",
    "name": "name label title",
    "id": "id code no",
    "name padding": "node vertex full display",
    "filler": "id node vertex name user label",
    # Columns of other things. Of several weights, the first here is taken.
    "weight": """weight wt value val count cnt freq frequency frequencies strength amount quantity qty occurrence
        multiplicity n""",
    "count": "count cnt freq frequency times total",
    "count prefix": "n num number",
    "amount": """n w num amount total sum strength volume flow quantity qty score rating times votes wins calls trips
        passes visits messages emails passengers citations interactions capacity intensity""",
    "weight qualifier": "edge link tie interaction total",
    "no end": "id index row no edge date time timestamp year type count weight weights value",
    # The two sides of a contest, and what a side may be called beside its mark, as in "Home/Neutral" and "Winner/tie".
    "winner and loser": """winner winners victor / loser losers looser defeated vanquished; winning / losing;
        dominant dom / subordinate sub submissive; chosen preferred / rejected; gewinner sieger / verlierer;
        gagnant vainqueur / perdant; ganador / perdedor; better / worse;
        won win wins w / lost lose loss losses l""",
    "rivals": """home / away visitor visitors visiting road guest; heim / gast auswärts; local / visitante;
        domicile / extérieur; white / black; team player fighter focal own / opponent opp""",
    "ordinals": "1 / 2; a / b; 0 / 1; x / y; i / j; one first / two second; left / right",
    "other sides": """host / away visitor visitors visiting road guest; h / a v; red r / blue b; w / b;
        actor initiator aggressor attacker challenger / recipient receiver reactor victim defender; for / against""",
    "side noun": """team player model fighter side club competitor contestant candidate participant individual ind
        animal item option choice user agent bot system country p t id name label code no neutral
        tie answer response""",
    "contestant": "team player model fighter competitor contestant candidate answer response",
    "game": "game match race heat bout fight round event contest",
    "no contestant": "node vertex gene protein",
    # Columns that decide a contest, and what may stand around their words.
    "winner": "winner winning victor preferred chosen picked selected gewinner sieger ganador",
    "outcome": """result outcome won win wins ergebnis resultado résultat score preference choice vote decision verdict
        judgement judgment""",
    "verdict": "verdict judgement judgment",
    "score": "score scores goals goal points pts runs sets tore goles buts",
    "place": "place placing position pos rank finish",
    "wins": "wins win won victories votes winner",
    "count of wins": "won win wins w",
    "draw": "draw draws drawn tie ties tied",
    "quantity": "score wins vote",
    "outcome padding": """match game fight bout ft full time final total who is was flag n num number of count by
        games""",
    # The titles of an adjacency list, of a table of nodes, and of the middle column of SIF.
    "listed node": "node vertex source from id name package",
    "neighbours": "neighbor neighbour target adjacen successor link edge out",
    "node id": "id node nodeid vertex vertexid",
    "edge kind": "type interaction interactiontype relation relationtype relationship relationshiptype edge edgetype",
    # The corner of a matrix.
    "rows": "row rows ↓",
    "columns": "col cols column columns →",
    # Cells that name no node.
    "total": "total totals subtotal sum summe gesamt",
}
"""Each meaning, and its words in lower case and without spaces. To teach graphrank a word, add it here.

Words for two columns come in families, between semicolons. Each word before a slash goes with each after it.
"""


@cache
def words_for(*meanings: str) -> frozenset[str]:
    return frozenset(word for meaning in meanings for word in re.findall(r"[^\s/;]+", WORDS[meaning]))


@cache
def pairs_for(meaning: str) -> list[tuple[str, str]]:
    """Return the words for the first and the second of two columns, in the table's order."""
    return [(a, b) for family in WORDS[meaning].split(";") for a, b in product(*map(str.split, family.split("/")))]


@cache
def _any_of(*meanings: str) -> str:
    return "|".join(sorted(words_for(*meanings)))


@cache
def _name_pattern(*meanings: str) -> re.Pattern[str]:
    """Return a pattern for the words of some meanings, with an optional qualifier, noun and key word around them."""
    return re.compile(f"({_any_of('qualifier')})?({_any_of(*meanings)})s?({_any_of('noun')})?({_any_of('key')})?")


WINNER_MARKS = pairs_for("winner and loser")
END_WORDS = tuple(frozenset(words) for words in zip(*pairs_for("ends"), strict=True))
"""The words for a source, and those for a target."""

_NEO4J_END = re.compile(r".*:(START|END)_ID(\(.*\))?(\{.*\})?", re.IGNORECASE)
_NEO4J_TYPE = re.compile(
    r":(int|long|float|double|boolean|byte|short|char|string|point|date|(local)?(date)?time|duration|id|label|type)"
    r"(\[\])?(\([^()]*\))?(\{[^{}]*\})?$",
    re.IGNORECASE,
)
_LEADING_FILLERS = re.compile(f"^(?:{_any_of('filler')})++")
_TRAILING_FILLERS = re.compile(f"^(?:{_any_of('filler')[::-1]})++")


def chosen_ends(
    owner: str, header: Sequence[str], head: Callable[[int], Sequence[str]], options: ReadOptions
) -> tuple[int, int]:
    """Return the source and target columns that the options name, and guess any that they do not.

    `head` gives the first cells of a column.
    """
    given = options.source, options.target
    source, target = (None if end is None else require_position(end, header, "column", owner) for end in given)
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


def table_ends(table: Table, options: ReadOptions) -> tuple[int, int]:
    """Return `chosen_ends` for a table."""
    return chosen_ends(table.name, table.header, lambda column: table.columns[column].head(), options)


def likely_ends(table: Table) -> tuple[int, int] | None:
    """Return the ends of a table read as an edge list, or None where they are in doubt."""
    return _likely_ends(table.header, lambda column: table.columns[column].head()) if len(table.header) > 1 else None


def _likely_ends(header: Sequence[str], head: Callable[[int], Sequence[str]]) -> tuple[int, int] | None:
    """Guess the source and target columns. Return None if they are ambiguous."""
    ends = usual_ends(header)
    if ends is None:
        first = first_data_column(header) if all(header[2:3]) else 0
        ends = (first, first + 1)
    elif len(header) > 3 and header[ends[0]].casefold() in words_for("period") and all(map(is_time, head(ends[0]))):
        header = ["" if column in ends else name for column, name in enumerate(header)]
        if (ends := usual_ends(header)) is None:
            return None
    return None if len(header) > 2 and _are_ambiguous(header, ends) else ends


def first_data_column(header: Sequence[str]) -> int:
    """Return 1 if the table starts with a row index, which pandas and R leave unnamed, and otherwise 0."""
    return int(len(header) > 2 and not header[0] and bool(header[1]))


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns whose names say that they are the source and the target, such as FromNodeId and ToNodeId."""
    if (typed := neo4j_ends(names)) is not None:
        return typed
    for spellings in ([name.casefold() for name in names], list(map(_stem, names))):
        for source, target in pairs_for("ends"):
            if source in spellings and target in spellings:
                return spellings.index(source), spellings.index(target)
    return None


def neo4j_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns :START_ID and :END_ID of Neo4j's import tool, or _start and _end of APOC's export."""
    if not any(":" in name or name.startswith("_") for name in names):
        return None
    marks = [
        f"_{end[1].lower()}" if (end := _NEO4J_END.fullmatch(name[:200])) else strip_neo4j_type(name) for name in names
    ]
    marks = list(map(str.lower, marks))
    return (marks.index("_start"), marks.index("_end")) if "_start" in marks and "_end" in marks else None


def strip_neo4j_type(name: str) -> str:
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
    for source, target in pairs_for("variables"):
        if source in folded and target in folded:
            return folded.index(source), folded.index(target)
    roles = [column for column, name in enumerate(names) if is_role(name) and not is_not_an_end(name)]
    keys = [column for column, name in enumerate(names) if _id_or_name(name) == "id"]
    refers_up = len(keys) == 2 and any(_stem(names[column]) in words_for("parent") for column in keys)
    if refers_up and all(column in keys or _id_or_name(names[column]) == "name" for column in roles):
        return keys[0], keys[1]
    if len(roles) != 2:
        return None
    skipped = [name for column, name in enumerate(names[: roles[1]]) if name and column != roles[0]]
    return (roles[0], roles[1]) if all(map(is_not_an_end, skipped)) else None


def _are_ambiguous(names: Sequence[str], ends: tuple[int, int]) -> bool:
    """Whether the names give reason to think that other columns than these are the ends."""
    stems, kinds = {_stem(names[end]) for end in ends}, {_id_or_name(names[end]) for end in ends}
    if end_columns(names) == ends:
        earlier = [name for name in names[: min(ends)] if _stem(name) not in stems and _id_or_name(name) != "name"]
        return stems == {"from", "to"} and usual_ends(earlier) is not None  # as in employee, manager, from, to
    if kinds == {"id", "name"}:
        return True
    if kinds == {"id"} and stems & words_for("parent") and ("parent" not in stems or stems & {"id", "child"}):
        return False
    has_other_id = any(_words(name) == ["id"] for column, name in enumerate(names) if column not in ends)
    may_refer_to_it = len(kinds) > 1 or ("parent" in stems and "child" not in stems)
    return (has_other_id and may_refer_to_it) or any(is_not_an_end(names[end]) for end in ends)


def has_meaning(name: str, meaning: str) -> bool:
    """Whether a name, without its spaces and punctuation, is one of the words for a meaning."""
    return "".join(_words(name)) in words_for(meaning)


def implied_level(name: str) -> int:
    """Return 1 if a column's name implies that it stands above the other end, -1 if below, and otherwise 0."""
    if _words(name)[-1:] == ["of"]:  # the column manager_of holds those who are managed
        return -implied_level(" ".join(word for word in _words(name) if word not in ("is", "of")))
    role = "".join(words_for("role").intersection(_words(name)[:1]))  # as in parent_part and prey_genus
    above, below = (
        any(map(_name_pattern(*each).fullmatch, (_stem(name), role))) for each in (("parent", "above"), ("below",))
    )
    return above - below


def is_parent(name: str) -> bool:
    """Whether a name says that its column holds a node's parent, as "manager_id" and "Reports To" do."""
    return has_meaning(name, "parent") or _name_pattern("parent").fullmatch(_stem(name)) is not None


def mentions_parent(name: str) -> bool:
    """Whether a name could be that of a column of parents, as "supervisor_badge" could."""
    return is_parent(name) or (implied_level(name) >= 0 and not words_for("parent").isdisjoint(_words(name)))


def is_key(name: str) -> bool:
    """Whether a name ends as those of keys do, such as "EMPNO" and "Staff Number"."""
    last = "".join(_words(name)[-1:])
    return last in words_for("noun") or re.fullmatch(f"(e|{_any_of('noun')})?({_any_of('key')})", last) is not None


def weight_column(names: Sequence[str]) -> int | None:
    """Return the column that is named weight, or else value, count or the like, with or without a unit in brackets."""
    joined = ("".join(_words(strip_neo4j_type(name).partition("(")[0])) for name in names)
    bare = [re.sub(f"^({_any_of('weight qualifier')})", "", name) for name in joined]
    spellings = (word + end for word in WORDS["weight"].split() for end in (("", "s") if len(word) > 2 else ("",)))
    return next((bare.index(spelling) for spelling in spellings if spelling in bare), None)


def is_count(name: str) -> bool:
    """Whether a longer name says that its column counts something, as "trip_count" and "Number of messages" do."""
    words = _words(name) or [""]
    return words[0] in words_for("count", "count prefix") or words[-1] in words_for("count")


def is_role(name: str) -> bool:
    """Whether a name is one that a column of ids often has, such as "winner", "node_1" or "paper id"."""
    words = _words(name)
    has_filler = len(words) > 1 and not words_for("filler").isdisjoint((words[0], words[-1]))
    return has_filler or _stem(name.rstrip("12")) in words_for("role", "ends")


def is_not_an_end(name: str) -> bool:
    """Whether a name says that its column holds something other than nodes."""
    return _stem(name) in words_for("no end")


def _id_or_name(name: str) -> str | None:
    """Return "id" or "name", where a name ends in such a word."""
    return {"id": "id", "name": "name", "label": "name"}.get("".join(_words(name)[-1:]))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


@lru_cache(maxsize=2**17)
def _stem(name: str) -> str:
    """Return a name in lower case, without its punctuation and without words such as "id" and "node" at its ends."""
    joined = "".join(_words(name))
    backwards = _LEADING_FILLERS.sub("", joined)[::-1]  # reversed, since a regex for a suffix takes quadratic time
    return _TRAILING_FILLERS.sub("", backwards)[::-1] or joined
