"""Pluralise a noun after a count, for messages."""

import re


def counted(count: int, noun: str) -> str:
    """Write "1 class" or "1,200 classes"."""
    if count != 1:
        noun = re.sub(r"(?<=[^aeiou])y$", "ie", noun) + ("es" if noun.endswith("s") else "s")
    return f"{count:,} {noun}"
