//! Blocking that no rule can beat.

use lossnet_model::words::{grouped, percent, significant, some_of};
use lossnet_solve::{BoundMethod, Bounds, Cut};
use lossnet_study::ScenarioInfo;
use serde_json::{Value, json};

use crate::document::{Cell, Document, Page, Rows};
use crate::numbers::{blocking, count};

/// A bound under this says nothing beside a simulation.
const NEGLIGIBLE: f64 = 1e-12;

fn title(method: BoundMethod) -> &'static str {
    match method {
        BoundMethod::Flow => "Flow programme",
        BoundMethod::Cut => "Erlang's cut bound",
        BoundMethod::Kelly => "Kelly's bound",
        other => other.name(),
    }
}

/// The sentence that sets a bound beside simulated rules.
pub(super) fn beside(bound: Option<f64>, scenario: Option<&ScenarioInfo>) -> Option<String> {
    let is_optical = scenario.is_some_and(|info| info.assignment.is_some());
    let relaxed = if is_optical { ", by a bound that may leave continuity out" } else { "" };
    bound.map(|bound| match bound > NEGLIGIBLE {
        true => format!("No rule on these routes can block less than {}{relaxed}.", percent(bound)),
        false => "The bounds on what any rule can do are next to 0 here.".into(),
    })
}

fn cut_in_words(cut: &Cut, unit: &str) -> String {
    let place = match cut.nodes.len() {
        0 => format!("is link {}", some_of(cut.links.iter().map(|link| link.title()), 1)),
        1 => format!("parts node {} from the rest", cut.nodes[0]),
        _ => format!("parts nodes {} from the rest", some_of(&cut.nodes, 10)),
    };
    let load = if cut.load >= 1e3 { grouped(cut.load.round() as u64) } else { significant(cut.load) };
    format!("The tightest cut {place}: {load} erlangs must cross its {} {unit}.", grouped(cut.circuits))
}

impl Page for Bounds {
    const COMMAND: &str = "bounds";
    const MARK: &str = "bounds";

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about("Bounds on any routing rule", scenario);
        let rows = self.bounds.iter().map(|bound| (title(bound.method), bound.blocking));
        let rows = rows.chain(self.optimal.map(|optimal| ("The best rule", optimal)));
        document.table(
            ["Bound", "Blocking %"],
            rows.map(|(name, value)| vec![Cell::text(name), blocking(value)]),
        );
        if let Some(cut) = &self.cut {
            document.text(cut_in_words(cut, &super::capacity_title(scenario).to_lowercase()));
        }
        let best = self
            .bounds
            .iter()
            .find(|bound| bound.blocking == self.bound)
            .map_or("", |bound| title(bound.method));
        document.verdict = match (self.optimal, self.states) {
            (Some(optimal), Some(states)) => format!(
                "The best rule on these routes blocks {}, found over all {} states of the network.",
                percent(optimal),
                grouped(states)
            ),
            _ if self.bound == 0.0 => {
                "The bounds are 0 here, so they say nothing of how good a rule is.".into()
            }
            _ => format!(
                "No rule on these routes can block less than {} ({best}). The best rule may block far more.",
                percent(self.bound)
            ),
        };
        document
    }

    fn illustrate(&self, document: &mut Document, scenario: Option<&ScenarioInfo>) {
        let Some(cut) = &self.cut else { return };
        document.heading("The links of the tightest cut");
        let rows = cut
            .links
            .iter()
            .take(super::MOST_ROWS)
            .map(|link| vec![Cell::text(link.title()), count(link.capacity)]);
        document.table(["Link", super::capacity_title(scenario)], rows);
    }

    fn rows(&self) -> Rows<'_> {
        let optimal = self.optimal.map(|blocking| json!({"method": "optimal", "blocking": blocking}));
        Box::new(self.bounds.iter().map(|bound| json!(bound)).chain(optimal))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
