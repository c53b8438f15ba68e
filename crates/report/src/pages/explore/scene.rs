//! What the figures are drawn from.

use lossnet_model::DemandId;
use lossnet_solve::Method;
use lossnet_study::explore::{Exploration, Focus};

use crate::document::Figure;

/// The area inside each chart's axes.
pub(super) const SIZE: [f64; 2] = [560.0, 280.0];

/// What is known, and what the user has chosen to see of it. Its demand and link are the network's.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    /// The network's curve.
    pub exploration: &'a Exploration,
    /// Another to compare it with, and what that is, in words.
    pub pinned: Option<(&'a Exploration, &'a str)>,
    /// The load, and the link.
    pub focus: Focus,
    /// The demand whose own curve is shown.
    pub demand: Option<DemandId>,
    /// The method whose error colours the map. Without one, blocking does.
    pub error_of: Option<Method>,
}

/// What a panel shows in place of a figure.
pub(super) fn without_figure(name: &str, reason: String) -> Figure {
    Figure { name: name.into(), caption: reason, svg: String::new() }
}
