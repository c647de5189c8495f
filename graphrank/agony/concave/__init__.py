"""Agony with an exponent from 0 up to 1, which is NP-hard: the best ranking that a search finds, and a lower bound."""

from graphrank.agony.concave.solver import solve_concave

__all__ = ["solve_concave"]
