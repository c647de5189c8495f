"""The web page's data about one class of a stored run, as plain values for JSON, of bounded size."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from graphrank._util.plurals import counted
from graphrank.core.tree import ROOT, ClassRow, child_path, parent_path, path_ranks
from graphrank.db.commands.explore import OpenedClass
from graphrank.db.commands.selectors import class_cypher
from graphrank.views import wording
from graphrank.views.levels import Flows, Level
from graphrank.views.page.class_data import flow_totals, inside_note, matrix_data

MAX_TIERS = 400
"""With more classes than this, neighbours share a tier, which would otherwise be thinner than a pixel."""

_MAX_PARTS = 100
_DIRECTIONS = ("upward", "within", "backward")


def class_view(opened: OpenedClass) -> dict[str, Any]:
    summary, path = opened.summary, opened.summary.class_path
    amounts = {"nodes": summary.node_count, "edges": summary.edges, "classes": summary.classes, "agony": summary.agony}
    figures = {name: wording.amount_text(amount) for name, amount in amounts.items()}
    if summary.hierarchy is not None:
        figures["hierarchy"] = wording.score_text(summary.hierarchy)
    return {
        "title": wording.run_title(str(summary.dataset), summary.run),
        "verdict": wording.verdict(replace(summary, stale=False) if summary.stale else summary),
        "stale": summary.stale,
        "figures": figures,
        "cypher": class_cypher(summary, path),
        "level": _picture(opened),
        **({"facts": f"{wording.extent(summary)}."} if path == ROOT else _about_class(opened)),
    }


def _about_class(opened: OpenedClass) -> dict[str, Any]:
    row = opened.summary.class_tree.row(opened.summary.class_path)
    siblings, index = _level(opened, parent_path(row.path)), path_ranks(row.path)[-1] - 1
    extent = f"{counted(row.size, 'node')}, {wording.share_text(row.size, opened.summary.node_count)} of all."
    inside = inside_note(row, opened.summary.settings.threshold)

    def in_and_out(flows: Flows) -> list[int]:
        return [int(flows.where(ends == index).total) for ends in (flows.targets, flows.sources)]

    return {
        "facts": f"{extent} {inside}" if row.ranked and row.size > 1 else extent,
        "drillable": _is_drillable(row),
        "siblings": len(siblings.sizes),
        "flows": {direction: in_and_out(getattr(siblings, direction)) for direction in _DIRECTIONS},
    }


def _level(opened: OpenedClass, parent: str) -> Level:
    sources, targets, edges = opened.flows[parent]
    sizes = np.array(opened.summary.class_tree.splits[parent].sizes, np.int64)
    return Level(parent, sizes, Flows(sources, targets, edges.astype(np.float64)))


def _picture(opened: OpenedClass) -> dict[str, Any]:
    summary, level = opened.summary, _level(opened, opened.shown)
    rows = [row for row in summary.class_tree.rows if parent_path(row.path) == level.parent]
    step = max(math.ceil(len(rows) / MAX_TIERS), 1)
    starts = range(0, len(rows), step)
    opens = [start + int(level.sizes[start : start + step].argmax()) for start in starts]
    bands = replace(level, sizes=np.add.reduceat(level.sizes, starts)) if step > 1 else level

    def direction(flows: Flows) -> dict[str, Any]:
        passing = [] if level.has_arcs else np.maximum.reduceat(level.passing(flows), starts[:-1]).tolist()
        return {**flow_totals(level, flows), "passing": passing}

    def parts(index: int) -> list[int]:
        inside = summary.class_tree.splits.get(child_path(level.parent, index + 1))
        return list(inside.sizes) if inside and len(inside.sizes) <= _MAX_PARTS else []

    def names(row: ClassRow) -> list[str]:
        return [summary.member_names.get(member, str(member)) for member in row.members]

    notes = [level.legend(weighted=False, has_subclasses=any(row.subclasses > 1 for row in rows))]
    if summary.weighted:
        notes.append("The ranking used weights, but this picture counts edges.")
    if step > 1:
        notes.append(f"A tier stands for {step:,} classes, and opens the largest of them.")
    separate = rows if level.has_arcs else []
    return {
        "parent": level.parent,
        "classes": len(rows),
        "step": step,
        "opens": opens,
        "drillable": [_is_drillable(rows[index]) for index in opens],
        "sizes": bands.sizes.tolist(),
        "widths": bands.widths.round(3).tolist(),
        "hasArcs": level.has_arcs,
        "magnification": level.magnification,
        "caption": " ".join(notes),
        "matrix": matrix_data(level.flows, len(rows), len(rows)) if level.has_arcs else None,
        "parts": [parts(index) for index in range(len(separate))],
        "names": list(map(names, separate)),
        **{name: direction(getattr(level, name)) for name in _DIRECTIONS},
    }


def _is_drillable(row: ClassRow) -> bool:
    return not row.ranked and row.size > 1
