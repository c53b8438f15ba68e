"""Hayward's approximation for overflow, scored on the benchmark: `python hayward.py`

Overflow comes in bursts. Hayward takes traffic of mean M and peakedness Z on C circuits to be blocked as M / Z Poisson
erlangs are on C / Z circuits. This form knows nothing of trunk reservation.
"""

import numpy
from numpy.typing import NDArray

import lossnet

TIMES, WEIGHTS = numpy.polynomial.laguerre.laggauss(40)
ROUNDS = 100


def erlang_b(circuits: float, load: float) -> float:
    """For any number of circuits: Jagerman's integral for the fraction of one, and then the usual recursion."""
    fraction = circuits % 1
    blocking = 1 / float(WEIGHTS @ (1 + TIMES / load) ** fraction)
    for count in range(1, int(circuits) + 1):
        blocking = load * blocking / (count + fraction + load * blocking)
    return blocking


def hayward(net: lossnet.Arrays) -> NDArray[numpy.float64]:
    """Each route must be one link. A demand hunts through them in order."""
    hunts = [[route.item() for route in routes] for routes in net.routes]
    # By link: its blocking, the erlangs that overflow from it, and their peakedness.
    blocking, spilled, bursts = numpy.zeros((3, len(net.capacity)))
    for _ in range(ROUNDS):
        mean, variance = numpy.full((2, len(net.capacity)), 1e-100)
        for load, hunt in zip(net.load, hunts, strict=True):
            peakedness = 1.0
            for link in hunt:
                mean[link] += load
                variance[link] += load * peakedness
                load *= blocking[link]
                # A part of a stream is less peaked than the whole.
                peakedness = 1 + min(load / spilled[link], 1) * (bursts[link] - 1) if load else 1
        for link, z in enumerate(variance / mean):
            circuits, load = net.capacity[link] / z, mean[link] / z
            blocking[link] = erlang_b(circuits, load)
            lost = load * blocking[link]
            # Riordan's formula.
            spilled[link], bursts[link] = z * lost, z * (1 - lost + load / (circuits + 1 + lost - load))
    return numpy.array([blocking[hunt].prod() for hunt in hunts])


if __name__ == "__main__":
    print(lossnet.benchmark(hayward, family="overflow"))
