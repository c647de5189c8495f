"""The kinds of response: JSON as the commands print it, a page of a long list, a file, and an error."""

import mimetypes
import re
import tempfile
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

from fastapi import Depends, Query, Request, Response
from fastapi.responses import JSONResponse

from graphrank._util.json_text import json_text
from graphrank.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ITEMS = 1000

_drawing = threading.Lock()  # matplotlib is not thread-safe


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        return json_text(content).encode()


@dataclass
class Paging:
    """The part of a list that a request asks for."""

    request: Request
    limit: Annotated[int, Query(ge=1, le=MOST_ITEMS, description="How many items of the list.")] = 500
    offset: Annotated[int, Query(ge=0, lt=2**31, description="How many to pass over.")] = 0

    @property
    def slice(self) -> slice:
        return slice(self.offset, min(self.offset + self.limit, 2**31 - 1))  # Cypher slices a list by 32-bit integers

    def answer(self, content: Any, total: int) -> Json:
        """Return a response that holds this page of a list, with the list's length and a link to the next page."""
        headers = {"X-Total-Count": str(total)}
        if (following := self.offset + self.limit) < total:
            url = self.request.url.remove_query_params("token").include_query_params(offset=following)
            headers["Link"] = f'<{self.request.scope["raw_path"].decode("latin-1")}?{url.query}>; rel="next"'
        return Json(content, headers=headers)


Page = Annotated[Paging, Depends()]


def attachment(content: bytes, name: str, media_type: str = "application/octet-stream") -> Response:
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def error_response(status: int, message: str, headers: Mapping[str, str] | None = None) -> Json:
    return Json({"detail": message}, status, headers)


def file_response(write: Callable[[Path], None], title: str, extension: str) -> Response:
    """Return the file that `write` creates, as a download. The title is never part of a path on the server."""
    name = re.sub(r"[^\w.-]+", "-", title).strip("-.") or "graphrank"
    with tempfile.TemporaryDirectory(prefix="graphrank-") as folder:
        file = Path(folder, f"download.{extension}")
        try:
            write(file)
        except InputError as error:
            if str(file) not in str(error):
                raise
            raise InputError(str(error).replace(str(file), f"{name}.{extension}")) from error
        media_type = mimetypes.types_map.get(file.suffix, "application/octet-stream")
        return attachment(file.read_bytes(), f"{name}.{extension}", media_type)


def figure_response(plot: Callable[[], "Figure"], title: str, extension: str) -> Response:
    with _drawing:
        from graphrank.views.figures.sheet import save_figure

        return file_response(lambda file: save_figure(plot(), file), title, extension)
