"""Results. Each wraps the JSON that the command line prints, so probabilities are fractions."""

import html
import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar, overload
from warnings import warn

from . import _native
from .columns import useful_first
from .encoding import Path
from .errors import LossnetWarning, NotConvergedError
from .wording import worded

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")
Record = dict[str, Any]


class Field(Generic[T]):
    """An attribute that reads the JSON field of its name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, result: None, owner: type) -> Self: ...
    @overload
    def __get__(self, result: "Result", owner: type) -> T: ...
    def __get__(self, result: "Result | None", owner: type) -> Any:
        return self if result is None else result.data[self.name]


class Result:
    """What all results can do. `data` holds every JSON field."""

    command = ""
    _kinds: ClassVar[dict[str, type["Result"]]] = {}

    def __init_subclass__(cls) -> None:
        Result._kinds.setdefault(cls.command, cls)

    def __init__(self, text: str, scenario: str | None = None) -> None:
        self.data: Record = json.loads(text)
        self._scenario = scenario

    @property
    def warnings(self) -> list[str]:
        """What to know before relying on the numbers."""
        return [worded(warning) for warning in self.typed_warnings] or list(self.data["warnings"])

    @property
    def typed_warnings(self) -> list[Record]:
        """The same, each with its `code`, `message` and `remedy`."""
        return list(self.data.get("typed_warnings", []))

    def _announced(self, more: Iterable[str] = ()) -> Self:
        """Raises if a solve did not converge, and otherwise issues the warnings that are not settled."""
        if not self._converged():
            causes = (worded(warning) for warning in self.typed_warnings if warning["code"] == "not-converged")
            raise NotConvergedError(next(causes, "a solve did not converge, so its numbers cannot be trusted"), self)
        for warning in self.typed_warnings:
            if not warning.get("settled"):
                warn(LossnetWarning(worded(warning), warning["code"]), stacklevel=3)
        for text in more:
            warn(LossnetWarning(text, "set-aside"), stacklevel=3)
        return self

    def _converged(self) -> bool:
        return True

    def _rendered(self, form: str) -> str:
        return _native.render(json.dumps(self.data | {"warnings": self.warnings}), form, self._scenario)

    def to_json(self) -> str:
        return json.dumps(self.data)

    def to_csv(self) -> str:
        return self._rendered("csv")

    def to_html(self) -> str:
        """A self-contained report."""
        return self._rendered("html")

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows and columns of `to_csv`, with names and main figures first and empty columns last."""
        import pandas

        frame = pandas.DataFrame(json.loads(self._rendered("records")))
        return frame[useful_first(frame)]

    def __repr__(self) -> str:
        return self._rendered("table").rstrip()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.data == other.data


class Illustrated(Result):
    """A result that a notebook shows as its report."""

    verdict = Field[str]()

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and script apart from the notebook's.
        style = "width:100%;height:44rem;border:1px solid #d8dde2"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.to_html())}"></iframe>'


class Description(Result):
    command = "check"
    nodes = Field[list[str]]()
    links = Field[list[Record]]()
    demands = Field[list[Record]]()


class Blocking(Result):
    """What a solution and a simulation share."""

    @property
    def periods(self) -> list[Record]:
        """With a timeline, each period's `start`, `end` and `blocking`, and those of its `demands`."""
        return list(self.data.get("periods", []))

    @property
    def unserved(self) -> float:
        """The share of the load that is never carried. For Poisson calls that never retry it is the blocking."""
        return self._unserved("unserved", "blocking")

    def _unserved(self, field: str, of_plain_calls: str) -> float:
        if self.periods and self.data["scenario"].get("traffic"):
            raise AttributeError("with a timeline, the unserved share is known only for Poisson calls that never retry")
        return float(self.data[field if field in self.data else of_plain_calls])


class Solution(Blocking):
    command = "solve"
    blocking = Field[float]()
    iterations = Field[int]()
    converged = Field[bool]()
    fixed_points = Field[list[Record]]()
    classes = Field[list[Record]]()
    demands = Field[list[Record]]()
    links = Field[list[Record]]()

    def _converged(self) -> bool:
        return self.converged


class Simulation(Blocking):
    command = "simulate"
    blocking = Field[float]()
    low = Field[float]()
    high = Field[float]()
    calls = Field[int]()
    warmup_calls = Field[int]()
    partial = Field[bool]()
    classes = Field[list[Record]]()
    demands = Field[list[Record]]()
    links = Field[list[Record]]()

    @property
    def unserved_low(self) -> float:
        return self._unserved("unserved_low", "low")

    @property
    def unserved_high(self) -> float:
        return self._unserved("unserved_high", "high")

    @property
    def spectrum(self) -> Record | None:
        """In an optical network, `rate_blocking` and `fragmented_share`: each a value and its interval's two ends."""
        found: Record | None = self.data.get("spectrum")
        return found


class Regimes(Result):
    command = "regimes"
    blocking = Field[float]()
    low = Field[float]()
    high = Field[float]()
    partial = Field[bool]()
    regimes = Field[list[Record]]()


class Contrast(Result):
    command = "contrast"
    variants = Field[list[Record]]()


class Comparison(Illustrated):
    command = "compare"
    simulation = Field[Record]()
    approximations = Field[list[Record]]()

    def _converged(self) -> bool:
        return all(found["converged"] for found in self.approximations)


class Sweep(Illustrated):
    command = "sweep"
    critical_region = Field[Record | None]()
    series = Field[list[Record]]()
    points = Field[list[Record]]()
    differences = Field[list[Record]]()

    def _converged(self) -> bool:
        return all(found["accuracy"] != "not-converged" for point in self.points for found in point["approximations"])


class Benchmark(Illustrated):
    command = "benchmark"
    scores = Field[list[Record]]()
    points = Field[list[Record]]()


class Sensitivity(Result):
    command = "sensitivity"
    blocking = Field[float]()
    lost_traffic = Field[float]()
    converged = Field[bool]()
    demands = Field[list[Record]]()
    links = Field[list[Record]]()

    def _converged(self) -> bool:
        return self.converged


class Outages(Illustrated):
    command = "outages"
    intact = Field[Record]()
    outages = Field[list[Record]]()

    def _converged(self) -> bool:
        return bool(self.data["converged"])


class Bounds(Result):
    command = "bounds"
    bound = Field[float]()
    bounds = Field[list[Record]]()
    cut = Field[Record | None]()
    optimal = Field[float | None]()


class MaxLoad(Result):
    command = "max-load"
    load_factor = Field[float]()
    low = Field[float]()
    high = Field[float]()
    approximations = Field[list[Record]]()
    trials = Field[list[Record]]()


class Reproduction(Illustrated):
    command = "reproduce"
    tables = Field[list[Record]]()
    claims = Field[list[Record]]()


def load_result(path: Path) -> Result:
    """Opens a report folder, or a file of a result's JSON, from this or an earlier release. It computes nothing."""
    command, text, scenario, caution = _native.open_result(path)
    if caution:
        warn(LossnetWarning(caution, "earlier-release"), stacklevel=2)
    return Result._kinds.get(command, Result)(text, scenario)
