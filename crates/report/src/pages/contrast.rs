//! Routing rules on the same calls.

use lossnet_model::Interval;
use lossnet_sim::{Contrast, Difference};
use lossnet_study::ScenarioInfo;
use serde_json::{Value, json};

use super::spectrum;
use crate::document::{Cell, Document, Page, Rows};
use crate::numbers::{absent, count, estimate, interval_title, yes_no};
use crate::render::joined;

pub(super) const DIFFERENCE: &str = "Difference,\npoints";
pub(super) const BEYOND_NOISE: &str = "Beyond\nnoise";

/// The difference, its interval, and whether that excludes zero.
pub(super) fn difference_cells(found: &Difference) -> Vec<Cell> {
    [
        &estimate(Interval {
            value: found.difference,
            low: found.difference_low,
            high: found.difference_high,
        })[..],
        &[yes_no(found.significant)],
    ]
    .concat()
}

impl Page for Contrast {
    const COMMAND: &str = "contrast";
    const MARK: &str = "variants";

    fn is_consistent(&self) -> bool {
        let kind = |found: &Difference| (found.assignment.is_some(), found.spectrum.is_some());
        self.variants
            .iter()
            .all(|found| kind(found) == (kind(&self.variants[0]).0, kind(&self.variants[0]).0))
    }

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about("Routing rules on the same calls", scenario);
        let interval = interval_title(self.settings.confidence);
        let optical =
            spectrum::Columns::of(self.variants.iter().map(|found| (found.spectrum, found.blocking)));
        let rows = self.variants.iter().enumerate().map(|(index, found)| {
            let difference = if index == 0 { vec![absent(); 3] } else { difference_cells(found) };
            let rule = [Cell::text(found.routing_name()), count(found.reservation)]
                .into_iter()
                .chain(found.assignment_name().map(Cell::text));
            rule.chain(estimate(found.interval()))
                .chain(difference)
                .chain(optical.cells(found.spectrum))
                .collect()
        });
        let is_optical = self.variants.iter().any(|found| found.assignment.is_some());
        let titles = ["Policy", "Reservation"].into_iter().chain(is_optical.then_some("Assignment"));
        let titles = titles.chain(["Blocking %", &interval, DIFFERENCE, &interval, BEYOND_NOISE]);
        let table = document.table(titles.chain(optical.titles()), rows);
        // The subtitle has what the rules have in common.
        let is_constant =
            |&column: &usize| table.rows.iter().all(|row| row[column].text == table.rows[0][column].text);
        table.spare_columns.push((0..2).filter(is_constant).collect());
        table
            .sparing(&[spectrum::FRAGMENTED, BEYOND_NOISE])
            .spare_columns
            .push(vec![3 + usize::from(is_optical)]);
        super::bounds::beside(self.bound, scenario).into_iter().for_each(|bound| document.text(bound));
        let better = self
            .variants
            .iter()
            .filter(|found| found.difference_high < 0.0)
            .min_by(|a, b| a.difference.total_cmp(&b.difference));
        document.verdict = match better {
            Some(best) => format!(
                "The least blocking was under {} routing with reservation {}{}, which beats the first rule by more \
                 than the noise.",
                best.routing_name(),
                best.reservation,
                super::slots(&best.own, best.assignment)
                    .map_or(String::new(), |slots| format!(" and {slots}"))
            ),
            None => "No rule blocks less than the first by more than the noise.".into(),
        };
        document
    }

    fn rows(&self) -> Rows<'_> {
        Box::new(self.variants.iter().map(|variant| {
            let mut plain = variant.clone();
            let found = plain.spectrum.take();
            plain.own = Default::default();
            let mut fields = json!(plain);
            fields["policy"] = json!(variant.routing_name());
            variant.assignment_name().into_iter().for_each(|name| fields["assignment"] = json!(name));
            joined([fields, spectrum::fields(found, "")])
        }))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
