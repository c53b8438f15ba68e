"""The keyword arguments, named as the command line's flags are, and their journey to Rust."""

import json
import numbers
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

from .errors import InputError

Path: TypeAlias = str | PathLike[str]
Method: TypeAlias = Literal["reduced-load", "node-conditioned", "exact"]
Policy: TypeAlias = Literal[
    "fixed", "sequential", "least-loaded", "most-available", "random-alternative", "dar", "aggregated"
]


class Overrides(TypedDict, total=False):
    """Values that replace a scenario's own."""

    load_factor: float
    reservation: int
    policy: Policy
    levels: Sequence[int]
    max_alternatives: int


class SolverOptions(TypedDict, total=False):
    algorithm: Literal["fast", "first", "second"]
    truncation: float
    tolerance: float
    max_iterations: int
    warm_start: float
    departure_rates: Literal["common", "per-class"]
    second_start: bool
    critical_check: bool


class SimulationOptions(TypedDict, total=False):
    calls: float
    precision: float
    max_calls: float
    max_time: float
    seed: int
    confidence: float
    batches: int
    warmup: float
    streams: int
    engine: Literal["auto", "uniformised", "calendar"]
    estimator: Literal["controlled", "plain"]
    holding: str


class Criteria(TypedDict, total=False):
    floor: float
    threshold: float


class ComparisonOptions(SolverOptions, SimulationOptions, Criteria, total=False):
    methods: Sequence[Method]


class SolveArguments(SolverOptions, Overrides, total=False):
    pass


class SimulateArguments(SimulationOptions, Overrides, total=False):
    pass


class CompareArguments(ComparisonOptions, Overrides, total=False):
    pass


class ReadingOptions(TypedDict, total=False):
    unit: float
    uniform_load: float
    target_blocking: float | str
    directed: bool
    directions: Literal["sum", "mean"]
    paths: int
    max_hops: int


class ImportOptions(ReadingOptions, total=False):
    capacity: int
    columns: str | Sequence[str]
    sheet: str | int
    traffic_sheet: str | int


class MatrixArguments(ReadingOptions, Overrides, total=False):
    pass


class ImportArguments(ImportOptions, Overrides, total=False):
    pass


def split(arguments: Mapping[str, object], *groups: Any) -> list[dict[str, object]]:
    """Sorts keyword arguments into the TypedDicts that declare them, and refuses any other."""
    known = [name for group in groups for name in group.__annotations__]
    for name in arguments.keys() - known:
        raise InputError(f"unknown option `{name}`; expected one of: {', '.join(known)}")
    return [{name: value for name, value in arguments.items() if name in group.__annotations__} for group in groups]


def comparison(arguments: Mapping[str, object]) -> dict[str, object]:
    """Comparison options, nested as Rust has them."""
    solver, simulation, criteria, _ = split(arguments, SolverOptions, SimulationOptions, Criteria, ComparisonOptions)
    methods = as_list(arguments["methods"]) if "methods" in arguments else None
    return {"methods": methods, "solver": solver, "simulation": simulation, "criteria": criteria}


def as_list(values: object) -> list[object]:
    """An axis given as one value or as several."""
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def plain(value: object, finite: bool = True) -> object:
    """A value made of JSON's types alone: without `None` entries, and with whole floats, like 1e7, as integers."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item, finite) for key, item in value.items() if item is not None}
    if isinstance(value, str | bool) or value is None:
        return value
    if isinstance(value, numbers.Real):
        number = value if isinstance(value, int) else float(value)
        if finite and number - number != 0:
            raise InputError(f"an option is {number}; give a finite number")
        return int(number) if number % 1 == 0 and abs(number) < 2**53 else number
    return [plain(item, finite) for item in value] if isinstance(value, Iterable) else str(value)


def encoded(options: object) -> str:
    return json.dumps(plain(options))
