"""The parameters that several routes share."""

from typing import Annotated, Any
from urllib.parse import unquote

from fastapi import Depends, Path, Query, Request
from pydantic import AfterValidator

from graphrank.db.backend import Backend
from graphrank.web.rules import Rules


def from_state(name: str) -> Any:
    """Return the dependency on one of the things that the application keeps for all requests."""

    async def kept(request: Request) -> Any:
        return getattr(request.app.state, name)

    return Depends(kept)


TheBackend = Annotated[Backend, from_state("backend")]
TheRules = Annotated[Rules, from_state("rules")]

Segment = Annotated[str, AfterValidator(lambda text: unquote(text))]  # pydantic 2.7 refuses more parameters
"""Text in a path. The gate leaves its slashes encoded, so that they do not part it."""

Name = Annotated[Segment, Path(description="A dataset's name.")]
Run = Annotated[str, Query(description="A run's name.")]
