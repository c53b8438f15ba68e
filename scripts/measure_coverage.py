#!/usr/bin/env python3
"""Measures how often nominal 95% intervals cover the truth; prints Markdown tables.

Exits 1 if any coverage is under 93%. Name sections to run only those: referee, networks, tipping.
"""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from common import ROOT, Result, in_parallel, lossnet, table, text

SEEDS = 1000
LEAST = 0.93
REFERENCE_CALLS = 1_500_000_000


def covers(found: Result, truth: Result) -> bool:
    return bool(found["low"] <= truth["blocking"] <= found["high"])


def coverage(scenario: object, truth: Result, settings: list[str], seeds: int) -> tuple[float, float]:
    """For the network, and over the demands whose true blocking is known well."""
    known = [k for k, demand in enumerate(truth["demands"]) if demand.get("blocked_calls", 1000) >= 1000]

    def run(seed: int) -> tuple[bool, float]:
        found = lossnet("simulate", scenario, *settings, "--seed", seed)
        return covers(found, truth), sum(covers(found["demands"][k], truth["demands"][k]) for k in known) / len(known)

    runs = in_parallel(run, range(1, seeds + 1))
    return sum(network for network, _ in runs) / seeds, sum(demands for _, demands in runs) / seeds


def referee(_: Path) -> bool:
    """Every combination of options, by the long form of the test in crates/study/tests/study/referee.rs."""
    test = ["cargo", "test", "--release", "--locked", "--quiet", "--test", "study", "referee"]
    done = subprocess.run([*test, "--", "--ignored", "--nocapture"], cwd=ROOT, stdout=subprocess.PIPE, text=True)
    print("".join(line for line in done.stdout.splitlines(keepends=True) if line.startswith("|")))
    return done.returncode == 0


def networks(folder: Path) -> bool:
    def generated(name: str, *arguments: object) -> Path:
        (folder / name).write_text(text("generate", *arguments))
        return folder / name

    rare = generated("rare.yaml", "--nodes", 2, "--capacity", 50, "--load", 27)
    knee = generated("knee.yaml", "asymmetric", "--nodes", 16, "--capacity", 50, "--load", 41, "--reservation", 4)
    cases: list[tuple[str, object, bool, list[str]]] = [  # label, scenario, whether it can be solved exactly, runs
        ("Six nodes, moderate", "six-node-moderate", False, ["--calls 1e6", "--precision 0.04", "--precision 0.015"]),
        ("Single link, rare blocking", rare, True, ["--calls 5e5", "--precision 0.5"]),
        ("Six nodes, light", "six-node-light", False, ["--calls 1e6"]),
        ("16 nodes near the knee", knee, False, ["--calls 3e6", "--precision 0.1", "--calls 8e6"]),
    ]
    rows, least = [], 1.0
    for label, scenario, solvable, runs in cases:
        if solvable:
            truth = lossnet("solve", scenario, "--method", "exact")
        else:
            truth = lossnet("simulate", scenario, "--calls", REFERENCE_CALLS, "--seed", 0, threads=2)
        for run in runs:
            found, engine = coverage(scenario, truth, run.split(), SEEDS), lossnet("simulate", scenario, *run.split())
            least = min(least, *found)
            shares = (f"{value:.1%}" for value in found)
            rows.append([label, f"{100 * truth['blocking']:.3g}%", f"`{run}`", engine["engine"], *shares])
    print(table(["Network", "Blocking", "Run", "Engine", "Network", "Demands"], rows))
    return least >= LEAST


def tipping(folder: Path) -> bool:
    """Complete networks of 100 circuits without reservation, in runs far too short for their regimes."""
    rows, least = [], 1.0
    short = [(nodes, load, "2e6") for nodes, load in [(6, 84), (7, 84), (8, 85), (10, 85), (10, 86), (10, 88)]]
    # These are just long enough to go to the lanes, wherever the pilot run finds one regime.
    for nodes, load, calls in [*short, (4, 82, "5e6"), (5, 84, "8e6")]:
        file = folder / "tipping.yaml"
        file.write_text(f"complete: {{nodes: {nodes}, capacity: 100, load: {load}}}")
        truth = lossnet("simulate", file, "--calls", REFERENCE_CALLS, "--streams", 2, "--seed", 0, threads=2)

        def run(seed: int, file: Path = file, calls: str = calls) -> Result:
            return lossnet("simulate", file, "--calls", calls, "--seed", seed)

        runs = in_parallel(run, range(1, SEEDS // 4 + 1))
        covered = statistics.mean(covers(found, truth) for found in runs)
        warned = statistics.mean(bool(found["warnings"]) for found in runs)
        high = statistics.median(found["high"] for found in runs)
        least = min(least, covered)
        in_lanes = statistics.mean(found["engine"] == "lanes" for found in runs)
        figures = [f"{100 * truth['blocking']:.2g}%", f"{covered:.1%}", f"{100 * high:.2g}%", f"{warned:.0%}"]
        rows.append([nodes, load, calls, f"{in_lanes:.0%}", *figures])
    print(
        table(
            [
                "Nodes",
                "Erlangs a pair",
                "Calls",
                "In lanes",
                "Blocking",
                "Coverage",
                "Median upper end",
                "Runs that warn",
            ],
            rows,
        )
    )
    return least >= LEAST


if __name__ == "__main__":
    sections = {section.__name__: section for section in (referee, networks, tipping)}
    with tempfile.TemporaryDirectory() as scratch:
        passed = [sections[name](Path(scratch)) for name in sys.argv[1:] or sections]
    sys.exit(not all(passed))
