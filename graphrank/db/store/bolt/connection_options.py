"""The server's address, the login and the database. Nothing here imports the driver."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from graphrank import progress
from graphrank._util.folders import user_path
from graphrank._util.spelling import option
from graphrank.errors import InputError

SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")
DEFAULT_USERNAME = "neo4j"


@dataclass(frozen=True)
class Target:
    """A server and a login. Without a `database` the server picks the user's home database."""

    uri: str
    username: str
    password: str | None = field(repr=False)
    database: str | None
    is_local: bool = False


@dataclass(frozen=True)
class ConnectionOptions:
    """The user's connection settings. Each field left out comes from `env_file`, else from NEO4J_* variables."""

    uri: str | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    database: str | None = None
    env_file: str | os.PathLike[str] | None = None

    def target(self) -> Target:
        """Return the server that is named. Where none is, return the local one, started if need be."""
        in_file = _read_env_file(user_path(self.env_file)) if self.env_file is not None else {}

        def variable(name: str) -> str | None:
            return in_file.get(name) or os.environ.get(name) or None

        if self.env_file is not None and not (self.uri or in_file.get("NEO4J_URI")):
            raise InputError(f"{self.env_file} does not set NEO4J_URI. Add a line such as NEO4J_URI=bolt://host:7687")
        uri = variable("NEO4J_URI") if self.uri is None else self.uri
        if uri is None:
            return self._local_target()
        return Target(
            uri=_checked_uri(uri),
            username=self.username or variable("NEO4J_USERNAME") or DEFAULT_USERNAME,
            password=self.password or variable("NEO4J_PASSWORD"),
            database=self.database or variable("NEO4J_DATABASE"),
        )

    def _local_target(self) -> Target:
        from graphrank.db.server import LocalServer

        if given := [name for name in ("username", "password", "database") if getattr(self, name)]:
            raise InputError(
                f"A {given[0]} was given, but no server. Name one by {option('uri')} or NEO4J_URI, "
                f"or leave the {given[0]} out to use the local server."
            )
        if unused := [name for name in ("NEO4J_USERNAME", "NEO4J_PASSWORD", "NEO4J_DATABASE") if os.environ.get(name)]:
            progress.warn(f"{unused[0]} is set but NEO4J_URI is not, so graphrank uses its own local server.")
        status = LocalServer().start()
        return Target(str(status.uri), status.username, status.password, database=None, is_local=True)


def _read_env_file(file: Path) -> Mapping[str, str | None]:
    from dotenv import dotenv_values

    try:
        with file.open(encoding="utf-8-sig") as stream:
            # A password may hold ${...}, which is not a variable.
            return dotenv_values(stream=stream, interpolate=False)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{file} is not UTF-8 text. It needs lines such as NEO4J_URI=bolt://host:7687") from error


def _checked_uri(uri: str) -> str:
    if "@" in uri:
        raise InputError("The server's URI holds a login. Take it out, and set NEO4J_USERNAME and NEO4J_PASSWORD.")
    try:
        parts = urlsplit(uri.strip())
        is_valid = parts.scheme in SCHEMES and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        schemes = ", ".join(f"{scheme}://" for scheme in SCHEMES)
        raise InputError(f'"{uri}" is not a Neo4j URI such as bolt://host:7687. It must start with one of {schemes}')
    if parts.path.strip("/"):
        raise InputError(
            f'"{uri}" has a path. Take it out, and name a database by {option("database")} or NEO4J_DATABASE.'
        )
    return uri.strip()
