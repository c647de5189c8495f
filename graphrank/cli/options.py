"""The arguments and options that several commands share. `command` expands each group into its options."""

import glob
import inspect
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
from graphrank.api import Conditions, KeptRows
from graphrank.core.options import Declaration, declarations
from graphrank.core.settings import Settings
from graphrank.formats import ReadOptions, Source, TargetFile, check_targets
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


def expand_wildcards(sources: list[str]) -> list[str]:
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
        """The connection. It opens on first use, so that a bad input file does not start the local server."""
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


class Flags:
    """A flag for each option that a dataclass of the library declares. A command gets their values as a dictionary."""

    def __init__(self, group: type, panel: str) -> None:
        self.__signature__ = inspect.Signature([_flag(each, panel) for each in declarations(group)])

    def __call__(self, **values: Any) -> dict[str, Any]:
        return values


def _flag(declared: Declaration, panel: str) -> inspect.Parameter:
    name, kind, default, about = declared
    names = [name, about.negative_flag or f"no_{name}"] if kind == bool | None else [name]
    flag = "/".join(f"--{each.replace('_', '-')}" for each in names)
    help = f"{about.help} Default: {default:g}." if type(default) in (int, float) else about.help
    if kind not in (bool, int, float, bool | None, int | None, float | None):
        kind = Path | None if declared.is_path else str | None
    annotation = Annotated[kind, option(flag, help, about.metavar, panel=about.panel or panel, parser=about.parse)]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


RankingFlags = Annotated[dict[str, Any], Flags(Settings, "Ranking")]
ReadingFlags = Annotated[dict[str, Any], Flags(ReadOptions, "Reading a file (a COLUMN is a name, or a number from 1)")]
RowFlags = Annotated[dict[str, Any], Flags(KeptRows, "Keeping a file's rows")]
ConditionFlags = Annotated[
    dict[str, Any], Flags(Conditions, "A part of a dataset (--weight or --count-rows chooses its weights)")
]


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
