"""The table of file formats. Reading, export, default names and the help all use it.

A row refers to its reader and its writers by name, so that they are imported only on first use.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from graphrank._util.lazy import imported
from graphrank.errors import InputError


class Export(NamedTuple):
    """One kind of file to write, for rankings, for a graph's edges, or for both.

    `writer(data, stream, raw)` is given named columns, or a Graph where `whole_graph` is set.
    """

    extension: str
    writer: str
    whole_graph: bool = False
    ranks: bool = True
    edges: bool = True


@dataclass(frozen=True)
class Format:
    """One file format.

    Attributes:
        reader: `reader(file, options)` returns a ParsedFile. It is given a Text, or the Content of a binary format.
        extensions: those of the files that are read. A dataset's default name goes without them.
        signature: matches the first bytes of a binary format, whose writers get a binary stream too.
        pattern: matches the start of a text format, in any letter case. The first row that matches wins.
        weak_pattern: if the file has one of the extensions, a match anywhere near its start is enough.
        confirm: `confirm(start, options)` makes the final decision, for patterns that a table could match too.
        is_table: the reader is `reader(file, options, rules)`, and may return a Table of edges, a matrix or nodes.
        is_layout: it defines what a table's rows mean, and so applies to a table in any file format.
        has_columns: it can also be read as delimited text, and is if the options name a column.
        has_parts, has_sheets: whether the option of that name chooses among several in one file.
        long_lines: whether the whole file may be one line.
        is_xml: its parser takes the bytes as they are, and decodes them itself.
    """

    name: str
    reader: str | None = None
    extensions: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    signature: bytes | None = None
    pattern: str | None = None
    weak_pattern: str | None = None
    confirm: str | None = None
    is_table: bool = False
    is_layout: bool = False
    has_columns: bool = False
    has_parts: bool = False
    has_sheets: bool = False
    long_lines: bool = False
    is_xml: bool = False
    exports: tuple[Export, ...] = ()

    def call(self, reference: str, *arguments: object) -> Any:
        """Call the format's reader or writer, and name any package that it needs and this platform lacks."""
        try:
            return imported(reference)(*arguments)
        except ModuleNotFoundError as error:
            package = str(error.name).partition(".")[0]
            raise InputError(
                f"The format {self.name} needs the package {package}. Install it, or use another format, such as CSV."
            ) from error


_XML_PROLOGUE = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\])?\s*>)*+"
_MTX_BANNER = r"(?:\s|%(?!%?\s*MatrixMarket)[^\n]*+)*+%+\s*MatrixMarket"
_DOT_GAP = r"(?:\s|(?://|#)[^\n]*+|/\*.*?\*/)*+"
_DOT_START = rf'{_DOT_GAP}(strict\s+)?(di)?graph\b{_DOT_GAP}([\w.-]++|"(?:[^"\\]|\\.)*+"|<[^<>]*+>)?{_DOT_GAP}\{{'
_MAVEN_LOG = r'(?:[^\n]*+\n)*?\[INFO\] digraph "'
_COMMENTS = r"(?:\s|(?:[#%]|//)[^\n]*+)*+"
_DL_PHRASE = r"(n[rcm]?|format)\s*=|n[rcm]?[\s,]++\d.*\bdata\s*:|(\w++\s++)?labels\s*(:|embedded)"
_TABLE = "formats.delimited.parse:read_table"
_JSON = "formats.readers.json_graphs:read"
_TSV = "formats.writers.tables:write_tabs"

# fmt: off
FORMATS: tuple[Format, ...] = (
    Format("edges", _TABLE, (".txt", ".csv", ".tsv", ".tab", ".dat", ".edges", ".edgelist", ".el", ".ncol"),
           aliases=("edgelist", "csv", "tsv", "txt", "snap"), is_table=True, is_layout=True,
           exports=(Export(".csv", "formats.writers.tables:write_commas"), Export(".tsv", _TSV),
                    *(Export(extension, _TSV, ranks=False) for extension in (".txt", ".edgelist", ".edges")))),
    Format("matrix", _TABLE, aliases=("dominance",), is_table=True, is_layout=True),
    Format("matches", _TABLE, aliases=("contests", "games"), is_table=True, is_layout=True),
    Format("adjacency", _TABLE, (".adjlist", ".adj"), aliases=("adjlist", "adjacencylist"), weak_pattern="",
           is_table=True, is_layout=True, has_columns=True),
    Format("json", _JSON, (".json", ".cyjs", ".jsonl", ".ndjson"),
           aliases=("nodelink", "cytoscape", "cyjs", "jsonl", "jsonlines", "ndjson"), is_table=True, has_parts=True,
           long_lines=True, pattern=r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])', weak_pattern=r'\A\s*[\[{]|\{\s*+"',
           exports=(Export(".json", "formats.writers.tables:write_json", edges=False),
                    Export(".node-link.json", "formats.writers.graphs:write_node_link", whole_graph=True))),
    Format("konect", "formats.readers.konect:read", (".konect",), pattern=rf"(?!{_MTX_BANNER})\s*%\s*(a?sym|bip)\b"),
    Format("mtx", "formats.readers.matrix_market:read", (".mtx", ".mm"), aliases=("matrixmarket", "mm"),
           pattern=_MTX_BANNER, weak_pattern=""),
    Format("pajek", "formats.readers.pajek:read", (".net", ".paj", ".pajek"), aliases=("net", "paj"), has_parts=True,
           pattern=r"(?:\s|[%#][^\n]*+|/\*.*?\*/)*+\*(network|vertices|partition|vector|arcs|edges)(list)?(\s|$)",
           weak_pattern=r"(?m)^[^\S\n]*+\*vertices"),
    Format("gml", "formats.readers.gml:read", (".gml",), has_parts=True, long_lines=True,
           pattern=r'(?:\s|#[^\n]*+|[A-Za-z]\w*+\s++(?:"[^"]*+"|[-+.\d]++)\s++)*+graph\s*\[', weak_pattern=r"\["),
    Format("graphml", "formats.readers.graphml:read", (".graphml", ".xml"), has_parts=True, long_lines=True,
           is_xml=True, pattern=rf"{_XML_PROLOGUE}<(\w+:)?graphml\b",
           exports=(Export(".graphml", "formats.writers.graphs:write_graphml", whole_graph=True),)),
    Format("gexf", "formats.readers.gexf:read", (".gexf",), long_lines=True,
           is_xml=True, pattern=rf"{_XML_PROLOGUE}<(\w+:)?gexf\b",
           exports=(Export(".gexf", "formats.writers.graphs:write_gexf", whole_graph=True),)),
    Format("dot", "formats.readers.dot:read", (".dot", ".gv"), aliases=("graphviz", "gv"), has_parts=True,
           long_lines=True, pattern=f"{_DOT_START}|{_MAVEN_LOG}", weak_pattern=r"\A\s*/\*|graph\b[^{\n]*+\s*+\{",
           exports=tuple(Export(extension, "formats.writers.graphs:write_dot", whole_graph=True)
                         for extension in (".dot", ".gv"))),
    Format("dl", "formats.readers.ucinet:read", (".dl",), aliases=("ucinet",), has_parts=True,
           pattern=rf"{_COMMENTS}dl[\s,:]++({_DL_PHRASE})", weak_pattern=r"\A\s*dl\b.*\bdata\s*:"),
    Format("gdf", "formats.readers.gdf:read", (".gdf",), aliases=("guess",),
           pattern=rf'{_COMMENTS}"?(node|edge)def *>', weak_pattern=r'(?m)^"?(node|edge)def *>'),
    Format("sif", "formats.readers.sif:read", (".sif",), has_columns=True, has_parts=True, weak_pattern="",
           pattern=rf"PARTICIPANT_A\tINTERACTION_TYPE\t|{_COMMENTS}\S++[ \t]++p[pd][ \t]++\S",
           confirm="formats.readers.sif:is_sif"),
    Format("arrows", "formats.readers.arrows:read", aliases=("arrow",), has_columns=True,
           pattern=r".*?([-=]>|<-|[→⟶⇒←⟵↔])", confirm="formats.readers.arrows:has_arrows"),
    Format("excel", "formats.readers.workbooks:read", (".xlsx", ".xlsm", ".xls", ".ods"),
           aliases=("xlsx", "xls", "ods"), signature=rb"PK\x03\x04|\xd0\xcf\x11\xe0", is_table=True, has_sheets=True,
           exports=(Export(".xlsx", "formats.writers.tables:write_excel"),)),
    Format("parquet", "formats.readers.parquet:read", (".parquet", ".pq"), signature=rb"PAR1\x15", is_table=True,
           exports=(Export(".parquet", "formats.writers.tables:write_parquet"),)),
)
# fmt: on

ARCHIVE_EXTENSIONS = frozenset(
    {".gz", ".gzip", ".bz2", ".xz", ".zst", ".zstd", ".zip", ".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst"}
)


def readable_formats() -> dict[str, Format]:
    """Return the formats that have a reader, by name."""
    return {row.name: row for row in FORMATS if row.reader}


def format_named(name: str) -> Format:
    """Return a readable format by its name or an alias, in any letter case and with any punctuation."""
    formats = readable_formats()
    known = {alias: row for row in formats.values() for alias in row.aliases} | formats
    if (row := known.get("".join(filter(str.isalnum, str(name).lower())))) is None:
        raise InputError(f'There is no format "{name}". Choose from: {", ".join(formats)}.')
    return row


def format_of_extension(file_name: str) -> Format | None:
    extension = unpacked_name(file_name).suffix.lower()
    return next((row for row in FORMATS if extension in row.extensions), None)


def exports(*, edges: bool = False) -> dict[str, tuple[Format, Export]]:
    """Return the ways to write a ranking, or else a graph's edges, by extension. Tables come first."""
    pairs = [(row, export) for row in FORMATS for export in row.exports if (export.edges if edges else export.ranks)]
    return {export.extension: (row, export) for row, export in sorted(pairs, key=lambda pair: pair[1].whole_graph)}


def unpacked_name(name: str) -> Path:
    """Return a file's name without its folder and its compression extensions."""
    path = Path(Path(name).name)
    while path.suffix.lower() in ARCHIVE_EXTENSIONS:
        path = Path(path.stem)
    return path
