"""The types of the keyword arguments. Written by scripts/write_keywords.py: do not edit."""

from collections.abc import Iterable
from typing import Literal, TypeAlias, TypedDict

from .encoding import Path as Path
from .functions import Function

Method: TypeAlias = Literal["reduced-load", "node-conditioned", "exact", "without-continuity", "steady-periods"]
Algorithm: TypeAlias = Literal["fast", "first", "second"]
DepartureRates: TypeAlias = Literal["common", "per-class"]
Policy: TypeAlias = Literal["fixed", "sequential", "least-loaded", "most-available", "random-alternative", "dar", "aggregated", "priced", "lowest-slot"]
Order: TypeAlias = Literal["length", "hops"]
Assignment: TypeAlias = Literal["first-fit", "random-fit", "best-fit", "no-continuity", "last-fit", "exact-fit", "first-last-fit", "most-used", "mscl"]
Engine: TypeAlias = Literal["auto", "uniformised", "calendar", "lanes"]
Estimator: TypeAlias = Literal["controlled", "plain"]
Tunable: TypeAlias = Literal["routing", "reservation"]
Family: TypeAlias = Literal["mesh", "sparse", "overflow", "multirate"]
Band: TypeAlias = Literal["rare", "light", "moderate", "heavy", "overload"]
Fail: TypeAlias = Literal["links", "nodes"]
Per: TypeAlias = Literal["network", "demand"]
Vary: TypeAlias = Literal["both", "capacity", "reservation", "routing"]
Kind: TypeAlias = Literal["symmetric", "asymmetric"]
Directions: TypeAlias = Literal["sum", "mean"]
Lengths: TypeAlias = Literal["great-circle", "straight"]


class Overrides(TypedDict, total=False):
    load_factor: float | None
    reservation: float | None
    policy: Policy | None
    levels: float | Iterable[float] | None
    max_alternatives: float | None
    order: Order | None
    tie_seed: float | None
    assignment: Assignment | None
    step: float | None
    timeline: bool | None


class CheckArguments(Overrides, total=False):
    routes: bool | None


class SolveArguments(Overrides, total=False):
    algorithm: Algorithm | None
    truncation: str | float | None
    tolerance: str | float | None
    max_iterations: float | None
    warm_start: float | None
    departure_rates: DepartureRates | None
    second_start: bool | None
    critical_check: bool | None
    holding: str | float | None


class SimulateArguments(Overrides, total=False):
    calls: float | None
    precision: str | float | None
    max_calls: float | None
    max_time: str | float | None
    rare: str | float | None
    seed: float | None
    confidence: str | float | None
    batches: float | None
    warmup: float | None
    streams: float | None
    engine: Engine | None
    estimator: Estimator | None
    holding: str | float | None


class RegimesArguments(Overrides, total=False):
    precision: str | float | None
    max_calls: float | None
    max_time: str | float | None
    seed: float | None
    confidence: str | float | None
    streams: float | None


class CompareArguments(SimulateArguments, total=False):
    methods: Method | Function | Iterable[Method | Function] | None
    against: Path | Function | Iterable[Path | Function] | None
    algorithm: Algorithm | None
    truncation: str | float | None
    tolerance: str | float | None
    max_iterations: float | None
    warm_start: float | None
    departure_rates: DepartureRates | None
    second_start: bool | None
    critical_check: bool | None
    floor: str | float | None
    threshold: str | float | None


class ContrastArguments(TypedDict, total=False):
    policy: Policy | Iterable[Policy] | None
    reservation: float | Iterable[float] | None
    assignment: Assignment | Iterable[Assignment] | None
    ties: float | None
    calls: float | None
    precision: str | float | None
    max_calls: float | None
    max_time: str | float | None
    rare: str | float | None
    seed: float | None
    confidence: str | float | None
    batches: float | None
    warmup: float | None
    streams: float | None
    engine: Engine | None
    estimator: Estimator | None
    holding: str | float | None
    load_factor: float | None
    levels: float | Iterable[float] | None
    max_alternatives: float | None
    order: Order | None
    tie_seed: float | None
    step: float | None
    timeline: bool | None


class SensitivityArguments(SimulateArguments, total=False):
    simulate: bool | None
    top: float | None
    link: str | float | Iterable[str | float] | None
    demand: str | float | Iterable[str | float] | None
    algorithm: Algorithm | None
    truncation: str | float | None
    tolerance: str | float | None
    max_iterations: float | None
    warm_start: float | None
    departure_rates: DepartureRates | None
    second_start: bool | None
    critical_check: bool | None


class OutagesArguments(SimulateArguments, total=False):
    fail: Fail | None
    method: Method | None


class BoundsArguments(Overrides, total=False):
    optimal: bool | None
    holding: str | float | None


class TuneArguments(Overrides, total=False):
    vary: Tunable | None
    calls: float | None
    seed: float | None
    confidence: str | float | None
    holding: str | float | None


class MaxLoadArguments(Overrides, total=False):
    per: Per | None
    exact: bool | None
    precision: str | float | None
    methods: Method | Iterable[Method] | None
    max_calls: float | None
    seed: float | None
    confidence: str | float | None
    holding: str | float | None


class DesignArguments(Overrides, total=False):
    survive: str | float | None
    per: Per | None
    module: float | None
    keep: bool | None
    vary: Vary | None
    exact: bool | None
    precision: str | float | None
    max_calls: float | None
    seed: float | None
    confidence: str | float | None
    holding: str | float | None


class SweepArguments(TypedDict, total=False):
    reservation: float | Iterable[float] | None
    policy: Policy | Iterable[Policy] | None
    nodes: float | Iterable[float] | None
    capacity: float | Iterable[float] | None
    levels: float | Iterable[float] | None
    max_alternatives: float | None
    order: Order | None
    tie_seed: float | None
    assignment: Assignment | None
    timeline: bool | None
    refine: bool | None
    methods: Method | Function | Iterable[Method | Function] | None
    against: Path | Function | Iterable[Path | Function] | None
    algorithm: Algorithm | None
    truncation: str | float | None
    tolerance: str | float | None
    max_iterations: float | None
    warm_start: float | None
    departure_rates: DepartureRates | None
    second_start: bool | None
    critical_check: bool | None
    calls: float | None
    precision: str | float | None
    max_calls: float | None
    max_time: str | float | None
    rare: str | float | None
    seed: float | None
    confidence: str | float | None
    batches: float | None
    warmup: float | None
    streams: float | None
    engine: Engine | None
    estimator: Estimator | None
    holding: str | float | None
    floor: str | float | None
    threshold: str | float | None


class StudyArguments(SweepArguments, total=False):
    load: str | float | Iterable[str | float] | None


class BenchmarkArguments(TypedDict, total=False):
    methods: Method | Function | Iterable[Method | Function] | None
    against: Path | Function | Iterable[Path | Function] | None
    family: Family | Iterable[Family] | None
    band: Band | Iterable[Band] | None
    threshold: str | float | None


class ReproduceArguments(TypedDict, total=False):
    seed: float | None


class GenerateArguments(Overrides, total=False):
    nodes: float | None
    capacity: float | None
    load: float | None
    skew: float | None
    seed: float | None


class MatrixArguments(Overrides, total=False):
    unit: float | None
    busy_hour: str | float | None
    busy_days: float | None
    holding_time: str | float | None
    own_busy_hours: bool | None
    blocked: str | float | Iterable[str | float] | None
    uniform_load: float | None
    total_load: float | None
    target_blocking: str | float | None
    directed: bool | None
    split_links: bool | None
    directions: Directions | None
    paths: float | None
    max_hops: float | None
    routes: str | float | None
    lengths: Lengths | None
    columns: str | float | Iterable[str | float] | None
    sheet: str | float | None
    traffic_sheet: str | float | None
    rates: str | float | Iterable[str | float] | None
    formats: str | float | Iterable[str | float] | None
    bit_rates: str | float | None
    guard: float | None


class ImportArguments(MatrixArguments, total=False):
    capacity: float | None


SolverOptions: TypeAlias = SolveArguments
SimulationOptions: TypeAlias = SimulateArguments
Criteria: TypeAlias = CompareArguments
ComparisonOptions: TypeAlias = CompareArguments
ReadingOptions: TypeAlias = MatrixArguments
ImportOptions: TypeAlias = ImportArguments
