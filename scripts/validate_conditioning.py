#!/usr/bin/env python3
"""Judges node conditioning and the critical check on generated networks; prints a Markdown report."""

import itertools
import math
import random
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

from common import Result, in_parallel, lossnet, table, text

# None of these networks was looked at while the method was being designed.
SEEDS = range(5000, 5056)
NODES = [5, 7, 10, 14, 20, 28, 36, 50]
CAPACITIES = [10, 25, 60, 120, 250, 500]
SKEWS = [0, 0.5, 1, 1.5]
RESERVATIONS = [0.1, 0.35, 0.6, 0.9]  # times the square root of the capacity
TARGETS = [2e-4, 1e-3, 4e-3, 1.5e-2, 6e-2]
FLOOR = 1e-4
CRITICAL = 0.3


@dataclass(frozen=True)
class Network:
    seed: int
    nodes: int
    capacity: int
    skew: float
    reservation: int

    @staticmethod
    def draw(seed: int) -> "Network":
        rng = random.Random(seed)
        capacity, skew = rng.choice(CAPACITIES), rng.choice(SKEWS)
        reservation = round(rng.choice(RESERVATIONS) * math.sqrt(capacity))
        return Network(seed, NODES[seed % len(NODES)], capacity, skew, reservation)

    def scenario(self) -> str:
        kind = "asymmetric" if self.skew else "symmetric"
        size = ["--nodes", self.nodes, "--capacity", self.capacity, "--load", self.capacity]
        return text(
            "generate", kind, *size, "--skew", self.skew, "--seed", self.seed, "--reservation", self.reservation
        )


@dataclass(frozen=True)
class Point:
    network: Network
    load: float
    blocking: float
    regimes_differ: bool
    plain: float
    conditioned: float
    ratio: float
    tips: bool
    alarm: bool

    @property
    def meets_target(self) -> bool:
        return self.conditioned <= (max(self.plain / 2, 0.2) if self.plain > CRITICAL else self.plain + 0.04)


def loads_to_test(network: Network, file: Path) -> list[tuple[float, float]]:
    """Load factors with the blocking each aims at, from a scan of short simulations."""
    calls = max(10**6, 8 * network.nodes**2 * network.capacity)
    step, load, scan = 0.22 / math.sqrt(network.capacity), 1.06, []
    while True:
        blocking = lossnet("simulate", file, "--load-factor", load, "--calls", calls, "--streams", 2)["blocking"]
        scan.append((load, math.log(max(blocking, 1e-6))))
        if blocking < 1.5e-4:
            break
        load *= 1 - step * (2 if blocking > 0.1 else 1)
    found = [(scan[-1][0] * (1 - 2 * step), 0.0)]
    for target in TARGETS:
        for (high, above), (low, below) in reversed(list(itertools.pairwise(scan))):
            if above >= math.log(target):
                found.append((low + (high - low) * max(0, (math.log(target) - below) / (above - below)), target))
                break
    return [(round(load, 5), target) for load, target in found]


def measure(network: Network, file: Path, load: float, target: float) -> Point:
    pairs = network.nodes * (network.nodes - 1) / 2
    wanted = 4000 * pairs**0.6 * math.sqrt(network.capacity / 50) / target if target else 0
    at = [file, "--load-factor", load]
    run = lossnet("simulate", *at, "--calls", int(min(max(wanted, 1.5e7), 2.5e8)), "--streams", 2, "--seed", 2)
    plain, conditioned = (
        lossnet("solve", *at),
        lossnet("solve", *at, "--method", "node-conditioned", "--no-second-start"),
    )
    # A symmetric network's pairs differ only by noise and by the order of their routes.
    truth = [demand["blocking"] if network.skew else run["blocking"] for demand in run["demands"]]
    lost = sum(demand["load"] * blocking for demand, blocking in zip(run["demands"], truth, strict=True)) or math.inf

    def error(solution: Result) -> float:
        gaps = zip(solution["demands"], truth, strict=True)
        return float(sum(demand["load"] * abs(demand["blocking"] - blocking) for demand, blocking in gaps) / lost)

    ratio = conditioned["blocking"] / (run["blocking"] or math.inf)
    tips = any("tips into" in warning for warning in conditioned["warnings"])
    alarm = plain["critical_check"]["critical"]
    return Point(
        network, load, run["blocking"], run["regimes_differ"], error(plain), error(conditioned), ratio, tips, alarm
    )


def study(network: Network) -> list[Point]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "network.yaml"
        file.write_text(network.scenario())
        return [measure(network, file, load, target) for load, target in loads_to_test(network, file)]


def share(flags: list[bool]) -> str:
    return f"{sum(flags)} of {len(flags)} ({sum(flags) / len(flags):.0%})" if flags else "none"


def summary(label: str, points: list[Point]) -> list[object]:
    row: list[object] = [label]
    for group in ([p for p in points if p.plain > CRITICAL], [p for p in points if p.plain <= CRITICAL]):
        medians = [
            f"{statistics.median(errors):.2f}"
            for errors in ([p.plain for p in group], [p.conditioned for p in group])
            if errors
        ]
        row += [share([p.meets_target for p in group]), " → ".join(medians)]
    return row


def report(measured: list[Point]) -> str:
    single = [p for p in measured if not p.regimes_differ]
    points = [p for p in single if p.blocking >= FLOOR]
    groups = {
        "All": points,
        "No tipping warning": [p for p in points if not p.tips],
        "Tipping warning": [p for p in points if p.tips],
        "Reservation ≥ 0.5 √C": [p for p in points if p.network.reservation >= 0.5 * p.network.capacity**0.5],
        "Reservation < 0.5 √C": [p for p in points if p.network.reservation < 0.5 * p.network.capacity**0.5],
        "Symmetric": [p for p in points if not p.network.skew],
        "Skewed": [p for p in points if p.network.skew],
        "5 to 10 nodes": [p for p in points if p.network.nodes <= 10],
        "14 to 28 nodes": [p for p in points if 10 < p.network.nodes < 36],
        "36 and 50 nodes": [p for p in points if p.network.nodes >= 36],
        "Blocking under 0.2%": [p for p in points if p.blocking < 2e-3],
        "Blocking 0.2% or more": [p for p in points if p.blocking >= 2e-3],
    }
    titles = ["Points", "Plain error over 0.3: target met", "Median error", "Elsewhere: target met", "Median error"]
    alarms = {
        "Plain error over 0.3 (an alarm is right)": [p for p in points if p.plain > CRITICAL],
        "Plain error 0.2 to 0.3": [p for p in points if 0.2 < p.plain <= CRITICAL],
        "Plain error 0.2 or less (an alarm is false)": [p for p in points if p.plain <= 0.2],
        "Blocking under 0.01%, just below the region (an alarm is early)": [p for p in single if p.blocking < FLOOR],
    }
    losses = [
        [p.network.seed, p.network.nodes, p.network.capacity, p.network.skew, p.network.reservation, p.load]
        + [
            f"{100 * p.blocking:.3g}",
            f"{p.plain:.2f}",
            f"{p.conditioned:.2f}",
            f"{p.ratio:.2f}",
            "yes" if p.tips else "no",
        ]
        for p in points
        if not p.meets_target
    ]
    loss_titles = [
        "Seed",
        "Nodes",
        "Capacity",
        "Skew",
        "Reservation",
        "Load",
        "Simulated %",
        "Plain error",
        "Conditioned error",
    ]
    return f"""# Node conditioning against simulation

**Node conditioning meets its target at {share([p.meets_target for p in points])} points. Its error is under 0.1 at
{share([p.conditioned < 0.1 for p in points])}, and it is worse than reduced load by over 0.04 at
{share([p.conditioned > p.plain + 0.04 for p in points])}.**

`scripts/validate_conditioning.py` made this page. It generates {len(SEEDS)} fully connected least-loaded networks
of 5 to 50 nodes and 10 to 500 circuits, and tests each at loads aimed at 0.02% to 6% blocking. None was used in
designing [the method](../docs/node-conditioning.md). Simulations of 15 to 250 million calls stand for the truth;
{len(measured) - len(single)} points whose streams sat in different regimes have no single truth and are left out.

Error is Σ load·|approximate − simulated| / Σ load·simulated over pairs, so it includes the simulation's noise.
The target applies where simulated blocking is 0.01% or more: where the plain error is over 0.3, at most half of it
or 0.2; elsewhere no more than 0.04 worse than plain.

## Accuracy

Median errors read reduced load → node-conditioned.

{table(titles, [summary(label, group) for label, group in groups.items()])}
## The critical check of plain `solve`

{table(["Points", "Alarms"], [[label, share([p.alarm for p in group])] for label, group in alarms.items()])}
## Every point that misses the target

The load is in erlangs per circuit.

{table([*loss_titles, "Conditioned over simulated", "Tipping warning"], losses)}"""


if __name__ == "__main__":
    studied = in_parallel(study, map(Network.draw, SEEDS))
    print(report([point for points in studied for point in points]), end="")
