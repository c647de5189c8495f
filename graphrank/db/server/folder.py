"""The local server's folder. It is a stored format: docs/neo4j.md describes it, and `FORMAT_VERSION` names it."""

import hashlib
import json
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from graphrank import progress
from graphrank.errors import DatabaseError

FORMAT_VERSION = 1
USERNAME = "neo4j"
DATABASE = "neo4j"

_HASH_ROUNDS = 1024


@dataclass(frozen=True, kw_only=True)
class ServerState:
    """The content of server.json. `heap` and `page_cache` are megabytes, where the user chose them."""

    format_version: int = FORMAT_VERSION
    neo4j_version: str | None = None
    port: int | None = None
    pid: int | None = None
    heap: int | None = None
    page_cache: int | None = None


class ServerFolder:
    """A Neo4j home, with graphrank's own files beside Neo4j's. Only its owner can enter it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lock_file = path / "server.lock"
        self.console_log = path / "logs" / "console.log"
        self.data = path / "data"
        self.staging = path / "staging"
        self._state_file = path / "server.json"
        self._password_file = path / "password"

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)

    def database_folders(self, database: str) -> list[Path]:
        """Return the folders of a database: its store, and its transaction log."""
        return [self.data / "databases" / database, self.data / "transactions" / database]

    def has_database(self, database: str) -> bool:
        return self.database_folders(database)[0].exists()

    def read_state(self) -> ServerState:
        """Return the state that the last start saved. A damaged file is ignored, since every value has a default."""
        try:
            saved = json.loads(self._state_file.read_bytes())
            # A restore that was interrupted may have left version 2 with "swapping", which means version 1.
            is_newer = saved["format_version"] > (2 if "swapping" in saved else FORMAT_VERSION)
        except (FileNotFoundError, ValueError, TypeError, KeyError):
            return ServerState()
        if is_newer:
            raise DatabaseError(
                f"{self.path} has format version {saved['format_version']}, and this graphrank reads up to "
                f"{FORMAT_VERSION}. Upgrade graphrank, or set GRAPHRANK_HOME to another folder."
            )
        return ServerState(
            neo4j_version=str(version) if (version := saved.get("neo4j_version")) else None,
            port=_positive(saved.get("port"), below=2**16),
            pid=_positive(saved.get("pid")),
            heap=_positive(saved.get("heap")),
            page_cache=_positive(saved.get("page_cache")),
        )

    def write_state(self, state: ServerState) -> None:
        _write_private(self._state_file, json.dumps(asdict(state), indent=2) + "\n")

    def password(self) -> str | None:
        return self._password_file.read_text("utf-8").strip() if self._password_file.exists() else None

    def write_password(self, password: str) -> None:
        _write_private(self._password_file, password + "\n")

    def ensure_password(self) -> None:
        """Give a new server a random password.

        Neo4j's admin tool takes a password only as an argument, which a process list would show. So this writes
        what the tool writes: the salted hash that the server adopts at its first start.
        """
        system_database, system_log = self.database_folders("system")
        if system_database.exists() and self.password():
            return
        if system_database.exists():
            raise DatabaseError(
                f"The local server's password file, {self._password_file}, is gone. To get a new password and keep "
                f"the datasets, delete {system_database} and {system_log}."
            )
        password, salt = secrets.token_hex(20), secrets.token_bytes(32)
        digest = salt + password.encode()
        for _ in range(_HASH_ROUNDS):
            digest = hashlib.sha256(digest).digest()
        credential = f"SHA-256,{digest.hex().upper()},{salt.hex().upper()},{_HASH_ROUNDS}"
        self.write_password(password)
        _write_private(self.data / "dbms" / "auth.ini", f"{USERNAME}:{credential}:\n")

    def configure(self, settings: Mapping[str, str]) -> None:
        (self.path / "import").mkdir(exist_ok=True)
        lines = ["# graphrank writes this file at every start.", *(f"{key}={value}" for key, value in settings.items())]
        _write_private(self.path / "conf" / "neo4j.conf", "\n".join(lines) + "\n")


def _positive(value: object, *, below: int = 2**31) -> int | None:
    return value if isinstance(value, int) and 0 < value < below else None


def _write_private(file: Path, text: str) -> None:
    """Replace a file whole, with one that only its owner can read at any moment."""
    file.parent.mkdir(exist_ok=True, parents=True)
    draft = file.with_name(file.name + ".new")
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as stream:
        stream.write(text.encode())
        stream.flush()
        os.fsync(stream.fileno())
    draft.replace(file)


@contextmanager
def file_lock(file: Path, *, waiting: str) -> Iterator[None]:
    """Hold a lock between processes, and show `waiting` while another has it. A process that dies releases it."""
    lock = FileLock(file)
    try:
        lock.acquire(timeout=0.5)
    except Timeout:
        with progress.task(waiting):
            lock.acquire()
    try:
        yield
    finally:
        lock.release()
