//! A valid scenario, described.

use std::collections::HashMap;

use lossnet_model::words::{grouped, some_of};
use lossnet_study::{Description, ScenarioInfo};
use serde_json::{Value, json};

use super::network::{self, LinkMap};
use crate::document::{Cell, Document, Page, Rows};
use crate::numbers::{amount, count};

impl Page for Description {
    const COMMAND: &str = "check";
    const MARK: &str = "route_count";

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about("Scenario", scenario);
        let capacities = self.links.iter().map(|link| u64::from(link.capacity));
        let [least, most] = [capacities.clone().min(), capacities.clone().max()]
            .map(|capacity| grouped(capacity.unwrap_or(0)));
        let each = if least == most {
            format!("{most} on each link")
        } else {
            format!("{least} to {most} on a link")
        };
        let bundled = self.links.iter().filter_map(|link| link.fibres);
        let fibres = match bundled.clone().max() {
            Some(most) => format!(
                "up to {most} on a link; {} of the links have several",
                grouped(bundled.count() as u64)
            ),
            None => String::new(),
        };
        let ties = match self.tied_demands {
            0 => String::new(),
            tied => format!(
                "{} of the {} demands have some; `contrast --ties 10` shows how much their order matters",
                grouped(tied as u64),
                grouped(self.demands.len() as u64)
            ),
        };
        let facts = [
            ("Nodes", some_of(&self.nodes, 12)),
            ("Classes", some_of(&self.classes, 12)),
            ("Traffic", some_of(&self.traffic, 4)),
            (super::capacity_title(scenario), format!("{} in all; {each}", grouped(capacities.sum()))),
            ("Fibres", fibres),
            ("Converters", some_of(&self.converters, 12)),
            (
                "Offered load",
                format!("{} erlangs", amount(self.demands.iter().map(|demand| demand.load).sum()).text),
            ),
            ("Routes", grouped(self.route_count)),
            ("Tied paths", ties),
        ];
        let known = facts.into_iter().filter(|(_, value)| !value.is_empty());
        document
            .table(["Part", "Value"], known.map(|(part, value)| vec![Cell::text(part), Cell::text(value)]));
        if let Some(routes) = &self.routes {
            let width = |demand: usize, route: usize| {
                let width = self.widths.as_ref()?.get(demand).and_then(|widths| *widths.get(route)?);
                Some(width.map_or_else(|| Cell::text("out of reach"), count))
            };
            let titles: HashMap<_, _> =
                self.links.iter().map(|link| (link.to_string(), link.title())).collect();
            // Where two links go by one name in the routes, either title could be the wrong one.
            let are_distinct = titles.len() == self.links.len();
            let title = |link| titles.get(link).filter(|_| are_distinct).unwrap_or(link).as_str();
            let rows = self.demands.iter().zip(routes).enumerate().flat_map(|(index, (demand, routes))| {
                routes.iter().enumerate().map(move |(route, links)| {
                    let links = Vec::from_iter(links.iter().map(title)).join(", ");
                    let cells = [Cell::text(demand.title()), count(route as u64 + 1), Cell::text(links)];
                    cells.into_iter().chain(width(index, route)).collect()
                })
            });
            document.table(
                ["Demand", "Route", "Links"].into_iter().chain(self.widths.as_ref().map(|_| "Slots")),
                rows,
            );
        }
        document.verdict = "The scenario is valid.".into();
        document
    }

    fn illustrate(&self, document: &mut Document, scenario: Option<&ScenarioInfo>) {
        let links = self
            .links
            .iter()
            .map(|link| (link, Some(link.capacity.into()), network::capacity(link, scenario)));
        let map = LinkMap::new(network::placement(scenario), links).with_nodes(&self.nodes);
        document.lead_with(map.figure(
            "network",
            "The network",
            &map.spanning(super::capacity_title(scenario)),
            "",
        ));
        document.heading("Demands");
        let demands = self
            .demands
            .iter()
            .take(super::MOST_ROWS)
            .map(|demand| vec![Cell::text(demand.title()), amount(demand.load)]);
        document.table(["Demand", "Erlangs"], demands).ranked(["largest", "demands"], 0, |row| row[1].value);
        if self.demands.len() > super::MOST_ROWS {
            document.text("The CSV and JSON files have the rest.");
        }
    }

    fn rows(&self) -> Rows<'_> {
        Box::new(self.demands.iter().map(|demand| json!(demand)))
    }

    fn settings(&self) -> Value {
        json!({})
    }
}
