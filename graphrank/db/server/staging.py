"""The staging folder, where a restore prepares new data, and the crash-safe swap that puts this data in place."""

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

    The second rename is the commit point: before it `recover` restores the old data, and after it deletes that data.
    """
    staged = staged_folder(folder)
    if folder.has_database("system"):
        _copy_identity(folder, staged)
    else:
        folder.write_password(str(staged.password()))
    _fsync(*staged.data.rglob("*"), staged.data)

    state, staged_state = folder.read_state(), staged.read_state()
    state = replace(state, port=state.port or staged_state.port, neo4j_version=staged_state.neo4j_version)
    folder.write_state(state)
    _fsync(folder.path)
    if folder.data.exists():
        folder.data.rename(_old_data(folder))
    staged.data.rename(folder.data)
    recover(folder)


def recover(folder: ServerFolder) -> None:
    """Remove what a backup or a restore left, however it ended. The caller holds the home's lock."""
    if not folder.staging.exists():
        return
    process.kill_orphans(folder, staged_folder(folder))
    if os.path.lexists(_old_data(folder)) and not folder.data.exists():
        _old_data(folder).rename(folder.data)
    _fsync(folder.path)
    shutil.rmtree(folder.staging)


def _old_data(folder: ServerFolder) -> Path:
    return folder.staging / "old-data"


def _copy_identity(folder: ServerFolder, staged: ServerFolder) -> None:
    """Replace the staged server's users and its id by those of the folder."""
    for part in [*folder.database_folders("system"), folder.data / "dbms", folder.data / "server_id"]:
        copy = staged.data / part.relative_to(folder.data)
        if copy.is_dir():
            shutil.rmtree(copy)
        if part.exists():
            (shutil.copytree if part.is_dir() else shutil.copyfile)(part, copy)


def _fsync(*paths: Path) -> None:
    """Flush files and folders, so that a power cut cannot reorder the steps. Windows cannot flush a folder."""
    for path in paths:
        if path.is_file() or os.name == "posix":
            descriptor = os.open(path, os.O_RDWR if path.is_file() else os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
