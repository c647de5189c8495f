"""The parameters that several routes share."""

from typing import Annotated, Any
from urllib.parse import unquote

from fastapi import Depends, Path, Query, Request
from pydantic import AfterValidator

from graphrank.db.backend import Backend
from graphrank.web.rules import Rules


def from_state(name: str) -> Any:
    """Return a FastAPI dependency on an attribute of `app.state`."""

    async def get(request: Request) -> Any:
        return getattr(request.app.state, name)

    return Depends(get)


BackendDep = Annotated[Backend, from_state("backend")]
RulesDep = Annotated[Rules, from_state("rules")]

Segment = Annotated[str, AfterValidator(lambda text: unquote(text))]  # pydantic 2.7 refuses more parameters
"""Text in a path. The gate leaves its slashes encoded, so that they do not split the segment."""

Name = Annotated[Segment, Path(description="A dataset's name.")]
Run = Annotated[str, Query(description="A run's name.")]
