//! A valid scenario, described.

use lossnet_model::words::{grouped, some_of};
use lossnet_study::{Description, ScenarioInfo};
use serde_json::{Value, json};

use crate::document::{Cell, Document, Page, Rows};
use crate::numbers::amount;

impl Page for Description {
    const COMMAND: &str = "check";
    const MARK: &str = "route_count";

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about("Scenario", scenario);
        let capacities = self.links.iter().map(|link| u64::from(link.capacity));
        let [least, most] = [capacities.clone().min(), capacities.clone().max()]
            .map(|capacity| grouped(capacity.unwrap_or(0)));
        let facts = [
            ("Nodes", some_of(&self.nodes, 12)),
            ("Classes", some_of(&self.classes, 12)),
            ("Circuits", format!("{} in all; {least} to {most} on a link", grouped(capacities.sum()))),
            (
                "Offered load",
                format!("{} erlangs", amount(self.demands.iter().map(|demand| demand.load).sum()).text),
            ),
            ("Routes", grouped(self.route_count)),
        ];
        let known = facts.into_iter().filter(|(_, value)| !value.is_empty());
        document
            .table(["Part", "Value"], known.map(|(part, value)| vec![Cell::text(part), Cell::text(value)]));
        if let Some(routes) = &self.routes {
            let rows = self.demands.iter().zip(routes).flat_map(|(demand, routes)| {
                routes.iter().zip(1..).map(move |(links, number)| {
                    vec![
                        Cell::text(demand),
                        Cell::number(number, number.into()),
                        Cell::text(links.join(", ")),
                    ]
                })
            });
            document.table(["Demand", "Route", "Links"], rows);
        }
        document.verdict = "The scenario is valid.".into();
        document
    }

    fn rows(&self) -> Rows<'_> {
        Box::new(self.demands.iter().map(|demand| json!(demand)))
    }

    fn settings(&self) -> Value {
        json!({})
    }
}
