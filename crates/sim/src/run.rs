//! Runs the streams in rounds until the goal is reached.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use lossnet_model::{Network, Observer, Progress};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::analysis::{self, LongRun};
use crate::plan::{Goal, Plan};
use crate::stream::{Log, Stream};
use crate::survey::Survey;
use crate::{Error, Options, Simulation, Stop};

/// A sequential run may stop only with this many batches, or as many as it keeps: an interval from fewer
/// is too often narrow by luck.
const LEAST_BATCHES: usize = 48;

/// Simulates a network on the current rayon thread pool.
///
/// If the observer cancels, what was measured until then is returned, marked as partial.
pub fn simulate(network: &Network, options: &Options, observer: &dyn Observer) -> Result<Simulation, Error> {
    let plan = Plan::new(network, options, false)?;
    let Run { survey, logs, stop } = run(&plan, 0..plan.streams, observer);
    analysis::summarise(&plan, &survey, &logs, stop)
}

pub(crate) struct Run {
    pub(crate) survey: Survey,
    pub(crate) logs: Vec<Log>,
    pub(crate) stop: Stop,
}

/// Runs some of a plan's streams.
pub(crate) fn run(plan: &Plan<'_>, numbers: std::ops::Range<u32>, observer: &dyn Observer) -> Run {
    let started = Instant::now();
    let time_used = || plan.max_time.map_or(0.0, |limit| started.elapsed().as_secs_f64() / limit);
    let halted = || observer.cancelled() || time_used() >= 1.0;
    let halt_reason = || if observer.cancelled() { Stop::Interrupted } else { Stop::MaxTime };

    observer.progress(Progress::new("warming up", 0.0));
    let survey = Survey::new(plan, &|_| halted());
    let mut streams: Vec<_> = numbers
        .into_par_iter()
        .map(|number| Stream::warmed(plan, number, survey.terrain, &|_| halted()))
        .collect();
    let measured = AtomicU64::new(0);
    let mut expected = match plan.goal {
        Goal::Calls(calls) => calls as f64 * streams.len() as f64 / f64::from(plan.streams),
        Goal::Precision { most_calls, .. } => most_calls as f64,
    };
    let stop = loop {
        let gate = |calls| {
            let done = (measured.fetch_add(calls, Relaxed) + calls) as f64 / expected;
            observer.progress(Progress::new("simulating", done.max(time_used())));
            halted()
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
                false if (calls as f64) < expected.floor() && halted() => break halt_reason(),
                false => break Stop::Calls,
            }
        };
        if halted() {
            break halt_reason();
        }
        let judged = streams[0].batch_count()
            >= LEAST_BATCHES.div_ceil(streams.len()).max(2).min(plan.batches_per_stream);
        if judged && calls >= least_calls {
            let reached = LongRun::new(plan, &survey, streams.iter().map(Stream::measured))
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
    Run { logs: streams.into_iter().map(Stream::finish).collect(), survey, stop }
}

/// What one stream of a split simulation measured. It is only for [`combine_streams`] of the same version.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StreamRecord {
    stream: u32,
    options: Options,
    stop: Stop,
    log: Log,
}

fn splittable<'a>(network: &'a Network, options: &Options) -> Result<Plan<'a>, Error> {
    if options.calls.is_none() {
        return Err(Error::Invalid(
            "a simulation split by stream needs `calls`, since no stream can judge the precision alone"
                .into(),
        ));
    }
    Plan::new(network, options, false)
}

/// The number of streams that a run of fixed length splits into.
pub fn stream_count(network: &Network, options: &Options) -> Result<u32, Error> {
    Ok(splittable(network, options)?.streams)
}

/// Runs one stream of a run of fixed length, on any machine.
pub fn simulate_stream(
    network: &Network,
    options: &Options,
    stream: u32,
    observer: &dyn Observer,
) -> Result<StreamRecord, Error> {
    let plan = splittable(network, options)?;
    if stream >= plan.streams {
        return Err(Error::Invalid(format!("there is no stream {stream}: the run has {}", plan.streams)));
    }
    let Run { mut logs, stop, .. } = run(&plan, stream..stream + 1, observer);
    Ok(StreamRecord { stream, options: options.clone(), stop, log: logs.remove(0) })
}

/// Joins every stream of a run, in any order, into just the result that [`simulate`] gives.
pub fn combine_streams(
    network: &Network,
    options: &Options,
    mut streams: Vec<StreamRecord>,
) -> Result<Simulation, Error> {
    let plan = splittable(network, options)?;
    streams.sort_by_key(|part| part.stream);
    let survey = Survey::new(&plan, &|_| false);
    let belongs = |part: &StreamRecord| {
        let sizes = part.log.records.iter().map(|record| (record.rerouted.len(), record.idle_time.len()));
        let expected = (network.demands().len(), network.links().len());
        part.options == *options && sizes.eq(std::iter::repeat_n(expected, survey.terrain.regimes()))
    };
    if !streams.iter().map(|part| part.stream).eq(0..plan.streams) || !streams.iter().all(belongs) {
        return Err(Error::Invalid("these are not the streams of this run, each once".into()));
    }
    let stop = streams.iter().map(|part| part.stop).find(|&stop| stop != Stop::Calls).unwrap_or(Stop::Calls);
    let logs: Vec<_> = streams.into_iter().map(|part| part.log).collect();
    analysis::summarise(&plan, &survey, &logs, stop)
}
