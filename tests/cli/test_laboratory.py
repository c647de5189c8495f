import csv
import json

import pytest
from typer.testing import CliRunner

from graphrank.cli import app


def run(line):
    return CliRunner().invoke(app, line.split())


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_theory_gives_the_papers_thresholds_as_json():
    twitter = json.loads(run("theory -p 0.5 -q 0.5 -s 0.001 --classes 32 --json").stdout)
    assert (round(twitter["s_m"], 5), round(twitter["s_max"], 3), twitter["resolved"]) == (0.00151, 0.470, True)
    military = json.loads(run("theory -p 0.5 -q 0 -s 0.01 --classes 32 --json").stdout)
    assert [round(military[name], 5) for name in ("s_i", "s_1")] == [0.00280, 0.00284]
    assert (military["resolved"], military["best"]["ranking"]) == (False, "inverted")


def test_theory_prints_a_verdict_the_rankings_and_the_thresholds():
    lines = [line.split() for line in run("theory -s 0.448").stdout.splitlines()]
    assert " ".join(lines[1]).startswith("Agony with exponent 1 will not resolve this model")
    assert [line[:2] for line in lines if line[-1:] == ["best"]] == [["merged", "2"]]
    assert ["s_m", "0.00151"] in [line[:2] for line in lines]


def test_theory_lists_every_ranking_of_unequal_classes():
    text = run("theory --sizes 4,2,2 --exponent 1.5 --all").stdout
    rankings = [line.split()[:2] for line in text.splitlines() if line.startswith(("merged", "split", "inverted"))]
    assert [" ".join(each) for each in rankings] == [
        *("merged 1", "merged 2", "split 6", "split 8", "inverted 2", "inverted 3")
    ]
    assert "s_m " not in text


@pytest.mark.parametrize(
    ("options", "words"),
    [("-s 0.48", "beyond s_max = 0.47"), ("-s 0.0017", "say otherwise"), ("-q 0 -s 0.0025", "say otherwise")],
)
def test_theory_says_what_a_reader_of_the_paper_should_not_miss(options, words):
    assert words in run(f"theory {options}").stderr


def test_a_sweep_writes_its_table_and_plot_and_resumes(tmp_path):
    line = "sweep -s 0,0.1 -s 0.2 --sizes 20,20,20 --sizes 30,20 --depth 1,auto --samples 2"
    printed = run(line).stdout.splitlines()
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    assert (len(rows), len(printed)) == (3 * 2 * 2 * 2, 1 + 3 * 2 * 2)
    assert printed[1].split() == ["0", "3x20", "agony", *["1.000"] * 3, "3.0", *["1.000"] * 2]
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(run(f"{line} --json").stdout)["resumed"] == len(rows)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("theory -p 1.5", "p is a probability"),
        ("theory --sizes 3,3 --classes 2", "Leave out --classes"),
        ("sweep -s 0.1,,0.2", '-s must be numbers between commas, such as 0.001,0.01, not "0.1,,0.2"'),
        ("sweep --classes 2.5", "--classes must be whole numbers"),
        ("sweep --depth deep", "--depth must be whole numbers or auto"),
        ("sweep --output nowhere/sweep.csv", "there is no folder nowhere"),
        ("sweep --output .", "End its name in one of: .csv"),
        ("paper results --data nowhere", "there is no folder nowhere"),
        ("paper results --seed -1", "--seed must be a whole number"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, line, words):
    result = run(line)
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert words in result.stderr
