#!/usr/bin/env python3
"""Rebuilds the standing benchmark's truth, scenarios/benchmark/truth.json. Finished networks are kept under target/."""

import hashlib
import json
import math
from pathlib import Path

from benchmark_networks import VERSION, Network, networks
from common import ROOT, Result, in_parallel, lossnet

# Each band's network blocking, and the calls that find its load and that measure its truth.
BANDS = {
    "rare": (2e-5, 2e7, 1e9),
    "light": (1e-3, 4e6, 3e8),
    "moderate": (1e-2, 2e6, 2e8),
    "heavy": (4e-2, 1e6, 1e8),
    "overload": (0.15, 1e6, 1e8),
}
CONFIDENCE = 0.999
# An exact figure is kept to seven digits, and its interval covers that rounding.
DIGITS, ROUNDING = 7, 1e-6
LOAD_FACTORS, HALVINGS = (0.01, 4.0), 10
SCRATCH = ROOT / "target" / "benchmark"


def measured(network: Network, file: Path, load_factor: float, calls: float, seed: int) -> Result:
    if network.is_small:
        return lossnet("solve", file, "--method", "exact", "--load-factor", load_factor)
    run = ["--calls", calls, "--seed", seed, "--confidence", CONFIDENCE]
    return lossnet("simulate", file, "--load-factor", load_factor, *run)


def load_for(network: Network, file: Path, target: float, calls: float, low: float) -> float:
    """About the load factor, above `low`, at which the network blocks the target."""
    high = LOAD_FACTORS[1]
    for _ in range(HALVINGS):
        middle = math.sqrt(low * high)
        is_under = measured(network, file, middle, calls, seed=1)["blocking"] < target
        low, high = (middle, high) if is_under else (low, middle)
    return float(f"{high:.3g}")


def interval(found: Result) -> list[float]:
    value = found["blocking"]
    ends = [found.get("low", value * (1 - ROUNDING)), found.get("high", min(value * (1 + ROUNDING), 1))]
    return [float(f"{figure:.{DIGITS}g}") for figure in [value, *ends]]


def record(network: Network) -> str:
    key = hashlib.sha256(repr((network, BANDS, CONFIDENCE)).encode()).hexdigest()[:12]
    file, kept = SCRATCH / f"{network.name}.yaml", SCRATCH / f"{network.name}-{key}.json"
    if kept.exists():
        return kept.read_text()
    file.write_text(network.scenario)
    points, load_factor = [], LOAD_FACTORS[0]
    for seed, (band, (target, few, many)) in enumerate(BANDS.items(), 2):
        load_factor = load_for(network, file, target, few, load_factor)
        found = measured(network, file, load_factor, many, seed)
        if found["warnings"]:
            raise RuntimeError(f"{network.name} at {load_factor} is no truth: {found['warnings']}")
        point = {"band": band, "load_factor": load_factor, "calls": found.get("calls"), "blocking": interval(found)}
        points.append(
            json.dumps(point | {"demands": [interval(own) for own in found["demands"]]}, separators=(",", ":"))
        )
    head = json.dumps({"name": network.name, "family": network.family, "scenario": network.scenario})
    kept.write_text(head[:-1] + ', "points": [\n' + ",\n".join(points) + "\n]}")
    return kept.read_text()


if __name__ == "__main__":
    SCRATCH.mkdir(parents=True, exist_ok=True)
    records = ",\n".join(in_parallel(record, networks()))
    truth = f'{{"version": {VERSION}, "confidence": {CONFIDENCE}, "networks": [\n{records}\n]}}\n'
    (ROOT / "scenarios" / "benchmark" / "truth.json").write_text(truth)
