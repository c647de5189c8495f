"""Tell whether a file is the source of a stored dataset, which no output may replace."""

from pathlib import Path

from graphrank import formats
from graphrank.db.store.bolt.lazy_connection import LazyConnection
from graphrank.db.store.catalog import datasets
from graphrank.formats.writers.targets import is_same_file


def dataset_from(server: LazyConnection, file: Path) -> str | None:
    """Return the name of a dataset that was loaded from the file.

    A source is recorded as it was typed, perhaps in another folder. It is then known by its name and its content.
    """
    if not server.may_hold_data():
        return None
    for each in datasets.listing(server.open()):
        if is_same_file(file, each.source):
            return each.name
        if Path(each.source).name in (file.name, file.resolve().name):
            stored = datasets.in_any_state(server.open(), each.name)
            if stored and stored.content_fingerprint == formats.fingerprint(file, formats.ReadOptions()):
                return each.name
    return None
