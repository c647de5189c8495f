"""What this service allows."""

from fastapi import APIRouter

from graphrank.version import __version__
from graphrank.web.answers import Json
from graphrank.web.parameters import TheRules

router = APIRouter(tags=["service"])


@router.get("/service")
async def service(rules: TheRules) -> Json:
    """The `version`, whether it is `read_only`, and the limits: `upload_bytes`, `query_seconds` and `query_rows`."""
    shown = ("read_only", "upload_bytes", "query_seconds", "query_rows")
    return Json({"version": __version__, **{name: getattr(rules, name) for name in shown}})
