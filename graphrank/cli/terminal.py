"""Standard error: hints, warnings and errors."""

import errno
import logging
import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

from graphrank import progress

if TYPE_CHECKING:
    from rich.console import Console

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Escape control characters, so that an id or a name from a file cannot send commands to the terminal."""
    return _CONTROL_CHARACTERS.sub(lambda match: ascii(match[0])[1:-1], text)


@contextmanager
def writing_output() -> Iterator[None]:
    """Write to standard output and flush it. A closed pipe raises BrokenPipeError, though Windows says EINVAL."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        if error.errno == errno.EINVAL:
            raise BrokenPipeError from error
        raise


def print_error(message: str) -> None:
    _print_message(message, "bold red")


def hint(message: str) -> None:
    _print_message(message, "dim")


def suggest(*commands: Sequence[str]) -> None:
    """Show commands that the user could type next, ready to paste."""
    hint("\nNext:")
    for words in commands:
        _print_message("  " + shlex.join(["graphrank", *words]), "dim", wrap=False)


@contextmanager
def showing_messages() -> Iterator[None]:
    """Show the library's notes and warnings."""
    handler, level = _TerminalHandler(), progress.logger.level
    progress.logger.addHandler(handler)
    progress.logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        progress.logger.removeHandler(handler)
        progress.logger.setLevel(level)


class _TerminalHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _print_message(record.getMessage(), "yellow" if record.levelno >= logging.WARNING else "dim")


def _print_message(message: str, style: str, *, wrap: bool = True) -> None:
    sys.stdout.flush()
    if sys.stderr.isatty():
        error_console().print(printable(message), style=style, soft_wrap=not wrap)
    else:
        print(printable(message), file=sys.stderr, flush=True)


@cache
def error_console() -> "Console":
    from rich.console import Console

    return Console(stderr=True, markup=False, emoji=False, highlight=False)
