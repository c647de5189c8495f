"""A new format is one file and one row."""

import subprocess
import sys

import pytest

import graphrank
from graphrank import formats
from graphrank.formats import readers, registry
from graphrank.formats.registry import Export, Format
from tests.formats.contents import edges

TOY_FILE = """
from graphrank.formats.readers.records import Records

def read(text, options):
    records = Records(text)
    for number, line in text.lines():
        if " under " in line:
            records.add_edge(number, *line.split(" under "))
    return records.parsed("a toy", "")

def write(graph, stream, raw):
    stream.write("TOY!\\n")
    stream.writelines(f"{u} under {v}\\n" for u, v in zip(graph.ids[graph.sources], graph.ids[graph.targets]))
"""
TOY_EXPORT = Export(".toy", "formats.readers.toy:write", whole_graph=True)
TOY = Format(
    "toy", "formats.readers.toy:read", (".toy",), aliases=("plaything",), pattern="toy!", exports=(TOY_EXPORT,)
)
CHAIN = {("a", "b"), ("b", "c")}


@pytest.fixture
def toy(file, tmp_path, monkeypatch):
    file(TOY_FILE, "toy.py")
    monkeypatch.setattr(readers, "__path__", [*readers.__path__, str(tmp_path)])
    monkeypatch.setattr(registry, "FORMATS", (*registry.FORMATS, TOY))
    yield
    sys.modules.pop("graphrank.formats.readers.toy", None)


def test_a_new_row_is_detected_and_named(toy, read):
    assert edges(read("TOY!\na under b\nb under c\n")) == CHAIN
    assert edges(read("a under b\nb under c\n", format="Plaything")) == CHAIN
    assert (formats.default_name("d/votes.toy.gz"), formats.is_file_source("votes.toy")) == ("votes", True)
    with pytest.raises(graphrank.InputError, match=r"Choose from: edges, matrix, .*, konect, .*, toy\."):
        read("a b\n", format="game")


def test_a_new_row_is_exported(toy, tmp_path):
    graphrank.export(graphrank.rank(CHAIN), tmp_path / "ranks.toy")
    assert (tmp_path / "ranks.toy").read_text() == "TOY!\na under b\nb under c\n"
    formats.write_edges(graphrank.read(CHAIN), tmp_path / "edges.toy.gz")
    assert edges(graphrank.read(tmp_path / "edges.toy.gz")) == CHAIN


def test_the_help_lists_a_new_row_and_imports_no_numpy():
    program = (
        # The help is built on import, so the row is added before the rest of the package is loaded.
        "import atexit, importlib.util as util, runpy, sys; "
        f"spec = util.spec_from_file_location({registry.__name__!r}, {registry.__file__!r}); "
        "registry = sys.modules[spec.name] = util.module_from_spec(spec); spec.loader.exec_module(registry); "
        "registry.FORMATS += (registry.Format('toy', 'nowhere:read'),); "
        "atexit.register(lambda: print('numpy' in sys.modules)); runpy.run_module('graphrank', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", program, "load", "--help"], capture_output=True, text=True, check=True)
    assert "toy." in done.stdout
    assert done.stdout.endswith("False\n")


def test_a_format_that_is_only_written_cannot_be_named_for_reading(read, monkeypatch):
    monkeypatch.setattr(registry, "FORMATS", (*registry.FORMATS, Format("toy", exports=(TOY_EXPORT,))))
    assert ".toy" in formats.exports()
    with pytest.raises(graphrank.InputError, match='There is no format "toy"'):
        read("a b\n", format="toy")


def test_a_matrix_market_banner_outweighs_a_comment_like_konects(read):
    assert edges(read("% asym\n%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n")) == {(1, 2)}
