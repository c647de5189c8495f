import subprocess
import sys

import pytest

import graphrank
from tests.views.examples import chain, office


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.html", b"<!doctype html>"), ("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")],
)
def test_the_extension_chooses_the_format(tmp_path, name, start):
    graphrank.report(office(), tmp_path / name)
    assert [file.name for file in tmp_path.iterdir()] == [name]
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.docx", "End its name in one of: .html"), ("a", "End its name"), ("no/a.html", "no folder")],
)
def test_a_bad_path_is_refused(tmp_path, name, message):
    with pytest.raises(graphrank.InputError, match=message):
        graphrank.report(office(), tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_only_a_ranking_can_be_drawn(tmp_path):
    with pytest.raises(graphrank.InputError, match="needs a Ranking, not a Graph"):
        graphrank.report(office().graph, tmp_path / "a.html")


def test_an_id_that_utf8_cannot_hold_does_not_stop_the_page(tmp_path):
    graphrank.report(graphrank.rank([("a\udcff", "b"), ("b", "a\udcff")]), tmp_path / "a.html")
    assert "a\\udcff" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_same_ranking_gives_the_same_page(tmp_path):
    for name in "a.html", "b.html":
        graphrank.report(chain(5), tmp_path / name)
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()


def test_the_commands_can_import_the_package_at_no_cost():
    code = "import sys, graphrank.views.wording; print({'numpy', 'matplotlib', 'jinja2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
