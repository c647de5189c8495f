"""The two methods that minimise agony: the exact solver, and the search for exponents below 1."""

from graphrank.agony import Solution, solve
from graphrank.methods.job import Job, Outcome
from graphrank.methods.totals import loop_cost, plus


def exact(job: Job) -> Outcome:
    """Find an optimal ranking, and check its certificate."""
    settings = job.settings
    solution = solve(
        job.graph,
        exponent=settings.exponent,
        max_classes=settings.max_classes,
        align=settings.align,
        curve=settings.curve and job.whole,
        rank_max=job.whole,
    )
    return _outcome(job, solution)


def heuristic(job: Job) -> Outcome:
    """Search for a good ranking and a lower bound, since the problem is NP-hard below exponent 1."""
    from graphrank.agony.concave import solve_concave  # it imports numba and scipy, which `exact` may not need

    settings = job.settings
    exponent, cap, limit = settings.exponent, settings.max_classes, settings.time_limit
    solution = solve_concave(job.graph, exponent=exponent, max_classes=cap, seed=settings.seed, time_limit=limit)
    return _outcome(job, solution)


def _outcome(job: Job, solution: Solution) -> Outcome:
    loops = loop_cost(job.graph, job.settings)
    columns = {"rank": solution.rank, "rank_max": solution.rank_max, "rank_min": solution.rank_min}
    figures = {
        "exact": solution.exact,
        "largest_component_share": solution.largest_component / max(job.graph.node_count, 1),
        "agony_by_max_classes": solution.curve and [plus(agony, loops) for agony in solution.curve],
        "lower_bound": None if solution.lower_bound is None else plus(solution.lower_bound, loops),
        "error_bound": solution.error_bound,
    }
    return Outcome({name: values for name, values in columns.items() if values is not None}, solution.agony, figures)
