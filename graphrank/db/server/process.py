"""The Java processes of the server and of its admin tool: launching them, recognising them later, and ending them."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import IO, Literal

import psutil

from graphrank import progress
from graphrank.db.server.folder import DATABASE, ServerFolder
from graphrank.db.server.java import find_java
from graphrank.db.server.release import Release

POLL_SECONDS = 0.05
STOP_SECONDS = 120

_MOST_YOUNG_MEGABYTES = 2048
_JAVA_OPTIONS = (
    "-XX:+UseParallelGC",
    # A server that ran out of heap is in no known state; its transaction log makes the next start safe.
    "-XX:+ExitOnOutOfMemoryError",
    "-Djava.awt.headless=true",
    "-Djava.net.preferIPv4Stack=true",
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/java.io=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
    "--enable-native-access=ALL-UNNAMED",
)
# Options meant for other Java programs could open a debugging port, and another server's password has no place here.
_WITHHELD_VARIABLES = ("JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS", "JDK_JAVA_OPTIONS", "NEO4J_")


def launch(folder: ServerFolder, release: Release, *, heap: int) -> psutil.Process:
    """Start a server that outlives this command and its terminal."""
    environment = _environment(release)
    java = find_java(environment)  # before a download that would be of no use without it
    jar_folder = release.verified_folder()
    command = [
        str(java),
        *_heap_options(heap),
        f"-XX:ErrorFile={folder.console_log.with_name('crash.log')}",
        *_JAVA_OPTIONS,
        release.main_class,
        "--console-mode",
        *_folder_arguments(folder),
    ]
    folder.console_log.parent.mkdir(exist_ok=True)
    with folder.console_log.open("wb") as log:
        child = subprocess.Popen(
            command,
            cwd=jar_folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
            creationflags=_creation_flags(),
        )
    process = psutil.Process(child.pid)
    # Reaps the server if it ends before we do.
    threading.Thread(target=child.wait, daemon=True).start()
    return process


def launch_tool(folder: ServerFolder, action: Literal["dump", "load"], log: IO[bytes]) -> subprocess.Popen[bytes]:
    """Start neo4j-admin on a folder whose server is stopped. It dumps to its output, and loads from its input."""
    release = Release.chosen()
    environment = _environment(release) | {"NEO4J_HOME": str(folder.path), "NEO4J_CONF": str(folder.path / "conf")}
    is_dump = action == "dump"
    words = ["database", action, DATABASE, "--to-stdout" if is_dump else "--from-stdin"]
    return subprocess.Popen(
        [str(find_java(environment)), _tool_mark(folder), *_JAVA_OPTIONS, "org.neo4j.cli.AdminTool", *words],
        cwd=release.verified_folder(),
        env=environment,
        stdin=subprocess.DEVNULL if is_dump else subprocess.PIPE,
        stdout=subprocess.PIPE if is_dump else log,
        stderr=log,
        creationflags=_creation_flags(),
    )


def kill_strays(folder: ServerFolder, staged: ServerFolder) -> None:
    """End what a killed backup or restore left running: the admin tool on either folder, and the staged server."""
    marks = {_tool_mark(folder), _tool_mark(staged)}
    for each in psutil.process_iter():
        with suppress(psutil.Error):
            if marks.intersection(each.cmdline()) or _serves(each, staged):
                each.kill()
                _ends_within(each, STOP_SECONDS)


def _tool_mark(folder: ServerFolder) -> str:
    return f"-Dgraphrank.tool.folder={folder.path}"


def _heap_options(heap: int) -> list[str]:
    """Give new objects room from the start, so that a batch's garbage dies young."""
    young = min(heap // 3, _MOST_YOUNG_MEGABYTES)
    huge_pages = ["-XX:+UseTransparentHugePages"] if sys.platform == "linux" else []
    return [f"-Xmx{heap}m", f"-Xms{young * 3 // 2}m", f"-XX:NewSize={young}m", *huge_pages]


def find(folder: ServerFolder) -> psutil.Process | None:
    """Return the process that serves a folder.

    The remembered pid is only a place to look first: it may be another process's by now, or was never written.
    """
    if pid := folder.remembered().pid:
        with suppress(psutil.Error):
            if _serves(process := psutil.Process(pid), folder):
                return process
    return next((each for each in psutil.process_iter() if _serves(each, folder)), None)


def is_alive(process: psutil.Process) -> bool:
    """Return whether any thread still runs. A process shows as a zombie while its last threads hold its files."""
    try:
        return process.is_running() and (process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1)
    except psutil.NoSuchProcess:
        return False


def listening_port(process: psutil.Process) -> int | None:
    """Return the port that the process itself listens on, so that its password never goes to another program."""
    try:
        return next((each.laddr[1] for each in process.net_connections("tcp") if each.status == "LISTEN"), None)
    except psutil.Error:
        return None


def end(process: psutil.Process, *, patience: float = STOP_SECONDS) -> None:
    """Ask the server to stop and wait for it. psutil sends no signal where the pid has passed to another process."""
    with suppress(psutil.NoSuchProcess):
        process.terminate()
        if not _ends_within(process, patience):
            progress.warn("Neo4j did not stop when asked, so it was killed. Its next start recovers from its log.")
            process.kill()
            _ends_within(process, STOP_SECONDS)


def _ends_within(process: psutil.Process, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while is_alive(process) and time.monotonic() < deadline:
        time.sleep(POLL_SECONDS)
    return not is_alive(process)


def _serves(process: psutil.Process, folder: ServerFolder) -> bool:
    try:
        arguments = process.cmdline()
    except psutil.Error:
        return False
    return arguments[-2:] == _folder_arguments(folder) and any(
        each.startswith("org.neo4j.server.") for each in arguments
    )


def _folder_arguments(folder: ServerFolder) -> list[str]:
    return [f"--home-dir={folder.path}", f"--config-dir={folder.path / 'conf'}"]


def _environment(release: Release) -> dict[str, str]:
    variables = {name: value for name, value in os.environ.items() if not name.startswith(_WITHHELD_VARIABLES)}
    # Each jar by name, never a wildcard: a stray file in the cache must not run.
    variables["CLASSPATH"] = os.pathsep.join(jar.name for jar in release.jars)
    if sys.platform == "linux":
        # In the C locale, Java cannot open a folder whose name is not ASCII.
        variables["LC_ALL"] = "C.UTF-8"
    return variables


def _creation_flags() -> int:
    if sys.platform == "win32":
        return subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    return 0
