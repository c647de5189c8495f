"""The paper's formulas for equal classes (Letizia, Barucca and Lillo 2018, section 4 and appendix A).

The paper writes 2^a for the planted classes and 2^b for the classes merged into one. Here they are `r` and `width`,
and neither need be a power of two. Where `width` is not whole, a formula interpolates: no ranking has that value.
docs/resolution-limit.md lists the misprints that are corrected here.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

Kind = Literal["planted", "merged", "split", "inverted"]


@dataclass(frozen=True)
class Candidate:
    """One way to rank a model's nodes, with its number of classes and its expected hierarchy."""

    ranking: Kind
    classes: float
    hierarchy: float

    def to_dict(self) -> dict[str, Any]:
        return {"ranking": self.ranking, "classes": self.classes, "hierarchy": self.hierarchy}


class Threshold(NamedTuple):
    """The setting in which one of the paper's thresholds holds, and what happens above it."""

    exponent: int
    military: bool
    meaning: str
    min_classes: int = 2


THRESHOLDS = {
    "s_m": Threshold(1, False, "merged classes beat the planted ones"),
    "s_2": Threshold(1, False, "2 classes beat 3", 3),
    "s_2_i": Threshold(1, True, "2 inverted classes beat a single class"),
    "s_i": Threshold(1, True, "2 inverted classes beat the planted ones"),
    "s_1": Threshold(1, True, "a single class beats the planted ones"),
    "s_3_i": Threshold(1, True, "3 inverted classes beat 2", 3),
    "s_2_m": Threshold(2, False, "merged classes beat the planted ones"),
    "s_2_1": Threshold(2, False, "a single class beats 2"),
    "s_2_1_0": Threshold(2, True, "a single class beats the planted ones"),
    "s_2_2_i": Threshold(2, True, "2 inverted classes beat a single class"),
    "s_2_3_i": Threshold(2, True, "3 inverted classes beat 2", 3),
}


def thresholds(p: float, q: float, r: int) -> dict[str, float]:
    """Return the thresholds of propositions 1 and 3; proposition 2 has none. The military-like ones assume q = 0."""
    return {
        "s_m": (6 * (r - 1) * p - 3 * (r - 2) * q) / (r - r**2 + r**3),
        "s_2": 3 * ((r**2 - 12) * q + 12 * p) / (7 * r**2),
        "s_2_i": 4 * p / r**2,
        "s_i": 12 * p / (3 * r + 2 * r**2 - 2),
        "s_1": 6 * p / (r * (r + 1)),
        "s_3_i": 12 * p / r**2,
        "s_2_m": 6 * (2 * (q - p) / r + 2 * p - q) / (2 * r**3 + r**2 - 3 * r + 4),
        "s_2_1": (r**2 * q + 4 * p - 4 * q) / (3 * r**2),
        "s_2_1_0": 12 * p / (r * (r**2 + 5 * r + 4)),
        "s_2_2_i": 12 * p / r**2,
        "s_2_3_i": 36 * p / r**2,
    }


@dataclass(frozen=True)
class ClosedForms:
    """The formulas for RSBM(p, q, s) with r equal classes. They cover the exponents 0, 1 and 2."""

    p: float
    q: float
    s: float
    r: int

    def direct(self, classes: float, exponent: int) -> float:
        """Return the expected hierarchy of the planted order, merged or split into this many equal classes."""
        p, q, s, r, width = self.p, self.q, self.s, self.r, self.r / classes
        if classes > r:
            return 1 - s * width**2 * _backward_cost(classes, exponent) / self._edges
        if exponent == 0:
            inside = (width - 1) * p + (width / 2 - 1) * (width - 1) * q + width * (width + 1) / 2 * s
            return 1 - (s * width**2 * classes * (classes - 1) / 2 + classes * inside) / self._edges
        if exponent == 1:
            return (classes - 1) * (6 * p + 3 * (r * width - 2) * q - r * (r + width) * s) / (6 * self._edges)
        loss = 2 * r * width**2 * (2 * s - 3 * q) + 5 * s * r**2 * width + r**3 * s - 12 * width * (p - q)
        return (1 - classes) * loss / (12 * width * self._edges)

    def inverted(self, classes: float, exponent: int) -> float:
        """Return the expected hierarchy of the planted order reversed, and merged into this many equal classes."""
        p, q, s, r, width = self.p, self.q, self.s, self.r, self.r / classes
        if exponent == 0:
            return s * r * (r - width) / (2 * self._edges)
        if exponent == 1:
            return (1 - classes) * (r * width * (q - 3 * s) + (r**2 - 6) * q + 6 * p) / (6 * self._edges)
        loss = 2 * r * width**2 * (2 * q - 3 * s) + (5 * r**2 - 36) * width * q + r**3 * q + 36 * width * p
        return (1 - classes) * loss / (12 * width * self._edges)

    def optimum(self, exponent: float, nodes: int) -> Candidate | None:
        """Return the best ranking by the three propositions, or None for a model that they do not cover."""
        twitter_like, military_like = self.p >= self.q > self.s, self.q == 0 < self.p
        if self.r < 2 or exponent not in (0, 1, 2) or not (twitter_like or military_like):
            return None
        if exponent == 0:
            return self._direct_candidate(nodes, 0)
        return self._twitter_optimum(int(exponent)) if twitter_like else self._military_optimum(int(exponent))

    def best_width(self, exponent: int) -> float:
        """Return 2^b*, the number of classes to merge into one at which a twitter-like model's hierarchy peaks."""
        p, q, s, r = self.p, self.q, self.s, self.r
        if exponent == 1:
            return math.sqrt(max(0, r**2 * s + 6 * (q - p)) / (3 * q - s))
        # The printed b2* is not a zero of the derivative. This cubic is the derivative, and has one positive root.
        return float(np.roots([3 * q - 2 * s, 0, -2 * (r**2 * s - 3 * (p - q)), -(r**3) * s]).real.max())

    @property
    def _edges(self) -> float:
        """The expected edges, for classes of one node."""
        p, q, s, r = self.p, self.q, self.s, self.r
        return (r - 1) * p + (r - 1) * (r - 2) / 2 * q + r * (r + 1) / 2 * s

    def _twitter_optimum(self, exponent: int) -> Candidate:
        limit = thresholds(self.p, self.q, self.r)
        if self.s <= limit["s_m" if exponent == 1 else "s_2_m"]:
            return self._direct_candidate(self.r, exponent)
        if exponent == 1 and self.s >= limit["s_2"]:
            return self._direct_candidate(2, 1)
        if exponent == 2 and self.s > limit["s_2_1"]:
            return self._direct_candidate(1, 2)
        return self._direct_candidate(self.r / max(1, self.best_width(exponent)), exponent)

    def _military_optimum(self, exponent: int) -> Candidate:
        limit = thresholds(self.p, self.q, self.r)
        if self.s <= limit["s_i" if exponent == 1 else "s_2_1_0"]:
            return self._direct_candidate(self.r, exponent)
        if exponent == 2 and self.s <= limit["s_2_2_i"]:
            return self._direct_candidate(1, 2)
        classes: float = 2
        if self.s > limit["s_3_i" if exponent == 1 else "s_2_3_i"]:
            classes = self.r / max(1, math.sqrt((2 if exponent == 1 else 6) * self.p / self.s))
        return Candidate("inverted", classes, self.inverted(classes, exponent))

    def _direct_candidate(self, classes: float, exponent: int) -> Candidate:
        kind: Kind = "planted" if classes == self.r else "merged" if classes < self.r else "split"
        return Candidate(kind, classes, self.direct(classes, exponent) + 0.0)  # Adding 0 turns −0 into 0.


def _backward_cost(classes: float, exponent: int) -> float:
    """Return Σ (k + 1)^exponent (classes − k) over k from 0 to classes − 1."""
    rising = classes * (classes + 1)
    return (rising / 2, rising * (classes + 2) / 6, rising * (classes + 1) * (classes + 2) / 12)[exponent]
