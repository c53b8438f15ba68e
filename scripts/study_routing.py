#!/usr/bin/env python3
"""Measures the policies, learnt prices and the bound against load on two networks; prints a Markdown page."""

import tempfile
from pathlib import Path

from benchmark_networks import grid, rule, spread
from common import Result, in_parallel, lossnet, table, text

POLICIES = ["fixed", "sequential", "dar", "least-loaded", "most-available"]
CALLS = 3e7

INTRODUCTION = f"""# Policies, learnt prices and the bound

Blocking is in percent. Each policy has the reservation that `lossnet tune` found best for it, which is in brackets.
Each figure is from a fresh run of {CALLS / 1e6:.0f} million calls. "Tuned" is the rule that `tune` wrote for that
load, and "tuned once" is the one for the middle load, kept as it is. The bound is that of `lossnet bounds`.
`scripts/reports routing` rebuilds the page.

Prices suit the load that they were learnt at. Those of a lighter load are too low to keep calls off long routes in an
overload, so "tuned once" can then do worse than a plain policy with a reservation.
"""


def networks() -> list[tuple[str, str, list[float]]]:
    """Each with its heading and its load factors."""
    mesh = text("generate", "asymmetric", "--nodes", 10, "--capacity", 50, "--load", 50, "--reservation", 3)
    sparse = spread(grid(4, 3), 100, rule("least-loaded", 3, paths=3))
    return [
        ("A mesh of 10 nodes, with uneven links of about 50 circuits", mesh, [0.75, 0.78, 0.82, 0.88, 0.96]),
        ("A grid of 12 nodes, with links of 100 circuits and three paths", sparse, [0.55, 0.58, 0.62, 0.68, 0.76]),
    ]


def percent(fraction: float) -> str:
    return f"{100 * fraction:#.3g}" if fraction >= 1e-6 else "under 0.0001"


def study(heading: str, scenario: str, loads: list[float], folder: Path) -> str:
    given = folder / "given.yaml"
    given.write_text(scenario)

    def tune(load: float) -> Result:
        return lossnet("tune", given, "--load-factor", load, "--out", folder / f"{load}.yaml", "--force")

    def row(load: float, tuning: Result) -> tuple[list[object], list[Result]]:
        def run(file: Path, *settings: object) -> Result:
            return lossnet("simulate", file, "--load-factor", load, "--calls", CALLS, *settings)

        tried = [own for own in tuning["rules"] if own["stage"] == "network-wide"]
        kept = [min((own for own in tried if own["policy"] == name), key=lambda own: own["high"]) for name in POLICIES]
        runs = [run(given, "--policy", own["policy"], "--reservation", own["reservation"]) for own in kept]
        cells = [f"{percent(ran['blocking'])} ({own['reservation']})" for ran, own in zip(runs, kept, strict=True)]
        runs.append(run(given, "--policy", "priced", "--reservation", 0))
        runs += [run(folder / f"{own}.yaml") for own in (load, loads[len(loads) // 2])]
        bound = lossnet("bounds", given, "--load-factor", load)["bound"]
        return [load, *cells, *(percent(ran["blocking"]) for ran in runs[-3:]), percent(bound)], runs

    rows, runs = zip(
        *in_parallel(lambda own: row(*own), zip(loads, in_parallel(tune, loads), strict=True)), strict=True
    )
    gains = [1 - each[-2]["blocking"] / min(ran["blocking"] for ran in each[:-3]) for each in runs]
    widest = max((ran["high"] - ran["low"]) / 2 / ran["blocking"] for each in runs for ran in each if ran["blocking"])
    titles = ["Load factor", *(f"`{name}`" for name in POLICIES), "Ott–Krishnan", "Tuned", "Tuned once", "Bound"]
    return (
        f"## {heading}\n\n{table(titles, rows)}\n"
        f"The tuned rule blocks {gains[0]:.0%} less than the best of these policies at the lightest load, and "
        f"{gains[-1]:.0%} less at the heaviest.\n"
        f"The widest 95% interval reaches {widest:.0%} of its figure either way.\n"
    )


if __name__ == "__main__":
    print(INTRODUCTION)
    for network in networks():
        with tempfile.TemporaryDirectory() as name:
            print(study(*network, Path(name)))
