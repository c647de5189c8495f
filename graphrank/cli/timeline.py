"""The `timeline` command."""

from pathlib import Path
from typing import Annotated, Any

from graphrank.cli.options import (
    ConditionFlags,
    DatasetName,
    ForceFlag,
    JsonFlag,
    RankingFlags,
    RawFlag,
    Server,
    option,
)
from graphrank.cli.output import Number, fixed, print_json, print_table
from graphrank.cli.terminal import hint
from graphrank.formats.writers.write import timeline_target, write_table
from graphrank.progress import note
from graphrank.views.figure_files import figure_target

_LONGEST_NAME = 24
_DECIMAL_PLACES = {"hierarchy": 4, "fine_hierarchy": 4, "kendall_tau": 4, "z": 1, "p_value": 3}


def timeline(
    dataset: DatasetName,
    time: Annotated[str, option("--time", "The edges' property with a number or a date.", "PROPERTY")],
    conditions: ConditionFlags,
    ranking: RankingFlags,
    server: Server,
    windows: Annotated[int | None, option("--windows", "So many equally long periods.", "N")] = None,
    every: Annotated[str | None, option("--every", "Or their length: 30d, 12h, 2w, or a number.", "LENGTH")] = None,
    unweighted: Annotated[bool, option("--unweighted", "Count each pair once, whatever its weight.")] = False,
    weight: Annotated[str | None, option("--weight", "The edges' property with the weights.", "PROPERTY")] = None,
    count_rows: Annotated[bool, option("--count-rows", "Weigh a pair by its rows in the period.")] = False,
    node: Annotated[list[str] | None, option("--node", "Follow this id or name. May be repeated.", "NODE")] = None,
    output: Annotated[Path | None, option("--output", "Save every node's rank by period, as a table.", "FILE")] = None,
    plot: Annotated[Path | None, option("--plot", "Draw the timeline: .png, .svg or .pdf.", "FILE")] = None,
    raw: RawFlag = False,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Rank each period's edges, and see how the hierarchy changes.

    Example: graphrank timeline CollegeMsg --time column_3 --every 30d --plot timeline.png
    """
    from graphrank.core.times import Division
    from graphrank.db.commands.timeline import check_nodes

    Division.of(windows, every)  # so that a bad option starts no server
    server.check_targets(timeline_target(output), figure_target(plot), force=force)
    nodes = list(dict.fromkeys(node or []))
    options = {
        **conditions,
        **ranking,
        "weight": weight,
        "count_rows": count_rows,
        "unweighted": unweighted,
    }
    with server.open() as db:
        if nodes:
            check_nodes(server.connection.open(), dataset, nodes)
        result = db.timeline(dataset, time=time, windows=windows, every=every, **options)
    periods = result.to_list(nodes)
    if output:
        write_table(result.node_columns(), output, raw=raw)
        note(f"Wrote {output}.")
    if plot:
        from graphrank.views.figures.sheet import save_figure
        from graphrank.views.figures.timeline import plot_timeline

        save_figure(plot_timeline(result, nodes=nodes), plot)
        note(f"Wrote {plot}.")
    if as_json:
        print_json(periods)
    else:
        _print_periods(periods)


def _print_periods(periods: list[dict[str, Any]]) -> None:
    from graphrank.core.naming import node_labels

    keys = [key for key in periods[0] if key not in ("start", "end", "ranks")]
    followed = periods[0].get("ranks", [])
    labels = node_labels([each["id"] for each in followed], [each["name"] for each in followed], _LONGEST_NAME)
    borders, are_guessed = _border_texts([*(period["start"] for period in periods), periods[-1]["end"]])
    rows = [
        [
            *borders[index : index + 2],
            *(fixed(period[key], _DECIMAL_PLACES[key]) if key in _DECIMAL_PLACES else period[key] for key in keys),
            *(each["rank"] for each in period.get("ranks", [])),
        ]
        for index, period in enumerate(periods)
    ]
    print_table(["start", "end", *keys, *(f"rank of {label}" for label in labels)], rows)
    if are_guessed:
        hint("\nThe times look like Unix seconds, and are shown in UTC. --json gives the numbers.")
    elif str(periods[0]["start"]).endswith("+00:00"):
        hint("\nThe times are in UTC.")


def _border_texts(borders: list[Any]) -> tuple[list[Number], bool]:
    """Return the borders as text that a table never cuts, and whether numbers were taken for dates."""
    from graphrank.core.times import as_datetimes

    if (moments := as_datetimes(borders)) is None:
        return [Number(f"{border:.15g}" if isinstance(border, float) else border) for border in borders], False
    unit = next(unit for unit in "Dms" if _is_precise_enough(moments, unit))
    texts = [Number(str(moment).replace("T", " ")) for moment in moments.astype(f"datetime64[{unit}]")]
    return texts, not isinstance(borders[0], str)


def _is_precise_enough(moments: Any, unit: str) -> bool:
    """Whether rounding to a unit loses less than a thousandth of a period. Rounding to days must lose nothing."""
    lost = moments - moments.astype(f"datetime64[{unit}]")
    return bool(1000 * lost.max() < moments[1] - moments[0]) and (unit != "D" or not lost.any())
