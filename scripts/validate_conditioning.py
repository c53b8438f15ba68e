#!/usr/bin/env python3
"""Judges node conditioning on generated meshes; prints a Markdown report."""

import math
import statistics
from dataclasses import dataclass

from common import Result, in_parallel, lossnet, share, table
from validation import FLOOR, MESH, Network, networks, truths

CRITICAL = 0.3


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

    @property
    def meets_target(self) -> bool:
        return self.conditioned <= (max(self.plain / 2, 0.2) if self.plain > CRITICAL else self.plain + 0.04)


def measure(network: Network, load: float, run: Result) -> Point:
    at = [network.file, "--load-factor", load, "--no-second-start"]
    plain, conditioned = (
        lossnet("solve", *at, "--no-critical-check"),
        lossnet("solve", *at, "--method", "node-conditioned", "--no-critical-check"),
    )
    # A symmetric network's pairs differ only by noise and by the order of their routes.
    truth = [run["blocking"] if network.symmetric else demand["blocking"] for demand in run["demands"]]
    lost = sum(demand["load"] * blocking for demand, blocking in zip(run["demands"], truth, strict=True)) or math.inf

    def error(solution: Result) -> float:
        gaps = zip(solution["demands"], truth, strict=True)
        return float(sum(demand["load"] * abs(demand["blocking"] - blocking) for demand, blocking in gaps) / lost)

    ratio = conditioned["blocking"] / (run["blocking"] or math.inf)
    tips = any(warning["code"] == "near-tipping" for warning in conditioned["typed_warnings"])
    return Point(network, load, run["blocking"], run["regimes_differ"], error(plain), error(conditioned), ratio, tips)


def study(network: Network) -> list[Point]:
    return [measure(network, load, run) for load, run in truths(network)]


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
        "Symmetric": [p for p in points if p.network.symmetric],
        "Skewed": [p for p in points if not p.network.symmetric],
        "5 to 10 nodes": [p for p in points if p.network.nodes <= 10],
        "14 to 28 nodes": [p for p in points if 10 < p.network.nodes < 36],
        "36 and 50 nodes": [p for p in points if p.network.nodes >= 36],
        "Blocking under 0.2%": [p for p in points if p.blocking < 2e-3],
        "Blocking 0.2% or more": [p for p in points if p.blocking >= 2e-3],
    }
    titles = ["Points", "Plain error over 0.3: target met", "Median error", "Elsewhere: target met", "Median error"]
    losses = [
        [p.network.seed, p.network.nodes, round(p.network.capacity), p.network.reservation, p.load]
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

`scripts/validate_conditioning.py` made this page. It generates {len({p.network.seed for p in measured})}
fully connected least-loaded networks of 5 to 50 nodes and 10 to 500 circuits,
and tests each at loads aimed at 0.02% to 6% blocking. None was used in
designing [the method](../docs/background/node-conditioning.md).
Simulations of 10 to 150 million calls stand for the truth;
{len(measured) - len(single)} points whose runs saw too few changes of regime are left out.

Error is Σ load·|approximate − simulated| / Σ load·simulated over pairs, so it includes the simulation's noise.
The target applies where simulated blocking is 0.01% or more: where the plain error is over 0.3, at most half of it
or 0.2; elsewhere no more than 0.04 worse than plain.

## Accuracy

Median errors read reduced load → node-conditioned.

{table(titles, [summary(label, group) for label, group in groups.items()])}
## Every point that misses the target

The load is in erlangs per circuit.

{table([*loss_titles, "Conditioned over simulated", "Tipping warning"], losses)}"""


if __name__ == "__main__":
    studied = in_parallel(study, [network for network in networks() if network.family == MESH])
    print(report([point for points in studied for point in points]), end="")
