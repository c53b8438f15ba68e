//! Blocking on one link, for any number of circuits.

/// The calls of one demand.
pub(super) struct Stream {
    pub(super) load: f64,
    pub(super) bandwidth: u32,
    pub(super) reservation: u32,
}

/// The Kaufman–Roberts recursion, in a form that neither overflows nor cancels. For calls of one circuit it is
/// Erlang's. One table serves every capacity, and grows as it is needed.
pub(super) struct KaufmanRoberts {
    /// Each bandwidth, with the circuits that its calls offer.
    offered: Vec<(usize, f64)>,
    /// By capacity: the chance that all circuits are busy, and the logarithm of the normalising constant.
    full: Vec<f64>,
    log_constants: Vec<f64>,
}

impl KaufmanRoberts {
    /// Takes each demand's load and bandwidth.
    pub(super) fn new(streams: impl Iterator<Item = (f64, u32)>) -> Self {
        let mut offered = std::collections::BTreeMap::<_, f64>::new();
        for (load, bandwidth) in streams {
            *offered.entry(bandwidth as usize).or_default() += load * f64::from(bandwidth);
        }
        Self { offered: offered.into_iter().collect(), full: vec![1.0], log_constants: vec![0.0] }
    }

    /// The chance that `busy` circuits of `capacity` are busy. The table must reach that far.
    fn chance(&self, busy: usize, capacity: usize) -> f64 {
        self.full[busy] * (self.log_constants[busy] - self.log_constants[capacity]).exp()
    }

    fn grow_to(&mut self, capacity: usize) {
        for circuits in self.full.len()..=capacity {
            let fitting = self.offered.iter().filter(|(bandwidth, _)| *bandwidth <= circuits);
            let flow: f64 =
                fitting.map(|(bandwidth, load)| load * self.chance(circuits - bandwidth, circuits - 1)).sum();
            self.full.push(flow / (circuits as f64 + flow));
            self.log_constants.push(self.log_constants[circuits - 1] + (flow / circuits as f64).ln_1p());
        }
    }

    /// Each stream's blocking, where none has a reservation.
    pub(super) fn blocking(&mut self, capacity: u32, streams: &[Stream]) -> Vec<f64> {
        let capacity = capacity as usize;
        self.grow_to(capacity);
        let blocking = |stream: &Stream| match (capacity + 1).saturating_sub(stream.bandwidth as usize) {
            0 => 1.0,
            least => (least..=capacity).map(|busy| self.chance(busy, capacity)).sum(),
        };
        streams.iter().map(blocking).collect()
    }

    /// The same with reservations, where all calls have one bandwidth and one mean holding time. The number of calls is
    /// then a birth–death chain, which is Erlang's until the first stream is shut out.
    pub(super) fn with_guard_channels(&mut self, capacity: u32, streams: &[Stream]) -> Vec<f64> {
        let limit = |stream: &Stream| capacity.saturating_sub(stream.reservation) / stream.bandwidth;
        let limits = Vec::from_iter(streams.iter().map(limit));
        let (first, last) = limits.iter().fold((u32::MAX, 0), |(a, b), &own| (own.min(a), own.max(b)));
        let circuits = (first * streams[0].bandwidth) as usize;
        self.grow_to(circuits);
        let mut full = self.full[circuits];
        let mut blocking = Vec::from_iter(limits.iter().map(|&own| if own == first { full } else { 0.0 }));
        // Each round lets the chain hold one more call.
        for calls in first + 1..=last {
            let admitted = streams.iter().zip(&limits).filter(|(_, limit)| **limit >= calls);
            let flow = full * admitted.map(|(stream, _)| stream.load).sum::<f64>();
            full = flow / (f64::from(calls) + flow);
            for (blocking, _) in blocking.iter_mut().zip(&limits).filter(|(_, limit)| **limit <= calls) {
                *blocking += full * (1.0 - *blocking);
            }
        }
        blocking
    }
}
