"""What runs on a Dask worker."""

import functools
import uuid

from distributed import Worker, WorkerPlugin, get_worker

from . import _native
from .errors import NoResultError


class Round(WorkerPlugin):
    """The scenarios of one round of jobs. Dask sends it once to each worker, those that join later too.

    Dask cannot interrupt a running task, so a job watches for the removal of its round and then stops.
    """

    def __init__(self, scenarios: list[str]) -> None:
        self.name = f"lossnet-{uuid.uuid4()}"
        self.version = _native.VERSION
        self.scenarios = scenarios
        self.ended = False

    def teardown(self, worker: Worker) -> None:
        self.ended = True


@functools.lru_cache(maxsize=8)
def shared(scenario: str) -> _native.SharedScenario:
    """A worker parses a scenario once, however many jobs and rounds use it."""
    return _native.SharedScenario(scenario)


def run_job(name: str, scenario: int, job: str) -> str:
    this_round = get_worker().plugins.get(name)
    if not isinstance(this_round, Round):
        raise NoResultError("the job was cancelled")
    if this_round.version != _native.VERSION:
        raise NoResultError(
            f"a worker has lossnet {_native.VERSION} and the client {this_round.version}; install the same on both"
        )

    def check() -> None:
        if this_round.ended:
            raise NoResultError("the job was cancelled")

    return shared(this_round.scenarios[scenario]).run(job, check)
