//! A design, beside the network as it was and what reduced load alone would build.

use lossnet_model::words::{grouped, percent};
use lossnet_study::{Design, DesignedClass, DesignedLink, Per, Performance, ScenarioInfo, Size};
use serde_json::{Value, json};

use super::network::{self, LinkMap};
use crate::document::{Block, Cell, Document, Page, Rows};
use crate::numbers::{absent, amount, blocking, count, estimate, interval_title};
use crate::plot::Scale;
use crate::render::joined;

fn change(found: &DesignedLink) -> f64 {
    f64::from(found.link.capacity) - f64::from(found.capacity_before)
}

/// The figure of what each link gains or loses, if any does.
fn changes(design: &Design, scenario: Option<&ScenarioInfo>) -> Option<Block> {
    let largest = design
        .links
        .iter()
        .map(|found| change(found).abs())
        .reduce(f64::max)
        .filter(|&largest| largest > 0.0)?;
    let links = design.links.iter().map(|found| {
        let figures = format!(
            "{}, from {}",
            network::capacity(&found.link, scenario),
            grouped(found.capacity_before.into())
        );
        (&found.link, Some(change(found)), figures)
    });
    let title = if design.confirmed { "What the design changes" } else { "What the last attempt changed" };
    LinkMap::new(network::placement(scenario), links).figure(
        "network",
        title,
        &Scale::change("Circuits", largest),
        "",
    )
}

fn links(design: &Design, document: &mut Document, has_costs: bool) {
    let row = |found: &DesignedLink| {
        let change = change(found);
        let change = Cell::number(if change == 0.0 { "0".into() } else { format!("{change:+}") }, change);
        let cells = [
            Cell::text(found.link.title()),
            count(found.capacity_before),
            count(found.link.capacity),
            change,
            count(found.reduced_load_capacity),
        ];
        cells.into_iter().chain(has_costs.then(|| amount(found.cost))).collect()
    };
    let titles = ["Link", "Circuits\nbefore", "Circuits\nnow", "Change", "By reduced\nload alone"];
    document
        .table(
            titles.into_iter().chain(has_costs.then_some("Cost of\na circuit")),
            design.links.iter().map(row),
        )
        .ranked(["most changed", "links"], 0, |row| row[3].value.map(f64::abs));
}

/// Blocking, and its interval unless it is exact.
fn blocking_cells(design: &Design, outcome: Option<Performance>) -> Vec<Cell> {
    match design.exact {
        true => vec![outcome.map_or_else(absent, |outcome| blocking(outcome.blocking))],
        false => outcome.map_or([absent(), absent()], |outcome| estimate(outcome.interval())).into(),
    }
}

fn summary(design: &Design, document: &mut Document, has_costs: bool) {
    let row = |name: &str, size: Size, outcome: Option<Performance>| {
        let cost = has_costs
            .then(|| if size.cost >= 1e3 { count(size.cost.round() as u64) } else { amount(size.cost) });
        let blocking = blocking_cells(design, outcome);
        [Cell::text(name), count(size.circuits)]
            .into_iter()
            .chain(cost)
            .chain([count(size.reservation)])
            .chain(blocking)
            .collect()
    };
    let untuned = design.saving.filter(|saving| saving.cost > 0.0);
    let rows = [
        row("Before", design.before, None),
        row("Reduced load alone", design.reduced_load.size, Some(design.reduced_load.outcome)),
    ]
    .into_iter()
    .chain(untuned.map(|own| row("With the given policy", own.untuned, Some(own.untuned_outcome))))
    .chain([row(
        if design.confirmed {
            "This design"
        } else if design.exact {
            "Best attempt"
        } else {
            "Last attempt"
        },
        design.size,
        Some(design.outcome),
    )]);
    let blocking =
        if design.settings.per == Per::Demand { "Worst demand's\nblocking %" } else { "Network\nblocking %" };
    let interval = interval_title(design.settings.confidence);
    let titles = ["Network", "Circuits"].into_iter().chain(has_costs.then_some("Cost"));
    document
        .table(titles.chain(["Reservation", blocking]).chain((!design.exact).then_some(&*interval)), rows);
}

fn classes(design: &Design, document: &mut Document) {
    let row = |class: &DesignedClass| {
        let cells = [
            Cell::text(&class.name),
            count(class.reservation_before),
            count(class.reservation),
            super::target(class.target),
        ];
        cells.into_iter().chain(blocking_cells(design, Some(class.outcome))).collect()
    };
    let blocking =
        if design.settings.per == Per::Demand { "Worst demand's\nblocking %" } else { "Blocking %" };
    let interval = interval_title(design.settings.confidence);
    let titles = ["Class", "Reservation\nbefore", "Reservation\nnow", "Target", blocking];
    document.table(
        titles.into_iter().chain((!design.exact).then_some(&*interval)),
        design.classes.iter().map(row),
    );
}

impl Page for Design {
    const COMMAND: &str = "design";
    const MARK: &str = "confirmations";

    fn is_trustworthy(&self) -> bool {
        self.confirmed
    }

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about("Design", scenario);
        let has_costs = self.links.iter().any(|link| link.cost != 1.0);
        if self.settings.vary != lossnet_study::Vary::Reservation {
            links(self, &mut document, has_costs);
        }
        summary(self, &mut document, has_costs);
        if !self.classes.is_empty() {
            classes(self, &mut document);
        }
        let tips = if self.reduced_load.outcome.tips {
            ", and does not see that it can tip into lasting congestion"
        } else {
            ""
        };
        let partial = if self.partial { "PARTIAL RESULT. " } else { "" };
        let predicted =
            format!("Reduced load gives its own design {}{tips}.", percent(self.reduced_load.predicted));
        document.text(match self.exact {
            true => format!("{partial}The blocking above is exact. {predicted}"),
            false => format!(
                "{partial}The blocking above is simulated. {predicted} The search took {} and about {} calls, with \
                 seed {}.",
                super::counted(self.runs as usize, "run"),
                grouped(self.calls),
                self.settings.seed,
            ),
        });
        document.verdict.clone_from(&self.verdict);
        document
    }

    fn illustrate(&self, document: &mut Document, scenario: Option<&ScenarioInfo>) {
        document.lead_with(changes(self, scenario));
        for (number, run) in (1..).zip(&self.confirmations) {
            let title = if self.exact { "A short simulation" } else { "The last simulation" };
            document.heading(match self.confirmations.len() {
                1 => title.into(),
                _ => format!("{title} of scenario {number}"),
            });
            let mut demands: Vec<_> = run.demands.iter().filter(|found| found.demand.load > 0.0).collect();
            demands.sort_by(|a, b| b.blocking.total_cmp(&a.blocking));
            let row = |found: &lossnet_sim::DemandResult| {
                [[Cell::text(found.demand.title()), amount(found.demand.load)], estimate(found.interval())]
                    .concat()
            };
            document
                .table(
                    ["Demand", "Erlangs", "Blocking %", &interval_title(self.settings.confidence)],
                    demands.into_iter().map(row),
                )
                .ranked(super::WORST_DEMANDS, 0, |row| row[2].value);
        }
    }

    fn rows(&self) -> Rows<'_> {
        Box::new(self.links.iter().map(|link| joined([json!(link), json!({"confirmed": self.confirmed})])))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }

    fn scenarios(&self) -> &[String] {
        &self.scenarios
    }
}
