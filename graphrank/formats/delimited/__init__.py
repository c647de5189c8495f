"""Delimited text such as CSV: detect the delimiter, the comments and the header, and parse the rows."""
