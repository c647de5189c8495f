"""Run independent jobs on this machine's cores, or on a Dask cluster."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

from graphrank._util.checks import check_memory
from graphrank._util.machine import core_count, free_memory
from graphrank._util.spelling import option
from graphrank._util.threads import in_threads
from graphrank.errors import GraphRankError, InputError
from graphrank.progress import displayed_by, task, warn

Job = TypeVar("Job")
Result = TypeVar("Result")

_CONNECT_SECONDS = 8
_BYTES_PER_EDGE = 100


def local_workers(edges: float) -> int:
    """Return how many graphs of this size to rank at once: one a core, as far as memory allows."""
    needed = _BYTES_PER_EDGE * edges
    check_memory(f"Ranking about {edges:,.0f} edges", needed, "Use fewer nodes or smaller probabilities.")
    return max(1, min(core_count(), int(free_memory() / (needed + 1))))


def run_jobs(
    description: str,
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    record: Callable[[Job, Result], None],
    *,
    workers: int,
    scheduler: str | None = None,
) -> None:
    """Call `work` on every job, and `record` on each result as it arrives. One progress bar replaces the jobs' own."""
    if not jobs:
        return
    lock, recording = threading.Lock(), threading.Event()

    def finish(job: Job, result: Result) -> None:
        """Record one result at a time, and none after a failure, which may have left half a row behind."""
        with lock:
            if not recording.is_set():
                recording.set()
                record(job, result)
                recording.clear()
                step.advance()

    def run_locally(job: Job) -> None:
        try:
            finish(job, work(job))
        except KeyboardInterrupt:
            warn("Finishing the samples under way. Press Ctrl-C again to give them up.")
            raise

    with task(description, len(jobs)) as step, displayed_by(nullcontext):
        if scheduler is None:
            # Processes would need a main guard in every user's script.
            in_threads(run_locally, jobs, workers)
        else:
            _on_cluster(scheduler, work, jobs, finish)


def _on_cluster(
    address: str, work: Callable[[Job], Result], jobs: Sequence[Job], finish: Callable[[Job, Result], None]
) -> None:
    """Use a Dask cluster, whose scheduler gives a dead worker's jobs to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError(f"{option('scheduler')} needs Dask. Install graphrank with its dask extra.") from None

    with _silenced("distributed.client"), _connected_client(address) as client:
        if not client.nthreads():
            warn(f"The scheduler at {address} has no workers yet. Waiting for one: dask worker {address}")
        try:
            pending = {client.submit(work, job, pure=False): job for job in jobs}
            for future in distributed.as_completed(list(pending), loop=client.loop):  # type: ignore[no-untyped-call]
                finish(pending.pop(future), future.result())
        except distributed.KilledWorker as error:
            raise GraphRankError(
                "One sample killed every worker that tried it, which a lack of memory can cause. "
                "Give the workers more, and run the sweep again to resume."
            ) from error
        except (CancelledError, distributed.comm.core.CommClosedError) as error:
            raise GraphRankError(
                f"Lost the Dask scheduler at {address}. Run the sweep again to resume once it is back."
            ) from error
        except (ImportError, RuntimeError) as error:
            raise GraphRankError(
                f"The Dask cluster could not run a sample ({str(error).strip().splitlines()[0]}). "
                "Install the same graphrank and Dask on the scheduler and on every worker."
            ) from error


def _connected_client(address: str) -> Any:
    import distributed

    name = option("scheduler")
    try:
        # Checked first, because a client that is given no address looks for another cluster or starts one.
        if not distributed.comm.addressing.get_address_host_port(address)[1]:
            raise ValueError("no port")
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (ValueError, TypeError) as error:
        raise InputError(f'{name} must be an address such as tcp://127.0.0.1:8786, not "{address}".') from error
    except OSError as error:
        remedy = f"Start one with `dask scheduler`, or leave out {name}."
        raise GraphRankError(f"No Dask scheduler answers at {address}. {remedy}") from error


@contextmanager
def _silenced(name: str) -> Iterator[None]:
    """Keep a library from logging, with a traceback, what we report ourselves."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
