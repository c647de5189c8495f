"""An optimal ranking, with its proof."""

from graphrank.agony import solve
from graphrank.methods.job import Job, Outcome
from graphrank.methods.totals import loop_cost


def run(job: Job) -> Outcome:
    graph, settings = job.graph, job.settings
    curve = settings.curve and job.whole
    solution = solve(
        graph,
        exponent=settings.exponent,
        max_classes=settings.max_classes,
        align=settings.align,
        curve=curve,
        rank_max=job.whole,
    )
    return Outcome.of(solution, graph.node_count, loop_cost(graph, settings))
