"""Files that are written whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from graphrank._util.folders import user_path
from graphrank.errors import GraphRankError, InputError
from graphrank.formats.read_options import Source


def check_folder(path: Source) -> None:
    """Refuse a path where no file can be written."""
    file = user_path(path)
    try:
        if file.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file to write.")
        if not file.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {file.parent}. Create it first.")
        if file.exists() and not file.is_file():
            raise InputError(f"Cannot write {path}: it is not an ordinary file. Choose another name.")
        if not os.access(file.parent, os.W_OK) or (file.exists() and not os.access(file, os.W_OK)):
            raise InputError(f"Cannot write {path}: permission denied. Choose another place.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


@contextmanager
def whole_file(path: Source) -> Iterator[Path]:
    """Give a temporary path with the same extension, which replaces `path` once the block has succeeded."""
    check_folder(path)
    file = user_path(path).resolve()
    draft = file.with_name(f".partial-{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        yield draft
        if file.exists():
            shutil.copymode(file, draft)
        draft.replace(file)
    except OSError as error:
        raise GraphRankError(f"Could not write {path}: {error.strerror or error}. It is as it was.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
