"""The arguments and options that several commands share. A dataclass is a group of options: see `command`."""

import glob
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from importlib.abc import MetaPathFinder
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from graphrank._util.folders import user_path
from graphrank.core.settings import Settings
from graphrank.formats import Source, TargetFile, check_targets, readable_formats
from graphrank.rsbm import model

if TYPE_CHECKING:
    from graphrank.db.database import Database
    from graphrank.db.store.bolt.connection import LazyConnection
    from graphrank.db.store.bolt.connection_options import ConnectionOptions


def option(name: str, help: str, metavar: str | None = None, *, panel: str | None = None, **more: Any) -> Any:
    """Declare an option. The help names any default, as that reads better in a narrow terminal."""
    metavar = metavar or ""  # Typer would show <bool> after a flag, which takes no value
    return typer.Option(name, help=help, metavar=metavar, rich_help_panel=panel, show_default=False, **more)


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help, show_default=False)


def with_wildcards_expanded(sources: list[str]) -> list[str]:
    """Replace *.csv by its files on Windows, whose shells leave that to the program."""
    if os.name != "nt":
        return sources
    expanded = []
    for source in sources:
        files = glob.glob(str(user_path(source)), recursive=True)  # noqa: PTH207 (Path.glob takes no absolute pattern)
        expanded += sorted(files) if files and not user_path(source).exists() else [source]
    return expanded


DatasetName = Annotated[str, argument("DATASET", "A dataset's name, as `graphrank datasets` lists it.")]
RunName = Annotated[str, option("--run", "A named run, in place of the default one.", "NAME")]
JsonFlag = Annotated[bool, option("--json", "Print JSON.")]
NewName = Annotated[str | None, option("--name", "The dataset's name. Default: the file's.", "NAME")]
ReplaceFlag = Annotated[bool, option("--replace", "Replace a dataset of the same name, and its runs.")]
ForceFlag = Annotated[bool, option("--force", "Write over a file that is not an earlier output.")]
RawFlag = Annotated[bool, option("--raw", "Leave text that a spreadsheet would run as it is.")]
EveryClassFlag = Annotated[bool, option("--all", "Give every class a line, however many there are.")]
ReverseFlag = Annotated[bool, option("--reverse", "The source of an edge stands above its target.")]
Seed = Annotated[int, option("--seed", "The random seed. Default: 0.", "N")]

_SERVER = "Your own Neo4j (default: NEO4J_* variables, else the local server)"


@dataclass
class Server:
    uri: Annotated[str | None, option("--uri", "Such as neo4j://host:7687.", "URI", panel=_SERVER)] = None
    username: Annotated[str | None, option("--username", "Default: neo4j.", "NAME", panel=_SERVER)] = None
    password: Annotated[
        str | None, option("--password", "Shows in process lists: prefer --env-file.", "TEXT", panel=_SERVER)
    ] = None
    database: Annotated[
        str | None, option("--database", "Default: the user's home database.", "NAME", panel=_SERVER)
    ] = None
    env_file: Annotated[
        Path | None, option("--env-file", "A file of NEO4J_* lines, like Aura's.", "FILE", panel=_SERVER)
    ] = None

    @property
    def options(self) -> "ConnectionOptions":
        from graphrank.db.store.bolt.connection_options import ConnectionOptions

        return ConnectionOptions(**asdict(self))

    @cached_property
    def connection(self) -> "LazyConnection":
        """The server, which is reached on first use, so that a bad file starts none."""
        from graphrank.db.store.bolt.connection import LazyConnection

        _import_driver_without_pandas()
        return LazyConnection(self.options)

    def open(self) -> "Database":
        from graphrank.db.database import Database

        return Database(self.connection)

    def dataset_from(self, file: Path) -> str | None:
        from graphrank.db.commands.source import dataset_from

        return dataset_from(self.connection, file)

    def check_targets(
        self, *targets: TargetFile, force: bool, reads: Sequence[Source | None] = (), no_db: bool = False
    ) -> None:
        """Check the files that a command writes. Unless `no_db`, none may be the source of a dataset on this server."""
        dataset_from = (lambda file: None) if no_db else self.dataset_from
        check_targets(*targets, force=force, reads=[*reads, self.env_file], dataset_from=dataset_from)


def _reading(name: str, help: str, metavar: str | None = None) -> Any:
    return option(name, help, metavar, panel="Reading a file (a COLUMN is a name, or a number from 1)")


def _layout(name: str, help: str, metavar: str | None = None) -> Any:
    return option(name, help, metavar, panel="The file's layout (default: told from its content)")


@dataclass
class Reading:
    reverse: Annotated[bool, _reading("--reverse", "The source of an edge stands above its target.")] = False
    weight: Annotated[
        str | None,
        _reading("--weight", "The weights. Default: a column such as weight or count, else 1 a row.", "COLUMN"),
    ] = None
    unweighted: Annotated[bool, _reading("--unweighted", "Count each pair once, whatever its weight.")] = False
    weighted: Annotated[bool, _reading("--weighted", "Weigh by column 3, if none is named as the weight.")] = False
    count_rows: Annotated[bool, _reading("--count-rows", "Weigh a pair by its number of rows alone.")] = False
    source: Annotated[str | None, _reading("--source", "The column where edges start.", "COLUMN")] = None
    target: Annotated[str | None, _reading("--target", "The column where edges end.", "COLUMN")] = None
    winner: Annotated[str | None, _reading("--winner", "The winner of a contest, or who won.", "COLUMN")] = None
    loser: Annotated[str | None, _reading("--loser", "The loser of a contest.", "COLUMN")] = None
    scores: Annotated[str | None, _reading("--scores", "The columns with the two sides' scores.", "A,B")] = None
    directed: Annotated[bool, _reading("--directed", "Take an undirected file's edges as written.")] = False
    nodes: Annotated[Path | None, _reading("--nodes", "A table of node properties.", "FILE")] = None
    node_id: Annotated[str | None, _reading("--node-id", "The ids in that table.", "COLUMN")] = None
    display: Annotated[str | None, _reading("--display", "The nodes' names, or id for none.", "COLUMN")] = None
    format: Annotated[str | None, _layout("--format", f"One of {', '.join(readable_formats())}.", "NAME")] = None
    header: Annotated[bool | None, _layout("--header/--no-header", "Whether row 1 names the columns.")] = None
    skip: Annotated[int, _layout("--skip", "Lines to pass over at the top.", "N")] = 0
    delimiter: Annotated[str | None, _layout("--delimiter", "A character, tab or space.", "CHAR")] = None
    comment: Annotated[str | None, _layout("--comment", "What starts a comment, or none.", "CHARS")] = None
    decimal: Annotated[str | None, _layout("--decimal", "The decimal mark: . or ,", "CHAR")] = None
    encoding: Annotated[str | None, _layout("--encoding", "Such as cp1250.", "NAME")] = None
    sheet: Annotated[str | None, _layout("--sheet", "A workbook's sheet, or its number.", "NAME")] = None
    part: Annotated[str | None, _layout("--part", "One of several files or networks.", "NAME")] = None


def _rows(name: str, help: str) -> Any:
    return option(name, help, panel="Keeping a file's rows")


@dataclass
class KeptRows:
    keep_rows: Annotated[bool, _rows("--keep-rows", "Store each row, with its other columns as properties.")] = False
    day_first: Annotated[bool | None, _rows("--day-first/--month-first", "How to read a date like 03/04/2020.")] = None


def _part(name: str, help: str) -> Any:
    return option(name, help, "CYPHER", panel="A part of a dataset (--weight or --count-rows chooses its weights)")


@dataclass
class Conditions:
    where_node: Annotated[str | None, _part("--where-node", 'The nodes n to rank, as in "n.team = 4".')] = None
    where_edge: Annotated[str | None, _part("--where-edge", 'The edges r that count, as in "r.stars > 0".')] = None


def _ranking(name: str, help: str, metavar: str | None = None) -> Any:
    return option(name, help, metavar, panel="Ranking")


@dataclass
class RankOptions:
    exponent: Annotated[
        float, _ranking("--exponent", "How steeply a backward edge's cost grows; below 1, by search. Default: 1.", "D")
    ] = Settings.exponent
    max_classes: Annotated[int | None, _ranking("--max-classes", "The most classes allowed.", "K")] = None
    align: Annotated[
        str | None,
        _ranking(
            "--align", "bottom, top or middle of each node's range. Default: top in a forest, else bottom.", "END"
        ),
    ] = None
    depth: Annotated[
        str, _ranking("--depth", "Levels of classes; auto splits wherever the test passes. Default: 1.", "N|auto")
    ] = "1"
    significance: Annotated[bool, _ranking("--significance", "Test the ranking against flipped edges.")] = False
    refine: Annotated[bool, _ranking("--refine", "Go on to fit ordered classes by likelihood.")] = False
    score: Annotated[bool, _ranking("--score", "Add a score that orders all nodes and gives odds.")] = False
    curve: Annotated[bool, _ranking("--curve", "Give the least agony for every cap too.")] = False
    count_loops: Annotated[bool, _ranking("--count-loops", "Count self-loops in agony and edges.")] = False
    seed: Annotated[int, _ranking("--seed", "For the test and the searches. Default: 0.", "N")] = Settings.seed
    flips: Annotated[int, _ranking("--flips", f"Flipped graphs in a test. Default: {Settings.flips}.", "N")] = (
        Settings.flips
    )
    threshold: Annotated[
        float, _ranking("--threshold", f"The z that passes. Default: {Settings.threshold:g}.", "Z")
    ] = Settings.threshold
    time_limit: Annotated[float | None, _ranking("--time-limit", "For --refine, and exponents < 1.", "SECONDS")] = None

    def options(self) -> dict[str, Any]:
        return {**vars(self), "depth": int(self.depth) if self.depth.isdecimal() else self.depth.lower()}


def _model(name: str, help: str, metavar: str) -> Any:
    return option(name, help, metavar, panel="The model (p, q and s are the probabilities of an edge)")


@dataclass
class ModelOptions:
    p: Annotated[float | None, _model("-p", f"To the next class up. Default: {model.DEFAULT_P}.", "P")] = None
    q: Annotated[float | None, _model("-q", "To a class further up. Default: p.", "Q")] = None
    s: Annotated[float | None, _model("-s", f"To the same or a lower class. Default: {model.DEFAULT_S}.", "S")] = None
    classes: Annotated[int | None, _model("--classes", f"How many. Default: {model.DEFAULT_CLASSES}.", "R")] = None
    size: Annotated[int | None, _model("--size", f"Nodes in a class. Default: {model.DEFAULT_SIZE}.", "N")] = None
    sizes: Annotated[str | None, _model("--sizes", "Each class's nodes, from the bottom up.", "N,N,...")] = None

    def build(self) -> model.RSBM:
        return model.build_model(**vars(self))


class _HidingPandas(MetaPathFinder):
    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name in ("pandas", "pyarrow"):
            raise ModuleNotFoundError(name)


def _import_driver_without_pandas() -> None:
    """Import the Neo4j driver without pandas and pyarrow, which would double the time of a quick command.

    The driver imports both if they are installed, only to accept their types as parameters. No command passes those.
    A program that uses the library might, so the library imports the driver as it is.
    """
    sys.meta_path.insert(0, finder := _HidingPandas())
    try:
        import neo4j  # noqa: F401
    finally:
        sys.meta_path.remove(finder)
