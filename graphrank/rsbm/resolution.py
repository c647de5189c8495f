"""Whether agony will find a model's planted classes, and what it will find instead."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphrank._util.spelling import option
from graphrank.core.settings import Settings
from graphrank.errors import InputError
from graphrank.rsbm.block_sums import BlockSums, even_groups, even_pieces
from graphrank.rsbm.closed_forms import THRESHOLDS, Candidate, ClosedForms, Kind, thresholds
from graphrank.rsbm.model import RSBM, build_model, warn_beyond_s_max

KINDS: tuple[Kind, ...] = ("planted", "merged", "split", "inverted")

_MAX_MERGES = 256
_MAX_PIECES = 2**20
_TOLERANCE = 1e-12
_NOTABLE_SHARE = 0.05


@dataclass(frozen=True, repr=False, kw_only=True)
class Theory:
    """What is expected of agony on a model.

    Attributes:
        model: The model in question.
        exponent: The exponent of the agony.
        rankings: The planted ranking, then the merged, split and inverted ones, each summed over blocks. Each
            has `ranking` (its kind), `classes` and `hierarchy`.
        s_limit: The planted ranking has the least expected agony of all rankings exactly where s is below this.
            None below exponent 1, and for one class.
        thresholds: The paper's thresholds by name. They are None for unequal sizes, which the paper leaves out.
        closed_form: The best ranking by the paper's propositions, where they cover the model. Its number of classes
            need not be whole.
    """

    model: RSBM
    exponent: float
    rankings: Sequence[Candidate]
    s_limit: float | None
    thresholds: dict[str, float | None]
    closed_form: Candidate | None

    @property
    def best(self) -> Candidate:
        """The ranking with the highest expected hierarchy. The planted one wins a tie."""
        return _best(self.rankings)

    @property
    def resolved(self) -> bool:
        """Whether agony is expected to return the planted classes."""
        return self.best.ranking == "planted" if self.s_limit is None else self.model.s < self.s_limit

    @property
    def verdict(self) -> str:
        """One sentence that says whether agony will resolve the model."""
        subject = f"Agony with exponent {self.exponent:g}"
        if self.model.classes == 1:
            return "The model has one class, so it has no hierarchy to resolve."
        if self.resolved:
            caveat = _sparseness_caveat(self.model) or _closeness_caveat(self.model, self.s_limit)
            return f"{subject} will resolve this model: {self._reason()}{caveat}."
        return f"{subject} will not resolve this model: {self._reason()}, and {_outcome(self.best)}."

    def best_of(self, ranking: Kind) -> Candidate | None:
        """Find the best ranking of one kind.

        Args:
            ranking: One of "planted", "merged", "split" and "inverted".

        Returns:
            The one with the highest expected hierarchy, or None where the model has no ranking of that kind.

        Raises:
            InputError: The kind is none of the four.
        """
        if ranking not in KINDS:
            raise InputError(f"ranking must be one of {', '.join(KINDS)}, not {ranking!r}.")
        family = [each for each in self.rankings if each.ranking == ranking]
        return _best(family) if family else None

    def to_dict(self) -> dict[str, Any]:
        """Describe the prediction in plain values.

        Returns:
            The model, the verdict, the thresholds and the rankings, as the `theory` command gives them in JSON.
        """
        chosen = {kind: self.best_of(kind) for kind in KINDS} | {"best": self.best, "closed_form": self.closed_form}
        return {
            **self.model.to_dict(),
            "classes": self.model.classes,
            "exponent": self.exponent,
            "resolved": self.resolved,
            "verdict": self.verdict,
            **{name: each and each.to_dict() for name, each in chosen.items()},
            "s_limit": self.s_limit,
            **self.thresholds,
            "rankings": [each.to_dict() for each in self.rankings],
        }

    def __repr__(self) -> str:
        return f"<Theory: {self.verdict}>"

    def _reason(self) -> str:
        if self.s_limit is None:
            return "no ranking compared beats the planted one" if self.resolved else "the planted ranking is beaten"
        side = "below" if self.resolved else "not below"
        return f"s = {self.model.s:g} is {side} its resolution limit of {self.s_limit:.3g}"


def theory(
    model: RSBM | None = None,
    /,
    *,
    p: float | None = None,
    q: float | None = None,
    s: float | None = None,
    classes: int | None = None,
    size: int | None = None,
    sizes: Sequence[int] | None = None,
    exponent: float = 1,
) -> Theory:
    """Predict what agony finds in a model, given as an RSBM or by its parameters.

    Args:
        model: The model. Leave it out to give its parameters instead.
        p: The probability of an edge to a node of the next class up. By default 0.5.
        q: The probability of an edge to a node further up. By default it is `p`.
        s: The probability of an edge to a node of the same class or a lower one. By default 0.01.
        classes: The number of equal classes. By default 32.
        size: The number of nodes in each. By default 128.
        sizes: The number of nodes in each class from the bottom up, instead of `classes` and `size`.
        exponent: The exponent of the agony, 0 or more.

    Returns:
        The verdict, the resolution limit, and the expected hierarchy of each ranking compared.

    Raises:
        InputError: A parameter is out of range or given twice over, or the model has no edges.

    Examples:
        >>> round(theory(p=0.5, q=0.5, s=0.01, classes=32).thresholds["s_m"], 5)
        0.00151
    """
    if model is None:
        model = build_model(p=p, q=q, s=s, classes=classes, size=size, sizes=sizes)
    elif not isinstance(model, RSBM) or any(each is not None for each in (p, q, s, classes, size, sizes)):
        raise InputError("Give theory() either an RSBM, or p, q, s and the sizes by name.")
    prediction = predict(model, Settings(exponent=exponent).exponent)
    warn_beyond_s_max(model)
    return prediction


def predict(model: RSBM, exponent: float) -> Theory:
    """Return the theory of a model, with no warning beyond s_max."""
    if model.expected_edges == 0:
        raise InputError(f"{model} has no edges, so it has no hierarchy. Raise p, q or s above 0.")
    if (exponent + 2) * math.log10(model.node_count + 1) > 300:
        raise InputError(f"{option('exponent', exponent)} makes this model's agony overflow. Use a smaller exponent.")
    sums = BlockSums(model, exponent)
    limits = sums.boundary_limits() if exponent > _TOLERANCE and model.classes > 1 else None
    forms = ClosedForms(model.p, model.q, model.s, model.classes)
    return Theory(
        model=model,
        exponent=exponent,
        rankings=tuple(_candidates(model, sums, None if limits is None else int(limits.argmin()))),
        s_limit=None if limits is None or exponent < 1 else float(limits.min()),
        thresholds=_paper_thresholds(model),
        closed_form=forms.optimum(exponent, model.node_count) if len(set(model.sizes)) == 1 else None,
    )


def _candidates(model: RSBM, sums: BlockSums, weakest_boundary: int | None) -> Iterator[Candidate]:
    count = model.classes
    planted = np.arange(count)
    yield Candidate("planted", count, sums.merged(planted))
    for classes in _class_counts(count)[:-1]:
        group = even_groups(count, classes)
        if classes == count - 1 and weakest_boundary is not None:
            group = planted - (planted > weakest_boundary)
        yield Candidate("merged", classes, sums.merged(group))
    sizes = np.array(model.sizes)
    for doublings in range(1, (max(model.sizes) - 1).bit_length() + 1):
        if np.minimum(sizes, 2**doublings).sum() > _MAX_PIECES:
            break
        pieces = even_pieces(sizes, 2**doublings)
        yield Candidate("split", len(pieces), sums.split(pieces))
    for classes in _class_counts(count)[1:]:
        yield Candidate("inverted", classes, sums.merged(even_groups(count, classes), inverted=True))


def _class_counts(planted: int) -> list[int]:
    """Return 1 to `planted`, thinned out geometrically where they are too many to try."""
    if planted <= _MAX_MERGES:
        return list(range(1, planted + 1))
    return sorted({*np.geomspace(1, planted, _MAX_MERGES).round().astype(int).tolist(), planted - 1})


def _best(candidates: Sequence[Candidate]) -> Candidate:
    highest = max(each.hierarchy for each in candidates)
    return next(each for each in candidates if each.hierarchy >= highest - _TOLERANCE)


def _paper_thresholds(model: RSBM) -> dict[str, float | None]:
    values = thresholds(model.p, model.q, model.classes)
    return {"s_max": model.s_max} | {
        name: values[name] if len(set(model.sizes)) == 1 and model.classes >= threshold.min_classes else None
        for name, threshold in THRESHOLDS.items()
    }


def _outcome(best: Candidate) -> str:
    if best.classes == 1:
        return "none of the rankings compared beats a single class"
    if best.ranking == "planted":
        return "other rankings do as well as the planted one"
    return f"the best ranking compared has {best.classes:,} {best.ranking} classes and hierarchy {best.hierarchy:.3f}"


def _sparseness_caveat(model: RSBM) -> str:
    """Warn of sparse samples: a node reaches its planted rank only through an edge from the class below."""
    sizes = np.array(model.sizes, np.float64)
    unsupported = float(sizes[1:] @ (1 - model.p) ** sizes[:-1] / model.node_count)
    if unsupported < _NOTABLE_SHARE:
        return ""
    return f", but only on average, as {unsupported:.0%} of a sample's nodes have no edge from the class just below"


def _closeness_caveat(model: RSBM, s_limit: float | None) -> str:
    """Warn near the limit: a sample's own limit is lower by up to the coefficient of variation of a node's p-edges."""
    if not s_limit or model.s <= s_limit * max(0, 1 - math.sqrt((1 - model.p) / (model.p * min(model.sizes)))):
        return ""
    return ", but so narrowly that chance can merge classes in a sample"
