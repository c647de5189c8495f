"""Write a report as an HTML page or as a figure. The drawing libraries are imported only when needed."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from graphrank.errors import InputError
from graphrank.formats import Source, TargetFile, atomic_write, check_targets
from graphrank.views.figure_files import FIGURE_EXTENSIONS, is_own_figure
from graphrank.views.wording import run_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from graphrank.core.ranking import Ranking

Kind = Literal["auto", "tiers", "layers"]

_PAGES = (".html", ".htm")


def report(ranking: Ranking, path: Source, *, title: str | None = None, force: bool = False) -> None:
    """Write a page to explore that works offline (.html), or the figure of `plot` (.png, .svg, .pdf).

    Args:
        ranking: What `rank` or `Database.ranking` returned.
        path: The file to write. Its extension chooses the format.
        title: The heading. By default it is the dataset's name.
        force: Write over a file that is not an earlier output of this kind.

    Raises:
        InputError: `ranking` is not a Ranking, or the path has another extension, holds other content or cannot
            be written.
    """
    from graphrank.core.ranking import check_ranking

    check_targets(report_target(path), force=force)
    check_ranking(ranking)
    if Path(path).suffix.lower() in _PAGES:
        from graphrank.views.page.document import page_html

        with atomic_write(path) as temporary:
            temporary.write_text(page_html(ranking, _title(ranking, title)), encoding="utf-8", errors="replace")
    else:
        from graphrank.views.figures.sheet import save_figure

        save_figure(plot(ranking, title=title), path)


def plot(ranking: Ranking, *, kind: Kind = "auto", title: str | None = None) -> Figure:
    """Return a matplotlib figure of the hierarchy. A notebook shows it, and its `savefig` writes it.

    Args:
        ranking: What `rank` or `Database.ranking` returned.
        kind: "tiers" draws a bar for each class, and the flows between them. "layers" draws every node and edge.
            "auto" takes layers for a small graph.
        title: The heading. By default it is the dataset's name.

    Returns:
        The figure. It is not registered with pyplot.

    Raises:
        InputError: `ranking` is not a Ranking, the kind is unknown, or the graph is too large for layers.
    """
    from graphrank.core.ranking import check_ranking
    from graphrank.views.figures.layers import is_small, layers_figure
    from graphrank.views.figures.tiers import tiers_figure

    check_ranking(ranking)
    if kind not in get_args(Kind):
        raise InputError(f'There is no kind of plot "{kind}". Choose from: {", ".join(get_args(Kind))}.')
    in_layers = kind == "layers" or (kind == "auto" and is_small(ranking))
    return (layers_figure if in_layers else tiers_figure)(ranking, _title(ranking, title))


def report_target(path: Source | None) -> TargetFile:
    return TargetFile(path, "a report", _PAGES + FIGURE_EXTENSIONS, _is_report)


def _is_report(file: Path) -> bool:
    if file.suffix.lower() not in _PAGES:
        return is_own_figure(file)
    content = file.read_bytes()
    return b" graphrank</title>" in content and b"<p>Drawn by graphrank " in content


def _title(ranking: Ranking, title: str | None) -> str:
    return run_title(ranking.dataset or "The hierarchy", ranking.run) if title is None else str(title)
