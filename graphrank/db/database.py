"""What `connect()` returns: datasets in Neo4j, and their rankings. Each method's steps are in `commands/`."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self, overload

from graphrank import api, formats
from graphrank._util.spelling import option
from graphrank.core.options import method_takes_options
from graphrank.core.rows import RowOptions
from graphrank.core.settings import DEFAULT_RUN
from graphrank.core.tree import ROOT
from graphrank.db.commands import attach, drop, listing, load, query, show
from graphrank.db.commands.options import LoadOptions, StoredRankOptions, TimelineOptions
from graphrank.db.commands.selection import move_weight_options
from graphrank.db.commands.source import dataset_from, read_source, refuse_load_options
from graphrank.db.commands.verify import Verification, verify
from graphrank.db.store.bolt.connection import LazyConnection
from graphrank.db.store.bolt.connection_options import ConnectionOptions
from graphrank.db.store.catalog.datasets import Dataset
from graphrank.db.store.catalog.names import label_for
from graphrank.db.store.catalog.selection import Selection
from graphrank.errors import InputError
from graphrank.rsbm import RSBM

if TYPE_CHECKING:
    import pandas as pd

    from graphrank._util.arrays import FloatArray
    from graphrank.core.graph import Graph
    from graphrank.core.ranking import Ranking, Summary
    from graphrank.many import Rankings
    from graphrank.methods.comparing import Comparison
    from graphrank.methods.periods import Timeline


def connect(
    uri: Any = None,
    *,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: str | os.PathLike[str] | None = None,
) -> Database:
    """Connect to Neo4j. Where no server is named, the local one is used, and started if need be.

    What is left out comes from `env_file`, else from NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE.

    Args:
        uri: An address such as "neo4j://host:7687", or a py2neo.Graph.
        username: The user to log in as. Default: neo4j.
        password: That user's password.
        database: The database's name. Default: the user's home database.
        env_file: A file of NEO4J_* lines, like the one that Aura gives.

    Returns:
        The open database.

    Raises:
        InputError: The options do not name a server properly.
        DatabaseError: The server could not be started or reached, or refused the login.
        DownloadError: The local server could not be fetched.
    """
    is_address = uri is None or isinstance(uri, str)
    if not is_address and any(each is not None for each in (username, password, database, env_file)):
        raise InputError("A py2neo.Graph has its own login and database. Pass it alone, or pass a URI.")
    server = LazyConnection(ConnectionOptions(uri, username, password, database, env_file) if is_address else uri)
    server.open()
    return Database(server)


class Database:
    """A Neo4j database with graphrank's commands as methods. Get one from `connect`, and close it, as `with` does.

    Besides the errors that it lists, any method raises DatabaseError where Neo4j fails, or where a dataset or run is
    incomplete or damaged.

    Args:
        options: Internal: the server to use.
    """

    def __init__(self, options: object = None) -> None:
        self._server = options if isinstance(options, LazyConnection) else LazyConnection(options)

    @method_takes_options(LoadOptions)
    def load(self, data: Any, /, **options: Any) -> Dataset:
        """Store a network as a dataset. One that already holds the same data is reused.

        Args:
            data: A file, or anything else that `graphrank.read` takes.
            **options: Those of `graphrank.read`, and those that say how to store the network.

        Returns:
            The dataset.

        Raises:
            InputError: The data cannot be read or stored, or the name is taken.
            DownloadError: A SNAP network could not be fetched.
        """
        given, reading = LoadOptions(**options), formats.ReadOptions(**api.options_in(formats.ReadOptions, options))
        name, replace, keep_rows = given.name, given.replace, given.keep_rows
        # A dataset that is appended to may keep its rows without being asked.
        rows = RowOptions.of(keep_rows or given.append, given.day_first)
        if given.append:
            from graphrank.db.commands.append import append_source

            if replace:
                raise InputError(f"{option('append', True)} cannot go with {option('replace', True)}. Choose one.")
            return self._dataset(append_source(self._server, data, reading, name, rows, keep_rows=keep_rows))
        name, new = read_source(self._server, data, reading, name, replace=replace, rows=rows)
        if new is not None:
            load.load(self._server.open(), new, replace=replace)
        return self._dataset(name)

    def sample(self, name: str, model: RSBM, *, seed: int = 0, replace: bool = False) -> Dataset:
        """Store a graph drawn from a model. Each node has its class in the model as `planted`.

        Args:
            name: The dataset's name.
            model: The ranked block model.
            seed: The random seed.
            replace: Replace a dataset of that name, and its runs.

        Returns:
            The dataset.

        Raises:
            InputError: The name is taken, or the sample does not fit in memory.
        """
        if not isinstance(model, RSBM):
            raise InputError(f"A sample is drawn from a graphrank.RSBM, not from a {type(model).__name__}.")
        label_for(name)
        new = load.prepared(name, model.sample(seed=seed), f"{model!r}, seed {seed}", None)
        load.load(self._server.open(), new, replace=replace)
        return self._dataset(name)

    def attach(
        self,
        name: str,
        *,
        label: str,
        type: str | Sequence[str],
        weight: str | None = None,
        unweighted: bool = False,
        id: str | None = None,
        display: str | None = None,
        reverse: bool = False,
    ) -> Dataset:
        """Make a graph that is already in the database a dataset, without copying it.

        Args:
            name: The dataset's name.
            label: The label of its nodes.
            type: The relationship type of its edges, or several.
            weight: The relationship property that holds the weight. Default: one called weight, value, count or the
                like. A relationship without it weighs 1, and parallel ones add up.
            unweighted: Take the binary graph, in which parallel relationships are one edge.
            id: The node property that identifies a node. Without it, the element id does.
            display: The node property by which people know a node, or "id" for none. Default: one called name, label
                or title, else the only text property that differs for every node.
            reverse: The relationships point down, from the node that dominates.

        Returns:
            The dataset.

        Raises:
            NotFoundError: The database has no such label, type or property.
            InputError: The name is taken, or an id or a weight cannot be used.
        """
        described = attach.define_dataset(name, label, type, weight, id, reverse=reverse, unweighted=unweighted)
        attach.attach(self._server.open(), described, display)
        return self._dataset(name)

    def datasets(self) -> pd.DataFrame:
        """Return one row for each dataset, with the attributes of a `Dataset` as columns."""
        import pandas as pd

        rows = [each.to_dict() for each in listing.list_datasets(self._server.open())]
        return pd.DataFrame(rows, columns=[each.name for each in dataclasses.fields(Dataset)])

    def rename(self, dataset: str, new_name: str) -> Dataset:
        """Give a dataset another name. Its runs and your additions stay; a loaded graph gets the new name's label.

        Args:
            dataset: The dataset's name.
            new_name: The name that it gets.

        Returns:
            The dataset.

        Raises:
            NotFoundError: There is no such dataset.
            InputError: The new name or its label is taken.
        """
        from graphrank.db.commands.rename import rename

        rename(self._server.open(), dataset, new_name)
        return self._dataset(new_name)

    def drop(self, dataset: str, *, run: str | None = None) -> None:
        """Delete a dataset, without asking. Of an attached graph, only what graphrank wrote is removed.

        Args:
            dataset: The dataset's name.
            run: Delete this run alone.

        Raises:
            NotFoundError: There is no such dataset or run.
            InputError: Another dataset is attached to its nodes.
        """
        if run is None:
            drop.drop_dataset(self._server.open(), dataset)
        else:
            drop.drop_run(self._server.open(), dataset, run)

    @method_takes_options(StoredRankOptions)
    def rank(self, data: Any, **options: Any) -> Ranking:
        """Rank a dataset as it is now, and store the ranks.

        For a dataset, `display` changes the property that names its nodes, and `weight` (a property) or `count_rows`
        chooses this run's weights.

        Args:
            data: A dataset's name; or anything that `load` takes, which is loaded first.
            **options: Those of `graphrank.rank`, and those that say what to rank and how to store it.

        Returns:
            The figures, the classes and each node's place.

        Raises:
            NotFoundError: There is no such dataset.
            InputError: The data or an option cannot be used, or the ranks would overwrite properties of yours.
        """
        from graphrank.db.commands.rank_input import rank_input

        return rank_input(self._server, data, StoredRankOptions(**options))

    def refresh(self, *datasets: str | Iterable[str]) -> Rankings:
        """Rank every outdated run again, with its own settings, conditions and drills. The others are left alone.

        Args:
            *datasets: Their names, one by one or in a list. Default: every dataset.

        Returns:
            The figures of each run that was ranked again, or its error. One that fails does not stop the rest.

        Raises:
            NotFoundError: There is no such dataset.
        """
        from graphrank.db.commands.refresh import refresh

        names = [name for each in datasets for name in ([each] if isinstance(each, str) else each)]
        return refresh(self._server.open(), names)

    def rank_many(self, sources: Iterable[Any] | None = None, **options: Any) -> Rankings:
        """Rank several datasets or files alike, and store the ranks. One that fails does not stop the rest.

        Args:
            sources: What `rank` takes, or a mapping from names to data in memory. Default: every dataset.
            **options: Those of `rank`, except `name`.

        Returns:
            The figures of each, or its error.

        Raises:
            InputError: An option cannot be used with any source.
        """
        from graphrank.db.commands.rank_many import rank_many

        return rank_many(self._server, self.rank, sources, options)

    def compare(
        self, dataset: str, other: str | None = None, *, run: str = DEFAULT_RUN, other_run: str | None = None
    ) -> Comparison:
        """Compare two stored runs on the nodes that they share, as `graphrank.compare` does.

        Args:
            dataset: The first dataset's name.
            other: The second's. Default: the same dataset.
            run: The first run's name.
            other_run: The second's. Default: `run` for another dataset, and else the default run.

        Returns:
            How far they agree, who rose and fell, and how the classes flow into each other.

        Raises:
            NotFoundError: There is no such dataset or run.
            InputError: The two share no node.
        """
        from graphrank.db.commands.compare import compare_runs

        return compare_runs(self._server.open(), dataset, other, run, other_run)

    @method_takes_options(TimelineOptions)
    def timeline(self, dataset: str, **options: Any) -> Timeline:
        """Rank the edges of each period by themselves. The edges are read once, and nothing is stored.

        Of the options for reading, only those that `rank` takes for a dataset apply.

        Args:
            dataset: The dataset's name.
            **options: `time`, `windows` or `every`, and the options that `rank` takes for a dataset.

        Returns:
            The figures of each period, and each node's rank in it.

        Raises:
            NotFoundError: There is no such dataset or property.
            InputError: The times or an option cannot be used.
        """
        from graphrank.db.commands.timeline import timeline

        reading, settings = api.split_options(options)
        selection, reading = move_weight_options(Selection(**api.options_in(api.Conditions, options)), reading)
        refuse_load_options(self._server, dataset, reading, None, replace=False)
        periods: dict[str, Any] = {name: options.get(name) for name in ("time", "windows", "every")}
        return timeline(self._server.open(), dataset, selection, settings, display=reading.display, **periods)

    def show(self, dataset: str, class_path: str | int | None = None, *, run: str = DEFAULT_RUN) -> Summary:
        """Look up a stored run. Its graph is read only to tell whether it has changed.

        Args:
            dataset: The dataset's name.
            class_path: Limit the class tree to this class, such as "9" or "9.3".
            run: The run's name.

        Returns:
            Its figures and classes.

        Raises:
            NotFoundError: There is no such dataset, run or class.
        """
        return show.summary(self._server.open(), dataset, run, _path(class_path))

    def drill(self, dataset: str, class_path: str | int, *, run: str = DEFAULT_RUN) -> Summary:
        """Rank the inside of one class with the run's own settings, and store its subclasses.

        Args:
            dataset: The dataset's name.
            class_path: The class, such as "9" or "9.3".
            run: The run's name.

        Returns:
            The run's figures, and the class with its subclasses.

        Raises:
            NotFoundError: There is no such dataset, run or class.
        """
        from graphrank.db.commands.drill import drill

        return drill(self._server.open(), dataset, run, _path(class_path))

    def ranking(self, dataset: str, *, run: str = DEFAULT_RUN) -> Ranking:
        """Read a stored run back in full. Nothing is solved.

        Args:
            dataset: The dataset's name.
            run: The run's name.

        Returns:
            Its figures and classes, its graph, and each node's place.

        Raises:
            NotFoundError: There is no such dataset or run.
        """
        return show.ranking(self._server.open(), dataset, run)

    def extract(self, dataset: str, class_path: str | int | None = None, *, run: str = DEFAULT_RUN) -> Graph:
        """Read a dataset, or one class of it.

        Args:
            dataset: The dataset's name.
            class_path: The class, such as "9" or "9.3".
            run: The run's name.

        Returns:
            The graph, with the run's ranks among its attributes.

        Raises:
            NotFoundError: There is no such dataset, run or class.
        """
        return show.graph(self._server.open(), dataset, run, _path(class_path))

    @overload
    def predict(self, dataset: str, a: Any, *, run: str = DEFAULT_RUN, header: bool | None = None) -> FloatArray: ...
    @overload
    def predict(self, dataset: str, a: Any, b: Any, *, run: str = DEFAULT_RUN) -> float: ...
    def predict(
        self, dataset: str, a: Any, b: Any = None, *, run: str = DEFAULT_RUN, header: bool | None = None
    ) -> float | FloatArray:
        """Give the probability that `a` stands above `b`, as `Ranking.predict` does.

        Args:
            dataset: The dataset's name.
            a: A node's id or name. Without `b`, many pairs: an iterable, an (m, 2) array, a table, or a table's file.
            b: Another node.
            run: The run's name.
            header: Whether a file's first row names the columns. Default: it does unless it holds a node.

        Returns:
            A float for one pair. For many, an array in their order.

        Raises:
            NotFoundError: There is no such dataset, run or node.
            InputError: The run was made without `score`, or the pairs cannot be read.
        """
        from graphrank.core.predictions import probabilities
        from graphrank.db.commands.predict import predict

        found = predict(self._server.open(), dataset, run, a, b, header=header)
        chances = probabilities(found.scores, found.pairs)
        return chances if b is None else float(chances[0])

    def verify(self, dataset: str, *, run: str = DEFAULT_RUN) -> Verification:
        """Check a stored run against the graph as it is now, by ranking it afresh.

        Args:
            dataset: The dataset's name.
            run: The run's name.

        Returns:
            Whether the ranks are proved optimal, and what no longer holds.

        Raises:
            NotFoundError: There is no such dataset or run.
        """
        return verify(self._server.open(), dataset, run)

    def export(
        self,
        dataset: str,
        file: formats.Source,
        *,
        class_path: str | int | None = None,
        run: str = DEFAULT_RUN,
        raw: bool = False,
        force: bool = False,
    ) -> None:
        """Write a stored run to a file, as `graphrank.export` does.

        Args:
            dataset: The dataset's name.
            file: Its extension names the format.
            class_path: Write this class alone.
            run: The run's name.
            raw: Keep an id such as "=1+1" as it is, though a spreadsheet would run it.
            force: Write over a dataset's source, or a file that is not an earlier export.

        Raises:
            NotFoundError: There is no such dataset, run or class.
            InputError: The file cannot be written, holds other content, or its format is not known.
        """
        formats.check_targets(
            formats.ranking_target(file), force=force, dataset_from=partial(dataset_from, self._server)
        )
        api.export(self.ranking(dataset, run=run), file, class_path=_path(class_path) or None, raw=raw, force=force)

    def query(
        self,
        text: str,
        /,
        parameters: Mapping[str, Any] | None = None,
        *,
        dataset: str | None = None,
        run: str = DEFAULT_RUN,
        write: bool = False,
        **more_parameters: Any,
    ) -> pd.DataFrame:
        """Run Cypher, or a named query.

        Args:
            text: A statement, or the name of a query, such as "top".
            parameters: The values of its parameters.
            dataset: The parameter `$dataset`. A named query needs it where there are several.
            run: The parameter `$run`.
            write: Let the statement change the database.
            **more_parameters: Further parameters, as keywords.

        Returns:
            Its rows.

        Raises:
            NotFoundError: There is no such query, dataset, run, class or node.
            InputError: Neo4j refused the statement or its parameters.
        """
        import pandas as pd

        values = {**(parameters or {}), **more_parameters}
        result = query.run_query(self._server.open(), text, dataset=dataset, run=run, write=write, parameters=values)
        return pd.DataFrame(result.rows, columns=result.columns)

    def close(self) -> None:
        """Close the connection. The local server stays up."""
        self._server.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _dataset(self, name: str) -> Dataset:
        return listing.describe_dataset(self._server.open(), name)


def _path(path: object) -> str:
    if isinstance(path, float):
        raise InputError(f'Give the class as text, such as "{path}": as a number, 9.10 would be 9.1.')
    return ROOT if path is None else str(path)
