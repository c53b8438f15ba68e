"""A fully connected network in the plain form that the peers take."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Mesh:
    """Pair k has link k as its direct link, and `detours[k]` as its alternatives."""

    capacities: list[int]
    loads: list[float]
    detours: list[list[tuple[int, int]]]
    reservation: int

    @staticmethod
    def described_by(check: dict[str, Any]) -> "Mesh":
        """From the JSON of `lossnet check --routes`."""
        position = {f"{link['from']}-{link['to']}": k for k, link in enumerate(check["links"])}
        return Mesh(
            [link["capacity"] for link in check["links"]],
            [demand["load"] for demand in check["demands"]],
            [[(position[a], position[b]) for a, b in routes[1:]] for routes in check["routes"]],
            check["scenario"]["reservation"],
        )
