"""Figure files, and how to recognise one that graphrank drew."""

from pathlib import Path

from graphrank.formats import Source, TargetFile

FIGURE_EXTENSIONS = (".png", ".svg", ".pdf")
CREATOR = "Drawn by graphrank"


def figure_target(path: Source | None) -> TargetFile:
    return TargetFile(path, "a figure", FIGURE_EXTENSIONS, is_own_figure)


def is_own_figure(file: Path) -> bool:
    return CREATOR.encode() in file.read_bytes()
