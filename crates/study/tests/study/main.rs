//! Behaviour of comparisons and studies, and the simulator against the exact solver.

mod agreement;
mod paper;
mod referee;
mod resuming;
mod sweeps;

use lossnet_scenario::Scenario;
use lossnet_study::{Networks, Study};

/// A quick study of an example, or of the scenario that the text spells out.
fn study(text: &str, loads: Option<&str>) -> Study {
    let scenario = Scenario::parse(lossnet_examples::text(text).unwrap_or(text), "test").unwrap();
    let mut study = Study::new(Networks::Scenario(scenario.into()));
    study.options.load = loads.map(|loads| loads.parse().unwrap());
    study.options.comparison.simulation.calls = Some(300_000);
    study
}
