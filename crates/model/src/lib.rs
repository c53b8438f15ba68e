//! A validated, immutable loss network: links, classes, demands, routes and routing rules.
//!
//! Most programs get a [`Network`] from a scenario file. To make one directly, fill a [`Builder`]:
//!
//! ```
//! use lossnet_model::{Builder, Demand, Link, Routes};
//!
//! let mut builder = Builder::new();
//! let [a, b, c] = ["A", "B", "C"].map(|name| builder.node(name));
//! for (from, to) in [(a, b), (a, c), (b, c)] {
//!     builder.link(Link::new(10).between(from, to));
//! }
//! let demand = builder.demand(Demand::new(7.5).between(a, b), Routes::DirectThenTwoLink);
//! let network = builder.build()?;
//!
//! assert_eq!(network.route_count(demand), 2);
//! # Ok::<(), lossnet_model::Invalid>(())
//! ```

// A wildcard arm would run a new policy, engine or kind of traffic as if it were an old one.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod arrivals;
mod bounds;
mod builder;
#[doc(hidden)]
pub mod capabilities;
mod erlang;
mod fibres;
mod ids;
mod interval;
mod invalid;
mod label;
mod law;
pub mod limits;
pub mod machine;
mod mesh;
mod named;
mod network;
#[doc(hidden)]
pub mod number;
mod observer;
mod overload;
mod oversights;
mod parts;
mod routing;
mod schedule;
#[doc(hidden)]
pub mod settings;
mod spectrum;
mod timed;
mod timeline;
mod traffic;
mod variation;
mod warning;
mod widths;
pub mod words;

pub use arrivals::{Arrivals, Retry};
pub use bounds::{check_route_links, check_target};
pub use builder::{Builder, Routes};
pub use erlang::{circuits_for, erlang_b};
pub use ids::{ClassId, DemandId, LinkId, NodeId};
pub use interval::Interval;
pub use invalid::{Invalid, Item};
pub use label::{DemandLabel, LinkLabel};
pub use law::Law;
#[doc(hidden)]
pub use law::{Family, Phases};
pub use network::{Network, Route};
pub use observer::{AsPart, Observer, Progress, Quietly, Silent};
#[doc(hidden)]
pub use overload::PILE_UP_ADVICE;
pub use parts::{Class, Demand, Link};
pub use routing::policy::Policy;
#[doc(hidden)]
pub use routing::shape::{Draw, Ranking, Shape};
#[doc(hidden)]
pub use routing::{price_table::PRICE_UNIT, prices::resized_prices};
#[doc(hidden)]
pub use schedule::{Period, Resize, Schedule, Stage};
pub use spectrum::{Assignment, Format, Spectrum};
#[doc(hidden)]
pub use spectrum::{Fit, Heuristic};
pub use timeline::{Change, Timeline};
#[doc(hidden)]
pub use traffic::Traffic;
pub use variation::Variation;
pub use warning::{Remedy, Warned, Warning, WarningCode};
