//! Runs the streams in rounds until the goal is reached.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lossnet_model::{Network, Observer, Silent};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::engine::select::long_runs;
use crate::estimate::{self, LongRun};
use crate::own::Own;
use crate::own::chosen::{Chosen, guarded};
use crate::rare::Aim;
use crate::timeline::plan::TimelinePlan;
use crate::warmup::pilot::PilotRun;
use crate::{Engine, Error, Options, Simulation, Stop, rare};
use deadline::Deadline;
use plan::{Goal, Plan};
use stream::{Log, Stream};

pub(crate) mod backlog;
pub(crate) mod brief;
pub(crate) mod call_size;
pub(crate) mod deadline;
pub(crate) mod experiment;
pub(crate) mod occupancy;
pub(crate) mod paired;
pub(crate) mod plan;
pub(crate) mod record;
pub(crate) mod stream;
pub(crate) mod traffic;

/// A sequential run may stop only with this many batches, or as many as it keeps: an interval from fewer
/// is too often narrow by luck.
const LEAST_BATCHES: usize = 48;

/// Simulates a network on the current rayon thread pool.
///
/// If the observer cancels, what was measured until then is returned, marked as partial.
pub fn simulate(network: &Network, options: &Options, observer: &dyn Observer) -> Result<Simulation, Error> {
    simulate_chosen(network, &Chosen::default(), options, observer)
}

/// The same, with your own routing rule, slot assignment or source of calls.
pub fn simulate_with(
    network: &Network,
    own: &Own,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Simulation, Error> {
    let (network, chosen) = own.only(network)?;
    let run = guarded([&chosen], observer, |observer| simulate_chosen(&network, &chosen, options, observer))?;
    Ok(Simulation { own: chosen.names(), ..run })
}

fn simulate_chosen(
    network: &Network,
    own: &Chosen,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Simulation, Error> {
    options.check()?;
    if let Some(timeline) = network.timeline() {
        return crate::timeline::simulate(network, timeline, own, options, observer);
    }
    let single = Plan::with_own(network, own, &rare::plain_options(options), false)?;
    let (aim, deadline) = (Aim::asked(&single, options)?, Deadline::start(&single, observer));
    let pilot_run = PilotRun::new(&single, &|_| deadline.halted());
    let in_lanes = long_runs::in_lanes(&single, &pilot_run, &|_| deadline.halted())?;
    let plan = in_lanes.as_ref().unwrap_or(&single);
    let Run { logs, stop } = run(plan, &pilot_run, 0..plan.streams, &deadline);
    let plain =
        Simulation { settings: options.clone(), ..estimate::summarise(plan, &pilot_run, &logs, stop)? };
    Ok(match aim.or_else(|| Aim::unasked(&single, &plain)).filter(|_| !plain.partial) {
        Some(aim) => aim.pursue(&single, plain, &deadline),
        None => plain,
    })
}

/// The engine that a run would use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EngineChoice {
    /// Never [`Engine::Auto`].
    pub engine: Engine,
    /// Why it is that one, in words.
    pub reason: String,
}

/// Says which engine [`simulate`] would use, and why. This takes the pilot run, and no more.
pub fn choose_engine(network: &Network, options: &Options) -> Result<EngineChoice, Error> {
    options.check()?;
    if let Some(timeline) = network.timeline() {
        let own = Chosen::default();
        let plan = TimelinePlan::new(network, timeline, &own, options, &Silent)?;
        return Ok(EngineChoice { engine: plan.following.engine(), reason: plan.reason });
    }
    let plan = Plan::new(network, &rare::plain_options(options), false)?;
    let (engine, reason) = match long_runs::consider(&plan, &PilotRun::new(&plan, &|_| false), &|_| false)? {
        Ok(_) if options.engine == Engine::Lanes => (Engine::Lanes, "it was asked for".into()),
        Ok(_) => (Engine::Lanes, "the run is long enough to pay for its warm-ups".into()),
        Err(_) if options.engine != Engine::Auto => (plan.engine(), plan.reason),
        Err(obstacle) => (plan.engine(), format!("{}, and {obstacle}", plan.reason)),
    };
    Ok(EngineChoice { engine, reason })
}

pub(crate) struct Run {
    pub(crate) logs: Vec<Log>,
    pub(crate) stop: Stop,
}

/// Runs some of a plan's streams.
pub(crate) fn run(
    plan: &Plan<'_>,
    pilot_run: &PilotRun,
    numbers: std::ops::Range<u32>,
    deadline: &Deadline<'_>,
) -> Run {
    let mut streams: Vec<_> = numbers
        .into_par_iter()
        .map(|number| Stream::warmed(plan, number, pilot_run.mixing, &|_| deadline.halted()))
        .collect();
    let measured = AtomicU64::new(0);
    let mut expected = match plan.goal {
        Goal::Calls(calls) => calls as f64 * streams.len() as f64 / f64::from(plan.streams),
        Goal::Precision { most_calls, .. } => most_calls as f64,
    };
    let stop = loop {
        let gate = |calls| {
            let done = (measured.fetch_add(calls, Relaxed) + calls) as f64 / expected;
            deadline.report("simulating", done);
            deadline.halted()
        };
        let ran = streams
            .par_iter_mut()
            .with_max_len(1)
            .map(|stream| stream.run_batch(&gate))
            .reduce(|| false, |a, b| a | b);
        let calls = measured.load(Relaxed);
        let Goal::Precision { relative, least_calls, most_calls } = plan.goal else {
            match ran {
                true => continue,
                false if (calls as f64) < expected.floor() && deadline.halted() => break deadline.reason(),
                false => break Stop::Calls,
            }
        };
        if deadline.halted() || plan.backlog.check().is_err() {
            break deadline.reason();
        }
        let judged = streams[0].batch_count()
            >= LEAST_BATCHES.div_ceil(streams.len()).max(2).min(plan.batches_per_stream);
        if judged && calls >= least_calls {
            let reached = LongRun::new(plan, pilot_run, streams.iter().map(Stream::measured))
                .estimate
                .relative_half_width();
            if reached <= relative {
                break Stop::Precision;
            }
            expected = (calls as f64 * (reached / relative).powi(2)).min(most_calls as f64);
        }
        if calls >= most_calls {
            break Stop::MaxCalls;
        }
    };
    Run { logs: streams.into_iter().map(Stream::finish).collect(), stop }
}

/// What one stream of a split simulation measured. It is only for [`combine_streams`] of the same version.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StreamRecord {
    stream: u32,
    options: Options,
    stop: Stop,
    log: Log,
}

/// Every part of a split run makes the whole pilot run, so that all come to the same plan.
fn splittable<'a>(
    network: &'a Network,
    options: &Options,
    observer: &dyn Observer,
) -> Result<(Plan<'a>, PilotRun), Error> {
    if options.calls.is_none() {
        return Err(Error::Invalid(
            "a simulation split by stream needs `calls`, since no stream can judge the precision alone"
                .into(),
        ));
    }
    if network.timeline().is_some() {
        return Err(Error::Invalid(
            "a timeline's replications cannot be split by stream; run it on one machine".into(),
        ));
    }
    if options.rare.is_some() {
        return Err(Error::Invalid(
            "a search for rare blocking cannot be split by stream, since its streams learn from each other"
                .into(),
        ));
    }
    let (plan, gate) = (Plan::new(network, options, false)?, &|_| observer.cancelled());
    let pilot_run = PilotRun::new(&plan, gate);
    Ok((long_runs::in_lanes(&plan, &pilot_run, gate)?.unwrap_or(plan), pilot_run))
}

/// The number of streams that a run of fixed length splits into.
pub fn stream_count(network: &Network, options: &Options) -> Result<u32, Error> {
    Ok(splittable(network, options, &Silent)?.0.streams)
}

/// Runs one stream of a run of fixed length, on any machine.
pub fn simulate_stream(
    network: &Network,
    options: &Options,
    stream: u32,
    observer: &dyn Observer,
) -> Result<StreamRecord, Error> {
    let (plan, pilot_run) = splittable(network, options, observer)?;
    if stream >= plan.streams && !observer.cancelled() {
        return Err(Error::Invalid(format!("there is no stream {stream}: the run has {}", plan.streams)));
    }
    let Run { mut logs, stop } =
        run(&plan, &pilot_run, stream..stream + 1, &Deadline::start(&plan, observer));
    plan.backlog.check()?;
    Ok(StreamRecord { stream, options: options.clone(), stop, log: logs.remove(0) })
}

/// Joins every stream of a run, in any order, into just the result that [`simulate`] gives.
pub fn combine_streams(
    network: &Network,
    options: &Options,
    mut streams: Vec<StreamRecord>,
) -> Result<Simulation, Error> {
    let (plan, pilot_run) = splittable(network, options, &Silent)?;
    streams.sort_by_key(|part| part.stream);
    let belongs = |part: &StreamRecord| {
        let sizes = part.log.records.iter().map(|record| (record.rerouted.len(), record.idle_time.len()));
        let expected = (network.demands().len(), network.links().len());
        part.options == *options && sizes.eq(std::iter::repeat_n(expected, pilot_run.mixing.regimes()))
    };
    if !streams.iter().map(|part| part.stream).eq(0..plan.streams) || !streams.iter().all(belongs) {
        return Err(Error::Invalid("these are not the streams of this run, each once".into()));
    }
    let stop = streams.iter().map(|part| part.stop).find(|&stop| stop != Stop::Calls).unwrap_or(Stop::Calls);
    let logs: Vec<_> = streams.into_iter().map(|part| part.log).collect();
    estimate::summarise(&plan, &pilot_run, &logs, stop)
}
