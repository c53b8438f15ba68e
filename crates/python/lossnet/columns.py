"""The order in which a notebook shows a result's columns."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas

# What a row is about.
NAMES = ("point", "failed", "start", "end", "table", "row", "column", "regime", "kind", "name", "from", "to", "class")
# What a row was computed for. These come early only if they tell rows apart.
SETTINGS = ("nodes", "policy", "reservation", "assignment", "method", "load_factor")
FIGURES = (
    *("blocking", "marginal_loss", "circuit_value", "printed", "ours", "simulated", "approximate", "relative_error"),
    *("low", "high", "unserved", "capacity", "capacity_before", "load"),
)


def useful_first(frame: "pandas.DataFrame") -> list[str]:
    """All its columns: what each row is about, its main figures, the rest, and last those that are empty."""
    filled = [str(column) for column in frame.columns if frame[column].notna().any()]
    leading = [*NAMES, *(column for column in SETTINGS if column in filled and frame[column].nunique() > 1), *FIGURES]
    return list(dict.fromkeys([*(column for column in leading if column in filled), *filled, *map(str, frame.columns)]))
