//! The benchmark's networks and their truth, as `scripts/build_benchmark.py` stored them.

use std::sync::LazyLock;

use lossnet_model::Interval;
use lossnet_scenario::Scenario;
use serde::Deserialize;

use super::options::{Band, BenchmarkOptions, Family};
use crate::Error;

#[derive(Deserialize)]
pub(super) struct Stored {
    pub(super) version: u32,
    /// That of the simulated intervals.
    pub(super) confidence: f64,
    networks: Vec<StoredNetwork>,
}

#[derive(Deserialize)]
struct StoredNetwork {
    name: String,
    family: Family,
    scenario: String,
    points: Vec<StoredPoint>,
}

#[derive(Deserialize)]
struct StoredPoint {
    band: Band,
    load_factor: f64,
    calls: Option<u64>,
    blocking: Interval,
    demands: Vec<Interval>,
}

pub(super) static STORED: LazyLock<Stored> =
    LazyLock::new(|| serde_json::from_str(lossnet_examples::BENCHMARK).expect("the tests read it too"));

/// One network of the benchmark at one load, with its true blocking.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BenchmarkPoint {
    /// Its network's name and its band, as in `mesh6-light`.
    pub name: String,
    /// Its kind of network.
    pub family: Family,
    /// Its load.
    pub band: Band,
    /// The network, with its load factor.
    pub scenario: Scenario,
    /// The calls that were simulated; `None` if the truth is exact.
    pub calls: Option<u64>,
    /// Network blocking.
    pub blocking: Interval,
    /// Each demand's.
    pub demands: Vec<Interval>,
}

/// The points of the families and bands that the options ask for.
pub fn benchmark_points(options: &BenchmarkOptions) -> Result<Vec<BenchmarkPoint>, Error> {
    let each =
        STORED.networks.iter().flat_map(|network| network.points.iter().map(move |point| (network, point)));
    let read = |(network, point): (&StoredNetwork, &StoredPoint)| {
        let name = format!("{}-{}", network.name, point.band);
        let text = format!("name: {name}\nload_factor: {}\n{}", point.load_factor, network.scenario);
        Ok(BenchmarkPoint {
            scenario: Scenario::parse(&text, &name)?,
            name,
            family: network.family,
            band: point.band,
            calls: point.calls,
            blocking: point.blocking,
            demands: point.demands.clone(),
        })
    };
    each.filter(|(network, point)| options.includes(network.family, point.band)).map(read).collect()
}
