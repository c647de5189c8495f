"""The lock on a dataset, and writes under it that happen exactly once."""
