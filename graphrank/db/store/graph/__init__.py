"""The nodes and edges of a dataset: reading, creating, merging and deleting them, and what users added."""
