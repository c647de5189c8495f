"""Compare the methods on a user's own network, by how well each predicts edges that it has not seen."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from scipy.special import expit

from graphrank import api
from graphrank.core.options import Option, takes_options
from graphrank.core.settings import Settings
from graphrank.db.commands import show
from graphrank.db.commands.source import is_dataset, refuse_load_options
from graphrank.db.store.bolt.connection import LazyConnection
from graphrank.formats import ReadOptions
from graphrank.methods.score.forecasts import Forecasts, accuracy, favourites_wins, forecasts, log_loss
from graphrank.methods.totals import as_ranked

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_BINS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """How well agony, depth 2, SpringRank, Bradley-Terry and the score predict held-out pairs."""

    _forecasts: Forecasts

    @property
    def pairs(self) -> int:
        """The number of pairs that were held out."""
        return len(self._forecasts.up)

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each method, with the keys of `to_list` as columns."""
        import pandas as pd

        return pd.DataFrame(self.to_list())

    @cached_property
    def calibration(self) -> pd.DataFrame:
        """By `method` and range of odds: the favourite's `predicted` and `observed` share of wins, and `pairs`."""
        import pandas as pd

        up, down, by_method = self._forecasts
        parts = []
        for method, log_odds in by_method.items():
            chance, contests = expit(np.abs(log_odds)), up + down
            won = favourites_wins(log_odds, up, down)
            rows = pd.DataFrame({"predicted": chance * contests, "observed": won, "contests": contests, "pairs": 1})
            sums = rows.groupby(np.minimum((2 * chance - 1) * _BINS // 1, _BINS - 1)).sum()
            shares = sums[["predicted", "observed"]].div(sums["contests"], axis=0)
            parts.append(shares.assign(method=method, pairs=sums["pairs"]))
        return pd.concat(parts, ignore_index=True)[["method", "predicted", "observed", "pairs"]]

    def plot(self) -> Figure:
        """Return the calibration plot: how often the favourite won, against how often each method said it would.

        Returns:
            The figure, which is not registered with pyplot.
        """
        from graphrank.experiments.plots import plot_calibration

        return plot_calibration(self.calibration)

    def to_list(self) -> list[dict[str, Any]]:
        """Return the array that the command prints as JSON.

        Returns:
            For each `method`, its `accuracy` and `log_loss`, and their standard errors `accuracy_se` and `log_loss_se`.
        """
        up, down, by_method = self._forecasts
        keys = ("method", "accuracy", "accuracy_se", "log_loss", "log_loss_se")
        rows = ((method, *accuracy(odds, up, down), *log_loss(odds, up, down)) for method, odds in by_method.items())
        return [dict(zip(keys, row, strict=True)) for row in rows]

    def __repr__(self) -> str:
        accuracies = ", ".join(f"{row['method']} {row['accuracy']:.3f}" for row in self.to_list())
        return f"<Evaluation: accuracy on {self.pairs:,} pairs: {accuracies}>"

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False, float_format="{:.3f}".format)


@dataclass(frozen=True, kw_only=True)
class _EvaluateOptions(ReadOptions):
    seed: Annotated[int, Option("The seed for splitting the pairs into folds.")] = 0


@takes_options(_EvaluateOptions)
def evaluate(data: Any, /, **options: Any) -> Evaluation:
    """Hold out linked pairs, and see how well each method predicts which way their edges point. Nothing is stored.

    Args:
        data: Anything that `rank` takes, or the name of a dataset in the database that `connect()` reaches. For
            another database, pass `db.extract(name)`.
        **options: Those of `read`, and the `seed` for splitting the pairs into folds.

    Returns:
        Each method's accuracy, log loss and calibration.

    Raises:
        InputError: The data or an option cannot be used, or fewer than five pairs are linked.
        NotFoundError: There is no such dataset.
    """
    seed = options.pop("seed", _EvaluateOptions.seed)
    reading = ReadOptions(**options)
    with closing(LazyConnection(None)) as server:
        return evaluation_of(data, reading, Settings(seed=seed, unweighted=reading.unweighted), server)


def evaluation_of(data: Any, reading: ReadOptions, settings: Settings, server: LazyConnection | None) -> Evaluation:
    """Evaluate a file or data in memory; or, given a server, a dataset."""
    if server is not None and is_dataset(server, data):
        refuse_load_options(server, data, replace(reading, unweighted=False), None, replace=False)
        graph = show.whole_graph(server.open(), data)
    else:
        graph = api.read_graph(data, reading)
    return Evaluation(forecasts(as_ranked(graph, settings), settings.seed))
