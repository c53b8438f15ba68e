"""Work that is about more than one network."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, Unpack

from . import _native
from .cluster import dispatcher
from .encoding import Path, keywords
from .functions import Function, given, keeping, separated
from .network import Network
from .options import Band, BenchmarkArguments, Family, ReproduceArguments, StudyArguments
from .results import Benchmark, Reproduction, Sweep

if TYPE_CHECKING:
    from distributed import Client


def run_study(
    path: Path | None = None,
    *,
    generate: Literal["symmetric", "asymmetric"] | None = None,
    out: Path | None = None,
    threads: int | None = None,
    client: "Client | None" = None,
    **options: Unpack[StudyArguments],
) -> Sweep:
    """Runs a study file, the example of that name, or a study of generated networks, as `lossnet sweep` does."""
    plain, functions = separated(options)
    with keeping(out, functions) as folder:
        text, warnings = _native.run_study(path, generate, (plain, functions), folder, threads, dispatcher(client))
    return Sweep(text)._announced(warnings)


def benchmark(
    *own: Function, out: Path | None = None, threads: int | None = None, **options: Unpack[BenchmarkArguments]
) -> Benchmark:
    """Scores approximations against the stored truth of the standing benchmark, with reduced load beside your own."""
    plain, functions = separated(options)
    text, warnings = _native.benchmark(plain, out, threads, functions + [given(function, None) for function in own])
    return Benchmark(text)._announced(warnings)


def benchmark_points(
    family: Family | Iterable[Family] | None = None, band: Band | Iterable[Band] | None = None
) -> dict[str, Network]:
    """The benchmark's networks, by the names of their points."""
    points = _native.benchmark_points(keywords({"family": family, "band": band}))
    return {name: Network(_native.Network.parse(text, name, [])) for name, text in points}


def reproduce(
    *tables: str | int, out: Path | None = None, threads: int | None = None, **options: Unpack[ReproduceArguments]
) -> Reproduction:
    """Recomputes some or all of Tables II to X of Chung, Kashper and Ross (1993)."""
    text, warnings = _native.reproduce(keywords(options, tables=tables), out, threads)
    return Reproduction(text)._announced(warnings)
