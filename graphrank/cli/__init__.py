"""The command line. A command parses options, calls the library and prints; it imports the library only when run."""

import gc

from graphrank.cli.app import app

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    # Importing numba makes many long-lived objects. Garbage collection over them, then and at exit, takes a second.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        # On Windows, Typer would put environment variables in place of $name and $$ in Cypher and in passwords.
        app(prog_name="graphrank", windows_expand_args=False)
    finally:
        gc.freeze()
