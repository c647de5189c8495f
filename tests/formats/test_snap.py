"""Downloads, from a server of the test's own on loopback."""

import gzip
import socket
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import graphrank
from graphrank._util import downloads
from graphrank.formats import snap_catalogue
from graphrank.formats.sources import snap
from graphrank.formats.sources.catalogue import snap_network
from tests.shared_data import EXPECTED, data_file

SOURCE = "snap:p2p-Gnutella08"
# 6,301 nodes and 20,777 distinct edges, as the catalogue has them
NETWORK = gzip.compress(b"".join(b"%d\t%d\n" % (n % 6301, (n + 1 + n // 6301) % 6301) for n in range(20_777)))
REAL_FILES = {
    "wiki-Vote": "wiki-Vote.txt.gz",
    "higgs-reply": "higgs-reply_network.edgelist.gz",
    "higgs-mention": "higgs-mention_network.edgelist.gz",
    "p2p-Gnutella31": "p2p-Gnutella31.txt.gz",
    "soc-Slashdot0902": "soc-Slashdot0902.txt.gz",
    "email-Eu-core": "email-Eu-core.txt",
    "CollegeMsg": "CollegeMsg.txt.gz",
    "soc-sign-bitcoinalpha": "soc-sign-bitcoinalpha.csv.gz",
    "cit-HepTh": "cit-HepTh.tsv.gz",
}


class Mirror(BaseHTTPRequestHandler):
    """Gives the server's answers in turn, and then the last one again: bytes, a status, "cut" or "silent"."""

    def do_GET(self):
        answers, asked = self.server.answers, self.server.asked
        asked.append(self.path)
        answer = answers[min(len(asked), len(answers)) - 1]
        if answer == "silent":
            self.rfile.read(1)
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            self.send_response(200)
            self.send_header("Content-Length", str(len(NETWORK if answer == "cut" else answer)))
            self.end_headers()
            with suppress(ConnectionError):  # the client hangs up on an answer that is too large
                self.wfile.write(NETWORK[:1000] if answer == "cut" else answer)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def mirror(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.answers, server.asked = [NETWORK], []
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("GRAPHRANK_SNAP_MIRROR", f"http://127.0.0.1:{server.server_port}/data/")
        monkeypatch.setenv("GRAPHRANK_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(downloads, "BACKOFF_SECONDS", 0)
        yield server
        server.shutdown()


def test_a_download_is_retried_and_then_cached(mirror, said):
    mirror.answers = ["cut", 503, NETWORK]
    assert snap.cached_file("p2p-Gnutella08") is None
    assert [graphrank.read(SOURCE).edge_count for _ in range(2)] == [20_777, 20_777]
    assert mirror.asked == ["/data/p2p-Gnutella08.txt.gz"] * 3
    assert snap.cached_file("p2p-Gnutella08").read_bytes() == NETWORK
    assert "cite: Ripeanu" in said()


@pytest.mark.parametrize(
    ("answer", "cause", "attempts"),
    [
        (404, "the answer was 404", 1),
        (500, "the answer was 500", 3),
        ("cut", "the connection was cut", 3),
        ("silent", "it did not answer in time", 3),
        (b"<!DOCTYPE html><html>Moved</html>", "a web page", 1),
        (b"1 2\n" * (2 << 20), "far larger than the network", 1),
        (NETWORK[:1000], "the file is damaged or cut short", 1),
        (gzip.compress(b"1 2\n"), "has 2 nodes and 1 edges, where the catalogue has 6,301 and 20,777", 1),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_failed_download_keeps_nothing(mirror, tmp_path, monkeypatch, answer, cause, attempts):
    mirror.answers = [answer]
    if answer == "silent":
        monkeypatch.setattr(downloads, "TIMEOUT_SECONDS", (10, 0.2))
    with pytest.raises(graphrank.DownloadError, match=cause):
        graphrank.read(SOURCE)
    assert (len(mirror.asked), list((tmp_path / "snap").iterdir())) == (attempts, [])


def test_offline_the_message_says_where_to_put_the_file(tmp_path, monkeypatch, warned):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        monkeypatch.setenv("GRAPHRANK_SNAP_MIRROR", f"http://me:secret@127.0.0.1:{unheard.getsockname()[1]}")
        with pytest.raises(graphrank.DownloadError) as refusal:
            graphrank.read(SOURCE)
        place = tmp_path / "snap" / "p2p-Gnutella08.txt.gz"
        assert f"save it as {place}" in str(refusal.value)
        assert "secret" not in str(refusal.value)
        place.write_text("1 2\n")
        assert graphrank.read(SOURCE).edge_count == 1
    assert "declares 6,301 nodes and has 2" in warned()


@pytest.mark.parametrize("name", REAL_FILES)
def test_the_real_files_pass_the_check(mirror, warned, name):
    path = f"networks/{REAL_FILES[name]}"
    mirror.answers = [data_file(path).read_bytes()]
    assert graphrank.read(f"snap:{name}").edge_count == EXPECTED[path]["edges"]
    assert snap_network(name).edges == EXPECTED[path]["edges"] + EXPECTED[path]["self_loops"]
    assert warned() == ""


def test_the_catalogue(mirror):
    listed = {network.name: network.to_dict() for network in snap_catalogue()}
    assert len(listed) >= 20
    assert listed["amazon0601"]["url"] == "https://snap.stanford.edu/data/amazon0601.txt.gz"
    with pytest.raises(graphrank.NotFoundError, match="Choose from: wiki-Vote"):
        graphrank.read("snap:../nothing")
    assert mirror.asked == []
