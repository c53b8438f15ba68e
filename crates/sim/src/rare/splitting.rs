//! Rare events by splitting: runs that come near one are copied, and count for less.
//!
//! The work goes in *stages*, each a little longer than the last. A stage's importance of states is learnt from
//! the stages before it and is fixed while it runs, so every stage is unbiased. The figures that are still open
//! do most of the steering.

use lossnet_model::{DemandId, machine};
use rayon::prelude::*;

use crate::engine::lanes::particles::{self, Particles};
use crate::engine::lanes::{self, LANES};
use crate::rng::RandomStreams;
use crate::run::call_size::seldom_or_large_calls;
use crate::run::deadline::Deadline;
use crate::run::plan::Plan;
use crate::{Error, Stop, capabilities, warmup};
pub(crate) use estimand::Estimand;
use estimand::{Cause, Stage};
use forcing::Forcing;
pub(crate) use importance::Border;
use importance::{Findings, ImportanceFunction};
use restart::Trials;

mod estimand;
mod forcing;
mod importance;
mod restart;
mod tail;

/// The work allowed unless `max_calls` is given: some minutes of a core.
const DEFAULT_EVENTS: f64 = 3e9;
/// The lanes are read after this many events on each demand, which balances the cost of the two, but within
/// these bounds in holding times. On a small link, two calls between readings would skip many levels unsplit.
const EVENTS_ON_EACH: f64 = 2.0;
const READING_INTERVAL: [f64; 2] = [0.01, 0.03];
/// In the longest holding times: a main trial's part in the first batch, and its settling before each.
const FIRST_BATCH: f64 = 2.0;
const SETTLING: f64 = 0.25;
/// Forced calls come only once there are readings, so the first settling is this long where there are any.
const FORCED_SETTLING: f64 = 6.0;
/// Each stage is this much longer than the last. Once stages have so many events they grow by the second number, since a figure
/// must wait several of them for its interval.
const GROWTH: [f64; 2] = [1.25, 1.06];
const LONG_STAGE_EVENTS: f64 = 1e7;
/// Tails are followed this much further than the floor, to show that a figure is under it.
const BEYOND_FLOOR: f64 = 0.1;
/// Streams are numbered apart from those of plain runs.
const FIRST_STREAM: u32 = 4 << 20;

/// A network made ready for splitting.
pub(crate) struct Splitter<'a> {
    plan: &'a Plan<'a>,
    layout: lanes::LaneLayout,
    /// Of the demands' blocking, and of the chance of reaching a border.
    floors: [f64; 2],
    pub(crate) streams: u32,
    /// The events between readings, on average.
    events: usize,
    forcing: Forcing,
}

/// A stream's lanes before they are split.
pub(crate) struct Start<'a> {
    pub(crate) particles: Box<dyn Particles<'a> + 'a>,
    pub(crate) random: RandomStreams,
}

/// What a run of splitting did.
pub(crate) struct Work {
    pub(crate) stages: u32,
    pub(crate) calls: u64,
    pub(crate) stop: Stop,
}

impl<'a> Splitter<'a> {
    /// For blocking down to `floor`, and chances of reaching a border down to `border_floor`.
    /// `plan` is for one network at a time.
    pub(crate) fn new(plan: &'a Plan<'a>, floor: f64, border_floor: f64) -> Result<Self, Error> {
        let (network, refuse) =
            (plan.network, |cause: &str| Error::Invalid(format!("splitting cannot be used: {cause}")));
        capabilities::SPLITTING.check(plan.needs).map_err(|cause| refuse(&cause))?;
        // A demand then runs out of slots with a chance ten thousand times under the floor.
        let headroom = (2.0 * (1e4 / floor.min(border_floor)).ln()).sqrt();
        let layout = lanes::LaneLayout::with_headroom(network, headroom, false);
        let layout =
            layout.ok_or_else(|| refuse("it takes links of at most 32,766 circuits, loads to match, and no class that reserves more than links whose own reservations differ"))?;
        let demands = network.demands().len();
        let streams = plan.options.streams.unwrap_or(if demands <= 200 {
            16
        } else if demands <= 2000 {
            8
        } else {
            4
        });
        // Besides its lanes, a stream has the gauges' bins and the states that wait.
        machine::check_memory(f64::from(streams) * (8.0 * layout.stream_bytes + 5000.0 * demands as f64))
            .map_err(Error::Invalid)?;
        let [least, most] = READING_INTERVAL.map(|time| time * layout.events_per_holding_time());
        let events = (EVENTS_ON_EACH * demands as f64).clamp(least, most).max(1.0) as usize;
        let forcing = Forcing::new(plan, events as f64 / layout.rate(), BEYOND_FLOOR * floor);
        let layout = layout.without_arrivals(network, forcing.demands());
        Ok(Self { plan, layout, floors: [floor, border_floor], streams, events, forcing })
    }

    /// The events of one stage before any splitting.
    pub(crate) fn least_events(&self) -> f64 {
        f64::from(self.streams)
            * (FIRST_BATCH + SETTLING)
            * self.layout.rate()
            * self.plan.longest_holding_time
    }

    /// The events that, with their readings, take about as long as this many would in a large network.
    pub(crate) fn events_worth(&self, events: f64) -> f64 {
        let reading = EVENTS_ON_EACH * self.plan.network.demands().len() as f64 + 16.0;
        events * (self.events as f64 / reading).min(1.0)
    }

    /// The events allowed.
    pub(crate) fn most_events(&self, max_calls: Option<u64>) -> f64 {
        max_calls.map_or(self.events_worth(DEFAULT_EVENTS), |calls| calls as f64 / self.calls_per_event())
    }

    fn calls_per_event(&self) -> f64 {
        self.layout.calls_per_event()
    }

    /// The time between readings.
    pub(crate) fn interval(&self, start: &Start<'_>) -> f64 {
        self.events as f64 / start.particles.rate()
    }

    /// A stream's lanes after this many of the longest holding times, from a start in `regime`.
    pub(crate) fn start(
        &self,
        stream: u32,
        regime: usize,
        holding_times: f64,
        deadline: &Deadline<'_>,
    ) -> Start<'_> {
        let number = FIRST_STREAM + 2 * stream + regime as u32;
        let mut random = RandomStreams::new(self.plan.options.seed, number);
        let mut particles = particles::start(self.plan.network, &self.layout, &mut random);
        warmup::fill(self.plan, number, &mut *particles, &mut random);
        particles.restart();
        let events = holding_times * self.plan.longest_holding_time * particles.rate();
        for _ in (0..(events / self.events as f64).ceil() as u64).take_while(|_| !deadline.halted()) {
            particles.step(self.events, &mut random, None);
        }
        particles.restart();
        Start { particles, random }
    }

    /// Runs stages until the figures are resolved, `most_events` are spent, or the clock says to stop. With a
    /// border, the gauge after the demands' is the distance to it.
    pub(crate) fn resolve(
        &self,
        (starts, utilisation): (Vec<Start<'_>>, &[f64]),
        border: Option<Border>,
        estimands: &mut [Estimand],
        most_events: f64,
        deadline: &Deadline<'_>,
    ) -> Work {
        let per_holding_time = self.plan.longest_holding_time / self.interval(&starts[0]);
        let mut importance = ImportanceFunction::new(
            self.plan,
            utilisation,
            BEYOND_FLOOR * self.floors[0],
            border.map(|border| (border, BEYOND_FLOOR * self.floors[1])),
        );
        let mut streams: Vec<_> = starts
            .into_iter()
            .map(|start| {
                Trials::new(start.particles, start.random, (self.events, self.forcing.clone()), &importance)
            })
            .collect();
        let (mut stages, mut readings) = (Vec::new(), (FIRST_BATCH * per_holding_time).max(32.0));
        let most_steps = most_events / self.events as f64 / streams.len() as f64;
        let suspects = seldom_or_large_calls(self.plan.network);
        let stop = loop {
            let [mut wanted, mut needed] = [(); 2].map(|()| vec![false; importance.tails.len()]);
            for estimand in estimands.iter().filter(|estimand| estimand.is_open()) {
                estimand.leading_gauges(&importance).for_each(|gauge| wanted[gauge] = true);
                estimand.gauges().for_each(|gauge| needed[gauge] = true);
            }
            suspects.iter().for_each(|demand| needed[demand.index()] = true);
            if !wanted.contains(&true) {
                break Stop::Precision;
            }
            importance.favour(&wanted, &needed);
            let done = estimands.iter().map(Estimand::progress).sum::<f64>() / estimands.len() as f64;
            let halted = |steps: u64| {
                deadline.report("splitting", done.max(steps as f64 / most_steps));
                steps as f64 > most_steps || deadline.halted()
            };
            let settling =
                if stages.is_empty() && !self.forcing.is_empty() { FORCED_SETTLING } else { SETTLING };
            let lengths = [(settling * per_holding_time).max(8.0) as u64, readings as u64];
            let batches = streams
                .par_iter_mut()
                .with_max_len(1)
                .map(|stream| stream.batch(lengths, &importance, &halted));
            // A stage that is cut short has lost its longest trials, so none of it can be used.
            let Some(batches) = batches.collect::<Vec<_>>().into_iter().collect::<Option<Vec<_>>>() else {
                break if deadline.halted() { deadline.reason() } else { Stop::MaxCalls };
            };
            let main_readings = (LANES as u64 * lengths[1]) as f64;
            let causes = suspects.iter().map(|&demand| self.cause(demand, &batches, main_readings)).collect();
            stages.push(learn(&mut importance, (batches, causes), main_readings, per_holding_time));
            let open = estimands.par_iter_mut().filter(|estimand| estimand.is_open());
            open.for_each(|estimand| estimand.update(&stages, &importance, self.plan.options.confidence));
            // The way to a border may take dozens of stages to learn, and short ones do for that.
            let is_on_the_way =
                importance.border.is_some() && !importance.tails[importance.tails.len() - 1].is_learnt();
            let is_long = readings * (self.events * streams.len()) as f64 > LONG_STAGE_EVENTS;
            readings *= GROWTH[usize::from(is_long)].powf(if is_on_the_way { 0.5 } else { 1.0 });
        };
        let steps: u64 = streams.iter().map(|stream| stream.steps).sum();
        Work {
            stages: stages.len() as u32,
            calls: (steps as f64 * self.events as f64 * self.calls_per_event()) as u64,
            stop,
        }
    }

    /// What a stage saw of a demand's calls, in batches of this many readings of main trials.
    fn cause(&self, demand: DemandId, batches: &[Findings], readings: f64) -> Cause {
        let network = self.plan.network;
        let per_reading =
            self.forcing.factor(demand).unwrap_or(1.0) * network.arrival_rate(demand) * self.events as f64
                / self.layout.rate();
        let with_room = batches.iter().flat_map(|batch| &batch.seen[demand.index()][1..]);
        Cause {
            load: network.load(demand),
            offered: per_reading * readings * batches.len() as f64,
            carried: per_reading * with_room.map(|seen| seen.weight).sum::<f64>(),
        }
    }
}

/// Teaches the gauges what a stage's batches found, each in this many readings of main trials.
fn learn(
    importance: &mut ImportanceFunction,
    (batches, causes): (Vec<Findings>, Vec<Cause>),
    readings: f64,
    per_holding_time: f64,
) -> Stage {
    // A demand is seldom blocked for a whole holding time. A border is reached once.
    let length = |gauge| {
        if importance.is_border(gauge) { 1.0 } else { per_holding_time.max(1.0) }
    };
    let spells =
        (0..importance.tails.len()).map(|gauge| length(gauge) * importance.weight_at_zero(gauge)).collect();
    for &gauge in &importance.active {
        let mut seen = batches[0].seen[gauge].clone();
        for (sum, more) in batches[1..].iter().flat_map(|batch| batch.seen[gauge].iter().enumerate()) {
            seen[sum].readings += more.readings;
            seen[sum].weight += more.weight;
        }
        importance.tails[gauge].learn(&seen, readings * batches.len() as f64);
    }
    Stage { readings, scores: batches.into_iter().map(|batch| batch.scores).collect(), spells, causes }
}
