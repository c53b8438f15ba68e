"""The networks and loads on which the approximations are judged, with their simulated blocking.

Simulations are kept under target/, so a second run only solves. Delete them when the simulator changes.
"""

import hashlib
import itertools
import json
import math
import random
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from common import ROOT, Result, lossnet, text

FOLDER = ROOT / "target" / "reports" / "validation"
MESH, POLICIES = "Meshes, least-loaded", "Meshes, other policies"
SPARSE, IMPORTED = "Sparse networks, any policy", "Sparse networks as imported"
OTHER_POLICIES = ["sequential", "most-available", "random-alternative", "dar", "aggregated"]
TARGETS = [2e-4, 1e-3, 4e-3, 1.5e-2, 6e-2]
FLOOR = 1e-4


@dataclass(frozen=True)
class Network:
    """A scenario in which load factor 1 about fills the links."""

    family: str
    seed: int
    policy: str
    symmetric: bool
    text: str

    @cached_property
    def file(self) -> Path:
        return stored(self.text, ".yaml")

    @cached_property
    def facts(self) -> Result:
        facts: Result = lossnet("check", self.file)["scenario"]
        return facts

    @property
    def nodes(self) -> int:
        return int(self.facts["nodes"])

    @property
    def reservation(self) -> int:
        return int(self.facts["reservation"])

    @property
    def capacity(self) -> float:
        """The mean circuits on a link."""
        return float(self.facts["circuits"] / self.facts["links"])


def place(content: str, suffix: str) -> Path:
    FOLDER.mkdir(parents=True, exist_ok=True)
    return FOLDER / (hashlib.sha256(content.encode()).hexdigest()[:24] + suffix)


def stored(content: str, suffix: str) -> Path:
    file = place(content, suffix)
    file.write_text(content)
    return file


def routing(policy: str, reservation: int, capacity: float) -> list[object]:
    level = max(2, round(math.sqrt(capacity) / 2))
    levels = ["--levels", f"{level},{2 * level}"] if policy == "aggregated" else []
    return ["--policy", policy, "--reservation", reservation, *levels]


def mesh(family: str, seed: int, sizes: list[int], policy: str) -> Network:
    rng = random.Random(seed)
    capacity, skew = rng.choice([10, 25, 60, 120, 250, 500]), rng.choice([0, 0.5, 1, 1.5])
    reservation = round(rng.choice([0.1, 0.35, 0.6, 0.9]) * math.sqrt(capacity))
    size = ["--nodes", sizes[seed % len(sizes)], "--capacity", capacity, "--load", capacity]
    kind = ["asymmetric" if skew else "symmetric", "--skew", skew, "--seed", seed]
    scenario = text("generate", *kind, *size, *routing(policy, reservation, capacity))
    return Network(family, seed, policy, not skew, scenario)


def sparse_files(
    rng: random.Random, most_degree: float, longest_chords: float, loads_per_pair: list[int]
) -> list[Path]:
    """The links and the traffic of a ring of random sites with chords, the shorter ones likelier."""
    nodes, degree = rng.choice([6, 8, 11, 14, 18, 24]), rng.uniform(2.5, most_degree)
    sites = sorted(((rng.uniform(-1, 1), rng.uniform(-1, 1)) for _ in range(nodes)), key=lambda xy: math.atan2(*xy))
    pairs = list(itertools.combinations(range(nodes), 2))
    length = {(a, b): math.dist(sites[a], sites[b]) for a, b in pairs}
    ring = [(a, b) for a, b in pairs if b - a in (1, nodes - 1)]
    chords = [pair for pair in pairs if pair not in ring]
    chords.sort(key=lambda pair: length[pair] * rng.uniform(1, longest_chords))
    by_length = rng.random() < 0.5
    rows = [f"{a},{b},{length[a, b] if by_length else 1:.4f}" for a, b in (ring + chords)[: round(nodes * degree / 2)]]
    mean, skew = min(rng.choice(loads_per_pair), 6000 / len(pairs)), rng.choice([0, 0.5])
    sizes = [rng.lognormvariate(0, skew) for _ in sites]
    loads = [f"{a},{b},{mean * sizes[a] * sizes[b]:.4f}" for a, b in pairs]
    return [stored("\n".join(lines), ".csv") for lines in (["from,to,length", *rows], ["from,to,load", *loads])]


def imported(seed: int) -> Network:
    """A well-connected, well-loaded network with the importer's defaults."""
    files = sparse_files(random.Random(seed), 5, 30, [10, 40, 150])
    return Network(IMPORTED, seed, "least-loaded", False, text("import", *files))


def sparse(seed: int, policy: str) -> Network:
    """Links sized by Erlang B or all alike, with two to four paths and any reservation."""
    rng = random.Random(seed)
    files = sparse_files(rng, 4, 3, [1, 3, 10, 40, 150])
    sized = lossnet("check", stored(text("import", *files), ".yaml"))["links"]
    capacities = sorted(link["capacity"] for link in sized)
    typical = capacities[3 * len(capacities) // 4]
    alike = ["--capacity", typical] if rng.random() < 0.3 else []
    reservation = round(rng.choice([0, 0, 0.2, 0.5]) * math.sqrt(typical))
    settings = [*alike, "--paths", rng.choice([2, 3, 3, 4]), *routing(policy, reservation, typical)]
    return Network(SPARSE, seed, policy, False, text("import", *files, *settings))


def networks() -> list[Network]:
    """None of these was looked at while a method or threshold was chosen. After using them for that, draw others."""
    on_sparse = ["least-loaded"] * 3 + ["fixed", *OTHER_POLICIES]
    return [
        *map(imported, range(6300, 6360)),
        *(sparse(seed, on_sparse[seed % len(on_sparse)]) for seed in range(6200, 6272)),
        *(mesh(POLICIES, seed, [5, 8, 13, 20], OTHER_POLICIES[seed % 5]) for seed in range(6100, 6140)),
        *(mesh(MESH, seed, [5, 7, 10, 14, 20, 28, 36, 50], "least-loaded") for seed in range(5000, 5056)),
    ]


def simulate(network: Network, load: float, *settings: object) -> Result:
    arguments = ["simulate", network.file, "--load-factor", load, "--streams", 2, *settings]
    file = place(repr([network.text, load, settings]), ".json")
    if not file.exists():
        file.write_text(json.dumps(lossnet(*arguments)))
    result: Result = json.loads(file.read_text())
    return result


def loads_to_test(network: Network) -> list[tuple[float, float]]:
    """Load factors with the blocking each aims at, from a scan of short simulations."""
    if network.family == IMPORTED:
        return [(1.0, 1e-2)]
    calls = int(max(5e5, 16 * network.facts["load"]))
    step, load, scan = 0.22 / math.sqrt(network.capacity), 1.06, []
    while simulate(network, load, "--calls", calls)["blocking"] < TARGETS[-1]:
        load *= 1 + 3 * step
    while True:
        blocking = simulate(network, load, "--calls", calls)["blocking"]
        scan.append((load, math.log(max(blocking, 1e-6))))
        # A demand whose only routes have no circuits is blocked at any load.
        if blocking < 1.5e-4 or load < 0.05:
            break
        load *= 1 - step * (2 if blocking > 0.1 else 1)
    found = [(scan[-1][0] * (1 - 2 * step), 0.0)]
    for target in TARGETS:
        for (high, above), (low, below) in reversed(list(itertools.pairwise(scan))):
            if above >= math.log(target) > below:
                found.append((low + (high - low) * (math.log(target) - below) / (above - below), target))
                break
    return [(round(load, 5), target) for load, target in found]


def truths(network: Network) -> list[tuple[float, Result]]:
    """Each load factor to test, with a long simulation of it."""

    def run(load: float, target: float) -> Result:
        wanted = 4000 * network.facts["demands"] ** 0.6 * math.sqrt(network.capacity / 50) / target if target else 0
        least, most = (1e7, 1.5e8) if network.family == MESH else (3e6, 3e7)
        return simulate(network, load, "--calls", int(min(max(wanted, least), most)), "--seed", 2)

    return [(load, run(load, target)) for load, target in loads_to_test(network)]
