"""A summary table with a row for each network, like the paper's, written as CSV, Markdown or LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from operator import attrgetter
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple, TypeVar

from graphrank.core.naming import one_line
from graphrank.formats.read_options import Source
from graphrank.formats.writers.tables import write_csv
from graphrank.formats.writers.targets import TargetFile, atomic_write

if TYPE_CHECKING:
    from graphrank.core.ranking import Summary

T = TypeVar("T")

_NAME = "network"
_FAILED = "failed"
_MARKDOWN_SPECIALS = re.compile(r"[\\`*_\[\]<>|&~$^@]")
_LATEX_ESCAPES = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    # At the start of a row, these would be read as part of the \\ that ends the row before.
    "[": "{[}",
    "*": "{*}",
}
# pdfLaTeX stops at any other character, unless a package or another font encoding provides it.
_BEYOND_DEFAULT_FONT = re.compile("[«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ\u0180-\U0010ffff]")
_CHARACTER = r"\graphrankchar"
_DEFINITION = (
    rf"\providecommand{_CHARACTER}[2]{{"
    r'\ifdefined\Umathchar\iffontchar\font"#2 #1\else{[U+#2]}\fi'
    r"\else\ifcsname u8:\detokenize{#1}\endcsname"
    r'{\ifnum"#2<"370 \fontencoding{T1}\fi\ifnum"#2>"1DFF \fontencoding{T1}\fi\selectfont#1}\else{[U+#2]}\fi\fi}%'
)
"""Prints a character if the document can, and else its code point.

In pdfLaTeX, Latin letters and punctuation come from the built-in T1 encoding, and the scripts between them in Unicode,
such as Greek and Cyrillic, from the document's own.
"""


class Heading(NamedTuple):
    """A column: its key, its plain and LaTeX titles, its format spec, its value, and which rankings need it."""

    key: str
    title: str
    symbol: str
    pattern: str
    figure: Callable[[Summary], float | str | None]
    wanted: Callable[[Summary], bool] | None = None


def _density(summary: Summary) -> float | None:
    """Return the share of the possible edges that are there."""
    possible = summary.node_count * (summary.node_count - (not summary.settings.count_loops))
    return summary.edges / possible if possible else None


def _is_drilled(summary: Summary) -> bool:
    return summary.settings.depth != 1


_HEADINGS = (
    Heading("nodes", "nodes", "nodes", ",d", attrgetter("node_count")),
    Heading("edges", "edges", "edges", ",d", attrgetter("edges")),
    Heading("density", "density", "density", ".1e", _density),
    Heading("largest_component_share", "SCC", "SCC", ".1%", attrgetter("largest_component_share")),
    Heading("hierarchy", "hierarchy", "$h$", ".4f", attrgetter("hierarchy")),
    Heading("classes", "classes", "$R$", ",d", attrgetter("classes")),
    Heading("leaf_classes", "leaves", "$R'$", ",d", attrgetter("leaf_classes"), _is_drilled),
    Heading("z", "z", "$z$", ".1f", attrgetter("z"), attrgetter("settings.tests_significance")),
    Heading("weights", "weights", "weights", "s", attrgetter("weights")),
    Heading("direction", "direction", "direction", "s", attrgetter("direction")),
)


class SummaryTable:
    """The names of some networks, and for each its Summary, or the message of its error."""

    def __init__(self, names: Sequence[str], results: Sequence[Summary | str]) -> None:
        self._rows = list(zip(names, results, strict=True))
        summaries = [each for each in results if not isinstance(each, str)]
        self._any_failed = len(summaries) < len(results)
        self.headings = [each for each in _HEADINGS if each.wanted is None or any(map(each.wanted, summaries))]

    def values(self) -> tuple[list[str], list[list[Any]]]:
        """Return a header and rows of unrounded values. If any network failed, there is an `error` column."""
        header = [_NAME, *(each.key for each in self.headings), *(["error"] if self._any_failed else [])]
        rows: list[list[Any]] = []
        for name, result in self._rows:
            if isinstance(result, str):
                rows.append([name, *[None] * len(self.headings), result])
            else:
                row = [name, *(each.figure(result) for each in self.headings)]
                rows.append([*row, None] if self._any_failed else row)
        return header, rows

    def texts(self) -> tuple[list[str], list[list[str]]]:
        """Return a header and rows formatted for display."""
        rows = []
        for name, result in self._rows:
            if isinstance(result, str):
                rows.append([name, _FAILED, *[""] * (len(self.headings) - 1)])
            else:
                figures = ((each.figure(result), each.pattern) for each in self.headings)
                rows.append([name, *("" if value is None else format(value, pattern) for value, pattern in figures)])
        return [_NAME, *(each.title for each in self.headings)], rows

    def styled(self, rows: list[list[str]], text: Callable[[str], T], figure: Callable[[str], T]) -> list[list[T]]:
        """Return the rows of `texts` with one function applied to users' text, and another to the figures."""
        styles = [text, *(text if each.pattern == "s" else figure for each in self.headings)]
        return [[style(cell) for style, cell in zip(styles, row, strict=True)] for row in rows]

    def save(self, path: Source, *, raw: bool = False) -> None:
        write, _ = _FORMATS[summary_target(path).extension()]
        with atomic_write(path) as file, file.open("w", encoding="utf-8", errors="backslashreplace", newline="") as out:
            write(self, out, raw)


def summary_target(path: Source | None) -> TargetFile:
    return TargetFile(path, "a summary", _FORMATS, _is_summary)


def _is_summary(file: Path) -> bool:
    _, pattern = _FORMATS[file.suffix.lower()]
    return re.fullmatch(pattern, file.read_text("utf-8-sig")) is not None


def _write_csv(table: SummaryTable, stream: IO[str], raw: bool) -> None:
    write_csv(*table.values(), stream, raw=raw)


def _write_markdown(table: SummaryTable, stream: IO[str], raw: bool) -> None:
    header, rows = table.texts()
    lines = (header, ["---", *["---:"] * (len(header) - 1)], *table.styled(rows, _markdown_text, str))
    stream.writelines(f"| {' | '.join(line)} |\n" for line in lines)


def _write_latex(table: SummaryTable, stream: IO[str], raw: bool) -> None:
    """Write a tabular that needs no package."""
    rows = [
        [_NAME, *(each.symbol for each in table.headings)],
        *table.styled(table.texts()[1], _latex_text, _latex_figure),
    ]
    head, *body = (" & ".join(row) + r" \\" for row in rows)
    text = "\n".join([rf"\begin{{tabular}}{{l{'r' * len(table.headings)}}}", head, r"\hline", *body, r"\end{tabular}"])
    stream.write(f"{_DEFINITION}\n{text}\n" if _CHARACTER in text else f"{text}\n")


def _latex_figure(text: str) -> str:
    if scientific := re.fullmatch(r"([\d.]+)e([-+]\d+)", text):
        digits, power = scientific[1], int(scientific[2])
        return rf"${digits} \times 10^{{{power}}}$" if power else digits
    return _latex_text(text).replace("-", "$-$")


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIALS.sub(r"\\\g<0>", one_line(text))


def _latex_text(text: str) -> str:
    """Return text that prints as it is written. Two hyphens are kept from becoming a dash."""
    text = re.sub("-(?=-)", "-{}", one_line(text).translate(str.maketrans(_LATEX_ESCAPES)))
    return _BEYOND_DEFAULT_FONT.sub(lambda match: f"{_CHARACTER}{{{match[0]}}}{{{ord(match[0]):04X}}}", text)


_Writer = Callable[[SummaryTable, IO[str], bool], None]
_FORMATS: dict[str, tuple[_Writer, str]] = {
    ".csv": (_write_csv, r"(?s)network,nodes,edges,density,.*"),
    ".md": (_write_markdown, r"\| network \| nodes \| edges \| density \|.*\n(\|.*\n)*"),
    ".tex": (
        _write_latex,
        r"(\\providecommand\\graphrank.*\n)?\\begin\{tabular\}.*\nnetwork & nodes & edges & density .*\n"
        r"\\hline\n(.* \\\\\n)*\\end\{tabular\}\n",
    ),
}
"""For each extension, its writer and a pattern that matches the files which it writes."""
