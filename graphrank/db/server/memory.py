"""How much memory the local server gets, in megabytes."""

import os
import re
from typing import NamedTuple

from graphrank._util.machine import total_memory
from graphrank.errors import InputError

AUTO = "auto"

_SIZE = re.compile(r"(\d{1,9}(?:\.\d+)?) ?([mg])(?:i?b)?", re.IGNORECASE)


class MemoryPool(NamedTuple):
    """The heap or the page cache. By default it gets a share of the machine's memory, up to `maximum`."""

    name: str
    variable: str
    minimum: int
    share: float
    maximum: int

    def parse(self, size: str) -> int | None:
        """Return the megabytes in a size such as 512m or 1.5g, or None for "auto"."""
        if size == AUTO:
            return None
        match = _SIZE.fullmatch(str(size).strip())
        if not match:
            raise InputError(f'The {self.name} must be a size such as 512m or 4g, or "{AUTO}", not "{size}".')
        megabytes = int(float(match[1]) * (1024 if match[2] in "gG" else 1))
        if megabytes < self.minimum:
            raise InputError(f'The {self.name} must be at least {self.minimum}m, not "{size}".')
        return megabytes

    def megabytes(self, chosen: int | None) -> int:
        """Return the size to run with: the chosen one, else the variable's, else a share of the machine."""
        return (
            chosen
            or self.parse(os.environ.get(self.variable) or AUTO)
            or max(self.minimum, min(int((total_memory() >> 20) * self.share), self.maximum))
        )


# Above 31 GB the JVM's pointers double in size.
HEAP = MemoryPool("heap", "GRAPHRANK_HEAP", minimum=128, share=1 / 4, maximum=31 * 1024)
PAGE_CACHE = MemoryPool("page cache", "GRAPHRANK_PAGE_CACHE", minimum=8, share=1 / 8, maximum=32 * 1024)
