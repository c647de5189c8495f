"""Lines such as "a -> b", as people type them and as programs print them. A line without an arrow is a node."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.delimited.body import read_body
from graphrank.formats.delimited.cells import SPACE, find_delimiter, split_leniently
from graphrank.formats.delimited.dialect import Dialect
from graphrank.formats.escapes import shown
from graphrank.formats.guess_errors import ASK_FOR_DOT
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.records import Records, sample_lines
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import is_number
from graphrank.formats.tables.tabular import TextColumn

_ARROW_FORMS = r"<-{1,9}+>?|<=>|-{1,9}+>>?|={1,9}+>|[→⟶⇒←⟵↔]"
_ARROW = re.compile(f"({_ARROW_FORMS})")
_SPACED_ARROW = re.compile(rf"\s({_ARROW_FORMS})\s")
_PLAIN_NAME = r"[\w.@][\w./@+:-]*+"
_QUOTED = re.compile(r"""(?<![^\s,;>→=\[{-])(?:"(?:[^"\\]|\\.){0,1000}+"|'[^']{0,1000}+'(?![^\s,;:<=→←\]}-]))""")
_PUNCTUATION = re.compile(r"""[,"'\[{]""")
_ITEM = re.compile(rf"(?:{_QUOTED.pattern}|[^,])++")
_NUMBER = r"[-+]?[0-9.][0-9.,]{0,30}+(?:[eE][-+]?[0-9]++)?"
_ATTRIBUTES = re.compile(r"\[\s*+\w++\s*+=[^\[\]]*+\]$")
_WEIGHT_ATTRIBUTE = re.compile(rf'\b(?:weight|value)\s*+=\s*+"?({_NUMBER})', re.IGNORECASE)
_MARKED_WEIGHT = re.compile(rf"\s[(\[]({_NUMBER})[)\]]$|(?::\s|\s[:=]|[\t;])\s?({_NUMBER})$|\s:\s")
_BARE_WEIGHT = re.compile(rf"[\s,]({_NUMBER})$")
_PROSE = re.compile(r"^(\d++[.)]|\[\w++\])\s|:\s")
_PLAIN_EDGE = re.compile(rf"({_PLAIN_NAME})\s++->\s++({_PLAIN_NAME})")
_PLAIN_LINES = re.compile(rf"(?:{_PLAIN_NAME} -> {_PLAIN_NAME}(?:\n++|\Z))++".encode())
_KIND = "lines with arrows"
_TRAILING_COMMENT = re.compile(r"\s(#|//)(\s.*)?$")
_MARKED_EDGE = re.compile(rf"(//|[#%])\w\S*+\s++({_ARROW_FORMS})\s++\1\w")
_BULLET = re.compile(r"[-*•]\s")
_COMMENT_MARKS = ("#", "%", "//")
_DOT_GRAPH = re.compile(r"(strict\s++)?digraph\b[^{]*+\{", re.IGNORECASE)  # perhaps under what a tool printed first
_MERMAID = re.compile(r"(graph|flowchart)\s+(TD|TB|BT|LR|RL);?")

_Chain = tuple[int, list[str]]
"""A line number, and the line's parts: operands, with an arrow between each two."""


def has_arrows(start: str, options: ReadOptions) -> bool:
    """Whether arrows separate the names, rather than just occur inside the cells of a table."""
    lines = [line.strip() for line in sample_lines(start, replace(options, comment=""))]
    lines = [_without_comment(line, options) for line in lines if not (line[:3] == "```" or _is_comment(line, options))]
    if options.delimiter or not lines or lines[0].startswith("<") or any(map(_DOT_GRAPH.match, lines)):
        return False
    chains = list(map(_split, lines))
    linked = [parts for parts in chains if len(parts) > 1 and any(parts[::2])]
    unlike_names = [parts for parts in chains if len(parts) == 1 and re.search(r"[\s,;|]", parts[0])]
    return bool(linked) and len(unlike_names) <= len(linked) and not _is_table(lines, linked)


def _is_table(lines: list[str], linked: list[list[str]]) -> bool:
    """Whether the lines are a delimited table. If both readings fit, prefer the one in which names recur."""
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
    if (parsed_fast := _plain_edges(text, options)) is not None:
        return parsed_fast
    chains = list(_chains(text, options))
    first = next((index for index, (_, parts) in enumerate(chains) if len(parts) > 1), None)
    if first is None:
        raise text.error(options.skip + 1, f"no line has an arrow, as in a -> b. Check {option('format')}.")
    has_header = _is_header(chains[first][1]) if options.header is None else options.header
    top, chains = chains[first][0], chains[:first] + chains[first + has_header :]
    linked = [chain for chain in chains if len(chain[1]) > 1]
    weights = _pop_weights([parts for _, parts in linked])
    records, isolated = Records(text), []
    has_spaces = _check_names(text, linked)
    for (line, parts), weight in zip(linked, weights, strict=True):
        if len(parts) == 3 and parts[0] and not any(_names(parts[2])):
            isolated += _names(parts[0])
        else:
            _add_chain(records, line, parts, weight)
    for line, (name, *arrows) in chains:
        is_name = _QUOTED.fullmatch(name) or not re.search(r"[\s,]|[:{}]$", name)
        if not arrows and line < top and not is_name:
            progress.warn(f"{text.where(line)}: {shown(name)} was taken for a title. If it is a node, quote it.")
        elif not arrows:
            if not is_name and (not has_spaces or re.search(r"\s[-–—<>=]+\s|\t|[:{}]$", name)):
                raise text.error(line, f"{shown(name)} has no arrow. Add one, or put a node's name in quotes.")
            isolated.append(_unquoted(name))
    parsed, nodes = records.parsed(_KIND, ""), TextColumn(list(dict.fromkeys(filter(None, isolated))))
    skipped = text.data.count(b"\n", 0, -1) + 1 - len({line for line, _ in chains if line >= top})
    return replace(parsed, nodes=nodes, table=replace(parsed.table, skipped=skipped), undeclared_ids=True)


def _plain_edges(text: Text, options: ReadOptions) -> ParsedFile | None:
    """A fast path: if every line is just "a -> b", parse the file as a table of two columns."""
    line, parts = next(_chains(text, options), (1, []))
    if options.header or options.comment or _is_header(parts):
        return None
    if not parts or not _PLAIN_LINES.fullmatch(text.data, text.offset(line)):
        return None
    table = read_body(Dialect(replace(text, data=text.data.replace(b" -> ", b"\t")), "\t", ""), line, 2)
    return ParsedFile(kind=_KIND, table=replace(table, header=["source", "target"]), undeclared_ids=True)


def _is_header(parts: list[str]) -> bool:
    """Accept only the most obvious headers, since "sender -> receiver" may well be an edge."""
    return [part.casefold() for part in parts[::2]] in (["source", "target"], ["from", "to"])


def _chains(text: Text, options: ReadOptions) -> Iterator[_Chain]:
    for line, raw in text.lines(options.skip + 1):
        if not (content := raw.strip()) or _is_comment(content, options):
            continue
        if _MERMAID.fullmatch(content) and re.search(rb"[\[({|&]", text.data):
            raise text.error(line, "this is a Mermaid chart with shapes or labels. Leave only lines like a --> b.")
        if plain := _PLAIN_EDGE.fullmatch(content):
            yield line, [plain[1], "->", plain[2]]
            continue
        content = _without_comment(content, options)
        for statement in _statements(content[2:] if _BULLET.match(content) else content):
            yield line, _split(statement)


def _is_comment(line: str, options: ReadOptions) -> bool:
    """Whether a line is a comment. Edges between build targets (//app:main) or between hashtags are not."""
    if options.comment is not None:
        return line.startswith(tuple(options.comment))
    return line.startswith(_COMMENT_MARKS) and not _MARKED_EDGE.match(line)


def _without_comment(line: str, options: ReadOptions) -> str:
    comment = options.comment is None and _TRAILING_COMMENT.search(_masked(line))
    return line[: comment.start()] if comment else line


def _masked(line: str) -> str:
    """Return a line with what is in quotes, and any attributes at its end, blanked out."""
    if '"' in line or "'" in line:
        line = _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), line)
    return _ATTRIBUTES.sub(lambda attributes: "_" * len(attributes[0]), line) if line.endswith("]") else line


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
    """Split a line into operands and arrows. If some arrows have spaces around them, the others are part of names."""
    masked = _masked(line)
    parts, start = [], 0
    for arrow in list(_SPACED_ARROW.finditer(masked)) or _ARROW.finditer(masked):
        parts += [line[start : arrow.start()].strip(), arrow[1]]
        start = arrow.end()
    return [*parts, line[start:].strip()]


def _pop_weights(chains: list[list[str]]) -> list[str]:
    """Remove and return each chain's trailing weight. If sources end in numbers too, as "Room 2", it is no weight."""
    sources = {side for parts in chains for side in parts[:-1:2] if not _QUOTED.fullmatch(side)}
    patterns = [each for each in (_MARKED_WEIGHT, _BARE_WEIGHT) if not any(map(each.search, sources))]
    if _BARE_WEIGHT in patterns and not _end_in_weights([parts[-1] for parts in chains], sources):
        patterns.pop()
    weights = []
    for parts in chains:
        side, quoted = parts[-1], _QUOTED.match(parts[-1])
        tails = (each.search(side, quoted.end() if quoted else 1) for each in (_ATTRIBUTES, *patterns))
        if tail := next(filter(None, tails), None):
            parts[-1] = side[: tail.start()].rstrip(" \t,:")
            tail = _WEIGHT_ATTRIBUTE.search(tail[0]) if tail.re is _ATTRIBUTES else tail
        weights.append("".join(tail.groups("")).rstrip(",") if tail else "")
    return weights


def _end_in_weights(sides: list[str], sources: set[str]) -> bool:
    """Whether a number after a space or a comma is a weight. After another number, it may be a list's last node."""
    tails = [(side[: tail.start()], tail[1]) for side in sides if (tail := _BARE_WEIGHT.search(side))]
    if not any(is_number(re.split("[ ,]", body.rstrip(","))[-1]) for body, _ in tails):
        return len(tails) == len(sides) or not (sources | set(sides)).isdisjoint(body.strip(", ") for body, _ in tails)
    are_spaced = len(tails) == len(sides) and not any("," in side for side in sides)
    is_list = any(len(body.replace(",", " ").split()) > 1 for body, _ in tails)
    return not is_list and (are_spaced or not all(weight.isdecimal() for _, weight in tails))


def _check_names(text: Text, chains: list[_Chain]) -> bool:
    """Refuse names with other words around them, as in a report. Return whether some name has a space."""
    known = {name for _, parts in chains for side in parts[::2] for name in _names(side)}
    starts, ends = (
        [(line, name) for line, parts in chains for name in _names(parts[place], bare=True) if SPACE in name]
        for place in (0, -1)
    )
    prefixed, suffixed = ([each for each in side if _PROSE.search(each[1])] for side in (starts, ends))
    suspects = [each for each in prefixed if each[1].split()[-1] in known]  # "Cycle: a"
    suspects += [each for each in ends if " (" in each[1] and each[1].partition(" (")[0] in known]  # "b (optional)"
    suspects += [(line, parts[0]) for line, parts in chains if parts[3:] and parts[0].endswith(SPACE + parts[-1])]
    if not starts and 2 * len(lists := [each for each in ends if each[1].split()[0] in known]) > len(ends):
        suspects += lists
    if not (prefixed and suffixed) and 2 * len(prefixed + suffixed) >= len(chains):
        suspects += prefixed + suffixed
    if suspects:
        line, name = min(suspects)
        advice = "Leave only names, with commas between them, or put it in quotes"
        raise text.error(line, f"{shown(name)} seems to be more than a name. {advice}. {ASK_FOR_DOT}")
    return bool(starts or ends)


def _names(side: str, *, bare: bool = False) -> list[str]:
    """Return the names in a list, which may be in brackets. With `bare`, leave out those in quotes."""
    if not _PUNCTUATION.search(side):
        return [side]
    inside = side[1:-1] if side[:1] + side[-1:] in ("[]", "{}") else side
    items = [item for each in _ITEM.findall(inside) if (item := each.strip())] if "," in side else [inside.strip()]
    return [_unquoted(item) for item in items if not (bare and _QUOTED.fullmatch(item))]


def _unquoted(name: str) -> str:
    return name[1:-1].replace('\\"', '"').strip() if _QUOTED.fullmatch(name) else name


def _add_chain(records: Records, line: int, parts: list[str], weight: str) -> None:
    for arrow, (before, after) in zip(parts[1::2], pairwise(map(_names, parts[::2])), strict=True):
        if len(before) > 1 and len(after) > 1:
            raise records.text.error(line, "an arrow has several names on both sides. Quote a name that has a comma.")
        is_back, is_forward = arrow[0] in "<←⟵↔", arrow[-1] in ">→⟶⇒↔"
        for source, target in product(before, after) if is_forward else product(after, before):
            edge = records.add_edge(line, source, target)
            if weight:
                records.fields["weight"][edge] = weight
            if is_back and is_forward:
                records.mutual.append(edge)
