"""Run a swap in a process that is killed outright just before one of its changes to the disk."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import graphrank
from graphrank.db.server import staging
from graphrank.db.server.folder import ServerFolder


def killed_at(step, home, dump=None):
    """Swap in what is staged, or restore a dump. Return whether the process died, rather than ran out of steps."""
    command = [sys.executable, "-m", __name__, str(step), str(home), *([str(dump)] if dump else [])]
    ended = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert ended.returncode == 0 or not ended.stderr, ended.stderr
    return ended.returncode != 0


def _dying(step, swap_in=staging.swap_in):
    """The steps are each rename, and from the first on each removal of a folder: before it, and once inside it."""
    steps = []

    def hook(event, arguments):
        if event == "os.rename" or (steps and event in ("shutil.rmtree", "os.rmdir") and event not in steps):
            steps.append(event)
            if len(steps) == step + 1:
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

    def swap(folder):
        sys.addaudithook(hook)
        swap_in(folder)

    return swap


if __name__ == "__main__":
    step, home, *dump = sys.argv[1:]
    staging.swap_in = _dying(int(step))
    if dump:
        graphrank.restore(*dump, replace=True, home=home)
    else:
        staging.swap_in(ServerFolder(Path(home, "server")))
