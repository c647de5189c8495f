"""Rank many networks alike. Only the figures of each are kept, and one that fails does not stop the rest."""

from __future__ import annotations

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from graphrank import api, formats, progress
from graphrank._util.plurals import counted
from graphrank.core.options import takes_options
from graphrank.errors import GraphRankError, InputError
from graphrank.formats.writers.summary_table import SummaryTable, summary_target

if TYPE_CHECKING:
    import pandas as pd

    from graphrank.core.ranking import Summary

_MOST_WITH_NOTES = 5
"""With more networks than this, the notes on how each was read are not shown."""


@dataclass(frozen=True)
class Network:
    """One network to rank. `source` is as the user gave it, `name` heads its row, and `dataset` stores it."""

    source: str
    name: str
    data: Any
    dataset: str | None = None

    @property
    def is_text(self) -> bool:
        """Whether it names a file or a dataset, and is not data in memory."""
        return isinstance(self.data, str | os.PathLike)

    @property
    def identity(self) -> str:
        """A key that is equal for two paths to the same file."""
        return os.path.realpath(self.data) if self.is_text else self.source


class Rankings:
    """The figures of many networks, in the order in which they were given. Get one from `rank_many`.

    Args:
        networks: Internal: what was ranked.
        results: Internal: the Summary or the error of each.

    Attributes:
        summaries: The Summary of each network that was ranked, by its name in `table`.
        errors: The error of each that failed, by its name in `table`.
    """

    def __init__(self, networks: Sequence[Network], results: Sequence[Summary | GraphRankError]) -> None:
        self._rows = [(replace(each, data=None), result) for each, result in zip(networks, results, strict=True)]
        self.summaries: dict[str, Summary] = {}
        self.errors: dict[str, GraphRankError] = {}
        for network, result in self._rows:
            if isinstance(result, GraphRankError):
                self.errors[network.name] = result
            else:
                self.summaries[network.name] = result
        self._table = SummaryTable(
            [each.name for each in networks], [str(each) if isinstance(each, Exception) else each for each in results]
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row per network, indexed by name: nodes, edges, density, largest_component_share, hierarchy, classes.

        `depth` adds leaf_classes, and the test adds z. Then come weights and direction, in words.
        Where any network failed, there is a column `error`.
        """
        import pandas as pd

        header, rows = self._table.values()
        dtypes = {"d": "Int64", "s": "object"}
        kinds = {each.key: dtypes.get(each.pattern[-1], "float64") for each in self._table.headings}
        return pd.DataFrame(rows, columns=header).astype(kinds).set_index(header[0])

    def to_list(self) -> list[dict[str, Any]]:
        """Return `Summary.to_dict` of each network, or its `source`, `dataset` and `error`, as `rank` prints them."""
        return [
            {"source": network.source, "dataset": network.dataset, "error": str(result)}
            if isinstance(result, GraphRankError)
            else result.to_dict()
            for network, result in self._rows
        ]

    def to_text(self) -> list[list[str]]:
        """Return the table as it is printed: the header, and then each row, with its figures rounded."""
        header, rows = self._table.texts()
        return [header, *rows]

    def save(self, file: formats.Source, *, raw: bool = False, force: bool = False) -> None:
        """Write the table to a file.

        Args:
            file: Its extension names the format: .csv, with every digit; or .md or .tex, rounded for a document.
            raw: In CSV, keep a name such as "=1+1" as it is, though a spreadsheet would run it.
            force: Write over one of the sources, or a file that is not an earlier summary.

        Raises:
            InputError: The file cannot be written, holds other content, or its format is not known.
        """
        formats.check_targets(summary_target(file), reads=[each.source for each, _ in self._rows], force=force)
        self._table.save(file, raw=raw)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        failed = sum(isinstance(result, GraphRankError) for _, result in self._rows)
        failures = f", {failed:,} failed" if failed else ""
        return f"<Rankings: {counted(len(self), 'network')}{failures}>"


@takes_options(api.RankOptions)
def rank_many(sources: Iterable[Any], **options: Any) -> Rankings:
    """Rank several networks alike, in memory. One that fails does not stop the rest.

    Args:
        sources: Files or whatever else `rank` takes, or a mapping from names to these.
        **options: Those of `rank`.

    Returns:
        The figures of each, or its error.

    Raises:
        InputError: An option cannot be used with any source.

    Examples:
        >>> rank_many({"chain": [(1, 2), (2, 3)], "ring": [(1, 2), (2, 1)]}).table["classes"].to_dict()
        {'chain': 3, 'ring': 1}
    """
    api.split_options(options)
    return rank_each(deduplicate_names(name_networks(sources)), lambda network: api.rank(network.data, **options))


def name_networks(sources: Iterable[Any]) -> list[Network]:
    """Give each source a name: its key in a mapping, else that of its file, else its place in the list."""
    if isinstance(sources, str | bytes) or not isinstance(sources, Iterable) or hasattr(sources, "shape"):
        raise InputError('Give the sources as a list, as in ["a.csv", "b.csv"], or as a mapping from names to data.')
    if isinstance(sources, Mapping):
        return [Network(str(name), str(name), data) for name, data in sources.items()]
    return [
        Network(os.fspath(each), file_title(each), each)
        if isinstance(each, str | os.PathLike)
        else Network(f"#{place}", f"#{place}", each)
        for place, each in enumerate(sources, 1)
    ]


def file_title(source: formats.Source) -> str:
    """Return what a file is called in a heading, whether or not it can be read."""
    try:
        return formats.default_name(source) or os.fspath(source)
    except InputError:
        return "standard input" if source == "-" else os.fspath(source)


def deduplicate_names(networks: list[Network]) -> list[Network]:
    """If different sources have the same name, use their paths instead, as in 2020/votes.csv and 2021/votes.csv."""
    count = Counter(name for name, _ in {(each.name, each.identity) for each in networks})
    return [replace(each, name=each.source) if count[each.name] > 1 else each for each in networks]


def rank_each(networks: list[Network], rank: Callable[[Network], Summary]) -> Rankings:
    """Rank one network after another, under one progress bar. Only Ctrl-C ends it early."""
    results: list[Summary | GraphRankError] = []
    log_filter = _NetworkLogFilter(with_notes=len(networks) <= _MOST_WITH_NOTES)
    with progress.task("Ranking", len(networks), "networks") as step:
        for network in networks:
            step.description = f"Ranking {network.name}"
            with log_filter.active_for(network.name):
                results.append(_summary_or_error(rank, network))
            step.advance()
    if log_filter.suppressed:
        progress.note(
            f"Left out {counted(log_filter.suppressed, 'note')} on single networks. Rank one alone to see its own."
        )
    return Rankings(networks, results)


def _summary_or_error(rank: Callable[[Network], Summary], network: Network) -> Summary | GraphRankError:
    """Rank one network. A Ranking or an error's traceback would keep its graph in memory, so neither is returned."""
    from graphrank.core.ranking import without_nodes

    try:
        ranking = rank(network)
    except GraphRankError as error:
        error.__cause__ = error.__context__ = None
        return error.with_traceback(None)
    except MemoryError:
        return GraphRankError("The machine ran out of memory.")
    except Exception as error:
        return GraphRankError(f"Unexpected {type(error).__name__}: {error}. Rank it alone to see where it happened.")
    return without_nodes(ranking)


class _NetworkLogFilter(logging.Filter):
    """Prefixes each message with the network's name. Unless `with_notes`, it drops everything below a warning."""

    def __init__(self, *, with_notes: bool) -> None:
        super().__init__()
        self.suppressed = 0
        self._with_notes = with_notes
        self._name = ""

    @contextmanager
    def active_for(self, name: str) -> Iterator[None]:
        self._name = name
        progress.logger.addFilter(self)
        try:
            yield
        finally:
            progress.logger.removeFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING and not self._with_notes:
            self.suppressed += 1
            return False
        record.msg, record.args = "%s: %s", (self._name, record.getMessage())
        return True
