import os
import pickle
import signal
import threading
from pathlib import Path

import jsonschema
import networkx
import numpy
import pytest
import yaml

import lossnet

SCENARIOS = Path(__file__).parents[3] / "scenarios"
MODERATE = SCENARIOS / "six-node-moderate.yaml"
TRIANGLE = [("A", "B", 6, 5), ("A", "C", 8, 4.5), ("B", "C", 5, 3)]


def test_the_numbers_equal_the_command_lines(command):
    net = lossnet.load(MODERATE)
    for result, arguments in [
        (net.solve(load_factor=1.3), ["solve", "--load-factor", 1.3]),
        (net.simulate(precision=0.05, seed=7), ["simulate", "--precision", 0.05, "--seed", 7]),
        (net.simulate(calls=1e4, rare=1e-5), ["simulate", "--calls", "1e4", "--rare", "1e-5"]),
        (net.regimes(max_calls=1e6), ["regimes", "--max-calls", "1e6"]),
        (net.compare(calls=1e6), ["compare", "--calls", "1e6"]),
        (net.contrast(reservation=[2, 3], calls=1e6), ["contrast", "--reservation", "2,3", "--calls", "1e6"]),
        (net.sensitivity(link="2-4", calls=1e6), ["sensitivity", "--link", "2-4", "--calls", "1e6"]),
        (net.bounds(), ["bounds"]),
        (net.tune(calls=1e5), ["tune", "--calls", "1e5"]),
        (net.outages(fail="nodes", calls=1e6), ["outages", "--fail", "nodes", "--calls", "1e6"]),
        (net.max_load(0.05, precision=0.02), ["max-load", "--target", 0.05, "--precision", 0.02]),
        (net.design(0.1, max_calls=1e6), ["design", "--target", 0.1, "--max-calls", "1e6"]),
        (net.sweep(numpy.array([1.2, 1.5]), calls=2e5), ["sweep", "--load", "1.2,1.5", "--calls", "2e5"]),
    ]:
        assert result.data == command(arguments[0], MODERATE, *arguments[1:], "--format", "json")
        assert pickle.loads(pickle.dumps(result)) == result
        assert len(result.to_pandas()) == len(result.to_csv().splitlines()) - 1


def test_a_design_gives_a_network_for_each_hour_or_raises():
    day = lossnet.example("triangle")
    design = day.design(0.05, other_hours=[day.replace(load_factor=1.5)], max_calls=1e6)
    quiet, busy = (hour.solve("exact") for hour in design.networks)
    assert quiet.blocking < max(demand["blocking"] for demand in busy.demands) < 0.05
    with pytest.raises(lossnet.NotConfirmedError, match="more circuits") as caught:
        day.design(0.001, vary="reservation", max_calls=1e6)
    assert caught.value.result.networks == []


def test_classes_with_their_own_targets_need_no_common_one():
    classes = [{"name": "calls", "target": "1%"}]
    group = lossnet.from_dict({"classes": classes, "links": [{"name": "trunks", "capacity": 900, "load": 1000}]})
    assert group.design().data["circuits"] == 1029
    assert group.max_load().data["exact"]
    assert not group.max_load(exact=False, precision="5%").data["exact"]


def test_a_dict_matrices_and_a_graph_give_the_network_of_the_file():
    links = [{"from": a, "to": b, "capacity": numpy.int64(c), "load": load} for a, b, c, load in TRIANGLE]
    graph = networkx.Graph((a, b, {"capacity": c, "load": load}) for a, b, c, load in TRIANGLE)
    capacity, load = (networkx.to_numpy_array(graph, weight=key) for key in ("capacity", "load"))
    expected = lossnet.example("triangle").solve().demands
    for net in [
        lossnet.from_dict({"routing": {"reservation": 1}, "links": links}),
        lossnet.from_networkx(graph, reservation=1),
        lossnet.from_matrices(capacity, numpy.triu(load), nodes="ABC", reservation=1),
        lossnet.from_matrices(capacity, load, nodes="ABC", directions="mean", reservation=1),
    ]:
        assert net.solve().demands == expected
        assert pickle.loads(pickle.dumps(net)) == net


def test_what_an_import_assumed_is_a_warning():
    with pytest.warns(lossnet.LossnetWarning) as caught:
        lossnet.from_matrices([[0, 5], [5, 0]], [[0, 2], [2, 0]])
    assert any("summed the two directions" in str(warning.message) for warning in caught)


def test_the_files_that_networkx_writes_give_the_network_of_its_graph(tmp_path):
    graph = networkx.MultiGraph(
        (a, b, {"capacity": c, "weight": w}) for a, b, c, w in [*TRIANGLE, ("A", "Zü", 2, 1)] * 2
    )
    networkx.set_node_attributes(graph, 1.5, "x")
    networkx.set_node_attributes(graph, -2, "y")
    direct = lossnet.from_networkx(graph, columns="length=weight")
    assert "length: 4.5" in direct.to_yaml() and "{node: Zü, x: 1.5, y: -2}" in direct.to_yaml()
    for write in (networkx.write_gml, networkx.write_graphml, networkx.write_edgelist):
        write(graph, tmp_path / "graph")
        read = lossnet.import_files(tmp_path / "graph", columns=["length=weight"])
        assert read.solve().demands == direct.solve().demands


def test_a_workbook_imports_with_a_sheet_and_a_target_in_percent():
    book = Path(__file__).parents[2] / "scenario/tests/scenario/workbooks/plan.xlsx"
    net = lossnet.import_files(book, sheet=2, traffic_sheet="Calls", target_blocking="2%")
    assert net.check().links[0]["capacity"] == 10  # for 5 erlangs, by Erlang B


def test_names_reach_pandas_untouched():
    net = lossnet.from_dict({"links": [{"from": "=1", "to": "007", "capacity": 2, "load": 1}]})
    assert net.solve().to_pandas().loc[0, ["from", "to", "blocking"]].tolist() == ["=1", "007", pytest.approx(0.2)]


def test_bad_input_raises_the_command_lines_message(command, tmp_path):
    file = tmp_path / "bad.yaml"
    file.write_text("links:\n- {from: A, to: B, capacity: -3}\n")
    with pytest.raises(lossnet.InputError) as caught:
        lossnet.load(file)
    assert str(caught.value) == command("check", file)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda net: net.simulate(precison=0.1), "unknown option `precison`"),
        (lambda net: net.simulate(precision=float("nan")), "`nan` is neither a fraction"),
        (lambda net: net.simulate(calls=-5), "-5"),
        (lambda net: net.solve(policy="least_loaded"), "did you mean `least-loaded`"),
        (lambda net: net.solve(threads=0), "threads"),
        (lambda _: lossnet.from_matrices([[0, 1, 2]], [[0]]), "square"),
        (lambda _: lossnet.from_matrices([[0, 1], [1, 0]], [[0, numpy.nan], [0, 0]]), "1-2: traffic is nan"),
        (lambda _: lossnet.from_networkx(networkx.Graph([(1, 2, {"capacity": numpy.inf})])), "edge 1: capacity"),
    ],
)
def test_bad_arguments_are_input_errors(act, message):
    with pytest.raises(lossnet.InputError, match=message):
        act(lossnet.example("triangle"))


def test_no_convergence_raises_and_keeps_the_last_figures():
    with pytest.raises(lossnet.NotConvergedError) as caught:
        lossnet.load(MODERATE).solve(max_iterations=2)
    assert pickle.loads(pickle.dumps(caught.value)).result.iterations == 2


def test_a_long_call_lets_other_threads_run_and_answers_ctrl_c():
    # The timer is a Python thread, so it can fire only if the GIL is free.
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        lossnet.example("triangle").simulate(calls=1e14)


def test_stored_results_load_as_their_kind(tmp_path):
    comparison = lossnet.example("triangle").compare(calls=1e4, out=tmp_path)
    loaded = lossnet.load_result(tmp_path)
    assert loaded == comparison and loaded.to_html() == (tmp_path / "report.html").read_text()
    for file in (Path(__file__).parents[2] / "cli/tests/released/stored/results").glob("*.json"):
        result = lossnet.load_result(file)
        assert result.command == file.stem and len(result.to_pandas()) > 0
    with pytest.raises(lossnet.InputError, match="not a result's JSON"):
        lossnet.load_result(MODERATE)


def test_the_paper_is_reproduced_from_python():
    cells = lossnet.reproduce("V").to_pandas()
    assert cells[cells.quantity == "iterations"].ours.tolist() == [3, 3, 19, 18, 27, 24]


def test_the_schema_accepts_every_example_and_refuses_a_mistyped_key(command):
    schema = command("schema")
    for name in lossnet.examples():
        jsonschema.validate(yaml.safe_load((SCENARIOS / f"{name}.yaml").read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"links": [{"from": 1, "to": 2, "capcity": 3}]}, schema)


def test_a_data_frame_starts_with_names_and_blocking_and_keeps_every_column():
    net = lossnet.example("triangle")
    for result, first in [
        (net.simulate(calls=1e4), ["from", "to", "blocking", "low", "high"]),
        (net.compare(calls=1e4), ["from", "to", "method", "simulated", "approximate"]),
        (net.sweep([1, 1.5], calls=1e4, methods=["exact"]), ["load_factor", "simulated", "approximate"]),
    ]:
        columns = list(result.to_pandas().columns)
        assert columns[: len(first)] == first
        assert sorted(columns) == sorted(result.to_csv().splitlines()[0].split(","))


def test_measurements_are_imported_with_keywords(tmp_path):
    path = tmp_path / "daily.csv"
    path.write_text("Trunk group,Circuits,Calls per day\nGateway,1,100")
    with pytest.warns(lossnet.LossnetWarning, match="20% of a day's"):
        network = lossnet.import_files(path, busy_hour="20%", holding_time="3min")
    # One erlang on one circuit.
    assert network.solve().blocking == pytest.approx(0.5)


def test_a_timeline_gives_a_row_for_each_period_and_no_unserved_share_of_retries():
    net = lossnet.from_dict(
        {
            "classes": [{"name": "voice", "retry": {"probability": 0.5, "delay": 1}}],
            "links": [{"name": "G", "capacity": 5, "load": 3}],
            "timeline": {"end": 4, "changes": [{"at": 1, "load_factor": 2}]},
        }
    )
    run, exact = net.simulate(step=1, calls=2e5, confidence=0.9999), net.solve("exact", step=1)
    assert list(run.to_pandas()["start"]) == [0, 1, 2, 3]
    assert all(
        ours["low"] < truth["blocking"] < ours["high"] for ours, truth in zip(run.periods, exact.periods, strict=True)
    )
    with pytest.raises(AttributeError, match="with a timeline"):
        _ = run.unserved
    assert net.solve("exact", timeline=False).unserved < exact.periods[0]["blocking"]
