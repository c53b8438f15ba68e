#!/usr/bin/env python3
"""Measures the error, the ranking and the cost of reduced load's sensitivities; prints a Markdown page."""

import itertools
import os
import statistics
import time

from common import Result, lossnet, table

# A scenario, its load factors, how many links and demands are simulated, and the calls in each run.
NETWORKS = [
    ("six-node-moderate", [0.9, 1.0, 1.1, 1.2, 1.3, 1.5], 15, "5e7"),
    ("mesh36", [0.81, 0.83, 0.867, 1.0], 6, "5e8"),
]
KINDS = {"links": "circuit_value", "demands": "marginal_loss"}
# A simulated value is sharp enough to judge by if its half-width is under this share of it.
SHARP = 0.5

INTRODUCTION = f"""# How good are reduced load's sensitivities?

Each row sets `lossnet sensitivity` against its own `--simulate`, under least-loaded routing. On six nodes every link
and demand is simulated. On 36 nodes it is six of each, spread evenly over the analytic ranking.

- *Ratio* is the analytic value over the simulated one: the median and the range, over the values that the simulation
  knows to within {SHARP:.0%}.
- *Order kept* counts the pairs whose simulated intervals do not overlap, and says how many of those reduced load
  ranks the same way.
- *Best pick* is the simulated value of the item that reduced load ranks first, over the highest simulated value.
- *Cost* is the time of `sensitivity`, and of one simulated circuit value, over that of `solve`.

[Planning](../docs/guides/planning.md#how-far-to-trust-them) draws the conclusions.
`scripts/reports sensitivity` rebuilds the page.
"""


def timed(*arguments: object, repeats: int = 1) -> tuple[float, Result]:
    runs = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = lossnet(*arguments, threads=os.cpu_count() or 1)
        runs.append((time.perf_counter() - started, result))
    return min(runs, key=lambda run: run[0])


def sample(items: list[Result], count: int) -> str:
    ranked = sorted(items, key=lambda item: item["rank"])
    chosen = (ranked[round(place * (len(ranked) - 1) / (count - 1))] for place in range(count))
    return ",".join(f"{item['from']}-{item['to']}" for item in chosen)


def judged(items: list[Result], key: str) -> list[str]:
    pairs = [(item[key], item["simulated"]) for item in items if item["simulated"]]
    ratios = [
        ours / found["value"] for ours, found in pairs if found["high"] - found["low"] < 2 * SHARP * found["value"]
    ]
    apart = [a[0] > b[0] for a, b in itertools.permutations(pairs, 2) if a[1]["low"] > b[1]["high"]]
    best = max(pairs, key=lambda pair: pair[0])[1]["value"] / max(found["value"] for _, found in pairs)
    spread = f"{statistics.median(ratios):.2g} ({min(ratios):.2g} to {max(ratios):.2g})" if ratios else "–"
    return [f"{len(ratios)} of {len(pairs)}", spread, f"{sum(apart)} of {len(apart)}", f"{best:.2f}" if ratios else "–"]


def section(scenario: str, loads: list[float], count: int, calls: str) -> str:
    overall = []
    by_kind: dict[str, list[list[object]]] = {kind: [] for kind in KINDS}
    for load in loads:
        network = [scenario, "--load-factor", load]
        solving, _ = timed("solve", *network, "--no-critical-check", repeats=5)
        analysing, analytic = timed("sensitivity", *network, repeats=5)
        named = ["--link", sample(analytic["links"], count), "--demand", sample(analytic["demands"], count)]
        simulating, found = timed("sensitivity", *network, *named, "--calls", calls)
        blocking = [f"{100 * value:.2g}" for value in (found["simulated_blocking"][0], found["blocking"])]
        costs = [f"{analysing / solving:.1f}", f"{simulating / (1 + 3 * count) / solving:.0f}"]
        overall.append([load, *blocking, "yes" if found["critical_check"]["critical"] else "no", *costs])
        for kind, key in KINDS.items():
            by_kind[kind].append([load, *judged(found[kind], key)])
    titles = ["Simulated blocking %", "Reduced load %", "Warned", "Cost of all values", "Cost of one simulated"]
    parts = [f"## {scenario}, in runs of {calls} calls\n", table(["Load factor", *titles], overall)]
    for kind, key in KINDS.items():
        title = f"{key.replace('_', ' ').capitalize()}: load factor"
        parts.append(table([title, "Known", "Ratio", "Order kept", "Best pick"], by_kind[kind]))
    return "\n".join(parts)


if __name__ == "__main__":
    print("\n".join([INTRODUCTION, *(section(*network) for network in NETWORKS)]), end="")
