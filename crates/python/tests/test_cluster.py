import os
import signal
import threading
import time

import pytest
from distributed import Client, LocalCluster

import lossnet

NET = lossnet.example("six-node-moderate")


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 3, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def test_a_simulation_split_by_stream_equals_a_local_one(client):
    assert NET.simulate(calls=3e6, client=client) == NET.simulate(calls=3e6)
    with pytest.raises(lossnet.InputError, match="needs `calls`"):
        NET.simulate(precision=0.01, client=client)


def test_an_optical_network_gives_the_same_numbers_on_a_cluster(client):
    net = lossnet.example("nsfnet-elastic").replace(assignment="best-fit")
    local = net.simulate(calls=4e5)
    assert net.simulate(calls=4e5, client=client) == local
    assert local.spectrum["rate_blocking"][1] > local.high
    with pytest.warns(lossnet.LossnetWarning):
        assert net.sweep([150], calls=1e5, client=client) == net.sweep([150], calls=1e5)


def test_retries_and_sources_give_the_same_numbers_on_a_cluster(client, tmp_path):
    path = tmp_path / "net.yaml"
    path.write_text(
        "classes: [{name: voice, retry: {probability: 0.5, delay: 1}}]\n"
        "routing: {reservation: 2}\n"
        "complete: {nodes: 4, capacity: 10, load: 8, sources: 30}"
    )
    net = lossnet.load(path)
    local = net.simulate(calls=1e6)
    assert net.simulate(calls=1e6, client=client) == local
    assert local.unserved_low < local.unserved < local.unserved_high < local.low
    assert net.sweep([1.2], calls=1e6, client=client) == net.sweep([1.2], calls=1e6)


def test_a_workers_error_comes_back_as_itself(client):
    with pytest.raises(lossnet.InputError, match="exact chain"):
        NET.sweep([1.2], methods=["exact"], calls=1e5, client=client)


def test_ctrl_c_stops_the_jobs_that_are_running(client):
    def running(dask_worker):
        return dask_worker.state.executing_count

    def interrupt_when_busy():
        while not sum(client.run(running).values()):
            time.sleep(0.05)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_when_busy, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        NET.simulate(calls=1e14, streams=3, client=client)
    deadline = time.monotonic() + 60
    while sum(client.run(running).values()) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not sum(client.run(running).values())


def test_each_worker_parses_a_scenario_at_most_once(client):
    def parses():
        from lossnet.worker import shared

        return shared.cache_info().misses

    before = client.run(parses)
    lossnet.example("triangle").sweep("0.5:1.5:0.1", calls=1e4, client=client)
    assert max(count - before[worker] for worker, count in client.run(parses).items()) == 1


def test_a_sweep_equals_a_local_one_when_a_worker_is_killed_midway(client, tmp_path):
    workers = client.run(os.getpid)
    killed = []

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not killed and time.monotonic() < deadline:
            busy = [address for address, tasks in client.processing().items() if tasks]
            if busy and any(tmp_path.glob("jobs/*.json")):
                os.kill(workers[busy[0]], signal.SIGKILL)
                killed.append(busy[0])
            time.sleep(0.01)

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    settings = {"load": "1.0:1.5:0.1", "calls": 1e7, "refine": False}
    remote = NET.sweep(**settings, out=tmp_path, client=client)
    killer.join()
    assert killed and killed[0] not in client.nthreads()
    assert remote == NET.sweep(**settings)

    stored = {file: file.stat().st_mtime_ns for file in tmp_path.glob("jobs/*")}
    assert NET.sweep(**settings, out=tmp_path) == remote
    assert stored == {file: file.stat().st_mtime_ns for file in tmp_path.glob("jobs/*")}
