"""The options for reading a file, which are validated on construction."""

import codecs
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Annotated

from graphrank._util.spelling import option, spelled
from graphrank.core.options import Option
from graphrank.errors import InputError
from graphrank.formats.registry import format_named, readable_formats

Source = str | os.PathLike[str]
"""A path, "snap:NAME", or "-" for standard input."""

NameOrNumber = str | int | None

STANDARD_INPUT = "-"
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_UNDECODED = re.compile("[\ud800-\udfff]")  # the surrogates that stand for undecodable bytes of a command line
_NOT_FOR_FILES = frozenset({"idna", "punycode", "unicode-escape", "raw-unicode-escape"})

_layout = partial(Option, panel="The file's layout (default: told from its content)")


class NoSuchChoiceError(InputError):
    """An option names a column, a sheet or a part that the source does not have."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How a file becomes a graph. `graphrank.rank` describes each field, under the same name."""

    reverse: Annotated[bool, Option("The source of an edge stands above its target.")] = False
    weight: Annotated[
        str | int | bool | None,
        Option(
            "The weights. Default: a column such as weight or count, else 1 a row.",
            "COLUMN",
            more="It may also be an attribute. A matrix's cells are its weights. A pair weighs the sum of its rows, "
            "and a row without a weight weighs 1. True is the same as `weighted=True`.",
        ),
    ] = None
    unweighted: Annotated[
        bool, Option("Count each pair once, whatever its weight.", more="A row of weight 0 is still no edge.")
    ] = False
    weighted: Annotated[bool, Option("Weigh by column 3, if none is named as the weight.")] = False
    count_rows: Annotated[bool, Option("Weigh a pair by its number of rows alone.")] = False
    source: Annotated[NameOrNumber, Option("The column where edges start.", "COLUMN")] = None
    target: Annotated[NameOrNumber, Option("The column where edges end.", "COLUMN")] = None
    winner: Annotated[NameOrNumber, Option("The winner of a contest, or which side won.", "COLUMN")] = None
    loser: Annotated[NameOrNumber, Option("The loser of a contest.", "COLUMN")] = None
    scores: Annotated[
        str | Sequence[str | int] | None,
        Option("The columns with the two sides' scores.", "A,B", 'Give a pair or "A,B". The higher score wins.'),
    ] = None
    directed: Annotated[bool, Option("Take an undirected file's edges as written.")] = False
    nodes: Annotated[Source | None, Option("A table of node properties.", "FILE")] = None
    node_id: Annotated[NameOrNumber, Option("The ids in the table of node properties.", "COLUMN")] = None
    display: Annotated[
        str | None,
        Option(
            "The nodes' names, or id for none.",
            "COLUMN",
            more="Default: an attribute called name, label or title, else the only text that differs for every node.",
        ),
    ] = None
    format: Annotated[str | None, _layout(f"One of {', '.join(readable_formats())}.", "NAME")] = None
    header: Annotated[bool | None, _layout("Whether row 1 names the columns.")] = None
    skip: Annotated[int, _layout("Lines to skip at the top.", "N")] = 0
    delimiter: Annotated[
        str | None, _layout("A character, tab or space.", "CHAR", "A space stands for any run of spaces and tabs.")
    ] = None
    comment: Annotated[str | None, _layout("What starts a comment line, or none.", "CHARS")] = None
    decimal: Annotated[str | None, _layout("The decimal mark: . or ,", "CHAR")] = None
    encoding: Annotated[str | None, _layout("The text encoding, such as cp1250.", "NAME")] = None
    sheet: Annotated[NameOrNumber, _layout("A workbook's sheet, or its number.", "NAME")] = None
    part: Annotated[
        NameOrNumber, _layout("One of several files or networks.", "NAME", "Give its name or its number.")
    ] = None

    def __post_init__(self) -> None:
        if isinstance(self.weight, bool):
            self._set("weighted", self.weighted or self.weight)
            self._set("weight", None)
        choices = [option(name, True) for name in ("count_rows", "unweighted") if getattr(self, name)]
        if self.reads_weights:
            choices.insert(0, option("weighted", True) if self.weight is None else option("weight"))
        if len(choices) > 1:
            raise InputError(f"{choices[1]} cannot go with {choices[0]}: each says what the weights are.")
        if not isinstance(self.skip, Integral) or self.skip < 0:
            raise InputError(f"{option('skip')} must be a whole number, 0 or more, not {self.skip!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f'{option("decimal")} must be "." or ",", not {self.decimal!r}.')
        if self.node_id is not None and self.nodes is None:
            raise InputError(
                f"{option('node_id')} names a column of a node table. Give the table with {option('nodes')}."
            )
        if self.format is not None:
            self._set("format", format_named(self.format).name)
        self._check_contests()
        if self.delimiter is not None:
            self._set("delimiter", _delimiter_named(self.delimiter))
        if self.encoding is not None:
            self._set("encoding", _encoding_named(self.encoding))
        if self.comment == "none":
            self._set("comment", "")
        if self.comment and _UNDECODED.search(self.comment):
            raise InputError(f'{option("comment")} must be characters or "none", not {self.comment!r}.')

    @property
    def reads_weights(self) -> bool:
        """Whether the user has asked for a column or field of the data as the weight."""
        return self.weighted or self.weight is not None

    @property
    def names_columns(self) -> bool:
        """Whether the user has said which columns hold the nodes."""
        return any(each is not None for each in (self.source, self.target, self.winner, self.loser, self.scores))

    def _check_contests(self) -> None:
        if self.scores is not None:
            pair = self.scores.split(",") if isinstance(self.scores, str) else self.scores
            if not isinstance(pair, Sequence) or len(pair) != 2 or "" in pair:
                raise InputError(f'{option("scores")} takes two columns, as in "home,away", not {self.scores!r}.')
            self._set("scores", tuple(each.strip() if isinstance(each, str) else each for each in pair))
            if self.winner is not None or self.loser is not None:
                raise InputError(f"{option('scores')} cannot go with {option('winner')}: each says who won.")
        if self.loser is not None and self.winner is None:
            raise InputError(f"{option('loser')} needs {option('winner')} too.")
        if self.loser is not None and (self.source is not None or self.target is not None):
            raise InputError(
                f"{option('winner')} and {option('loser')} name both sides. "
                f"Leave out {option('source')} and {option('target')}."
            )
        if (self.winner is not None or self.scores is not None) and self.format in ("matrix", "adjacency"):
            raise InputError(f"{option('format', self.format)} has no winners or scores. Leave out one or the other.")

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)


def option_literal(name: str, literal: str) -> str:
    """Format an option for a message, with a value that is written the same way in a shell and in Python."""
    return spelled(command=f"{option(name)} ", python=f"{name}=") + literal


def ordinal(wanted: str | int | None) -> int | None:
    """Return the number that an option gives, or None for a name. Python refuses to convert thousands of digits."""
    return int(text) if (text := str(wanted)).isdecimal() and len(text) < 20 else None


def position_of(wanted: str | int, names: Sequence[str]) -> int | None:
    """Return the position of what is given by its name, in any letter case, or by its number from 1."""
    if (number := ordinal(wanted)) is not None and 1 <= number <= len(names):
        return number - 1
    if isinstance(wanted, str):
        if wanted in names:
            return names.index(wanted)
        folded = [name.casefold() for name in names]
        for spellings in (folded, [name.partition(":")[0] for name in folded]):  # Neo4j writes weight:float
            if wanted.strip() and wanted.strip().casefold() in spellings:
                return spellings.index(wanted.strip().casefold())
    return None


def require_position(wanted: str | int, names: Sequence[str], kind: str, owner: str) -> int:
    """Return `position_of`, or raise an error that lists the choices."""
    if (position := position_of(wanted, names)) is None:
        choices = [name or str(number) for number, name in enumerate(names[:30], 1)]
        raise NoSuchChoiceError(f'{owner} has no {kind} "{wanted}". Choose from: {", ".join(choices)}.')
    return position


def require_part(wanted: str | int, names: Sequence[str], kind: str, owner: str) -> int:
    """Like `require_position`, but a name such as "2" takes priority over the position 2."""
    return names.index(str(wanted)) if str(wanted) in names else require_position(wanted, names, kind, owner)


def _delimiter_named(name: str) -> str:
    delimiter = _DELIMITER_NAMES.get(name.lower(), name)
    if len(delimiter) != 1 or delimiter in '"\r\n' or _UNDECODED.search(delimiter):
        raise InputError(f'{option("delimiter")} must be one character, "tab" or "space", not {name!r}.')
    return delimiter


def _encoding_named(name: str) -> str:
    """Return an encoding's standard name. Python's codecs for host names, string literals and bytes are refused."""
    with suppress(LookupError, ValueError):
        "".encode(name)
        if (standard := codecs.lookup(name).name) not in _NOT_FOR_FILES:
            return standard
    raise InputError(f'There is no text encoding "{name}". Try utf-8, utf-16, cp1252 or mac-roman.')
