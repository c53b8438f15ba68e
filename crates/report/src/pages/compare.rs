//! A comparison.

use lossnet_study::{Comparison, ScenarioInfo};
use serde_json::{Value, json};

use super::pairs::{Pair, Pairs};
use super::simulate::run_line;
use super::{MOST_ROWS, network, spectrum, unserved};
use crate::document::{Block, Document, Page, Rows};
use crate::render::joined;

fn pairs(comparison: &Comparison) -> Pairs<'_> {
    let demands = &comparison.simulation.demands;
    let pair = |(index, found): (usize, &lossnet_sim::DemandResult)| Pair {
        title: found.demand.title(),
        load: found.demand.load,
        simulated: found.interval(),
        approximate: comparison
            .approximations
            .iter()
            .map(|method| method.solution.demands[index].blocking)
            .collect(),
    };
    Pairs {
        labels: demands.iter().map(|found| &found.demand).collect(),
        pairs: demands.iter().enumerate().map(pair).collect(),
        methods: comparison.approximations.iter().map(|method| method.solution.method).collect(),
        confidence: comparison.simulation.settings.confidence,
        floor: comparison
            .simulation
            .splitting
            .map_or(1.0, |splitting| splitting.floor)
            .min(comparison.settings.criteria.floor),
        regimes_differ: comparison.simulation.regimes_differ,
    }
}

/// The table, with the network and the classes above at most `most` demands, and the lines that explain it.
fn table(comparison: &Comparison, most: usize) -> Vec<Block> {
    let simulation = &comparison.simulation;
    let solutions = || comparison.approximations.iter().map(|method| &method.solution);
    let network = Pair {
        title: "network".into(),
        load: simulation.demands.iter().map(|found| found.demand.load).sum(),
        simulated: simulation.interval(),
        approximate: solutions().map(|solution| solution.blocking).collect(),
    };
    let classes = simulation.classes.iter().enumerate().map(|(index, class)| Pair {
        title: format!("all {}", class.name),
        load: class.load,
        simulated: class.interval(),
        approximate: solutions().map(|solution| solution.classes[index].blocking).collect(),
    });
    let mut blocks = pairs(comparison).table(&[network].into_iter().chain(classes).collect::<Vec<_>>(), most);
    blocks.push(Block::Text(format!(
        "Errors are relative to the simulated value, and beyond the noise if outside its interval. {}{}{}",
        run_line(simulation),
        unserved::sentence(simulation.unserved_interval(), simulation.settings.confidence),
        spectrum::sentences(simulation)
    )));
    blocks
}

impl Page for Comparison {
    const COMMAND: &str = "compare";
    const MARK: &str = "simulation";

    fn is_consistent(&self) -> bool {
        let sizes = (self.simulation.demands.len(), self.simulation.classes.len());
        self.approximations
            .iter()
            .all(|found| (found.solution.demands.len(), found.solution.classes.len()) == sizes)
    }

    fn is_trustworthy(&self) -> bool {
        self.approximations.iter().all(|found| found.solution.converged)
    }

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        Document {
            verdict: self.verdict.clone(),
            blocks: table(self, usize::MAX),
            ..super::about("Simulation and approximation", scenario)
        }
    }

    fn illustrate(&self, document: &mut Document, scenario: Option<&ScenarioInfo>) {
        document.blocks = pairs(self).figures(self.topology.as_ref(), network::placement(scenario));
        document.heading("Demands");
        document.blocks.extend(table(self, MOST_ROWS));
    }

    fn rows(&self) -> Rows<'_> {
        let methods = self.approximations.iter().cycle();
        Box::new(pairs(self).records().into_iter().zip(methods).map(|(record, method)| {
            let (simulation, solution) = (&self.simulation, &method.solution);
            let whole = json!({
                "network_simulated": simulation.blocking, "network_low": simulation.low, "network_high": simulation.high,
                "network_approximate": solution.blocking, "converged": solution.converged, "partial": simulation.partial,
            });
            joined([record, whole, spectrum::fields(simulation.spectrum, "network_"), unserved::fields(simulation.unserved_interval(), "network_")])
        }))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
