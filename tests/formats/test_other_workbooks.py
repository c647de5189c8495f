"""Excel's older .xls, and OpenDocument."""

import struct
from datetime import datetime

import pytest

import graphrank
from tests.formats.bounds import memory_in_proportion, watchdog
from tests.formats.contents import attribute, edges, weights
from tests.formats.packings import zipped
from tests.formats.samples import ods_cell, ods_row, old_workbook, opendocument

EDGE = ods_row(ods_cell("1"), ods_cell("2"))


def number_cell(shown, value, times=1):
    return ods_cell(shown, times, "float", f'office:value="{value}"')


def test_xls(read, file):
    content = old_workbook(
        hidden=[["source", "target"], [8, 9]],
        votes=[["Votes"], [], [None, "From", "To", "Weight"], [None, 1, "2", 2.5], [None, 2, 3, 1]],
        nodes=[["id", "born", "ok", "note"], [1, datetime(2020, 1, 2), True, "#N/A"], [2, None, False, "Zoë"]],
    )
    graph = read(content, weighted=True, nodes=file(content, "nodes.xls"))
    assert weights(graph) == {(1, 2): 2.5, (2, 3): 1}
    assert {name: attribute(graph, name) for name in graph.attributes} == {
        "born": {1: "2020-01-02"},
        "ok": {1: True, 2: False},
        "note": {1: "#N/A", 2: "Zoë"},
    }
    assert edges(read(content, sheet="hidden")) == {(8, 9)}


def test_ods_gives_values_and_not_how_they_are_shown(read):
    comment = "<office:annotation><text:p>a comment</text:p></office:annotation>"
    commented = f"<table:table-cell>{comment}<text:p>A<text:s/><text:span>L</text:span>ee</text:p></table:table-cell>"
    day = ods_cell("2 Jan", 1, "date", 'office:date-value="2020-01-02"')
    rows = (
        ods_row("<table:covered-table-cell/>", *map(ods_cell, ["from", "to", "weight"]), ods_cell(times=16380))
        + ods_row(ods_cell(), commented, number_cell("1,234", 1234, times=2), times=3)
        + ods_row(ods_cell(times=16384), times=5)
        + ods_row(ods_cell(), day, ods_cell("b"), ods_cell("50%", 1, "percentage", 'office:value="0.5"'))
        + ods_row(ods_cell(times=16384), times=1048566)
    )
    content = opendocument(hidden=ods_row(ods_cell("from"), ods_cell("to")) + EDGE, votes=rows)
    assert weights(read(content, weighted=True)) == {("A Lee", "1234"): 3702, ("2020-01-02", "b"): 0.5}


def test_a_fault_in_ods_is_given_its_row(read):
    content = opendocument(a=ods_row(ods_cell(), times=4) + ods_row(*map(ods_cell, ["1", "2", "-1"])))
    with pytest.raises(graphrank.InputError, match='row 5: the weight "-1" is negative'):
        read(content, weighted=True)


def xls_in_a_circle():
    """A compound file whose one short stream has a sector that is followed by itself."""

    def entry(name, kind, child, first, size):
        title = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiI4x", title, len(title), kind, 1, -1, -1, child, first, size)

    def sector(*numbers):
        return struct.pack(f"<{len(numbers)}i", *numbers).ljust(512, b"\xff")

    start = bytes.fromhex("d0cf11e0a1b11ae1")
    header = struct.pack("<8s16x5H10x9i", start, 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, -2, 0, 0)
    directory = entry("Root Entry", 5, 1, 3, 64) + entry("Workbook", 2, -1, 0, 64)
    return header.ljust(512, b"\xff") + sector(-3, -2, -2, -2) + directory.ljust(512, b"\0") + sector(0) + bytes(512)


REFUSED = {
    "repeated cells": (lambda: opendocument(a=ods_row(ods_cell("1", 10**9))), "more cells than the limit"),
    "repeated rows": (lambda: opendocument(a=ods_row(ods_cell("1"), times=10**9)), "repeats more rows"),
    "both": (lambda: opendocument(a=ods_row(ods_cell("1", 5000), times=5000)), "cells empty"),
    "a row far below": (lambda: opendocument(a=ods_row(ods_cell(), times=10**12) + EDGE), "empty rows"),
    "repeated spaces": (lambda: opendocument(a=ods_row(ods_cell('<text:s text:c="9000000000"/>'))), "unpacks to"),
    "repeated text": (lambda: opendocument(a=ods_row(ods_cell("x" * 9000), times=9000)), "unpacks to"),
    "a zip bomb": (lambda: opendocument(a=" " * (4 << 20)), "unpacks to"),
    "nesting": (lambda: opendocument(a="<a>" * 200), "nested more than 100"),
    "entities": (lambda: opendocument('<!DOCTYPE a [<!ENTITY b "c">]>', a=EDGE), "XML entities"),
    "a text document": (lambda: zipped({"mimetype": "text", "content.xml": "<a/>"}), "without sheets"),
    "half an xls": (lambda: old_workbook(a=[[1, 2]] * 500)[:8000], "cannot be read as a workbook"),
    "sectors in a circle": (xls_in_a_circle, "round in a circle"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_the_limits_hold(read, small_allowances, case):
    make, reason = REFUSED[case]
    content = make()
    with watchdog(), memory_in_proportion(len(content)), pytest.raises(graphrank.InputError, match=reason):
        read(content)
