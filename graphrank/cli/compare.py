"""The `compare` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from graphrank.cli.options import DatasetName, ForceFlag, JsonFlag, RunName, Server, argument, option
from graphrank.cli.output import Number, fixed, print_fields, print_json, print_line, print_table
from graphrank.cli.terminal import hint
from graphrank.core.settings import DEFAULT_RUN
from graphrank.progress import note
from graphrank.views.figure_files import figure_target
from graphrank.views.wording import run_title

if TYPE_CHECKING:
    from graphrank.methods.comparing import Comparison

_LONGEST_NAME = 50


def compare(
    dataset: DatasetName,
    server: Server,
    other: Annotated[str | None, argument("OTHER", "The dataset to compare it with. Default: the same.")] = None,
    run: RunName = DEFAULT_RUN,
    other_run: Annotated[
        str | None, option("--other-run", "The second run. Default: --run for OTHER, else the default run.", "NAME")
    ] = None,
    plot: Annotated[Path | None, option("--plot", "Draw how the classes flow: .png, .svg or .pdf.", "FILE")] = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Compare two rankings on the nodes that they share: how far they agree, and who rose and fell.

    Example: graphrank compare wiki-Vote --other-run squared --plot flows.png
    """
    server.check_targets(figure_target(plot), force=force)
    with server.open() as db:
        comparison = db.compare(dataset, other, run=run, other_run=other_run)
    if plot:
        from graphrank.views.figures.comparison import plot_comparison
        from graphrank.views.figures.sheet import save_figure

        save_figure(plot_comparison(comparison), plot)
        note(f"Wrote {plot}.")
    if as_json:
        print_json(comparison.to_dict())
    else:
        _print_comparison(comparison)


def _print_comparison(comparison: "Comparison") -> None:
    from graphrank._util.plurals import counted

    sides = {
        name: f"{run_title(str(side.dataset), side.run)}: "
        f"{counted(side.node_count, 'node')} in {counted(side.leaf_classes, 'class')}"
        for name, side in (("from", comparison.first), ("to", comparison.second))
    }
    figures = {
        "shared nodes": f"{comparison.shared_nodes:,}",
        "Kendall's tau": fixed(comparison.kendall_tau, 4) or "undefined: one side has them all in one class",
        "adjusted Rand": fixed(comparison.adjusted_rand, 4) or "undefined",
    }
    print_fields({**sides, **figures})
    movers = {
        heading: rows for heading, rows in (("rose most", comparison.rose), ("fell most", comparison.fell)) if rows
    }
    for heading, rows in movers.items():
        print_line("")
        print_table([heading, "from class", "to class", "from position", "to position"], _cells(rows))
    if movers:
        hint("\nA position is the share of the shared nodes that stand lower, with half of those in the same class.")
    else:
        print_line("\nNo node rose or fell.")


def _cells(movers: list[dict[str, Any]]) -> list[list[object]]:
    from graphrank.core.naming import node_labels

    labels = node_labels([each["id"] for each in movers], [each["name"] for each in movers], _LONGEST_NAME)
    return [
        [
            label,
            *(Number(each[key]) for key in ("class", "other_class")),
            *(Number(f"{each[key]:.1%}") for key in ("position", "other_position")),
        ]
        for label, each in zip(labels, movers, strict=True)
    ]
