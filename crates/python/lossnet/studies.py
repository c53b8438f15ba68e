"""Work that is about more than one network."""

from typing import TYPE_CHECKING, Literal, Unpack

from . import _native
from .cluster import dispatcher
from .encoding import Path, keywords
from .options import ReproduceArguments, StudyArguments
from .results import Reproduction, Sweep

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
    text, warnings = _native.run_study(path, generate, keywords(options), out, threads, dispatcher(client))
    return Sweep(text)._announced(warnings)


def reproduce(
    *tables: str | int, out: Path | None = None, threads: int | None = None, **options: Unpack[ReproduceArguments]
) -> Reproduction:
    """Recomputes some or all of Tables II to X of Chung, Kashper and Ross (1993)."""
    text, warnings = _native.reproduce(keywords(options, tables=tables), out, threads)
    return Reproduction(text)._announced(warnings)
