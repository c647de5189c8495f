"""The `predict` command."""

from typing import Annotated, Any

from graphrank.cli.options import DatasetName, JsonFlag, RawFlag, RunName, Server, argument, option
from graphrank.cli.output import fixed, print_csv, print_json, print_line, print_table
from graphrank.core.settings import DEFAULT_RUN
from graphrank.errors import InputError
from graphrank.views.wording import chance_text, signed_text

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
