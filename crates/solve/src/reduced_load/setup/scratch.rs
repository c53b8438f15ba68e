//! What is kept of each short route while a demand is offered to them.

use super::levels::Line;

/// One route, from the level of the demand's bandwidth up.
#[derive(Clone, Copy)]
pub(super) struct Contender {
    /// Where its links' distributions and steps start; the second is `ABSENT` on a route of one link.
    pub(super) below: [u32; 2],
    pub(super) steps: [u32; 2],
    /// How many levels it could reach at all.
    pub(super) levels: u32,
    /// Equation 11's g times the load, at the last level done.
    pub(super) wins: f64,
}

/// Working tables, which are reused from demand to demand.
#[derive(Default)]
pub(super) struct Scratch {
    pub(super) contenders: Vec<Contender>,
    /// By route, the chance that no later one has more spare.
    pub(super) unbeaten: Vec<Line>,
}
