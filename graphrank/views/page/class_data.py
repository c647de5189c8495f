"""The data about classes for the page's scripts, as plain values for JSON."""

import math
from numbers import Real
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.core.ranking import Ranking
from graphrank.core.tree import ClassRow
from graphrank.views.levels import Flows, Level
from graphrank.views.wording import amount_text, score_text, share_text, z_text

MAX_BANDS = 256
"""The maximum number of rows or columns of a heat map. Beyond it, neighbouring classes are merged."""


def level_data(level: Level) -> dict[str, Any]:
    count = len(level.sizes)

    def direction(flows: Flows) -> dict[str, Any]:
        return {
            **flow_totals(level, flows),
            "sent": _numbers(np.bincount(flows.sources, flows.amounts, count)),
            "received": _numbers(np.bincount(flows.targets, flows.amounts, count)),
            "passing": [] if level.has_arcs else _numbers(level.passing(flows)),
        }

    return {
        "sizes": level.sizes.tolist(),
        "widths": level.widths.round(3).tolist(),
        "hasArcs": level.has_arcs,
        "magnification": level.magnification,
        "widthNote": level.width_note,
        "upward": direction(level.upward),
        "within": direction(level.within),
        "backward": direction(level.backward),
        "matrix": matrix_data(level.flows, count, count),
    }


def flow_totals(level: Level, flows: Flows) -> dict[str, Any]:
    share = share_text(flows.total, level.flows.total)
    return {"total": flows.total, "share": share, "opacity": round(flows.opacity, 2)}


def inside_notes(ranking: Ranking) -> dict[str, str]:
    """Say, for each class whose inside was ranked, how much hierarchy it holds."""
    return {row.path: inside_note(row, ranking.settings.threshold) for row in ranking.class_tree.rows if row.ranked}


def inside_note(row: ClassRow, threshold: float) -> str:
    inside = "No edge joins its members."
    if row.hierarchy is not None:
        test = ""
        if row.z is not None and row.subclasses > 1:
            test = ", more than chance would give" if row.z > threshold else ", which may be chance"
        inside = f"The hierarchy inside it scores {score_text(row.hierarchy)}{test}{z_text(row.z)}."
    return inside if row.subclasses > 1 else f"It does not split. {inside}"


def planted_data(ranking: Ranking) -> dict[str, Any] | None:
    """Count the nodes of each planted class in each leaf class, where nodes have a planted class that is a number."""
    if ranking.adjusted_rand is None or "planted" not in ranking.graph.attributes:
        return None
    values = ranking.graph.attributes["planted"].tolist()
    planted = np.array([value if isinstance(value, Real) else math.nan for value in values], float)
    known = np.isfinite(planted)
    classes, index = np.unique(planted[known], return_inverse=True)
    nodes = Flows(index, ranking.columns["fine_rank"][known] - 1, np.ones(len(index)))
    return {
        "names": [amount_text(name) for name in classes.tolist()],
        "matrix": matrix_data(nodes, len(classes), ranking.leaf_classes),
    }


def matrix_data(flows: Flows, columns: int, rows: int) -> dict[str, Any]:
    """Return a heat map's cells, with sources across and targets upward. A step is the number of classes per band."""
    column_step, row_step = (max(math.ceil(count / MAX_BANDS), 1) for count in (columns, rows))
    cells = Flows(flows.sources // column_step, flows.targets // row_step, flows.amounts).merged()
    return {
        "columnStep": column_step,
        "rowStep": row_step,
        "columns": cells.sources.tolist(),
        "rows": cells.targets.tolist(),
        "amounts": _numbers(cells.amounts),
    }


def _numbers(amounts: AnyArray) -> list[int | float]:
    """Return amounts in a compact form for JSON: whole numbers as integers, and others with seven digits."""
    return [int(amount) if amount % 1 == 0 else float(f"{amount:.7g}") for amount in amounts.tolist()]
