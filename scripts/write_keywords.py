#!/usr/bin/env python3
"""Prints crates/python/lossnet/options.py, the keywords' types, from the installed package's declarations."""

import importlib
import importlib.util
import json
import sys

# The package itself is not run, since it cannot be imported until a new command has its types.
sys.modules["lossnet"] = importlib.util.module_from_spec(importlib.util.find_spec("lossnet") or sys.exit("no lossnet"))
_native = importlib.import_module("lossnet._native")

# Each TypedDict: its command, and the keywords that its function names itself.
ARGUMENTS = {
    "Overrides": ("check", ["routes"]),
    "CheckArguments": ("check", []),
    "SolveArguments": ("solve", ["method"]),
    "SimulateArguments": ("simulate", []),
    "RegimesArguments": ("regimes", []),
    "CompareArguments": ("compare", []),
    "ContrastArguments": ("contrast", []),
    "SensitivityArguments": ("sensitivity", ["method"]),
    "OutagesArguments": ("outages", []),
    "BoundsArguments": ("bounds", []),
    "TuneArguments": ("tune", []),
    "MaxLoadArguments": ("max-load", ["target"]),
    "DesignArguments": ("design", ["target"]),
    "SweepArguments": ("sweep", ["load"]),
    "StudyArguments": ("sweep", []),
    "BenchmarkArguments": ("benchmark", []),
    "ReproduceArguments": ("reproduce", ["tables"]),
    "GenerateArguments": ("generate", ["kind"]),
    "MatrixArguments": ("import", ["capacity"]),
    "ImportArguments": ("import", []),
}
HEAD = '''"""The types of the keyword arguments. Written by scripts/write_keywords.py: do not edit."""

from collections.abc import Iterable
from typing import Literal, TypeAlias, TypedDict

from .encoding import Path as Path
from .functions import Function
'''
# The commands that take functions as methods.
JUDGING = ("compare", "sweep", "benchmark")
# A choice of words is named for its key, unless another command has other words under that key.
OWN_NAMES = {("tune", "vary"): "Tunable"}
# Names that programs may have imported from here.
ALIASES = {
    "SolverOptions": "SolveArguments",
    "SimulationOptions": "SimulateArguments",
    "Criteria": "CompareArguments",
    "ComparisonOptions": "CompareArguments",
    "ReadingOptions": "MatrixArguments",
    "ImportOptions": "ImportArguments",
}


def source() -> str:
    declared = json.loads(_native.keywords())
    words: dict[str, str] = {}
    for command, option in ((command, option) for command, options in declared.items() for option in options):
        if option["item"].startswith("Literal"):
            usual = option["key"].title().replace("_", "")
            words.setdefault(option["item"], OWN_NAMES.get((command, option["key"]), usual))
    blocks = [HEAD + "".join(f"\n{name}: TypeAlias = {literal}" for literal, name in words.items())]

    written: dict[str, list[str]] = {}
    for name, (command, named) in ARGUMENTS.items():
        fields = []
        for option in (option for option in declared[command] if option["key"] not in named):
            item = words.get(option["item"], option["item"])
            if command in JUDGING and option["key"] in ("methods", "against"):
                item = "Method | Function" if option["key"] == "methods" else "Path | Function"
            fields.append(f"    {option['key']}: {item}{f' | Iterable[{item}]' if option['many'] else ''} | None")
        bases = [base for base, theirs in written.items() if set(theirs) <= set(fields)]
        base = max(bases, key=lambda base: len(written[base]), default="TypedDict")
        own = [field for field in fields if field not in written.get(base, [])]
        blocks.append("\n".join([f"class {name}({base}, total=False):", *own]))
        written[name] = fields
    blocks.append("\n".join(f"{old}: TypeAlias = {new}" for old, new in ALIASES.items()))
    return "\n\n\n".join(blocks)


if __name__ == "__main__":
    print(source())
