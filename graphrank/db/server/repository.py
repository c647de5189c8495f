"""Choose the Maven repository that the jars come from: GRAPHRANK_MAVEN_MIRROR, Maven's own mirror, or Central."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree
from jgo.constants import MAVEN_CENTRAL_URL

from graphrank import progress
from graphrank._util.downloads import shown_host
from graphrank.errors import DownloadError

MIRROR_VARIABLE = "GRAPHRANK_MAVEN_MIRROR"
_CENTRAL = "central"
_VARIABLE = re.compile(r"\$\{env\.([^}]+)\}")
_ENCRYPTED = re.compile(r"(?<![\\$])\{[A-Za-z0-9+/]{20,}={0,2}\}|^\{\[name=")  # by Maven 3, and by Maven 4


@dataclass(frozen=True)
class Repository:
    """Where jars are fetched. Messages may show only `name`, because the URL may hold a password too."""

    name: str
    url: str = field(repr=False)
    login: tuple[str, str] | None = field(default=None, repr=False)


def chosen_repository() -> Repository:
    if url := os.environ.get(MIRROR_VARIABLE):
        return Repository(shown_host(url) or MIRROR_VARIABLE, url)
    return _mirror_in_settings() or Repository(shown_host(MAVEN_CENTRAL_URL), MAVEN_CENTRAL_URL)


def _mirror_in_settings() -> Repository | None:
    file = Path(os.path.expanduser("~/.m2/settings.xml"))  # noqa: PTH111, since Path's raises for a user with no home
    if (settings := _read(file)) is None or (mirror := _mirror_of_central(settings)) is None:
        return None
    if _text(mirror, "blocked").lower() == "true":
        raise DownloadError(f"{file} blocks Maven Central. Set {MIRROR_VARIABLE} to a repository that you may use.")
    url = _text(mirror, "url")
    if problem := _unset_variable(url) or (not re.match("https?://", url, re.I) and "is not http:// or https://"):
        progress.warn(f"The mirror in {file} is not used: its address {problem}.")
        return None
    return Repository(f"{shown_host(url)} (the mirror in {file})", url, _login(settings, _text(mirror, "id"), file))


def _read(file: Path) -> Element | None:
    try:
        return ElementTree.fromstring(file.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        problem = error.strerror
    except ParseError as error:  # its message can quote a part of a password
        problem = f"line {error.position[0]} is not well-formed XML"
    except (ValueError, LookupError):
        problem = "it declares entities, or an encoding that cannot be read"
    progress.warn(f"No mirror is taken from {file}: {problem}.")
    return None


def _mirror_of_central(settings: Element) -> Element | None:
    """As in Maven, a mirror of Central alone takes precedence over the first whose pattern matches it."""
    mirrors = settings.findall("{*}mirrors/{*}mirror")
    exact = [mirror for mirror in mirrors if _text(mirror, "mirrorOf") == _CENTRAL]
    return next(iter(exact or [mirror for mirror in mirrors if _covers_central(_text(mirror, "mirrorOf"))]), None)


def _covers_central(pattern: str) -> bool:
    """The first entry that names Central decides, and otherwise a wildcard. To Maven a space is part of an entry."""
    entries = pattern.split(",")
    if named := [entry for entry in entries if entry in (_CENTRAL, f"!{_CENTRAL}")]:
        return named[0] == _CENTRAL
    return "*" in entries or "external:*" in entries


def _login(settings: Element, mirror_id: str, file: Path) -> tuple[str, str] | None:
    server = next((each for each in settings.findall("{*}servers/{*}server") if _text(each, "id") == mirror_id), None)
    if server is None or not (username := _text(server, "username")):
        return None
    password = _text(server, "password")
    if problem := _unset_variable(username + password) or (_ENCRYPTED.search(password) and "is encrypted"):
        progress.warn(f'The login for "{mirror_id}" in {file} is not used: it {problem}.')
        return None
    return username, password


def _text(parent: Element, tag: str) -> str:
    """Return a child's text, with each ${env.NAME} that is set filled in."""
    text = parent.findtext(f"{{*}}{tag}", "").strip()
    return _VARIABLE.sub(lambda found: os.environ.get(found[1], found[0]), text)


def _unset_variable(text: str) -> str | None:
    found = _VARIABLE.search(text)
    return f"needs the variable {found[1]}, which is not set" if found else None
