"""What the person who starts the service allows."""

import ipaddress
import re
import secrets
import socket
from dataclasses import dataclass, field

from graphrank._util.spelling import option
from graphrank.errors import InputError

MEGABYTE = 1_000_000


def random_token() -> str:
    return secrets.token_urlsafe(32)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The service's access rules and limits.

    Attributes:
        host: The address to listen on.
        names: Further names under which browsers reach the service.
        upload_bytes: The size of the largest file that can be uploaded.
        query_seconds: The time that a query may take.
        query_rows: The rows that a query may give.
    """

    host: str = "127.0.0.1"
    names: tuple[str, ...] = ()
    token: str = field(default_factory=random_token, repr=False)
    read_only: bool = False
    upload_bytes: int = 500 * MEGABYTE
    query_seconds: int = 10
    query_rows: int = 10_000

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[!-~]+", self.token):
            raise InputError("GRAPHRANK_TOKEN must be letters, digits and punctuation of ASCII, without spaces.")
        if not self.host.strip():
            raise InputError(f"{option('host')} needs an address, such as 127.0.0.1, or 0.0.0.0 for all.")

    @property
    def is_on_loopback(self) -> bool:
        return _is_loopback(self.host)

    @property
    def is_on_every_address(self) -> bool:
        return (address := _address(self.host)) is not None and address.is_unspecified

    def accepts_token(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), self.token.encode())

    def accepts_host(self, name: str) -> bool:
        """Whether a request may name this host. DNS rebinding works only with a name, not an address."""
        allowed = (re.sub(r"^([^:]+):[0-9]+$", r"\1", each) for each in self.names)  # without their ports
        if _is_loopback(name) or name in map(str.lower, (self.host, *allowed)):
            return True
        return self.is_on_every_address and (_address(name) is not None or name == socket.gethostname().lower())


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    return name == "localhost" or ((address := _address(name)) is not None and address.is_loopback)
