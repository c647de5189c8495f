"""The options of one ranking, checked once."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Literal, get_args

from graphrank._util.checks import whole_number
from graphrank._util.spelling import option
from graphrank.core.options import Option
from graphrank.errors import InputError

DEFAULT_RUN = "default"

Align = Literal["bottom", "top", "middle"]
Depth = int | Literal["auto"]


def _parse_depth(text: object) -> int | str:
    return int(str(text)) if str(text).isdecimal() else str(text).lower()


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options that a graph was ranked with. `graphrank.rank` describes each, under the same name.

    Raises:
        InputError: An option is out of its range.
    """

    exponent: Annotated[
        float,
        Option(
            "How steeply a backward edge's cost grows; below 1, by search.",
            "D",
            more="1, 2, 3 ... are solved exactly, and others above 1 to within `error_bound`.",
        ),
    ] = 1
    max_classes: Annotated[int | None, Option("The most classes allowed.", "K", "It holds at each level.")] = None
    align: Annotated[
        Align | None,
        Option(
            "bottom, top or middle of each node's range. Default: top in a forest, else bottom.",
            "END",
            more="It chooses among the optimal rankings with the fewest classes. An org chart is a forest.",
        ),
    ] = None
    depth: Annotated[
        Depth, Option("Levels of classes; auto splits wherever the test passes.", "N|auto", parse=_parse_depth)
    ] = 1
    significance: Annotated[bool, Option("Test the ranking against flipped edges.")] = False
    refine: Annotated[bool, Option("Go on to fit ordered classes by likelihood.")] = False
    score: Annotated[
        bool,
        Option(
            "Add a score that orders all nodes and gives odds.",
            more="`predict` uses its node columns, `score` and `score_sd`. No rank changes.",
        ),
    ] = False
    curve: Annotated[bool, Option("Give the least agony for every cap too.", more="A cap limits the classes.")] = False
    count_loops: Annotated[bool, Option("Count self-loops in agony and edges.")] = False
    seed: Annotated[
        int, Option("For the test and the searches.", "N", "It also seeds refinement and the score.", largest=2**63 - 1)
    ] = 0
    flips: Annotated[int, Option("Flipped graphs in a test.", "N", largest=100_000)] = 19
    threshold: Annotated[float, Option("The z that passes.", "Z", "It belongs to the test of `significance`.")] = 4.0
    time_limit: Annotated[float | None, Option("Seconds to refine, or to search below 1.", "SECONDS")] = None
    unweighted: bool = False  # `ReadOptions` declares this option, and the ranking uses it too

    def __post_init__(self) -> None:
        exponent = self._number("exponent")
        self._set("exponent", int(exponent) if exponent.is_integer() and exponent < 2**63 else exponent)
        self._set("threshold", self._number("threshold"))
        self._set("score", bool(self.score))  # the named queries test it in Cypher
        self._set("seed", self._checked_integer("seed", least=0))
        self._set("flips", self._checked_integer("flips", least=2))
        if self.max_classes is not None:
            self._set("max_classes", self._checked_integer("max_classes", least=1))
        if self.time_limit is not None:
            self._set("time_limit", self._number("time_limit"))
        if self.depth != "auto":
            self._set("depth", self._checked_integer("depth", least=1, otherwise=', or "auto"'))
        if self.align not in (None, *get_args(Align)):
            raise InputError(f'{option("align")} must be "bottom", "top" or "middle", not {self.align!r}.')
        if self.is_aligned_upward and not self.can_align:
            raise InputError(
                f"{option('align', self.align)} chooses among the optimal rankings, so it needs an exponent of 1 or "
                f"more, and cannot go with {option('refine', True)}."
            )
        if self.curve and self.exponent < 1:
            raise InputError(
                f"{option('curve', True)} needs an exponent of 1 or more: below 1, one solve does not give every cap."
            )

    @property
    def tests_significance(self) -> bool:
        """Whether each ranking is tested against flipped graphs."""
        return self.significance or self.depth == "auto"

    @property
    def can_align(self) -> bool:
        """Whether the ranking is an optimal one, of which each node's range is known."""
        return self.exponent >= 1 and not self.refine

    @property
    def is_aligned_upward(self) -> bool:
        """Whether the alignment may place nodes above their lowest optimal rank."""
        return self.align in ("top", "middle")

    def _set(self, name: str, value: float) -> None:
        object.__setattr__(self, name, value)

    def _number(self, name: str) -> float:
        value = getattr(self, name)
        if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
            raise InputError(f"{option(name)} must be a number, 0 or more, not {value!r}.")
        return float(value)

    def _checked_integer(self, name: str, *, least: int, otherwise: str = "") -> int:
        return whole_number(option(name), getattr(self, name), least=least, otherwise=otherwise)
