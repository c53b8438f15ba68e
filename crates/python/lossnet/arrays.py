"""A network as NumPy arrays, which is how a method of your own sees it."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from numpy import float64, int64
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Arrays:
    """Links and demands are in the order of results, and count from 0. Later releases may add fields."""

    name: str | None
    policy: str
    levels: "NDArray[int64]"
    """Those of the aggregated policy."""
    assignment: str | None
    """Its rule for slots, if it is an optical network."""
    load_factor: float
    nodes: list[str]

    links: list[str]
    link_ends: "NDArray[int64]"
    """A row for each link, with the positions of its two nodes; -1 if it has none."""
    capacity: "NDArray[int64]"
    """Its circuits, or the slots of all its fibres together."""
    reservation: "NDArray[int64]"
    fibres: "NDArray[int64] | None" = None
    converters: "NDArray[int64] | None" = None
    """The positions of the nodes at which a call may change its slots."""
    prices: "list[NDArray[float64]] | None" = None
    """Under the priced policy: by link, the price of one more circuit with 0, 1, 2, ... busy."""

    demands: list[str]
    demand_ends: "NDArray[int64]"
    load: "NDArray[float64]"
    """In erlangs, load factor included."""
    bandwidth: "NDArray[int64]"
    holding_time: "NDArray[float64]"
    class_reservation: "NDArray[int64]"
    peakedness: "NDArray[float64]"
    """1 for Poisson calls, and NaN where `gaps` are given."""
    sources: "NDArray[float64]"
    """Infinite unless the demand has finite sources."""
    gaps: list[str | None]
    retry_probability: "NDArray[float64]"
    retry_delay: "NDArray[float64]"
    routes: "list[list[NDArray[int64]]]"
    """By demand, the routes that the policy may use, the primary first. Each is an array of links."""
    widths: "list[NDArray[int64]]"
    """By demand, the circuits or slots that a call takes on each of those routes; 0 if no format reaches."""

    @classmethod
    def _of(cls, text: str) -> Self:
        import numpy

        fields = json.loads(text)
        for key in ("levels", "link_ends", "capacity", "reservation", "demand_ends", "bandwidth", "class_reservation"):
            fields[key] = numpy.array(fields[key], dtype=numpy.int64)
        for key in ("fibres", "converters"):
            fields[key] = numpy.array(fields[key], dtype=numpy.int64)
        for key in ("load", "holding_time", "retry_probability", "retry_delay"):
            fields[key] = numpy.array(fields[key], dtype=float)
        fields["routes"] = [[numpy.array(route, dtype=numpy.int64) for route in own] for own in fields["routes"]]
        fields["widths"] = [numpy.array(own, dtype=numpy.int64) for own in fields["widths"]]
        fields["prices"] = fields["prices"] and [numpy.array(own, dtype=float) for own in fields["prices"]]
        arrivals = fields.pop("arrivals")
        sources = numpy.array([float(own.get("sources", "inf")) for own in arrivals])
        given = numpy.array([float(own.get("peakedness", "nan" if "gaps" in own else 1)) for own in arrivals])
        gaps = [own.get("gaps") for own in arrivals]
        return cls(**fields, sources=sources, peakedness=given - fields["load"] / sources, gaps=gaps)
