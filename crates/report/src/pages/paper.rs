//! The paper's tables, each printed value beside ours.

use lossnet_model::words::significant;
use lossnet_study::ScenarioInfo;
use lossnet_study::paper::{self, Quantity, Reproduction};
use serde_json::{Value, json};

use crate::document::{Cell, Document, Page, Rows};
use crate::numbers::yes_no;
use crate::render::joined;

/// The distinct items, in the order they first come.
fn distinct<'a>(items: impl Iterator<Item = &'a String>) -> Vec<&'a String> {
    items.fold(Vec::new(), |seen, item| if seen.contains(&item) { seen } else { [seen, vec![item]].concat() })
}

/// The printed value, ours, and the verdict.
fn cells(cell: &paper::Cell) -> [Cell; 3] {
    let scale =
        if matches!(cell.quantity, Quantity::Approximated | Quantity::Simulated) { 100.0 } else { 1.0 };
    let shown = |value: f64, extra: usize| format!("{:.*}", cell.decimals + extra, scale * value);
    let printed = cell
        .printed_high
        .map_or(shown(cell.printed, 0), |high| format!("{} to {}", shown(cell.printed, 0), shown(high, 0)));
    let ours = match (cell.quantity, cell.low.zip(cell.high)) {
        (Quantity::Iterations, _) => shown(cell.ours, 0),
        (Quantity::Seconds, _) => significant(cell.ours),
        (_, Some((low, high))) if cell.printed_high.is_some() => {
            format!("{} to {}", shown(low, 0), shown(high, 0))
        }
        (_, Some((low, high))) => format!("{} ± {}", shown(cell.ours, 1), shown((high - low) / 2.0, 1)),
        _ => shown(cell.ours, 1),
    };
    let verdict = cell.verdict.map_or(String::new(), |verdict| {
        let noise = cell.noise.map_or(String::new(), |noise| format!(" (σ {})", shown(noise, 1)));
        verdict.name().replace('-', " ") + &noise
    });
    [Cell::number(printed, cell.printed), Cell::number(ours, cell.ours), Cell::text(verdict)]
}

fn add_table(document: &mut Document, table: &paper::Table) {
    let label = if table.number.contains(' ') { "Tables" } else { "Table" };
    document.heading(format!("{label} {}. {}", table.number, table.title));
    let in_percent = table.cells.iter().any(|cell| cell.quantity == Quantity::Approximated);
    document.text(format!("{}{}", table.note, if in_percent { " Blocking is in percent." } else { "" }));
    let columns = distinct(table.cells.iter().map(|cell| &cell.column));
    let width = |column: &String| {
        2 + usize::from(table.cells.iter().any(|cell| cell.column == *column && cell.verdict.is_some()))
    };
    let ours = if table.synthetic { "Ours (synthetic)" } else { "Ours" };
    let titles = columns.iter().flat_map(|&column| {
        [format!("{}:\npaper", column.replace(": ", ",\n")), ours.replace(' ', "\n"), "Verdict".into()]
            .into_iter()
            .take(width(column))
    });
    let rows = distinct(table.cells.iter().map(|cell| &cell.row)).into_iter().map(|row| {
        let group = |column: &String| {
            let found = table.cells.iter().find(|cell| cell.row == *row && cell.column == *column);
            found.map(cells).unwrap_or_default().into_iter().take(width(column))
        };
        [Cell::text(row)].into_iter().chain(columns.iter().flat_map(|column| group(column))).collect()
    });
    document.table([String::new()].into_iter().chain(titles), rows);
}

impl Page for Reproduction {
    const COMMAND: &str = "reproduce";
    const MARK: &str = "tables";

    fn is_consistent(&self) -> bool {
        self.tables.iter().flat_map(|table| &table.cells).all(|cell| cell.decimals < 20)
    }

    fn document(&self, _: Option<&ScenarioInfo>) -> Document {
        let title = "The tables of Chung, Kashper and Ross (1993), recomputed".into();
        let source = "Computing approximate blocking probabilities for large loss networks with state-dependent routing, IEEE/ACM Transactions on Networking.";
        let mut document =
            Document { title, subtitle: source.into(), verdict: self.verdict.clone(), ..Document::default() };
        self.tables.iter().for_each(|table| add_table(&mut document, table));
        if !self.claims.is_empty() {
            document.heading("The paper's claims, on the synthetic 36-node network");
            let rows = self.claims.iter().map(|claim| {
                vec![
                    Cell::text(&claim.claim),
                    Cell::text(&claim.test),
                    Cell::text(&claim.found),
                    yes_no(claim.holds),
                ]
            });
            document.table(["Claim", "Test", "Found", "Holds"], rows);
        }
        document
    }

    fn rows(&self) -> Rows<'_> {
        Box::new(self.tables.iter().flat_map(|table| {
            table.cells.iter().map(|cell| {
                joined([json!({"table": table.number, "synthetic": table.synthetic}), json!(cell)])
            })
        }))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
