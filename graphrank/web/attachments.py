"""Answer with what the library writes to a file."""

import mimetypes
import re
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from fastapi import Response

from graphrank.errors import InputError
from graphrank.web.answers import attachment

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_drawing = threading.Lock()  # matplotlib is not thread-safe


def written(write: Callable[[Path], None], title: str, extension: str) -> Response:
    """Return a download named after a title. On the server, the file's name has nothing of it."""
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


def drawn(plot: Callable[[], "Figure"], title: str, extension: str) -> Response:
    with _drawing:
        from graphrank.views.figures.sheet import save_figure

        return written(lambda file: save_figure(plot(), file), title, extension)
