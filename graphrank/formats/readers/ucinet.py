"""UCINET's DL language: a full or half matrix, a list of edges, or lists of neighbours. (i, j) is an edge i→j."""

import re
from dataclasses import dataclass, field, replace
from itertools import chain, product

from graphrank._util.plurals import counted
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import ReadOptions, ordinal
from graphrank.formats.readers.records import Records, select_network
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
class _Header:
    """The part of a file before "data:". `labels` and `embedded` are keyed by owner: "row", "col" or "matrix"."""

    sizes: dict[str, int] = field(default_factory=lambda: {"nm": 1})
    layout: str = "fullmatrix"
    has_diagonal: bool = True
    labels: dict[str, str] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)

    def count(self, owner: str) -> int | None:
        return self.sizes.get(f"n{owner[0]}", self.sizes.get("n"))

    def listed(self, owner: str) -> list[str]:
        """Return a list of labels. Those with spaces should be quoted, but often have only a line or a comma each."""
        found = _words(source := self.labels.get(owner, ""))
        splits = (map(str.strip, re.split(marks, source)) for marks in ("[,\n]", "\n"))
        pieces = ([piece.strip('"') for piece in split if piece] for split in splits)
        return next((labels for labels in (found, *pieces) if len(labels) == self.count(owner)), found)


def _words(line: str) -> list[str]:
    has_quotes = '"' in line or "'" in line
    return ["".join(found).strip() for found in _WORD.findall(line)] if has_quotes else line.replace(",", " ").split()


def _header_and_data(text: Text) -> tuple[_Header, int, list[str]]:
    """Return the header, the line of "data:", and the lines from there on."""
    source, header = text.data.decode(), _Header()
    if (start := re.match(r"(?i)(?:\s|(?:[#%]|//)[^\n]*+)*+dl\b", source)) is None:
        raise InputError(f'{text.name} does not start with "dl", so it is not in UCINET\'s DL.')
    owners: list[str] = []  # of the list of labels that is open
    position, line = start.end(), 1 + start[0].count("\n")
    for phrase in _PHRASE.finditer(source, position):
        key, value, owner = ((phrase[group] or "").lower() for group in ("key", "value", "owner"))
        is_marked = phrase["embedded"] or set(":=") & set(phrase[0]) or value in (*_LAYOUTS, "absent", "present")
        if phrase.lastgroup is None or (owners and not is_marked):  # "Data" may be somebody's name
            continue
        header.labels.update(dict.fromkeys(owners, source[position : phrase.start()]))
        owners, position, line = [], phrase.end(), line + source.count("\n", position, phrase.end())
        targets = {"": ["row", "col"], "column": ["col"], "level": ["matrix"]}.get(owner, [owner])
        if phrase["data"]:
            return header, line, source[position:].split("\n")
        if phrase["embedded"]:
            header.embedded.update(targets)
        elif phrase["list"]:
            owners = targets
        elif key == "datafile":
            raise text.error(line, 'the data are in another file. Put them into this one, under "data:".')
        elif key == "format":
            header.layout = next((name for name, short in _LAYOUTS.items() if value in (name, *short)), "")
            if not header.layout:
                raise text.error(line, f"the format {shown(value)} is not read. Use one of: {', '.join(_LAYOUTS)}.")
        elif key.startswith("diag"):
            header.has_diagonal = value not in ("absent", "no")
        elif re.fullmatch("[0-9]{1,30}", value):
            limits.check_declared_nodes(text.name, int(value), len(text.data))
            header.sizes[key] = int(value)
        else:
            raise text.error(line, f"{key} must be a whole number, not {shown(value)}. Correct it.")
    raise InputError(f'{text.name} has no line "data:", so it may be cut short. Copy it again.')


class _Mode:
    """The nodes of the rows, or those of the columns."""

    def __init__(self, text: Text, header: _Header, owner: str) -> None:
        self.text, self.count, self.is_embedded = text, header.count(owner), owner in header.embedded
        self.labels = header.listed(owner)
        if self.count is None and self.labels and not self.is_embedded:
            self.count = len(self.labels)
        if self.labels and not self.is_embedded and len(self.labels) != self.count:
            fault = f"{text.name} has {counted(len(self.labels), 'label')} for {self.count:,} nodes"
            raise InputError(f"{fault}. Correct the count, or put quotes round a label with a space.")
        self.case_sensitive = len({label.casefold() for label in self.labels}) < len(set(self.labels))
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
        return label if self.case_sensitive else label.casefold()


def read(text: Text, options: ReadOptions) -> ParsedFile:
    header, data_line, lines = _header_and_data(text)
    data = [(line, words) for line, words in enumerate(map(_words, lines), data_line) if words and words[0] != "#"]
    rows, columns = _Mode(text, header, "row"), _Mode(text, header, "col")
    is_list = "list" in header.layout
    has_two_modes = header.layout.endswith("2") or rows.count != columns.count
    if is_list and not has_two_modes:
        rows = columns = rows if rows.labels or rows.is_embedded else columns
    matrices = (_list_ties if is_list else _matrix_ties)(text, header, data, rows, columns)
    titles = [*header.listed("matrix"), *[""] * len(matrices)][: len(matrices)]
    parsed = _parsed(text, select_network(text, matrices, titles, options.part), rows, columns, has_two_modes)
    is_half = header.layout.endswith("half")
    return replace(parsed, undirected=True, undirected_reason=f"its format is {header.layout}") if is_half else parsed


def _list_ties(text: Text, header: _Header, data: _Rows, rows: _Mode, columns: _Mode) -> list[list[_Tie]]:
    """Return the ties of each matrix, from a list of edges or of neighbours."""
    is_edges = header.layout.startswith("edge")
    if rows is columns and rows.is_embedded and not rows.labels:  # Ann and ANN are one, unless the count needs both
        ends = (cells[:2] if is_edges else cells for _, cells in data if cells not in _BETWEEN_MATRICES)
        rows.case_sensitive = len(set(chain.from_iterable(ends))) == rows.count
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
    return matrices[:-1] if len(matrices) > max(header.sizes["nm"], 1) and not matrices[-1] else matrices


def _matrix_ties(text: Text, header: _Header, data: _Rows, rows: _Mode, columns: _Mode) -> list[list[_Tie]]:
    """Return the ties of each matrix. Line breaks between cells are not significant."""
    height, width, count = rows.count, columns.count, header.sizes["nm"]
    if not height or not width or not count:
        raise InputError(f'{text.name} does not give the size of its matrix. Write it after "dl", as in n=5.')
    if width > 1 and not header.embedded and all(len(cells) == 1 and len(cells[0]) == width for _, cells in data):
        data = [(line, list(cells[0])) for line, cells in data]  # digits with nothing between them
    data = [row for row in data if row[1] not in _BETWEEN_MATRICES]
    found = sum(len(cells) for _, cells in data)
    size = sum(len(_columns_of(header, row, width)) for row in range(min(height, found + 2)))
    size -= 0 if header.has_diagonal or header.layout != "fullmatrix" else min(height, width)
    size, labels = size + (height if rows.is_embedded else 0), width if columns.is_embedded else 0
    if found not in (count * (size + labels), count * size + labels) or size < 1:
        wanted = f"{'a matrix' if count == 1 else f'{count:,} matrices'} of {height:,} × {width:,}"
        fault = f"the data have {counted(found, 'value')}, which is wrong for {wanted}"
        raise InputError(f"{text.where(data[0][0]) if data else text.name}: {fault}. Correct them, or the header.")
    cells = ((line, word) for line, row in data for word in row)
    matrices: list[list[_Tie]] = []
    order = list(range(width))
    for matrix, index in product(range(count), range(height)):
        if not index:
            matrices.append([])
            if labels and (not matrix or found == count * (size + labels)):
                order = [columns.position(*next(cells)) for _ in range(width)]
        row = rows.position(*next(cells)) if rows.is_embedded else index
        for column in _columns_of(header, index, width):
            line, cell = next(cells) if column != index or header.has_diagonal else (0, "0")
            if cell != "0":
                matrices[-1].append((line, row, order[column], cell))
    return matrices


def _columns_of(header: _Header, row: int, width: int) -> range:
    if header.layout == "lowerhalf":
        return range(min(row + header.has_diagonal, width))
    return range(row + (not header.has_diagonal), width) if header.layout == "upperhalf" else range(width)


def _parsed(text: Text, ties: list[_Tie], rows: _Mode, columns: _Mode, has_two_modes: bool) -> ParsedFile:
    """Use the labels as ids if they are unique. Rows and columns with the same labels are the same nodes."""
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
        if (amount := number(value)) is None and value.casefold() not in MISSING:
            raise text.error(line, f"the cell {shown(value)} is not a number. Correct it.")
        if amount and abs(amount) < _MISSING_FROM:
            records.fields["value"][records.add_edge(line, sides[0][row], sides[1][column])] = value
    parsed = records.parsed("UCINET DL", "", edge_defaults={"value": "1"})
    if has_two_modes:
        return replace(parsed, undirected=True, undirected_reason="its rows and its columns are two kinds of node")
    return replace(parsed, declared_nodes=rows.count)
