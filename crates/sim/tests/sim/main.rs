//! Behaviour of the simulator, against theory. Tests against the exact solver are in `lossnet-study`.

mod experiments;
mod intervals;
mod kernels;
mod lanes;
mod own_code;
mod rare;
mod running;
mod spectrum;
mod theory;
mod timelines;
mod tipping;
mod traffic;
mod watching;

use lossnet_model::{Network, Silent};
use lossnet_scenario::Scenario;
use lossnet_sim::{Engine, Options, Simulation};

const ENGINES: [Engine; 3] = [Engine::Lanes, Engine::Uniformised, Engine::Calendar];

/// The example of that name, or else the scenario that the text spells out.
fn network(text: &str) -> Network {
    Scenario::parse(lossnet_examples::text(text).unwrap_or(text), "test").unwrap().build().unwrap()
}

fn link(capacity: u32, load: f64) -> Network {
    network(&format!("complete: {{nodes: 2, capacity: {capacity}, load: {load}}}"))
}

/// Options for a run of fixed length whose intervals miss once in 10,000 times.
fn strict(calls: u64) -> Options {
    let mut options = Options::default();
    (options.calls, options.confidence) = (Some(calls), 0.9999);
    options
}

fn simulate(network: &Network, mut options: Options, change: impl FnOnce(&mut Options)) -> Simulation {
    change(&mut options);
    lossnet_sim::simulate(network, &options, &Silent).unwrap()
}

#[track_caller]
fn assert_covers(result: &Simulation, truth: f64) {
    assert!(
        (result.low..=result.high).contains(&truth),
        "{truth} is outside [{}, {}]",
        result.low,
        result.high
    );
}
