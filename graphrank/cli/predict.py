"""The commands `predict`, which gives odds from a run's scores, and `evaluate`, which tests such odds."""

from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

from graphrank.cli.options import (
    DatasetName,
    ForceFlag,
    JsonFlag,
    RawFlag,
    ReadingFlags,
    RunName,
    Seed,
    Server,
    argument,
    option,
)
from graphrank.cli.output import Number, fixed, print_csv, print_json, print_line, print_table
from graphrank.cli.terminal import hint
from graphrank.core.settings import DEFAULT_RUN, Settings
from graphrank.errors import InputError
from graphrank.formats import ReadOptions, check_targets
from graphrank.progress import note
from graphrank.views.figure_files import figure_target
from graphrank.views.wording import chance_text, signed_text


def evaluate(
    data: Annotated[str, argument("SOURCE", "A dataset, a file, snap:NAME, or - for standard input.")],
    reading: ReadingFlags,
    server: Server,
    plot: Annotated[Path | None, option("--plot", "Draw the calibration: .png, .svg or .pdf.", "FILE")] = None,
    seed: Seed = 0,
    no_db: Annotated[bool, option("--no-db", "SOURCE is a file. One that exists needs no database anyway.")] = False,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """See how well agony, SpringRank, Bradley-Terry and the score predict held-out edges.

    Example: graphrank evaluate games.csv --plot calibration.png
    """
    from graphrank.experiments.evaluation import evaluation_of

    check_targets(figure_target(plot), force=force, reads=[data, reading["nodes"], server.env_file])
    options, settings = ReadOptions(**reading), Settings(seed=seed, unweighted=reading["unweighted"])
    with closing(server.connection) as connection:
        evaluation = evaluation_of(data, options, settings, None if no_db else connection)
    if plot:
        from graphrank.views.figures.sheet import save_figure

        save_figure(evaluation.plot(), plot)
        note(f"Wrote {plot}.")
    if as_json:
        print_json(evaluation.to_list())
        return
    rows = [
        [row["method"], *(Number(f"{row[key]:.3f} ± {row[f'{key}_se']:.3f}") for key in ("accuracy", "log_loss"))]
        for row in evaluation.to_list()
    ]
    print_table(["method", "accuracy", "log loss"], rows)
    hint(f"\nOn {evaluation.pairs:,} held-out pairs, ± a standard error. A coin gets 0.500 and a loss of 0.693.")


_LONGEST_NAME = 60


def predict(
    dataset: DatasetName,
    server: Server,
    a: Annotated[str | None, argument("A", "A node's id or name. Without B, a file of pairs.")] = None,
    b: Annotated[str | None, argument("B", "Another node.")] = None,
    pairs: Annotated[str | None, option("--pairs", "A table of pairs, or - for standard input.", "FILE")] = None,
    header: Annotated[bool | None, option("--header/--no-header", "Whether its row 1 names the columns.")] = None,
    run: RunName = DEFAULT_RUN,
    as_json: JsonFlag = False,
    as_csv: Annotated[bool, option("--csv", "Print CSV.")] = False,
    raw: RawFlag = False,
) -> None:
    """Give the probability that A stands above B, after `rank --score`.

    Example: graphrank predict wiki-Vote 4037 15
    """
    from graphrank.core.predictions import KEYS
    from graphrank.db.commands.predict import predict as predictions

    if as_json and as_csv:
        raise InputError("Choose one of --json and --csv.")
    if (a is None) == (pairs is None):
        raise InputError("Give either two nodes, A and B, or a file of pairs with --pairs FILE.")
    with server.open():
        rows = predictions(server.connection.open(), dataset, run, pairs if a is None else a, b, header=header).rows()
    records = [dict(zip(KEYS, row, strict=True)) for row in rows]
    if as_json:
        print_json(records if b is None else records[0])
    elif as_csv:
        print_csv(KEYS, rows, raw=raw)
    elif b is None:
        print_table(["a", "b", "probability"], [[*_labels(each), fixed(each["probability"], 4)] for each in records])
    else:
        [record] = records
        first, second = _labels(record)
        scores = f"scores {signed_text(record['a_score'])} and {signed_text(record['b_score'])}"
        print_line(f"{first} stands above {second} with probability {chance_text(record['probability'])} ({scores}).")


def _labels(record: dict[str, Any]) -> list[str]:
    from graphrank.core.naming import node_labels

    return node_labels([record["a"], record["b"]], [record["a_name"], record["b_name"]], _LONGEST_NAME)
