//! The fast path's working tables, which it reuses from demand to demand.

/// One route, from the level of the demand's bandwidth up.
#[derive(Clone, Copy)]
pub(super) struct Contender {
    /// Where its links' distributions and steps start; the second is `ABSENT` on a route of one link.
    pub(super) below: [usize; 2],
    pub(super) steps: [usize; 2],
    /// Its levels, a multiple of `LANES`, and where its entries in `wins` start.
    pub(super) levels: usize,
    pub(super) at: usize,
}

pub(super) const ABSENT: usize = usize::MAX;

#[derive(Default)]
pub(super) struct Scratch {
    pub(super) contenders: Vec<Contender>,
    /// By route and level, equation 11's g times the load. A zero precedes each route's entries.
    pub(super) wins: Vec<f64>,
    pub(super) running: Vec<f64>,
    pub(super) zeros: Vec<f64>,
}
