"""The names and the folder of numba's cache files. Nothing here imports numba.

numba renews a cached function only when its own file changes, and misses a change to a callee or a constant in
another file. So each kernel's name ends with a digest of its whole folder, and numba puts that in its file names.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from graphrank._util.folders import cache_folder, user_path
from graphrank.version import __version__

SHARED_SOURCES = ("arrays.py", "compiler.py", "kernels.py")
"""The files of _util that a kernel may use. All else that it uses must be defined in its own folder."""


@cache
def source_digest(folder: Path) -> str:
    """Digest what the kernels of a folder are compiled from. Call it at import, before an upgrade can replace that."""
    shared = (file for name in SHARED_SOURCES for file in Path(__file__).parent.glob(name))
    sources = b"".join(file.read_bytes() for file in [*sorted(folder.glob("*.py")), *shared])
    return hashlib.sha256(__version__.encode() + sources).hexdigest()[:16]


def source_folder(function: Callable[..., Any]) -> Path:
    return Path(function.__code__.co_filename).absolute().parent


def cache_dir(function: Callable[..., Any]) -> str:
    """Return numba's CACHE_DIR for a kernel. It is empty for the default, which is __pycache__ beside the source."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folder = user_path(chosen) if chosen else source_folder(function) / "__pycache__"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return str(folder) if chosen else ""
    return str(cache_folder() / "kernels")


def is_cached(function: Callable[..., Any]) -> bool:
    """Return whether a kernel has been compiled for some signature."""
    index, folder = f"*.{function.__qualname__}-*.nbi", cache_dir(function)
    with suppress(OSError):
        return any(Path(folder).glob(f"*/{index}") if folder else source_folder(function).glob(f"__pycache__/{index}"))
    return False
