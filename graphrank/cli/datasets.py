"""The commands that bring datasets in, list them and remove them."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from graphrank import formats
from graphrank._util.plurals import counted
from graphrank.cli.command import exit_status
from graphrank.cli.options import (
    DatasetName,
    ForceFlag,
    JsonFlag,
    ModelOptions,
    NewName,
    ReadingFlags,
    ReplaceFlag,
    ReverseFlag,
    RowFlags,
    Seed,
    Server,
    argument,
    expand_wildcards,
    option,
)
from graphrank.cli.output import Number, fixed, print_json, print_line, print_table
from graphrank.cli.terminal import hint, print_error, suggest
from graphrank.errors import DownloadError, InputError
from graphrank.progress import note

if TYPE_CHECKING:
    from graphrank.core.graph import Graph

_TRUNCATION_HINT = "Some text is cut to fit. --json has all of it."


def load(
    sources: Annotated[list[str], argument("SOURCE...", "Files, snap:NAME, or - for standard input.")],
    reading: ReadingFlags,
    rows: RowFlags,
    server: Server,
    name: NewName = None,
    replace: ReplaceFlag = False,
    append: Annotated[bool, option("--append", "Add the nodes and edges to the dataset --name.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Load networks into Neo4j, each as a dataset of its own.

    Example: graphrank load snap:wiki-Vote votes.csv
    """
    sources = expand_wildcards(sources)
    if name is not None and len(sources) > 1 and not append:
        raise InputError("--name names one dataset. Load these files one at a time, or leave it out.")
    if replace and len(sources) > 1 and not append:
        _refuse_duplicate_names(sources)
    formats.ReadOptions(**reading)  # report a bad option once, rather than once for each file
    loaded, statuses = [], []
    with server.open() as db:
        for source in sources:
            try:
                dataset = db.load(source, name=name, replace=replace, append=append, **rows, **reading)
                loaded.append(dataset.to_dict())
            except (InputError, DownloadError) as error:
                if len(sources) == 1:
                    raise
                print_error(str(error))
                statuses.append(exit_status(error))
            else:
                if not as_json:
                    _print_dataset(loaded[-1])
    if as_json:
        print_json(loaded)
    if statuses:
        print_error(f"{len(statuses)} of {len(sources)} sources were not loaded.")
        raise typer.Exit(min(statuses))
    if not as_json:
        suggest(["rank", loaded[0]["name"]])


def sample(
    model: ModelOptions,
    server: Server,
    name: Annotated[str | None, argument("NAME", "The new dataset's name. Not needed with --no-db.")] = None,
    seed: Seed = 0,
    output: Annotated[Path | None, option("--output", "Also write the edge list.", "FILE")] = None,
    no_db: Annotated[bool, option("--no-db", "Only write --output.")] = False,
    replace: ReplaceFlag = False,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Make a dataset with a planted hierarchy, from a ranked block model.

    Example: graphrank sample tiers --classes 8 --size 50 -s 0.02
    """
    rsbm = model.build()
    server.check_targets(formats.sample_target(output), force=force, no_db=no_db)
    if no_db:
        if output is None:
            raise InputError("With --no-db the sample has nowhere to go. Add --output FILE.")
        graph = rsbm.sample(seed=seed)
        _write_sample(graph, output)
        if as_json:
            print_json({"nodes": graph.node_count, "edges": graph.edge_count, "self_loops": graph.loop_count})
        return
    if name is None:
        raise InputError("Give the new dataset a name, as in: graphrank sample tiers")
    with server.open() as db:
        dataset = db.sample(name, rsbm, seed=seed, replace=replace)
        if output is not None:
            _write_sample(db.extract(name), output)
    _print_new(dataset.to_dict(), as_json=as_json)


def attach(
    name: Annotated[str, argument("NAME", "The new dataset's name.")],
    label: Annotated[str, option("--label", "The label of the nodes.", "LABEL")],
    types: Annotated[list[str], option("--type", "A relationship type. Repeat it for more.", "TYPE")],
    server: Server,
    weight: Annotated[
        str | None, option("--weight", "Their weight. Default: one named like it, else 1.", "PROPERTY")
    ] = None,
    unweighted: Annotated[bool, option("--unweighted", "Count each pair of nodes once.")] = False,
    id: Annotated[str | None, option("--id", "The nodes' id. Default: the element id.", "PROPERTY")] = None,
    display: Annotated[str | None, option("--display", "The nodes' names, or id for none.", "PROPERTY")] = None,
    reverse: ReverseFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Make a graph that is already in Neo4j a dataset, without copying it.

    Example: graphrank attach people --label Person --type FOLLOWS --id name
    """
    with server.open() as db:
        dataset = db.attach(
            name, label=label, type=types, weight=weight, unweighted=unweighted, id=id, display=display, reverse=reverse
        )
    _print_new(dataset.to_dict(), as_json=as_json)


def datasets(
    server: Server,
    snap: Annotated[bool, option("--snap", "List the SNAP networks that snap:NAME fetches.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Compare the datasets in the database, or list the SNAP catalogue.

    Example: graphrank datasets --snap
    """
    if snap:
        rows = [network.to_dict() for network in formats.snap_catalogue()]
    else:
        from graphrank.db.commands.listing import (
            list_datasets,  # `Database.datasets` would import pandas, which is slow
        )

        with server.open():
            rows = [each.to_dict() for each in list_datasets(server.connection.open())]
    if as_json:
        print_json(rows)
    elif snap:
        columns = ["name", "nodes", "edges", "edge", "citation"]
        print_table(columns, [[row[name] for name in columns] for row in rows], cut_hint=_TRUNCATION_HINT)
        suggest(["rank", "snap:wiki-Vote"])
    elif rows:
        cells = [_dataset_cells(row) for row in rows]
        print_table(list(cells[0]), [list(line.values()) for line in cells], cut_hint=_TRUNCATION_HINT)
    else:
        hint("There are no datasets yet.")
        suggest(["load", "FILE"], ["datasets", "--snap"], ["sample", "tiers", "--classes", "8"])


def rename(
    dataset: DatasetName,
    new_name: Annotated[str, argument("NEW", "The name that it gets.")],
    server: Server,
    as_json: JsonFlag = False,
) -> None:
    """Give a dataset another name. Its runs and your additions stay.

    Example: graphrank rename wiki-Vote votes
    """
    with server.open() as db:
        renamed = db.rename(dataset, new_name).to_dict()
    if as_json:
        print_json(renamed)
    else:
        _print_dataset(renamed)


def drop(
    dataset: DatasetName,
    server: Server,
    run: Annotated[str | None, option("--run", "Remove this run alone.", "NAME")] = None,
    yes: Annotated[bool, option("--yes", "Do not ask first.")] = False,
) -> None:
    """Remove a dataset or one of its runs. An attached graph itself stays.

    Example: graphrank drop wiki-Vote --run d2
    """
    with server.open() as db:
        if run is None and not yes:  # a run can be made again, so it needs no confirmation
            _confirm_drop(dataset, server)
        db.drop(dataset, run=run)
    note(f'Dropped "{dataset}".' if run is None else f'Dropped the run "{run}" of "{dataset}".')


def _refuse_duplicate_names(sources: list[str]) -> None:
    """Raise an error if two sources have the same name, since the second would replace the first."""
    source_of: dict[str, str] = {}
    for source in sources:
        if (first := source_of.setdefault(name := formats.default_name(source), source)) != source:
            raise InputError(f'{first} and {source} would both be named "{name}". Load one of them with --name.')


def _write_sample(graph: "Graph", output: Path) -> None:
    formats.write_edges(graph, output)
    note(f"Wrote {output}: {counted(graph.node_count, 'node')}, {counted(graph.edge_count, 'edge')}.")


def _confirm_drop(name: str, server: Server) -> None:
    """Ask for confirmation before dropping a dataset."""
    from graphrank.db.commands.drop import describe_drop

    loss = describe_drop(server.connection.open(), name)
    try:
        agreed = typer.confirm(f'Drop "{name}", and {loss}?', err=True)
    except typer.Abort:
        agreed = False
    if not agreed:
        raise InputError("Nothing was dropped. Add --yes to drop without being asked.")


def _print_new(dataset: Mapping[str, Any], *, as_json: bool) -> None:
    if as_json:
        print_json(dataset)
    else:
        _print_dataset(dataset)
        suggest(["rank", dataset["name"]])


def _print_dataset(dataset: Mapping[str, Any]) -> None:
    edges = counted(dataset["edges"], "weighted edge" if dataset["weighted"] else "edge")
    print_line(f"{dataset['name']}: {counted(dataset['nodes'], 'node')}, {edges}, label {dataset['label']}")


def _dataset_cells(row: Mapping[str, Any]) -> dict[str, object]:
    share = row["largest_component_share"]
    return {
        "name": row["name"] + ("" if row["state"] == "ready" else " (incomplete)"),
        "nodes": row["nodes"],
        "edges": row["edges"],
        "SCC": None if share is None else Number(f"{share:.0%}"),
        "hierarchy": fixed(row["hierarchy"], 4),
        "classes": row["classes"],
        "leaves": row["leaf_classes"],
        "runs": ", ".join(f"{run} (outdated)" if run in row["stale_runs"] else run for run in row["runs"]),
        "source": row["source"],
    }
