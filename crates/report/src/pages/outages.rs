//! Failures, ranked.

use lossnet_model::Interval;
use lossnet_model::words::{grouped, percent};
use lossnet_study::{Failing, Outage, Outages, ScenarioInfo};
use serde_json::{Value, json};

use super::network::{self, LinkMap};
use crate::document::{Block, Cell, Document, Page, Rows};
use crate::numbers::{absent, amount, blocking, count, estimate, interval_title};

/// The map of one figure of each failure. A link has that of its own failure, and a node's is on the node.
fn map(
    result: &Outages,
    scenario: Option<&ScenarioInfo>,
    [name, title, meaning]: [&str; 3],
    figure: impl Fn(&Outage) -> Option<f64>,
) -> Option<Block> {
    let shown = |outage: Option<&Outage>| {
        let value = outage.and_then(&figure);
        (
            value.map(|fraction| 100.0 * fraction),
            value.map_or("no figure".into(), |own| format!("{} without it", percent(own))),
        )
    };
    let mut by_link = vec![None; result.links.len()];
    result
        .outages
        .iter()
        .filter_map(|own| Some((own.link?, own)))
        .for_each(|(link, own)| by_link[link] = Some(own));
    let links = result.links.iter().zip(by_link).map(|(link, outage)| match (shown(outage), outage) {
        ((value, words), Some(_)) => (link, value, words),
        (_, None) => (link, None, network::capacity(link, scenario)),
    });
    let nodes = result.outages.iter().filter_map(|own| Some((own.node.as_deref()?, shown(Some(own)).0?)));
    let map = LinkMap::new(network::placement(scenario), links).with_node_values(nodes);
    let is_shown = result.settings.fail == Failing::Links || map.can_be_drawn();
    is_shown.then(|| map.figure(name, title, &map.spanning("Blocking %"), meaning))?
}

impl Page for Outages {
    const COMMAND: &str = "outages";
    const MARK: &str = "outages";

    fn is_consistent(&self) -> bool {
        self.outages.iter().all(|outage| outage.link.is_none_or(|link| link < self.links.len()))
    }

    fn is_trustworthy(&self) -> bool {
        self.converged
    }

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about("Outages", scenario);
        let (is_simulated, cuts_off) =
            (self.settings.method.is_none(), self.outages.iter().any(|own| own.cut_off_demands > 0));
        let figure = |own: Interval| match estimate(own) {
            [value, range] if own.low < own.high => [value, range],
            _ => [blocking(own.value), absent()],
        };
        let value = |own: Option<Interval>| own.map_or_else(absent, |own| figure(own)[0].clone());
        let row = |outage: &Outage| {
            let worst = outage.worst_demand.as_ref();
            let mut row = vec![Cell::text(&outage.title)];
            row.extend(figure(outage.interval()).into_iter().take(1 + usize::from(is_simulated)));
            row.extend([amount(outage.cut_off_load), value(outage.rest)].into_iter().filter(|_| cuts_off));
            row.extend([
                worst.map_or_else(absent, |own| Cell::text(own.demand.title())),
                value(worst.map(|own| own.interval())),
            ]);
            row.push(if outage.worst_demand_rank > 0 {
                count(outage.worst_demand_rank as u64)
            } else {
                absent()
            });
            row
        };
        let interval = interval_title(self.settings.simulation.confidence);
        let titles = ["Failed", "Network\nblocking %"].into_iter().chain(is_simulated.then_some(&*interval));
        let titles =
            titles.chain(["Erlangs\ncut off", "Blocking % of\nthe rest"].into_iter().filter(|_| cuts_off));
        document
            .table(
                titles.chain(["Worst\ndemand", "Its\nblocking %", "Rank\nby that"]),
                [&self.intact].into_iter().chain(&self.outages).map(row),
            )
            .ranked(["worst", "failures"], 1, |row| row[1].value)
            .sparing(&["Rank\nby that", &interval]);
        let basis = match self.settings.method {
            Some(method) => format!("Each failure was solved by the {method} method."),
            None => format!(
                "Simulated {} calls in all, with seed {}.",
                grouped(self.calls),
                self.settings.simulation.seed
            ),
        };
        document.text(format!(
            "Each row is a steady state, in which calls take what is left of their routes. {basis}"
        ));
        document.verdict.clone_from(&self.verdict);
        document
    }

    fn illustrate(&self, document: &mut Document, scenario: Option<&ScenarioInfo>) {
        let words = [
            "worst-demand",
            "The worst demand's blocking, by what fails",
            "Demands that are cut off altogether do not count.",
        ];
        document.lead_with(map(self, scenario, words, |outage| Some(outage.worst_demand.as_ref()?.blocking)));
        let words =
            ["network", "Network blocking, by what fails", "Traffic that is cut off counts as blocked."];
        document.lead_with(map(self, scenario, words, |outage| Some(outage.blocking)));
    }

    fn rows(&self) -> Rows<'_> {
        Box::new([&self.intact].into_iter().chain(&self.outages).map(|outage| {
            let worst = outage.worst_demand.as_ref();
            json!({
                "failed": outage.title, "link": outage.link, "node": outage.node, "blocking": outage.blocking, "low": outage.low,
                "high": outage.high, "cut_off_load": outage.cut_off_load, "rest_blocking": outage.rest.map(|rest| rest.value),
                "worst_demand": worst.map(|own| own.demand.title()), "worst_demand_blocking": worst.map(|own| own.blocking),
                "worst_demand_rank": outage.worst_demand_rank, "piles_up": outage.piles_up,
            })
        }))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
