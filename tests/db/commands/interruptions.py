"""Make a small change go in batches, and stop it between two of them, as Ctrl-C would."""

import itertools
from contextlib import suppress
from unittest.mock import patch

from graphrank.db.store.bolt.driver_errors import ServerMemoryError
from graphrank.db.store.writing.writer import Writer


def stopped_after(commits, command):
    """Run a command with two items a batch, and stop it after some commits. Return whether it had more to make."""
    once, in_batches, made = Writer._commit_once, Writer.in_batches, itertools.count()

    def counted(writer, change):
        if change.__name__ == "whole_change":
            raise ServerMemoryError("too large")
        if next(made) == commits:
            raise KeyboardInterrupt
        return once(writer, change)

    def in_pairs(writer, batches, **options):
        return in_batches(writer, type(batches)(**{**vars(batches), "size": 2}), **options)

    with suppress(KeyboardInterrupt), patch.multiple(Writer, _commit_once=counted, in_batches=in_pairs):
        command()
        return False
    return True
