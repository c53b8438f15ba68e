import inspect
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

import lossnet

ROOT = Path(__file__).parents[3]
NET = lossnet.example("triangle")
FUNCTIONS = {
    "solve": NET.solve,
    "simulate": NET.simulate,
    "regimes": NET.regimes,
    "compare": NET.compare,
    "contrast": NET.contrast,
    "sensitivity": NET.sensitivity,
    "bounds": NET.bounds,
    "tune": NET.tune,
    "outages": NET.outages,
    "benchmark": lossnet.benchmark,
    "max-load": NET.max_load,
    "design": NET.design,
    "sweep": lossnet.run_study,
    "check": NET.check,
    "reproduce": lossnet.reproduce,
    "generate": lossnet.generate,
    "import": lossnet.import_files,
}


def typed_keywords(function):
    parameters = dict(inspect.signature(function).parameters)
    (typed,) = get_args(parameters.pop("options").annotation)
    return {*parameters, *typed.__annotations__}


@pytest.mark.parametrize("command", FUNCTIONS)
def test_keywords_are_the_flags(command):
    help = subprocess.check_output([sys.executable, "-m", "lossnet", command, "--help"], text=True)
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ +(?:-\w, )?--(?:no-)?([\w-]+)", help, re.MULTILINE)}
    keywords = {"method" if keyword == "methods" else keyword for keyword in typed_keywords(FUNCTIONS[command])}
    # Python returns what the command line prints or writes, and files are arguments to both.
    output = {"help", "format", "all", "force"}
    output |= {"threads"} if command in ("check", "generate", "import") else set()
    output |= {"write"} if command == "benchmark" else set()
    output |= {"out"} if command in ("design", "tune", "generate", "import") else set()
    assert flags - output == keywords - {"client", "path", "network", "traffic", "kind", "tables", "other_hours", "own"}


def test_the_keywords_types_are_those_declared():
    written = subprocess.check_output([sys.executable, ROOT / "scripts/write_keywords.py"], text=True)
    assert (ROOT / "crates/python/lossnet/options.py").read_text() == written, "run scripts/write_keywords.py"


def test_overrides_and_holding_times_reach_every_method():
    contrast = NET.contrast(policy=["aggregated", "fixed"], levels=[2], load_factor=1.5, calls=1e4)
    assert contrast.data["scenario"]["load_factor"] == 1.5 and contrast.data["scenario"]["levels"] == [2]
    assert "deterministic" in NET.solve(holding="deterministic").warnings[-1]
    sweep = lossnet.run_study(generate="symmetric", nodes=3, capacity=5, load=0.8, calls=1e4, method="exact")
    assert sweep.points[0]["approximations"][0]["method"] == "exact"


def test_a_settled_warning_is_listed_but_not_issued(recwarn):
    comparison = NET.compare(method="node-conditioned", calls=2e4)
    assert "unvalidated" in [warning["code"] for warning in comparison.typed_warnings]
    assert not any("unvalidated" in str(warning.message) for warning in recwarn)


def test_warnings_name_keywords_and_carry_their_codes():
    with pytest.warns(lossnet.LossnetWarning) as caught:
        solution = lossnet.example("six-node-moderate").solve()
        imported = lossnet.from_matrices([[0, 5], [5, 0]], [[0, 2], [2, 0]])
        texts = [*imported.notes, *imported.solve().warnings, *solution.warnings]
    assert caught[0].message.code == solution.typed_warnings[0]["code"] == "critical-load"
    assert solution.warnings[0].endswith('`method="node-conditioned"`')
    assert any("`directions`" in text for text in texts)
    assert not any("--" in text for text in texts + [str(warning.message) for warning in caught])
