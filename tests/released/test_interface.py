"""A program that follows a release's docs keeps working. The JSON files describe the releases."""

import json
from pathlib import Path

import pytest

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
        assert [each for each in arguments if each not in now[name]] == [], name
        assert [each for each in now[name] if each not in arguments and each[2] is None] == [], name


def test_every_route_keeps_its_status_and_parameters(released):
    now = interface.routes()
    for name, route in released["routes"].items():
        assert now[name]["status"] == route["status"], name
        assert {key: now[name]["takes"][key] for key in route["takes"]} == route["takes"], name
        assert "required" not in [value for key, value in now[name]["takes"].items() if key not in route["takes"]], name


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
