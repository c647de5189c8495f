"""The parameters that several routes share."""

from typing import Annotated
from urllib.parse import unquote

from fastapi import Depends, Path, Query, Request
from pydantic import AfterValidator

from graphrank.web.backend import Backend
from graphrank.web.rules import Rules


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


async def _rules(request: Request) -> Rules:
    rules: Rules = request.app.state.rules
    return rules


TheBackend = Annotated[Backend, Depends(_backend)]
TheRules = Annotated[Rules, Depends(_rules)]

Segment = Annotated[str, AfterValidator(unquote)]
"""Text in a path. The gate leaves its slashes encoded, so that they do not part it."""

Name = Annotated[Segment, Path(description="A dataset's name.")]
Run = Annotated[str, Query(description="A run's name.")]
