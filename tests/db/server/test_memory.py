import pytest

import graphrank._util.machine
from graphrank.db.server import memory
from graphrank.db.server.memory import HEAP, PAGE_CACHE
from graphrank.errors import InputError


@pytest.mark.parametrize(("size", "megabytes"), [("512m", 512), ("4G", 4096), ("1.5 GiB", 1536), ("auto", None)])
def test_sizes_are_read(size, megabytes):
    assert HEAP.parse(size) == megabytes


@pytest.mark.parametrize("size", ["", "4", "-1g", "lots", "1m", "1g -Xdebug"])
def test_a_bad_size_is_refused(size):
    with pytest.raises(InputError, match="The heap must be"):
        HEAP.parse(size)


@pytest.mark.parametrize(
    ("machine", "heap", "page_cache"), [(256, 128, 32), (8192, 2048, 1024), (2**20, 31 * 1024, 32 * 1024)]
)
def test_sizes_suit_the_machine(monkeypatch, machine, heap, page_cache):
    monkeypatch.delenv("GRAPHRANK_HEAP")
    monkeypatch.delenv("GRAPHRANK_PAGE_CACHE")
    monkeypatch.setattr(memory, "total_memory", lambda: machine << 20)
    assert (HEAP.megabytes(None), PAGE_CACHE.megabytes(None)) == (heap, page_cache)


def test_a_chosen_size_comes_before_the_variable(monkeypatch):
    monkeypatch.setenv("GRAPHRANK_HEAP", "3g")
    assert (HEAP.megabytes(700), HEAP.megabytes(None)) == (700, 3072)


def test_the_limit_of_a_container_counts(monkeypatch, tmp_path):
    (tmp_path / "unlimited").write_text("max\n")
    (tmp_path / "limited").write_text(f"{300 << 20}\n")
    monkeypatch.setattr(
        graphrank._util.machine, "_CONTAINER_LIMITS", [tmp_path / name for name in ("unlimited", "limited", "absent")]
    )
    assert graphrank._util.machine.total_memory() == graphrank._util.machine.free_memory() == 300 << 20
