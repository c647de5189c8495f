"""Build a Graph from a parsed file: ids, weights, checks on the guessed layout, and the report to the user."""
