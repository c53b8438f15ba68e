//! Everything about the run of a timeline that is settled before it starts.

use lossnet_model::capabilities::{Feature, NEEDS_STEADY_STATE};
use lossnet_model::{Network, Observer, Schedule, Timeline, machine};

use super::tipping::Tipping;
use crate::engine::follower::Conditions;
use crate::engine::select::timelines::Following;
use crate::own::chosen::Chosen;
use crate::run::backlog::Backlog;
use crate::run::plan::{self, Goal};
use crate::{Error, Options};

/// These times are in units of the network's memory. The warm-up, and that near tipping.
const WARMUP: f64 = 20.0;
const LINGERING_WARMUP: f64 = 60.0;
/// A network with two regimes is instead filled afresh for each replication, for this long.
const QUIET_START: f64 = 10.0;
/// A batch lasts at least this long, and so nearly forgets the one before.
const BATCH: f64 = 5.0;
/// A stream runs for about this many of its warm-ups.
const WARMUPS_FOR_A_STREAM: f64 = 10.0;
const STREAMS: (f64, f64) = (2.0, 16.0);
/// Batches hold counts for every demand in every period. A run keeps about this many, in from 16 to 64 batches, and up to
/// twice as many before it merges them.
const KEPT_COUNTS: usize = 1_000_000;
const KEPT_BATCHES: (usize, usize) = (16, 64);
const COUNT_BYTES: f64 = 16.0;
/// What a demand's result for a period takes, on its way out too.
const RESULT_BYTES: f64 = 600.0;
/// A run whose first replications need more calls or stages than this would take days.
const MOST_WORK: f64 = 1e12;

pub(crate) struct TimelinePlan<'a> {
    pub(crate) network: &'a Network,
    pub(crate) options: &'a Options,
    pub(crate) own: &'a Chosen,
    pub(crate) schedule: Schedule,
    /// Those of the stages, and last those before them.
    pub(crate) conditions: Conditions,
    pub(crate) following: Following,
    /// Why that is the engine.
    pub(crate) reason: String,
    pub(crate) tipping: Tipping,
    pub(crate) backlog: Backlog,
    pub(crate) has_plain_traffic: bool,
    pub(crate) goal: Goal,
    pub(crate) max_time: Option<f64>,
    pub(crate) streams: u32,
    /// A stream that reaches twice this many batches merges them in pairs.
    pub(crate) batches_per_stream: usize,
    /// The passes in each of its first batches.
    pub(crate) first_batch: u64,
    /// The first attempts that a pass is expected to bring to all replicas.
    pub(crate) calls_per_pass: f64,
    /// The time that a stream first runs unmeasured. A cycle rounds it up.
    pub(crate) warmup: f64,
    /// The time in the steady state before each single pass.
    pub(crate) spacing: f64,
}

fn arrival_rate(network: &Network) -> f64 {
    plan::loaded(network).map(|demand| network.arrival_rate(demand)).sum()
}

impl<'a> TimelinePlan<'a> {
    pub(crate) fn new(
        network: &'a Network,
        timeline: &Timeline,
        own: &'a Chosen,
        options: &'a Options,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let schedule = network.schedule(timeline).map_err(Error::Invalid)?;
        let refusals = [
            (options.rare.is_some(), NEEDS_STEADY_STATE),
            (
                options.batches.is_some(),
                "a timeline's batches are whole replications, so `batches` cannot be set",
            ),
            (arrival_rate(&schedule.mean) == 0.0, plan::NO_TRAFFIC),
        ];
        if let Some((_, cause)) = refusals.into_iter().find(|(is_refused, _)| *is_refused) {
            return Err(Error::Invalid(cause.into()));
        }
        let each =
            schedule.stages.iter().map(|stage| &stage.network).chain([&schedule.before]).cloned().collect();
        let conditions = Conditions { each, envelope: network.envelope() };
        let needs =
            options.holding.added_to(conditions.envelope.needs()).joined(network.needs()).joined(own.needs);
        let (following, reason) = Following::new(&conditions, needs, options.engine)?;
        // Callers may pile up for a while. They must not before a single pass, or from one cycle to the next.
        let in_a_cycle = if schedule.repeat { arrival_rate(&schedule.mean) * schedule.end } else { 0.0 };
        let backlog = Backlog::new(&schedule.lasting())?.allowing(in_a_cycle);
        let tipping = Tipping::of(&schedule, own, options, observer);

        let memory = conditions.each.iter().map(plan::longest_memory).fold(0.0, f64::max)
            * plan::memory_of(options.holding);
        let (replicas, end) = (following.replicas() as f64, schedule.end);
        let resting_rate =
            replicas * arrival_rate(if schedule.repeat { &schedule.mean } else { &schedule.before });
        let warmup = match options.warmup {
            Some(calls) if resting_rate > 0.0 => calls as f64 / resting_rate,
            _ if tipping.rests_in_two_regimes && !schedule.repeat => QUIET_START * memory,
            _ => memory * if tipping.is_near { LINGERING_WARMUP } else { WARMUP },
        };
        let spacing = match schedule.repeat {
            true => 0.0,
            false if tipping.rests_in_two_regimes => warmup,
            false => (end / 2.0).clamp(memory, BATCH * memory),
        };
        let first_batch = (BATCH * memory / if schedule.repeat { end } else { spacing.max(memory) }).ceil();
        let calls_per_pass = replicas * arrival_rate(&schedule.mean) * end;
        // Each stage takes about as long to enter as a call for each demand does.
        let entering = (schedule.stages.len() * network.demands().len()) as f64 * replicas;
        let work_per_pass = calls_per_pass + resting_rate * spacing + entering;
        let affordable = following.calls_in_seconds() * calls_per_pass / work_per_pass;
        if (first_batch + warmup / end.max(spacing)) * work_per_pass > MOST_WORK {
            let cause = "beside its holding times the timeline is too long, or its cycle too short, ever to be simulated";
            return Err(Error::Invalid(format!("{cause}; its times are in the unit of `holding_time`")));
        }
        let goal = Goal::new(options, affordable as u64);
        let time = goal.expected_calls() / calls_per_pass * (end + spacing);
        let wanted =
            time / (WARMUPS_FOR_A_STREAM * warmup.max(memory).max(if schedule.repeat { end } else { 0.0 }));
        let streams = options.streams.unwrap_or(1 << wanted.clamp(STREAMS.0, STREAMS.1).log2() as u32);

        let counts = (schedule.periods.len() + 1) * network.demands().len();
        let batches_per_stream =
            ((KEPT_COUNTS / counts).clamp(KEPT_BATCHES.0, KEPT_BATCHES.1) / streams as usize).max(1);
        let of_a_stream = COUNT_BYTES * (counts * (2 * batches_per_stream + 1)) as f64
            + 2.0 * following.stream_bytes(&conditions);
        machine::check_memory(f64::from(streams) * of_a_stream + RESULT_BYTES * counts as f64)
            .map_err(Error::Invalid)?;
        Ok(Self {
            network,
            options,
            own,
            schedule,
            conditions,
            following,
            reason,
            tipping,
            backlog,
            has_plain_traffic: !needs.has_any(Feature::REAL_TRAFFIC),
            goal,
            max_time: plan::time_limit(options),
            streams,
            batches_per_stream,
            first_batch: first_batch as u64,
            calls_per_pass,
            warmup,
            spacing,
        })
    }
}
