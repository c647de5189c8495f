"""`graphrank serve` on cnr-2000, beside the `show` command. It runs a Neo4j of its own in a temporary folder.

python -m benchmarks.service
"""

import json
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import httpx

from benchmarks.timing import data_file, medians, print_table, seconds, temporary_server

CLIENTS, REQUESTS_EACH, DRILLING = 20, 30, 5
COMMAND = [sys.executable, "-m", "graphrank"]


def command(*words: object) -> str:
    return subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True, check=True).stdout


@contextmanager
def served() -> Iterator[httpx.Client]:
    with subprocess.Popen([*COMMAND, "serve", "--no-browser", "--port", "0"], stdout=subprocess.PIPE) as service:
        try:
            origin, _, token = service.stdout.readline().decode().strip().partition("/?token=")
            headers = {"Authorization": f"Bearer {token}"}
            with httpx.Client(base_url=f"{origin}/api", headers=headers, timeout=600, trust_env=False) as client:
                yield client
        finally:
            service.terminate()


def visits(api: httpx.Client, name: str) -> dict[str, list[str]]:
    """Return what a person opens, and the requests that it takes."""
    base = f"/datasets/{name}"
    dataset = api.get(base).json()
    largest = max(dataset["tree"], key=lambda row: row["size"])["class"]
    by_degree = f"MATCH (n:{dataset['label']}) RETURN n.id AS id ORDER BY COUNT {{ (n)<--() }} DESC LIMIT 1"
    hub = api.post("/query", json={"text": by_degree}).json()[0]["id"]
    return {
        "the largest class": [f"{base}/classes/{largest}"],
        "all that the page asks for it": [
            f"{base}/{route}class={largest}" for route in ("tiers?", "members?limit=10&", "graph?")
        ],
        "a node": [f"{base}/nodes/5000"],
        "the most linked-to node": [f"{base}/nodes/{hub}"],
        "a search with few matches": [f"{base}/nodes?q=4321&limit=10"],
        "a search with many": [f"{base}/nodes?q=1&limit=10"],
    }


def fetched_bytes(api: httpx.Client, routes: list[str]) -> int:
    return sum(len(api.get(route).raise_for_status().content) for route in routes)


def opening(api: httpx.Client) -> None:
    def rows() -> Iterator[list[object]]:
        small = visits(api, "wiki-Vote")
        for what, routes in visits(api, "cnr-2000").items():
            fetch: Callable[[], int] = partial(fetched_bytes, api, routes)
            first = seconds(fetch)
            medians(fetch, repeats=5)
            ours, show = medians(fetch, lambda: command("show", "cnr-2000"), repeats=5)
            yield [what, first, ours, show, ours / show, f"{fetch():,}", f"{fetched_bytes(api, small[what]):,}"]

    print_table(["opening", "first, s", "warm, s", "`show`, s", "ratio", "bytes", "bytes on wiki-Vote"], rows())


def crowd(api: httpx.Client) -> None:
    base = "/datasets/cnr-2000"
    classes = [row["class"] for row in api.get(base).json()["tree"]]

    def client(number: int) -> list[int]:
        chance, statuses = random.Random(number), []
        for step in range(REQUESTS_EACH):
            path, node = chance.choice(classes), chance.randrange(300_000)
            if number < DRILLING and step % 10 == 0:
                statuses.append(api.post(f"{base}/classes/{path}/drill").status_code)
            else:
                routes = [f"classes/{path}", f"tiers?class={path}", f"members?limit=10&class={path}", f"nodes/{node}"]
                statuses.append(api.get(f"{base}/{chance.choice([*routes, f'nodes?q={node}'])}").status_code)
        return statuses

    statuses: Counter[int] = Counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        taken = seconds(lambda: statuses.update(each for part in pool.map(client, range(CLIENTS)) for each in part))
    verified, leaves = json.loads(command("verify", "cnr-2000", "--json")), api.get(base).json()["leaf_classes"]
    print_table(
        ["clients", "seconds", "answers by status", "leaf classes then", "`verify` accepts"],
        [[CLIENTS, taken, dict(statuses), leaves, verified["ok"]]],
    )


if __name__ == "__main__":
    with temporary_server():
        command("rank", data_file("networks/wiki-Vote.txt.gz"), data_file("networks/cnr-2000.tsv.gz"))
        with served() as api:
            opening(api)
            crowd(api)
