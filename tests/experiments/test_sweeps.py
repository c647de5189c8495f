import csv
import json
import signal
import threading

import pandas as pd
import pytest
from matplotlib.text import Text

import graphrank
from graphrank._util.spelling import command_line
from graphrank.errors import InputError
from graphrank.experiments import sweep_table, sweeps
from graphrank.experiments.sweeps import sweep
from graphrank.rsbm.resolution import theory
from tests.views.examples import FLAG

GRID = {"s": [0.001, 0.05, 0.2], "classes": 6, "size": 12, "depth": [1, 2], "samples": 2}


def results(swept):
    return swept.table.drop(columns="seconds")


def test_each_row_is_what_ranking_its_seed_gives():
    table = sweep(**GRID, exponent=[1, 2]).table
    assert len(table) == 3 * 2 * 2 * 2
    for row in table.itertuples():
        model = graphrank.RSBM(0.5, 0.5, row.s, [12] * 6)
        graph = model.sample(seed=row.seed)
        ranking = graphrank.rank(graph, exponent=row.exponent, depth=row.depth)
        assert (row.edges, row.hierarchy, row.classes) == (ranking.edges, ranking.fine_hierarchy, ranking.leaf_classes)
        assert (row.adjusted_rand, row.kendall_tau) == pytest.approx((ranking.adjusted_rand, ranking.kendall_tau))
        planted = graph.attributes["planted"]
        agony = ((planted[graph.sources] - planted[graph.targets] + 1).clip(0) ** row.exponent).sum()
        assert row.planted_hierarchy == pytest.approx(1 - agony / graph.edge_count)
        assert row.predicted_hierarchy == theory(model, exponent=row.exponent).best.hierarchy


def test_agony_resolves_the_models_that_the_theory_says_it_does():
    limit = theory(classes=8, size=100).s_limit
    table = sweep(q=[0.5, 0], s=[0.7 * limit, 1.3 * limit], classes=8, size=100, samples=1).table
    assert (table["adjusted_rand"] > 0.97).tolist() == [True, False, True, False]


def test_seeds_belong_to_grid_points():
    whole = results(sweep(**GRID, workers=1))
    pd.testing.assert_frame_equal(results(sweep(**GRID, workers=3)), whole)
    alone = results(sweep(**{**GRID, "s": 0.05, "depth": 2}))
    pd.testing.assert_frame_equal(alone, whole.query("s == 0.05 and depth == 2").reset_index(drop=True))
    assert whole["seed"].nunique() == 3 * 2
    assert not set(whole["seed"]) & set(sweep(**GRID, seed=1).table["seed"])


def test_refinement_is_one_more_method_on_the_same_graphs():
    plain, refined = sweep(s=0.1, classes=8, size=40, refine=True, samples=1).table.itertuples()
    assert (plain.refine, refined.refine, plain.seed) == (False, True, refined.seed)
    assert plain.classes < refined.classes == 8


def test_unequal_sizes_and_graphs_without_edges(tmp_path):
    options = {"p": [0, 0.5], "s": 0, "sizes": [[9, 3, 3], [4, 4]], "depth": "auto", "output": tmp_path / "t.csv"}
    first = sweep(**options, samples=1, plot=tmp_path / "t.svg")
    rows = json.loads(json.dumps(first.to_dict(), allow_nan=False))["rows"]
    assert [(row["sizes"], row["hierarchy"]) for row in rows] == [
        ("1x9 2x3", None),
        ("2x4", None),
        ("1x9 2x3", 1),
        ("2x4", 1),
    ]
    assert sweep(**options, samples=1).to_dict()["rows"] == rows


def test_an_interrupted_sweep_resumes_without_repeating_work(tmp_path, monkeypatch):
    file, append_row = tmp_path / "sweep.csv", sweep_table.append_row

    def interrupted_at_the_fifth(*row):
        if len(file.read_text().splitlines()) == 5:
            with file.open("a") as stream:
                stream.write("0.5,0.5,0.0")
            raise KeyboardInterrupt
        append_row(*row)

    with monkeypatch.context() as patch:
        patch.setattr(sweep_table, "append_row", interrupted_at_the_fifth)
        with pytest.raises(KeyboardInterrupt):
            sweep(**GRID, output=file, workers=3)
    kept = set(file.read_text().splitlines()[:5])
    measured, measure = [], sweeps.measure
    monkeypatch.setattr(sweeps, "measure", lambda trial: measured.append(trial) or measure(trial))

    resumed = sweep(**GRID, output=file)

    assert (resumed.resumed, len(measured)) == (4, 8)
    assert kept < set(file.read_text().splitlines())
    pd.testing.assert_frame_equal(results(resumed), results(sweep(**GRID)))
    pd.testing.assert_frame_equal(pd.read_csv(file), resumed.table)


def test_ctrl_c_stops_the_threads_and_keeps_the_samples_under_way(tmp_path, monkeypatch):
    file, measure = tmp_path / "sweep.csv", sweeps.measure
    both_began, pressed = threading.Barrier(2, timeout=60), threading.Event()

    def interrupted(trial):
        both_began.wait()
        if threading.current_thread() is threading.main_thread():
            pressed.set()
            signal.raise_signal(signal.SIGINT)
        pressed.wait()
        return measure(trial)

    with monkeypatch.context() as patch:
        patch.setattr(sweeps, "measure", interrupted)
        with pytest.raises(KeyboardInterrupt):
            sweep(**GRID, output=file, workers=2)
    assert sweep(**GRID, output=file).resumed == 1


def test_rows_of_another_grid_stay_in_the_file(tmp_path):
    file = tmp_path / "sweep.csv"
    sweep(s=0.1, classes=3, size=5, samples=2, output=file)
    assert sweep(s=0.2, classes=3, size=5, samples=1, output=file).table["s"].tolist() == [0.2]
    assert [row["s"] for row in csv.DictReader(file.read_text().splitlines())] == ["0.1", "0.1", "0.2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [("name,age\nAda,36\n", "not a sweep's table"), (",".join(sweep_table.COLUMNS) + "\n1,2\n", "line 2")],
)
def test_a_file_that_is_not_a_sweep_is_left_alone(tmp_path, text, message):
    file = tmp_path / "mine.csv"
    file.write_text(text)
    with pytest.raises(InputError, match=message):
        sweep(**GRID, output=file)
    assert file.read_text() == text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"s": [0.1, 2]}, "s is a probability"),
        ({"s": []}, "no values"),
        ({"samples": 0}, "^`samples` must"),
        ({"samples": 10**13}, "GB of memory"),
        ({"size": [5, 10**7]}, "GB of memory"),
        ({"exponent": [1, 900]}, "overflow"),
        ({"depth": 0}, "depth"),
        ({"workers": 0}, "^`workers` must"),
        ({"plot": "picture.bmp"}, "^Cannot write a figure to picture.bmp. End its name in"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        sweep(**{**GRID, **options}, output=tmp_path / "sweep.csv")
    assert not list(tmp_path.iterdir())


def test_the_plot_shows_means_and_deviations_against_the_varied_parameter():
    swept = sweep(**GRID)
    with command_line():
        figure = swept.plot()
    assert [(panel.get_xlabel()[:2], bool(panel.get_ylabel())) for panel in figure.axes] == [("s,", True)] * 4
    assert not FLAG.search(" ".join(text.get_text() for text in figure.findobj(Text)))
    assert [text.get_text() for text in figure.legends[0].texts] == ["agony", "agony to depth 2", "predicted for agony"]
    points = swept.table.query("depth == 1").groupby("s")["hierarchy"]
    line, _, (bars,) = figure.axes[0].containers[0]
    assert list(line.get_ydata()) == pytest.approx(points.mean().tolist())
    assert [top - bottom for (_, bottom), (_, top) in bars.get_segments()] == pytest.approx((2 * points.std()).tolist())
