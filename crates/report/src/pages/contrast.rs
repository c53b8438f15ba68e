//! Routing rules on the same calls.

use lossnet_model::Interval;
use lossnet_sim::{Contrast, Difference};
use lossnet_study::ScenarioInfo;
use serde_json::{Value, json};

use crate::document::{Cell, Document, Page, Rows};
use crate::numbers::{absent, count, estimate, interval_title, yes_no};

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

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about("Routing rules on the same calls", scenario);
        let interval = interval_title(self.settings.confidence);
        let rows = self.variants.iter().enumerate().map(|(index, found)| {
            let difference = if index == 0 { vec![absent(); 3] } else { difference_cells(found) };
            [
                vec![Cell::text(found.policy), count(found.reservation)],
                estimate(found.interval()).into(),
                difference,
            ]
            .concat()
        });
        document.table(
            ["Policy", "Reservation", "Blocking %", &interval, DIFFERENCE, &interval, BEYOND_NOISE],
            rows,
        );
        let better = self
            .variants
            .iter()
            .filter(|found| found.difference_high < 0.0)
            .min_by(|a, b| a.difference.total_cmp(&b.difference));
        document.verdict = match better {
            Some(best) => format!(
                "The least blocking was under {} routing with reservation {}, which beats the first rule by more than the noise.",
                best.policy, best.reservation
            ),
            None => "No rule blocks less than the first by more than the noise.".into(),
        };
        document
    }

    fn rows(&self) -> Rows<'_> {
        Box::new(self.variants.iter().map(|variant| json!(variant)))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
