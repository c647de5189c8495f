"""The MkDocs hook that writes the reference from the code.

A page asks for a part with a line such as `<!-- generated: commands -->`, which a repository browser does not show.
"""

import html
import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import typer

import graphrank
from graphrank import api
from graphrank.cli import app
from graphrank.core.columns import NODE_COLUMNS
from graphrank.core.figures import FIGURE_TYPES, FIGURES
from graphrank.core.options import declarations
from graphrank.db.commands.options import LoadOptions, StoredRankOptions, TimelineOptions
from graphrank.db.store.queries.library import NamedQuery, named_queries
from graphrank.formats import ReadOptions
from graphrank.methods.table import METHODS
from graphrank.web.rules import Rules
from graphrank.web.service import application

_MARKER = re.compile(r"^<!-- generated: (.+) -->$", re.MULTILINE)
_TYPE_NAMES = {int: "integer", float: "float", str: "string"}


def on_page_markdown(markdown: str, **_: object) -> str:
    """Return a page with each marker replaced by its part. MkDocs calls this."""
    return _MARKER.sub(lambda marker: "\n\n".join(_PARTS[marker[1]]()), markdown)


def _commands() -> Iterator[str]:
    return _command(typer.main.get_command(app), "graphrank")


def _command(command: Any, name: str) -> Iterator[str]:
    """Yield the section of a command, then those of the commands under it."""
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    description, _, example = command.help.partition("Example: ")
    yield f"## {name}"
    yield _text(description)
    if example:
        yield f"```sh\n{example}\n```"
    if arguments:
        rows = [
            (_code(each.metavar) + ("" if each.required else " (optional)"), _text(each.help)) for each in arguments
        ]
        yield _table(("argument", "meaning"), rows)
    yield from _options(each for each in command.params if each.param_type_name == "option")
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _command(subcommand, f"{name} {word}")


def _options(options: Iterable[Any]) -> Iterator[str]:
    """Yield a table for each panel of the help."""
    panels: dict[str, list[tuple[str, str]]] = {}
    for option in options:
        spelling = f"{' / '.join([*option.opts, *option.secondary_opts])} {option.metavar or ''}".strip()
        panels.setdefault(option.rich_help_panel or "Options", []).append((_code(spelling), _text(option.help)))
    for title, rows in panels.items():
        yield f"**{title}**"
        yield _table(("option", "meaning"), rows)


def _routes() -> Iterator[str]:
    """Yield a section for each route of /openapi.json."""
    for path, methods in application(None, Rules()).openapi()["paths"].items():  # describing needs no database
        for method, route in methods.items():
            yield f"### {method.upper()} {path}"
            yield route.get("description", "")
            if names := [_code(each["name"]) for each in route.get("parameters", []) if each["in"] == "query"]:
                yield f"Parameters: {', '.join(names)}."


def _library() -> Iterator[str]:
    """Yield a request to mkdocstrings for each public name: functions, then classes, then errors."""
    sections: dict[str, list[str]] = {"Functions": [], "Classes": [], "Errors": []}
    for name in graphrank.__all__:
        value = getattr(graphrank, name)
        kind = "Functions" if not isinstance(value, type) else "Errors" if issubclass(value, Exception) else "Classes"
        sections[kind].append(name)
    for title, names in sections.items():
        yield f"## {title}"
        yield from (f"::: graphrank.{name}\n    options:\n      heading_level: 3" for name in names)
    yield from _library_options()
    yield "## Figures of a Summary"
    rows = [(_code(name), _text(_type_name(FIGURE_TYPES[name])), _text(each.help)) for name, each in FIGURES.items()]
    yield _table(("attribute", "type", "meaning"), rows)


def _library_options() -> Iterator[str]:
    """Yield a table for each group of options, since mkdocstrings sees only `**options` in the source."""
    groups = {
        "Options for ranking": graphrank.Settings,
        "Options for reading": ReadOptions,
        "Further options of Database.load": LoadOptions,
        "Further options of Database.rank": StoredRankOptions,
        "Further options of Database.timeline": TimelineOptions,
    }
    common = declarations(api.RankOptions)
    for title, group in groups.items():
        rows = [
            (_code(each.name), _text(_type_name(each.type)), _default_text(each.default), _text(each.description))
            for each in declarations(group)
            if group in (graphrank.Settings, ReadOptions) or each not in common
        ]
        yield f"## {title}"
        yield _table(("option", "type", "default", "meaning"), rows)


def _type_name(kind: Any) -> str:
    return re.sub(r"\b[a-z.]+\.(?=[A-Z])", "", inspect.formatannotation(kind))


def _default_text(default: object) -> str:
    return "required" if default is inspect.Parameter.empty else _code(repr(default))


def _queries() -> Iterator[str]:
    for query in named_queries().values():
        yield from _query(query)


def _query(query: NamedQuery) -> Iterator[str]:
    """Yield the section of a named query: what its header says, and the statement."""
    lines = query.cypher.splitlines()
    length = next(number for number, line in enumerate(lines) if not line.startswith("//"))
    header = [line.removeprefix("//").strip() for line in lines[:length]]
    parameters = [line.removeprefix("$").split(maxsplit=1) for line in header if line.startswith("$")]
    yield f"## {query.name}"
    yield _text(" ".join(header[: header.index("")]))
    yield _table(("parameter", "meaning"), [(_code(name), _text(meaning)) for name, meaning in parameters])
    if query.no_rows:
        yield f"If there are no rows: {_text(query.no_rows)}"
    yield "\n".join(["```cypher", *lines[length:], "```"])


def _node_columns() -> Iterator[str]:
    rows = [
        (_code(column.name), _TYPE_NAMES[column.kind], "yes" if column.indexed else "no", _text(column.help))
        for column in NODE_COLUMNS
    ]
    yield _table(("column", "type", "indexed in Neo4j", "meaning"), rows)


def _methods() -> Iterator[str]:
    rows = [(method.title, method.when, _code(method.stage)) for method in METHODS]
    yield _table(("ranked by", "when", "its key in `seconds`"), rows)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def _code(text: str) -> str:
    return f"`{text}`"


def _text(help: str) -> str:
    """Return help on one line, with nothing but its code spans read as Markdown."""
    pieces = " ".join(help.split()).split("`")
    pieces[::2] = [re.sub(r"([*_|\[\]])", r"\\\1", html.escape(piece, quote=False)) for piece in pieces[::2]]
    return "`".join(pieces)


_PARTS: dict[str, Callable[[], Iterator[str]]] = {
    "commands": _commands,
    "library": _library,
    "routes": _routes,
    "queries": _queries,
    "node columns": _node_columns,
    "methods": _methods,
}
