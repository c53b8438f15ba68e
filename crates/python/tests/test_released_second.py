"""A program written against the second release. It must pass as it stands."""

from pathlib import Path

import pytest

import lossnet

STORED = Path(__file__).parents[2] / "cli/tests/released/second"


def test_planning_takes_its_keywords():
    net = lossnet.load(STORED / "classes.yaml")
    design = net.design(0.05, other_hours=[net.replace(load_factor=0.5)], per="demand", vary="capacity", seed=2)
    assert design.confirmed
    assert design.networks[0].solve(method="exact").blocking < 0.05
    assert net.max_load(0.05, per="network", precision=0.05).load_factor > 0
    assert len(net.sensitivity(simulate=True, calls=2e4).links) == 3


def test_rare_events_and_spectrum_take_their_keywords():
    triangle = lossnet.example("triangle")
    assert triangle.simulate(rare=1e-6, load_factor=0.3, calls=2e4).blocking < 1e-3
    assert len(triangle.regimes(precision=0.3).regimes) == 1
    optical = lossnet.load(STORED / "optical.yaml")
    assert len(optical.contrast(assignment=["first-fit", "no-continuity"], calls=2e4).variants) == 2
    with pytest.raises(lossnet.InputError):
        optical.design(0.01)


@pytest.mark.filterwarnings("ignore::lossnet.LossnetWarning")
def test_stored_results_open_as_their_types():
    kinds = {"design": lossnet.Result, "max-load": lossnet.MaxLoad, "regimes": lossnet.Regimes}
    kinds |= {"sensitivity": lossnet.Sensitivity, "simulate": lossnet.Simulation, "sweep": lossnet.Sweep}
    for name, kind in kinds.items():
        assert isinstance(lossnet.load_result(STORED / f"results/{name}.json"), kind)
