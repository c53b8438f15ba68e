"""Methods of your own, on their way to Rust."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path as Folder
from typing import TYPE_CHECKING, TypeAlias

from .arrays import Arrays
from .encoding import Path, keywords
from .errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Function: TypeAlias = Callable[[Arrays], "ArrayLike"]
"""From a network to the blocking of each of its demands, as fractions. Results call it by its `__name__`."""
Given: TypeAlias = tuple[str, int | None, Callable[[str], list[float]]]


def given(function: Function, position: int | None) -> Given:
    # A partial has no name of its own, and nor has an object that can be called.
    name = getattr(function, "__name__", getattr(getattr(function, "func", None), "__name__", type(function).__name__))

    def call(text: str) -> list[float]:
        import numpy

        network = Arrays._of(text)
        returned = function(network)
        blocking = numpy.asarray(returned)
        if blocking.ndim != 1 or blocking.dtype.kind not in "fiuO":
            kind = f"an array of shape {blocking.shape}" if blocking.ndim > 1 else f"a {type(returned).__name__}"
            raise InputError(f"`{name}` returned {kind}; return one number for each of {len(network.load)} demands")
        return [float(figure) for figure in blocking]

    return name.strip("<>"), position, call


def separated(options: Mapping[str, object], **more: object) -> tuple[list[tuple[str, list[str] | None]], list[Given]]:
    """Keywords as Rust takes them, and the functions that were among their `methods` and `against`."""
    plain, functions = dict(options), []
    for key in options.keys() & {"methods", "method", "against"}:
        value = options[key]
        items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        plain[key] = None if value is None else [item for item in items if not callable(item)]
        is_listed = key != "against"
        functions += [given(item, index if is_listed else None) for index, item in enumerate(items) if callable(item)]
    return keywords(plain, **more), sorted(functions, key=lambda own: own[1] is None)


@contextmanager
def keeping(out: Path | None, functions: list[Given]) -> Iterator[Path | None]:
    """The folder for a sweep's jobs. Without `out`, a function's failure must still lose no simulation."""
    if out is not None or not functions:
        yield out
        return
    folder = Folder(tempfile.mkdtemp(prefix="lossnet-"))
    is_kept = False
    try:
        yield folder
    except Exception as error:
        is_kept = any(folder.glob("jobs/*"))
        if is_kept:
            error.add_note(f"The simulations so far are kept. To reuse them, give out={str(folder)!r}.")
        raise
    finally:
        if not is_kept:
            shutil.rmtree(folder, ignore_errors=True)
