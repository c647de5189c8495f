"""The real networks with known answers, found through GRAPHRANK_TEST_DATA."""

import json
import os
import re
from pathlib import Path

import pytest

_FOLDER = Path(os.environ.get("GRAPHRANK_TEST_DATA") or "/nonexistent").resolve()
EXPECTED = json.loads((_FOLDER / "expected.json").read_text()) if (_FOLDER / "expected.json").is_file() else {}
_ABSENT = "GRAPHRANK_TEST_DATA does not name a folder with expected.json"


def data_file(name):
    """Return the path of a file such as "networks/wiki-Vote.txt.gz", or skip the test.

    The test's name is added to the file GRAPHRANK_TESTS_WITH_DATA, so that CI can run it again without the data.
    """
    if not EXPECTED:
        pytest.skip(_ABSENT)
    with Path(os.environ.get("GRAPHRANK_TESTS_WITH_DATA", os.devnull)).open("a") as names:
        print(re.split(r"[\[@ ]", os.environ["PYTEST_CURRENT_TEST"])[0], file=names)
    return _FOLDER / name


def files_with(key, folder=""):
    """Return, for `parametrize`, the names of the files that have known answers under `key`."""
    names = [name for name, answers in EXPECTED.items() if key in answers and name.startswith(folder)]
    return names or [pytest.param(None, marks=pytest.mark.skip(reason=_ABSENT))]
