"""The connection to Neo4j: transactions, retries, batches, errors and quoting."""
