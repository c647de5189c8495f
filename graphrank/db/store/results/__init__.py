"""Runs, with their classes, ranks and scores, and whether they are current."""
