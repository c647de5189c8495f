import os
import signal

import pytest
from hypothesis import HealthCheck, settings

from graphrank._util.folders import cache_folder
from graphrank._util.kernels import use_compiled
from graphrank.db.server import LocalServer, process
from graphrank.db.store.catalog import schema
from tests.servers import ScratchServer, wipe

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Most tests have small graphs, and it is the compiled kernels that they are to test.
use_compiled()

# No test may reach a server that it did not start.
for name in [name for name in os.environ if name.startswith("NEO4J_")]:
    del os.environ[name]


def pytest_addoption(parser):
    parser.addoption("--indexes", action="store_true", help="Give every test's datasets their indexes.")


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """Some tests press Ctrl-C. A shell's background job ignores it, and after OR-Tools' CP-SAT it kills the process."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """A temporary GRAPHRANK_HOME for every test and its subprocesses. A server started there is stopped at the end."""
    folder = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRAPHRANK_CACHE", str(cache_folder()))
        patch.setenv("GRAPHRANK_HOME", str(folder))
        patch.setenv("GRAPHRANK_HEAP", "1g")
        patch.setenv("GRAPHRANK_PAGE_CACHE", "256m")
        # Most servers live too briefly to repay the optimising compiler, which takes most of their CPU time.
        quick = ("-XX:TieredStopAtLevel=1", "-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote")
        patch.setattr(process, "_JAVA_OPTIONS", (*process._JAVA_OPTIONS, *quick))
        yield folder
        LocalServer(folder).stop()


@pytest.fixture(scope="session")
def server(home):
    """The running server of `home`, which `connect()` and the commands reach by default. Do not stop or kill it."""
    settings = {"dbms.cypher.min_replan_interval": "1h"}
    shared = ScratchServer(home, heap="auto", page_cache="auto", settings=settings, long_lived=True)
    shared.start()
    return shared


@pytest.fixture(scope="session")
def connection(server):
    """A Connection to the shared server, with whatever other tests left in it."""
    with server.connect() as opened:
        yield opened


@pytest.fixture
def empty_database(connection, request, monkeypatch):
    """That Connection, with no data. Datasets get indexes only in tests marked `indexes`, or with --indexes.

    Each index that comes or goes makes the server plan every statement anew, which takes ten times as long as a test.
    """
    wipe(connection, keep="graphrank_GraphRank")
    if not (request.node.get_closest_marker("indexes") or request.config.getoption("indexes")):
        monkeypatch.setattr(schema, "update", lambda connection, label: None)
    return connection


@pytest.fixture
def private_server(tmp_path_factory):
    """A function that starts a server for this test alone, such as `private_server(heap="512m")`."""
    servers = []

    def start(home=None, **options):
        servers.append(ScratchServer(home or tmp_path_factory.mktemp("private"), **options))
        servers[-1].start()
        return servers[-1]

    yield start
    for each in servers:
        each.stop()


# Playwright keeps an event loop running in this thread, which must be gone before other modules' tests run.
@pytest.fixture(scope="module")
def browser():
    from tests.views.browser import ABSENT, CHROMIUM, chromium

    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(ABSENT)
    with chromium() as opened:
        yield opened
