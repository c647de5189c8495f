"""Fill in an HTML template. Every value is escaped, so that a user's text stays text."""

import re
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from graphrank._util.plurals import counted
from graphrank.version import __version__
from graphrank.views import palette, wording

_MODULE_SYNTAX = re.compile(r"^import [^;]+;\n|^export ", re.MULTILINE)


@cache
def template(package: str, name: str) -> jinja2.Template:
    """Return a template from a package's assets/ folder."""

    def inline(*assets: str) -> Markup:
        """Return styles or scripts, with modules concatenated. Jinja's `include` would interpret their braces."""
        texts = ((files(package) / "assets" / each).read_text(encoding="utf-8") for each in assets)
        return Markup(_MODULE_SYNTAX.sub("", "\n".join(texts)))

    loader = jinja2.PackageLoader(package, "assets")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    environment.trim_blocks = environment.lstrip_blocks = environment.keep_trailing_newline = True
    environment.filters.update(amount=wording.amount_text, counted=counted, score=wording.score_text)
    environment.globals.update(inline=inline, palette=palette, say=wording, version=__version__)
    return environment.get_template(name)
