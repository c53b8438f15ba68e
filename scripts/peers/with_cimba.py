"""Least-loaded routing in Cimba, as scheduled events: compiled, with no process for a call."""

import time
from typing import Any

import cimba as cb

from .mesh import Mesh


class Link(cb.Model):
    idle: int = 0

    @cb.event
    def depart(self) -> None:
        self.idle += 1


class Detour(cb.Model):
    first: cb.Ref[Link]
    second: cb.Ref[Link]

    @cb.event
    def depart(self) -> None:
        self.first.idle += 1
        self.second.idle += 1


class Pair(cb.Model):
    direct: cb.Ref[Link]
    detours: list[Detour]
    mean_gap: cb.Param[float] = 1.0
    reservation: cb.Param[int] = 0
    warmup: cb.Param[float] = 0.0
    end: cb.Param[float] = 0.0
    lost: int = 0
    blocked: cb.Output[float]

    @cb.on_start
    def begin(self) -> None:
        cb.schedule(self.arrive, cb.random.exponential(self.mean_gap))

    @cb.event
    def arrive(self) -> None:
        # The end of the window stops processes, but not scheduled events.
        if cb.now() > self.end:
            return
        cb.schedule(self.arrive, cb.random.exponential(self.mean_gap))
        if self.direct.idle > 0:
            self.direct.idle -= 1
            cb.schedule(self.direct.depart, cb.random.exponential(1.0))
            return
        best, most = -1, self.reservation
        for k in range(len(self.detours)):
            spare = min(self.detours[k].first.idle, self.detours[k].second.idle)
            if spare > most:
                best, most = k, spare
        if best >= 0:
            detour = self.detours[best]
            detour.first.idle -= 1
            detour.second.idle -= 1
            cb.schedule(detour.depart, cb.random.exponential(1.0))
        elif cb.now() > self.warmup:
            self.lost += 1

    @cb.on_end
    def measure(self) -> None:
        self.blocked = self.lost


class Network(cb.Model):
    links: list[Link]
    pairs: list[Pair]


def made(kind: Any, **fields: object) -> Any:
    model = kind()
    for name, value in fields.items():
        setattr(model, name, value)
    return model


def simulate(mesh: Mesh, warmup: float, duration: float) -> tuple[float, float]:
    """Network blocking, and the CPU seconds of the run without compiling."""
    links = [made(Link, idle=capacity) for capacity in mesh.capacities]
    pairs = [
        made(
            Pair,
            direct=link,
            detours=[made(Detour, first=links[a], second=links[b]) for a, b in detours],
            mean_gap=1 / load,
            reservation=mesh.reservation,
            warmup=warmup,
        )
        for link, load, detours in zip(links, mesh.loads, mesh.detours, strict=True)
    ]
    network = made(Network, links=links, pairs=pairs)
    cb.Experiment(network, window=cb.Window(duration=1.0)).run(workers=1)
    for pair in pairs:
        pair.end = warmup + duration
    started = time.process_time()
    results = cb.Experiment(network, window=cb.Window(duration=warmup + duration), seed=1).run(workers=1)
    seconds = time.process_time() - started
    blocked = sum(float(results[pair].blocked.values.sum()) for pair in pairs)
    return blocked / (duration * sum(mesh.loads)), seconds
