//! Routing rules on the same calls.

use lossnet_model::Interval;
use lossnet_model::words::percent;
use lossnet_sim::{Contrast, Difference, TieOrder};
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

/// The cells that say which rule a row is about.
fn rule_cells(found: &Difference) -> impl Iterator<Item = Cell> {
    [Cell::text(found.routing_name()), count(found.reservation)]
        .into_iter()
        .chain(found.assignment_name().map(Cell::text))
}

/// Adds a table of each rule's blocking over the seeded orders of tied paths, and returns a sentence on the widest spread.
fn add_ties<'a>(
    document: &mut Document,
    contrast: &Contrast,
    titles: impl Iterator<Item = &'a str>,
) -> Option<String> {
    let orders = contrast.variants.first()?.ties.len();
    let spread = |found: &Difference| {
        let mut sorted = found.ties.clone();
        sorted.sort_by(|a, b| a.blocking.total_cmp(&b.blocking));
        Some([*sorted.first()?, sorted[(sorted.len() - 1) / 2], *sorted.last()?])
    };
    let spreads: Vec<_> = contrast.variants.iter().map(spread).collect::<Option<_>>()?;
    document.heading(format!("With tied paths in {}", super::counted(orders, "seeded order")));
    let rows = contrast.variants.iter().zip(&spreads).map(|(found, spread @ [lowest, _, highest])| {
        let blocking = spread.iter().map(|order| estimate(order.interval())[0].clone());
        let rest = [count(lowest.tie_seed), count(highest.tie_seed), yes_no(lowest.high < highest.low)];
        rule_cells(found).chain(blocking).chain(rest).collect()
    });
    let own = ["Lowest %", "Median %", "Highest %", "Seed of\nlowest", "Seed of\nhighest", BEYOND_NOISE];
    document.table(titles.chain(own), rows);
    let width = |[lowest, _, highest]: &&[TieOrder; 3]| highest.low - lowest.high;
    let widest @ [lowest, _, highest] = spreads.iter().max_by(|a, b| width(a).total_cmp(&width(b)))?;
    Some(match width(&widest) > 0.0 {
        true => format!(
            "The order of tied paths alone moves one rule's blocking from {} to {}.",
            percent(lowest.blocking),
            percent(highest.blocking)
        ),
        false => "The order of tied paths makes no difference beyond the noise.".into(),
    })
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
        let is_ranked = self.variants.len() > 2;
        let rows = self.variants.iter().enumerate().map(|(index, found)| {
            let difference = if index == 0 { vec![absent(); 3] } else { difference_cells(found) };
            let better = self.variants.iter().filter(|other| other.blocking < found.blocking).count();
            rule_cells(found)
                .chain(estimate(found.interval()))
                .chain(difference)
                .chain(optical.cells(found.spectrum))
                .chain(is_ranked.then(|| count(better as u64 + 1)))
                .collect()
        });
        let is_optical = self.variants.iter().any(|found| found.assignment.is_some());
        let of_rule = ["Policy", "Reservation"].into_iter().chain(is_optical.then_some("Assignment"));
        let titles = of_rule.clone().chain(["Blocking %", &interval, DIFFERENCE, &interval, BEYOND_NOISE]);
        let table = document.table(titles.chain(optical.titles()).chain(is_ranked.then_some("Rank")), rows);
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
        let of_rules = match better {
            _ if self.variants.len() < 2 => None,
            Some(best) => Some(format!(
                "The least blocking was under {} routing with reservation {}{}, which beats the first rule by more \
                 than the noise.",
                best.routing_name(),
                best.reservation,
                super::slots(&best.own, best.assignment)
                    .map_or(String::new(), |slots| format!(" and {slots}"))
            )),
            None => Some("No rule blocks less than the first by more than the noise.".into()),
        };
        let of_ties = add_ties(&mut document, self, of_rule);
        document.verdict = Vec::from_iter(of_rules.into_iter().chain(of_ties)).join(" ");
        document
    }

    fn rows(&self) -> Rows<'_> {
        Box::new(self.variants.iter().flat_map(|variant| {
            let mut plain = variant.clone();
            let found = plain.spectrum.take();
            (plain.own, plain.ties) = Default::default();
            let mut fields = json!(plain);
            fields["policy"] = json!(variant.routing_name());
            variant.assignment_name().into_iter().for_each(|name| fields["assignment"] = json!(name));
            let mut row = joined([fields, spectrum::fields(found, "")]);
            if !variant.ties.is_empty() {
                row["tie_seed"] = Value::Null;
            }
            // An order's row names its rule, and has only its blocking.
            let of_order = |order: &TieOrder| {
                let (own, rule) = (json!(order), ["policy", "reservation", "assignment"]);
                let field = |key: &String| {
                    (key.clone(), if rule.contains(&&**key) { &row[key] } else { &own[key] }.clone())
                };
                Value::Object(row.as_object().into_iter().flat_map(|row| row.keys()).map(field).collect())
            };
            let orders = Vec::from_iter(variant.ties.iter().map(of_order));
            [row].into_iter().chain(orders)
        }))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
