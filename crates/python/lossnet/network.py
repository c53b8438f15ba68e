"""A network, and what can be run on it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Unpack

from . import _native
from .arrays import Arrays
from .cluster import dispatcher
from .encoding import Path, keywords
from .errors import NotConfirmedError
from .functions import keeping, separated
from .options import (
    BoundsArguments,
    CheckArguments,
    CompareArguments,
    ContrastArguments,
    DesignArguments,
    MaxLoadArguments,
    Method,
    OutagesArguments,
    Overrides,
    RegimesArguments,
    SensitivityArguments,
    SimulateArguments,
    SolveArguments,
    SweepArguments,
    TuneArguments,
)
from .results import (
    Bounds,
    Comparison,
    Contrast,
    Description,
    Field,
    Illustrated,
    MaxLoad,
    Outages,
    Record,
    Regimes,
    Sensitivity,
    Simulation,
    Solution,
    Sweep,
)
from .wording import worded_note

if TYPE_CHECKING:
    from distributed import Client


class Network:
    """A valid, immutable loss network. Make one with `load`, `example`, `generate` or a `from_` function.

    Its methods release the GIL, answer Ctrl-C, and use all cores unless `threads` is given.
    """

    def __init__(self, native: _native.Network) -> None:
        self._native = native

    def replace(self, **overrides: Unpack[Overrides]) -> "Network":
        """This network with another load factor or routing rule."""
        return Network(self._native.replace(keywords(overrides)))

    @property
    def notes(self) -> list[str]:
        """What was assumed in reading or importing it."""
        return [worded_note(note) for note in self._native.notes()]

    def to_yaml(self) -> str:
        """A self-contained scenario file."""
        return self._native.to_yaml()

    def arrays(self) -> Arrays:
        """Its links, routes and loads as NumPy arrays: what a method of your own is given."""
        return Arrays._of(self._native.arrays())

    def check(self, *, out: Path | None = None, **options: Unpack[CheckArguments]) -> Description:
        """Describes the network, with every route if `routes` is true. A report in `out` draws it."""
        (text, warnings), scenario = self._native.describe(keywords(options), out)
        return Description(text, scenario)._announced(warnings)

    def solve(
        self,
        method: Method = "reduced-load",
        *,
        out: Path | None = None,
        threads: int | None = None,
        **options: Unpack[SolveArguments],
    ) -> Solution:
        """Computes blocking analytically."""
        (text, warnings), scenario = self._native.solve(keywords(options, method=method), out, threads)
        return Solution(text, scenario)._announced(warnings)

    def simulate(
        self,
        *,
        out: Path | None = None,
        threads: int | None = None,
        client: "Client | None" = None,
        **options: Unpack[SimulateArguments],
    ) -> Simulation:
        """Simulates blocking. With a Dask `client`, a run of fixed `calls` is split by stream, with the same result."""
        (text, warnings), scenario = self._native.simulate(keywords(options), out, threads, dispatcher(client))
        return Simulation(text, scenario)._announced(warnings)

    def regimes(self, *, threads: int | None = None, **options: Unpack[RegimesArguments]) -> Regimes:
        """Finds the quiet and the congested regime, and measures how long the network stays in each."""
        return Regimes(self._native.regimes(keywords(options), threads))._announced()

    def compare(
        self, *, out: Path | None = None, threads: int | None = None, **options: Unpack[CompareArguments]
    ) -> Comparison:
        """Sets the approximations against a simulation, and writes a report to `out` if it is given.

        `methods` and `against` also take functions from `Arrays` to each demand's blocking.
        """
        plain, functions = separated(options)
        (text, warnings), scenario = self._native.compare(plain, out, threads, functions)
        return Comparison(text, scenario)._announced(warnings)

    def contrast(self, *, threads: int | None = None, **options: Unpack[ContrastArguments]) -> Contrast:
        """Sets each combination of `policy`, `reservation` and `assignment` against the first, on the same calls."""
        return Contrast(self._native.contrast(keywords(options), threads))._announced()

    def sensitivity(
        self,
        method: Method = "reduced-load",
        *,
        out: Path | None = None,
        threads: int | None = None,
        **options: Unpack[SensitivityArguments],
    ) -> Sensitivity:
        """Finds what a further erlang of each demand would lose, and one more circuit on each link would save."""
        (text, warnings), scenario = self._native.sensitivity(keywords(options, method=method), out, threads)
        return Sensitivity(text, scenario)._announced(warnings)

    def outages(
        self, *, out: Path | None = None, threads: int | None = None, **options: Unpack[OutagesArguments]
    ) -> Outages:
        """Fails each link or node in turn, and ranks the failures."""
        (text, warnings), scenario = self._native.outages(keywords(options), out, threads)
        return Outages(text, scenario)._announced(warnings)

    def bounds(
        self, *, out: Path | None = None, threads: int | None = None, **options: Unpack[BoundsArguments]
    ) -> Bounds:
        """Finds blocking that no routing rule can beat."""
        (text, warnings), scenario = self._native.bounds(keywords(options), out, threads)
        return Bounds(text, scenario)._announced(warnings)

    def tune(
        self, *, report: Path | None = None, threads: int | None = None, **options: Unpack[TuneArguments]
    ) -> "Tuning":
        """Searches for a better routing rule, and confirms it on fresh random numbers."""
        (text, warnings), scenario = self._native.tune(keywords(options), report, threads)
        return Tuning(text, scenario)._announced(warnings)

    def max_load(
        self,
        target: str | float | None = None,
        *,
        out: Path | None = None,
        threads: int | None = None,
        **options: Unpack[MaxLoadArguments],
    ) -> MaxLoad:
        """Finds the load factor at which blocking is the target."""
        (text, warnings), scenario = self._native.max_load(keywords(options, target=target), out, threads)
        return MaxLoad(text, scenario)._announced(warnings)

    def design(
        self,
        target: str | float | None = None,
        *,
        other_hours: Iterable["Network"] = (),
        report: Path | None = None,
        threads: int | None = None,
        **options: Unpack[DesignArguments],
    ) -> "Design":
        """Sizes the network to meet the target, also under the traffic of any `other_hours` on the same links.

        It raises `NotConfirmedError` if no design could be confirmed.
        """
        others = [hour._native for hour in other_hours]
        text, warnings = self._native.design(others, keywords(options, target=target), report, threads)
        design = Design(text)
        if not design.confirmed:
            raise NotConfirmedError(design.verdict, design)
        return design._announced(warnings)

    def sweep(
        self,
        load: str | float | Iterable[float] | None = None,
        *,
        out: Path | None = None,
        threads: int | None = None,
        client: "Client | None" = None,
        **options: Unpack[SweepArguments],
    ) -> Sweep:
        """Compares over a range of loads and finds the critical region.

        With `out`, jobs and the report are kept there and the same call resumes. With a Dask `client`,
        the jobs run on its workers, which need no access to `out`. Functions among the methods run here.
        """
        plain, functions = separated(options, load=load)
        with keeping(out, functions) as folder:
            text, warnings = self._native.sweep(plain, folder, threads, dispatcher(client), functions)
        return Sweep(text)._announced(warnings)

    def __repr__(self) -> str:
        (text, _), _ = self._native.describe(keywords({}), None)
        info = Description(text).data["scenario"]
        shown = ("name", "nodes", "links", "demands", "policy", "reservation", "load_factor")
        return f"Network({', '.join(f'{key}={info[key]!r}' for key in shown)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and self.to_yaml() == other.to_yaml()

    def __hash__(self) -> int:
        return hash(self.to_yaml())

    def __getstate__(self) -> tuple[str, list[str]]:
        return self.to_yaml(), self._native.notes()

    def __setstate__(self, state: tuple[str, list[str]]) -> None:
        self._native = _native.Network.parse(state[0], "pickle", state[1])


class Tuning(Illustrated):
    """The result of `Network.tune`."""

    command = "tune"
    improved = Field[bool]()
    given = Field[Record]()
    best = Field[Record]()
    gain = Field[float]()
    gain_low = Field[float]()
    gain_high = Field[float]()
    bound = Field[float | None]()
    rules = Field[list[Record]]()
    loads = Field[list[Record]]()

    @property
    def network(self) -> Network:
        """The network with the tuned rule, or with its own if none was better."""
        return Network(_native.Network.parse(self.data["tuned_scenario"], "tuned", []))


class Design(Illustrated):
    """The result of `Network.design`."""

    command = "design"
    confirmed = Field[bool]()
    cost = Field[float]()
    circuits = Field[int]()
    reservation = Field[int]()
    reduced_load = Field[Record]()
    links = Field[list[Record]]()
    confirmations = Field[list[Record]]()

    @property
    def networks(self) -> list[Network]:
        """The new network under each busy hour's traffic; none unless the design is confirmed."""
        return [Network(_native.Network.parse(text, "design", [])) for text in self.data["scenarios"]]
