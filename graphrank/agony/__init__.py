"""Solvers for agony, on flat arrays."""

from graphrank.agony.objective import cost, total_cost
from graphrank.agony.parts import Parts
from graphrank.agony.solver import Solution, largest_component, least_agony, solve

__all__ = ["Parts", "Solution", "cost", "largest_component", "least_agony", "solve", "total_cost"]
