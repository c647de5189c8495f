"""Upgrade the properties of a dataset or a run in memory as they are read, so that a reader needs no write.

An upgrade only fills in what is absent, so it leaves current properties as they are.
"""

from typing import Any

from graphrank.core.interpretation import Interpretation

FORMAT_VERSION = 3


def upgrade_dataset(stored: dict[str, Any]) -> dict[str, Any]:
    """Return a dataset's properties in the current form. Its `format_version` stays, to show what is stored."""
    upgraded = stored if "reading" in stored else {**stored, "reading": _unrecorded_reading(stored).to_json()}
    if stored["format_version"] == FORMAT_VERSION:
        return upgraded
    sources = stored.get("appended", [])
    if not sources and "graph_fingerprint" in stored:
        sources = first_source(
            stored.get("fingerprint"), stored.get("content_fingerprint"), stored["graph_fingerprint"]
        )
    sources = [digest for each in sources for digest in _split_digest(each)]
    return {**upgraded, "keeps_zeros": True, "appended": list(dict.fromkeys(sources)) or None}


def upgrade_run(stored: dict[str, Any]) -> dict[str, Any]:
    """Return a run's properties in the current form, apart from fingerprints, for which the graph must be read."""
    defaults: dict[str, Any] = {"align": "bottom", "score": False}
    edges, loops = stored.get("edges"), 0 if stored.get("count_loops") else stored.get("self_loops")
    if isinstance(edges, int) and isinstance(loops, int):
        defaults |= dict.fromkeys(("leaving", "entering", "relationships"), edges + loops)
    return defaults | stored


def first_source(fingerprint: str | None, content_fingerprint: str | None, graph_fingerprint: int) -> list[str]:
    """Return the digests of a source of which only the file and the graph are known, and not the other columns."""
    return [*filter(None, [fingerprint, content_fingerprint]), f"{graph_fingerprint}/?"]


def _split_digest(digest: str) -> list[str]:
    """Version 2 joined the hashes of an appended file and of its graph with a colon."""
    content, colon, graph = digest.partition(":")
    return [content, f"{graph}/?"] if colon else [digest]


def _unrecorded_reading(stored: dict[str, Any]) -> Interpretation:
    """Versions 1 and 2 did not record how a source was read. A graph had weights only if the user asked for them."""
    weighted = "weight_property" in stored
    return Interpretation(
        recorded=False,
        reverse=stored.get("reverse", False),
        weights="values" if weighted else "none",
        weight=stored.get("weight_property"),
        id_suffix=None,
        options={"weighted" if weighted else "unweighted": True},
    )
