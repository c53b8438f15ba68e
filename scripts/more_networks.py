"""Further kinds of network, on which only the critical check is judged: groups that share calls, and multirate ones."""

import itertools
import json
import math
import random
from collections.abc import Callable

from validation import OTHER_POLICIES, Network

POLICIES = ["least-loaded", "fixed", *OTHER_POLICIES]
Scenario = dict[str, object]


def groups(capacities: list[int], demands: list[tuple[float, list[int]]]) -> Scenario:
    """Trunk groups, and demands that each try some of them. Their loads are shares of all the circuits."""
    scale = sum(capacities) / sum(load for load, _ in demands)
    return {
        "links": [{"name": f"g{k}", "capacity": capacity} for k, capacity in enumerate(capacities)],
        "demands": [
            {"name": f"d{k}", "load": round(scale * load, 4), "routes": [{"links": [f"g{group}"]} for group in tried]}
            for k, (load, tried) in enumerate(demands)
        ],
    }


def hunting(rng: random.Random) -> tuple[Scenario, int]:
    count, size = rng.choice([3, 5, 8, 12]), rng.choice([1, 2, 5, 15])
    reach = rng.choice([2, 3, count])
    demands = [(rng.uniform(0.6, 1.4), [(k + step) % count for step in range(reach)]) for k in range(count)]
    return groups([size] * count, demands), size


def overflow(rng: random.Random) -> tuple[Scenario, int]:
    size = rng.choice([6, 15, 40, 120])
    first = [max(1, round(size * rng.uniform(0.5, 1.5))) for _ in range(rng.choice([1, 2, 4, 8]))]
    final = max(1, round(sum(first) * rng.uniform(0.05, 0.5)))
    demands = [(capacity * rng.uniform(0.9, 1.2), [k, len(first)]) for k, capacity in enumerate(first)]
    return groups([*first, final], demands + [(0.3 * final, [len(first)])] * rng.randint(0, 1)), final


def sharing(rng: random.Random) -> tuple[Scenario, int]:
    count, size = rng.choice([2, 3, 5, 8]), rng.choice([4, 12, 50, 200])
    capacities = [max(1, round(size * rng.uniform(0.7, 1.3))) for _ in range(count)]
    tried = [rng.sample(range(count), count if k == 0 else rng.randint(2, count)) for k in range(rng.randint(1, 6))]
    return groups(capacities, [(rng.uniform(0.5, 1.5), own) for own in tried]), size


def multirate(rng: random.Random) -> tuple[Scenario, int]:
    nodes, size, width = rng.choice([3, 4, 6, 9]), rng.choice([30, 80, 200]), rng.choice([2, 4, 8])
    pairs = list(itertools.combinations(range(nodes), 2))
    linked = pairs if rng.random() < 0.6 else [(a, b) for a, b in pairs if b - a in (1, nodes - 1)]
    hops = len(pairs) if linked is pairs else sum(min(b - a, nodes - b + a) for a, b in pairs)
    circuits, share = size * len(linked) / hops, rng.uniform(0.2, 0.8)
    loads = {"narrow": circuits * share, "wide": circuits * (1 - share) / width}
    return {
        "classes": [
            {"name": "narrow", "reservation": rng.choice([0, 0, width - 1])},
            {"name": "wide", "bandwidth": width, "holding_time": rng.choice([1, 1, 3, 10])},
        ],
        "links": [{"from": a, "to": b, "capacity": size} for a, b in linked],
        "demands": [
            {"from": a, "to": b, "class": name, "load": round(load * rng.uniform(0.8, 1.2), 4)}
            for a, b in pairs
            for name, load in loads.items()
        ],
    }, size


FAMILIES: dict[str, Callable[[random.Random], tuple[Scenario, int]]] = {
    "Hunt groups": hunting,
    "Overflow groups": overflow,
    "Load sharing": sharing,
    "Multirate": multirate,
}


def drawn(family: str, seed: int) -> Network:
    rng, policy = random.Random(seed), POLICIES[seed % len(POLICIES)]
    scenario, size = FAMILIES[family](rng)
    reservation, level = int(rng.choice([0, 0, 0.4]) * math.sqrt(size)), max(2, round(math.sqrt(size) / 2))
    scenario["routing"] = {"policy": policy, "reservation": reservation, "levels": [level, 2 * level]}
    return Network(family, seed, policy, False, json.dumps(scenario))


def more_networks(first_seed: int) -> list[Network]:
    """Four of each family under each policy."""
    seeds = itertools.count(first_seed)
    return [drawn(family, next(seeds)) for family in FAMILIES for _ in range(4 * len(POLICIES))]
