//! Simulates a timeline, by many replications of it.
//!
//! A cycle is simply run again and again. For a single pass each stream keeps a network in the steady state, and from
//! time to time sends a copy of it through the timeline. A batch is some replications in a row.

use lossnet_model::{Network, Observer, Timeline};
use rayon::prelude::*;

use crate::estimate::timeline::{Analysis, summarise};
use crate::own::chosen::Chosen;
use crate::run::deadline::Deadline;
use crate::run::plan::Goal;
use crate::{Error, Options, Simulation, Stop};
use plan::TimelinePlan;
use stream::Stream;

pub(crate) mod plan;
pub(crate) mod record;
mod stream;
pub(crate) mod tipping;
pub(crate) mod trace;

/// A run may stop for its precision only with this many batches: an interval from fewer is too often narrow by luck.
const BATCHES_TO_JUDGE: usize = 32;
/// It has at least this many, however few calls it is allowed.
const LEAST_BATCHES: usize = 8;

pub(crate) fn simulate(
    network: &Network,
    timeline: &Timeline,
    own: &Chosen,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Simulation, Error> {
    let plan = TimelinePlan::new(network, timeline, own, options, observer)?;
    let deadline = Deadline::after(plan.max_time, observer);
    let halted = || deadline.halted() || plan.backlog.check().is_err();
    let mut streams: Vec<_> =
        (0..plan.streams).into_par_iter().map(|number| Stream::warmed(&plan, number, &halted)).collect();
    let (Goal::Calls(most_calls) | Goal::Precision { most_calls, .. }) = plan.goal;
    // A pass takes every replica of a stream through the timeline once. These count the passes of each stream.
    let passes_for =
        |calls: u64| (calls as f64 / plan.calls_per_pass / f64::from(plan.streams)).ceil() as u64;
    let (mut passes, mut length, mut expected) = (0, plan.first_batch, passes_for(most_calls) as f64);
    let stop = loop {
        let batches = || streams.iter().map(|stream| stream.log.batches.len()).sum::<usize>();
        let left =
            if batches() < LEAST_BATCHES { length } else { passes_for(most_calls).saturating_sub(passes) };
        if left == 0 {
            break if matches!(plan.goal, Goal::Calls(_)) { Stop::Calls } else { Stop::MaxCalls };
        }
        if streams[0].log.batches.len() == 2 * plan.batches_per_stream {
            streams.iter_mut().for_each(|stream| stream.log.merge_pairs());
            length *= 2;
        }
        streams.par_iter_mut().with_max_len(1).for_each(|stream| stream.run_batch(length.min(left), &halted));
        passes += length.min(left);
        deadline.report("simulating", passes as f64 / expected);
        if halted() {
            break deadline.reason();
        }
        if let Goal::Precision { relative, least_calls, .. } = plan.goal
            && passes >= passes_for(least_calls)
            && streams[0].log.batches.len()
                >= BATCHES_TO_JUDGE.div_ceil(streams.len()).min(plan.batches_per_stream)
        {
            let logs = Vec::from_iter(streams.iter().map(|stream| &stream.log));
            let reached = Analysis::new(&plan, &logs).whole().relative_half_width();
            if reached <= relative {
                break Stop::Precision;
            }
            expected = (passes as f64 * (reached / relative).powi(2)).min(passes_for(most_calls) as f64);
        }
    };
    plan.backlog.check()?;
    summarise(&plan, &Vec::from_iter(streams.iter().map(|stream| &stream.log)), stop)
}
