"""Least-loaded routing in SimPy, with callbacks on timeouts, which are faster than a process for each call."""

import random
import time
from typing import Any

import simpy

from .mesh import Mesh


def simulate(mesh: Mesh, warmup: float, duration: float) -> tuple[float, float]:
    """Network blocking, and the CPU seconds of the run."""
    env, draw, idle, blocked = simpy.Environment(), random.Random(1).expovariate, list(mesh.capacities), 0

    def depart(event: Any) -> None:
        for link in event.value:
            idle[link] += 1

    def arrive(event: Any) -> None:
        nonlocal blocked
        pair = event.value
        env.timeout(draw(mesh.loads[pair]), pair).callbacks.append(arrive)
        route: tuple[int, ...] = (pair,)
        if not idle[pair]:
            route = max(mesh.detours[pair], key=lambda links: min(idle[links[0]], idle[links[1]]))
            if min(idle[route[0]], idle[route[1]]) <= mesh.reservation:
                blocked += env.now > warmup
                return
        for link in route:
            idle[link] -= 1
        env.timeout(draw(1.0), route).callbacks.append(depart)

    for pair, load in enumerate(mesh.loads):
        env.timeout(draw(load), pair).callbacks.append(arrive)
    started = time.process_time()
    env.run(until=warmup + duration)
    return blocked / (duration * sum(mesh.loads)), time.process_time() - started
