"""The list of commands."""

from collections.abc import Callable, Sequence
from typing import Annotated

import typer

import graphrank
from graphrank.cli import compare, datasets, db, laboratory, predict, query, rankings, serve, timeline
from graphrank.cli.command import Debug, command
from graphrank.cli.options import option
from graphrank.core.columns import NODE_COLUMNS
from graphrank.methods.table import METHODS

app = typer.Typer(
    no_args_is_help=True, pretty_exceptions_enable=False, context_settings={"help_option_names": ["-h", "--help"]}
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"graphrank {graphrank.__version__}")
        raise typer.Exit


@app.callback()
def _graphrank(
    version: Annotated[bool, option("--version", "Print the version.", callback=_print_version, is_eager=True)] = False,
    debug: Debug = False,
) -> None:
    """Find the hierarchy in a directed network: who stands above whom, in how many tiers, and how sure that is.

    Start with: graphrank rank FILE
    """


_PANELS: dict[str, Sequence[Callable[..., None]]] = {
    "Rank and explore": (
        rankings.rank,
        serve.serve,
        rankings.show,
        rankings.drill,
        query.query,
        predict.predict,
        compare.compare,
        timeline.timeline,
        rankings.verify,
        rankings.refresh,
        predict.evaluate,
        rankings.report,
        rankings.export,
    ),
    "Datasets": (
        datasets.load,
        datasets.sample,
        datasets.attach,
        datasets.datasets,
        datasets.rename,
        datasets.drop,
    ),
    "Laboratory": (laboratory.theory, laboratory.sweep, laboratory.paper),
}
_METHODS = "Nodes are ranked " + "; ".join(f"by {each.title} {each.when}" for each in METHODS if each.ranks) + "."
_COLUMNS = "\n\n".join(["Each node gets:", *(f"{each.name}: {each.help}" for each in NODE_COLUMNS)])
_EPILOGS: dict[object, str] = {rankings.rank: f"{_METHODS} {_COLUMNS}", rankings.export: _COLUMNS}
for _panel, _functions in _PANELS.items():
    for _function in _functions:
        app.command(rich_help_panel=_panel, epilog=_EPILOGS.get(_function))(command(_function))

_db = typer.Typer(no_args_is_help=True, help="Start, stop, inspect or back up the local Neo4j server.")
for _function in (db.start, db.stop, db.status, db.backup, db.restore):
    _db.command()(command(_function))
app.add_typer(_db, name="db", rich_help_panel="Datasets")
