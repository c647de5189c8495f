"""Read an appended source with the options of the first, and refuse one whose direction or weights would differ."""

import os
from dataclasses import replace
from typing import Any

from graphrank._util.spelling import option
from graphrank.core.interpretation import ColumnKey, Interpretation
from graphrank.core.rows import RowOptions
from graphrank.db.commands.load import Prepared
from graphrank.db.commands.source import format_of, given_options, read_prepared
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.errors import GraphRankError, InputError
from graphrank.formats import ReadOptions
from graphrank.formats.escapes import shown
from graphrank.formats.layouts.header_words import end_columns
from graphrank.formats.read_options import NoSuchChoiceError, position_of

_END_OPTIONS = ("source", "target", "winner", "loser", "scores")
_SYNTAX_OPTIONS = ("format", "header", "skip", "delimiter", "comment", "decimal", "encoding", "sheet", "part")


def read_like_first(dataset: StoredDataset, data: Any, given: ReadOptions, rows: RowOptions | None) -> Prepared:
    """Return the graph to append. Options that `given` and `rows` leave unset are taken from the first load."""
    if given.unweighted and not dataset.is_binary:
        raise InputError(
            f'Every row of "{dataset.name}" counts, and so must the new ones. Leave out {option("unweighted", True)}, '
            f"or load its first source again with that and {option('replace', True)}."
        )
    if dataset.is_binary and not (given.reads_weights or given.count_rows):
        given = replace(given, unweighted=True)
    if not (first := dataset.interpretation).recorded:
        return _read_with_given_options(dataset, data, given, rows)
    if rows is not None and rows.day_first is None:
        rows = RowOptions(day_first=first.options.get("day_first"))
    is_file = isinstance(data, str | os.PathLike)
    may_have_names = is_file or hasattr(data, "columns") or hasattr(data, "schema")
    can_be_reread = os.path.isfile(data) if is_file else hasattr(data, "columns")  # noqa: PTH113 (a name may be too long)

    def read(*, with_columns: bool) -> Prepared:
        return read_prepared(
            data, _inherited_options(first, data, given, with_columns=with_columns), dataset.name, rows
        )

    try:
        try:
            new = read(with_columns=may_have_names or not any(first.header))
        except NoSuchChoiceError:
            if not can_be_reread:
                raise
            new = read(with_columns=False)
    except NoSuchChoiceError as error:
        raise _mismatch_error(dataset, first, str(error)) from None
    later = new.dataset.interpretation
    if len(new.graph.sources) and (
        mismatch := _weight_mismatch(first, later, given) or _direction_mismatch(first, later, given)
    ):
        raise _mismatch_error(dataset, first, mismatch)
    return new


def _read_with_given_options(
    dataset: StoredDataset, data: Any, given: ReadOptions, rows: RowOptions | None
) -> Prepared:
    """The dataset's reading is not on record, so the user has to say which way the new edges point."""
    if dataset.state != DatasetState.APPENDING and not (given.names_columns or given.reverse or given.directed):
        again = f" Or load {dataset.source} again with its first options, which records them and keeps the runs."
        raise InputError(
            f'"{dataset.name}" was loaded by an earlier release, which did not record its direction. Say once how the '
            f"new edges point: with {option('source')} (the lower end) and {option('target')}, with "
            f"{option('reverse', True)}, or with {option('directed', True)} to take them as they are written."
            + (again if dataset.fingerprint is not None else "")
        )
    new = read_prepared(data, given, dataset.name, rows)
    read = new.dataset.interpretation
    has_weights = read.weights == "values" or given.count_rows or (read.wins and not given.unweighted)
    if not len(new.graph.sources) or dataset.is_binary != has_weights:
        return new
    if not has_weights:
        raise InputError(
            f'"{dataset.name}" has weights, and the new edges have none. Read them as its first were: with '
            f"{option('weighted', True)}, {option('weight')} or {option('count_rows', True)}."
        )
    raise InputError(f'"{dataset.name}" has no weights, and the new edges have. Leave their weights out.')


def _inherited_options(first: Interpretation, data: Any, given: ReadOptions, *, with_columns: bool) -> ReadOptions:
    """Return the options to read with. Syntax options, such as the delimiter, are inherited only within a format."""
    formats = {format_of(data), first.format}
    same_syntax = isinstance(data, str | os.PathLike) and (len(formats) == 1 or None in formats)
    taken = {name: value for name, value in first.options.items() if name in _SYNTAX_OPTIONS and same_syntax}
    if first.options.get("format") == "matches" and not isinstance(data, str | os.PathLike):
        taken["format"] = "matches"
    taken |= {"reverse": first.reverse, "directed": first.options.get("directed", False)}
    columns = _named_columns(first) if with_columns else {}
    if not given.names_columns:
        taken |= {name: columns.get(name) for name in _END_OPTIONS}
    if given.weight is None and not (given.count_rows or given.unweighted or _has_default_weights(first)):
        if first.weights == "values":
            taken |= {"weighted": True, "weight": columns.get("weight")}
        taken["count_rows"] = first.weights == "rows" and not given.weighted
    return replace(given, **(taken | given_options(given)))


def _named_columns(first: Interpretation) -> dict[str, Any]:
    """Return the options that choose the first load's columns, by name wherever they had one."""

    def named(column: Any) -> Any:
        if isinstance(column, list):
            return list(map(named, column))
        position = position_of(column, first.header)
        return column if position is None or not first.header[position] else first.header[position]

    columns = {name: named(first.options[name]) for name in (*_END_OPTIONS, "weight") if name in first.options}
    # A table of contests is recognised by its header, and naming a source and a target would override that.
    if not first.upright and isinstance(first.source, str) and isinstance(first.target, str):
        columns |= {"source": first.source, "target": first.target}
    return columns | ({"weight": first.weight} if isinstance(first.weight, str) else {})


def _has_default_weights(first: Interpretation) -> bool:
    """Whether no option chose the weights, so that a row has the weight in its weight column, or else 1."""
    return first.options.keys().isdisjoint(("weight", "weighted", "count_rows", "unweighted"))


def _weight_mismatch(first: Interpretation, later: Interpretation, given: ReadOptions) -> str | None:
    if given.unweighted:
        return None
    if first.weights != later.weights and not _has_default_weights(first):
        weights = _describe_weights(later)
        return f"The new edges would have {weights}, and those do not add up. Read them as the first were."
    if first.weights == "values" != later.weights:
        others = set(later.header) - {*first.header, later.source, later.target} if len(later.header) > 2 else set()
        if others or first.weight in later.header:
            return (
                f"The new rows would weigh 1 each. If one of their columns holds the same quantity, name it with "
                f"{option('weight')}. If none does, add a column of weights."
            )
    if None in (first.weight, later.weight, first.source, later.source):
        return None
    if isinstance(first.weight, str) and isinstance(later.weight, str):
        is_same_column = first.weight.casefold() == later.weight.casefold()
    else:
        is_same_column = first.number(first.weight) == later.number(later.weight)
    if is_same_column or (given.weight is not None and first.weight not in later.header):
        return None
    if given.weight is not None:
        return f"The new edges would have {_describe_weights(later)}. Leave out {option('weight')}."
    return f"The new source has no such column. If another holds the same quantity, name it with {option('weight')}."


def _direction_mismatch(first: Interpretation, later: Interpretation, given: ReadOptions) -> str | None:
    old, new = (_end_names(each) for each in (first, later))
    if old and new and set(old) == set(new):
        is_reversed, is_matched = old != new, True
    else:
        is_reversed = first.reverse != later.reverse and not later.upright
        if given.names_columns or None in (first.source, later.source) or (first.upright and later.upright):
            is_matched = True
        elif old and new:
            is_matched = all(end_columns([str(each.source), str(each.target)]) == (0, 1) for each in (first, later))
        else:
            is_matched = all(
                first.number(getattr(first, end)) == later.number(getattr(later, end)) for end in _END_OPTIONS[:2]
            )
    if is_reversed:
        return "The new edges would point the other way. Leave out the options for columns and direction."
    if is_matched:
        return None
    return (
        f"The new source has no such columns. Say with {option('source')} and {option('target')} which stand for "
        f"{_describe_column(first.source)} and {_describe_column(first.target)}."
    )


def _end_names(read: Interpretation) -> list[str]:
    """Return the names of the columns at an edge's lower and upper end, if both have one."""
    names = [end.casefold() for end in (read.source, read.target) if isinstance(end, str)]
    return names[:: -1 if read.reverse else 1] if len(names) == 2 else []


def _mismatch_error(dataset: StoredDataset, first: Interpretation, mismatch: str) -> GraphRankError:
    if dataset.state == DatasetState.APPENDING:
        return datasets.incomplete(dataset)
    how = ["reversed"] if first.reverse else []
    if first.source is not None:
        how.insert(0, f"from column {_describe_column(first.source)} to {_describe_column(first.target)}")
    return InputError(f'"{dataset.name}" was read {", ".join([*how, f"with {_describe_weights(first)}"])}. {mismatch}')


def _describe_weights(read: Interpretation) -> str:
    if read.weights == "values":
        return (
            "weights of their own" if read.weight is None else f"the weights in column {_describe_column(read.weight)}"
        )
    return "no weights" if read.weights == "none" else "counts of rows as weights"


def _describe_column(column: ColumnKey | None) -> str:
    return shown(column) if isinstance(column, str) else str(column)
