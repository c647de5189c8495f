"""Download files over HTTP. A mirror's URL may hold a password, so no message quotes it or an error of requests."""

import math
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path

import requests
from urllib3 import BaseHTTPResponse, Retry
from urllib3.exceptions import InvalidHeader, ReadTimeoutError

from graphrank import progress
from graphrank.version import __version__

BACKOFF_SECONDS = 0.5
MAX_WAIT_SECONDS = 300
"""The total time that one file may wait because of Retry-After."""
TIMEOUT_SECONDS = (10, 30)
USER_AGENT = f"graphrank/{__version__} {requests.utils.default_user_agent()}"
_CHUNK_BYTES = 1 << 16
_TRANSIENT_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS, *range(500, 600))
_CAUSES = {
    requests.exceptions.SSLError: "its certificate is not trusted (REQUESTS_CA_BUNDLE can name yours)",
    requests.Timeout | ReadTimeoutError: "it did not answer in time",
    requests.exceptions.ChunkedEncodingError: "the connection was cut",
    ValueError: "that is not an http:// or https:// address",
}


class AttemptError(Exception):
    """Why an attempt to download a file failed, and whether to request the file again."""

    def __init__(self, cause: str, *, retry: bool) -> None:
        super().__init__(cause)
        self.retry = retry


class Downloader(requests.Session):
    """Fetches files, in any number of threads, and counts their bytes in one task. Setting `stop` cancels them.

    urllib3 retries a request until its response begins, and `fetch` repeats it if the body is cut short or damaged.
    With `resume`, it asks only for the missing bytes, and an attempt that adds to the file does not count as failed.
    requests drops the `login` at a redirect to another host or port.
    """

    def __init__(
        self, task: progress.Task, attempts: int, *, resume: bool = False, login: tuple[str, str] | None = None
    ) -> None:
        super().__init__()
        self.headers["User-Agent"] = USER_AGENT
        if login:  # as bytes, since requests can encode only Latin-1
            self.auth = requests.auth.HTTPBasicAuth(*(part.encode(errors="surrogateescape") for part in login))
        self.stop = threading.Event()
        self._task, self._attempts, self._resume = task, attempts, resume
        self._received: dict[Path, int] = {}
        self._paused_until = 0.0
        self._current_file = threading.local()
        self._lock = threading.Lock()
        back_off = self._back_off

        class SharedRetry(Retry):
            def sleep(self, response: BaseHTTPResponse | None = None) -> None:
                back_off(self, response)

        retry = SharedRetry(
            attempts - 1,
            other=0,
            status_forcelist=_TRANSIENT_STATUSES,
            backoff_factor=BACKOFF_SECONDS,
            raise_on_status=False,
        )
        for scheme in "http://", "https://":
            self.mount(scheme, requests.adapters.HTTPAdapter(max_retries=retry))

    def fetch(self, url: str, file: Path, max_bytes: int, check: Callable[[], None]) -> None:
        """Download a file until `check` accepts it, or raise AttemptError. Reading ends soon after `max_bytes`."""
        failures, largest_offset = 0, self._offset(file)
        self._current_file.waited = 0
        while True:
            try:
                if self._offset(file) < max_bytes:
                    self._receive(url, file, max_bytes)
                check()
                break
            except AttemptError as error:
                if self._offset(file) <= largest_offset:
                    failures += 1
                largest_offset = max(largest_offset, self._offset(file))
                if not error.retry or failures == self._attempts:
                    raise
                if not self._resume:
                    progress.note(f"{self._task.description}: {error}. Trying again.")
        self._count(file, file.stat().st_size)

    def _back_off(self, retry: Retry, response: BaseHTTPResponse | None) -> None:
        """Wait before urllib3's next attempt. Unlike its own sleep, this pauses all threads and can be cancelled."""
        seconds, waited = 0, self._current_file.waited
        with suppress(InvalidHeader, ValueError, OverflowError):
            seconds = math.ceil(retry.get_retry_after(response) or 0) if response else 0
        if response and seconds:
            answer = f"the answer was {response.status} {response.reason}"
            if waited + seconds > MAX_WAIT_SECONDS:
                asked = f"{seconds:,} s more after {waited} s" if waited else f"{seconds:,} s"
                cause = f"{answer}, with a request to wait {asked}, and graphrank waits {MAX_WAIT_SECONDS} s at most"
                raise AttemptError(cause, retry=False)
            self._current_file.waited += seconds
            retry.total = (retry.total or 0) + 1  # a request to wait does not count as a failed attempt
            if self._pause(seconds) >= 0.5:  # one warning for all the threads that get the same answer
                progress.warn(f"{self._task.description}: {answer}. Waiting {seconds} s, as the server asks.")
        else:
            self._pause(retry.get_backoff_time())
        self._wait_while_paused()

    def _pause(self, seconds: float) -> float:
        """Hold back every thread's requests, and return the seconds that this adds to their wait."""
        with self._lock:
            now = time.monotonic()
            before = max(self._paused_until, now)
            self._paused_until = max(before, now + seconds)
            return self._paused_until - before

    def _wait_while_paused(self) -> None:
        while not self.stop.wait(max(self._paused_until - time.monotonic(), 0)):
            if time.monotonic() >= self._paused_until:  # another thread may have extended the pause
                return
        raise CancelledError

    def _offset(self, file: Path) -> int:
        return file.stat().st_size if self._resume and file.exists() else 0

    def _receive(self, url: str, file: Path, max_bytes: int) -> None:
        self._wait_while_paused()
        offset, response = self._offset(file), None
        headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={offset}-"} if offset else {})
        try:
            with self.get(url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as response:
                status, length = response.status_code, response.headers.get("Content-Length", "")
                if not response.ok:
                    raise AttemptError(f"the answer was {status} {response.reason}", retry=False)
                if self._task.total is None and length.isdecimal():
                    self._task.total = int(length)
                with file.open("ab" if offset and status == HTTPStatus.PARTIAL_CONTENT else "wb") as stream:
                    for chunk in response.iter_content(_CHUNK_BYTES):
                        stream.write(chunk)
                        self._count(file, min(stream.tell(), max_bytes))
                        if self.stop.is_set():
                            raise CancelledError
                        if stream.tell() > max_bytes:
                            return
        except (requests.RequestException, ValueError) as error:
            raise AttemptError(_cause(error), retry=response is not None) from None

    def _count(self, file: Path, received: int) -> None:
        with self._lock:
            self._task.advance(received - self._received.get(file, 0))
            self._received[file] = received


def shown_host(url: str) -> str:
    """Return a URL's host and port, and no part of its login, even if the URL is malformed."""
    _, _, rest = url.partition("://")
    return re.split("[/?#]", rest.rpartition("@")[2])[0]


def _cause(error: Exception) -> str:
    last_error = getattr(error.__context__, "reason", None)  # of urllib3's attempts
    causes = (cause for kind, cause in _CAUSES.items() if isinstance(error, kind) or isinstance(last_error, kind))
    return next(causes, "the connection failed")
