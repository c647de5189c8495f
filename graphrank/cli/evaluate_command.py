"""The command that compares the methods on held-out pairs."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

from graphrank import api
from graphrank.cli.options import ForceFlag, JsonFlag, Reading, Seed, Server, argument, option
from graphrank.cli.output import Number, print_json, print_table
from graphrank.cli.terminal import hint
from graphrank.core.settings import Settings
from graphrank.formats import check_targets
from graphrank.progress import note
from graphrank.views.figure_files import figure_target


def evaluate(
    data: Annotated[str, argument("SOURCE", "A dataset, a file, snap:NAME, or - for standard input.")],
    reading: Reading,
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

    check_targets(figure_target(plot), force=force, reads=[data, reading.nodes, server.env_file])
    options, settings = api.read_options(vars(reading)), Settings(seed=seed, unweighted=reading.unweighted)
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
