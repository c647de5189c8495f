"""The page's files. Only those that ship in the package have a route, so no request names a path on the server."""

from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from fastapi import APIRouter, HTTPException, Response

from graphrank.views import palette

router = APIRouter(include_in_schema=False)

_TYPES = {
    "css": "text/css",
    "html": "text/html",
    "js": "text/javascript",
    "svg": "image/svg+xml",
    "txt": "text/plain",
}
_COLOURS = ("INK", "MUTED", "GRID", "TRACK", "TIER", "UPWARD", "WITHIN", "BACKWARD")


@router.api_route("/", methods=["GET", "HEAD"])
async def index() -> Response:
    return await asset("index.html")


@router.get("/assets/palette.css")
async def colours() -> Response:
    variables = "".join(f"  --{name.lower()}: {getattr(palette, name)};\n" for name in _COLOURS)
    return Response(f":root {{\n{variables}}}\n", media_type=_TYPES["css"])


@router.get("/assets/{name:path}")
async def asset(name: str) -> Response:
    if name not in _assets():
        raise HTTPException(404)
    return Response(_assets()[name].read_bytes(), media_type=_TYPES[name.rpartition(".")[2]])


@cache
def _assets() -> dict[str, Traversable]:
    """Return the files by name. Under report/ are the styles and the drawing code of the static report."""
    shared = _under(files("graphrank.views.page") / "assets", "report/")
    own = _under(files("graphrank.web") / "assets", "")
    return {name: file for name, file in shared.items() if not name.endswith(".html")} | own


def _under(folder: Traversable, prefix: str) -> dict[str, Traversable]:
    found: dict[str, Traversable] = {}
    for each in folder.iterdir():
        if each.is_dir():
            found |= _under(each, f"{prefix}{each.name}/")
        elif each.name.rpartition(".")[2] in _TYPES:
            found[prefix + each.name] = each
    return found
