//! A comparison.

use lossnet_study::{Comparison, ScenarioInfo};
use serde_json::{Value, json};

use super::pairs::{Pair, Pairs};
use super::periods::Periods;
use super::simulate::run_line;
use super::{MOST_ROWS, network, spectrum, unserved};
use crate::document::{Block, Document, Page, Rows};
use crate::render::joined;

pub(super) fn pairs(comparison: &Comparison) -> Pairs<'_> {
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

/// The row of the whole network.
pub(super) fn whole(comparison: &Comparison) -> Pair {
    Pair {
        title: "network".into(),
        load: comparison.simulation.demands.iter().map(|found| found.demand.load).sum(),
        simulated: comparison.simulation.interval(),
        approximate: comparison.approximations.iter().map(|method| method.solution.blocking).collect(),
    }
}

fn periods(comparison: &Comparison) -> Option<Periods<'_>> {
    Periods::new(
        Some(&comparison.simulation),
        comparison.approximations.iter().map(|method| &method.solution).collect(),
    )
}

/// The table, with the network and the classes above at most `most` demands, and the lines that explain it.
fn table(comparison: &Comparison, most: usize) -> Vec<Block> {
    let simulation = &comparison.simulation;
    let solutions = || comparison.approximations.iter().map(|method| &method.solution);
    let classes = simulation.classes.iter().enumerate().map(|(index, class)| Pair {
        title: format!("all {}", class.name),
        load: class.load,
        simulated: class.interval(),
        approximate: solutions().map(|solution| solution.classes[index].blocking).collect(),
    });
    let sums = Vec::from_iter([whole(comparison)].into_iter().chain(classes));
    let mut blocks = pairs(comparison).table(&sums, most);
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
            && periods(self).is_none_or(|periods| periods.is_consistent())
    }

    fn is_trustworthy(&self) -> bool {
        self.approximations.iter().all(|found| found.solution.converged)
    }

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        Document {
            verdict: self.verdict.clone(),
            blocks: periods(self)
                .map(|periods| periods.table())
                .into_iter()
                .chain(table(self, usize::MAX))
                .collect(),
            ..super::about("Simulation and approximation", scenario)
        }
    }

    fn illustrate(&self, document: &mut Document, scenario: Option<&ScenarioInfo>) {
        document.blocks.clear();
        if let Some(periods) = periods(self) {
            document.blocks.extend(periods.figures().into_iter().chain([periods.table()]));
            document.heading("The whole timeline");
        }
        document.blocks.extend(pairs(self).figures(self.topology.as_ref(), network::placement(scenario)));
        document.heading("Demands");
        document.blocks.extend(table(self, MOST_ROWS));
    }

    fn rows(&self) -> Rows<'_> {
        if let Some(periods) = periods(self) {
            return periods.rows();
        }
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

    fn pair_rows(&self) -> Option<Rows<'_>> {
        periods(self).map(Periods::demand_rows)
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
