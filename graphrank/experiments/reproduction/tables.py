"""The paper's tables, cell by cell beside ours, and the page that shows them."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from graphrank.experiments.reproduction.comparison import (
    CLASSES_ALIKE,
    LONE_LOOPS,
    MARKS,
    NO_MATCH,
    PRINTED,
    Cell,
    ClassFigures,
    compare,
    explained,
    rounds_to,
    with_remark,
)
from graphrank.experiments.reproduction.networks import NetworkFigures
from graphrank.experiments.reproduction.simulations import FULL, TWITTER, Observation, Scale, paper_model
from graphrank.rsbm.resolution import predict
from graphrank.views.templates import template

_RUN_COLUMNS = ("hierarchy", "Rand index", "classes")
_SIMULATED_COLUMNS = (*_RUN_COLUMNS, *(f"{column}, two runs" for column in _RUN_COLUMNS))
_NETWORK_COLUMNS = ("nodes", "density", "largest component, %", "hierarchy", "classes", "classes, two runs")
SIGNATURE = '<meta name="generator" content="graphrank paper">'


def paper_tables(agony: Sequence[Observation], networks: dict[str, NetworkFigures]) -> dict[str, list[Cell]]:
    """Return the cells of each table in the paper's order, by the name of its CSV file."""
    twitter = [each for each in agony if each.family == TWITTER]
    samples = {s: [each for each in twitter if each.s == float(s)] for s in PRINTED["simulated"]}
    rows = {s: [each.summary for each in own] for s, own in samples.items()}
    real, real_classes = network_tables(networks)
    return {
        "table-1-simulated": list(_summary_cells(PRINTED["simulated"], _SIMULATED_COLUMNS, rows)),
        "table-2-networks": real,
        "tables-3-4-simulated-classes": list(_simulated_classes(samples)),
        "table-5-network-classes": real_classes,
        "thresholds": list(_thresholds()),
    }


def network_tables(networks: dict[str, NetworkFigures]) -> tuple[list[Cell], list[Cell]]:
    rows = {name: [each.summary] for name, each in networks.items()}
    return list(_summary_cells(PRINTED["networks"], _NETWORK_COLUMNS, rows)), list(_network_classes(networks))


def _summary_cells(
    printed: dict[str, str], columns: Sequence[str], ours: dict[str, list[tuple[float | None, ...]]]
) -> Iterator[Cell]:
    for name, numbers in printed.items():
        for index, (column, number) in enumerate(zip(columns, numbers.split(), strict=True)):
            yield compare("", name, column, number, [row[index] for row in ours[name]] if name in ours else None)


def _thresholds() -> Iterator[Cell]:
    for family, printed in PRINTED["thresholds"].items():
        ours = predict(paper_model(family, 0), 1).thresholds
        yield from (with_remark(compare(family, name, "value", printed[name], [ours[name]])) for name in printed)


def _simulated_classes(samples: dict[str, list[Observation]]) -> Iterator[Cell]:
    for s, printed in PRINTED["simulated_classes"].items():
        nearest = min((each.classes for each in samples[s]), key=lambda found: abs(found - len(printed)))
        matched = [each.by_class for each in samples[s] if each.classes == nearest]
        every_class = [figures for each in samples[s] for figures in each.by_class]
        for cell in _class_cells(f"s = {s}", printed, matched):
            if cell.paper is None or cell.ours is None:
                yield cell._replace(explanation=NO_MATCH)
            elif cell.column == "share":
                yield with_remark(cell)
            else:
                share = printed[int(cell.row) - 1].split()[0]
                alike = [getattr(each, cell.column) for each in every_class if rounds_to(share, each.share)]
                yield explained(with_remark(cell), CLASSES_ALIKE, alike)


def _network_classes(networks: dict[str, NetworkFigures]) -> Iterator[Cell]:
    for name, printed in PRINTED["network_classes"].items():
        network = networks.get(name)
        for cell in _class_cells(name, printed, None if network is None else [network.by_class]):
            if network is None or cell.ours is None:
                yield cell
            else:
                without = network.without_lone_loops[int(cell.row) - 1]
                yield explained(cell, LONE_LOOPS, [getattr(without, cell.column)])


def _class_cells(part: str, printed: Sequence[str], samples: Sequence[list[ClassFigures]] | None) -> Iterator[Cell]:
    by_rank = zip(*samples or [], strict=True)
    for rank, (numbers, ours) in enumerate(zip_longest(printed, by_rank), 1):
        for index, column in enumerate(ClassFigures._fields):
            values = None if samples is None else [figures[index] for figures in ours or ()]
            yield compare(part, str(rank), column, numbers and numbers.split()[index], values)


def paper_html(cells: list[dict[str, Any]], drawings: list[str], scale: Scale, seed: int) -> str:
    """Return the page for the cells of every table, and for the figures with these names."""
    tables: dict[str, Any] = {}
    for cell in cells:
        parts = tables.setdefault(cell["table"], {})
        parts.setdefault(cell["part"], {}).setdefault(cell["row"], {})[cell["column"]] = cell
    page = template(__package__, "paper.html")
    constants = {"signature": SIGNATURE, "marks": MARKS, "full": FULL, "number": _number_text}
    return page.render(constants, cells=cells, tables=tables, drawings=drawings, scale=scale, seed=seed)


def _number_text(value: float | None) -> str:
    if value is None:
        return "–"
    if float(value).is_integer():
        return f"{value:,.0f}"
    return f"{value:.1f}" if abs(value) > 1 else f"{value:.3f}" if abs(value) >= 0.03 else f"{value:.3g}"
