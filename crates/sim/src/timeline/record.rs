//! What the streams of a timeline count.

use std::ops::AddAssign;

/// The counts of some passes in a row.
#[derive(Clone)]
pub(crate) struct Batch {
    /// Over all replicas.
    pub(crate) replications: u64,
    /// By period and then demand, the attempts and those blocked. One more row is of the whole timeline.
    pub(crate) calls: Vec<[u64; 2]>,
    /// By period.
    pub(crate) cut_off: Vec<u64>,
    pub(crate) fragmented: u64,
    /// By demand and by link, the calls that were carried on alternatives.
    pub(crate) rerouted: Vec<u64>,
    pub(crate) rerouted_by_link: Vec<u64>,
    /// By link, the busy circuits and all the circuits, summed over the moments at which they were read.
    pub(crate) busy: Vec<f64>,
    pub(crate) circuits: Vec<f64>,
}

fn add<T: AddAssign + Copy>(sums: &mut [T], values: &[T]) {
    sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += value);
}

impl Batch {
    pub(crate) fn add(&mut self, other: &Self) {
        self.replications += other.replications;
        self.fragmented += other.fragmented;
        add(self.calls.as_flattened_mut(), other.calls.as_flattened());
        add(&mut self.cut_off, &other.cut_off);
        add(&mut self.rerouted, &other.rerouted);
        add(&mut self.rerouted_by_link, &other.rerouted_by_link);
        add(&mut self.busy, &other.busy);
        add(&mut self.circuits, &other.circuits);
    }
}

/// One stream's batches.
#[derive(Default)]
pub(crate) struct Log {
    pub(crate) batches: Vec<Batch>,
    /// The calls that were not measured.
    pub(crate) warmup_calls: u64,
    /// The callers who never give up and were waiting, when measuring began and at the end of each batch.
    pub(crate) backlogs: Vec<f64>,
}

impl Log {
    pub(crate) fn merge_pairs(&mut self) {
        let mut each = std::mem::take(&mut self.batches).into_iter();
        while let Some(mut first) = each.next() {
            each.next().inspect(|second| first.add(second));
            self.batches.push(first);
        }
    }
}
