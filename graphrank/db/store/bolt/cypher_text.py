"""Names in Cypher text. Values never go into the text: they are parameters."""

from graphrank.errors import InputError


def quoted(name: str) -> str:
    r"""Return a label, relationship type or property name, escaped so that Cypher reads exactly that name.

    Cypher decodes \uXXXX before it looks for the closing backtick, so \u0060 would end the name. Spelling each
    backslash as \u005C prevents that, because decoded text is not decoded again.
    """
    if not name or "\0" in name:
        raise InputError(f"Neo4j cannot use {name!r} as a name: it must not be empty or hold a null character.")
    if any("\ud800" <= each <= "\udfff" for each in name):
        raise InputError(f"Neo4j cannot use {name!r} as a name: it is not valid Unicode text.")
    return "`" + name.replace("\\", "\\u005C").replace("`", "``") + "`"
