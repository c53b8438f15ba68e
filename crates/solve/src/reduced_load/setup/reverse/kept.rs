//! The scratch space of the fast path in reverse.

use crate::reduced_load::setup::levels::Line;

/// What is kept of one route between the two passes over some levels.
#[derive(Clone, Copy, Default)]
pub(super) struct Kept {
    /// The chance that it has no more spare than each level, and its gain there.
    pub(super) no_higher: Line,
    pub(super) gain: Line,
    /// Of the later routes: the chance that none is higher, and their gains.
    pub(super) after: Line,
    pub(super) later_gains: Line,
    /// The slope that the level below leaves to the first of these.
    pub(super) slope_below: f64,
}
