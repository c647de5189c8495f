"""UCINET's DL language: a full or half matrix, a list of edges, or lists of neighbours. (i, j) is an edge i→j."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

from graphrank._util.plurals import counted
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import ReadOptions, ordinal
from graphrank.formats.readers.records import Records, one_of
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import MISSING, number

_LAYOUTS = {
    "fullmatrix": ("fm", "full", "matrix"),
    "upperhalf": ("uh",),
    "lowerhalf": ("lh",),
    "edgelist1": ("el1", "edgelist", "el"),
    "edgelist2": ("el2",),
    "nodelist1": ("nl1", "nodelist", "nl"),
    "nodelist1b": ("nl1b",),
    "nodelist2": ("nl2",),
}
_WORD = re.compile(r""""([^"\n]*+)"|'([^'\n]{0,200}+)'(?![^\s,])|([^\s,]++)""")
_PHRASE = re.compile(
    r'"[^"\n]*+"|(?<![^\s,:])(?:'
    r"(?:(?P<owner>row|col|column|matrix|level)s?[ \t]++)?"
    r"labels?\s*+(?:(?P<embedded>(?:=\s*+)?embedded)\b:?|(?P<list>:))"
    r"|(?P<data>data\s*+:|data[ \t]*+$)"
    r"|(?P<key>n|nr|nc|nm|format|diagonal|diag|datafile)(?:\s*+=\s*+|[\s,]++)(?P<value>[^\s,]++))",
    re.IGNORECASE | re.MULTILINE,
)
_MISSING_FROM = 1e37  # UCINET writes a missing value as 1E38
_BETWEEN_MATRICES = (["!"], ["|"])

_Rows = list[tuple[int, list[str]]]
_Tie = tuple[int, int, int, str]
"""A line, the positions of a row and of a column, and a value."""


@dataclass
class Declaration:
    """A DL file's header.

    Attributes:
        sizes: n, nr, nc and nm, where they are given.
        labels: the text of each list of labels, by whose they are: "row", "col" or "matrix".
        embedded: whose labels stand among the data.
        data_line, first_data: the line of "data:", and what follows on it.
    """

    sizes: dict[str, int] = field(default_factory=dict)
    layout: str = "fullmatrix"
    has_diagonal: bool = True
    labels: dict[str, str] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)
    data_line: int = 0
    first_data: str = ""

    def count(self, owner: str) -> int | None:
        """Return the number of rows, of columns or of matrices."""
        if owner == "matrix":
            return self.sizes.get("nm", 1)
        return self.sizes.get("nr" if owner == "row" else "nc", self.sizes.get("n"))

    def listed(self, owner: str) -> list[str]:
        """Return a list of labels. One with spaces should be in quotes, but often has only a line or a comma."""
        source = self.labels.get(owner, "")
        splits = (map(str.strip, re.split(marks, source)) for marks in ("[,\n]", "\n"))
        pieces = ([piece.strip('"') for piece in split if piece] for split in splits)
        found = words(source)
        return next((labels for labels in (found, *pieces) if len(labels) == self.count(owner)), found)


def words(line: str) -> list[str]:
    if '"' in line or "'" in line:
        return ["".join(found).strip() for found in _WORD.findall(line)]
    return line.replace(",", " ").split()


def declaration(text: Text) -> Declaration:
    source, found = text.data.decode(), Declaration()
    start = re.match(r"(?i)(?:\s|(?:[#%]|//)[^\n]*+)*+dl\b", source)
    if start is None:
        raise InputError(f'{text.name} does not start with "dl", so it is not in UCINET\'s DL.')
    owners: list[str] = []  # of the list of labels that is open
    position = start.end()
    for phrase in _PHRASE.finditer(source, position):
        is_label = owners and not (phrase["list"] or phrase["embedded"] or set(":=") & set(phrase[0]))
        if phrase.lastgroup is None or (is_label and not _ends_labels(source, phrase)):
            continue
        found.labels.update(dict.fromkeys(owners, source[position : phrase.start()]))
        owners, position = [], phrase.end()
        if phrase["data"]:
            found.data_line = source.count("\n", 0, position) + 1
            found.first_data = source[position:].partition("\n")[0]
            return found
        if phrase["key"]:
            if fault := _set(found, phrase["key"].lower(), phrase["value"].lower(), text):
                raise text.error(source.count("\n", 0, position) + 1, fault)
            continue
        owner = (phrase["owner"] or "").lower()
        whose = {"": ["row", "col"], "column": ["col"], "level": ["matrix"]}.get(owner, [owner])
        if phrase["embedded"]:
            found.embedded.update(whose)
        else:
            owners = whose
    raise InputError(f'{text.name} has no line "data:", so it may be cut short. Copy it again.')


def _ends_labels(source: str, phrase: re.Match[str]) -> bool:
    """Whether a keyword that lacks its colon or its sign is one all the same. "Data" may be somebody's name."""
    if phrase["data"]:
        return re.match(r"\s*+[-.0-9]++[ \t,]", source[phrase.end() : phrase.end() + 100]) is not None
    return phrase["value"].lower() in (*_LAYOUTS, "absent", "present")


def _set(found: Declaration, key: str, value: str, text: Text) -> str | None:
    """Take in a setting, or return what is wrong with it."""
    if key == "datafile":
        return 'the data are in another file. Put them into this one, under "data:".'
    if key == "format":
        if not (layout := next((name for name, short in _LAYOUTS.items() if value in (name, *short)), None)):
            return f"the format {shown(value)} is not read. Export the data as one of: {', '.join(_LAYOUTS)}."
        found.layout = layout
    elif key.startswith("diag"):
        found.has_diagonal = value not in ("absent", "no")
    elif re.fullmatch("[0-9]{1,30}", value):
        limits.check_declared_nodes(text.name, int(value), len(text.data))
        found.sizes[key] = int(value)
    else:
        return f"{key} must be a whole number, not {shown(value)}. Correct it."
    return None


class _Mode:
    """The nodes of the rows, or those of the columns."""

    def __init__(self, text: Text, header: Declaration, owner: str) -> None:
        self.text, self.count, self.is_embedded = text, header.count(owner), owner in header.embedded
        self.labels = header.listed(owner)
        if self.count is None and self.labels and not self.is_embedded:
            self.count = len(self.labels)
        if self.labels and not self.is_embedded and len(self.labels) != self.count:
            raise InputError(
                f"{text.name} has {counted(len(self.labels), 'label')} for {self.count:,} nodes. "
                "Correct the count, or put quotes round a label with a space."
            )
        self.heeds_case = len({label.casefold() for label in self.labels}) < len(set(self.labels))
        self._position_of = {self._key(label): position for position, label in enumerate(self.labels)}
        self._is_full = len(self.labels) == self.count
        self._highest = 0

    def position(self, line: int, word: str) -> int:
        """Return the position of the node that the data name, by its label or its number."""
        if (known := self._position_of.get(self._key(word))) is not None and self.is_embedded:
            return known
        if self.is_embedded and not self._is_full and word:
            self._position_of[self._key(word)] = len(self.labels)
            self.labels.append(word)
            return len(self.labels) - 1
        if (given := ordinal(word)) and given <= (len(self.text.data) if self.count is None else self.count):
            self._highest = max(self._highest, given)
            return given - 1
        if known is not None:
            return known
        among = "the labels" if self.is_embedded else f"the nodes 1 to {self.count or 'n'}"
        advice = 'Correct it, or the header; names in the data need "labels embedded"'
        raise self.text.error(line, f"{shown(word)} is not one of {among}. {advice}.")

    def numbers(self) -> list[str]:
        return list(map(str, range(1, (len(self.labels) or self.count or self._highest) + 1)))

    def _key(self, label: str) -> str:
        return label if self.heeds_case else label.casefold()


def read(text: Text, options: ReadOptions) -> ParsedFile:
    header = declaration(text)
    lines = chain([(header.data_line, header.first_data)], text.lines(header.data_line + 1))
    data = [(line, found) for line, content in lines if (found := words(content)) and found[0] != "#"]
    rows, columns = _Mode(text, header, "row"), _Mode(text, header, "col")
    is_list = "list" in header.layout
    has_two_modes = header.layout.endswith("2") or rows.count != columns.count
    if is_list and not has_two_modes:
        rows = columns = rows if rows.labels or rows.is_embedded else columns
    matrices = _listed(text, header, data, rows, columns) if is_list else _matrices(text, header, data, rows, columns)
    titles = [*header.listed("matrix"), *[""] * len(matrices)][: len(matrices)]
    ties = one_of(text, matrices, titles, options.part)
    ties = [tie for tie in ties if _is_tie(tie[3])]
    parsed = _parsed(text, ties, rows, columns, has_two_modes)
    if header.layout.endswith("half"):
        return replace(parsed, undirected=True, undirected_by=f"its format is {header.layout}")
    return parsed


def _is_tie(value: str) -> bool:
    if value == "1" or (amount := number(value)) is None:
        return value.casefold() not in MISSING
    return abs(amount) < _MISSING_FROM and amount != 0


def _listed(text: Text, header: Declaration, data: _Rows, rows: _Mode, columns: _Mode) -> list[list[_Tie]]:
    """Return the ties of each matrix, from a list of edges or of neighbours."""
    is_edges = header.layout.startswith("edge")
    if rows is columns and rows.is_embedded and not rows.labels:  # Ann and ANN are one, unless the count needs both
        ends = (cells[:2] if is_edges else cells for _, cells in data if cells not in _BETWEEN_MATRICES)
        rows.heeds_case = len(set(chain.from_iterable(ends))) == rows.count
    matrices: list[list[_Tie]] = [[]]
    row_number = 0
    for line, cells in data:
        if cells in _BETWEEN_MATRICES:
            matrices.append([])
            row_number = 0
            continue
        first, *rest = cells
        if header.layout == "nodelist1b":  # a line for each node in turn, which starts with its count of neighbours
            if first != str(len(rest)):
                raise text.error(line, f"the line counts {shown(first)} neighbours and has {len(rest):,}. Correct it.")
            first = str(row_number := row_number + 1)
        row = rows.position(line, first)
        if not is_edges:
            neighbours = (word for word in rest if word != "0" or columns.is_embedded)  # 0 pads a short list
            matrices[-1] += [(line, row, columns.position(line, word), "1") for word in neighbours]
        elif len(rest) > 2 or (rest[1:] and number(rest[1]) is None and rest[1].casefold() not in MISSING):
            raise text.error(line, "the line has more than two nodes and a number. Quote a label that has a space.")
        elif rest:
            matrices[-1].append((line, row, columns.position(line, rest[0]), rest[1] if rest[1:] else "1"))
    return matrices[:-1] if len(matrices) > max(header.sizes.get("nm", 1), 1) and not matrices[-1] else matrices


def _matrices(text: Text, header: Declaration, data: _Rows, rows: _Mode, columns: _Mode) -> list[list[_Tie]]:
    """Return the ties of each matrix. Its cells run on, wherever the lines break."""
    height, width, count = rows.count, columns.count, header.sizes.get("nm", 1)
    if not height or not width or not count:
        raise InputError(f'{text.name} does not give the size of its matrix. Write it after "dl", as in n=5.')
    if width > 1 and not header.embedded and all(len(cells) == 1 and len(cells[0]) == width for _, cells in data):
        data = [(line, list(cells[0])) for line, cells in data]  # digits with nothing between them
    data = [row for row in data if row[1] not in _BETWEEN_MATRICES]
    found = sum(len(cells) for _, cells in data)
    size = sum(len(_columns_of(header, row, width)) for row in range(min(height, found + 2)))
    size -= 0 if header.has_diagonal or header.layout != "fullmatrix" else min(height, width)
    size += height * rows.is_embedded
    labels = width * columns.is_embedded
    if found not in (count * (size + labels), count * size + labels) or size < 1:
        wanted = "a matrix" if count == 1 else f"{count:,} matrices"
        raise text.error(
            header.data_line,
            f"the data have {counted(found, 'value')}, which is wrong for {wanted} of "
            f"{height:,} × {width:,}. Complete them, or correct the header.",
        )
    cells = ((line, word) for line, row in data for word in row)
    matrices, order = [], list(range(width))
    for index in range(count):
        if labels and (not index or found == count * (size + labels)):
            order = [columns.position(*next(cells)) for _ in range(width)]
        matrices.append(list(_ties(text, header, cells, rows, order)))
    return matrices


def _columns_of(header: Declaration, row: int, width: int) -> range:
    if header.layout == "lowerhalf":
        return range(min(row + header.has_diagonal, width))
    return range(row + (not header.has_diagonal), width) if header.layout == "upperhalf" else range(width)


def _ties(
    text: Text, header: Declaration, cells: Iterator[tuple[int, str]], rows: _Mode, order: list[int]
) -> Iterator[_Tie]:
    for index in range(rows.count or 0):
        row = rows.position(*next(cells)) if rows.is_embedded else index
        for column in _columns_of(header, index, len(order)):
            if column == index and not header.has_diagonal:
                continue
            line, cell = next(cells)
            if cell == "0" or cell.casefold() in MISSING:
                continue
            if number(cell) is None:
                raise text.error(line, f"the cell {shown(cell)} is not a number. Correct it.")
            yield line, row, order[column], cell


def _parsed(text: Text, ties: list[_Tie], rows: _Mode, columns: _Mode, has_two_modes: bool) -> ParsedFile:
    """Name the nodes by their labels, if each has its own. Rows and columns with the same labels are the same nodes."""
    if rows is not columns and not has_two_modes:
        spelling = {label.casefold(): label for label in rows.labels} | {label: label for label in rows.labels}
        matched = [spelling.get(label, spelling.get(label.casefold(), label)) for label in columns.labels]
        rows.labels, columns.labels = rows.labels or matched, matched or rows.labels
        has_two_modes = set(rows.labels) != set(columns.labels)
    sides = [rows.labels, columns.labels]
    labels = rows.labels + columns.labels if has_two_modes else rows.labels
    are_named = all(sides) and len(set(labels) - {""}) == len(labels)
    if not are_named:
        prefixes = "LR" if has_two_modes else ("", "")
        sides = [[mark + each for each in mode.numbers()] for mark, mode in zip(prefixes, (rows, columns), strict=True)]
    records = Records(text)
    nodes = sides[0] + sides[1] if has_two_modes else sides[0]
    has_spare_labels = not are_named and len(labels) == len(nodes)
    records.nodes = {node: {"label": labels[at]} if has_spare_labels else {} for at, node in enumerate(nodes)}
    for line, row, column, value in ties:
        records.fields["value"][records.add_edge(line, sides[0][row], sides[1][column])] = value
    parsed = records.parsed("UCINET DL", "", edge_defaults={"value": "1"})
    if has_two_modes:
        return replace(parsed, undirected=True, undirected_by="its rows and its columns are two kinds of node")
    return replace(parsed, declared_nodes=rows.count)
