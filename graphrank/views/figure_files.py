"""The file of a figure, and how one that graphrank drew is told from any other picture."""

import re
import zlib
from pathlib import Path

from graphrank.formats import Source, TargetFile

FIGURE_EXTENSIONS = (".png", ".svg", ".pdf")
CREATOR = "Drawn by graphrank"

# The figures of release 0.1.0 name only matplotlib as their creator. Their resolution or their greys tell them.
_UNMARKED_PIXELS_PER_METRE = (5118, 6299)
_UNMARKED_GREYS = (b"#5b6875", b"#dfe4ea")


def figure_target(path: Source | None) -> TargetFile:
    return TargetFile(path, "a figure", FIGURE_EXTENSIONS, is_own_figure)


def is_own_figure(file: Path) -> bool:
    content = file.read_bytes()
    return CREATOR.encode() in content or (b"Matplotlib" in content and _looks_like_ours(content))


def _looks_like_ours(content: bytes) -> bool:
    if content.startswith(b"\x89PNG"):
        return any(b"pHYs" + each.to_bytes(4) in content for each in _UNMARKED_PIXELS_PER_METRE)
    if content.startswith(b"%PDF"):
        page = zlib.decompressobj().decompress(content.partition(b"stream\n")[2]).decode("latin-1")
        colours = re.findall(r"([\d.]+)\s([\d.]+)\s([\d.]+)\s(?:rg|RG)\b", page)
        content = " ".join("#" + bytes(round(255 * float(part)) for part in each).hex() for each in colours).encode()
    return any(grey in content for grey in _UNMARKED_GREYS)
