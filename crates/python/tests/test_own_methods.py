"""Python functions as methods."""

import functools
import re
import runpy
import shutil
import subprocess
import sys
import traceback
from pathlib import Path

import numpy
import pytest

import lossnet

EXAMPLE = Path(__file__).parents[1] / "examples" / "hayward.py"
GUIDE = Path(__file__).parents[3] / "docs" / "guides" / "own-methods.md"
NET = lossnet.from_dict({"complete": {"nodes": 3, "capacity": 5, "load": 4}})


def copy(net):
    return [own["blocking"] for own in NET.solve(load_factor=net.load_factor, critical_check=False).demands]


def test_a_function_gets_the_refinement_that_a_built_in_method_does():
    ours, theirs = (NET.sweep([0.1, 0.6, 3], methods=[method], calls=2e5) for method in (copy, "reduced-load"))
    assert ours.critical_region == theirs.critical_region
    assert [point["load_factor"] for point in ours.points] == [point["load_factor"] for point in theirs.points]
    assert any(point["refined"] for point in ours.points)


def test_functions_keep_their_places_among_the_methods():
    found = NET.compare(methods=[copy, "exact"], against=lambda net: net.load * 0, calls=1e5)
    assert [own["method"] for own in found.approximations] == ["copy", "exact", "lambda"]
    sweep = NET.sweep([1], methods=[functools.partial(copy), "exact", lambda net: net.load * 0], calls=1e5)
    figures = [own["blocking"] for own in sweep.points[0]["approximations"]]
    assert figures == [own["blocking"] for own in found.approximations]
    assert set(found.to_pandas()["method"]) == {"copy", "exact", "lambda"}


def test_the_arrays_are_the_networks():
    net = lossnet.from_dict(
        {
            "load_factor": 2,
            "routing": {"reservation": 1},
            "links": [
                {"from": "A", "to": "B", "capacity": 3, "load": 1, "sources": 8},
                {"from": "B", "to": "C", "capacity": 4, "reservation": 2},
                {"from": "A", "to": "C", "capacity": 5, "load": 3, "gaps": "erlang:2"},
            ],
        }
    ).arrays()
    assert (net.capacity.tolist(), net.reservation.tolist(), net.load.tolist()) == ([3, 4, 5], [1, 2, 1], [2, 6])
    assert [[route.tolist() for route in own] for own in net.routes] == [[[0], [2, 1]], [[2], [0, 1]]]
    assert net.peakedness[0] == 0.75 and numpy.isnan(net.peakedness[1]) and net.gaps == [None, "erlang:2"]


def test_an_exception_keeps_its_traceback_and_the_simulations():
    def fragile(net):
        return [1 / int(net.load_factor < 1)] * 3

    with pytest.raises(ZeroDivisionError) as raised:
        NET.sweep([0.5, 1], methods=[fragile], calls=1e5, refine=False)
    assert traceback.extract_tb(raised.value.__traceback__)[-1].name == "fragile"
    folder = Path(re.search("out='(.*)'", raised.value.__notes__[0])[1])
    jobs = {job: job.stat().st_mtime_ns for job in folder.glob("jobs/*")}
    NET.sweep([0.5, 1], methods=[copy], calls=1e5, refine=False, out=folder)
    assert len(jobs) == 2 and jobs == {job: job.stat().st_mtime_ns for job in folder.glob("jobs/*")}
    shutil.rmtree(folder)


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ([0.1], "1 figures for 3 demands"),
        ([0.1, 5, 0.1], "demand 1-3 the blocking 5"),
        ([0.1, 0.1, numpy.nan], "the blocking NaN"),
        (None, "returned a NoneType"),
        (numpy.zeros((3, 3)), "shape"),
    ],
)
def test_a_bad_answer_is_refused(returned, words):
    with pytest.raises(lossnet.InputError, match=words):
        NET.compare(methods=[lambda _: returned])


def test_haywards_rule_has_its_textbook_value_and_beats_reduced_load_on_overflow(tmp_path):
    hayward = runpy.run_path(str(EXAMPLE))["hayward"]
    links = [{"name": name, "capacity": 8} for name in "AB"]
    demands = [{"name": "calls", "load": 10, "routes": [{"links": [name]} for name in "AB"]}]
    net = lossnet.from_dict({"routing": {"policy": "sequential"}, "links": links, "demands": demands})
    # Erlang B gives 33.83% for the first group, and Hayward 5.47% for the second.
    assert hayward(net.arrays())[0] == pytest.approx(0.3383 * 0.0547, rel=2e-3)
    scores = lossnet.benchmark(hayward, family="overflow").scores
    ours, theirs = (own for own in scores if own["family"] is None and own["band"] is None)
    assert ours["points"] == len(lossnet.benchmark_points("overflow")) and ours["within"] > theirs["within"]
    done = subprocess.run([sys.executable, EXAMPLE], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "hayward is within 20% at" in done.stdout


def test_the_guides_code_makes_its_figure(tmp_path):
    code = "\n".join(re.findall("```python\n(.*?)```", GUIDE.read_text(), re.DOTALL))
    subprocess.run([sys.executable, "-W", "ignore", "-c", code], cwd=tmp_path, check=True)
    assert "alone" in (tmp_path / "study" / "figures" / "error.svg").read_text()


def test_a_priced_network_shows_its_prices():
    link = {"from": "A", "to": "B", "capacity": 1, "load": 3}
    plain, priced = (lossnet.from_dict({"routing": {"policy": name}, "links": [link]}) for name in ("fixed", "priced"))
    assert plain.arrays().prices is None
    assert [list(own) for own in priced.arrays().prices] == [[0.75]]
