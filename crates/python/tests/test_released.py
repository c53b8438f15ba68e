"""A program written against the first release. It must pass as it stands."""

import pickle
import shutil
from pathlib import Path

import pytest

import lossnet

STORED = Path(__file__).parents[2] / "cli/tests/released/stored"


def test_networks_are_made_in_every_way():
    imported = lossnet.import_files(STORED / "links.csv", traffic=STORED / "traffic.csv", reservation=1, unit=None)
    assert imported.solve().demands == lossnet.load(STORED / "imported.yaml").solve().demands
    assert any("shortest paths" in note for note in imported.notes)
    generated = lossnet.generate(kind="asymmetric", nodes=3, capacity=9, load=None, skew=1, seed=1, reservation=2)
    assert generated.solve().blocking == lossnet.load(STORED / "generated.yaml").solve().blocking
    pair = lossnet.from_matrices(capacity=[[0, 2], [2, 0]], load=[[0, 1], [0, 0]], nodes="AB", directions="sum")
    assert pair.replace(policy="fixed", levels=[1, 2]).check(routes=True).data["routes"] == [[["A-B"]]]
    assert pickle.loads(pickle.dumps(pair)) == pair


def test_every_keyword_is_still_taken(tmp_path):
    net = lossnet.example("triangle")
    solver = dict(algorithm="fast", tolerance=1e-6, max_iterations=500, warm_start=0.9, departure_rates="common")
    solver |= dict(truncation=None, second_start=False, critical_check=False)
    simulation = dict(calls=2e4, seed=3, confidence=0.9, batches=8, warmup=1e3, streams=2, engine="calendar")
    simulation |= dict(estimator="plain", holding="lognormal:2")
    overrides = dict(load_factor=1.1, reservation=2, policy="aggregated", levels=[2], max_alternatives=1)
    judging = dict(methods=["reduced-load"], floor=1e-3, threshold=0.1)

    assert net.solve(method="node-conditioned", threads=1, **solver, **overrides).converged
    assert net.simulate(client=None, **simulation, **overrides).calls == 20_000
    assert net.simulate(precision=0.2, max_calls=1e6, max_time=30).data["settings"]["max_time"] == 30
    assert net.compare(out=tmp_path / "one", **solver, **simulation, **overrides, **judging).verdict
    assert len(net.contrast(policy=["fixed", "dar"], reservation=1, **simulation).variants) == 2
    sweep = net.sweep(load="1:2:1", reservation=[1], policy=(), refine=False, **solver, **simulation, **judging)
    assert [point["load_factor"] for point in sweep.points] == [1, 2]
    assert lossnet.reproduce(5, seed=2).tables[0]["number"] == "V"


def test_results_and_errors_keep_their_shape():
    with pytest.warns(lossnet.LossnetWarning, match="critical"):
        solution = lossnet.load(STORED / "multirate.yaml").solve()
    assert all(isinstance(warning, str) for warning in solution.warnings)
    assert lossnet.Solution(solution.to_json()).to_csv() == solution.to_csv()
    assert "<html" in lossnet.Sweep((STORED / "results/sweep.json").read_text()).to_html()
    with pytest.raises(lossnet.NotConvergedError, match="cannot be trusted") as caught:
        lossnet.example("six-node-moderate").solve(max_iterations=2)
    assert not caught.value.result.converged


def test_a_stored_study_resumes(tmp_path):
    folder = shutil.copytree(STORED / "study", tmp_path / "study")
    stored = lossnet.Sweep((folder / "results.json").read_text())
    assert lossnet.run_study(STORED / "study.yaml", out=folder).points == stored.points
    assert len(list((folder / "jobs").iterdir())) == 10
