"""Runs jobs on Dask, which does all the scheduling and reruns the jobs of a lost worker."""

import queue
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

POLL_SECONDS = 0.2
Dispatch = Callable[[list[str], list[tuple[int, str]]], Iterator[tuple[int, str] | None]]


def dispatcher(client: Any) -> Dispatch | None:
    """What Rust calls to run jobs on `client`, if there is one. Each job names its scenario by position."""
    if client is None:
        return None
    from .worker import Round, run_job  # needs Dask, which is optional

    def dispatch(scenarios: list[str], jobs: list[tuple[int, str]]) -> Iterator[tuple[int, str] | None]:
        finished: queue.SimpleQueue[int] = queue.SimpleQueue()
        futures: dict[int, Any] = {}
        this_round = Round(scenarios)
        with ExitStack() as at_the_end:
            client.register_plugin(this_round)
            at_the_end.callback(client.unregister_worker_plugin, this_round.name)
            at_the_end.callback(lambda: futures and client.cancel(list(futures.values())))
            for position, (scenario, job) in enumerate(jobs):
                futures[position] = client.submit(run_job, this_round.name, scenario, job, pure=False)
                futures[position].add_done_callback(lambda _, position=position: finished.put(position))
            while futures:
                try:
                    position = finished.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    yield None  # so that Rust can notice Ctrl-C
                else:
                    yield position, futures.pop(position).result()

    return dispatch
