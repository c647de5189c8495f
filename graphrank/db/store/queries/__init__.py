"""The named queries and the Cypher that users write, and the limits under which the service runs them."""
