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

mod caution;
mod document;
mod numbers;
mod pages;
mod plot;
mod provenance;
mod render;
mod report;
mod stored;

#[doc(hidden)]
pub use pages::explore;
pub use provenance::Provenance;
pub use render::Screen;
pub use report::Report;
pub use stored::Stored;
