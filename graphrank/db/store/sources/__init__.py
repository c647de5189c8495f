"""The kinds of dataset. `base.py` has their interface, and each kind has a file of its own."""

from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.sources.attached import AttachedSource
from graphrank.db.store.sources.base import GraphSource
from graphrank.db.store.sources.loaded import LoadedSource


def source_of(dataset: StoredDataset) -> GraphSource:
    """Return the source of a dataset. Commands use that, and do not ask which kind of dataset it is."""
    return AttachedSource(dataset) if dataset.attached else LoadedSource(dataset)
