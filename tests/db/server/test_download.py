"""The download of the jars, from a small Maven repository on loopback that can misbehave."""

import base64
import hashlib
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from graphrank import __version__, progress
from graphrank._util import downloads
from graphrank._util.spelling import command_line
from graphrank.db.server import LocalServer
from graphrank.db.server.release import PINNED_JARS, Release
from graphrank.db.server.repository import chosen_repository
from graphrank.errors import DownloadError, InputError
from tests.servers import closed_port

MAIN, LIBRARY = "neo4j-5.0.0.jar", "library-1.jar"
PATHS = {MAIN: f"org/neo4j/neo4j/5.0.0/{MAIN}", LIBRARY: f"example/library/1/{LIBRARY}"}
CONTENT = {name: random.Random(name).randbytes(300_000) for name in PATHS}


class Repository(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Answer)
        self.files = dict(CONTENT)
        self.requests = []
        self.most_bytes = None
        self.honours_ranges = True
        self.url = f"http://127.0.0.1:{self.server_port}/maven2/"
        self.heard = []
        self.detour = lambda name: None
        """A function from a jar's name to the status and headers that are sent in its place."""

    def offsets_asked(self, name):
        return [offset for each, offset in self.requests if each == name]


class Answer(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.rpartition("/")[2]
        offset = int(self.headers.get("Range", "0").strip("bytes=-"))
        self.server.requests.append((name, offset))
        self.server.heard.append(self.headers)
        if detour := self.server.detour(name):
            self.send_response_only(detour[0])
            for header in detour[1].items():
                self.send_header(*header)
            self.end_headers()
            return
        if name not in self.server.files:
            self.send_error(404)
            return
        start = offset if self.server.honours_ranges else 0
        body = self.server.files[name][start:]
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: self.server.most_bytes])

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    with Repository() as served:
        threading.Thread(target=served.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield served
        finally:
            served.shutdown()


@pytest.fixture
def repository(tmp_path, monkeypatch):
    lines = [f"{hashlib.sha256(jar).hexdigest()} {len(jar)} {PATHS[name]}\n" for name, jar in CONTENT.items()]
    (tmp_path / "jars.txt").write_text("".join(lines))
    with serving() as served:
        monkeypatch.setenv("HOME", str(tmp_path))
        monkeypatch.setenv("USERPROFILE", str(tmp_path))
        monkeypatch.setenv("GRAPHRANK_JAR_LIST", str(tmp_path / "jars.txt"))
        monkeypatch.setenv("GRAPHRANK_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("GRAPHRANK_MAVEN_MIRROR", served.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(downloads, "BACKOFF_SECONDS", 0)
        yield served


@pytest.fixture
def folder(repository, tmp_path):
    (tmp_path / "cache" / "neo4j-5.0.0").mkdir(parents=True)
    return tmp_path / "cache" / "neo4j-5.0.0"


def fetched():
    return {file.name: file.read_bytes() for file in Release.chosen().verified_folder().glob("*.jar*")}


def test_the_pinned_release_is_the_long_term_one(monkeypatch):
    monkeypatch.setenv("GRAPHRANK_JAR_LIST", str(PINNED_JARS))
    release = Release.chosen()
    assert release.version == "5.26.30"
    assert len({jar.name for jar in release.jars}) == len(release.jars) == 213


def test_each_jar_is_fetched_once(repository):
    assert fetched() == fetched() == CONTENT
    assert sorted(repository.requests) == [(LIBRARY, 0), (MAIN, 0)]


def test_commands_that_start_together_share_one_download(repository):
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: fetched(), range(3))) == [CONTENT] * 3
    assert len(repository.requests) == 2


def test_an_interrupted_download_goes_on_from_where_it_was(repository, folder):
    (folder / f"{MAIN}.part").write_bytes(CONTENT[MAIN][:1234])
    assert fetched() == CONTENT
    assert repository.offsets_asked(MAIN) == [1234]


def test_a_connection_that_keeps_breaking_is_resumed_for_as_long_as_it_brings_more(repository):
    repository.most_bytes = 65_536
    assert fetched() == CONTENT
    assert repository.offsets_asked(MAIN) == [0, 65_536, 131_072, 196_608, 262_144]


def test_a_repository_that_cannot_resume_sends_the_whole_jar(repository, folder):
    repository.honours_ranges = False
    (folder / f"{MAIN}.part").write_bytes(CONTENT[MAIN][:1234])
    assert fetched() == CONTENT


@pytest.mark.parametrize("size", [1234, 300_000, 400_000])
def test_a_damaged_part_is_thrown_away(folder, size):
    (folder / f"{MAIN}.part").write_bytes(bytes(size))
    assert fetched() == CONTENT


def test_a_jar_that_was_damaged_in_the_cache_is_fetched_again(repository, folder, caplog):
    fetched()
    (folder / LIBRARY).write_bytes(CONTENT[LIBRARY][::-1])
    assert fetched() == CONTENT
    assert (repository.offsets_asked(LIBRARY), repository.offsets_asked(MAIN)) == ([0, 0], [0])
    assert f"{LIBRARY} is damaged" in caplog.text


def test_a_corrupt_jar_is_neither_kept_nor_run(repository, folder, tmp_path):
    repository.files[LIBRARY] = CONTENT[LIBRARY][::-1]
    with pytest.raises(DownloadError, match=f"{LIBRARY} .* SHA-256 is not the pinned one"):
        LocalServer(tmp_path / "home").start()
    assert not list(folder.glob(f"{LIBRARY}*"))
    assert not (tmp_path / "home" / "server" / "logs").exists()


def test_progress_ends_at_the_total_though_a_jar_began_again(folder):
    (folder / f"{MAIN}.part").write_bytes(bytes(1234))
    tasks = []
    with progress.displayed_by(lambda task: tasks.append(task) or threading.Lock()):
        fetched()
    assert [(task.done, task.total, task.unit) for task in tasks] == [(600_000, 600_000, "bytes")]


def test_a_missing_jar_is_named(repository):
    del repository.files[LIBRARY]
    with pytest.raises(DownloadError, match=f"{LIBRARY} .* 404"):
        fetched()


def test_an_unreachable_mirror_is_named_without_its_password(repository, monkeypatch, caplog):
    caplog.set_level("DEBUG")
    with closed_port() as port, command_line():
        monkeypatch.setenv("GRAPHRANK_MAVEN_MIRROR", f"http://me:secret@127.0.0.1:{port}")
        with pytest.raises(DownloadError, match=f"from 127.0.0.1:{port}: the connection failed.*--no-db") as caught:
            fetched()
    assert "secret" not in f"{caught.value} {caplog.text}"


def test_a_bad_list_of_jars_is_refused(repository, tmp_path):
    (tmp_path / "jars.txt").write_text("neo4j.jar\n")
    with pytest.raises(InputError, match="is not a list of jars"):
        Release.chosen()


def test_requests_say_who_sends_them(repository):
    fetched()
    assert {headers["User-Agent"].split()[0] for headers in repository.heard} == {f"graphrank/{__version__}"}


def refuse_first(repository, *refusals):
    left = list(refusals)
    repository.detour = lambda name: left.pop(0) if name == MAIN and left else None


@pytest.fixture
def waits(monkeypatch):
    """The pauses that were asked for. None is waited for."""
    asked = []
    monkeypatch.setattr(downloads.Downloader, "_pause", lambda _, seconds: asked.append(seconds) or seconds)
    return asked


@pytest.mark.parametrize("status", [429, 503])
@pytest.mark.parametrize(
    ("retry_after", "seconds"),
    [
        ("120", 120),
        # The three forms of a date in RFC 9110
        ("Sun, 06 Nov 1994 08:49:37 GMT", 37),
        ("Sunday, 06-Nov-94 08:49:37 GMT", 37),
        ("Sun Nov  6 08:49:37 1994", 37),
        ("Sun, 06 Nov 1994 08:00:00 GMT", 0),
        ("Sun, 06 Nov 99999999999 08:00:00 GMT", 0),
        ("-5", 0),
        ("soon", 0),
    ],
)
def test_retry_after_is_read_as_seconds_or_a_date(repository, waits, caplog, monkeypatch, status, retry_after, seconds):
    now = datetime(1994, 11, 6, 8, 49, tzinfo=UTC)
    monkeypatch.setattr("urllib3.util.retry.time", SimpleNamespace(time=now.timestamp))
    refuse_first(repository, (status, {"Retry-After": retry_after}))
    assert fetched() == CONTENT
    assert waits == [seconds]
    assert (f"Waiting {seconds} s" in caplog.text) == bool(seconds)


def test_a_request_to_wait_uses_up_no_attempt(repository, waits):
    refuse_first(repository, *[(429, {"Retry-After": "10"})] * 10)
    assert fetched() == CONTENT


@pytest.mark.parametrize(
    ("retry_after", "cause", "requests"),
    [("3600", "wait 3,600 s, .* 300 s at most", 1), ("100", "100 s more after 300 s", 4), ("0", "429", 4)],
)
def test_waiting_has_an_end(repository, waits, retry_after, cause, requests):
    refuse_first(repository, *[(429, {"Retry-After": retry_after})] * 99)
    with pytest.raises(DownloadError, match=cause):
        fetched()
    assert len(repository.offsets_asked(MAIN)) == requests


def test_one_refusal_holds_back_every_thread(repository, monkeypatch, caplog):
    """The library's first answer is an error, sent once the other jar was put off. Its retry must wait too."""
    times = {MAIN: [], LIBRARY: []}
    both_asked, put_off = threading.Barrier(2), threading.Event()
    warn = progress.warn
    monkeypatch.setattr(progress, "warn", lambda message: (warn(message), put_off.set()))

    def detour(name):
        times[name].append(time.monotonic())
        if len(times[name]) > 1:
            return None
        both_asked.wait(30)
        return (429, {"Retry-After": "1"}) if name == MAIN else put_off.wait(30) and (500, {})

    repository.detour = detour
    assert fetched() == CONTENT
    assert min(times[MAIN][1], times[LIBRARY][1]) >= times[MAIN][0] + 1
    assert caplog.text.count("Waiting 1 s") == 1


def test_a_failure_ends_the_wait_of_the_other_threads(repository):
    both_asked = threading.Barrier(2)

    def detour(name):
        both_asked.wait(30)
        return (429, {"Retry-After": "299"}) if name == MAIN else (404, {})

    repository.detour = detour
    with pytest.raises(DownloadError, match="404"):
        fetched()
    assert repository.offsets_asked(MAIN) == [0]


@pytest.fixture
def settings(repository, tmp_path, monkeypatch):
    """A function that writes ~/.m2/settings.xml. A second server stands in for Central."""
    file = tmp_path / ".m2" / "settings.xml"
    file.parent.mkdir()

    def write(*mirrors, password="sécret€", namespace="http://maven.apache.org/SETTINGS/1.2.0", extra=""):
        listed = "".join(
            f"<mirror><id>firm</id><mirrorOf>{of}</mirrorOf><url>\n {url} </url>{extra}</mirror>" for of, url in mirrors
        )
        servers = "".join(
            f"<server><id>{name}</id><username>me</username><password>{word}</password></server>"
            for name, word in [("other", "wrong"), ("firm", password)]
        )
        text = f'<settings xmlns="{namespace}"><servers>{servers}</servers><mirrors>{listed}</mirrors></settings>'
        file.write_text(text, "utf-8")
        return file

    monkeypatch.delenv("GRAPHRANK_MAVEN_MIRROR")
    with serving() as central:
        monkeypatch.setattr("graphrank.db.server.repository.MAVEN_CENTRAL_URL", central.url)
        write.central = central
        yield write


def logins(server):
    return {headers["Authorization"] for headers in server.heard}


LOGIN = "Basic " + base64.b64encode("me:sécret€".encode()).decode()


@pytest.mark.parametrize("namespace", ["", "http://maven.apache.org/SETTINGS/1.0.0"])
def test_mavens_mirror_is_used_with_its_login(repository, settings, monkeypatch, namespace):
    monkeypatch.setenv("FIRM_URL", repository.url)
    monkeypatch.setenv("FIRM_WORD", "cret€")
    settings(("*", "${env.FIRM_URL}"), password="sé${env.FIRM_WORD}", namespace=namespace)
    assert fetched() == CONTENT
    assert (logins(repository), settings.central.requests) == ({LOGIN}, [])


@pytest.mark.parametrize(
    ("patterns", "chosen"),
    [
        *(([each], 0) for each in ["central", "*", "external:*", "a,central,b", "*,!a", "central,!central"]),
        *(([each], None) for each in ["a", "", "*,!central", "!central,*", "external:http:*", "!a", "!a, *"]),
        (["*", "central"], 1),
        (["a", "external:*", "a,central"], 1),
        ([], None),
    ],
)
def test_mirror_of_means_what_it_does_to_maven(repository, settings, patterns, chosen):
    settings(*((pattern, f"{repository.url}{place}") for place, pattern in enumerate(patterns)))
    assert chosen_repository().url == (settings.central.url if chosen is None else f"{repository.url}{chosen}")


def test_the_variable_goes_before_the_settings_and_gets_no_login(repository, settings, monkeypatch):
    settings(("*", settings.central.url))
    monkeypatch.setenv("GRAPHRANK_MAVEN_MIRROR", repository.url)
    assert fetched() == CONTENT
    assert (logins(repository), settings.central.requests) == ({None}, [])


def test_the_login_does_not_follow_a_redirect_to_another_server(repository, settings):
    settings(("*", repository.url))
    repository.detour = lambda name: (302, {"Location": settings.central.url + name})
    assert fetched() == CONTENT
    assert (logins(repository), logins(settings.central)) == ({LOGIN}, {None})


def test_a_mirror_that_refuses_is_named_without_its_login(repository, settings, caplog):
    settings(("*", repository.url))
    repository.detour = lambda name: (401, {})
    with pytest.raises(DownloadError, match=r"127.0.0.1:\d+ \(the mirror in .*settings.xml\): .*401") as caught:
        fetched()
    assert "cret" not in f"{caught.value} {caplog.text} {chosen_repository()}"


@pytest.mark.parametrize(
    ("password", "fault"), [("{COQLCE6DU6GtcS5PCOQLCE6DU6GtcS5P=}", "is encrypted"), ("${env.NO_WORD}", "NO_WORD")]
)
def test_a_login_that_cannot_be_read_is_not_sent(repository, settings, caplog, password, fault):
    settings(("*", repository.url), password=password)
    assert fetched() == CONTENT
    assert logins(repository) == {None}
    assert fault in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"<settings><password>a&secret;</password></settings>",
        b"\xff\x00\x01",
        b'<?xml version="1.0" encoding="none"?><settings/>',
        b'<!DOCTYPE settings [<!ENTITY a "secret">]><settings>&a;</settings>',
        b"<settings><mirrors><mirror><mirrorOf>*</mirrorOf></mirror></mirrors></settings>",
        b"<settings><mirrors><mirror><mirrorOf>*</mirrorOf><url>${env.NO_URL}</url></mirror></mirrors></settings>",
    ],
)
def test_broken_settings_give_a_warning_and_central(settings, caplog, content):
    settings().write_bytes(content)
    assert fetched() == CONTENT
    assert len(settings.central.requests) == 2
    assert "settings.xml" in caplog.text
    assert "secret" not in caplog.text


def test_a_blocked_central_is_not_asked(repository, settings):
    settings(("*", repository.url), extra="<blocked>true</blocked>")
    with pytest.raises(DownloadError, match="blocks Maven Central"):
        fetched()
    assert repository.requests == settings.central.requests == []


@pytest.mark.parametrize("login", ["", "me:secret@", "me:se/cr@et@", "me:[secret@"])
def test_a_host_is_shown_with_no_part_of_a_login(login):
    assert downloads.shown_host(f"https://{login}example.org:8443/maven2") == "example.org:8443"
