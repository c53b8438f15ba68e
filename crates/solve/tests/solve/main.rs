//! Behaviour of the solvers, against theory, each other and the paper's printed values.

mod algorithms;
mod bounds;
mod conditioning;
mod critical;
mod exact;
mod folds;
mod multirate;
mod sensitivity;
mod spectrum;
mod theory;
mod timelines;
mod traffic;

use lossnet_model::{Network, Silent};
use lossnet_scenario::{Generator, Kind, Scenario};
use lossnet_solve::{Options, Solution};

/// The example of that name, or else the scenario that the text spells out.
fn network(text: &str) -> Network {
    Scenario::parse(lossnet_examples::text(text).unwrap_or(text), "test").unwrap().build().unwrap()
}

fn link(capacity: u32, load: f64) -> Network {
    network(&format!("complete: {{nodes: 2, capacity: {capacity}, load: {load}}}"))
}

fn generated(nodes: u32, capacity: u32, seed: u64) -> Network {
    let mut generator = Generator::default();
    (generator.kind, generator.nodes, generator.capacity, generator.seed) =
        (Kind::Asymmetric, nodes, capacity, seed);
    generator.generate().unwrap().build().unwrap()
}

/// Solves, and requires convergence.
#[track_caller]
fn solve(network: &Network, change: impl FnOnce(&mut Options)) -> Solution {
    let mut options = Options::default();
    change(&mut options);
    let solution = lossnet_solve::solve(network, &options, &Silent).unwrap();
    assert!(solution.converged, "{:?}", solution.warnings);
    solution
}

#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected, "found {found}, expected {expected}");
}

/// The policies that every engine and method has.
const CLASSICAL: &[lossnet_model::Policy] = lossnet_model::Policy::ALL.split_at(7).0;
