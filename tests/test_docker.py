"""What can be known of docker/ without an engine: that it fits the rest of the project, and a real Neo4j."""

import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import typer
import yaml

from graphrank.cli import app
from graphrank.db.server.release import PINNED_JARS
from graphrank.db.store.bolt.connection_options import ConnectionOptions
from graphrank.web import jobs, listening

ROOT = Path(__file__).parents[1]
COMPOSE = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())
NEO4J, COMMAND = COMPOSE["services"]["neo4j"], COMPOSE["services"]["graphrank"]


def test_a_real_server_knows_every_setting(connection):
    variables = NEO4J["environment"].keys() - {"NEO4J_AUTH"}
    names = {each.removeprefix("NEO4J_").replace("_", ".").replace("..", "_") for each in variables}
    assert names
    assert names <= {name for [name] in connection.read("SHOW SETTINGS YIELD name")}


def test_the_image_is_of_the_series_that_is_tested():
    series = re.fullmatch(r"neo4j:([\d.]+)-community", NEO4J["image"])[1]
    assert f"org/neo4j/neo4j/{series}." in PINNED_JARS.read_text()


def test_the_command_reads_its_variables_as_the_login_of_the_other_service(monkeypatch):
    def filled(text):
        return re.sub(r"\$\{NEO4J_PASSWORD:\?[^}]*}", "a secret", text)

    for name, value in COMMAND["environment"].items():
        monkeypatch.setenv(name, filled(value))
    target = ConnectionOptions().target()
    assert COMPOSE["services"][re.fullmatch(r"bolt://(\w+):7687", target.uri)[1]] is NEO4J
    assert filled(NEO4J["environment"]["NEO4J_AUTH"]) == f"{target.username}/a secret"
    assert target.password == "a secret"


def test_the_service_has_valid_options_and_is_published_on_loopback_alone():
    service = COMPOSE["services"]["serve"]
    name, *words = service["command"]
    options = typer.main.get_command(app).commands[name].make_context(name, words).params
    assert (options["host"], service["ports"]) == ("0.0.0.0", [f"127.0.0.1:8765:{options['port']}"])
    assert COMMAND["environment"].items() <= service["environment"].items()


def test_the_service_is_given_the_time_that_it_needs_to_stop():
    seconds = int(COMPOSE["services"]["serve"]["stop_grace_period"].removesuffix("s"))
    assert seconds > listening._SECONDS_TO_FINISH + jobs._SECONDS_TO_UNDO


def test_the_files_that_the_build_is_given_make_a_whole_package(tmp_path):
    dockerfile = (ROOT / "docker" / COMMAND["build"]["context"] / COMMAND["build"]["dockerfile"]).resolve(strict=True)
    for name in re.findall(r"^!(.*)", Path(f"{dockerfile}.dockerignore").read_text(), re.MULTILINE):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, tmp_path)
    subprocess.run([sys.executable, "-m", "hatchling", "build", "--target", "wheel"], cwd=tmp_path, check=True)
    [wheel] = (tmp_path / "dist").iterdir()
    assets = {file.relative_to(ROOT).as_posix() for file in (ROOT / "graphrank/web/assets").rglob("*.*")}
    assert {"graphrank/cypher/top.cypher", "graphrank/db/server/jars.txt", *assets} <= set(
        zipfile.ZipFile(wheel).namelist()
    )
