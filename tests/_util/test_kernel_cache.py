"""The cache of compiled kernels, on a tiny package whose kernel draws on three other files of its folder."""

import ast
import importlib
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import graphrank
from graphrank._util.kernel_cache import SHARED_SOURCES, is_cached, source_digest

FILES = {
    "__init__.py": "",
    "limits.py": "STEP = 1\nBASE = 1000\n",
    "shapes.py": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    low: int\n    high: int\n",
    "helpers.py": """
from graphrank._util.kernels import bare_kernel, inner_kernel
from tiny.limits import STEP
@inner_kernel
def inlined(x): return x + 10 * STEP
@bare_kernel
def called(x): return inlined(x) + 100
""",
    "main.py": """
from graphrank._util.kernels import kernel
from tiny import limits
from tiny.helpers import called
from tiny.shapes import Pair
@kernel
def total(pair): return called(pair.low) + limits.BASE
""",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("GRAPHRANK_CACHE", str(tmp_path / "cache"))
    (tmp_path / "tiny").mkdir()
    for name, text in FILES.items():
        (tmp_path / "tiny" / name).write_text(text)
    return tmp_path / "tiny"


def run(package, low=1):
    """Import the package afresh. Return its kernel's result, and whether the kernel came from the cache."""
    source_digest.cache_clear()
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(package.parent)
        try:
            main = importlib.import_module("tiny.main")
            return main.total(main.Pair(low=low, high=2 * low)), bool(main.total.compiled.stats.cache_hits)
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
                del sys.modules[name]


def edit(file, old, new):
    file.write_text(file.read_text().replace(old, new))


def cached(package):
    return sorted(file.name.split(".")[1].rpartition("_")[0] for file in package.glob("__pycache__/*.nbc"))


@pytest.mark.parametrize(
    ("name", "old", "new", "result"),
    [
        ("main.py", "pair.low", "pair.high", 1112),
        ("helpers.py", "+ 100", "+ 200", 1211),
        ("helpers.py", "10 * STEP", "20 * STEP", 1121),
        ("limits.py", "STEP = 1", "STEP = 3", 1131),
        ("limits.py", "BASE = 1000", "BASE = 2000", 2111),
    ],
)
def test_an_edit_to_what_a_kernel_uses_replaces_it(package, name, old, new, result):
    assert run(package) == (1111, False)
    edit(package / name, old, new)
    assert run(package) == (result, False)
    assert cached(package) == ["called", "total"]


def test_reordering_the_fields_of_an_argument_renews_the_kernel(package):
    run(package)
    edit(package / "shapes.py", "low: int\n    high: int", "high: int\n    low: int")
    assert run(package) == (1111, False)


def test_a_copy_finds_its_kernels(package, tmp_path):
    run(package)
    copy = shutil.copytree(package, tmp_path / "copy" / "tiny")
    assert run(copy) == (1111, True)


def test_a_renamed_kernel_leaves_no_file(package):
    run(package)
    for name in "helpers.py", "main.py":
        edit(package / name, "called", "renamed")
    run(package)
    assert cached(package) == ["renamed", "total"]


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
@pytest.mark.parametrize("length", [0, 200])
def test_a_file_that_was_cut_short_is_compiled_again(package, kind, length):
    run(package)
    [file] = package.glob(f"__pycache__/main.*.{kind}")
    file.write_bytes(file.read_bytes()[:length])
    assert [run(package), run(package)] == [(1111, False), (1111, True)]


def test_an_installation_that_cannot_be_written_keeps_its_kernels_in_the_cache_folder(package, tmp_path):
    """Permissions do not hold root back, but a file in the folder's place does."""
    (package / "__pycache__").touch()
    assert [run(package), run(package)] == [(1111, False), (1111, True)]
    assert len(list((tmp_path / "cache" / "kernels").glob("*/*.nbc"))) == 2


def test_processes_that_compile_different_signatures_at_once_leave_the_right_code(package):
    code = "import numba, sys; sys.path.append({!r}); from tiny.main import Pair, total; total(Pair({low}, 2 * {low}))"
    processes = [
        subprocess.Popen([sys.executable, "-c", code.format(str(package.parent), low=low)]) for low in (1, 0.5)
    ]
    assert [process.wait() for process in processes] == [0, 0]
    assert [run(package, 1)[0], run(package, 0.5)[0]] == [1111, 1110.5]


def test_a_file_with_the_code_for_another_signature_is_not_run(package):
    """This is what two processes leave if both take the first free file name."""
    assert [run(package, 0.5), run(package, 1)] == [(1110.5, False), (1111, False)]
    for_floats, for_integers = sorted(package.glob("__pycache__/main.*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert [run(package, 0.5)[0], run(package, 0.5)] == [1110.5, (1110.5, True)]


def test_an_upgrade_under_a_running_process_leaves_no_stale_kernel(package):
    upgrade = f"open({str(package / 'limits.py')!r}, 'a').write('BASE = 2000')"
    code = f"import numba, sys; sys.path.append({str(package.parent)!r}); from tiny.main import *; {upgrade}"
    subprocess.run([sys.executable, "-B", "-c", f"{code}; assert total(Pair(1, 2)) == 1111"], check=True)
    assert run(package) == (2111, False)


def test_the_users_numba_settings_stay(package, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "theirs"))
    run(package)
    assert str(tmp_path / "theirs") == numba.config.CACHE_DIR


@pytest.mark.parametrize("folder", ["beside the source", "chosen", "read-only"])
def test_a_cached_kernel_is_found_without_numba(package, tmp_path, monkeypatch, folder):
    if folder == "chosen":
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    if folder == "read-only":
        (package / "__pycache__").touch()
    (package / "one.py").write_text("from graphrank._util.kernels import kernel\n@kernel\ndef one(): return 1\n")
    one = runpy.run_path(str(package / "one.py"), run_name=__name__)["one"]
    assert [is_cached(one.function), one(), is_cached(one.function)] == [False, 1, True]


def test_kernels_use_only_what_their_digest_covers():
    """A name counts if a kernel uses it, or a statement at the top level, which may compute a constant from it."""
    root, outside = Path(graphrank.__file__).parent, []
    shared = [root / "_util" / name for name in SHARED_SOURCES]
    folders = {file.parent for file in root.rglob("*.py") if re.search(r"^@\w*kernel$", file.read_text("utf-8"), re.M)}
    assert root / "agony" in folders
    for file in (file for folder in folders for file in folder.glob("*.py")):
        body = ast.parse(file.read_bytes()).body
        kernels = [each for each in body if "kernel" in " ".join(map(ast.unparse, getattr(each, "decorator_list", [])))]
        constants = [each for each in body if isinstance(each, ast.Assign | ast.AnnAssign)] if kernels else []
        used = {node.id for each in kernels + constants for node in ast.walk(each) if isinstance(node, ast.Name)}
        for each in body:
            if isinstance(each, ast.ImportFrom) and each.module.startswith("graphrank"):
                source = root.parent.joinpath(*each.module.split(".")).with_suffix(".py")
                if source.parent != file.parent and source not in shared:
                    outside += [(file.name, name.name) for name in each.names if (name.asname or name.name) in used]
    assert outside == []
