"""Translate the driver's errors into graphrank's, which say where, what, and what to do."""

import re
import ssl
from collections.abc import Iterator

from graphrank._util.folders import home_folder, is_on_full_disk
from graphrank._util.spelling import option, spelled
from graphrank.db.store.bolt.connection_options import Target
from graphrank.errors import (
    AccessDeniedError,
    ConnectionLostError,
    DatabaseError,
    GraphRankError,
    InputError,
    ServerError,
)

OLDEST_VERSION = (5, 26)

_TIMEOUT_MESSAGE = "The transaction has not completed within"
_QUOTA = re.compile(r"exceeded the logical size limit of (\d+) (\w+)")
_FULL_DISK_MESSAGES = (
    "No space left on device",
    "not enough space on the disk",
    "Disk quota exceeded",
    "OutOfDiskSpace",
)


class TooLargeError(ServerError):
    """A transaction exceeded one of the server's limits, and was rolled back. A smaller one may fit."""


class ServerMemoryError(TooLargeError):
    """A transaction needed more memory than the server allows."""


class ServerTimeoutError(TooLargeError):
    """A transaction took longer than the server allows."""


class StatementError(ServerError):
    """The fault lies in the statement or its parameters: syntax, types, constraints, or a write in a read."""


class ForbiddenError(AccessDeniedError):
    """The user's roles lack the privilege for this one thing."""


class DiskFullError(ServerError):
    """The server has no room to write."""


class QuotaError(ServerError):
    """The database holds as many nodes or relationships as its host allows."""


def root_cause(error: Exception) -> Exception:
    """Return the error that ended a transaction, which the driver may hide behind one of its own.

    After a statement fails, it gives the socket back to its pool, and then checks whether that needs a rollback. If
    another thread has taken the socket by then, it reports only that the result has failed.
    """
    from neo4j.exceptions import ResultFailedError

    while isinstance(error, ResultFailedError) and isinstance(error.__cause__, Exception):
        error = error.__cause__
    return error


def translated(error: Exception, target: Target) -> GraphRankError:
    """Return graphrank's error for one of the driver's."""
    from neo4j import exceptions

    error = root_cause(error)
    if isinstance(error, exceptions.Neo4jError):
        return _server_error(error.code or "", error.message or "", target)
    if isinstance(error, exceptions.BrokenRecordError):
        return decoding_error(error.__cause__)
    if isinstance(error, exceptions.UnsupportedServerProduct):
        return unsupported("an unknown product", target)
    if isinstance(error, exceptions.ConfigurationError):
        return InputError(f"{target.uri} cannot be used: {_one_line(str(error))}")
    return unreachable(_network_cause(error), target)


def decoding_error(cause: BaseException | None) -> InputError:
    return InputError(
        f"A value from Neo4j cannot be read: {cause}. The driver takes only dates that fall in the years 1 to 9999, in "
        "UTC too. Change the value, or return it as text with toString()."
    )


def unsupported(product: str, target: Target) -> DatabaseError:
    oldest = ".".join(map(str, OLDEST_VERSION))
    return DatabaseError(
        f"The server at {target.uri} is {product}, which is not supported: graphrank needs Neo4j {oldest} or later."
    )


def unreachable(cause: str, target: Target) -> ConnectionLostError:
    if target.is_local:
        advice = f"Run the command again, which restarts it. Its logs are in {home_folder() / 'server' / 'logs'}"
    else:
        advice = "Check that the server is up, and that the URI has its scheme and Bolt port."
    return ConnectionLostError(f"Cannot reach {_server(target)}: {cause}. {advice}")


def _server_error(code: str, message: str, target: Target) -> ServerError:
    server, title = _server(target), code.rpartition(".")[2]
    is_client_error = code.startswith("Neo.ClientError.")
    if "OutOfMemory" in title or title == "TransactionMemoryLimit":
        advice = (
            "Give it more: graphrank db stop, then "
            + spelled(command="graphrank db start --heap SIZE", python="set GRAPHRANK_HEAP to a size such as 4g.")
            if target.is_local
            else "Raise its heap or its limits on transaction memory."
        )
        return ServerMemoryError(f"A transaction needed more memory than {server} allows. {advice}", code)
    if title.startswith("TransactionTimedOut") or title == "LockClientStopped" or _TIMEOUT_MESSAGE in message:
        return ServerTimeoutError(
            f"A transaction took longer than {server} allows. Raise its db.transaction.timeout, or try again.", code
        )
    if quota := _QUOTA.search(message):
        return QuotaError(
            f"There is no room for this on {server}, which may hold {int(quota[1]):,} {quota[2]}. "
            "Drop a dataset or a run, or use a larger server.",
            code,
        )
    restart = "run graphrank db stop" if target.is_local else "restart the server"
    if not is_client_error and _is_disk_full(code + message, target):
        return DiskFullError(f"The disk of {server} is full. Free some space, {restart}, and try again.", code)
    if not is_client_error and "needs to be restarted" in message:
        return ServerError(f"After a fault such as a full disk, {server} refuses work: {restart}, and try again.", code)
    if title in ("Unauthorized", "AuthenticationRateLimit"):
        return ServerError(_login_failure(title, target), code)
    if title == "CredentialsExpired":
        return ServerError(f'User "{target.username}" must first choose a new password on {server}.', code)
    if title == "DatabaseNotFound":
        database = f'database "{target.database}"' if target.database else "home database for this user"
        return ServerError(
            f"There is no {database} on {server}. Name one by {option('database')} or NEO4J_DATABASE.", code
        )
    if title in ("Forbidden", "ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase", "NotALeader"):
        return (ForbiddenError if title == "Forbidden" else AccessDeniedError)(
            f'User "{target.username}" may not do this on {server}: {_one_line(message)} '
            f"With read access alone, rank with {option('write', False)}. On a cluster, use a neo4j:// URI.",
            code,
        )
    if is_client_error and code.split(".")[2] in ("Statement", "Schema", "Procedure"):
        return StatementError(message, code)
    return ServerError(f"A request failed on {server}: {_one_line(message)} ({code})", code)


def _login_failure(title: str, target: Target) -> str:
    server = _server(target)
    if title == "AuthenticationRateLimit":
        return f'Too many wrong passwords for "{target.username}" on {server}. Wait a few seconds, and try again.'
    if target.is_local:
        return f"The password of {server} was changed. Write the new one in {home_folder() / 'server' / 'password'}"
    if target.password is None:
        return f"A password is needed for {server}. Set NEO4J_PASSWORD, or use {option('env_file')}."
    return f'Wrong password for user "{target.username}" on {server}. Check NEO4J_USERNAME and NEO4J_PASSWORD.'


def _is_disk_full(text: str, target: Target) -> bool:
    """Neo4j often reports the cause only in its log, so this also checks the local server's disk."""
    if any(message in text for message in _FULL_DISK_MESSAGES):
        return True
    return target.is_local and is_on_full_disk(home_folder())


def _network_cause(error: BaseException) -> str:
    causes = list(_causes(error))
    text = " ".join(map(str, causes))
    if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
        return "its certificate is not trusted (a +ssc scheme accepts a self-signed one)"
    if any(isinstance(cause, ssl.SSLError) for cause in causes):
        return "it does not offer encryption (leave +s out of the scheme)"
    if "looks like HTTP" in text:
        return "that port speaks HTTP, not Bolt"
    if "DNS" in text:
        return "the host name is not known"
    if any(isinstance(cause, ConnectionRefusedError) for cause in causes):
        return "nothing listens there"
    if "handshake" in text:
        return "it closed the connection (it may need a +s scheme)"
    return "the connection was lost"


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    if error is not None:
        yield error
        for inner in getattr(error, "exceptions", [error.__cause__ or error.__context__]):
            yield from _causes(inner)


def _server(target: Target) -> str:
    return "the local Neo4j" if target.is_local else f"Neo4j at {target.uri}"


def _one_line(text: str) -> str:
    return " ".join(text.split())
