//! Files to model and back: scenario YAML, tables, importers and generators.
//!
//! A [`Scenario`] is a document, as a user wrote it. [`Scenario::build`] turns it into a network, or says
//! where it is wrong.
//!
//! ```
//! use lossnet_scenario::Scenario;
//!
//! let scenario = Scenario::parse("complete: {nodes: 4, capacity: 10, load: 7}", "net.yaml")?;
//! assert_eq!(scenario.build()?.links().len(), 6);
//!
//! let error = Scenario::parse("links:\n- {from: A, to: B, capcity: 3}", "net.yaml").unwrap_err();
//! assert_eq!(error.to_string(), "net.yaml:2: link A-B: unknown key `capcity`; did you mean `capacity`?");
//! # Ok::<(), lossnet_scenario::Error>(())
//! ```

mod build;
mod cells;
mod document;
mod draft;
mod error;
mod formats;
mod generate;
mod grid;
mod import;
pub mod limits;
mod number;
mod overrides;
mod paths;
mod predictions;
mod read;
mod source;
mod time;
mod timeline;
mod timestamp;
mod write;
#[doc(hidden)]
pub mod yaml;

pub use document::Scenario;
pub use error::Error;
pub use generate::{Generator, Kind};
#[doc(hidden)]
pub use import::import_with_warnings;
pub use import::{Directions, Distance, ImportOptions, import};
#[doc(inline)]
pub use lossnet_model::number::parse_count;
pub use number::parse_fraction;
pub use overrides::Overrides;
pub use paths::PathOrder;
#[doc(hidden)]
pub use predictions::Predictions;
pub use source::Source;

/// The JSON Schema of the scenario format, for editors.
pub const SCHEMA: &str = include_str!("../scenario.schema.json");
