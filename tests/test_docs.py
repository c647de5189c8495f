"""The docs tell the truth: their examples run, and the site leaves out no command, option, JSON key or public name."""

import doctest
import html
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import graphrank
from graphrank.cli import app
from graphrank.core.columns import NODE_COLUMNS
from graphrank.core.figures import FIGURES
from tests.shared_data import data_file

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r'^```(?:(console|pycon)|text title="(\S+)")\n(.*?)^```', re.MULTILINE | re.DOTALL)
REAL_NETWORK = "## Rank a real network"  # from this heading on, the tutorial needs wiki-Vote


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def output_of(line):
    program, *words = shlex.split(line)
    if program == "cat":
        return Path(*words).read_text(encoding="utf-8")
    result = CliRunner().invoke(app, words)
    assert (program, result.exit_code) == ("graphrank", 0), f"{line}\n{result.output}"
    return result.stdout


def run_console(block):
    assert block.startswith("$ ")
    for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        printed = output_of(line)
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), f"$ {line}\n{printed}"


def run_python(block, names):
    test = doctest.DocTestParser().get_doctest(block, names, "example", None, 0)
    assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
    names.update(test.globs)


def run_examples(text):
    """Save each titled block as that file, and run the others."""
    examples = EXAMPLE.findall(text)
    assert examples
    names = {}
    for kind, file, block in examples:
        if file:
            Path(file).write_text(block, encoding="utf-8")
        elif kind == "console":
            run_console(block)
        else:
            run_python(block, names)


@pytest.fixture
def folder(empty_database, tmp_path, monkeypatch):
    """An empty working folder that is also the cache, beside an empty database."""
    monkeypatch.setenv("GRAPHRANK_CACHE", str(tmp_path))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.name == "README.md" or EXAMPLE.search(read(page))],
    ids=lambda page: page.name,
)
def test_the_examples_print_what_the_page_shows_with_no_outside_data(page, folder):
    text = read(page).partition(REAL_NETWORK)[0]
    assert EXAMPLE.search(text)
    assert [block for _, _, block in EXAMPLE.findall(text) if "snap:" in block] == []
    run_examples(text)


def test_the_tutorial_prints_what_it_shows_on_a_real_network(folder):
    (folder / "snap").mkdir()
    shutil.copy(data_file("networks/wiki-Vote.txt.gz"), folder / "snap")
    run_examples(read("docs/tutorial.md").partition(REAL_NETWORK)[2])


def test_the_cypher_recipes_give_what_their_comments_say(empty_database):
    recipes = re.findall(r"^(MATCH .*)  // (\d+)$", read("docs/stored-form.md"), re.MULTILINE)
    assert recipes
    with graphrank.connect() as db:
        db.rank(data_file("networks/wiki-Vote.txt.gz"), depth=2)
        assert [db.query(cypher).iloc[0, 0] for cypher, _ in recipes] == [int(answer) for _, answer in recipes]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The HTML of each page, by its name. The strict build fails on a broken link or anchor, or a faulty docstring."""
    target = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", target]
    build = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert build.returncode == 0, build.stderr
    return {page.stem: read(page) for page in target.glob("*.html")}


def section(page, anchor):
    """Return the HTML from a heading to the next of its level."""
    return page.split(f'<h2 id="{anchor}">')[1].split("<h2 ")[0]


def code_words(page):
    return {word for code in re.findall(r"<code>(.*?)</code>", page) for word in html.unescape(code).split()}


def commands(command, name="graphrank"):
    yield name, command
    for word, each in getattr(command, "commands", {}).items():
        yield from commands(each, f"{name} {word}")


def test_the_site_has_every_command_with_its_options_and_an_example(site):
    for name, command in commands(typer.main.get_command(app)):
        described = section(site["commands"], name.replace(" ", "-"))
        flags = {flag for each in command.params for flag in each.opts + each.secondary_opts if flag.startswith("-")}
        assert flags - code_words(described) == set(), name
        assert hasattr(command, "commands") or f"Example: {name}" in command.help


def test_the_site_has_every_json_key_and_node_column(site):
    ranking = graphrank.rank([(1, 2)]).to_dict()
    keys = {*ranking, *ranking["tree"][0], *FIGURES, *(column.name for column in NODE_COLUMNS)}
    keys |= {field.name for kind in (graphrank.Dataset, graphrank.Verification) for field in fields(kind)}
    assert keys - code_words(site["results"]) == set()
    theory = graphrank.theory(classes=4).to_dict()
    assert set(theory) - code_words(site["results"] + site["resolution-limit"]) == set()


def test_the_site_has_every_public_name(site):
    classes = [name for name in graphrank.__all__ if isinstance(getattr(graphrank, name), type)]
    members = [f"{kind}.{name}" for kind in classes for name in vars(getattr(graphrank, kind)) if name[0] != "_"]
    assert [name for name in graphrank.__all__ + members if f'id="graphrank.{name}"' not in site["library"]] == []


def test_the_site_has_every_named_query_with_its_parameters(site):
    files = sorted((ROOT / "cypher").glob("*.cypher"))
    assert files
    for file in files:
        parameters = set(re.findall(r"\$(\w+)\b(?!\()", read(file)))
        assert parameters - code_words(section(site["queries"], file.stem)) == set(), file.name


def test_the_site_loads_nothing_from_another_host(site):
    loaded = [
        url for page in site.values() for url in re.findall(r'<(?:link|script|img)\b[^>]*(?:href|src)="(.*?)"', page)
    ]
    assert loaded
    assert [url for url in loaded if "//" in url] == []


def test_the_readme_links_to_every_page_and_to_nothing_that_is_missing():
    linked = {ROOT / file for file in re.findall(r"\]\((?!https?:)([^)#]*)[^)]*\)", read("README.md"))}
    assert [file for file in linked if not file.is_file()] == []
    assert set(PAGES[1:]) - linked == set()


def test_the_size_of_the_download_is_that_of_the_pinned_jars():
    jars = [line.split() for line in read("graphrank/db/server/jars.txt").splitlines() if not line.startswith("#")]
    assert f"({sum(int(size) for _, size, _ in jars) / 1e6:.0f} MB" in read("docs/neo4j.md")
