"""What every figure shares: a heading, the verdict and a caption around one drawing, and how it is saved."""

import io
import textwrap
import warnings
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from graphrank.core.naming import truncate
from graphrank.core.ranking import Ranking
from graphrank.formats import Source, atomic_write
from graphrank.progress import warn
from graphrank.views import palette, wording
from graphrank.views.figure_files import CREATOR

WIDTH = 660
"""The drawing's width. All lengths are in points, so that line widths and coordinates have the same unit."""

_MARGIN = 30
_POINTS_PER_INCH = 72


class NotebookFigure(Figure):
    """A figure that a notebook shows even where pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def ranking_figure(ranking: Ranking, title: str, caption: str, height: float) -> tuple[Figure, Axes]:
    """Return a framed figure for a ranking, with its verdict and method."""
    return framed_figure(
        title, wording.verdict(ranking), f"{wording.extent(ranking)}. {wording.method(ranking)} {caption}", height
    )


def framed_figure(title: str, finding: str, caption: str, height: float) -> tuple[Figure, Axes]:
    """Return a figure, and axes on which the drawing goes from (0, 0) at the bottom left to (WIDTH, height)."""
    verdict = textwrap.wrap(finding, 104, break_on_hyphens=False)
    notes = textwrap.wrap(caption, 132)
    bottom, top = -(34 + 13 * len(notes)), height + 68 + 16 * len(verdict)
    size = (WIDTH + 2 * _MARGIN) / _POINTS_PER_INCH, (top - bottom) / _POINTS_PER_INCH
    figure = NotebookFigure(figsize=size, facecolor="white")
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-_MARGIN, WIDTH + _MARGIN), ylim=(bottom, top))
    axes.set_axis_off()
    title = truncate(title, 76)
    draw_text(axes, 0, top - 32, title, size=min(19, WIDTH / (0.72 * len(title) + 1)), weight="bold")
    for number, line in enumerate(verdict):
        draw_text(axes, 0, top - 58 - 16 * number, line, size=11.5)
    for number, line in enumerate(notes):
        size_that_fits = 9 * min(1, WIDTH / text_width(line, 9))  # a name may be all in wide letters
        draw_text(axes, 0, -20 - 13 * number, line, size=size_that_fits, color=palette.MUTED)
    return figure, axes


def draw_text(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    """Draw text literally, so that an id such as "$x$" is not typeset as mathematics."""
    style = {"size": 10, "color": palette.INK, "va": "center_baseline", **style}
    axes.text(x, y, printable(text), parse_math=False, usetex=False, **style)


def printable(text: str) -> str:
    """Replace control characters, which would break an SVG."""
    return "".join(letter if letter.isprintable() else "\N{REPLACEMENT CHARACTER}" for letter in text)


def text_width(text: str, size: float) -> float:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # `save_figure` warns about them
        return float(text_to_path.get_text_width_height_descent(printable(text), FontProperties(size=size), False)[0])


def save_figure(figure: Figure, path: Source, dots_per_inch: int = 160) -> None:
    with atomic_write(path) as temporary, warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing from")
        figure.savefig(temporary, dpi=dots_per_inch, metadata={"Creator": CREATOR})
    if any(str(each.message).startswith("Glyph") for each in caught):
        warn("The figure's font lacks some letters, which show as boxes. The .html report shows them all.")
