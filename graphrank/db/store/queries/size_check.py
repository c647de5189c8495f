"""Refuse a statement whose expressions could build values that fill the server's heap.

Neo4j limits the memory of what it sorts, groups and collects, but not of what an expression builds. Nor can it stop an
expression, and a Java heap that has run full leaves the server broken. So this estimates, by abstract interpretation,
the size of each value that is built, rounding up where in doubt. The unit is a cell: one number, or 32 characters.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from heapq import nlargest
from typing import Any, NamedTuple

from graphrank.db.store.queries.cypher_tokens import Token, split, tokens
from graphrank.errors import InputError

MAX_CELLS = 1_000_000

_CHARACTERS_PER_CELL = 32
_MAX_STEPS = 50_000
_PROBE = 1e12
_TOO_COMPLEX = "This query is too long or too deeply nested. Simplify it, and give long lists as parameters."

_SCALAR_FUNCTIONS = {"count", "sum", "avg", "isempty", "exists"}
_SELECTING_FUNCTIONS = {"coalesce", "head", "last", "min", "max"}
_QUANTIFIERS = {"all", "any", "none", "single"}


class Size(NamedTuple):
    """Upper bounds for a value: its cells, those of one element, the length of any list in it, and any number in it."""

    cells: float = 0
    element_cells: float = 0
    length: float = 0
    number: float = 0

    @property
    def element(self) -> "Size":
        return Size(self.element_cells, self.element_cells, min(self.length, self.element_cells), self.number)


def _unknown_size(cells: float) -> Size:
    return Size(cells, cells, cells, math.inf)


_STORED = _unknown_size(4)
"""The assumed size of a node, a path or a property."""


def check_sizes(cypher: str, parameters: Mapping[str, Any], rows: float = 1) -> None:
    """Raise InputError if the statement may build too much, given that its patterns match so many rows."""
    run, estimate = tokens(cypher), _Estimate(parameters, rows)
    if _rewritten_length(run) > _MAX_STEPS:
        raise InputError(_TOO_COMPLEX)
    estimate.items(run)
    if not estimate.built <= MAX_CELLS:
        raise InputError(
            "This query could build lists or strings that need more memory than Neo4j allows. Use UNWIND in place of a "
            "long or nested loop, collect fewer rows, or run it with graphrank query."
        )


def _rewritten_length(run: Sequence[Token]) -> int:
    """The planner copies both sides of XOR, the middle of a < b < c, and the subject of a CASE for each WHEN."""
    words = [token.word for token in run]
    lengths = [1 + _rewritten_length(token.inside) if token.inside else 1 for token in run]
    subject = sum(lengths[: words.index("WHEN")]) * (len(split(run, {"WHEN", ","})) - 1) if "WHEN" in words else 0
    is_chain = sum(word in ("<", ">", "=") for word in words) > 1
    doublings = words.count("XOR") + (1 if is_chain else 0)
    return (sum(lengths) + subject) << doublings


def _largest(sizes: Iterable[Size]) -> Size:
    return Size(*map(max, zip(Size(), *sizes, strict=True)))


def _list_of(sizes: Sequence[Size]) -> Size:
    most = _largest(sizes)
    return Size(sum(each.cells + 1 for each in sizes), most.cells, max(len(sizes), most.length), most.number)


def _repeated(size: Size, times: float) -> Size:
    return Size(times * (size.cells + 1), size.cells, max(times, size.length), size.number)


def _size_of(value: Any) -> Size:
    if isinstance(value, str):
        return Size(len(value) / _CHARACTERS_PER_CELL, len(value) / _CHARACTERS_PER_CELL, 1, math.inf)
    if isinstance(value, dict):
        return _list_of([*map(_size_of, value), *map(_size_of, value.values())])
    if isinstance(value, list):
        return _list_of([*map(_size_of, value)])
    return Size(1, 1, 1, min(abs(value), 1e300) if isinstance(value, int | float) else 0)


def _number(text: str) -> float:
    try:
        return int(text, 0) if text[:2] in ("0x", "0o") else float(text)
    except ValueError:
        return math.inf


def _is_constant(run: Sequence[Token]) -> bool:
    """Whether an expression is one string or one parameter."""
    return [token.kind for token in run] == ["string"] or (len(run) == 2 and run[0].word == "$")


def _is_bounded_slice(run: Sequence[Token]) -> bool:
    """Whether a slice ends at a number, as [..5] and [2..5] do."""
    return len(run) in (2, 3) and run[-2].word == ".." and run[-1].text.isdecimal() and run[-1].kind != "string"


class _Estimate:
    """One pass over a statement. Scopes are ignored: a variable is as large as the largest of its name so far."""

    def __init__(self, parameters: Mapping[str, Any], rows: float) -> None:
        self.built = 0.0
        self._parameters = {name: _size_of(value) for name, value in parameters.items()}
        self._variables: dict[str, Size] = {}
        self._rows = max(rows, 1)
        self._steps = 0

    def items(self, run: Sequence[Token]) -> list[Size]:
        """Return the size of each expression between commas or before AS, and bind the names after AS."""
        sizes = []
        for part in split(run, {","}):
            start = 0
            for at in range(1, len(part) - 1):
                if at > start and part[at].word == "AS" and part[at - 1].word != "." and part[at + 1].kind == "name":
                    sizes.append(self._aliased(part[start:at], part[at + 1].name))
                    start = at + 2
            sizes.append(self._expression(part[start:]))
        return sizes

    def _aliased(self, run: Sequence[Token], name: str) -> Size:
        words = [token.word for token in run]
        unwinds = any(
            token.word == "UNWIND" and token.name not in self._variables and before not in (".", "$", ":")
            for before, token in zip(["", *words], run, strict=False)
        )
        if unwinds and words[-3:-1] == ["UNWIND", "RANGE"]:  # this list is never held
            self._expression(run[:-2])
            size = self._range(run[-1].inside)
        else:
            size = self._expression(run)
        if unwinds:
            self._rows *= max(size.length, 1)
        self._bind(name, size.element if unwinds else size)
        return size

    def _bind(self, name: str, size: Size) -> None:
        self._variables[name] = _largest([size, self._variables.get(name, size)])

    def _build(self, size: Size) -> Size:
        self.built += size.cells
        return size

    def _expression(self, run: Sequence[Token]) -> Size:
        """Only concatenation makes a value larger than its operands, and k of them join at most the k + 1 largest."""
        operands, words = self._operands(run), [token.word for token in run]
        size = _largest(operands)
        if joins := words.count("+") + words.count("||"):
            size = self._build(Size(*(sum(nlargest(joins + 1, each)) for each in zip(*operands, strict=True))))
        numbers = [each.number for each in operands]
        if "^" in words or "/" in words:
            return size._replace(number=math.inf)
        return size._replace(number=math.prod(each + 1 for each in numbers) if "*" in words else sum(numbers))

    def _operands(self, run: Sequence[Token]) -> list[Size]:
        self._steps += len(run) + 1
        if self._steps > _MAX_STEPS:
            raise InputError(_TOO_COMPLEX)
        sizes: list[Size] = []
        for before, token in zip([Token("symbol", ""), *run], run, strict=False):
            if token.kind == "group":
                if token.text == "[" and before.kind == "name" and len(split(token.inside, {".."})) == 1:
                    sizes[-1] = sizes[-1].element  # a subscript
                elif token.text == "[" and sizes and _is_bounded_slice(token.inside):
                    sizes[-1] = min(sizes[-1], _repeated(sizes[-1].element, _number(token.inside[-1].text)))
                sizes.append(self._group(token, before))
            elif token.kind == "symbol":
                continue
            elif before.word == "$":
                sizes.append(self._parameters.get(token.name, Size()))
            elif before.word == "." and sizes:
                sizes[-1] = _unknown_size(max(sizes[-1].element_cells, _STORED.cells))
            elif token.kind == "name":
                sizes.append(self._variables.get(token.name, _STORED._replace(number=0)))
            else:
                sizes.append(_size_of(token.text if token.kind == "string" else _number(token.text)))
        return sizes

    def _group(self, group: Token, before: Token) -> Size:
        inside = group.inside
        if group.text == "CASE":
            return _largest(size for part in split(inside, {"WHEN", "THEN", "ELSE"}) for size in self.items(part))
        if group.text == "(":
            return self._call(before.name.lower(), inside) if before.kind == "name" else _largest(self.items(inside))
        if group.text == "[" and len(inside) > 2 and inside[1].word == "IN" and len(split(inside, {","})) == 1:
            length, body = self._loop(inside)
            element = body
            if len(parts := split(body, {"|"})) <= 2:  # with more, a bar may be that of a label expression
                self._expression(parts[0])
                element = parts[1] if len(parts) == 2 else body[:1]
            return self._build(_repeated(self._expression(element), length))
        items = self.items(inside)
        is_pattern = len(split(inside, {"|"})) > 1 and any(token.text == "(" for token in inside)
        if before.word == "COLLECT" or (group.text == "[" and is_pattern):
            return _repeated(_largest(items), self._rows)
        size = _list_of(items)
        self.built += size.cells - size.element_cells  # a list shares its elements, but whatever reads it does not
        return size._replace(number=math.inf) if before.word == "COUNT" else size

    def _loop(self, run: Sequence[Token]) -> tuple[float, Sequence[Token]]:
        """Bind the variable of `x IN list WHERE ... | ...`, and return the number of iterations and the body."""
        end = next((at for at in range(3, len(run)) if run[at].word in ("WHERE", "|")), len(run))
        source = self._expression(run[2:end])
        self._bind(run[0].name, source.element)
        return source.length, [run[0], *run[end:]]

    def _call(self, function: str, inside: Sequence[Token]) -> Size:
        parts = split(inside, {","})
        if function in ("reduce", "allreduce") and len(parts) > 1 and all(parts):
            return self._reduce(parts[0], [token for part in parts[1:] for token in part])
        if function in _QUANTIFIERS and len(inside) > 2 and inside[1].word == "IN":
            length, body = self._loop(inside)
            self._expression(body)
            self._build(Size(length))
            return _unknown_size(1)
        if function == "range":
            return self._build(self._range(inside))
        arguments = self.items(inside)
        most = _largest(arguments)
        if function == "collect":
            return _repeated(most, self._rows)
        if function in ("size", "length"):
            return Size(1, 1, 1, most.cells * _CHARACTERS_PER_CELL)
        if function in _SCALAR_FUNCTIONS:
            return _unknown_size(1)
        if function in _SELECTING_FUNCTIONS:
            return most
        if function == "split":
            characters = (most.cells + 1) * _CHARACTERS_PER_CELL
            return self._build(Size(characters + most.cells, most.cells, characters))
        if function.endswith(("replace", "join")):
            # Lengths multiply here, so a stored text, which may be long, cannot be what is put in.
            longest = _largest(arguments[1:]).cells * _CHARACTERS_PER_CELL if _is_constant(parts[-1]) else math.inf
            return self._build(_unknown_size((arguments[0].cells + 1) * (longest + 1)))
        return self._build(most._replace(cells=sum(each.cells for each in arguments), number=math.inf))

    def _range(self, inside: Sequence[Token]) -> Size:
        span = sum(each.number for each in self.items(inside)[:2])
        return Size(span + 1, 1, span + 1, span)

    def _reduce(self, start: Sequence[Token], loop: Sequence[Token]) -> Size:
        """Evaluate one iteration on a huge accumulator, to see whether the loop adds to it or multiplies it."""
        name, first = start[0].name, self._expression(start[2:])
        length, body = self._loop(loop)
        built, rows, variables = self.built, self._rows, dict(self._variables)
        self._variables[name] = _unknown_size(_PROBE)
        growth = max(self._expression(body).cells - _PROBE, 1)
        self.built, self._rows, self._variables = built, rows, variables
        self._bind(name, _unknown_size(first.cells + length * growth))
        return _largest([self._build(self._variables[name]), self._expression(body)])
