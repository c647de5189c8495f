"""From what the user names (a file, data in memory, or a dataset) to the dataset, or the graph to store as one."""

import dataclasses
import hashlib
import os
from typing import Any

from graphrank import formats
from graphrank._util.spelling import option
from graphrank.api import read_graph_with_rows
from graphrank.core.rows import RowOptions
from graphrank.db.commands.load import Prepared, prepared
from graphrank.db.commands.reuse import reuse_unread
from graphrank.db.store import datasets
from graphrank.db.store.datasets import READY
from graphrank.db.store.lazy_connection import LazyConnection
from graphrank.db.store.names import label_for
from graphrank.errors import InputError
from graphrank.formats import ReadOptions, Source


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
) -> tuple[str, Prepared | None]:
    """Return the dataset's name, and the graph to store; or no graph, where that dataset is reused unread."""
    is_file = isinstance(data, str | os.PathLike)
    if name is None and not is_file:
        raise InputError('Data in memory has no name. Give the dataset one, as in name="votes".')
    digest = formats.content_digest(data) if is_file else None
    fingerprint = _fingerprint(data, digest, options, rows) if is_file else None
    name = formats.default_name(data) if name is None else name
    label_for(name)
    may_reuse = fingerprint and not replace and server.may_hold_data()
    if may_reuse and reuse_unread(server.open(), name, fingerprint, options.display):
        return name, None
    source = formats.source_name(data) if is_file else f"{type(data).__name__} in memory"
    graph, kept = read_graph_with_rows(data, options, rows)
    new = prepared(name, graph, source, fingerprint, kept)
    content = formats.fingerprint(data, ReadOptions(), digest) if fingerprint else None
    dataset = dataclasses.replace(new.dataset, content_fingerprint=content)
    return name, new._replace(dataset=dataset, display=options.display)


def _fingerprint(source: Source, digest: str | None, options: ReadOptions, rows: RowOptions | None) -> str | None:
    """Kept rows depend on the order of dates too, and on whether the SNAP catalogue names their columns."""
    plain = formats.fingerprint(source, options, digest)
    if plain is None or rows is None:
        return plain
    return hashlib.sha256(repr((plain, rows.day_first, formats.snap_name(source) is not None)).encode()).hexdigest()


def is_taken(server: LazyConnection, name: str) -> bool:
    """Whether a whole dataset has this name, so that a load can only reuse it or be refused."""
    return server.may_hold_data() and (old := datasets.find(server.open(), name)) is not None and old.state == READY


def is_dataset(server: LazyConnection, data: Any) -> bool:
    """Whether `data` names a dataset. A file that exists comes first, but a dataset may have a name like a file's."""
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
    """Refuse the options that say how to load, since a dataset is ranked as it is stored. Only its names can change."""
    given = [key for key, value in vars(options).items() if key != "display" and value != getattr(ReadOptions, key)]
    given += ["name"] * (name is not None) + ["replace"] * replace + ["keep_rows"] * keep_rows
    if not given:
        return
    stored = datasets.existing(server.open(), dataset)
    if given != ["weighted"] or stored.weight_property is None:
        command = "attach it again under another name" if stored.attached else "load its source again"
        raise InputError(
            f'{option(given[0])} says how to load a file, and "{dataset}" is a stored dataset. '
            f"Leave the option out, or {command}."
        )
