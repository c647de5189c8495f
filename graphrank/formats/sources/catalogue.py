"""The directed networks of SNAP (snap.stanford.edu/data) that snap:NAME fetches."""

import os
from dataclasses import dataclass

from graphrank.errors import not_found

MIRROR_VARIABLE = "GRAPHRANK_SNAP_MIRROR"
SNAP_ADDRESS = "https://snap.stanford.edu/data"


@dataclass(frozen=True)
class SnapNetwork:
    """One network. `edges` counts as SNAP does: distinct pairs, self-loops among them.

    `columns` names those that follow the source and the target.
    """

    name: str
    nodes: int
    edges: int
    edge: str
    citation: str
    own_file_name: str | None = None
    columns: tuple[str, ...] = ()

    @property
    def file_name(self) -> str:
        return self.own_file_name or f"{self.name}.txt.gz"

    @property
    def url(self) -> str:
        return f"{SNAP_ADDRESS}/{self.file_name}"

    @property
    def download_url(self) -> str:
        return f"{(os.environ.get(MIRROR_VARIABLE) or SNAP_ADDRESS).rstrip('/')}/{self.file_name}"

    def to_dict(self) -> dict[str, str | int]:
        return {key: getattr(self, key) for key in ("name", "nodes", "edges", "edge", "citation", "url")}


_VOTES = "Leskovec, Huttenlocher, Kleinberg. Predicting Positive and Negative Links in Online Social Networks. WWW 2010"
_RUMOUR = "De Domenico, Lima, Mougel, Musolesi. The Anatomy of a Scientific Rumor. Scientific Reports 2013"
_MARKETING = "Leskovec, Adamic, Huberman. The Dynamics of Viral Marketing. ACM TWEB 2007"
_EVOLUTION = "Leskovec, Kleinberg, Faloutsos. Graph Evolution: Densification and Shrinking Diameters. ACM TKDD 2007"
_CITATIONS = "Leskovec, Kleinberg, Faloutsos. Graphs over Time. KDD 2005"
_CLUSTERING = "Yin, Benson, Leskovec, Gleich. Local Higher-order Graph Clustering. KDD 2017"
_COMMUNITIES = "Leskovec, Lang, Dasgupta, Mahoney. Community Structure in Large Networks. Internet Mathematics 2009"
_TRUST = "Richardson, Agrawal, Domingos. Trust Management for the Semantic Web. ISWC 2003"
_SIGNED = "Kumar, Spezzano, Subrahmanian, Faloutsos. Edge Weight Prediction in Weighted Signed Networks. ICDM 2016"
_MESSAGES = "Panzarasa, Opsahl, Carley. Patterns and Dynamics of Users' Behavior and Interaction. JASIST 2009"
_DIAMETER = "Albert, Jeong, Barabási. Diameter of the World Wide Web. Nature 1999"
_GNUTELLA = "Ripeanu, Foster, Iamnitchi. Mapping the Gnutella Network. IEEE Internet Computing 2002"

_BOUGHT = "buyers of product u often bought v"
_RATED = "u rated v, for better or worse"
_TAGGED = "u tagged v as a friend or a foe"
_LINKS = "page u links to page v"
_CONNECTS = "host u connects to host v"

_COUNTED = ("weight",)
_RATINGS = ("rating", "time")

_NETWORKS = (
    SnapNetwork("wiki-Vote", 7_115, 103_689, "u voted on making v an administrator", _VOTES),
    SnapNetwork("wiki-Talk", 2_394_385, 5_021_410, "u edited v's talk page", _VOTES),
    SnapNetwork("higgs-reply", 38_918, 32_523, "u replied to v", _RUMOUR, "higgs-reply_network.edgelist.gz", _COUNTED),
    SnapNetwork(
        "higgs-mention", 116_408, 150_818, "u mentioned v", _RUMOUR, "higgs-mention_network.edgelist.gz", _COUNTED
    ),
    SnapNetwork(
        "higgs-retweet", 256_491, 328_132, "u retweeted v", _RUMOUR, "higgs-retweet_network.edgelist.gz", _COUNTED
    ),
    SnapNetwork("higgs-social", 456_626, 14_855_842, "u follows v", _RUMOUR, "higgs-social_network.edgelist.gz"),
    SnapNetwork("amazon0302", 262_111, 1_234_877, _BOUGHT, _MARKETING),
    SnapNetwork("amazon0312", 400_727, 3_200_440, _BOUGHT, _MARKETING),
    SnapNetwork("amazon0505", 410_236, 3_356_824, _BOUGHT, _MARKETING),
    SnapNetwork("amazon0601", 403_394, 3_387_388, _BOUGHT, _MARKETING),
    SnapNetwork("soc-Epinions1", 75_879, 508_837, "u trusts v", _TRUST),
    SnapNetwork("soc-Slashdot0811", 77_360, 905_468, _TAGGED, _COMMUNITIES),
    SnapNetwork("soc-Slashdot0902", 82_168, 948_464, _TAGGED, _COMMUNITIES),
    SnapNetwork("soc-sign-bitcoinalpha", 3_783, 24_186, _RATED, _SIGNED, "soc-sign-bitcoinalpha.csv.gz", _RATINGS),
    SnapNetwork("soc-sign-bitcoinotc", 5_881, 35_592, _RATED, _SIGNED, "soc-sign-bitcoinotc.csv.gz", _RATINGS),
    SnapNetwork("CollegeMsg", 1_899, 20_296, "u sent v a private message", _MESSAGES, columns=("time",)),
    SnapNetwork("email-Eu-core", 1_005, 25_571, "u emailed v", _CLUSTERING),
    SnapNetwork("email-EuAll", 265_214, 420_045, "u emailed v", _EVOLUTION),
    SnapNetwork("cit-HepPh", 34_546, 421_578, "paper u cites v", _CITATIONS),
    SnapNetwork("cit-HepTh", 27_770, 352_807, "paper u cites v", _CITATIONS),
    SnapNetwork("cit-Patents", 3_774_768, 16_518_948, "patent u cites v", _CITATIONS),
    SnapNetwork("web-BerkStan", 685_230, 7_600_595, _LINKS, _COMMUNITIES),
    SnapNetwork("web-Google", 875_713, 5_105_039, _LINKS, _COMMUNITIES),
    SnapNetwork("web-NotreDame", 325_729, 1_497_134, _LINKS, _DIAMETER),
    SnapNetwork("web-Stanford", 281_903, 2_312_497, _LINKS, _COMMUNITIES),
    SnapNetwork("p2p-Gnutella04", 10_876, 39_994, _CONNECTS, _GNUTELLA),
    SnapNetwork("p2p-Gnutella08", 6_301, 20_777, _CONNECTS, _GNUTELLA),
    SnapNetwork("p2p-Gnutella24", 26_518, 65_369, _CONNECTS, _GNUTELLA),
    SnapNetwork("p2p-Gnutella30", 36_682, 88_328, _CONNECTS, _GNUTELLA),
    SnapNetwork("p2p-Gnutella31", 62_586, 147_892, _CONNECTS, _GNUTELLA),
)


def snap_catalogue() -> list[SnapNetwork]:
    return list(_NETWORKS)


def snap_network(name: str) -> SnapNetwork:
    """Return a network by its name or its file's, in any letter case."""
    wanted = name.casefold().partition(".")[0]
    for network in _NETWORKS:
        if wanted in (network.name.casefold(), network.file_name.casefold().partition(".")[0]):
            return network
    raise not_found("SNAP network", name, (network.name for network in _NETWORKS), limit=len(_NETWORKS))
