"""What a file in UCINET's DL language says before "data:": its sizes, its layout and its labels."""

import re
from dataclasses import dataclass, field

from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.escapes import shown
from graphrank.formats.sources.text import Text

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
