"""Rows and columns from any kind of file, and what their cells hold: ids, numbers and dates."""
