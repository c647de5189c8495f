"""The errors that graphrank raises. Each message says where, what, and what to do."""

from collections.abc import Iterable


class GraphRankError(Exception):
    """The base of every error that graphrank raises. The command exits with status 1."""


class InputError(GraphRankError, ValueError):
    """A file, option, name or query cannot be used as given. The command exits with status 2."""


class NotFoundError(InputError):
    """No dataset, run, class or query has the given name."""


class DatabaseError(GraphRankError):
    """Neo4j could not be started or reached, or could not do what was asked."""


class ServerError(DatabaseError):
    """Neo4j refused or failed a request. `code` is its status code, such as Neo.ClientError.Schema.IndexNotFound."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class AccessDeniedError(ServerError):
    """The user may not do this, or the database is read-only."""


class ConnectionLostError(DatabaseError):
    """The server cannot be reached. A write that was being committed may or may not have been stored."""


class DownloadError(GraphRankError):
    """A file could not be fetched whole."""


def not_found(kind: str, name: object, known: Iterable[object], *, limit: int = 30) -> NotFoundError:
    """Return the error for an unknown name, with the valid ones listed."""
    names = [str(each) for each in known]
    if not names:
        return NotFoundError(f'There is no {kind} "{name}", nor any other yet.')
    if len(names) > limit:
        names = [*names[: limit - 1], f"... {names[-1]} ({len(names):,} in all)"]
    return NotFoundError(f'There is no {kind} "{name}". Choose from: {", ".join(names)}.')
