//! The highest load, as it really is and by each method.

use lossnet_model::words::{exact_percent, grouped};
use lossnet_model::{DemandLabel, Interval};
use lossnet_study::{LoadApproximation, MaxLoad, Per, ScenarioInfo};
use serde_json::{Value, json};

use crate::document::{Cell, Document, Page, Rows};
use crate::numbers::{absent, amount, estimate, interval_title, plain_estimate, yes_no};

fn factor(value: f64) -> Cell {
    let decimals = (4.0 - value.log10().floor()).clamp(0.0, 20.0) as usize;
    Cell::number(format!("{value:.decimals$}"), value)
}

/// A row without its interval and its test against noise, if there is no noise.
fn columns<T>(result: &MaxLoad, [by, factor, interval, erlangs, error, noise]: [T; 6]) -> Vec<T> {
    match result.exact {
        true => vec![by, factor, erlangs, error],
        false => vec![by, factor, interval, erlangs, error, noise],
    }
}

impl Page for MaxLoad {
    const COMMAND: &str = "max-load";
    const MARK: &str = "trials";

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about("Highest load", scenario);
        document.subtitle = scenario.map(super::network_line).unwrap_or_default();
        let interval = interval_title(self.settings.confidence);
        let [value, range] =
            plain_estimate(Interval { value: self.load_factor, low: self.low, high: self.high });
        let row = |found: &LoadApproximation| {
            // An error that rounds to nothing has no sign.
            let shown = (1e3 * found.relative_error).round() / 10.0 + 0.0;
            let error = Cell::number(format!("{shown:+.1}%"), found.relative_error);
            let erlangs = amount(self.load * found.load_factor / self.load_factor);
            let title =
                format!("{}{}", found.method.title(), if found.converged { "" } else { " (not converged)" });
            [
                Cell::text(title),
                factor(found.load_factor),
                absent(),
                erlangs,
                error,
                yes_no(found.exceeds_noise),
            ]
        };
        let (by, value) =
            if self.exact { ("Exact calculation", factor(self.load_factor)) } else { ("Simulation", value) };
        let truth = [Cell::text(by), value.clone(), range.clone(), amount(self.load), absent(), absent()];
        document.table(
            columns(self, ["By", "Load\nfactor", &interval, "Erlangs", "Error", "Beyond\nnoise"]),
            [truth].into_iter().chain(self.approximations.iter().map(row)).map(|row| columns(self, row)),
        );
        if !self.exact {
            document.text(format!(
                "{}Simulated {} at about {} calls in all, with seed {}.",
                if self.partial { "PARTIAL RESULT. " } else { "" },
                super::counted(self.trials.len(), "load"),
                grouped(self.calls),
                self.settings.seed
            ));
        }
        let target = exact_percent(self.class_target.or(self.settings.target).unwrap_or(0.0));
        let whose = match (self.settings.per, &self.worst_demand) {
            (Per::Demand, Some(worst)) => format!("The worst demand, {},", worst.title()),
            (Per::Network, Some(DemandLabel { class: Some(class), .. })) if self.class_target.is_some() => {
                format!("Class {class}")
            }
            _ => "The network".into(),
        };
        let basis = if self.exact { "exact".into() } else { format!("{interval}: {}", range.text) };
        let when = self
            .worst_period
            .map_or(String::new(), |[start, end]| format!(" in its worst period, from {start} to {end},"));
        document.verdict =
            format!("{whose} reaches {target} blocking{when} at load factor {} ({basis}).", value.text);
        document
    }

    fn illustrate(&self, document: &mut Document, _: Option<&ScenarioInfo>) {
        if self.exact {
            return;
        }
        let mut trials = self.trials.clone();
        trials.sort_by(|a, b| a.load_factor.total_cmp(&b.load_factor));
        document.heading("The loads that were simulated");
        let has_targets = trials.iter().any(|trial| trial.target.is_some());
        let row = |trial: &lossnet_study::Trial| {
            let target = trial.target.or(self.settings.target).filter(|_| has_targets);
            let cells = [factor(trial.load_factor)].into_iter().chain(estimate(trial.interval()));
            cells.chain(target.map(super::target)).collect()
        };
        let titles =
            ["Load factor", "Blocking %", "Interval"].into_iter().chain(has_targets.then_some("Its target"));
        document.table(titles, trials.iter().map(row));
    }

    fn rows(&self) -> Rows<'_> {
        let simulated = json!({"method": "simulation", "load_factor": self.load_factor, "low": self.low, "high": self.high, "relative_error": null, "converged": null, "partial": self.partial, "exact": self.exact});
        Box::new([simulated].into_iter().chain(self.approximations.iter().map(|found| {
            json!({"method": found.method, "load_factor": found.load_factor, "low": null, "high": null, "relative_error": found.relative_error, "converged": found.converged, "partial": self.partial, "exact": !found.method.is_approximate()})
        })))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
