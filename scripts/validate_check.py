#!/usr/bin/env python3
"""Judges the critical check of plain `solve` against long simulations; prints a Markdown report.

Exits 1 if, where blocking is 0.1% or more, it catches under 99% of the points that are far off, or raises over 2%
false alarms.
"""

import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

from common import Result, hardware, in_parallel, lossnet, share, table
from more_networks import more_networks
from validation import FLOOR, Network, networks, truths

FAR, NEAR = 0.3, 0.2
PLAIN = 1e-3
LEAST_CAUGHT, MOST_FALSE = 0.99, 0.02
TIMED_ONE_IN = 12


@dataclass(frozen=True)
class Point:
    network: Network
    load: float
    solved: float
    simulated: float
    # Whether the error is over FAR one way, or within NEAR; None if in between.
    truth: str | None
    # "too-low", "too-high" or None.
    alarm: str | None
    # For each demand that the pilot called far off, whether the long run has it over NEAR off.
    demands: list[bool]

    @property
    def is_far(self) -> bool:
        return self.truth in ("too-low", "too-high")

    @property
    def is_false(self) -> bool:
        """Whether it warned of the network, or of a demand that is not off either."""
        return self.alarm is not None or not all(self.demands)

    @property
    def is_wrong(self) -> bool:
        return self.alarm != self.truth if self.is_far else self.truth == "near" and self.is_false


def judged(network: Network, load: float, run: Result) -> Point | None:
    """None where the simulation cannot say how far off reduced load is."""
    solution = lossnet("solve", network.file, "--load-factor", load)
    solved, ends = solution["blocking"], (run["low"], run["high"])
    # Too few changes of regime leave only the interval to go by.
    low, high = ends if run["regimes_differ"] else (run["blocking"], run["blocking"])
    verdicts = {
        "negligible": max(solved, high) < FLOOR,
        "too-low": solved < (1 - FAR) * low and low >= FLOOR,
        "too-high": solved > (1 + FAR) * high,
        "near": (1 - NEAR) * high <= solved <= (1 + NEAR) * low,
    }
    truth = next((verdict for verdict, holds in verdicts.items() if holds), None)
    alarm = (solution["critical_check"] or {}).get("direction")
    demands = [
        abs(ours["blocking"] - theirs["blocking"]) > NEAR * theirs["blocking"]
        for ours, theirs in zip(solution["demands"], run["demands"], strict=True)
        if "simulated" in ours
    ]
    known = truth or not run["regimes_differ"]
    return Point(network, load, solved, run["blocking"], truth, alarm, demands) if known else None


def study(network: Network) -> list[Point | None]:
    return [judged(network, load, run) for load, run in truths(network)]


def caught(points: list[Point]) -> list[bool]:
    return [point.alarm == point.truth for point in points if point.is_far]


def false_alarms(points: list[Point]) -> list[bool]:
    return [point.is_false for point in points if point.truth == "near"]


def summary(label: str, points: list[Point]) -> list[object]:
    by_side = [share(caught([p for p in points if p.truth == side])) for side in ("too-low", "too-high")]
    of_demands = [bool(p.demands) and not p.is_false for p in points if p.truth == "near"]
    between = [p.alarm is not None for p in points if p.truth is None]
    return [label, *by_side, share(false_alarms(points)), share(of_demands), share(between)]


def grouped(points: list[Point], key: Callable[[Point], str]) -> list[list[object]]:
    return [summary(label, [p for p in points if key(p) == label]) for label in sorted(set(map(key, points)))]


def cost(points: list[Point]) -> str:
    """What the check adds to the time of some of the solves, each of which has the machine to itself."""

    def seconds(point: Point, *flags: str) -> float:
        start = time.perf_counter()
        lossnet("solve", point.network.file, "--load-factor", point.load, *flags, threads=2)
        return time.perf_counter() - start

    times = [(seconds(point), seconds(point, "--no-critical-check")) for point in points[::TIMED_ONE_IN]]
    added = sorted(checked - plain for checked, plain in times)
    return (
        f"{len(times)} of these solves were timed on {hardware()}, where the slowest takes\n"
        f"{max(plain for _, plain in times):.2f} s without the check. The pilot and the solver's own signs together "
        f"add a median of {statistics.median(added):.2f} s.\n"
        f"Nine times in ten they add under {added[9 * len(added) // 10]:.2f} s, and at most {added[-1]:.2f} s."
    )


def report(points: list[Point], unknown: int) -> str:
    plain, rare = [p for p in points if p.simulated >= PLAIN], [p for p in points if p.simulated < PLAIN]
    titles = ["Too low: caught", "Too high: caught", "False alarms", "True alarms for a demand", "Alarms in between"]
    wrong = [
        [p.network.seed, p.network.family, p.network.policy, len(lossnet("check", p.network.file)["links"])]
        + [p.network.reservation, p.load, f"{100 * p.simulated:.3g}", f"{100 * p.solved:.3g}", p.alarm or "none"]
        for p in plain
        if p.is_wrong
    ]
    wrong_titles = ["Seed", "Family", "Policy", "Links", "Reservation", "Load", "Simulated %", "Reduced load %"]
    return f"""# The critical check against simulation

**Where a network blocks {PLAIN:.1%} or more and reduced load is over {FAR:.0%} off, `solve` warns, and says which way,
at {share(caught(plain))} points. Where it is within {NEAR:.0%}, it raises a false alarm at
{share(false_alarms(plain))}.**

`scripts/validate_check.py` made this page, from {len({p.network.seed for p in points})} generated networks.
None was used in choosing [the check's thresholds](../docs/background/solving.md#the-critical-check).

- The meshes have 5 to 50 nodes and 10 to 500 circuits on a link.
- The sparse networks are rings of 6 to 24 nodes with chords. Those "as imported" have the importer's defaults,
  and are tested at their own load. The others vary in policy, reservation, paths and sizing.
- Hunt groups try each other in turn, overflow groups share a final one, and in load sharing every demand may take
  several. The multirate networks are meshes and rings with two classes. Each kind has every policy.
- All but those as imported are tested at loads aimed at 0.02% to 6% blocking, and at one load below.

A point is caught only if the warning names the right side. Where the network's figure is within {NEAR:.0%}, an alarm is
false if it is for the network, or for a demand whose figure is within that too. "In between" is an error of {NEAR:.0%}
to {FAR:.0%}. Simulations of 3 to 150 million calls, on other random numbers than the pilot's, stand for the truth.
At {unknown} points they saw too few changes of regime to say how far off reduced load is, and those are left out.

{table(["Networks", *titles], [summary("All", plain), *grouped(plain, lambda p: p.network.family)])}
{table(["Policy", *titles], grouped(plain, lambda p: p.network.policy))}
## Lighter traffic

Below {PLAIN:.1%} the pilot often sees too few blocked calls, and the solver's own signs decide. Points at which both
figures are under {FLOOR:.2%} are not counted.

{table(["Networks", *titles], [summary("All", rare), *grouped(rare, lambda p: p.network.family)])}
## What it costs

{cost(points)}

## Every miss and false alarm at {PLAIN:.1%} or more

{table([*wrong_titles, "Alarm"], wrong)}"""


if __name__ == "__main__":
    studied = [point for points in in_parallel(study, networks() + more_networks(7000)) for point in points]
    known = [point for point in studied if point]
    print(report(known, len(studied) - len(known)), end="")
    found, false = (count([p for p in known if p.simulated >= PLAIN]) for count in (caught, false_alarms))
    sys.exit(sum(found) < LEAST_CAUGHT * len(found) or sum(false) > MOST_FALSE * len(false))
