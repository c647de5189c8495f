"""What the properties of a dataset's edges can serve as."""

from graphrank._util.spelling import option
from graphrank.core.times import Division
from graphrank.db.commands.slicing import edge_property
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.graph import property_keys
from graphrank.errors import InputError


def times_and_weights(connection: Connection, name: str) -> dict[str, list[str]]:
    """Return those that could be `times`, the likeliest first, and `weights`, as far as the first edges show."""
    dataset = datasets.ready(connection, name)
    numbers = property_keys.numbers_of_some_edges(connection, dataset)
    times = [*property_keys.dates_of_some_edges(connection, dataset), *numbers]
    return {"times": [key for key in times if key != dataset.weight_property], "weights": sorted(numbers)}


def check_period_count(connection: Connection, name: str, time: str, every: str, most: int) -> None:
    """Refuse a length of period that makes too many, before any is ranked."""
    length = Division.of(None, every).length
    dataset = datasets.ready(connection, name)
    if property_keys.time_extent(connection, dataset, edge_property(connection, dataset, time)) >= most * length:
        raise InputError(
            f"A length of {every} makes more than {most} periods. "
            f"Choose a longer one, or use graphrank timeline with {option('every')}."
        )
