//! Behaviour of reading, writing, importing and generating scenarios.

mod busy_hours;
mod call_logs;
mod carried;
mod errors;
mod fuzz;
mod graphs;
mod importing;
mod lists;
mod optical_files;
mod paths;
mod prices;
mod reading;
mod spectrum;
mod spreadsheets;
mod timelines;
mod traffic;
mod units;
mod workbooks;

use lossnet_model::{Arrivals, DemandId, Network};
use lossnet_scenario::{Error, ImportOptions, Scenario, Source};

fn build(yaml: &str) -> Result<Network, Error> {
    Scenario::parse(yaml, "net.yaml")?.build()
}

fn import(network: &[u8], traffic: Option<&[u8]>, options: &ImportOptions) -> Result<Scenario, Error> {
    let traffic = traffic.map(|bytes| Source::from_bytes(bytes, "traffic.csv")).transpose()?;
    lossnet_scenario::import(&Source::from_bytes(network, "net.csv")?, traffic.as_ref(), options)
}

fn options(change: impl FnOnce(&mut ImportOptions)) -> ImportOptions {
    let mut options = ImportOptions::default();
    change(&mut options);
    options
}

/// The summary of a network file, or the message that refuses it.
fn read(text: &str, change: impl FnOnce(&mut ImportOptions)) -> Result<String, String> {
    let scenario = import(text.as_bytes(), None, &options(change)).map_err(|error| error.to_string())?;
    Ok(summary(&scenario.build().unwrap()))
}

fn loads(scenario: &Scenario) -> Vec<f64> {
    let network = scenario.build().unwrap();
    network.demand_ids().map(|demand| network.load(demand)).collect()
}

fn arrivals(scenario: &Scenario) -> Vec<Arrivals> {
    scenario.build().unwrap().demands().iter().map(|demand| demand.arrivals).collect()
}

fn says(scenario: &Scenario, words: &str) -> bool {
    scenario.notes().iter().any(|note| note.contains(words))
}

/// A demand's routes, each as its links' labels joined by spaces.
fn routes(network: &Network, demand: usize) -> Vec<String> {
    let label = |&link: &lossnet_model::LinkId| network.link_label(link).to_string();
    network
        .routes(DemandId::new(demand))
        .map(|route| route.iter().map(label).collect::<Vec<_>>().join(" "))
        .collect()
}

/// Every link with its capacity, then every demand with its load.
fn summary(network: &Network) -> String {
    let links =
        network.link_ids().map(|id| network.link_label(id)).map(|link| format!("{link}:{}", link.capacity));
    let demands = network
        .demand_ids()
        .map(|id| network.demand_label(id))
        .map(|demand| format!("{demand}={}", demand.load));
    links.chain(demands).collect::<Vec<_>>().join(" ")
}
