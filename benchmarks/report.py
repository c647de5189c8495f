"""The size of the HTML report, and how long it takes to write, to open and to answer in headless Chromium."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

import graphrank
from benchmarks.timing import data_file, medians, print_table, seconds
from tests.views.browser import ABSENT, CHROMIUM, chromium

NETWORKS = ["wiki-Vote.txt.gz", "cit-HepTh.tsv.gz", "cnr-2000.tsv.gz"]
PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def visit(browser, file: Path) -> list[float]:
    """Return the seconds to open the page, its process's CPU time by then, and the seconds to click and to search."""
    with browser.new_page() as page:
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")

        def until_painted(action: Callable[[], object]) -> float:
            return seconds(lambda: (action(), page.evaluate(PAINTED)))

        opening = until_painted(lambda: page.goto(file.as_uri()))
        metrics = {each["name"]: each["value"] for each in tools.send("Performance.getMetrics")["metrics"]}
        clicking = until_painted(lambda: page.click("#tiers svg"))
        return [opening, metrics["ProcessTime"], clicking, until_painted(lambda: page.fill("#search", "1"))]


def measure(browser, name: str, file: Path) -> list[object]:
    ranking = graphrank.rank(data_file(f"networks/{name}"), depth=2, unweighted=True)
    (writing,) = medians(lambda: graphrank.report(ranking, file))
    visits = [visit(browser, file) for _ in range(3)]
    return [name.split(".")[0], file.stat().st_size / 1e6, writing, *map(median, zip(*visits, strict=True))]


def main() -> None:
    if CHROMIUM is None:
        sys.exit(f"{ABSENT}.")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        print_table(
            ["network, depth 2", "MB", "write, s", "open, s", "open, CPU s", "click, s", "first search, s"],
            (measure(browser, name, Path(folder, "report.html")) for name in NETWORKS),
        )


if __name__ == "__main__":
    main()
