"""Loss networks: exact simulation and the reduced-load approximation, side by side.

>>> import lossnet
>>> round(lossnet.example("six-node-heavy").solve().blocking, 4)
0.1015
"""

from ._native import VERSION as __version__
from .arrays import Arrays
from .errors import (
    InputError,
    LossnetError,
    LossnetWarning,
    NoResultError,
    NotConfirmedError,
    NotConvergedError,
    OutputError,
)
from .network import Design, Network, Tuning
from .results import (
    Benchmark,
    Bounds,
    Comparison,
    Contrast,
    Description,
    MaxLoad,
    Outages,
    Regimes,
    Reproduction,
    Result,
    Sensitivity,
    Simulation,
    Solution,
    Sweep,
    load_result,
)
from .sources import example, examples, from_dict, from_matrices, from_networkx, generate, import_files, load
from .studies import benchmark, benchmark_points, reproduce, run_study

__all__ = [
    "Arrays",
    "Benchmark",
    "Bounds",
    "Comparison",
    "Contrast",
    "Description",
    "Design",
    "InputError",
    "LossnetError",
    "LossnetWarning",
    "MaxLoad",
    "Network",
    "NoResultError",
    "NotConfirmedError",
    "NotConvergedError",
    "OutputError",
    "Outages",
    "Regimes",
    "Reproduction",
    "Result",
    "Sensitivity",
    "Simulation",
    "Solution",
    "Sweep",
    "Tuning",
    "__version__",
    "benchmark",
    "benchmark_points",
    "example",
    "examples",
    "from_dict",
    "from_matrices",
    "from_networkx",
    "generate",
    "import_files",
    "load",
    "load_result",
    "reproduce",
    "run_study",
]
