"""The ranked stochastic block model of Letizia, Barucca and Lillo (doi:10.1371/journal.pone.0191604)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import TYPE_CHECKING, Any

from graphrank._util.checks import check_memory, check_node_count, whole_number
from graphrank._util.spelling import option, spelled
from graphrank.errors import InputError
from graphrank.progress import warn

if TYPE_CHECKING:
    from graphrank._util.arrays import FloatArray
    from graphrank.core.graph import Graph
    from graphrank.core.ranking import Ranking

DEFAULT_P = 0.5
DEFAULT_S = 0.01
DEFAULT_CLASSES = 32
DEFAULT_SIZE = 128
_BYTES_PER_CLASS, _BYTES_PER_NODE, _BYTES_PER_EDGE = 64, 48, 8


@dataclass(frozen=True, repr=False)
class RSBM:
    """Random directed graphs with a planted hierarchy. Edges are independent, and there are no self-loops.

    Attributes:
        p: The probability of an edge to a node of the next class up.
        q: The probability of an edge to a node further up.
        s: The probability of a backward edge: to a node of the same class or a lower one.
        sizes: The number of nodes in each class, from the bottom up.

    Raises:
        InputError: A probability is not from 0 to 1, or a size is not a whole number above 0.
    """

    p: float
    q: float
    s: float
    sizes: Sequence[int]

    def __post_init__(self) -> None:
        for name in "pqs":
            object.__setattr__(self, name, _probability(name, getattr(self, name)))
        object.__setattr__(self, "sizes", _checked_sizes(self.sizes))

    @classmethod
    def twitter_like(cls, *, p: float, s: float, sizes: Sequence[int]) -> RSBM:
        """Return the model in which a node links to every class above it alike: q = p.

        Args:
            p: The probability of an edge to a node of any higher class.
            s: The probability of an edge to a node of the same class or a lower one.
            sizes: The number of nodes in each class, from the bottom up.

        Returns:
            The model.

        Raises:
            InputError: A probability is not from 0 to 1, or a size is not a whole number above 0.
        """
        return cls(p, p, s, sizes)

    @classmethod
    def military_like(cls, *, p: float, s: float, sizes: Sequence[int]) -> RSBM:
        """Return the model in which forward edges reach the next class only: q = 0.

        Args:
            p: The probability of an edge to a node of the next class up.
            s: The probability of an edge to a node of the same class or a lower one.
            sizes: The number of nodes in each class, from the bottom up.

        Returns:
            The model.

        Raises:
            InputError: A probability is not from 0 to 1, or a size is not a whole number above 0.
        """
        return cls(p, 0.0, s, sizes)

    @classmethod
    def estimate(cls, data: Ranking | Graph, rank: Any = None) -> RSBM:
        """Return the maximum-likelihood model of a graph with ranked nodes. Weights and self-loops play no part.

        Args:
            data: A Ranking, or a Graph.
            rank: The name of a node attribute, a dict or Series by id, or a sequence in the order of the ids.
                By default it is a Ranking's `fine_rank`, or a Graph's `planted`.

        Returns:
            The model in which each probability is its edges over its pairs of nodes, or 0 where it has no pair.

        Raises:
            InputError: The data is neither of the two, or a node has no number for a rank.
            NotFoundError: No node attribute has that name.
        """
        from graphrank.rsbm.estimate import count_edges

        sizes, near, far, backward = count_edges(data, rank)
        pairs = pair_counts(sizes)
        return cls(near / max(1, pairs[0]), far / max(1, pairs[1]), backward / max(1, pairs[2] - sum(sizes)), sizes)

    @property
    def classes(self) -> int:
        """The number of planted classes."""
        return len(self.sizes)

    @cached_property
    def node_count(self) -> int:
        """The number of nodes."""
        return sum(self.sizes)

    @property
    def expected_edges(self) -> float:
        """The mean number of edges in a sample."""
        near, far, backward = pair_counts(self.sizes)
        return self.p * near + self.q * far + self.s * (backward - self.node_count)

    @property
    def s_max(self) -> float:
        """The s at which as many backward edges as forward ones are expected. Beyond it nothing is planted."""
        near, far, backward = pair_counts(self.sizes)
        return (self.p * near + self.q * far) / backward

    @property
    def affinity(self) -> FloatArray:
        """The matrix whose cell [i, j] is the probability of an edge from class i + 1 to class j + 1."""
        import numpy as np

        check_memory(f"The affinity matrix of {self.classes:,} classes", 10 * self.classes**2, "Use fewer classes.")
        matrix = np.where(np.tri(self.classes, dtype=bool), self.s, self.q)
        np.fill_diagonal(matrix[:, 1:], self.p)
        return matrix

    def sample(self, *, seed: int = 0) -> Graph:
        """Draw a graph.

        Args:
            seed: A seed gives the same graph on every machine and in every release.

        Returns:
            A graph whose ids are 0, 1, 2 … in random order of class. Its `attributes["planted"]` has the classes.

        Raises:
            InputError: The seed is not a whole number, 0 or more, or the graph would not fit in memory.
        """
        warn_beyond_s_max(self)
        return sample_graph(self, seed)

    def to_dict(self) -> dict[str, Any]:
        """Describe the model in plain values.

        Returns:
            The arguments that make it again: `p`, `q`, `s` and `sizes`.
        """
        return {"p": self.p, "q": self.q, "s": self.s, "sizes": list(self.sizes)}

    def __repr__(self) -> str:
        sizes = f"[{self.sizes[0]}] * {self.classes}" if len(set(self.sizes)) == 1 else str(list(self.sizes))
        return f"RSBM(p={self.p!r}, q={self.q!r}, s={self.s!r}, sizes={sizes})"


def pair_counts(sizes: Sequence[int]) -> tuple[int, int, int]:
    """Return the ordered pairs of nodes that p, q and s govern. As in the paper, a node is paired with itself too."""
    pairs = sum(sizes) ** 2
    backward = (pairs + sum(size * size for size in sizes)) // 2
    near = sum(lower * upper for lower, upper in pairwise(sizes))
    return near, pairs - backward - near, backward


def sample_graph(model: RSBM, seed: int) -> Graph:
    """Draw a graph, with no warning beyond s_max."""
    from graphrank.rsbm.sampler import draw_graph

    seed = whole_number(option("seed"), seed, least=0)
    check_sample_fits(model)
    return draw_graph(model.sizes, model.p, model.q, model.s, model.expected_edges, seed)


def check_sample_fits(model: RSBM) -> None:
    """Raise if a sample of the model would not fit in memory."""
    check_node_count("The model", model.node_count)
    edges = model.expected_edges
    check_memory(
        f"A sample of {model.node_count:,} nodes and about {edges:,.0f} edges",
        _BYTES_PER_EDGE * edges + _BYTES_PER_NODE * model.node_count,
        "Use fewer nodes or smaller probabilities.",
    )


def warn_beyond_s_max(model: RSBM) -> None:
    if model.classes > 1 and model.s > model.s_max:
        warn(
            f"s = {model.s:g} is beyond s_max = {model.s_max:.3g}: more backward edges than forward ones are "
            "expected, so the planted classes are not a hierarchy."
        )


def build_model(
    *,
    p: float | None,
    q: float | None,
    s: float | None,
    classes: int | None,
    size: int | None,
    sizes: str | Sequence[int] | None,
) -> RSBM:
    """Return the model that a command's options describe. Unless given, p and s are the defaults, and q is p."""
    p = DEFAULT_P if p is None else p
    return RSBM(p, p if q is None else q, DEFAULT_S if s is None else s, class_sizes(sizes, classes, size))


def class_sizes(
    sizes: str | Sequence[int] | None = None, classes: int | None = None, size: int | None = None
) -> tuple[int, ...]:
    """Return the sizes given by `sizes` ("100,50,10"), or by `classes` and `size`, whose defaults are the paper's."""
    if sizes is None:
        classes = whole_number(option("classes"), DEFAULT_CLASSES if classes is None else classes, least=1)
        check_memory(f"A model of {classes:,} classes", _BYTES_PER_CLASS * classes, "Use fewer classes.")
        return (whole_number(option("size"), DEFAULT_SIZE if size is None else size, least=1),) * classes
    if classes is not None or size is not None:
        raise InputError(
            f"{option('sizes')} gives the number of classes and their sizes. "
            f"Leave out {option('classes')} and {option('size')}."
        )
    if not isinstance(sizes, str):
        return _checked_sizes(sizes)
    try:
        listed = [int(part) for part in sizes.split(",")]
    except ValueError:
        raise InputError(
            f'{option("sizes")} must be whole numbers between commas, such as 100,50,10, not "{sizes}".'
        ) from None
    return _checked_sizes(listed)


def _probability(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        name = spelled(command=f"-{name}", python=name)
        raise InputError(f"{name} is a probability, so it must be a number from 0 to 1, not {value!r}.")
    return float(value)


def _checked_sizes(sizes: object) -> tuple[int, ...]:
    if not isinstance(sizes, Iterable) or isinstance(sizes, str):
        raise InputError(f"sizes must list the nodes in each class, such as [128] * 32, not {sizes!r}.")
    checked = tuple(whole_number("The size of a class", size, least=1) for size in sizes)
    if not checked:
        raise InputError("sizes is empty. A model needs at least one class.")
    return checked
