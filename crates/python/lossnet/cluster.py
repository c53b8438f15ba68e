"""Runs jobs on Dask, which does all the scheduling and reruns the jobs of a lost worker."""

import queue
from collections.abc import Callable, Iterator
from typing import Any

from . import _native
from .errors import NoResultError

POLL_SECONDS = 0.2


def run_job(job: str, version: str) -> str:
    """Runs on a worker. A job carries its scenario, so the worker needs no files."""
    if version != _native.VERSION:
        raise NoResultError(
            f"a worker has lossnet {_native.VERSION} and the client {version}; install the same on both"
        )
    return _native.run_job(job)


def dispatcher(client: Any) -> Callable[[list[str]], Iterator[tuple[int, str] | None]] | None:
    """What Rust calls to run jobs on `client`, if there is one."""

    def dispatch(jobs: list[str]) -> Iterator[tuple[int, str] | None]:
        finished: queue.SimpleQueue[int] = queue.SimpleQueue()
        futures = {
            position: client.submit(run_job, job, _native.VERSION, pure=False) for position, job in enumerate(jobs)
        }
        for position, future in futures.items():
            future.add_done_callback(lambda _, position=position: finished.put(position))
        try:
            while futures:
                try:
                    position = finished.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    yield None  # so that Rust can notice Ctrl-C
                else:
                    yield position, futures.pop(position).result()
        finally:
            if futures:
                client.cancel(list(futures.values()))

    return None if client is None else dispatch
