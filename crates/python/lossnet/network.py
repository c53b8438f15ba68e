"""A network, and what can be run on it."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Unpack

from . import _native
from .cluster import dispatcher
from .options import (
    CompareArguments,
    ComparisonOptions,
    Method,
    Overrides,
    Path,
    Policy,
    SimulateArguments,
    SimulationOptions,
    SolveArguments,
    SolverOptions,
    as_list,
    comparison,
    encoded,
    split,
)
from .results import Comparison, Contrast, Description, Simulation, Solution, Sweep

if TYPE_CHECKING:
    from distributed import Client


class Network:
    """A valid, immutable loss network. Make one with `load`, `example`, `generate` or a `from_` function.

    Its methods release the GIL, answer Ctrl-C, and use all cores unless `threads` is given.
    """

    def __init__(self, native: _native.Network) -> None:
        self._native = native

    def _with(self, overrides: Mapping[str, object]) -> _native.Network:
        return self._native.replace(encoded(overrides)) if overrides else self._native

    def replace(self, **overrides: Unpack[Overrides]) -> "Network":
        """This network with another load factor or routing rule."""
        return Network(self._with(*split(overrides, Overrides)))

    @property
    def notes(self) -> list[str]:
        """What was assumed in reading or importing it."""
        return self._native.notes()

    def to_yaml(self) -> str:
        """A self-contained scenario file."""
        return self._native.to_yaml()

    def check(self, *, routes: bool = False) -> Description:
        """Describes the network, with every route if asked."""
        return Description(self._native.describe(routes))._announced()

    def solve(
        self, method: Method = "reduced-load", *, threads: int | None = None, **options: Unpack[SolveArguments]
    ) -> Solution:
        """Computes blocking analytically."""
        solver, overrides = split(options, SolverOptions, Overrides)
        return Solution(self._with(overrides).solve(encoded({**solver, "method": method}), threads))._announced()

    def simulate(
        self, *, threads: int | None = None, client: "Client | None" = None, **options: Unpack[SimulateArguments]
    ) -> Simulation:
        """Simulates blocking. With a Dask `client`, a run of fixed `calls` is split by stream, with the same result."""
        simulation, overrides = split(options, SimulationOptions, Overrides)
        return Simulation(self._with(overrides).simulate(encoded(simulation), threads, dispatcher(client)))._announced()

    def compare(
        self, *, out: Path | None = None, threads: int | None = None, **options: Unpack[CompareArguments]
    ) -> Comparison:
        """Sets the approximations against a simulation, and writes a report to `out` if it is given."""
        settings, overrides = split(options, ComparisonOptions, Overrides)
        native = self._with(overrides)
        text, warnings = native.compare(encoded(comparison(settings)), out, threads)
        return Comparison(text, native.to_yaml())._announced(warnings)

    def contrast(
        self,
        *,
        policy: Policy | Iterable[Policy] = (),
        reservation: int | Iterable[int] = (),
        threads: int | None = None,
        **options: Unpack[SimulationOptions],
    ) -> Contrast:
        """Simulates each combination of policy and reservation on the same calls, against the first."""
        axes = encoded([as_list(policy), as_list(reservation)])
        return Contrast(self._native.contrast(axes, encoded(*split(options, SimulationOptions)), threads))._announced()

    def sweep(
        self,
        load: str | float | Iterable[float] | None = None,
        *,
        reservation: int | Iterable[int] = (),
        policy: Policy | Iterable[Policy] = (),
        nodes: int | Iterable[int] = (),
        capacity: int | Iterable[int] = (),
        refine: bool = True,
        out: Path | None = None,
        threads: int | None = None,
        client: "Client | None" = None,
        **options: Unpack[ComparisonOptions],
    ) -> Sweep:
        """Compares over a range of loads and finds the critical region.

        With `out`, jobs and the report are kept there and the same call resumes. With a Dask `client`,
        the jobs run on its workers, which need no access to `out`.
        """
        axes = {"reservation": reservation, "policy": policy, "nodes": nodes, "capacity": capacity}
        settings = {
            **{name: as_list(values) for name, values in axes.items()},
            "load": load if load is None or isinstance(load, str) else as_list(load),
            "refine": refine,
            "comparison": comparison(*split(options, ComparisonOptions)),
        }
        text, warnings = self._native.sweep(encoded(settings), out, threads, dispatcher(client))
        return Sweep(text)._announced(warnings)

    def __repr__(self) -> str:
        info = Description(self._native.describe(False)).data["scenario"]
        shown = ("name", "nodes", "links", "demands", "policy", "reservation", "load_factor")
        return f"Network({', '.join(f'{key}={info[key]!r}' for key in shown)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and self.to_yaml() == other.to_yaml()

    def __hash__(self) -> int:
        return hash(self.to_yaml())

    def __getstate__(self) -> tuple[str, list[str]]:
        return self.to_yaml(), self.notes

    def __setstate__(self, state: tuple[str, list[str]]) -> None:
        self._native = _native.Network.parse(state[0], "pickle", state[1])
