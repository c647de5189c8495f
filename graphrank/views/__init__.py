"""Pictures of a ranking: the HTML page and the static plots. Importing this loads neither matplotlib nor jinja2."""

from graphrank.views.reports import plot, report

__all__ = ["plot", "report"]
