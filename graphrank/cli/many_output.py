"""Many rankings as one table, saved and printed, and then what failed."""

from pathlib import Path

import typer

from graphrank._util.plurals import counted
from graphrank.cli.command import exit_status
from graphrank.cli.output import Number, print_json, print_table
from graphrank.cli.terminal import hint, print_error, suggest
from graphrank.many import Rankings
from graphrank.progress import note

_NAMES_SHOWN = 3


def present(rankings: Rankings, file: Path | None, *, raw: bool, force: bool, as_json: bool) -> None:
    """Save before printing, since the reader of a pipe may leave early, and print even where saving fails."""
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
    """Say why, and say it once where several failed for one reason."""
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
