"""Resolve the user's input (a file, data in memory, or a name) to a stored dataset, or to a graph to store."""

import dataclasses
import hashlib
import os
from pathlib import Path
from typing import Any

from graphrank import formats
from graphrank._util.spelling import option
from graphrank.api import read_graph_with_rows
from graphrank.core.rows import RowOptions
from graphrank.db.commands.load import Prepared, prepared
from graphrank.db.commands.reuse import reuse_unread
from graphrank.db.store.bolt.connection import LazyConnection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.names import label_for
from graphrank.db.store.sources import source_of
from graphrank.errors import InputError
from graphrank.formats import ReadOptions, Source
from graphrank.formats.registry import format_of_extension
from graphrank.formats.writers.targets import is_same_file


class StoredName(str):
    """The name of a dataset, which is never taken for that of a file."""


def read_source(
    server: LazyConnection,
    data: Any,
    options: ReadOptions,
    name: str | None,
    *,
    replace: bool,
    rows: RowOptions | None = None,
    to_rank: bool = False,
) -> tuple[str, Prepared | None]:
    """Return the dataset's name, and the graph to store, or None if the dataset is reused without reading the file."""
    is_file = isinstance(data, str | os.PathLike)
    if name is None and not is_file:
        raise InputError('Data in memory has no name. Give the dataset one, as in name="votes".')
    digest = formats.content_digest(data) if is_file else None
    name = formats.default_name(data) if name is None else name
    label_for(name)
    may_reuse = not replace and server.may_hold_data()
    if may_reuse and to_rank and options.unweighted:
        old = datasets.find(server.open(), name)
        if old is not None and old.is_ready and not old.is_binary:
            options = dataclasses.replace(options, unweighted=False)  # the run alone ignores the dataset's weights
    fingerprint = _fingerprint(data, digest, options, rows) if is_file else None
    if may_reuse and fingerprint and reuse_unread(server.open(), name, fingerprint, options.display):
        return name, None
    return name, read_prepared(data, options, name, rows, digest)


def read_prepared(
    data: Any, options: ReadOptions, name: str, rows: RowOptions | None, digest: str | None = None
) -> Prepared:
    """Read a source as the dataset that it would be. `digest` is a file's `content_digest`, if that is known."""
    source, fingerprint, content, alternate = f"{type(data).__name__} in memory", None, None, None
    if isinstance(data, str | os.PathLike):
        source, digest = formats.source_name(data), digest or formats.content_digest(data)
        if fingerprint := _fingerprint(data, digest, options, rows):
            content = formats.fingerprint(data, ReadOptions(), digest)
            if not (options.reads_weights or options.count_rows):
                opposite = dataclasses.replace(options, unweighted=not options.unweighted)
                alternate = _fingerprint(data, digest, opposite, rows)
    graph, kept, read = read_graph_with_rows(data, options, rows)
    given = {key: value for key, value in given_options(options).items() if key not in ("nodes", "node_id", "display")}
    if rows is not None and rows.day_first is not None:
        given["day_first"] = rows.day_first
    read = dataclasses.replace(read, format=format_of(data), options=given)
    new = prepared(name, graph, source, fingerprint, kept, read)
    dataset = dataclasses.replace(new.dataset, content_fingerprint=content)
    return new._replace(dataset=dataset, display=options.display, alternate_fingerprint=alternate)


def given_options(options: ReadOptions) -> dict[str, Any]:
    """Return the options that are not at their defaults."""
    return {key: value for key, value in vars(options).items() if value != getattr(ReadOptions, key)}


def format_of(data: Any) -> str | None:
    """Return the format that a file's extension stands for."""
    found = format_of_extension(formats.source_name(data)) if isinstance(data, str | os.PathLike) else None
    return None if found is None else found.name


def _fingerprint(source: Source, digest: str | None, options: ReadOptions, rows: RowOptions | None) -> str | None:
    """Hash a file and its options. Kept rows also depend on `day_first` and on the SNAP catalogue's column names."""
    plain = formats.fingerprint(source, options, digest)
    if plain is None or rows is None:
        return plain
    return hashlib.sha256(repr((plain, rows.day_first, formats.snap_name(source) is not None)).encode()).hexdigest()


def is_taken(server: LazyConnection, name: str) -> bool:
    """Whether a ready dataset has this name, so that a load can only reuse it or be refused."""
    return server.may_hold_data() and (old := datasets.find(server.open(), name)) is not None and old.is_ready


def is_dataset(server: LazyConnection, data: Any) -> bool:
    """Whether `data` names a dataset. An existing file wins, but a dataset's name may look like a file name."""
    if not isinstance(data, str):
        return False
    if isinstance(data, StoredName) or not formats.is_file_source(data):
        return True
    if os.path.lexists(data) or data == "-" or not server.may_hold_data():
        return False
    return any(each.name == data for each in datasets.listing(server.open()))


def refuse_load_options(
    server: LazyConnection,
    dataset: str,
    options: ReadOptions,
    name: str | None,
    *,
    replace: bool,
    keep_rows: bool = False,
) -> None:
    """Refuse the options that say how to load, since a dataset is ranked as it is stored. Only `display` is allowed."""
    flags = {"name": name is not None, "replace": replace, "keep_rows": keep_rows}
    given = [key for key in given_options(options) if key != "display"] + [key for key in flags if flags[key]]
    if not given:
        return
    stored = datasets.existing(server.open(), dataset)
    if given != ["weighted"] or stored.weight_property is None:
        raise InputError(
            f'{option(given[0])} says how to load a file, and "{dataset}" is a stored dataset. '
            f"Leave the option out, or {source_of(stored).messages.change_options}."
        )


def dataset_from(server: LazyConnection, file: Path) -> str | None:
    """Return the name of a dataset that was loaded from the file.

    A source is recorded as it was typed, perhaps in another folder. It is then recognised by its name and content.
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
