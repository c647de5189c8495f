"""A program written against a release keeps working. The JSON files here were printed by the releases themselves."""

import inspect
import json
from pathlib import Path

import pytest

import graphrank
from tests.released import interface

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=["0.1.0"])
def released(request):
    return json.loads(Path(__file__).with_name(f"{request.param}.json").read_text())


def test_every_call_still_binds(released):
    now = interface.callables()
    for name, arguments in released["callables"].items():
        positional = [each for each in arguments if each[1] in POSITIONAL]
        assert now[name][: len(positional)] == positional, name
        assert [each for each in arguments if each[1] != "VAR_KEYWORD" and each not in now[name]] == [], name
        added = [each for each in now[name] if each not in arguments and each[1] != "VAR_KEYWORD"]
        # Only graphrank makes a Summary or a Ranking: the constructors of the first release took private fields.
        assert name in ("Summary", "Ranking") or [each for each in added if each[2] is None] == [], name


def test_the_options_of_the_commands_are_still_keywords(released, tmp_path):
    """The first release took these as **options, so its signatures do not list them."""
    names = {flag[2:].replace("-", "_") for flag in released["options"]["graphrank rank"]["options"]}
    settings = {name for name, _, _ in released["callables"]["Settings"]}
    reading = names & {flag[2:].replace("-", "_") for flag in released["options"]["graphrank load"]["options"]}
    reading -= {"name", "replace", "json", "debug", "no_header", *inspect.signature(graphrank.connect).parameters}
    assert len(settings | reading) == 30
    defaults = {name: getattr(graphrank.Settings(), name) for name in settings}
    defaults |= dict.fromkeys(reading) | {"skip": 0}
    file = tmp_path / "edges.txt"
    file.write_text("1 2\n")
    assert graphrank.rank(file, **defaults).sizes == [1, 1]
    assert graphrank.read(file, **{name: defaults[name] for name in reading}).edge_count == 1
    for function in (graphrank.rank, graphrank.read):
        with pytest.raises(graphrank.InputError, match='no option "colour"'):
            function(file, colour="red")


def test_every_class_keeps_its_attributes_and_bases(released):
    now = interface.classes()
    for name, kind in released["classes"].items():
        for what in ("attributes", "bases"):
            assert set(kind[what]) - set(now[name][what]) == set(), name


def test_every_command_keeps_its_arguments_and_options(released):
    now = interface.options()
    for words, command in released["options"].items():
        required = zip(now[words]["arguments"], command["arguments"], strict=True)
        assert all(was or not still for still, was in required), words  # one may become optional
        assert {flag: now[words]["options"].get(flag) for flag in command["options"]} == command["options"], words


def test_every_json_key_is_still_printed(released, empty_database):
    now = interface.json_keys(released["json"])
    lost = {line: set(keys) - set(now[line]) for line, keys in released["json"].items()}
    assert {line: keys for line, keys in lost.items() if keys} == {}
