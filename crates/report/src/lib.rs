//! Results as terminal tables, JSON, CSV, Markdown, SVG and HTML.
//!
//! ```
//! use lossnet_model::Silent;
//! use lossnet_report::Report;
//! use lossnet_study::Case;
//!
//! let solution = Case::example("triangle")?.solve(&Default::default(), Default::default(), &Silent)?;
//! assert!(solution.to_csv().starts_with("name,from,to,class,load,blocking"));
//! # Ok::<(), lossnet_study::Error>(())
//! ```
//!
//! Each kind of result is laid out once, as a document of text, tables and figures, which every format
//! then renders. Users' text is escaped there and nowhere else.

use lossnet_study::{Folder, Stamped};
use serde::Serialize;

use document::Page;
pub use provenance::Provenance;

mod document;
mod numbers;
mod pages;
mod plot;
mod provenance;
mod render;

/// A result that can be shown. Every stamped result of `lossnet-study` is one.
pub trait Report {
    /// Text and tables for a terminal, with blocking in percent.
    fn to_table(&self) -> String;

    /// Every field, with probabilities as fractions.
    fn to_json(&self) -> String;

    /// One tidy table, safe to open in a spreadsheet, with probabilities as fractions.
    fn to_csv(&self) -> String;

    /// That table as JSON objects, with users' text untouched.
    fn to_records(&self) -> Vec<serde_json::Value>;

    /// One page with its figures, which needs nothing else.
    fn to_html(&self, provenance: &Provenance) -> String;

    /// The files of a report folder, each by its relative path: JSON, CSV, HTML, Markdown and SVG.
    fn to_files(&self, provenance: &Provenance) -> Vec<(String, String)>;

    /// What a user should know before relying on the numbers.
    fn warnings(&self) -> &[String];
}

impl<T: Page + Serialize> Report for Stamped<T> {
    fn to_table(&self) -> String {
        render::terminal(&self.result.document(self.scenario.as_ref()))
    }

    fn to_json(&self) -> String {
        render::json(self)
    }

    fn to_csv(&self) -> String {
        render::csv(self.result.rows())
    }

    fn to_records(&self) -> Vec<serde_json::Value> {
        self.result.rows().collect()
    }

    fn to_html(&self, provenance: &Provenance) -> String {
        render::html(&pages::in_full(self, provenance))
    }

    fn to_files(&self, provenance: &Provenance) -> Vec<(String, String)> {
        let document = pages::in_full(self, provenance);
        let (markdown, figures) = render::markdown(&document);
        let contents = [self.to_json(), self.to_csv(), render::html(&document), markdown];
        let pairs = self.result.pair_rows().map(|rows| ("pairs.csv".to_owned(), render::csv(rows)));
        Folder::REPORT_FILES.map(String::from).into_iter().zip(contents).chain(pairs).chain(figures).collect()
    }

    fn warnings(&self) -> &[String] {
        self.result.lists().0
    }
}
