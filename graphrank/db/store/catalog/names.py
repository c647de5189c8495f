"""What datasets, runs and their properties are called in Neo4j."""

import re
import unicodedata

from graphrank.core.settings import DEFAULT_RUN
from graphrank.errors import InputError

EDGE_TYPE = "LINKS_TO"
FORMER_EDGE_TYPE = "FORMER_LINKS_TO"
OWN_LABELS = ("GraphRankDataset", "GraphRankRun", "GraphRankClass", "GraphRankLock")

LONGEST_NAME = 200
_PATH = re.compile(r"[0-9]+(\.[0-9]+)*")


def label_for(name: str) -> str:
    """Return a dataset's label: its name in PascalCase, so that wiki-Vote gives WikiVote."""
    check_name("dataset", name)
    # Combining marks belong to their letters, in scripts such as Devanagari.
    words = "".join(each if unicodedata.category(each)[0] in "LNM" else " " for each in name).split()
    if not words:
        raise InputError(f'The dataset name "{name}" needs a letter or a digit, from which to make its label.')
    return "".join(word[0].upper() + word[1:] for word in words)


def member_labels(label: str) -> tuple[str, str]:
    """Return the two labels that mark the nodes that graphrank created. Each replacement switches to the other."""
    return f"_GraphRank_{label}_1", f"_GraphRank_{label}_2"


def run_prefix(run: str) -> str:
    """Return the prefix of a run's node properties."""
    check_name("run", run)
    if re.search(r"(^|_)fine$", run):
        raise InputError(f'A run cannot be named "{run}": its {run}_rank would be the fine_rank of another run.')
    return "" if run == DEFAULT_RUN else f"{run}_"


def is_path(value: object) -> bool:
    """Return whether a stored value has the form of a class's path."""
    return type(value) is str and bool(_PATH.fullmatch(value))


def check_name(kind: str, name: object) -> None:
    if not isinstance(name, str) or not name.strip() or len(name) > LONGEST_NAME:
        raise InputError(f"The name of a {kind} must be text of 1 to {LONGEST_NAME} characters, not {name!r}.")
    if any(unicodedata.category(each) in ("Cc", "Cs") for each in name):
        raise InputError(f"The name of a {kind} cannot hold control characters or invalid text, as {name!r} does.")
