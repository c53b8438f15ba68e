//! What either search for the true highest load gives.

use lossnet_model::{Interval, Warning};

use super::result::Trial;
use crate::planning::goal::Peak;

pub(super) struct Found {
    /// Each end is a trial's.
    pub(super) load_factor: Interval,
    /// Their blocking is scaled as [`Goal::level`](crate::planning::goal::Goal::level) does. Each has its worst demand.
    pub(super) trials: Vec<(Trial, Peak)>,
    pub(super) calls: u64,
    pub(super) is_exact: bool,
    pub(super) is_partial: bool,
    pub(super) warnings: Vec<Warning>,
}
