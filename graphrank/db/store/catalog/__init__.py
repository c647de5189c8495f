"""Which datasets there are: their names, states, indexes and format versions."""
