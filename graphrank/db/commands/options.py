"""The options that the methods of `Database` take beyond those of `graphrank.rank` and `graphrank.read`."""

from dataclasses import dataclass
from typing import Annotated

from graphrank.api import Conditions, KeptRows, RankOptions
from graphrank.core.options import Option
from graphrank.core.settings import DEFAULT_RUN
from graphrank.formats import ReadOptions


@dataclass(frozen=True, kw_only=True)
class NewDataset:
    name: Annotated[str | None, Option("The name of the dataset that is loaded. Default: the file's.")] = None
    replace: Annotated[bool, Option("Replace a dataset of the same name, and its runs.")] = False


@dataclass(frozen=True, kw_only=True)
class LoadOptions(ReadOptions, KeptRows, NewDataset):
    """All the options of `Database.load`."""

    append: Annotated[
        bool, Option("Add the nodes and edges to the dataset `name`. Weights are summed, and its runs are outdated.")
    ] = False


@dataclass(frozen=True, kw_only=True)
class StoredRankOptions(RankOptions, Conditions, KeptRows, NewDataset):
    """All the options of `Database.rank`."""

    run: Annotated[str, Option("A name under which to keep this ranking beside others.")] = DEFAULT_RUN
    write: Annotated[bool, Option("With False, nothing is loaded or stored, and read access is enough.")] = True


@dataclass(frozen=True, kw_only=True)
class TimelineOptions(RankOptions, Conditions):
    """All the options of `Database.timeline`."""

    time: Annotated[str, Option("The relationship property that holds a number, a date, or a date with a time.")]
    windows: Annotated[int | None, Option("How many equally long periods lie between the first time and the last.")] = (
        None
    )
    every: Annotated[str | float | None, Option('Or the length of a period, such as "30d".')] = None
