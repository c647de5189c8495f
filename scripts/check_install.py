"""Install graphrank as a user would, in a clean environment outside the checkout, and run the main job there.

python scripts/check_install.py wheel    build a wheel from the checkout, and install it
python scripts/check_install.py git      install the last commit through git+file://
python scripts/check_install.py lowest   install the wheel with the lowest version of each declared dependency
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import urllib.parse
import urllib.request
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent

# Two interns report to Bo and Cy, who report to each other and to Ada. The pair costs 2 in any ranking.
EDGES = "from,to\nDee,Bo\nDee,Cy\nEd,Bo\nEd,Cy\nBo,Cy\nCy,Bo\nBo,Ada\nCy,Ada\n"


def main(kind: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "venv", with_pip=True)
        scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
        package = f"git+{CHECKOUT.as_uri()}" if kind == "git" else build_wheel(folder)
        user = {name: value for name, value in os.environ.items() if not name.startswith(("NEO4J_", "PYTHON", "JAVA"))}
        # uv brings the dependencies in seconds. pip then installs the package, and any that uv could not fetch.
        uv = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", scripts / "python"]
        lowest = ["--resolution", "lowest-direct", "--only-binary", ":all:"] if kind == "lowest" else []
        subprocess.run([*uv, *lowest, "--requirements", CHECKOUT / "pyproject.toml"], env=user, check=bool(lowest))
        subprocess.run(
            [scripts / "python", "-m", "pip", "install", "--quiet", "--no-compile", package], env=user, check=True
        )
        # With only its own scripts on the PATH, graphrank can find no Java but the one that it installed.
        use(folder, scripts, {**user, "PATH": str(scripts), "GRAPHRANK_HOME": str(folder / "home")})
    print(f"Installed ({kind}), graphrank ranks a network in Neo4j, runs a query, writes a report and serves it.")


def build_wheel(folder: Path) -> str:
    """Build by way of the source archive, so that a file missing from either is noticed."""
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, CHECKOUT], check=True, stdout=subprocess.DEVNULL)
    return str(next(folder.glob("*.whl")))


def use(folder: Path, scripts: Path, environment: dict[str, str]) -> None:
    def run(program: str, *words: str) -> str:
        command = [scripts / program, *words]
        return subprocess.run(
            command, cwd=folder, env=environment, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    package = Path(run("python", "-c", "import graphrank; print(graphrank.__path__[0])").strip())
    expect("the package is outside the checkout", package.is_relative_to(CHECKOUT), False)
    expect("py.typed is shipped", (package / "py.typed").is_file(), True)
    expect("python -m graphrank", run("python", "-m", "graphrank", "--version"), run("graphrank", "--version"))
    (folder / "office.csv").write_text(EDGES)
    try:
        ranking = json.loads(run("graphrank", "rank", "office.csv", "--json"))
        expect("agony and sizes", (ranking["agony"], ranking["sizes"]), (2, [2, 2, 1]))
        top = json.loads(run("graphrank", "query", "top", "--dataset", "office", "--json"))
        expect("the top node", top[0]["id"], "Ada")
        run("graphrank", "report", "office", "office.html")
        expect("the report names a node", "Ada" in (folder / "office.html").read_text(encoding="utf-8"), True)
        run("graphrank", "report", "office", "office.png")
        for file in ("edges.xlsx", "edges.parquet", "edges.graphml"):
            run("graphrank", "export", "office", file)
        check_service([scripts / "graphrank", "serve", "--no-browser", "--port", "0"], folder, environment)
    finally:
        run("graphrank", "db", "stop")


def check_service(command: list[str | Path], folder: Path, environment: dict[str, str]) -> None:
    """Fetch the page, each file that it names and each that those import, the routes, a dataset and a query."""
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as service:
        try:
            address = service.stdout.readline().strip()
            fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            wanted = [address]
            for url in wanted:
                names = re.findall(r'(?:href=|src=|from |import\()"([./][^"]+)"', fetch(url).read().decode())
                wanted += {urllib.parse.urljoin(url, name) for name in names}.difference(wanted)
            expect("the page has the report's drawing code", any(url.endswith("/tiers.js") for url in wanted), True)
            expect("the agony", json.load(fetch(address.replace("/?", "/api/datasets/office?")))["agony"], 2)
            expect("a route", "/api/query" in json.load(fetch(address.replace("/?", "/openapi.json?")))["paths"], True)
            body, headers = b'{"text": "RETURN 1 AS one"}', {"Content-Type": "application/json"}
            query = urllib.request.Request(address.replace("/?", "/api/query?"), body, headers)
            expect("a query's answer", json.load(fetch(query)), [{"one": 1}])
        finally:
            service.terminate()


def expect(what: str, found: object, expected: object) -> None:
    if found != expected:
        sys.exit(f"Wrong: {what}. Expected {expected!r}, and found {found!r}.")


if __name__ == "__main__":
    if sys.argv[1:] not in (["wheel"], ["git"], ["lowest"]):
        sys.exit(__doc__)
    main(sys.argv[1])
