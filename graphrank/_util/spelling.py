"""How a message names an option: as `max_classes=3` to a Python program, and as `--max-classes 3` on the command line.

Call these functions when the message is built. At import time it is not yet known which spelling applies.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager

_on_command_line = [False]


@contextmanager
def command_line() -> Iterator[None]:
    """Spell options as flags during a block, in every thread."""
    _on_command_line.append(True)
    try:
        yield
    finally:
        _on_command_line.pop()


def spelled(*, command: str, python: str) -> str:
    """Choose between two wordings, where the command and the library differ by more than an option's name."""
    return command if _on_command_line[-1] else python


def option(name: str, value: object = None) -> str:
    """Spell an option, given by its Python name: alone, or set to a value. A flag is set to True or False."""
    flag = name.replace("_", "-")
    if value is None:
        return spelled(command=f"--{flag}", python=f"`{name}`")
    if isinstance(value, bool):
        return spelled(command=f"--{flag}" if value else f"--no-{flag}", python=f"{name}={value}")
    typed = json.dumps(value, ensure_ascii=False) if " " in str(value) else value
    return spelled(command=f"--{flag} {typed}", python=f"{name}={json.dumps(value, ensure_ascii=False)}")
