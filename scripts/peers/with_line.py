"""The Erlang fixed point in line-solver."""

import time

import numpy
from line_solver.api.lossn.erlang import lossn_erlangfp


def solve(capacities: list[int], loads: list[float], routes: list[list[int]]) -> tuple[list[float], float]:
    """Each route's blocking, and the CPU seconds of the solve alone."""
    uses = numpy.zeros((len(capacities), len(routes)))
    for column, route in enumerate(routes):
        uses[route, column] = 1
    started = time.process_time()
    _, blocking, _, _ = lossn_erlangfp(numpy.array(loads), uses, numpy.array(capacities))
    return [float(value) for value in blocking], time.process_time() - started
