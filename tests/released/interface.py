"""The documented interface as data: public names, the commands' options and JSON keys, and the HTTP routes.

At a release, `python -m tests.released.interface` prints what to keep as `<version>.json` beside this file.
"""

import contextlib
import dataclasses
import inspect
import json
import re
import shlex
import tempfile
from pathlib import Path

import typer
from typer.testing import CliRunner

import graphrank
from graphrank.cli import app
from graphrank.web.rules import Rules
from graphrank.web.service import application

CONSTRUCTED = ("Graph", "RSBM", "Settings")
FILES = {"small.txt": "a b\nb c\nc a\nc top\ne a\n"}
MODEL = "--classes 3 --size 8"
COMMANDS = [
    "rank small.txt --no-db",
    "rank small.txt --no-db --exponent 0.5",
    "rank small.txt --no-db --exponent 1.5 --curve --significance",
    "load small.txt",
    "rank small",
    "show small",
    "drill small 1",
    "verify small",
    "attach again --label Small --type LINKS_TO --id id",
    f"sample tiers {MODEL}",
    f"sample --no-db --output tiers.csv {MODEL}",
    "rank tiers --depth 2",
    "rank tiers --refine --run fitted",
    "datasets",
    "datasets --snap",
    "query",
    *(f"query {name} --dataset tiers" for name in ("classes", "flows", "planted", "top", "uncertain")),
    "query backward-edges --dataset small",
    "query members --dataset tiers --param class=1",
    "query node --dataset small --param id=a",
    "query compare-runs --dataset tiers --param other=fitted",
    "db status --show-password",
    "db start",
    f"theory {MODEL}",
    f"sweep {MODEL} --samples 1",
]


def commands(command=None, words=("graphrank",)):
    """Yield every command and group, with the words that call it."""
    command = command or typer.main.get_command(app)
    yield " ".join(words), command
    for name, each in getattr(command, "commands", {}).items():
        yield from commands(each, (*words, name))


def options():
    """Each command's arguments in order, and each option with its default and whether it takes values."""

    def described(each):
        default = None if each.required else str(each.default)
        return [default, bool(getattr(each, "is_flag", False)), bool(each.multiple or each.nargs == -1)]

    return {
        words: {
            "arguments": [each.required for each in command.params if each.param_type_name == "argument"],
            "options": {
                flag: described(each)
                for each in command.params
                if each.param_type_name == "option"
                for flag in each.opts + each.secondary_opts
            },
        }
        for words, command in commands()
    }


def callables():
    """The arguments of each public function and method, and of the classes that the docs construct."""
    public = {name: getattr(graphrank, name) for name in graphrank.__all__}
    found = {name: value for name, value in public.items() if not inspect.isclass(value) or name in CONSTRUCTED}
    for name, kind in public.items():
        if inspect.isclass(kind) and not issubclass(kind, Exception):
            found |= {f"{name}.{each}": value for each, value in inspect.getmembers(kind, callable) if each[0] != "_"}
    return {
        name: [
            [
                "" if each.kind == each.POSITIONAL_ONLY else each.name,
                each.kind.name,
                None if each.default is each.empty else repr(each.default),
            ]
            for each in inspect.signature(value).parameters.values()
            if each.name != "self" and each.kind != each.VAR_KEYWORD
        ]
        for name, value in found.items()
    }


def classes():
    """The attributes of each public class, and its public bases."""
    kinds = {name: kind for name in graphrank.__all__ if inspect.isclass(kind := getattr(graphrank, name))}

    def attributes(kind):
        fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
        return sorted({name for name in (*dir(kind), *fields) if name[0] != "_"} - {*dir(Exception), "class_tree"})

    def bases(kind):
        return [base.__name__ for base in kind.__mro__[1:] if base in kinds.values()]

    return {name: {"attributes": attributes(kind), "bases": bases(kind)} for name, kind in kinds.items()}


def routes():
    """The status of each HTTP route, and the default of each query parameter and of each field of its body."""
    described = application(None, Rules()).openapi()

    def defaults(route):
        for each in route.get("parameters", []):
            if each["in"] == "query":
                yield f"?{each['name']}", "required" if each["required"] else each["schema"].get("default")
        for model in re.findall(r"schemas/(\w+)", json.dumps(route.get("requestBody"))):
            body = described["components"]["schemas"][model]
            for name, each in body["properties"].items():
                yield name, "required" if name in body.get("required", []) else each.get("default")

    return {
        f"{method.upper()} {path}": {"status": min(route["responses"]), "takes": dict(defaults(route))}
        for path, methods in described["paths"].items()
        for method, route in methods.items()
    }


def json_keys(lines):
    """Run commands one after another in an empty folder, and return the paths of the keys that each prints."""
    printed = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text)
        for line in lines:
            result = CliRunner().invoke(app, [*shlex.split(line), "--json"])
            assert result.exit_code == 0, f"{line}: {result.output}"
            value = json.loads(result.stdout)
            printed[line] = sorted(set(_paths(value, "")))
    return printed


def _paths(value, above):
    if isinstance(value, list):
        for each in value:
            yield from _paths(each, f"{above}[]")
    elif isinstance(value, dict):
        for key, each in value.items():
            yield f"{above}.{key}"
            yield from _paths(each, f"{above}.{key}")


if __name__ == "__main__":
    parts = {"callables": callables(), "classes": classes(), "options": options(), "routes": routes()}
    parts["json"] = json_keys(COMMANDS)
    lines = (",\n".join(f"  {json.dumps(key)}: {json.dumps(part[key])}" for key in part) for part in parts.values())
    print("{\n" + ",\n".join(f'"{name}": {{\n{text}\n}}' for name, text in zip(parts, lines, strict=True)) + "\n}")
