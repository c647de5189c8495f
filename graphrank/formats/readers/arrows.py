"""Lines such as "a -> b", as people type them and as programs print them. A line without an arrow is a node."""

import re
from collections.abc import Iterator
from dataclasses import replace

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.delimited.body import read_body
from graphrank.formats.delimited.cells import SPACE, find_delimiter, split_leniently
from graphrank.formats.delimited.dialect import Dialect
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.arrow_sides import ATTRIBUTES, QUOTED, Sides, unquoted
from graphrank.formats.readers.records import Records, sample_lines
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.tabular import TextColumn

_SHAFT = r"<-{1,9}+>?|<=>|-{1,9}+>>?|={1,9}+>|[→⟶⇒←⟵↔]"
_ARROW = re.compile(f"({_SHAFT})")
_SPACED_ARROW = re.compile(rf"\s({_SHAFT})\s")
_PLAIN_NAME = r"[\w.@][\w./@+:-]*+"
_PLAIN_EDGE = re.compile(rf"({_PLAIN_NAME})\s++->\s++({_PLAIN_NAME})")
_PLAIN_LINES = re.compile(rf"(?:{_PLAIN_NAME} -> {_PLAIN_NAME}(?:\n++|\Z))++".encode())
_KIND = "lines with arrows"
_REMARK = re.compile(r"\s(#|//)(\s.*)?$")
_MARKED_EDGE = re.compile(rf"(//|[#%])\w\S*+\s++({_SHAFT})\s++\1\w")
_BULLET = re.compile(r"[-*•]\s")
_COMMENT_MARKS = ("#", "%", "//")
_DOT_GRAPH = re.compile(r"(strict\s++)?digraph\b[^{]*+\{", re.IGNORECASE)  # perhaps under what a tool printed first
_MERMAID = re.compile(r"(graph|flowchart)\s+(TD|TB|BT|LR|RL);?")

_Chain = tuple[int, list[str]]
"""A line's number, and its sides with the arrow between each two."""


def has_arrows(start: str, options: ReadOptions) -> bool:
    """Whether arrows part the names, and are not merely inside the cells of a table."""
    lines = [line.strip() for line in sample_lines(start, replace(options, comment=""))]
    lines = [_without_remark(line, options) for line in lines if not (line[:3] == "```" or _is_comment(line, options))]
    if options.delimiter or not lines or lines[0].startswith("<") or any(map(_DOT_GRAPH.match, lines)):
        return False
    chains = list(map(_split, lines))
    linked = [parts for parts in chains if len(parts) > 1 and any(parts[::2])]
    unlike_names = [parts for parts in chains if len(parts) == 1 and re.search(r"[\s,;|]", parts[0])]
    return bool(linked) and len(unlike_names) <= len(linked) and not _is_table(lines, linked)


def _is_table(lines: list[str], linked: list[list[str]]) -> bool:
    """Where lines can be read either way, the reading in which names come again is the one that makes a network."""
    delimiter = find_delimiter(lines, lambda cells: header_words.end_columns(cells) is not None)
    rows = [list(filter(None, split_leniently(line, delimiter))) for line in lines]
    if any(_ARROW.fullmatch(cell) for cells in rows for cell in cells[1:2]):
        return delimiter not in (SPACE, "\t")
    if delimiter != SPACE and not _ARROW.search(lines[0]) and len(rows[0]) == len(rows[-1]) > 1:  # a header
        return True
    if any(len(cells) < 2 for cells in rows[1:] or rows):
        return False
    if not {cells[0] for cells in rows if cells}.isdisjoint(cells[1] for cells in rows if cells[1:]):
        return True
    if delimiter == SPACE and any(_ARROW.match(cell) for cells in rows for cell in cells[1:-1] or cells[1:]):
        return False
    if len(linked) < len(lines):
        return True
    if len(set(map(len, rows))) > 1 or (delimiter in ",;" and all(delimiter + SPACE in line for line in lines)):
        return False
    sources = {parts[0] for parts in linked}
    return all(sources.isdisjoint([parts[-1], *re.split(r"[\s,;:]+", parts[-1])]) for parts in linked)


def read(text: Text, options: ReadOptions) -> ParsedFile:
    if (quick := _plain_edges(text, options)) is not None:
        return quick
    chains = list(_chains(text, options))
    first = next((index for index, (_, parts) in enumerate(chains) if len(parts) > 1), None)
    if first is None:
        raise text.error(options.skip + 1, f"no line has an arrow, as in a -> b. Check {option('format')}.")
    has_header = _is_header(chains[first][1]) if options.header is None else options.header
    above, chains = chains[:first], chains[first + has_header :]
    sides = Sides(text, [parts for _, parts in chains if len(parts) > 1])
    records = Records(text)
    alone: dict[str, None] = {}
    for line, parts in chains:
        if len(parts) > 1:
            if lone := _add_chain(records, sides, line, parts):
                alone.update(dict.fromkeys(filter(None, lone)))
        elif sides.could_be_name(parts[0]):
            alone[unquoted(parts[0])] = None
        else:
            raise text.error(line, f"{shown(parts[0])} has no arrow. Add one, or put a node's name in quotes.")
    for line, (name,) in above:
        if _MERMAID.fullmatch(name) and re.search(rb"[\[({|&]", text.data):
            raise text.error(line, "this is a Mermaid chart with shapes or labels. Leave only lines like a --> b.")
        if SPACE in unquoted(name) == name or name.endswith(":"):
            progress.warn(f"{text.where(line)}: {shown(name)} was taken for a title. If it is a node, quote it.")
        else:
            alone[unquoted(name)] = None
    parsed = records.parsed(_KIND, "")
    skipped = text.data.count(b"\n", 0, -1) + 1 - len({line for line, _ in chains})
    return replace(parsed, nodes=TextColumn(list(alone)), table=replace(parsed.table, skipped=skipped), loose_ids=True)


def _plain_edges(text: Text, options: ReadOptions) -> ParsedFile | None:
    """Read a file as the table that it is, if each line is just "a -> b". That is many times quicker."""
    line, parts = next(_chains(text, options), (1, []))
    if options.header or options.comment or _is_header(parts):
        return None
    if not parts or not _PLAIN_LINES.fullmatch(text.data, text.offset(line)):
        return None
    table = read_body(Dialect(replace(text, data=text.data.replace(b" -> ", b"\t")), "\t", ""), line, 2)
    return ParsedFile(kind=_KIND, table=replace(table, header=["source", "target"]), loose_ids=True)


def _is_header(parts: list[str]) -> bool:
    """Only the plainest of titles: "sender -> receiver" is as likely to be an edge."""
    return [part.casefold() for part in parts[::2]] in (["source", "target"], ["from", "to"])


def _chains(text: Text, options: ReadOptions) -> Iterator[_Chain]:
    for line, raw in text.lines(options.skip + 1):
        if not (content := raw.strip()) or _is_comment(content, options):
            continue
        if plain := _PLAIN_EDGE.fullmatch(content):
            yield line, [plain[1], "->", plain[2]]
            continue
        content = _without_remark(content, options)
        for statement in _statements(content[2:] if _BULLET.match(content) else content):
            yield line, _split(statement)


def _is_comment(line: str, options: ReadOptions) -> bool:
    """A build target such as //app:main starts an edge, and so does a hashtag that points at another."""
    if options.comment is not None:
        return line.startswith(tuple(options.comment))
    return line.startswith(_COMMENT_MARKS) and not _MARKED_EDGE.match(line)


def _without_remark(line: str, options: ReadOptions) -> str:
    remark = options.comment is None and _REMARK.search(_masked(line))
    return line[: remark.start()] if remark else line


def _masked(line: str) -> str:
    """Return a line with what is in quotes, and any attributes at its end, blanked out."""
    if '"' in line or "'" in line:
        line = QUOTED.sub(lambda quoted: "_" * len(quoted[0]), line)
    return ATTRIBUTES.sub(lambda attributes: "_" * len(attributes[0]), line) if line.endswith("]") else line


def _statements(line: str) -> list[str]:
    """Several edges may share a line, between semicolons or commas."""
    line = line.rstrip(";, \t").strip()
    for mark in ";,":
        if mark in line and len(pieces := _masked(line).split(mark)) > 1 and all(map(_ARROW.search, pieces)):
            statements, start = [], 0
            for piece in pieces:
                statements.append(line[start : start + len(piece)].strip())
                start += len(piece) + 1
            return statements
    return [line] if line else []


def _split(line: str) -> list[str]:
    """Return the sides and the arrows. Where some arrows stand between spaces, the others are inside names."""
    masked = _masked(line)
    parts, start = [], 0
    for arrow in list(_SPACED_ARROW.finditer(masked)) or _ARROW.finditer(masked):
        parts += [line[start : arrow.start()].strip(), arrow[1]]
        start = arrow.end()
    return [*parts, line[start:].strip()]


def _add_chain(records: Records, sides: Sides, line: int, parts: list[str]) -> list[str]:
    """Add a line's edges, and return the nodes before an arrow that points at nothing."""
    last, weight = sides.last(parts[-1])
    before = sides.names(parts[0])
    if len(parts) == 3 and any(before) and not any(last):
        return before
    for index in range(1, len(parts), 2):
        arrow, after = parts[index], last if index + 2 == len(parts) else sides.names(parts[index + 1])
        if len(before) > 1 and len(after) > 1:
            raise records.text.error(line, "an arrow has several names on both sides. Quote a name that has a comma.")
        is_back, is_forward = arrow[0] in "<←⟵↔", arrow[-1] in ">→⟶⇒↔"
        sources, targets = (before, after) if is_forward else (after, before)
        for source in sources:
            for target in targets:
                edge = records.add_edge(line, source, target)
                if weight:
                    records.fields["weight"][edge] = weight
                if is_back and is_forward:
                    records.mutual.append(edge)
        before = after
    return []
