"""The times of edges, and the borders of periods. All arithmetic on them is exact."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray
from graphrank._util.checks import whole_number
from graphrank._util.spelling import option
from graphrank.errors import InputError

TimeKind = Literal["number", "date", "local datetime", "zoned datetime"]
Border = int | float | str

MOST_PERIODS = 10_000

_NANOSECONDS = 10**9
_WHOLE_FLOATS = 2**52  # from here on a float has no fraction, and an integer is closer
_DAY = 86_400
_UNITS = {"s": 1, "min": 60, "h": 3_600, "d": _DAY, "w": 7 * _DAY}
_LENGTH = re.compile(rf"(\d{{1,30}}(?:\.\d{{1,30}})?(?:e[-+]?\d{{1,2}})?) *({'|'.join(_UNITS)})?")
_UNIX_SECONDS = (10**8, 2**32)  # 1973 to 2106
_PYTHON_DATES = (-62_135_596_800, 253_402_300_800)  # the years 1 to 9999


class Times(NamedTuple):
    """Each edge's time: a number as it is, or a date as the seconds since 1970 and the nanoseconds beyond them."""

    kind: TimeKind
    values: AnyArray
    nanoseconds: AnyArray

    def exact_time(self, edge: int) -> Fraction:
        """Return an edge's exact time. A float is read as its decimal text, so 0.3 lies on a border at 3/10."""
        return Fraction(str(self.values[edge])) + Fraction(int(self.nanoseconds[edge]), _NANOSECONDS)


class Span(NamedTuple):
    """A period, and the positions of its edges."""

    start: Border
    end: Border
    edges: AnyArray


@dataclass(frozen=True)
class Division:
    """How time is divided: into a number of periods, or into periods of one length (in seconds if `has_unit`)."""

    windows: int | None = None
    length: Fraction = Fraction(0)
    has_unit: bool = False

    @classmethod
    def of(cls, windows: object, every: object) -> "Division":
        if (windows is None) == (every is None):
            raise InputError(
                f"Give either the number of periods, as in {option('windows', 10)}, "
                f"or their length, as in {option('every', '30d')}."
            )
        if every is None:
            count = whole_number(option("windows"), windows, least=1)
            if count > MOST_PERIODS:
                raise InputError(f"A timeline has at most {MOST_PERIODS:,} periods. Lower {option('windows')}.")
            return cls(count)
        match = _LENGTH.fullmatch(str(every).strip().lower())
        if match is None or not Fraction(match[1]):
            raise InputError(
                f"{option('every')} takes a length above 0, not {every!r}: a number, alone or with one of the units "
                f"{', '.join(_UNITS)}. Months and years differ in length, so write 30d or 365.25d."
            )
        return cls(None, Fraction(match[1]) * _UNITS.get(match[2], 1), match[2] is not None)

    def spans(self, times: Times) -> list[Span]:
        """Return the periods. Each includes its start, and the last one also includes its end."""
        order = np.argsort(times.nanoseconds, kind="stable")
        order = order[np.argsort(times.values[order], kind="stable")]
        borders = self._borders(times.exact_time(order[0]), times.exact_time(order[-1]), times.kind)
        cuts = [bisect_left(order, border, key=times.exact_time) for border in borders[1:-1]]
        ends = pairwise(_border_values(borders, times.kind))
        return [Span(start, end, edges) for (start, end), edges in zip(ends, np.split(order, cuts), strict=True)]

    def _borders(self, first: Fraction, last: Fraction, kind: TimeKind) -> list[Fraction]:
        extent = "The times go from {} to {}".format(*_border_values([first, last], kind))
        if self.windows is not None:
            if first == last and self.windows > 1:
                raise InputError(f"{extent}, so there is nothing to divide. Choose another {option('time')}.")
            return [first + (last - first) * index / self.windows for index in range(self.windows + 1)]
        if kind != "number" and not self.has_unit:
            raise InputError(f"The times are dates, so a length needs a unit, as in {option('every', '30d')}.")
        count = (last - first) // self.length + 1
        in_seconds = " A unit takes them as seconds." if kind == "number" and self.has_unit else ""
        if count > MOST_PERIODS:
            raise InputError(
                f"{extent}, which makes {count:,} periods, and a timeline has at most {MOST_PERIODS:,}.{in_seconds} "
                f"Give a longer {option('every')}, or {option('windows')}."
            )
        if count == 1:
            progress.warn(f"{extent}, which is less than one period.{in_seconds}")
        return [first + self.length * index for index in range(count + 1)]


def as_datetimes(borders: Sequence[Border]) -> AnyArray | None:
    """Return the borders as datetimes in seconds, or None unless they are dates to plot or look like Unix times."""
    if isinstance(borders[0], str):
        texts = [str(border).removesuffix("+00:00").partition(".")[0] for border in borders]
        seconds, (least, most) = np.array(texts, "datetime64[s]").astype(np.int64), _PYTHON_DATES
    else:
        seconds, (least, most) = np.floor(np.array(borders, np.float64)), _UNIX_SECONDS
    if seconds.min() < least or seconds.max() >= most or len(np.unique(seconds)) < len(seconds):
        return None
    return seconds.astype(np.int64).astype("datetime64[s]")


def _border_values(borders: list[Fraction], kind: TimeKind) -> list[Border]:
    if kind == "number":
        return [
            math.ceil(each) if each.denominator == 1 or abs(each) > _WHOLE_FLOATS else float(each) for each in borders
        ]
    if borders[-1] >= 2**62:
        raise InputError(f"The period would end after the last date there is. Give a shorter {option('every')}.")
    if kind == "date" and not any(border % _DAY for border in borders):
        return [str(np.datetime64(border // _DAY, "D")) for border in borders]
    zone = "+00:00" if kind == "zoned datetime" else ""
    return [_iso_text(border) + zone for border in borders]


def _iso_text(border: Fraction) -> str:
    """Round up to a nanosecond, which is Neo4j's finest step, so that the same times lie on either side."""
    seconds, rest = divmod(math.ceil(border * _NANOSECONDS), _NANOSECONDS)
    return str(np.datetime64(seconds, "s")) + f".{rest:09}".rstrip("0").rstrip(".")
