"""Compare a number that the paper prints with ours, and explain a difference. That never changes our number or mark."""

import statistics
import tomllib
from collections.abc import Iterable
from decimal import Decimal
from importlib.resources import files
from typing import Literal, NamedTuple

PRINTED = tomllib.loads(files(__package__).joinpath("printed.toml").read_text("utf-8"))

Mark = Literal["agrees", "noise", "truncated", "differs", "missing"]
MARKS: dict[Mark, str] = {
    "agrees": "ours rounds to the printed number",
    "noise": "the printed number is within 3 standard deviations of the mean of our samples",
    "truncated": "ours gives the printed number if its last digits are dropped, not rounded",
    "differs": "none of these",
    "missing": "the network was not at hand",
}
_DEVIATIONS = 3
LONE_LOOPS = (
    "The printed number follows if a node with nothing but a self-loop goes unranked. Such a node of the network is "
    "then in no class, and such a node of a class has its loop counted as an edge, but not as agony."
)
CLASSES_ALIKE = (
    "Sampling noise, which so few samples understate: the printed number is within the noise of all our classes of "
    "this size at this s."
)
NO_MATCH = (
    "None of our samples has the paper's number of classes, which varies from sample to sample (see table 1). "
    "A few nodes can form a class of their own at either end."
)
_THREE_CLASSES = (
    "Probably a misprint. This class is three planted ones, which hold 0.094 of the nodes and have an expected "
    "hierarchy of 0.936. The paper's six other classes of that size have 0.93 or 0.94."
)
_REMARKS = {
    ("twitter-like", "s_max", "value"): "A misprint in the captions: the paper's own formula for s_max gives ours.",
    ("s = 0.002", "3", "hierarchy"): (
        "A rare event. Such a class has about 33 edges inside and seldom a cycle, but one cycle of 3 or 4 edges "
        "brings its hierarchy down to this."
    ),
    ("s = 0.01", "6", "share"): _THREE_CLASSES,
    ("s = 0.01", "6", "hierarchy"): _THREE_CLASSES,
}


class ClassFigures(NamedTuple):
    """A class's share of the nodes, and the hierarchy and number of its subclasses."""

    share: float
    hierarchy: float
    subclasses: int

    @classmethod
    def of(cls, share: float, hierarchy: float | None, subclasses: int) -> "ClassFigures":
        """The paper gives hierarchy 1 to a class without edges."""
        return cls(share, 1.0 if hierarchy is None else hierarchy, subclasses)


class Cell(NamedTuple):
    """One number of the paper beside ours. `ours` is the mean of `samples` values, and `spread` their deviation.

    Where a difference has an `explanation` that can be computed, `otherwise` is what we get by following it.
    """

    part: str
    row: str
    column: str
    paper: str | None
    ours: float | None
    spread: float | None
    samples: int
    mark: Mark
    explanation: str = ""
    otherwise: float | None = None


def compare(part: str, row: str, column: str, printed: str | None, values: Iterable[float | None] | None) -> Cell:
    """Return the cell for our values, one per sample. `values` is None where the data is missing."""
    if values is None:
        return Cell(part, row, column, printed, None, None, 0, "missing")
    known = [value for value in values if value is not None]
    mean = statistics.fmean(known) if known else None
    spread = statistics.stdev(known) if len(known) > 1 else None
    # The paper writes the hierarchies 0.00 and 1.00 as 0 and 1.
    is_score = "hierarchy" in column or "Rand" in column
    digits = f"{float(printed.strip('*')):.2f}" if printed in ("0", "1", "1*") and is_score else printed
    mark = "differs" if digits is None or mean is None else _mark(digits, mean, spread)
    return Cell(part, row, column, printed, mean, spread, len(known), mark)


def rounds_to(printed: str, value: float) -> bool:
    low, high = _rounding_interval(printed)
    return low <= value <= high


def _mark(printed: str, ours: float, spread: float | None) -> Mark:
    if rounds_to(printed, ours):
        return "agrees"
    low, high = _rounding_interval(printed)
    if spread is not None:
        return "noise" if low - _DEVIATIONS * spread <= ours <= high + _DEVIATIONS * spread else "differs"
    return "truncated" if high < ours < high + (high - low) / 2 and printed[0] not in "<>" else "differs"


def _rounding_interval(printed: str) -> tuple[float, float]:
    """Return the interval of the values that round to the printed number."""
    number = Decimal(printed.lstrip("<>"))
    if printed[0] == "<":
        return float("-inf"), float(number)
    if printed[0] == ">":
        return float(number), float("inf")
    half = Decimal(5).scaleb(int(number.as_tuple().exponent) - 1)
    return float(number - half), float(number + half)


def explained(cell: Cell, explanation: str, values: Iterable[float | None]) -> Cell:
    """Attach an explanation to a cell that differs, if the values that follow from it give the printed number."""
    other = compare(cell.part, cell.row, cell.column, cell.paper, values)
    if _unexplained(cell) and other.mark in ("agrees", "noise"):
        return cell._replace(explanation=explanation, otherwise=other.ours)
    return cell


def with_remark(cell: Cell) -> Cell:
    """Attach a remark to a cell that differs because the printed number is a misprint or an outlier."""
    remark = _REMARKS.get((cell.part, cell.row, cell.column), "")
    return cell._replace(explanation=remark) if _unexplained(cell) else cell


def _unexplained(cell: Cell) -> bool:
    return cell.mark in ("differs", "truncated") and not cell.explanation
