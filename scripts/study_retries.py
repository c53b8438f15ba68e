#!/usr/bin/env python3
"""Measures how retries move a mesh's critical region and the load at which it tips; prints a Markdown page."""

import tempfile
from pathlib import Path

from common import Result, in_parallel, lossnet, table

NODES, CAPACITY, RESERVATION = 8, 50, 3
# The chance of a retry, and its mean delay in holding times.
RETRIES = [(0.0, 1.0), (0.5, 0.1), (0.5, 5.0), (0.8, 0.1), (0.8, 5.0), (0.9, 0.1)]
TIPPED = 0.05

INTRODUCTION = f"""# How retries move the critical region, and the load at which a mesh tips

The network is complete, with {NODES} nodes, {CAPACITY} circuits a link and least-loaded routing. Loads are erlangs for
each pair, and delays are in holding times. Blocking counts every attempt. Brackets hold 95% intervals.
`scripts/reports retries` rebuilds the page.
"""
CRITICAL = f"""## The critical region

With a reservation of {RESERVATION}, `lossnet sweep` finds the loads at which blocking is above 0.01% and reduced load
is over 20% off. Reduced load takes retries for further Poisson load, so it cannot see their delay.
"""
TIPPING = f"""## Tipping

Without reservation the network has a quiet regime and a congested one. The quiet one blocks next to nothing, so
long-run blocking reaches {TIPPED:.0%} at the load where congestion takes a fair share of the time.
`lossnet max-load` finds that load. Reduced load has two fixed points over a range of loads, and its quiet one ends at
the top of that range.
"""


def run(retry: tuple[float, float], command: str, *settings: object) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "complete.yaml"
        file.write_text(
            f"classes: [{{name: voice, retry: {{probability: {retry[0]}, delay: {retry[1]}}}}}]\n"
            f"complete: {{nodes: {NODES}, capacity: {CAPACITY}, load: 1}}"
        )
        return lossnet(command, file, "--method", "reduced-load", *settings)


def named(retry: tuple[float, float]) -> list[object]:
    return [f"{retry[0]:.0%}", f"{retry[1]:g}" if retry[0] else "–"]


def critical(retry: tuple[float, float]) -> tuple[list[object], float]:
    swept = run(retry, "sweep", "--reservation", RESERVATION, "--load", "36:54:2")
    region, point = swept["critical_region"], next(found for found in swept["points"] if found["load_factor"] == 44)
    figures = [point["blocking"], point["approximations"][0]["blocking"], point.get("unserved", [point["blocking"]])[0]]
    cells = [f"{region['from']:.1f} to {region['to']:.1f}", *(f"{figure:.1%}" for figure in figures)]
    return [*named(retry), *cells], region["to"]


def tipping(retry: tuple[float, float]) -> tuple[list[object], Result]:
    found = run(retry, "max-load", "--target", TIPPED, "--precision", 0.005, "--max-calls", "1e9")
    swept = run(retry, "sweep", "--load", "30:44:7", "--no-refine", "--calls", "1e5")
    low, high = swept["series"][0]["fixed_points"]["bistable"]
    simulated = f"{found['load_factor']:.1f} ({found['low']:.1f} to {found['high']:.1f})"
    return [*named(retry), simulated, f"{low:.1f} to {high:.1f}"], found


if __name__ == "__main__":
    (regions, edges), (tips, loads) = (zip(*in_parallel(row, RETRIES), strict=True) for row in (critical, tipping))
    titles, worst = ["Retry", "Delay"], f"With {RETRIES[-1][0]:.0%} of attempts retried promptly"
    print(INTRODUCTION)
    print(CRITICAL)
    print(table([*titles, "Critical loads", "Blocking at 44", "By reduced load", "Load never carried"], regions))
    print(f"{worst}, the region's upper edge moves from {edges[0]:.1f} to {edges[-1]:.1f} erlangs.\n")
    print(TIPPING)
    print(table([*titles, "It tips at", "Reduced load has two fixed points"], tips))
    least, most = 1 - loads[-1]["high"] / loads[0]["low"], 1 - loads[-1]["low"] / loads[0]["high"]
    print(f"{worst}, the network tips at {least:.0%} to {most:.0%} less load than with none.")
