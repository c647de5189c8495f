"""From bytes to cells: encodings, no-break spaces, the types of cells, and the lines that messages name."""

import json

import openpyxl
import pytest

import graphrank
from graphrank.formats.delimited import body
from tests.formats.contents import attribute, edges

WESTERN = ["Søren", "Peña", "São Paulo", "Irène", "O’Brien"]
CYRILLIC = ["Москва", "Казань", "Самара"]
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
GRAPHML = '{}<graphml><graph edgedefault="directed"><edge source="Jiří" target="Łódź"/></graph></graphml>'


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", WESTERN),
        *((encoding, names) for encoding in UNICODE for names in (WESTERN, CYRILLIC, ["東京", "大阪"], ["a", "b"])),
    ],
)
def test_a_short_file_is_decoded(read, encoding, names):
    rows = {(names[0], name) for name in names[1:]}
    text = "source,target\n" + "".join(f"{source},{target}\n" for source, target in sorted(rows))
    assert edges(read(text.encode(encoding))) == rows


@pytest.mark.parametrize("saved_as", ["cp1250", "utf-8-sig", "utf-16"])
def test_a_given_encoding_holds_unless_the_file_has_a_byte_order_mark(read, warned, saved_as):
    assert edges(read("from,to\nJiří,Łódź\n".encode(saved_as), encoding="cp1250")) == {("Jiří", "Łódź")}
    assert not warned()


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("ISO-8859-2", "iso8859-2"), ("UTF-16", "utf-16"), ("UTF-8", "utf-16"), ("UTF-16", "utf-8"), (None, "utf-8-sig")],
)
def test_xml_is_decoded_by_its_parser(read, declared, encoding):
    declaration = f'<?xml version="1.0" encoding="{declared}"?>' if declared else ""
    assert edges(read(GRAPHML.format(declaration).encode(encoding))) == {("Jiří", "Łódź")}


@pytest.mark.parametrize("kind", ["csv", "large csv", "json", "xlsx"])
def test_a_no_break_space_does_not_make_two_teams_of_one(file, monkeypatch, kind):
    rows = [["source", "target"], ["Real Madrid", "Betis"], ["Girona", "Real\u00a0Madrid"]]
    path = file("\n".join(map(",".join, rows)), f"net.{kind.split()[-1]}")
    if kind == "large csv":
        monkeypatch.setattr(body, "ARROW_FROM_BYTES", 0)
    elif kind == "json":
        path.write_text(json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]))
    elif kind == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    assert edges(graphrank.read(path)) == {("Real Madrid", "Betis"), ("Girona", "Real Madrid")}


def test_a_no_break_space_is_no_delimiter(read):
    assert edges(read("Real\u00a0Madrid Betis\nBetis Girona\n")) == {("Real Madrid", "Betis"), ("Betis", "Girona")}


def test_the_cells_of_a_node_table_have_types(read, file):
    graph = read("from,to\na,b\n", nodes=file("id,change,active,code\na,+5,true,0564\nb,-2,FALSE,1200\n", "nodes.csv"))
    assert attribute(graph, "change") == {"a": 5, "b": -2}
    assert attribute(graph, "active") == {"a": True, "b": False}
    assert attribute(graph, "code") == {"a": "0564", "b": "1200"}


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("above", ["", "\n\n", "# note\n", "Results of the year\n\n", "sep=,\n"])
@pytest.mark.parametrize("between", ["", "\n\n", "# note\n", '"d\n\ne",a,1\n', ",,\n"])
@pytest.mark.parametrize("header", ["source,target,weight", "winner,loser,weight"])
def test_a_message_names_the_line_of_the_fault(read, monkeypatch, header, between, above, newline, large):
    if large:
        monkeypatch.setattr(body, "ARROW_FROM_BYTES", 0)
    before = f"{above}{header}\na,b,1\nb,c,2\n{between}a,c,3\n"
    line = before.count("\n") + 1
    with pytest.raises(graphrank.InputError, match=f"line {line}: .*many"):
        read(f"{before}c,a,many\nc,b,1\n".replace("\n", newline), weight="weight")
