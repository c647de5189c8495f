"""The Java processes of the server and of its admin tool: launching them, recognising them later, and stopping them."""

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

_MAX_YOUNG_GENERATION_MEGABYTES = 2048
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
_EXCLUDED_VARIABLES = ("JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS", "JDK_JAVA_OPTIONS", "NEO4J_")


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
        [str(find_java(environment)), _tool_marker(folder), *_JAVA_OPTIONS, "org.neo4j.cli.AdminTool", *words],
        cwd=release.verified_folder(),
        env=environment,
        stdin=subprocess.DEVNULL if is_dump else subprocess.PIPE,
        stdout=subprocess.PIPE if is_dump else log,
        stderr=log,
        creationflags=_creation_flags(),
    )


def kill_orphans(folder: ServerFolder, staged: ServerFolder) -> None:
    """Kill what an interrupted backup or restore left running: the admin tool, and the staged server."""
    markers = {_tool_marker(folder), _tool_marker(staged)}
    for each in psutil.process_iter():
        with suppress(psutil.Error):
            if markers.intersection(each.cmdline()) or _is_server_of(each, staged):
                each.kill()
                _wait_for_exit(each, STOP_SECONDS)


def _tool_marker(folder: ServerFolder) -> str:
    return f"-Dgraphrank.tool.folder={folder.path}"


def _heap_options(heap: int) -> list[str]:
    """Start with a large young generation, so that a batch's garbage is collected before it is promoted."""
    young = min(heap // 3, _MAX_YOUNG_GENERATION_MEGABYTES)
    huge_pages = ["-XX:+UseTransparentHugePages"] if sys.platform == "linux" else []
    return [f"-Xmx{heap}m", f"-Xms{young * 3 // 2}m", f"-XX:NewSize={young}m", *huge_pages]


def find(folder: ServerFolder) -> psutil.Process | None:
    """Return the process that serves a folder.

    The saved pid is only a hint: another process may have it by now, or it may never have been written.
    """
    if pid := folder.read_state().pid:
        with suppress(psutil.Error):
            if _is_server_of(process := psutil.Process(pid), folder):
                return process
    return next((each for each in psutil.process_iter() if _is_server_of(each, folder)), None)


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


def terminate(process: psutil.Process, *, timeout: float = STOP_SECONDS) -> None:
    """Ask the server to stop and wait for it. psutil sends no signal if the pid has been reused."""
    with suppress(psutil.NoSuchProcess):
        process.terminate()
        if not _wait_for_exit(process, timeout):
            progress.warn("Neo4j did not stop when asked, so it was killed. Its next start recovers from its log.")
            process.kill()
            _wait_for_exit(process, STOP_SECONDS)


def _wait_for_exit(process: psutil.Process, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while is_alive(process) and time.monotonic() < deadline:
        time.sleep(POLL_SECONDS)
    return not is_alive(process)


def _is_server_of(process: psutil.Process, folder: ServerFolder) -> bool:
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
    variables = {name: value for name, value in os.environ.items() if not name.startswith(_EXCLUDED_VARIABLES)}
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
