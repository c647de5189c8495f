"""The folder where a restore prepares new data, and the swap that a kill at any moment leaves undone or done."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

from graphrank.db.server import process
from graphrank.db.server.folder import ServerFolder


def staged_folder(folder: ServerFolder) -> ServerFolder:
    """Return the server's folder that lies in `folder.staging`, which is a home of its own."""
    return ServerFolder(folder.staging / "server")


def swap_in(folder: ServerFolder) -> None:
    """Give a stopped server the staged data. It keeps its users and its port, or takes the staged ones if it is new.

    The second rename decides: until then `clear` brings the old data back, and afterwards it deletes that.
    """
    staged = staged_folder(folder)
    if folder.has("system"):
        _copy_identity(folder, staged)
    else:
        folder.keep_password(str(staged.password()))
    _flush(*staged.data.rglob("*"), staged.data)

    own, tried = folder.remembered(), staged.remembered()
    folder.remember(replace(own, port=own.port or tried.port, neo4j_version=tried.neo4j_version), swapping=True)
    _flush(folder.path)
    if folder.data.exists():
        folder.data.rename(_old_data(folder))
    staged.data.rename(folder.data)
    clear(folder)


def clear(folder: ServerFolder) -> None:
    """Remove what a backup or a restore left, however it ended. The caller holds the home's lock."""
    if not folder.staging.exists():
        return
    process.kill_strays(folder, staged_folder(folder))
    if os.path.lexists(_old_data(folder)) and not folder.data.exists():
        _old_data(folder).rename(folder.data)
    _flush(folder.path)
    if folder.is_swapping():
        folder.remember(folder.remembered())
    shutil.rmtree(folder.staging)


def _old_data(folder: ServerFolder) -> Path:
    return folder.staging / "old-data"


def _copy_identity(folder: ServerFolder, staged: ServerFolder) -> None:
    """Replace the staged server's users and its id by those of the folder."""
    for part in [*folder.parts("system"), folder.data / "dbms", folder.data / "server_id"]:
        copy = staged.data / part.relative_to(folder.data)
        if copy.is_dir():
            shutil.rmtree(copy)
        if part.exists():
            (shutil.copytree if part.is_dir() else shutil.copyfile)(part, copy)


def _flush(*paths: Path) -> None:
    """Put files and folders on the disk, so that a power cut keeps the order of the steps. Windows opens no folder."""
    for path in paths:
        if path.is_file() or os.name == "posix":
            descriptor = os.open(path, os.O_RDWR if path.is_file() else os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
