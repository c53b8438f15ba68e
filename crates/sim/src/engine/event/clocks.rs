//! A fixed set of clocks, any of which can be set again: a tournament tree. Setting one costs O(log clocks).

#[derive(Clone)]
pub(super) struct Clocks {
    /// The second half holds each clock and its time. Each earlier node `k` holds the earlier of nodes `2k` and `2k + 1`.
    nodes: Vec<(usize, f64)>,
}

impl Clocks {
    /// None of them is ever due.
    pub(super) fn new(count: usize) -> Self {
        Self { nodes: vec![(0, f64::INFINITY); 2 * count] }
    }

    pub(super) fn set(&mut self, clock: usize, time: f64) {
        let mut node = self.nodes.len() / 2 + clock;
        self.nodes[node] = (clock, time);
        while node > 1 {
            let (own, other) = (self.nodes[node], self.nodes[node ^ 1]);
            node /= 2;
            self.nodes[node] = std::hint::select_unpredictable(other.1 < own.1, other, own);
        }
    }

    pub(super) fn time(&self, clock: usize) -> f64 {
        self.nodes[self.nodes.len() / 2 + clock].1
    }

    /// The clock that is due first, and its time.
    pub(super) fn earliest(&self) -> (usize, f64) {
        self.nodes[1]
    }

    /// Counts time from `now`.
    pub(super) fn rewind(&mut self, now: f64) {
        self.nodes.iter_mut().for_each(|(_, time)| *time -= now);
    }
}
