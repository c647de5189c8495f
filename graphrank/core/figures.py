"""The table of figures: what a ranking can say about the graph as a whole.

Each row is a field, which `Summary` inherits. Storage, the JSON, the printed summary and the reference read this table.
"""

from dataclasses import dataclass, fields
from typing import Annotated, Any, NamedTuple


class Figure(NamedTuple):
    """One value for a whole ranking. Its name and type are those of the field that it annotates.

    Attributes:
        title: Its label on a line of its own in the printed summary. Without one, it gets no such line.
        format_spec: How that line formats the value.
    """

    help: str
    title: str | None = None
    format_spec: str = ""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Figures:
    edges: Annotated[int, Figure("The number of distinct edges, without self-loops unless they were counted.")]
    self_loops: Annotated[int, Figure("The number of self-loops.")]
    weighted: Annotated[bool, Figure("Whether weights were used.")]
    agony: Annotated[int | float, Figure("The cost of the edges that do not point up.")]
    hierarchy: Annotated[float | None, Figure("1 − agony / total weight. None if there is no weight at all.")]
    pinned: Annotated[
        int | None, Figure("How many nodes have the same rank in every optimal ranking with this many classes.")
    ]
    exact: Annotated[bool, Figure("Whether the ranking is proved optimal, on the graph as it was ranked.")]
    largest_component_share: Annotated[float, Figure("The share of the nodes in the largest strong component.")]
    fine_agony: Annotated[int | float, Figure("The agony of the leaf classes, taken as one ranking.")]
    fine_hierarchy: Annotated[float | None, Figure("The hierarchy of the leaf classes.")]
    agony_by_max_classes: Annotated[
        list[int | float] | None, Figure("With `curve`, the least agony with at most 1, 2, 3 ... classes.")
    ] = None
    z: Annotated[
        float | None, Figure("With the test, how many standard deviations the agony lies below that of flipped graphs.")
    ] = None
    p_value: Annotated[float | None, Figure("The share of those graphs and this one whose agony is as low.")] = None
    significant: Annotated[bool | None, Figure("Whether z is above the threshold.")] = None
    adjusted_rand: Annotated[
        float | None, Figure("How well the leaf classes agree with the nodes' `planted` class.", "adjusted Rand", ".4f")
    ] = None
    kendall_tau: Annotated[float | None, Figure("How well their orders agree.", "Kendall tau", ".4f")] = None
    lower_bound: Annotated[int | float | None, Figure("Below exponent 1, no ranking has less agony than this.")] = None
    error_bound: Annotated[
        float | None, Figure("If costs were rounded, the agony is at most this far above the optimum.")
    ] = None
    optimal_agony: Annotated[int | float | None, Figure("The agony of the ranking that refinement began from.")] = None
    p: Annotated[float | None, Figure("After refinement, the share of pairs with an edge to the next class up.")] = None
    q: Annotated[float | None, Figure("The same share for edges to a class further up.")] = None
    s: Annotated[float | None, Figure("The same share for edges to the same or a lower class.")] = None
    degree_corrected: Annotated[bool | None, Figure("Whether the fitted model allows for hubs.")] = None


_ANNOTATIONS: dict[str, Any] = {each.name: each.type for each in fields(Figures)}
FIGURES: dict[str, Figure] = {name: each.__metadata__[0] for name, each in _ANNOTATIONS.items()}
FIGURE_TYPES: dict[str, Any] = {name: each.__origin__ for name, each in _ANNOTATIONS.items()}
