//! What a stream counts, batch by batch.

use lossnet_model::Network;
use serde::{Deserialize, Serialize};

use crate::engine::Tally;
use crate::estimate::controls::{CONTROLS, Controls};

/// What a stretch of one stream counted, by demand.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Batch {
    pub(crate) calls: u64,
    pub(crate) offered: Vec<u64>,
    pub(crate) blocked: Vec<u64>,
    /// See [`Tally::fragmented`].
    #[serde(default)]
    pub(crate) fragmented: u64,
    pub(crate) surplus: Vec<f32>,
    pub(crate) controls: [f64; CONTROLS],
}

/// All that one stream has measured in one regime.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    /// Those that the stream spent in another regime are empty.
    batches: Vec<Batch>,
    pub(crate) rerouted: Vec<u64>,
    pub(crate) rerouted_by_link: Vec<u64>,
    /// Each link's idle circuits integrated over `time`.
    pub(crate) idle_time: Vec<f64>,
    pub(crate) time: f64,
}

impl Record {
    /// The batches that hold calls.
    pub(crate) fn batches(&self) -> impl Iterator<Item = &Batch> + Clone {
        self.batches.iter().filter(|batch| batch.calls > 0)
    }

    pub(crate) fn calls(&self) -> u64 {
        self.batches.iter().map(|batch| batch.calls).sum()
    }
}

fn add<T: Copy + std::ops::AddAssign>(sums: &mut [T], values: &[T]) {
    sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += value);
}

/// Joins an even number of batches in pairs.
fn merge_pairs(batches: &mut Vec<Batch>) {
    let mut rest = std::mem::take(batches).into_iter();
    while let (Some(mut first), Some(second)) = (rest.next(), rest.next()) {
        first.calls += second.calls;
        first.fragmented += second.fragmented;
        add(&mut first.offered, &second.offered);
        add(&mut first.blocked, &second.blocked);
        add(&mut first.surplus, &second.surplus);
        add(&mut first.controls, &second.controls);
        batches.push(first);
    }
}

/// Turns an engine's counts into a [`Record`].
pub(crate) struct Recorder {
    pub(crate) tally: Tally,
    replicas: usize,
    /// The sums of the batch in progress.
    surplus: Vec<f32>,
    controls: [f64; CONTROLS],
    pub(crate) record: Record,
}

impl Recorder {
    pub(crate) fn new(network: &Network, replicas: usize) -> Self {
        Self {
            tally: Tally::of_replicas(network, replicas),
            replicas,
            surplus: vec![0.0; network.demands().len()],
            controls: [0.0; CONTROLS],
            record: Record {
                rerouted: vec![0; network.demands().len()],
                idle_time: vec![0.0; network.links().len()],
                ..Record::default()
            },
        }
    }

    /// Adds the surplus of the step just taken to the batch.
    pub(crate) fn add_surplus(&mut self, controls: &Controls) {
        controls.add(&self.tally, &mut self.controls, &mut self.surplus);
    }

    pub(crate) fn add_controls(&mut self, controls: &[f64; CONTROLS]) {
        add(&mut self.controls, controls);
    }

    /// Takes the idle circuits, by link and replica, to stand for `time`.
    pub(crate) fn sample(&mut self, idle: &[u32], time: f64) {
        self.record.time += time;
        if self.replicas == 1 {
            return self
                .record
                .idle_time
                .iter_mut()
                .zip(idle)
                .for_each(|(sum, &idle)| *sum += time * f64::from(idle));
        }
        let each = time / self.replicas as f64;
        for (sum, idle) in self.record.idle_time.iter_mut().zip(idle.chunks_exact(self.replicas)) {
            *sum += each * f64::from(idle.iter().sum::<u32>());
        }
    }

    /// Each demand's offered and blocked calls, which start again from zero.
    pub(crate) fn take_counts(&mut self) -> (Vec<u64>, Vec<u64>) {
        let take = |counts: &mut Vec<u64>| std::mem::replace(counts, vec![0; counts.len()]);
        (take(&mut self.tally.offered), take(&mut self.tally.blocked))
    }

    /// Ends the batch. On reaching twice `kept`, the batches are merged in pairs.
    pub(crate) fn end_batch(&mut self, kept: usize) {
        let (offered, blocked) = self.take_counts();
        let surplus = std::mem::replace(&mut self.surplus, vec![0.0; offered.len()]);
        let (calls, controls) = (offered.iter().sum(), std::mem::take(&mut self.controls));
        let fragmented = std::mem::take(&mut self.tally.fragmented);
        add(&mut self.record.rerouted, &self.tally.rerouted);
        self.tally.rerouted.fill(0);
        self.record.batches.push(Batch { calls, offered, blocked, fragmented, surplus, controls });
        if self.record.batches.len() == 2 * kept {
            merge_pairs(&mut self.record.batches);
        }
    }

    pub(crate) fn batch_count(&self) -> usize {
        self.record.batches.len()
    }

    /// The record, with `idle` standing for the links if no tick fell in it.
    pub(crate) fn finish(mut self, idle: &[u32]) -> Record {
        if self.record.time == 0.0 {
            self.sample(idle, 1e-100);
        }
        Record { rerouted_by_link: self.tally.rerouted_by_link, ..self.record }
    }
}
