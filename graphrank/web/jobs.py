"""Long work that goes on after its request is answered. It can be followed, and cancelled."""

import logging
import secrets
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, Literal

from fastapi import HTTPException

from graphrank import progress
from graphrank.errors import GraphRankError, NotFoundError
from graphrank.web.failures import message_of, status_of

MOST_UNFINISHED = 20
MOST_FINISHED = 50

_MOST_MESSAGES = 50
_MOST_CHARACTERS = 2000
_SECONDS_TO_UNDO = 20

Kind = Literal["read", "load", "rank"]
Work = Callable[[dict[str, Any]], None]
"""A function that fills in the job's result. If it fails, the partial result is kept."""


class BackgroundJob:
    """Its `state` goes from "queued" through "running" to "done", "failed" or "cancelled"."""

    def __init__(self, kind: Kind, work: Work, dataset: str | None = None, run: str | None = None) -> None:
        self.id, self.state, self.writes = secrets.token_hex(8), "queued", kind != "read"
        self._identity = {"id": self.id, "kind": kind, "dataset": dataset, "run": run}
        self._work: Work | None = work
        self._watcher = progress.Watcher(self._track_task, self._record_message)
        self._tasks: list[progress.Task] = []
        self._messages: list[dict[str, str]] = []
        self._result: dict[str, Any] = {}
        self._error: dict[str, Any] | None = None

    @property
    def is_finished(self) -> bool:
        return self.state not in ("queued", "running")

    def to_brief_dict(self) -> dict[str, Any]:
        state = self.state  # read first, since the other fields are complete once the state is "done"
        tasks = list(self._tasks)
        steps = [{key: getattr(each, key) for key in ("description", "done", "total", "unit")} for each in tasks]
        cancelling = state == "running" and self._watcher.stop.is_set()
        return {**self._identity, "state": state, "cancelling": cancelling, "progress": steps, "error": self._error}

    def to_dict(self) -> dict[str, Any]:
        return {**self.to_brief_dict(), "messages": list(self._messages), "result": dict(self._result) or None}

    def cancel(self) -> None:
        self._watcher.stop.set()
        if self.state == "queued":
            self.state, self._work = "cancelled", None

    def run(self) -> None:
        self.state = self._run_work()

    def _run_work(self) -> str:
        work, self._work = self._work, None
        assert work is not None
        try:
            with progress.watched_by(self._watcher):
                work(self._result)
        except Exception as error:
            # A reader wraps any exception, even a cancellation, in an error about a damaged file.
            if isinstance(error, CancelledError) or isinstance(error.__cause__, CancelledError):
                return "cancelled"
            self._error = _describe_error(error)
            return "failed"
        return "done"

    @contextmanager
    def _track_task(self, task: progress.Task) -> Iterator[None]:
        self._tasks.append(task)
        try:
            yield
        finally:
            self._tasks.remove(task)

    def _record_message(self, level: int, message: str) -> None:
        kind = "warning" if level >= logging.WARNING else "note"
        self._messages.append({"kind": kind, "text": message[:_MOST_CHARACTERS]})
        del self._messages[:-_MOST_MESSAGES]


class Jobs:
    """Runs jobs one at a time in each of two queues, so that a job that only reads never waits for one that writes."""

    def __init__(self) -> None:
        self._jobs: dict[str, BackgroundJob] = {}
        self._workers: dict[bool, threading.Thread] = {}
        self._lock = threading.Lock()

    def start(self, job: BackgroundJob) -> BackgroundJob:
        with self._lock:
            finished = [each.id for each in self._jobs.values() if each.is_finished]
            if len(self._jobs) - len(finished) >= MOST_UNFINISHED:
                raise HTTPException(429, f"{MOST_UNFINISHED} jobs are under way. Wait for one to end, or cancel one.")
            for old in finished[:-MOST_FINISHED]:
                del self._jobs[old]
            self._jobs[job.id] = job
            if job.writes not in self._workers:
                self._workers[job.writes] = threading.Thread(target=self._run_queue, args=[job.writes], daemon=True)
                self._workers[job.writes].start()
        return job

    def newest_first(self) -> list[BackgroundJob]:
        with self._lock:
            return list(reversed(self._jobs.values()))

    def existing(self, id: str) -> BackgroundJob:
        if (job := self._jobs.get(id)) is None:
            raise NotFoundError(f'There is no job "{id}". Of those that have ended, the last {MOST_FINISHED} are kept.')
        return job

    def cancel(self, job: BackgroundJob) -> None:
        with self._lock:
            job.cancel()

    def close(self) -> None:
        """Cancel every job, and give those that run some time to undo what they have written."""
        with self._lock:
            for job in self._jobs.values():
                job.cancel()
            workers = list(self._workers.values())
        if any(job.writes and not job.is_finished for job in self.newest_first()):
            progress.note(f"Cancelling a job. It has {_SECONDS_TO_UNDO} s to undo what it wrote.")
        deadline = time.monotonic() + _SECONDS_TO_UNDO
        for worker in workers:
            worker.join(max(deadline - time.monotonic(), 0))

    def _run_queue(self, writes: bool) -> None:
        while job := self._take_next(writes):
            job.run()

    def _take_next(self, writes: bool) -> BackgroundJob | None:
        with self._lock:
            for job in self._jobs.values():
                if job.state == "queued" and job.writes == writes:
                    job.state = "running"
                    return job
            del self._workers[writes]
            return None


def _describe_error(error: Exception) -> dict[str, Any]:
    if isinstance(error, MemoryError):
        return {"status": 413, "detail": "This needs more memory than the service has."}
    if not isinstance(error, GraphRankError):
        progress.logger.error("A job failed:\n%s", "".join(traceback.format_exception(error)))
    return {"status": status_of(error), "detail": message_of(error)[:_MOST_CHARACTERS]}
