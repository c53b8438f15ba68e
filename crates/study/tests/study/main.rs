//! Behaviour of comparisons and studies, and the simulator against the exact solver.

mod agreement;
mod class_targets;
mod designs;
mod exact_planning;
mod exploring;
mod optical;
mod outages;
mod paper;
mod pilot;
mod planning;
mod referee;
mod resuming;
mod sweeps;
mod timelines;
mod traffic;
mod tuning;

use lossnet_scenario::Scenario;
use lossnet_study::{Case, Networks, Study};

/// The example of that name, or else the scenario that the text spells out.
fn case(text: &str) -> Case {
    Case::new(Scenario::parse(lossnet_examples::text(text).unwrap_or(text), "test").unwrap()).unwrap()
}

/// A quick study of such a scenario.
fn study(text: &str, loads: Option<&str>) -> Study {
    let mut study = Study::new(Networks::Scenario(case(text).scenario().clone().into()));
    study.options.load = loads.map(|loads| loads.parse().unwrap());
    study.options.comparison.simulation.calls = Some(300_000);
    study
}

/// The policies that need no slots.
const FOR_CIRCUITS: &[lossnet_model::Policy] = lossnet_model::Policy::ALL.split_at(8).0;

/// The policies that every engine and method has.
const CLASSICAL: &[lossnet_model::Policy] = lossnet_model::Policy::ALL.split_at(7).0;
