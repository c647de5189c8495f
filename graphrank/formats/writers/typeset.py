"""Tables for a document, in Markdown or LaTeX. The first column is text, and the others are numbers."""

import re
from collections.abc import Sequence

from graphrank.core.naming import one_line

_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>|&~$^@]")
_LATEX_SIGNS = {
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


def markdown_text(text: str) -> str:
    return _MARKDOWN_SIGNS.sub(r"\\\g<0>", one_line(text))


def latex_text(text: str) -> str:
    """Return text that prints as it is written. Two hyphens are kept from becoming a dash."""
    text = re.sub("-(?=-)", "-{}", one_line(text).translate(str.maketrans(_LATEX_SIGNS)))
    return _BEYOND_DEFAULT_FONT.sub(lambda match: f"{_CHARACTER}{{{match[0]}}}{{{ord(match[0]):04X}}}", text)


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Return a pipe table of cells that are Markdown already."""
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(line)} |\n" for line in (header, rule, *rows))


def latex_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Return a tabular, which needs no package, of cells that are LaTeX already."""
    head, *body = (" & ".join(line) + r" \\" for line in (header, *rows))
    lines = [rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}", head, r"\hline", *body, r"\end{tabular}"]
    table = "\n".join(lines) + "\n"
    return f"{_DEFINITION}\n{table}" if _CHARACTER in table else table
