"""Find a label's nodes in many short transactions, for a server that gives no time to scan them in one."""

import numpy as np

from graphrank._util.arrays import Int64Array
from graphrank.db.store.bolt.batches import Batches, Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.graph.lookup import Lookup
from graphrank.errors import DatabaseError

_LONGEST_GAP = 200_000_000


def sweep(connection: Connection, lookup: Lookup, label: str, match: Statement) -> Int64Array:
    """Return the handles of those nodes with a label that a clause matches as `n`.

    A scan cannot be resumed, so this tries every handle from 0 up, until it has met as many nodes as the label has.
    """
    cypher = f"""
        UNWIND range($first, $last) AS handle MATCH (n) WHERE {lookup.equals("n", "handle", fastest=True)}
        WITH handle, n LIMIT $length WHERE n:{quoted(label)}
        RETURN count(*), collect(CASE WHEN EXISTS {{ {match.cypher} }} THEN handle END)
    """

    def count() -> int:
        return int(connection.read(f"MATCH (n:{quoted(label)}) RETURN count(n)")[0][0])

    def parameters(part: slice) -> dict[str, object]:
        first, length = start + part.start, part.stop - part.start
        return {**match.parameters, "first": first, "last": first + length - 1, "length": length}

    found: list[int] = []
    expected, met, start, gap = count(), 0, 0, 0
    while met < expected:
        window = Batches("Finding nodes", cypher, max(expected - met, 100_000, gap), parameters, 100_000)
        rows = window.each(lambda each: connection.read_transaction(each.run)[0], seconds=connection.batch_seconds)
        found += (handle for _, handles in rows for handle in handles)
        start += window.count
        if more := sum(number for number, _ in rows):
            met, gap = met + more, 0
        elif (gap := gap + window.count) < _LONGEST_GAP:
            expected = min(expected, count())  # some may have been deleted meanwhile
        else:
            raise DatabaseError(
                f"The {label} nodes could not be found within the server's time limit. "
                "Raise its db.transaction.timeout, or try again."
            )
    return np.array(found, np.int64)
