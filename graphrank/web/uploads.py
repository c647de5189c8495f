"""The files that people have sent. They are kept in a private folder, under random names."""

import re
import secrets
import shutil
import tempfile
import threading
import weakref
from collections.abc import AsyncIterator
from functools import cached_property
from pathlib import Path
from typing import Any

from fastapi import HTTPException
from fastapi.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from graphrank.errors import InputError, NotFoundError
from graphrank.formats import UploadedFile, default_name
from graphrank.web.rules import Rules

MOST_UPLOADS = 8
UNPACKING_FACTOR = 4
"""A compressed upload may unpack to this many times the size limit. Readers hold a file in memory."""

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class Upload(UploadedFile):
    """An uploaded file. It is deleted once nothing refers to it, so a job can still use an evicted upload."""

    def __init__(self, path: Path, name: str, most_bytes: int) -> None:
        super().__init__(path, name, most_bytes)
        self.id, self.size = path.name, 0
        self.remove = weakref.finalize(self, path.unlink, missing_ok=True)

    def to_dict(self) -> dict[str, Any]:
        return {"id": self.id, "filename": self.name, "bytes": self.size, "name": default_name(self)}


class Uploads:
    def __init__(self, rules: Rules) -> None:
        self._most_bytes = UNPACKING_FACTOR * rules.upload_bytes
        self._kept: dict[str, Upload] = {}
        self._lock = threading.Lock()

    async def receive(self, filename: str, chunks: AsyncIterator[bytes]) -> Upload:
        name = re.split(r"[/\\]", filename)[-1].strip()
        if not name.strip(".") or _CONTROL_CHARACTERS.search(name):
            raise InputError(f"filename must be the name of a file, such as votes.csv, not {filename!r}.")
        try:
            upload = Upload(self._folder / secrets.token_hex(8), name, self._most_bytes)
            await _write_chunks(upload, chunks)
        except ClientDisconnect as error:
            raise InputError("The upload was broken off. Send it again.") from error
        except OSError as error:
            raise HTTPException(507, f"The service cannot keep {name}: {error.strerror}.") from error
        with self._lock:
            self._kept = dict([*self._kept.items(), (upload.id, upload)][-MOST_UPLOADS:])
        return upload

    def oldest_first(self) -> list[Upload]:
        with self._lock:
            return list(self._kept.values())

    def existing(self, id: str) -> Upload:
        if (upload := self._kept.get(id)) is None:
            raise NotFoundError(f'There is no upload "{id}". Only the last {MOST_UPLOADS} are kept, so send it again.')
        return upload

    def forget(self, upload: Upload) -> None:
        with self._lock:
            self._kept.pop(upload.id, None)

    def close(self) -> None:
        if "_folder" in vars(self):
            shutil.rmtree(self._folder, ignore_errors=True)

    @cached_property
    def _folder(self) -> Path:
        return Path(tempfile.mkdtemp(prefix="graphrank-uploads-"))


async def _write_chunks(upload: Upload, chunks: AsyncIterator[bytes]) -> None:
    try:
        with upload.path.open("xb") as file:
            async for chunk in chunks:
                upload.size += await run_in_threadpool(file.write, chunk)
    except BaseException:
        upload.remove()
        raise
