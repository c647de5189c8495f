"""The `db` commands, for the local server that graphrank manages."""

from typing import Annotated

from graphrank.cli.options import ForceFlag, JsonFlag, argument, option
from graphrank.cli.output import print_fields, print_json
from graphrank.progress import note


def start(
    heap: Annotated[str | None, option("--heap", "Java's heap, such as 4g, or auto. It is remembered.", "SIZE")] = None,
    page_cache: Annotated[str | None, option("--page-cache", "The page cache, likewise.", "SIZE")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Start the local server. Other commands do so when they need it.

    Example: graphrank db start --heap 4g
    """
    from graphrank.db.server import LocalServer

    LocalServer().start(heap=heap, page_cache=page_cache)
    status(as_json=as_json)


def stop(as_json: JsonFlag = False) -> None:
    """Stop the local server. Its data stays.

    Example: graphrank db stop
    """
    from graphrank.db.server import LocalServer

    note("Stopped the local Neo4j." if LocalServer().stop() else "The local Neo4j was not running.")
    if as_json:
        status(as_json=True)


def status(
    show_password: Annotated[bool, option("--show-password", "Print the password too, for another client.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Say whether the local server runs, and how to reach it.

    Example: graphrank db status --show-password
    """
    from graphrank.db.server import LocalServer

    fields = LocalServer().status().to_dict(show_password=show_password)
    if as_json:
        print_json(fields)
    else:
        print_fields(fields)


def backup(
    file: Annotated[str, argument("FILE", "The dump to write, such as neo4j.dump.")],
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Save all that the local server holds to one file. The server pauses meanwhile.

    Example: graphrank db backup neo4j.dump
    """
    from graphrank.db.commands import backups

    (print_json if as_json else print_fields)(backups.backup(file, force=force))


def restore(
    file: Annotated[str, argument("FILE", "A dump from `graphrank db backup` or neo4j-admin.")],
    replace: Annotated[bool, option("--replace", "Discard all that the local server holds now.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Give the local server the content of a backup. A damaged file changes nothing.

    Example: graphrank db restore neo4j.dump
    """
    from graphrank.db.commands import backups

    (print_json if as_json else print_fields)(backups.restore(file, replace=replace))
