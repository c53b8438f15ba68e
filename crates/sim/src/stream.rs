//! One independent stream: its warm-up, then its batches.

use serde::{Deserialize, Serialize};

use crate::Estimator;
use crate::controls::{CONTROLS, Controls};
use crate::engine::{Purpose, Simulator, Tally, generator};
use crate::plan::Plan;
use crate::warmup::{self, Watch};

/// What a stretch of one stream counted, by demand.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Batch {
    pub(crate) offered: Vec<u64>,
    pub(crate) blocked: Vec<u64>,
    pub(crate) surplus: Vec<f32>,
    pub(crate) controls: [f64; CONTROLS],
}

fn add<T: Copy + std::ops::AddAssign>(sums: &mut [T], values: &[T]) {
    sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += value);
}

/// Joins batches in pairs; an odd one at the end stays as it is.
pub(crate) fn merge_pairs(batches: &mut Vec<Batch>) {
    let mut rest = std::mem::take(batches).into_iter();
    while let Some(mut first) = rest.next() {
        if let Some(second) = rest.next() {
            add(&mut first.offered, &second.offered);
            add(&mut first.blocked, &second.blocked);
            add(&mut first.surplus, &second.surplus);
            add(&mut first.controls, &second.controls);
        }
        batches.push(first);
    }
}

/// All that one stream has measured.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) calls: u64,
    pub(crate) warmup_calls: u64,
    /// Whether a warm-up chosen from the data ended before the start was forgotten.
    pub(crate) unsettled: bool,
    pub(crate) batches: Vec<Batch>,
    pub(crate) rerouted: Vec<u64>,
    pub(crate) rerouted_by_link: Vec<u64>,
    /// Each link's idle circuits integrated over `time`.
    pub(crate) idle_time: Vec<f64>,
    pub(crate) time: f64,
}

/// Told of the calls simulated since it was last asked, says whether to stop.
pub(crate) type Gate<'a> = &'a (dyn Fn(u64) -> bool + Sync);

pub(crate) struct Stream<'a> {
    plan: &'a Plan<'a>,
    simulator: Box<dyn Simulator + 'a>,
    lengths: Box<dyn Iterator<Item = u64> + Send>,
    controls: Option<Controls>,
    tally: Tally,
    idle: Vec<u32>,
    pub(crate) record: Record,
}

impl<'a> Stream<'a> {
    /// Starts a stream and warms it up.
    pub(crate) fn start(plan: &'a Plan<'a>, number: u32, gate: Gate<'_>) -> Self {
        let network = plan.network;
        let mut stream = Self {
            plan,
            simulator: plan.simulator(number),
            lengths: plan.batch_lengths(number),
            controls: (plan.options.estimator == Estimator::Controlled).then(|| Controls::new(network)),
            tally: Tally::new(network),
            idle: vec![0; network.links().len()],
            record: Record { idle_time: vec![0.0; network.links().len()], ..Record::default() },
        };
        if !gate(0) {
            warmup::fill(plan, number, &mut *stream.simulator);
            stream.warm_up(gate);
        }
        stream.simulator.reseed(generator(plan.options.seed, number, Purpose::Measurement));
        if let Some(controls) = &mut stream.controls {
            controls.learn(&stream.tally);
        }
        stream.tally = Tally::new(network);
        stream.look();
        stream
    }

    fn warm_up(&mut self, gate: Gate<'_>) {
        if let Some(calls) = self.plan.options.warmup {
            self.record.warmup_calls = self.run(calls, gate, |_, _| {});
            return;
        }
        let (mut watch, budget) = (Watch::new(self.plan), self.plan.warmup_budget());
        let settled = loop {
            let calls = self.run(watch.window_calls.min(budget - self.record.warmup_calls), gate, |_, _| {});
            self.record.warmup_calls += calls;
            if calls < watch.window_calls {
                break false;
            }
            self.look();
            if let Some(settled) = watch.record(-self.idle.iter().map(|&idle| f64::from(idle)).sum::<f64>()) {
                break settled;
            }
        };
        self.record.unsettled = !settled;
    }

    fn look(&mut self) {
        self.simulator.read_idle(&mut self.idle);
        if let Some(controls) = &mut self.controls {
            controls.observe(&self.idle);
        }
    }

    /// Simulates `calls`, or fewer if the gate closes, and returns how many.
    fn run(&mut self, calls: u64, gate: Gate<'_>, mut after_step: impl FnMut(&mut Self, Option<f64>)) -> u64 {
        /// Often enough to answer Ctrl-C at once, and seldom enough that threads do not contend.
        const CALLS_BETWEEN_GATES: u64 = 50_000;
        let (mut done, mut told) = (0, 0);
        while done < calls {
            let step = self.simulator.advance(calls - done, &mut self.tally);
            done += step.calls;
            after_step(self, step.tick);
            let due = done - told >= CALLS_BETWEEN_GATES || done == calls || step.calls < 100;
            if due && gate(done - std::mem::replace(&mut told, done)) {
                break;
            }
        }
        done
    }

    /// Measures the next batch, and returns false if there is none.
    pub(crate) fn run_batch(&mut self, gate: Gate<'_>) -> bool {
        let Some(length) = self.lengths.next().filter(|_| !gate(0)) else { return false };
        let demands = self.plan.network.demands().len();
        let (mut surplus, mut sums) = (vec![0.0; demands], [0.0; CONTROLS]);
        self.record.calls += self.run(length, gate, |stream, tick| {
            if let Some(controls) = &stream.controls {
                controls.add(&stream.tally, &mut sums);
                add(&mut surplus, &stream.tally.surplus);
            }
            if let Some(time) = tick {
                stream.look();
                stream.sample(time);
            }
        });
        if let Some(controls) = &mut self.controls {
            controls.learn(&self.tally);
        }
        let [offered, blocked] = [&mut self.tally.offered, &mut self.tally.blocked]
            .map(|counts| std::mem::replace(counts, vec![0; demands]));
        self.record.batches.push(Batch { offered, blocked, surplus, controls: sums });
        if self.record.batches.len() == 2 * self.plan.batches_per_stream {
            merge_pairs(&mut self.record.batches);
        }
        true
    }

    fn sample(&mut self, time: f64) {
        self.record.time += time;
        self.record
            .idle_time
            .iter_mut()
            .zip(&self.idle)
            .for_each(|(sum, &idle)| *sum += time * f64::from(idle));
    }

    pub(crate) fn finish(mut self) -> Record {
        if self.record.time == 0.0 {
            self.look();
            self.sample(1e-100);
        }
        self.record.batches.retain(|batch| batch.offered.iter().any(|&calls| calls > 0));
        Record { rerouted: self.tally.rerouted, rerouted_by_link: self.tally.rerouted_by_link, ..self.record }
    }
}
