"""The data and cache folders, and the expansion of users' paths. Nothing here creates a folder."""

import os
import shutil
from pathlib import Path

import platformdirs

_NEARLY_FULL_BYTES = 1 << 20


def user_path(path: str | os.PathLike[str]) -> Path:
    """Return a path with its ~ expanded. A ~ that names no user, as in "~$book.xlsx", is kept."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on such a name)


def home_folder() -> Path:
    """Return the folder for data that must not be lost: GRAPHRANK_HOME, or the platform's default."""
    return _folder("GRAPHRANK_HOME", platformdirs.user_data_dir("graphrank", appauthor=False))


def cache_folder() -> Path:
    """Return the folder for what can be fetched or compiled again: GRAPHRANK_CACHE, or the platform's default."""
    return _folder("GRAPHRANK_CACHE", platformdirs.user_cache_dir("graphrank", appauthor=False))


def is_on_full_disk(folder: Path) -> bool:
    return folder.exists() and shutil.disk_usage(folder).free < _NEARLY_FULL_BYTES


def _folder(variable: str, default: str) -> Path:
    return user_path(os.environ.get(variable) or default).resolve()
