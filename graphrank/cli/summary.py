"""Print a ranking, with its figures, its class tree and the commands to try next; or a table of many rankings."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.cli.command import exit_status
from graphrank.cli.output import (
    Number,
    fixed,
    print_fields,
    print_json,
    print_line,
    print_paragraph,
    print_table,
)
from graphrank.cli.terminal import hint, print_error, suggest
from graphrank.core.settings import DEFAULT_RUN
from graphrank.core.tree import ROOT, ClassRow, path_ranks
from graphrank.progress import note
from graphrank.views.wording import optimality_text, run_title, verdict

if TYPE_CHECKING:
    from graphrank.core.ranking import Summary
    from graphrank.db.commands.verify import Verification
    from graphrank.many import Rankings

_MOST_ROWS = 64  # beyond this, subclasses are shown only by `show DATASET CLASS`
_MOST_CLASSES = 40  # beyond this, the middle classes are shown in bands
_TOP, _BANDS, _BOTTOM = 10, 12, 5
_BAR_WIDTH = 10
_EIGHTHS = " ▏▎▍▌▋▊▉"


def print_summary(summary: Summary, *, title: str, as_json: bool, path: str = ROOT, every_class: bool = False) -> None:
    """Print a ranking, or the part of it in one class."""
    if as_json:
        print_json(summary.to_dict())
    else:
        suggest_next(summary, path, complete=print_figures(summary, title=title, path=path, every_class=every_class))


def print_figures(summary: Summary, *, title: str, path: str = ROOT, every_class: bool = False) -> bool:
    """Print the figures and the classes, and return whether every class got a line of its own."""
    title = run_title(title, summary.run)
    if path == ROOT:
        edges = counted(summary.edges, "weighted edge" if summary.weighted else "edge")
        print_line(f"{title}: {counted(summary.node_count, 'node')}, {edges}", bold=True)
        print_paragraph(verdict(summary, name_options=True))
        print()
        print_fields(_figures(summary))
    else:
        print_line(f"{title}, class {path}: {counted(summary.class_tree.row(path).size, 'node')}", bold=True)
    rows = summary.class_tree.rows_from(path)
    if rows:
        print()
    return not rows or _print_classes(summary, rows, path, every_class)


def print_verification(verification: Verification) -> None:
    """Print what `verify` proved, or each thing that no longer holds."""
    title, status = run_title(verification.dataset, verification.run), optimality_text(verification.optimal)
    if not verification.ok:
        print_line(f"{title}: the stored ranking no longer holds.", bold=True)
        for problem in verification.problems:
            print_paragraph(f"- {problem}")
        if verification.stale:
            suggest(["refresh", verification.dataset])
        else:
            hint("\nRank it again, with the options that it had, to bring it up to date.")
    elif verification.optimal:
        print_paragraph(f"{title}: the stored ranking is {status}, with agony {_format_amount(verification.agony)}.")
    else:
        stored = f"the ranking is as it was stored, with agony {_format_amount(verification.agony)}"
        print_paragraph(f"{title}: {stored}. It is {status}, and never claimed to be.")


def _figures(summary: Summary) -> dict[str, object]:
    from graphrank.core.figures import FIGURES
    from graphrank.core.ranking import leaders_text

    settings = summary.settings
    drilled = summary.leaf_classes != summary.classes
    curve = summary.agony_by_max_classes
    loops = "counted" if settings.count_loops else "left out"
    cap = "" if settings.max_classes is None else f" (at most {settings.max_classes})"
    return {
        "exponent": None if settings.exponent == 1 else settings.exponent,
        "agony": f"{_format_amount(summary.agony)} ({optimality_text(summary.exact, summary, _format_amount)})",
        "hierarchy": fixed(summary.hierarchy, 4),
        "classes": f"{summary.classes}{cap}",
        "aligned": f"at the {settings.align} of each node's range" if settings.is_aligned_upward else None,
        "pinned nodes": None if summary.pinned is None else f"{summary.pinned} (no optimal ranking moves them)",
        "strong component": f"the largest has {summary.largest_component_share:.1%} of the nodes",
        "self-loops": f"{summary.self_loops} ({loops})" if summary.self_loops else None,
        "z": None
        if summary.z is None
        else f"{summary.z:.1f} (p = {summary.p_value:.3g}, {settings.flips} flipped graphs)",
        "leaf classes": summary.leaf_classes if drilled else None,
        "fine agony": _format_amount(summary.fine_agony) if drilled else None,
        "fine hierarchy": fixed(summary.fine_hierarchy, 4) if drilled else None,
        "fitted model": _fitted_model(summary),
        **{
            figure.title: format(value, figure.format_spec)
            for name, figure in FIGURES.items()
            if figure.title and (value := getattr(summary, name)) is not None
        },
        "highest scores": leaders_text(summary) or None,
        "agony by cap": None if curve is None else ", ".join(map(_format_amount, curve)),
    }


def _fitted_model(summary: Summary) -> str | None:
    rates = [f"{name} = {rate:.3g}" for name in "pqs" if (rate := getattr(summary, name)) is not None]
    if summary.degree_corrected:
        rates.append("corrected for degree")
    return ", ".join(rates) or None


def _print_classes(summary: Summary, rows: list[ClassRow], path: str, every_class: bool) -> bool:
    """Print the tree, and return whether every class got a line of its own."""
    from graphrank.core.ranking import member_texts

    depth = len(path_ranks(path))
    shown = rows if every_class or len(rows) <= _MOST_ROWS else [row for row in rows if row.depth <= depth + 1]
    shown = sorted(shown, key=lambda row: [-rank for rank in path_ranks(row.path)])
    lines = [[row] for row in shown]
    if not every_class and len(shown) > _MOST_CLASSES and all(row.depth <= depth + 1 for row in shown):
        lines = lines[:_TOP] + _bands(shown[_TOP:-_BOTTOM]) + lines[-_BOTTOM:]

    largest, members = max(row.size for row in shown), member_texts(summary, shown)
    cells = [_cells(line, max(depth, 1), largest, members[line[0].path]) for line in lines]
    always = {"class", "size", "share", ""}
    columns = [name for name in cells[0] if name in always or any(line[name] is not None for line in cells)]
    titles = ["members (score)" if name == "members" and summary.settings.score else name for name in columns]
    print_table(titles, [[line[name] for name in columns] for line in cells])
    return len(lines) == len(rows)


def _bands(rows: list[ClassRow]) -> list[list[ClassRow]]:
    return [rows[len(rows) * band // _BANDS : len(rows) * (band + 1) // _BANDS] for band in range(_BANDS)]


def _cells(line: Sequence[ClassRow], top_depth: int, largest: int, members: str) -> dict[str, object]:
    """Return the cells of one class, or of a band of classes. A band's bar is that of its average class."""
    row, band = line[0], len(line) > 1
    size = sum(each.size for each in line)
    return {
        "class": "  " * (row.depth - top_depth) + row.path + (f"-{line[-1].path}" if band else ""),
        "size": size,
        "share": Number(f"{sum(each.share for each in line):.1%}"),
        "": Number(_bar(size / len(line) / largest)),
        "hierarchy": None if band else fixed(row.hierarchy, 2),
        "subclasses": sum(each.subclasses for each in line) if any(each.ranked for each in line) else None,
        "z": None if band else fixed(row.z, 1),
        "members": f"({len(line)} classes)" if band else members,
    }


def _bar(fraction: float) -> str:
    if "utf" not in (sys.stdout.encoding or "utf-8").lower():
        return ("#" * round(fraction * _BAR_WIDTH)).ljust(_BAR_WIDTH)
    whole, eighths = divmod(max(round(fraction * _BAR_WIDTH * 8), 1), 8)
    return ("█" * whole + _EIGHTHS[eighths].strip()).ljust(_BAR_WIDTH)


def suggest_next(summary: Summary, path: str = ROOT, *, complete: bool) -> None:
    if not (rows := summary.class_tree.rows_from(path)):
        return
    if summary.dataset is None or summary.label is None:
        output, report = option("output", "ranks.csv"), option("report", "out.html")
        hint(f"\nNext: {output} saves each node's rank, and {report} draws the tiers.")
        return
    dataset, own = summary.dataset, [path] if path else []
    # Nodes without incoming edges all go to class 1, which is often the largest but has little structure.
    candidates = sorted(rows, key=lambda row: (row.path == "1", -row.size))
    steps = []
    if not complete:
        steps.append(["show", dataset, *own, "--all"])
        steps += [["show", dataset, row.path] for row in candidates if row.subclasses > 1 and row.path != path][:1]
    steps += [["drill", dataset, row.path] for row in candidates if not row.ranked and row.size > 1][:1]
    query = ["members", "--param", f"class={path}"] if path else ["top"]
    steps += [["query", *query, "--dataset", dataset]]
    scored = [str(node) for node in rows[-1].members + rows[0].members if node in summary.member_scores]
    if len(pair := [node for node in dict.fromkeys(scored) if not node.startswith("-")][:2]) == 2:
        steps += [["predict", dataset, *pair]]
    steps += [["report", dataset, "report.html"]]
    run = [] if summary.run == DEFAULT_RUN else ["--run", summary.run]
    suggest(*(step + run for step in steps))


def _format_amount(value: float | None) -> str:
    return str(value) if isinstance(value, int) else f"{value:.12g}"


_NAMES_SHOWN = 3


def report_rankings(rankings: Rankings, file: Path | None, *, raw: bool, force: bool, as_json: bool) -> None:
    """Save the table, print it and report failures. Saving comes first, since a pipe's reader may exit early."""
    try:
        if file:
            save_summary(rankings, file, raw=raw, force=force)
    finally:
        _print_rankings(rankings, as_json=as_json)
    _exit_if_any_failed(rankings)


def save_summary(rankings: Rankings, file: Path, *, raw: bool, force: bool) -> None:
    rankings.save(file, raw=raw, force=force)
    note(f"Wrote {file}.")


def _print_rankings(rankings: Rankings, *, as_json: bool) -> None:
    if as_json:
        print_json(rankings.to_list())
    elif rankings:
        header, *rows = rankings.to_text()
        cells = [[name, *map(Number, figures), weights, direction] for name, *figures, weights, direction in rows]
        print_table(header, cells, cut_hint="Some names are cut to fit. --summary FILE has all of them.")
    else:
        hint("There are no datasets yet.")
        suggest(["load", "FILE"], ["datasets", "--snap"])


def _exit_if_any_failed(rankings: Rankings) -> None:
    """Print each distinct error once, with the networks that it applies to, and exit."""
    if not rankings.errors:
        return
    names_by_message: dict[str, list[str]] = {}
    for name, error in rankings.errors.items():
        names_by_message.setdefault(str(error), []).append(name)
    for message, names in names_by_message.items():
        more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
        print_error(f"{', '.join(names[:_NAMES_SHOWN])}{more}: {message}")
    failed = sum("error" in each for each in rankings.to_list())
    print_error(f"{failed:,} of {counted(len(rankings), 'source')} could not be ranked.")
    raise typer.Exit(min(map(exit_status, rankings.errors.values())))
