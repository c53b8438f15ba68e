#!/usr/bin/env python3
"""Measures how often nominal 95% intervals cover the truth; prints a Markdown table.

Exits 1 if any coverage is under 93%. The one argument, if given, is the number of seeds.
"""

import sys
import tempfile
from pathlib import Path

from common import Result, in_parallel, lossnet, table, text

LEAST = 0.93
REFERENCE_CALLS = 1_500_000_000


def covers(found: Result, truth: Result) -> bool:
    return bool(found["low"] <= truth["blocking"] <= found["high"])


def coverage(scenario: object, truth: Result, settings: list[object], seeds: int) -> tuple[float, float]:
    """For the network, and over the demands whose true blocking is known well."""
    known = [k for k, demand in enumerate(truth["demands"]) if demand.get("blocked_calls", 1000) >= 1000]

    def run(seed: int) -> tuple[bool, float]:
        found = lossnet("simulate", scenario, *settings, "--seed", seed)
        return covers(found, truth), sum(covers(found["demands"][k], truth["demands"][k]) for k in known) / len(known)

    runs = in_parallel(run, range(1, seeds + 1))
    return sum(network for network, _ in runs) / seeds, sum(demands for _, demands in runs) / seeds


def main(seeds: int, folder: Path) -> bool:
    def generated(name: str, *arguments: object) -> Path:
        (folder / name).write_text(text("generate", *arguments))
        return folder / name

    link = generated("link.yaml", "--nodes", 2, "--capacity", 50, "--load", 45)
    rare = generated("rare.yaml", "--nodes", 2, "--capacity", 50, "--load", 27)
    knee = generated("knee.yaml", "asymmetric", "--nodes", 16, "--capacity", 50, "--load", 41, "--reservation", 4)
    cases = [  # label, scenario, whether it can be solved exactly, calls, precision
        ("Single link", link, True, "2e5", 0.02),
        ("Triangle", "triangle", True, "2e5", 0.01),
        ("Six nodes, moderate", "six-node-moderate", False, "1e6", 0.04),
        ("Single link, rare blocking", rare, True, "5e5", 0.5),
        ("Six nodes, light", "six-node-light", False, "1e6", None),
        ("16 nodes near the knee", knee, False, "3e6", 0.1),
    ]
    rows, least = [], 1.0
    for label, scenario, solvable, calls, precision in cases:
        if solvable:
            truth = lossnet("solve", scenario, "--method", "exact")
        else:
            truth = lossnet("simulate", scenario, "--calls", REFERENCE_CALLS, "--seed", 0, threads=2)
        runs: list[list[object]] = [["--calls", calls], ["--precision", precision]]
        for settings in runs[: 2 if precision else 1]:
            found = [
                value
                for estimator in ("controlled", "plain")
                for value in coverage(scenario, truth, [*settings, "--estimator", estimator], seeds)
            ]
            least = min(least, *found)
            run = " ".join(map(str, settings))
            rows.append([label, f"{100 * truth['blocking']:.3g}%", f"`{run}`", *(f"{value:.1%}" for value in found)])
    print(table(["Network", "Blocking", "Run", "Network", "Demands", "Network, plain", "Demands, plain"], rows), end="")
    return least >= LEAST


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 1000, Path(scratch)))
