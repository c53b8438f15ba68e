"""The networks of the standing benchmark. A change here makes a new version of it."""

import itertools
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from common import text

VERSION = 1
Keys = dict[str, Any]
Pairs = Iterable[tuple[int, int]]


@dataclass(frozen=True)
class Network:
    name: str
    family: str
    scenario: str
    # Whether its chain or product form can be solved. If not, it is simulated.
    is_small: bool = False


def written(**keys: object) -> str:
    """A scenario, with a line for each item of a list."""

    def value(own: object) -> str:
        return "".join(f"\n  - {json.dumps(item)}" for item in own) if isinstance(own, list) else f" {json.dumps(own)}"

    return "".join(f"{key}:{value(own)}\n" for key, own in keys.items()).replace('"', "")


def rule(policy: str, reservation: int = 0, **more: object) -> Keys:
    return {"policy": policy, "reservation": reservation, **more}


def meshes() -> list[Network]:
    def even(nodes: int, capacity: int, routing: Keys) -> str:
        return written(routing=routing, complete={"nodes": nodes, "capacity": capacity, "load": capacity})

    def uneven(nodes: int, capacity: int, policy: str, reservation: int) -> str:
        sizes = ["--nodes", nodes, "--capacity", capacity, "--load", capacity, "--seed", nodes + capacity]
        lines = text("generate", "asymmetric", *sizes, "--policy", policy, "--reservation", reservation).splitlines()
        return "".join(f"{line}\n" for line in lines if not line.startswith(("name:", "#")))

    return [
        Network("mesh3-unreserved", "mesh", even(3, 8, rule("least-loaded")), is_small=True),
        Network("mesh3", "mesh", even(3, 10, rule("least-loaded", 1)), is_small=True),
        Network("mesh4", "mesh", even(4, 20, rule("least-loaded", 1))),
        Network("mesh5-most-available", "mesh", uneven(5, 40, "most-available", 3)),
        Network("mesh6", "mesh", uneven(6, 50, "least-loaded", 3)),
        Network("mesh6-large", "mesh", uneven(6, 200, "least-loaded", 6)),
        Network("mesh7-aggregated", "mesh", even(7, 60, rule("aggregated", 3, levels=[5, 10]))),
        Network("mesh8-sequential", "mesh", uneven(8, 30, "sequential", 2)),
        Network("mesh8-dar", "mesh", uneven(8, 50, "dar", 3)),
        Network("mesh10-random", "mesh", uneven(10, 40, "random-alternative", 3)),
        Network("mesh10", "mesh", even(10, 100, rule("least-loaded", 4))),
        Network("mesh14", "mesh", uneven(14, 40, "least-loaded", 4)),
    ]


def line(nodes: int) -> Pairs:
    return itertools.pairwise(range(1, nodes + 1))


def ring(nodes: int) -> Pairs:
    return [*line(nodes), (nodes, 1)]


def grid(width: int, height: int) -> Pairs:
    across = [(a, b) for a, b in line(width * height) if a % width]
    return across + [(a, a + width) for a in range(1, width * (height - 1) + 1)]


def spread(pairs: Pairs, capacity: int, routing: Keys, **more: object) -> str:
    """Equal links, and equal loads between all pairs of nodes."""
    links = [{"from": a, "to": b, "capacity": capacity} for a, b in pairs]
    return written(routing=routing, total_load=capacity * len(links) // 2, **more, links=links)


def sparse() -> list[Network]:
    cube = [(a + 1, a + bit + 1) for a in range(8) for bit in (1, 2, 4) if not a & bit]
    petersen = [*ring(5), *((a, a + 5) for a in range(1, 6)), *((a + 6, (a + 2) % 5 + 6) for a in range(5))]
    spokes = [(a, 8) for a in range(1, 8)]
    each = [
        ("line4", spread(line(4), 10, rule("fixed")), True),
        ("star4", spread([(a, 5) for a in range(1, 5)], 8, rule("fixed")), True),
        ("line8", spread(line(8), 60, rule("fixed")), False),
        ("ring5", spread(ring(5), 20, rule("sequential", 2, paths=2)), False),
        ("ring8", spread(ring(8), 60, rule("least-loaded", 4, paths=2)), False),
        ("grid9", spread(grid(3, 3), 40, rule("least-loaded", 3, paths=3)), False),
        ("grid12", spread(grid(4, 3), 50, rule("sequential", 4, paths=3)), False),
        ("cube", spread(cube, 30, rule("random-alternative", 2, paths=3)), False),
        ("petersen", spread(petersen, 40, rule("least-loaded", 4, paths=3)), False),
        ("wheel8", spread([*ring(7), *spokes], 25, rule("sequential", 2, paths=4)), False),
    ]
    return [Network(name, "sparse", scenario, is_small) for name, scenario, is_small in each]


def groups(circuits: dict[str, int], hunts: Sequence[tuple[float, str]], reserved: int = 0) -> str:
    """Each demand has a load, and hunts through some groups in order. A group's name is one letter."""
    links = [{"name": name, "capacity": capacity} for name, capacity in circuits.items()]
    demands = [
        {"name": "-".join(order), "load": load, "routes": [{"links": [name]} for name in order]}
        for load, order in hunts
    ]
    return written(routing=rule("sequential", reserved), links=links, demands=demands)


def overflow() -> list[Network]:
    high_usage = [(24, "AF"), (18, "BF"), (30, "CF"), (12, "DF"), (20, "EF")]
    each = [
        ("hunt3", groups({"A": 10, "B": 6, "C": 4}, [(16, "ABC")]), True),
        ("final", groups({"A": 8, "F": 8}, [(10, "AF"), (2, "F")]), True),
        ("final-large", groups({"A": 100, "F": 30}, [(105, "AF"), (10, "F")]), True),
        ("final-reserved", groups({"A": 20, "F": 20}, [(24, "AF"), (10, "F")], reserved=2), True),
        ("two-to-one", groups({"A": 12, "B": 20, "F": 10}, [(13, "AF"), (21, "BF")]), True),
        ("mutual", groups({"A": 12, "B": 16}, [(11, "AB"), (13, "BA")]), True),
        ("grading", groups(dict.fromkeys("ABCD", 6) | {"E": 4, "F": 4, "G": 5}, GRADING), False),
        ("five-to-one", groups({"A": 22, "B": 15, "C": 30, "D": 8, "E": 18, "F": 45}, [*high_usage, (12, "F")]), False),
        ("cyclic", groups(dict.fromkeys("ABCD", 15), [(13, "ABC"), (14, "BCD"), (12, "CDA"), (15, "DAB")]), False),
        (
            "tiers",
            groups({"A": 40, "B": 60, "M": 25, "F": 30}, [(46, "AMF"), (66, "BMF"), (12, "MF"), (14, "F")]),
            False,
        ),
    ]
    return [Network(name, "overflow", scenario, is_small) for name, scenario, is_small in each]


GRADING = [(8.0, "AEG"), (8.0, "BEG"), (8.0, "CFG"), (8.0, "DFG")]


def multirate() -> list[Network]:
    def classes(*kinds: tuple[int, float, float], reserved: int = 0) -> list[Keys]:
        """Each kind has a bandwidth, a holding time and a share of the calls. The first may leave some circuits."""
        listed = [{"name": f"w{w}", "bandwidth": w, "holding_time": time, "share": share} for w, time, share in kinds]
        return [listed[0] | {"reservation": reserved}, *listed[1:]]

    def mesh(nodes: int) -> Pairs:
        return itertools.combinations(range(1, nodes + 1), 2)

    alike, slow = classes((1, 1, 6), (4, 1, 1)), classes((1, 1, 8), (6, 4, 1))
    each = [
        ("link3", spread(line(2), 100, rule("fixed"), classes=classes((1, 1, 20), (4, 2, 3), (12, 5, 1))), True),
        ("link-reserved", spread(line(2), 60, rule("fixed"), classes=classes((1, 1, 8), (6, 4, 1), reserved=5)), True),
        ("line3-wide", spread(line(3), 24, rule("fixed"), classes=alike), True),
        ("ring6-wide", spread(ring(6), 80, rule("sequential", 8, paths=2), classes=alike), False),
        ("mesh3-wide", spread(mesh(3), 30, rule("least-loaded", 4), classes=alike), False),
        ("mesh5-wide", spread(mesh(5), 60, rule("least-loaded", 6), classes=alike), False),
        ("mesh5-slow", spread(mesh(5), 120, rule("least-loaded", 10), classes=slow), False),
        ("mesh7-slow", spread(mesh(7), 90, rule("sequential", 12), classes=slow), False),
    ]
    return [Network(name, "multirate", scenario, is_small) for name, scenario, is_small in each]


def networks() -> list[Network]:
    return [*meshes(), *sparse(), *overflow(), *multirate()]
