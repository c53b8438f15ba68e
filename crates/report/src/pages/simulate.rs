//! A simulation.

use lossnet_model::words::grouped;
use lossnet_sim::{Estimator, Simulation};
use lossnet_study::ScenarioInfo;
use serde_json::{Value, json};

use super::periods::Periods;
use super::{spectrum, unserved};
use crate::document::{Cell, Document, Page, Rows};
use crate::numbers::{absent, amount, count, estimate, interval_title, share};
use crate::render::joined;

/// How a simulation was run.
pub(super) fn run_line(simulation: &Simulation) -> String {
    let controls = match simulation.estimator {
        Estimator::Controlled => {
            format!("; control variates cut the variance {:.1}-fold", simulation.variance_reduction)
        }
        _ => String::new(),
    };
    let splitting =
        simulation.splitting.filter(|splitting| splitting.stages > 0).map_or(String::new(), |splitting| {
            format!(
                " Rare blocking down to a probability of {:e} was then found by splitting, with about {} further calls.",
                splitting.floor,
                grouped(splitting.calls)
            )
        });
    let replications = simulation
        .replications
        .map_or(String::new(), |count| format!("{} replications with ", grouped(count)));
    format!(
        "{}Simulated {replications}{} calls after {} of warm-up, in {} batches over {}, with the {} engine and seed \
         {}{controls}.{splitting}",
        if simulation.partial { "PARTIAL RESULT. " } else { "" },
        grouped(simulation.calls),
        grouped(simulation.warmup_calls),
        simulation.batches,
        super::counted(simulation.streams as usize, "stream"),
        simulation.engine,
        simulation.settings.seed
    )
}

fn periods(simulation: &Simulation) -> Option<Periods<'_>> {
    Periods::new(Some(simulation), Vec::new())
}

impl Page for Simulation {
    const COMMAND: &str = "simulate";
    const MARK: &str = "warmup_calls";

    fn is_consistent(&self) -> bool {
        periods(self).is_none_or(|periods| periods.is_consistent())
    }

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about("Simulation", scenario);
        document.blocks.extend(periods(self).map(|periods| periods.table()));
        let row = |label: String, load, (interval, lost): (_, Option<_>), counts: Option<(u64, f64)>| {
            let counts = counts
                .map_or([absent(), absent()], |(calls, alternative)| [count(calls), share(alternative)]);
            let lost = self.unserved.map(|_| lost.map_or([absent(), absent()], estimate));
            [[Cell::text(label), amount(load)], estimate(interval)]
                .into_iter()
                .chain(lost)
                .chain([counts])
                .flatten()
                .collect()
        };
        let whole = self.interval();
        let network = row(
            "network".into(),
            self.demands.iter().map(|found| found.demand.load).sum(),
            (whole, self.unserved_interval()),
            Some((self.calls, self.alternative_share)),
        );
        let classes = self.classes.iter().map(|class| {
            row(
                format!("all {}", class.name),
                class.load,
                (class.interval(), class.unserved_interval()),
                None,
            )
        });
        let demands = self.demands.iter().map(|found| {
            row(
                found.demand.title(),
                found.demand.load,
                (found.interval(), found.unserved_interval()),
                Some((found.calls, found.alternative_share)),
            )
        });
        let interval = interval_title(self.settings.confidence);
        let further = self.unserved.iter().flat_map(|_| [unserved::TITLE, "Its interval"]);
        let calls = if self.unserved.is_some() { "Attempts" } else { "Calls" };
        document
            .table(
                ["Demand", "Erlangs", "Blocking %", &interval]
                    .into_iter()
                    .chain(further)
                    .chain([calls, "On alternatives %"]),
                [network].into_iter().chain(classes).chain(demands),
            )
            .ranked(super::WORST_DEMANDS, 1 + self.classes.len(), |row| row[2].value)
            .sparing(&[calls, "On alternatives %", "Its interval"]);
        let links = self.links.iter().map(|found| {
            vec![
                Cell::text(found.link.title()),
                count(found.link.capacity),
                share(found.utilisation),
                share(found.alternative_share),
            ]
        });
        document
            .table(
                ["Link", super::capacity_title(scenario), "Utilisation %", "Calls on alternatives %"],
                links,
            )
            .ranked(super::BUSIEST_LINKS, 0, |row| row[2].value);
        document.text(run_line(self));
        let [value, range] = estimate(whole);
        document.verdict = match self.blocked_calls {
            _ if value.value.is_none() => "The run is too short to say what network blocking is.".into(),
            _ if self.regimes_differ => format!(
                "The network has two regimes, and the run saw too few changes between them: its long-run blocking \
                 may be anywhere from {}%.",
                range.text
            ),
            0 if self.blocking == 0.0 => {
                format!("No call was blocked: the {interval} for network blocking is {}%.", range.text)
            }
            _ => format!("Network blocking is {}% ({interval}: {}%).", value.text, range.text),
        };
        document.verdict.extend(periods(self).map(|periods| periods.worst()));
        document.verdict += &unserved::sentence(self.unserved_interval(), self.settings.confidence);
        document.verdict += &spectrum::sentences(self);
        document
    }

    fn illustrate(&self, document: &mut Document, scenario: Option<&ScenarioInfo>) {
        let links = self.links.iter().map(|found| (&found.link, found.utilisation));
        document.lead_with(super::network::utilisation(scenario, links));
        document.blocks.splice(..0, periods(self).into_iter().flat_map(|periods| periods.figures()));
    }

    fn rows(&self) -> Rows<'_> {
        if let Some(periods) = periods(self) {
            return periods.rows();
        }
        let whole = json!({"network_blocking": self.blocking, "network_low": self.low, "network_high": self.high, "partial": self.partial});
        let whole = joined([
            whole,
            spectrum::fields(self.spectrum, "network_"),
            unserved::fields(self.unserved_interval(), "network_"),
        ]);
        Box::new(self.demands.iter().map(move |demand| joined([json!(demand), whole.clone()])))
    }

    fn pair_rows(&self) -> Option<Rows<'_>> {
        periods(self).map(Periods::demand_rows)
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
