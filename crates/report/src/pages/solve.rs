//! A solution.

use lossnet_model::words::{grouped, percent};
use lossnet_solve::{DemandSolution, Direction, Method, Solution};
use lossnet_study::ScenarioInfo;
use serde_json::{Value, json};

use super::periods::Periods;
use crate::document::{Cell, Document, Page, Rows};
use crate::numbers::{absent, amount, blocking, count, share};
use crate::render::joined;

fn note(doubt: Option<Direction>) -> String {
    doubt.map_or(String::new(), |direction| format!("likely {}", direction.name().replace('-', " ")))
}

fn periods(solution: &Solution) -> Option<Periods<'_>> {
    Periods::new(None, vec![solution])
}

impl Page for Solution {
    const COMMAND: &str = "solve";
    const MARK: &str = "iterations";

    fn is_consistent(&self) -> bool {
        periods(self).is_none_or(|periods| periods.is_consistent())
    }

    fn is_trustworthy(&self) -> bool {
        self.converged
    }

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about(self.method.title(), scenario);
        document.blocks.extend(periods(self).map(|periods| periods.table()));
        let direction = self.critical_check.as_ref().and_then(|check| check.direction);
        let simulated = self.critical_check.as_ref().and_then(|check| check.simulated);
        let note_of = |found: &DemandSolution| match found.simulated {
            Some(simulated) => format!("simulated: {}", percent(simulated.value)),
            None => note(found.likely_underestimated.then_some(Direction::TooLow)),
        };
        let flagged = direction.is_some() || self.demands.iter().any(|demand| !note_of(demand).is_empty());
        let row = |label: String, load, (fraction, lost): (_, Option<_>), note: String| {
            [Cell::text(label), amount(load), blocking(fraction)]
                .into_iter()
                .chain(self.unserved.map(|_| lost.map_or_else(absent, blocking)))
                .chain(flagged.then(|| Cell::text(note).alarming_if(true)))
                .collect()
        };
        let load = self.demands.iter().map(|demand| demand.demand.load).sum();
        let whole = row("network".into(), load, (self.blocking, self.unserved), note(direction));
        let classes = self.classes.iter().map(|class| {
            row(format!("all {}", class.name), class.load, (class.blocking, class.unserved), String::new())
        });
        let demands = self.demands.iter().map(|found| {
            row(found.demand.title(), found.demand.load, (found.blocking, found.unserved), note_of(found))
        });
        let titles = ["Demand", "Erlangs", "Blocking %"]
            .into_iter()
            .chain(self.unserved.map(|_| super::unserved::TITLE))
            .chain(flagged.then_some("Note"));
        document
            .table(titles, [whole].into_iter().chain(classes).chain(demands))
            .ranked(super::WORST_DEMANDS, 1 + self.classes.len(), |row| row[2].value)
            .sparing(&["Erlangs"]);

        let links = self.links.iter().map(|found| {
            vec![
                Cell::text(found.link.title()),
                count(found.link.capacity),
                share(found.utilisation),
                blocking(found.blocking),
            ]
        });
        document.table(["Link", super::capacity_title(scenario), "Utilisation %", "Full %"], links).ranked(
            super::BUSIEST_LINKS,
            0,
            |row| row[2].value,
        );
        if self.fixed_points.len() > 1 {
            let points = self.fixed_points.iter().map(|point| {
                vec![Cell::text(point.start), blocking(point.blocking), blocking(point.link_blocking)]
            });
            document.table(["Fixed point from", "Network blocking %", "Mean link full %"], points);
        }
        let states = self.states.map_or(String::new(), |states| format!(" over {} states", grouped(states)));
        let iterations = super::counted(self.iterations as usize, "iteration");
        document.verdict = match self.converged {
            true if self.method == Method::WithoutContinuity => {
                format!(
                    "Without continuity, network blocking would be {}, after {iterations}.",
                    percent(self.blocking)
                )
            }
            true if !self.periods.is_empty() => format!("Network blocking is {}.", percent(self.blocking)),
            true if self.product_form => {
                format!("Network blocking is {}, by the product form.", percent(self.blocking))
            }
            true => format!("Network blocking is {}, after {iterations}{states}.", percent(self.blocking)),
            false => format!("NOT CONVERGED after {iterations}{states}: these figures cannot be trusted."),
        };
        document.verdict.extend(periods(self).filter(|_| self.converged).map(|periods| periods.worst()));
        if let Some(most) = self.most_waiting {
            document.text(format!("The chain lets up to {most} callers of a demand wait to retry."));
        }
        if let Some(simulated) = simulated.filter(|simulated| simulated.low > 0.0) {
            let (low, high) = (percent(simulated.low), percent(simulated.high));
            document.verdict += &format!(" A short simulation gives {low} to {high}.");
        }
        if let Some(unserved) = self.unserved.filter(|_| self.converged) {
            document.verdict += &format!(
                " Blocking counts every attempt, and {} of the load is never carried.",
                percent(unserved)
            );
        }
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
        let mut whole = json!({"network_blocking": self.blocking, "converged": self.converged});
        if let Some(unserved) = self.unserved {
            whole["network_unserved"] = json!(unserved);
        }
        // These rows could be taken for the network's own, so they say what they are.
        if self.method == Method::WithoutContinuity {
            whole["method"] = json!(self.method);
        }
        Box::new(self.demands.iter().map(move |demand| {
            let mut row = joined([json!(demand), whole.clone()]);
            // Only some demands have it, and every row must have the same columns.
            row.as_object_mut().and_then(|fields| fields.shift_remove("simulated"));
            row
        }))
    }

    fn pair_rows(&self) -> Option<Rows<'_>> {
        periods(self).map(Periods::demand_rows)
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
