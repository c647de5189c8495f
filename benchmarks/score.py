"""How well the score predicts held-out edges beside its peers, how its intervals cover, and what it costs.

python -m benchmarks.score [peers] [prediction] [coverage] [cost]
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import choix
import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import expit
from springrank import SpringRank

import graphrank
from benchmarks.timing import data_file, medians, peak_bytes, print_table, run_sections
from graphrank import Graph
from graphrank._util.arrays import AnyArray, FloatArray
from graphrank.methods.score.baselines import bradley_terry, springrank
from graphrank.methods.score.forecasts import accuracy, log_loss
from graphrank.methods.score.logistic import temperature
from graphrank.methods.score.pairs import Pairs

CONTESTS: dict[str, Any] = {"format": "matches"}
COUNTED: dict[str, Any] = {"count_rows": True}
WEIGHTED: dict[str, Any] = {"weighted": True}
NETWORKS = {
    "dogs": ("contests/dogs.txt.gz", CONTESTS),
    "chess": ("contests/chess.txt.gz", CONTESTS),
    "soccer": ("contests/soccer.txt.gz", CONTESTS),
    "Ragusa16": ("formats/Ragusa16.mtx", WEIGHTED),
    "Heidler": ("formats/Heidler_et_al_2014_edges.csv", WEIGHTED),
    "de Waal": ("formats/deWaal-1985.csv", WEIGHTED),
    "high school": ("formats/out.moreno_highschool_highschool", WEIGHTED),
    "e-diaspora": ("formats/moroccan-ediaspora.gexf", {}),
    "baydry": ("formats/foodweb-baydry.konect", WEIGHTED),
    "C. elegans": ("formats/celegansneural.gml", WEIGHTED),
    "faculty hiring": ("formats/ComputerScience_edgelist.txt", COUNTED),
    "fly": ("formats/fly_mushroom.graphml", {}),
    "CollegeMsg": ("networks/CollegeMsg.txt.gz", COUNTED),
    "bitcoin-alpha": ("networks/soc-sign-bitcoinalpha.csv.gz", {}),
    "email-Eu-core": ("networks/email-Eu-core.txt", {}),
    "higgs-reply": ("networks/higgs-reply_network.edgelist.gz", WEIGHTED),
    "wiki-Vote": ("networks/wiki-Vote.txt.gz", {}),
    "higgs-mention": ("networks/higgs-mention_network.edgelist.gz", WEIGHTED),
    "p2p-Gnutella31": ("networks/p2p-Gnutella31.txt.gz", {}),
    "cit-HepTh": ("networks/cit-HepTh.tsv.gz", {}),
    "amazonCD": ("networks/amazonCD.tsv.gz", {}),
    "Slashdot": ("networks/soc-Slashdot0902.txt.gz", {}),
    "cnr-2000": ("networks/cnr-2000.tsv.gz", {}),
}
PEERS: dict[str, list[Callable[[Pairs], FloatArray]]] = {
    "SpringRank": [partial(springrank, alpha=alpha) for alpha in (2, 0.1, 0.001)],
    "Bradley-Terry": [partial(bradley_terry, precision=precision) for precision in (1, 0.1, 0.01)],
}
SEED = 2024


def peers() -> None:
    """The largest difference between our peers and their packages, beside the spread of the scores."""

    def rows() -> Iterator[Sequence[object]]:
        for name in ("dogs", "chess", "de Waal", "faculty hiring"):
            graph = _network(name)
            pairs, wins = Pairs.of(graph), graph.to_scipy().T.toarray().astype(float)
            np.fill_diagonal(wins, 0)
            games = [(winner, loser) for winner, loser in np.argwhere(wins) for _ in range(int(wins[winner, loser]))]
            springs = SpringRank(alpha=2).fit(csr_matrix(wins)).ranks
            strengths = choix.opt_pairwise(graph.node_count, games, alpha=0.05)  # its alpha is half the precision
            yield (
                name,
                *(np.abs(springrank(pairs, 2) - springs).max(), springs.std()),
                *(np.abs(bradley_terry(pairs, 0.1) - strengths).max(), strengths.std()),
            )

    print_table(["network", "off SpringRank", "spread", "off choix", "spread"], rows())


def prediction() -> None:
    """A peer gets its best prior on each network and its best temperature on each fold, both in hindsight."""
    results = []

    def rows() -> Iterator[Sequence[object]]:
        for name in NETWORKS:
            folds = [_measures(*each) for each in _splits(Pairs.of(_network(name)))]
            tried = [np.mean(each, axis=0).reshape(-1, 2) for each in zip(*folds, strict=True)]
            results.append([each[:, 0].max() for each in tried] + [each[:, 1].min() for each in tried])
            yield row(name, results[-1])
        yield row("**mean**", np.mean(results, axis=0))

    def row(name: str, figures: Any) -> Sequence[object]:
        lead = figures[3] - max(figures[1:3])
        return name, *(f"{each:.3f}" for each in figures[:4]), f"{lead:+.3f}", *(f"{each:.3f}" for each in figures[5:])

    methods = [*PEERS, "score"]
    print_table(["network", "accuracy: depth 2", *methods, "lead", f"log loss: {methods[0]}", *methods[1:]], rows())


def coverage() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for nodes, games, spread in [(20, 100, 1), (100, 30, 1), (300, 2, 1), (300, 10, 2), (300, 5, 3), (2000, 10, 1)]:
            covered = []
            for seed in range(10):
                truth, graph = drawn_contests(nodes, nodes * games, spread, seed)
                found = graphrank.rank(graph, score=True).nodes
                covered.append(np.mean(np.abs(found["score"] - truth) < 1.645 * found["score_sd"]))
            yield nodes, 2 * games, spread, f"{np.mean(covered):.0%}"

    print_table(["nodes", "contests a node", "spread of the strengths", "covered"], rows())


def cost() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name in ("wiki-Vote", "cit-HepTh", "Slashdot", "cnr-2000"):
            graph = _network(name)
            calls = [partial(graphrank.rank, graph, score=score) for score in (False, True)]
            memory = peak_bytes(calls[1]) // (graph.node_count + graph.edge_count)
            plain, scored = medians(*calls)
            yield name, plain, scored, scored / plain, memory

    print_table(["network", "plain, s", "with the score, s", "ratio", "bytes a node or edge"], rows())


def drawn_contests(nodes: int, contests: int, spread: float, seed: int) -> tuple[FloatArray, Graph]:
    """Return normal strengths, centred, and contests between random pairs under the Bradley-Terry model."""
    rng = np.random.default_rng(seed)
    strength, (one, other) = rng.normal(0, spread, nodes), rng.integers(nodes, size=(2, contests))
    won = rng.random(contests) < expit(strength[one] - strength[other])
    ends = np.where(won, other, one), np.where(won, one, other)
    return strength - strength.mean(), Graph.from_positions(np.arange(nodes), *ends, np.ones(contests, np.int64))


def _network(name: str) -> Graph:
    file, options = NETWORKS[name]
    return graphrank.read(data_file(file), unweighted=not options, **options)


def _splits(pairs: Pairs) -> Iterator[tuple[Pairs, Pairs]]:
    """Yield training pairs and the held-out fifth: up to 50 splits for a small network, and one for a large one."""
    rng = np.random.default_rng(SEED)
    for number in range(int(np.clip(200_000 // len(pairs), 1, 50))):
        if number % 5 == 0:
            fold = rng.permutation(len(pairs)) % 5
        yield pairs.where(fold != number % 5), pairs.where(fold == number % 5)


def _measures(training: Pairs, held_out: Pairs) -> list[AnyArray]:
    """Return the accuracy and the log loss of depth 2, of each peer under each prior, and of the score."""

    def measured(values: AnyArray, *, in_hindsight: bool = True) -> list[float]:
        gaps = held_out.gaps(values.round(9))
        factor = temperature(gaps, held_out.up, held_out.down, ridge=1e-6) if in_hindsight else 1
        return [
            accuracy(gaps, held_out.up, held_out.down).value,
            log_loss(factor * gaps, held_out.up, held_out.down).value,
        ]

    ours = graphrank.rank(training.graph, depth=2, score=True).columns
    rivals = [np.array([measured(fit(training)) for fit in fits]) for fits in PEERS.values()]
    return [np.array(measured(ours["fine_rank"])), *rivals, np.array(measured(ours["score"], in_hindsight=False))]


if __name__ == "__main__":
    run_sections(peers, prediction, coverage, cost)
