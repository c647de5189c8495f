"""Small files of the kinds that people bring, each with what it holds in its folder's expected.json."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import graphrank
from graphrank.cli import app
from tests.formats.contents import edges, weights

FOLDERS = [Path(__file__).with_name(name) for name in ("ordinary", "misread")]
EXPECTED = {
    folder / name: expected
    for folder in FOLDERS
    for name, expected in json.loads((folder / "expected.json").read_text(encoding="utf-8")).items()
}


def test_each_file_has_an_answer():
    assert {path for folder in FOLDERS for path in folder.iterdir() if path.name != "expected.json"} == {*EXPECTED}


@pytest.mark.parametrize("path", EXPECTED, ids=lambda path: path.name)
@pytest.mark.parametrize("saved", ["as it is", "on Windows"])
def test_it_is_read_as_meant_or_refused(file, path, saved):
    expected, content = EXPECTED[path], path.read_bytes()
    if saved == "on Windows":
        content = b"\xef\xbb\xbf" + content.replace(b"\n", b"\r\n")
    source = file(content, path.name)
    if "or_refused" in expected and (result := CliRunner().invoke(app, ["rank", str(source), "--no-db"])).exit_code:
        assert result.exit_code == 2
        assert expected["or_refused"] in " ".join(result.stderr.split())
        return
    ranking = graphrank.rank(source, **expected.get("options", {}))
    graph = ranking.graph
    assert graph.node_count == expected["nodes"]
    found = dict.fromkeys(edges(graph), 1) if graph.weights is None else weights(graph)
    assert found == {(source, target): (*weight, 1)[0] for source, target, *weight in expected["edges"]}
    if "names" in expected:
        assert expected["names"].items() <= dict(zip(map(str, graph.ids), graph.names, strict=True)).items()
    if expected.get("no_names"):
        assert graph.names is None
    assert expected.get("ranks", {}).items() <= ranking.nodes["rank"].rename(str).to_dict().items()
