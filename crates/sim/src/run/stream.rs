//! One independent stream: its warm-up, then its batches.

use serde::{Deserialize, Serialize};

use super::backlog;
use super::plan::Plan;
use super::record::{Record, Recorder};
use crate::engine::Simulator;
use crate::estimate::controls::{CONTROLS, Controls};
use crate::rng::{Purpose, RandomStreams, generator};
use crate::warmup;
use crate::warmup::mser::Mser;
use crate::warmup::regime::{Border, QUIET, Stays, Tracker};

/// With two regimes a stream need only settle within the one it is in, which takes these windows.
const SETTLING_WINDOWS: u64 = 10;

/// How long the network remembers where it started.
#[derive(Clone, Copy, Default)]
pub(crate) enum Mixing {
    /// A few holding times.
    #[default]
    Plain,
    /// Congestion can last long enough to pass for a steady state, but no longer.
    Lingering,
    /// Longer than a warm-up could wait, so each regime is measured by itself.
    TwoRegimes(Border),
}

impl Mixing {
    pub(crate) fn regimes(self) -> usize {
        if matches!(self, Self::TwoRegimes(_)) { 2 } else { 1 }
    }
}

/// All that one stream did.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Log {
    pub(crate) warmup_calls: u64,
    /// Whether a warm-up chosen from the data ended before the start was forgotten.
    pub(crate) unsettled: bool,
    /// Whether callers who never give up seemed to be growing without end.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_piling_up: bool,
    /// One for each regime.
    pub(crate) records: Vec<Record>,
    pub(crate) stays: [Stays; 2],
}

/// The part of a stream's log that is known while it runs.
pub(crate) struct Measured<'a> {
    pub(crate) records: Vec<&'a Record>,
    pub(crate) stays: [Stays; 2],
}

impl Log {
    pub(crate) fn measured(&self) -> Measured<'_> {
        Measured { records: self.records.iter().collect(), stays: self.stays }
    }

    pub(crate) fn calls(&self) -> u64 {
        self.records.iter().map(Record::calls).sum()
    }
}

/// Told of the calls simulated since it was last asked, says whether to stop.
pub(crate) type Gate<'a> = &'a (dyn Fn(u64) -> bool + Sync);

pub(crate) struct Stream<'a> {
    plan: &'a Plan<'a>,
    number: u32,
    simulator: Box<dyn Simulator<'a> + 'a>,
    random: RandomStreams,
    lengths: Box<dyn Iterator<Item = u64> + Send>,
    controls: Option<Controls>,
    tracker: Option<Tracker>,
    /// One for each regime.
    recorders: Vec<Recorder>,
    idle: Vec<u32>,
    warmup_calls: u64,
    unsettled: bool,
    /// See [`backlog::keeps_growing`].
    backlogs: Vec<f64>,
}

impl<'a> Stream<'a> {
    /// A stream at its start: quiet if its number is even, else congested.
    pub(crate) fn new(plan: &'a Plan<'a>, number: u32, mixing: Mixing, gate: Gate<'_>) -> Self {
        let network = plan.network;
        let tracker = match mixing {
            Mixing::TwoRegimes(border) => Some(Tracker::new(border, warmup::starting_regime(number))),
            Mixing::Plain | Mixing::Lingering => None,
        };
        let mut random = RandomStreams::new(plan.options.seed, number);
        let mut simulator = plan.simulator(&mut random);
        if !gate(0) {
            warmup::fill(plan, number, &mut *simulator, &mut random);
        }
        Self {
            plan,
            number,
            simulator,
            random,
            lengths: plan.batch_lengths(number),
            controls: None,
            recorders: (0..mixing.regimes()).map(|_| Recorder::new(network, plan.replicas())).collect(),
            tracker,
            idle: vec![0; network.links().len() * plan.replicas()],
            warmup_calls: 0,
            unsettled: false,
            backlogs: Vec::new(),
        }
    }

    /// A stream that is warmed up and ready to measure.
    pub(crate) fn warmed(plan: &'a Plan<'a>, number: u32, mixing: Mixing, gate: Gate<'_>) -> Self {
        let mut stream = Self::new(plan, number, mixing, gate);
        match (plan.options.warmup, mixing) {
            (Some(calls), _) => _ = stream.skip(calls, gate),
            (_, Mixing::TwoRegimes(border)) => _ = stream.skip(SETTLING_WINDOWS * border.window_calls, gate),
            _ => {
                let mser = Mser::new(plan.memory_calls, plan.replicas(), matches!(mixing, Mixing::Lingering));
                stream.unsettled = !stream.settle(mser, gate);
            }
        }
        stream.begin_measuring();
        stream
    }

    /// Runs until the start is forgotten, and returns false if it gave up first.
    fn settle(&mut self, mut mser: Mser, gate: Gate<'_>) -> bool {
        let budget = self.plan.warmup_budget() / u64::from(self.plan.streams);
        loop {
            if self.skip(mser.window_calls.min(budget - self.warmup_calls), gate) < mser.window_calls {
                return false;
            }
            self.look();
            let sum = |counts: &[u32]| counts.iter().map(|&count| u64::from(count)).sum::<u64>() as f64;
            if let Some(settled) = mser.record(sum(self.simulator.waiting()) - sum(&self.idle)) {
                return settled;
            }
        }
    }

    /// Simulates `calls` as warm-up, or fewer if the gate closes, and returns how many.
    pub(crate) fn skip(&mut self, calls: u64, gate: Gate<'_>) -> u64 {
        let done = if gate(0) { 0 } else { self.run(calls, gate, |_, _| {}) };
        self.warmup_calls += done;
        done
    }

    /// Each demand's offered and blocked calls in the warm-up, since this was last asked.
    pub(crate) fn take_counts(&mut self) -> (Vec<u64>, Vec<u64>) {
        self.recorders[QUIET].take_counts()
    }

    /// Ends the warm-up.
    pub(crate) fn begin_measuring(&mut self) {
        let plan = self.plan;
        self.simulator.restart();
        self.random.change_traffic(generator(plan.options.seed, self.number, Purpose::Measurement));
        self.controls = plan.is_controlled().then(|| Controls::new(plan));
        self.learn();
        self.recorders.fill_with(|| Recorder::new(plan.network, plan.replicas()));
        self.take_rise();
        self.backlogs.push(plan.backlog.of(self.simulator.waiting()));
    }

    /// See [`Controls::rise`].
    fn take_rise(&mut self) -> Option<[f64; CONTROLS]> {
        self.look();
        self.controls.as_mut().map(|controls| controls.rise(&self.idle))
    }

    fn look(&mut self) {
        self.simulator.read_idle(&mut self.idle);
        if let Some(controls) = &mut self.controls {
            controls.observe(&self.idle);
        }
    }

    fn learn(&mut self) {
        if let Some(controls) = &mut self.controls {
            self.recorders.iter().for_each(|recorder| controls.learn(&recorder.tally));
        }
    }

    fn regime(&self) -> usize {
        self.tracker.as_ref().map_or(QUIET, |tracker| tracker.regime)
    }

    fn stays(&self) -> [Stays; 2] {
        self.tracker.as_ref().map(|tracker| tracker.stays).unwrap_or_default()
    }

    pub(crate) fn has_changed_regime(&self) -> bool {
        self.stays().iter().any(|stays| stays.ended > 0)
    }

    /// Simulates `calls`, or fewer if the gate closes, and returns how many. Each step is counted in the
    /// regime in which it began.
    fn run(&mut self, calls: u64, gate: Gate<'_>, mut after_step: impl FnMut(&mut Self, Option<f64>)) -> u64 {
        /// Often enough to answer Ctrl-C at once, and seldom enough that threads do not contend.
        const CALLS_BETWEEN_GATES: u64 = 50_000;
        let (plan, mut done, mut told) = (self.plan, 0, 0);
        while done < calls && !plan.backlog.watch(self.simulator.waiting()) {
            let regime = self.regime();
            let traffic = |stream: &Self| {
                let tally = &stream.recorders[regime].tally;
                stream.tracker.as_ref().map(|_| (plan.traffic(&tally.offered), plan.traffic(&tally.blocked)))
            };
            let before = traffic(self);
            let most = self.tracker.as_ref().map_or(u64::MAX, |tracker| tracker.window_left);
            let step = self.simulator.advance(
                most.min(calls - done),
                &mut self.random,
                &mut self.recorders[regime].tally,
            );
            done += step.calls;
            after_step(self, step.tick);
            if let (Some(before), Some(after), Some(tracker)) = (before, traffic(self), &mut self.tracker) {
                tracker.count(step.calls, after.0 - before.0, after.1 - before.1);
            }
            let due = done - told >= CALLS_BETWEEN_GATES || done == calls || step.calls < 100;
            if due && gate(done - std::mem::replace(&mut told, done)) {
                break;
            }
        }
        done
    }

    /// Simulates `calls` unmeasured, and at each tick shows the regime, the network, and the time that the tick stands for.
    pub(crate) fn watch(
        &mut self,
        calls: u64,
        gate: Gate<'_>,
        mut see: impl FnMut(usize, &dyn Simulator<'a>, f64),
    ) {
        self.run(calls, gate, |stream, tick| {
            if let Some(time) = tick {
                see(stream.regime(), &*stream.simulator, time);
            }
        });
    }

    /// Measures the plan's next batch, and returns false if there is none.
    pub(crate) fn run_batch(&mut self, gate: Gate<'_>) -> bool {
        let length = self.lengths.next().filter(|_| !gate(0));
        length.inspect(|&length| self.measure(length, gate)).is_some()
    }

    /// Measures a batch of `calls`.
    pub(crate) fn measure(&mut self, calls: u64, gate: Gate<'_>) {
        self.run(calls, gate, |stream, tick| {
            let regime = stream.regime();
            if let Some(controls) = &stream.controls {
                stream.recorders[regime].add_surplus(controls);
            }
            if let Some(time) = tick {
                stream.look();
                stream.recorders[regime].sample(&stream.idle, time);
            }
        });
        // A stay in one of two regimes ends otherwise than it began, so there the rise has no known mean.
        if let (Some(rise), [recorder]) = (self.take_rise(), &mut self.recorders[..]) {
            recorder.add_controls(&rise);
        }
        self.learn();
        self.backlogs.push(self.plan.backlog.of(self.simulator.waiting()));
        self.recorders.iter_mut().for_each(|recorder| recorder.end_batch(self.plan.batches_per_stream));
    }

    pub(crate) fn batch_count(&self) -> usize {
        self.recorders[QUIET].batch_count()
    }

    pub(crate) fn measured(&self) -> Measured<'_> {
        Measured {
            records: self.recorders.iter().map(|recorder| &recorder.record).collect(),
            stays: self.stays(),
        }
    }

    pub(crate) fn finish(mut self) -> Log {
        self.look();
        Log {
            warmup_calls: self.warmup_calls,
            unsettled: self.unsettled,
            is_piling_up: backlog::keeps_growing(&self.backlogs),
            stays: self.stays(),
            records: self.recorders.into_iter().map(|recorder| recorder.finish(&self.idle)).collect(),
        }
    }
}
