#!/usr/bin/env python3
"""Prints the tables of docs/guides/optical.md. It needs NetworkX and PyYAML, which scripts/test puts in target/venv."""

import json
import tempfile
from itertools import combinations, islice, permutations
from pathlib import Path
from typing import Any

import networkx
import yaml

from common import Result, in_parallel, lossnet, table, text

CALLS = "2e7"
# Doherty and others (XLRON, 2024): the example, the erlangs stated and the true ones, and blocking with its deviation.
PUBLISHED = [
    ("nsfnet-wavelengths", 180, 180, "0.91 ± 0.28"),
    ("nsfnet-wavelengths", 210, 210, "1.98 ± 0.34"),
    ("nsfnet-wavelengths", 240, 240, "3.81 ± 0.71"),
    ("nsfnet-elastic", 168, 115.4, "1.11 ± 0.15"),
    ("nsfnet-elastic", 210, 144.3, "2.87 ± 0.29"),
    ("nsfnet-elastic", 250, 171.8, "5.13 ± 0.32"),
]
ASSIGNMENTS = ["first-fit", "last-fit", "exact-fit", "best-fit", "first-last-fit", "most-used", "mscl", "random-fit"]


def with_networkx_paths(example: str) -> dict[str, Any]:
    """The example with its paths listed as NetworkX finds them, which is how XLRON orders those of equal length."""
    scenario: dict[str, Any] = yaml.safe_load(text("examples", example))
    directed = scenario.get("directed", False)
    graph = networkx.DiGraph() if directed else networkx.Graph()
    links = sorted((link["from"], link["to"], link["length"]) for link in scenario["links"])
    graph.add_nodes_from(sorted({node for link in links for node in link[:2]}))
    graph.add_weighted_edges_from(sorted(links, key=lambda link: link[0] > link[1]))
    pairs = list((permutations if directed else combinations)(graph.nodes, 2))
    shares = {str(own["rate"]): own.pop("share") for own in scenario.get("classes", [])} or {"": 1}
    load = scenario.pop("total_load") / len(pairs) / sum(shares.values())
    scenario["demands"] = []
    for start, end in pairs:
        paths = islice(networkx.shortest_simple_paths(graph, start, end, "weight"), scenario["routing"]["paths"])
        pair = {"from": start, "to": end, "routes": [{"via": path[1:-1]} for path in paths]}
        for name, share in shares.items():
            scenario["demands"].append({**pair, "load": load * share, "class": name or None})
    return scenario


def percent(result: Result) -> str:
    return f"{100 * result['blocking']:.{2 if result['blocking'] > 1e-4 else 3}f}"


def published(folder: Path) -> str:
    for example in {point[0] for point in PUBLISHED}:
        (folder / f"{example}.json").write_text(json.dumps(with_networkx_paths(example)))

    def row(point: tuple[str, int, float, str]) -> list[object]:
        example, stated, load, theirs = point
        cases: list[list[object]] = [[folder / f"{example}.json"], [example], [example, "--order", "hops"]]
        runs = [lossnet("simulate", *case, "--load-factor", load, "--calls", CALLS) for case in cases]
        return [f"`{example}`", stated, load, theirs, *map(percent, runs)]

    titles = ["Example", "Erlangs stated", "`--load-factor`", "Published", "XLRON's order", "Our order", "By hops"]
    return table(titles, in_parallel(row, PUBLISHED))


def heuristics() -> str:
    def column(setting: tuple[str, str]) -> list[str]:
        rules = ["--order", setting[0], "--policy", setting[1], "--assignment", ",".join(ASSIGNMENTS)]
        found = lossnet("contrast", "nsfnet-elastic", *rules, "--calls", "4e6")
        return [percent(variant) for variant in found["variants"]]

    settings = [(order, policy) for order in ("length", "hops") for policy in ("sequential", "lowest-slot")]
    titles = ["`assignment`", *(f"By {order}, `{policy}`" for order, policy in settings)]
    return table(titles, zip((f"`{rule}`" for rule in ASSIGNMENTS), *in_parallel(column, settings), strict=True))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(published(Path(scratch)), heuristics(), sep="\n")
