#!/usr/bin/env python3
"""Prints the table of `explore` in docs/background/performance.md. It reads processor time as Linux gives it."""

import os
import statistics
import time
from pathlib import Path
from typing import Any

from check_page import Server, serving
from common import binary, hardware, table

NETWORKS = [("six-node-moderate", 1.2), ("mesh36", 0.867), ("nsfnet-wavelengths", 210), ("nsfnet-elastic", 144)]
CHANGES = 9


def processor_seconds(server: Server) -> float:
    fields = Path(f"/proc/{server.pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def answers(server: Server, view: dict[str, Any]) -> list[float]:
    """The seconds until a view has its simulation, and until it has an approximation too."""
    started, times = time.perf_counter(), list[float]()
    for parts in server.frames(view):
        columns = len(parts["table"]["columns"]) if "table" in parts else 0
        while len(times) < (columns > 0) + (columns > 4):
            times.append(time.perf_counter() - started)
        if len(times) == 2:
            break
    return times


def row(name: str, load_factor: float) -> list[object]:
    with serving(binary(), name, "--load-factor", str(load_factor)) as server:
        view, times = server.first_view(), []
        for change in range(CHANGES):
            # Each is of a new curve, so nothing is known of it.
            variant = view["variant"] | {"reservation": view["variant"]["reservation"] + change}
            times.append(answers(server, view | {"variant": variant}))
        before = processor_seconds(server)
        time.sleep(1)
        after_leaving, started = processor_seconds(server) - before, time.perf_counter()
        for _ in server.frames(view):
            pass
        whole, before = time.perf_counter() - started, processor_seconds(server)
        time.sleep(3)
        idle = processor_seconds(server) - before
    spans = [f"{1000 * statistics.median(each):.0f} ({1000 * max(each):.0f})" for each in zip(*times, strict=True)]
    return [f"`{name}`", *spans, f"{whole:.0f}", f"{after_leaving:.2f}", f"{idle:.2f}"]


if __name__ == "__main__":
    titles = ["Network", "Simulated, ms", "And solved, ms", "All done, s", "CPU s once left", "CPU s when done"]
    print(hardware(), table(titles, [row(*network) for network in NETWORKS]), sep="\n\n")
