"""What reaches a file, a pipe or a terminal, and how Windows differs."""

import errno
import io
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from graphrank.cli import app, main, options
from graphrank.cli.output import print_csv, print_json, print_line

WINDOWS = SimpleNamespace(**{**vars(os), "name": "nt"})


def test_csv_is_utf8_in_any_locale(empty_database):
    result = CliRunner(charset="cp1252").invoke(app, ["query", "RETURN 'Łukasz' AS name", "--csv"])
    assert result.stdout_bytes == "name\nŁukasz\n".encode()


def test_a_windows_file_gets_the_cells_as_they_are(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(file := io.BytesIO(), "cp1252", newline="\r\n"))
    print_json("Łukasz")
    print_csv(["name"], [["Łukasz\n\x1b[2J"]], raw=False)
    assert file.getvalue() == '"\\u0141ukasz"\r\nname\n"Łukasz\n\x1b[2J"\n'.encode()


def test_csv_cannot_steer_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    print_csv(["name"], [["a\x1b]0;title\x07\x9b2J"]], raw=True)
    assert capsys.readouterr().out.replace("\x1b[0m", "") == 'name\n"a\\x1b]0;title\\x07\\x9b2J"\n'


@pytest.mark.parametrize("printing", [print_json, print_line, lambda text: print_csv([text], [], raw=False)])
def test_a_pipe_that_windows_has_closed_is_a_broken_pipe(printing, monkeypatch):
    class ClosedPipe(io.BytesIO):
        def write(self, data):
            if data:
                raise OSError(errno.EINVAL, "Invalid argument")
            return 0

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(ClosedPipe(), "utf-8"))
    with pytest.raises(BrokenPipeError):
        printing("text")


def test_windows_expands_no_variable_in_an_argument(monkeypatch, capsys):
    monkeypatch.setattr("typer.core.os", WINDOWS)
    monkeypatch.setattr("graphrank.cli.gc", SimpleNamespace(set_threshold=int, freeze=int))
    monkeypatch.setenv("name", "value")
    monkeypatch.setattr(sys, "argv", ["graphrank", "rank", "--no-db", "$name.csv"])
    with pytest.raises(SystemExit):
        main()
    assert capsys.readouterr().err.startswith("$name.csv: no such file")


def test_windows_still_expands_wildcards_in_sources(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(options, "os", WINDOWS)
    for name in ("b.csv", "a.csv", "[a].csv"):
        Path(name).touch()
    assert options.expand_wildcards(["?.csv", "[a].csv", "votes"]) == ["a.csv", "b.csv", "[a].csv", "votes"]
