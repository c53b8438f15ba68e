"""Work that is about more than one network."""

from typing import TYPE_CHECKING

from . import _native
from .cluster import dispatcher
from .options import Path, encoded
from .results import Reproduction, Sweep

if TYPE_CHECKING:
    from distributed import Client


def run_study(
    path: Path, *, out: Path | None = None, threads: int | None = None, client: "Client | None" = None
) -> Sweep:
    """Runs a study file, or the example of that name, as `lossnet sweep` does."""
    text, warnings = _native.run_study(path, out, threads, dispatcher(client))
    return Sweep(text)._announced(warnings)


def reproduce(*tables: str | int, seed: int = 1, out: Path | None = None, threads: int | None = None) -> Reproduction:
    """Recomputes some or all of Tables II to X of Chung, Kashper and Ross (1993)."""
    text, warnings = _native.reproduce(
        encoded({"tables": [str(table) for table in tables], "seed": seed}), out, threads
    )
    return Reproduction(text)._announced(warnings)
