"""`Database.rank_many`: rank datasets and files one after another, keeping each in a dataset of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from graphrank import api
from graphrank._util.spelling import option
from graphrank.core.options import check_option_names, declarations
from graphrank.core.settings import DEFAULT_RUN
from graphrank.db.commands.options import StoredRankOptions
from graphrank.db.commands.selection import move_weight_options
from graphrank.db.commands.source import StoredName, is_dataset, refuse_load_options
from graphrank.db.store.bolt.connection import LazyConnection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.names import run_prefix
from graphrank.db.store.catalog.selection import Selection
from graphrank.errors import ConnectionLostError, InputError
from graphrank.formats import ReadOptions
from graphrank.many import Network, Rankings, deduplicate_names, name_networks, rank_each

if TYPE_CHECKING:
    from graphrank.core.ranking import Summary


def rank_many(
    server: LazyConnection, rank: Callable[..., Summary], sources: Iterable[Any] | None, options: Mapping[str, Any]
) -> Rankings:
    """Call `rank`, which is `Database.rank`, for each source. An error that all would have is raised first."""
    if "name" in options:
        raise InputError(f"{option('name')} names one dataset. Give a mapping from names to sources.")
    check_option_names(options, [each.name for each in declarations(StoredRankOptions) if each.name != "name"])
    reading, _ = api.split_options(options)
    run_prefix(options.get("run", DEFAULT_RUN))
    batch = _Batch(server, rank, options)
    if sources is None:
        networks = batch.of_every_dataset()
    else:
        networks = batch.of_sources(name_networks(sources), named=isinstance(sources, Mapping))
    batch.check(networks, reading)
    return rank_each(deduplicate_names(networks), batch.rank)


class _Batch:
    """Tracks, by `Network.source`, which sources are datasets, which are loaded by name, and which are refused."""

    def __init__(self, server: LazyConnection, rank: Callable[..., Summary], options: Mapping[str, Any]) -> None:
        self._server, self._rank, self._options = server, rank, options
        self._stored: set[str] = set()
        self._names: dict[str, str] = {}
        self._refusals: dict[str, str] = {}
        self._outage: str | None = None

    def of_every_dataset(self) -> list[Network]:
        names = [each.name for each in datasets.listing(self._server.open())]
        self._stored.update(names)
        return [Network(name, name, StoredName(name), name) for name in names]

    def of_sources(self, networks: list[Network], *, named: bool) -> list[Network]:
        """Assign a dataset to each source. If two files would get the same name, the second is refused."""
        owners: dict[str, Network] = {}

        def assign_dataset(network: Network) -> Network:
            if is_dataset(self._server, network.data):
                self._stored.add(network.source)
                return replace(network, name=network.source, dataset=network.data)
            if not self._options.get("write", True):
                return network
            if named:
                self._names[network.source] = network.name
            elif not network.is_text:
                self._refusals[network.source] = "Data in memory has no name. Give a mapping from names to the data."
                return network
            elif (first := owners.setdefault(network.name, network)).identity != network.identity:
                self._refusals[network.source] = (
                    f'{first.source} and {network.source} would both be named "{network.name}". '
                    f"Rank the second by itself, with {option('name')}."
                )
                return network
            return replace(network, dataset=network.name)

        return [assign_dataset(each) for each in networks]

    def check(self, networks: list[Network], reading: ReadOptions) -> None:
        """Refuse a server that cannot be reached, and options for loading if there is nothing to load."""
        if any(each.dataset for each in networks):
            self._server.open()
        if networks and all(each.source in self._stored for each in networks):
            _, reading = move_weight_options(Selection(), replace(reading, weighted=False))  # these suit some datasets
            flags = {key: bool(self._options.get(key)) for key in ("replace", "keep_rows")}
            refuse_load_options(self._server, networks[0].data, reading, None, **flags)

    def rank(self, network: Network) -> Summary:
        if network.source in self._refusals:
            raise InputError(self._refusals[network.source])
        if self._outage:
            raise ConnectionLostError(self._outage)
        try:
            return self._rank(network.data, name=self._names.get(network.source), **self._options)
        except ConnectionLostError:
            self._check_for_outage()
            raise

    def _check_for_outage(self) -> None:
        """If the server is unreachable, let the remaining sources fail without waiting for it."""
        try:
            self._server.open().read("RETURN 1")
        except ConnectionLostError as error:
            self._outage = str(error)
