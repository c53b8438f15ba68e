//! Runs of several like networks on the same random numbers, so that their differences are sharp.

use lossnet_model::Observer;

use super::deadline::Deadline;
use super::plan::Plan;
use super::stream::Log;
use super::{Run, run};
use crate::engine::select::long_runs;
use crate::estimate::LongRun;
use crate::warmup::pilot::PilotRun;
use crate::{Error, Options, Stop};

pub(crate) mod contrast;
pub(crate) mod responses;
pub(crate) mod simulations;

/// Refuses the settings under which runs would not pair up.
pub(crate) fn check(options: &Options, what: &str) -> Result<(), Error> {
    if options.precision.is_some() || options.max_calls.is_some() || options.max_time.is_some() {
        return Err(Error::Invalid(format!(
            "{what} pairs runs of one length; give it `calls`, and no precision or other limit"
        )));
    }
    if options.rare.is_some() {
        return Err(Error::Invalid(
            "splitting steers each run its own way, so they would share no calls; simulate \
            each network with `rare` instead"
                .into(),
        ));
    }
    Ok(())
}

pub(crate) struct Paired<'a> {
    pub(crate) plans: Vec<Plan<'a>>,
    pilot_runs: Vec<PilotRun>,
}

impl<'a> Paired<'a> {
    /// `plans` are for one network at a time.
    pub(crate) fn new(plans: Vec<Plan<'a>>, observer: &dyn Observer) -> Result<Self, Error> {
        let gate = &|_| observer.cancelled();
        let pilot_runs: Vec<_> = plans.iter().map(|plan| PilotRun::new(plan, gate)).collect();
        // Only runs of one engine can share their random numbers, and only if they are divided alike.
        let in_lanes =
            plans.iter().zip(&pilot_runs).map(|(plan, pilot_run)| long_runs::in_lanes(plan, pilot_run, gate));
        let mut plans = in_lanes.collect::<Result<Option<Vec<_>>, _>>()?.unwrap_or(plans);
        let division = (plans[0].streams, plans[0].batches_per_stream);
        plans.iter_mut().for_each(|plan| (plan.streams, plan.batches_per_stream) = division);
        Ok(Self { plans, pilot_runs })
    }

    /// Runs one of them to its end.
    pub(crate) fn measure(&self, index: usize, observer: &dyn Observer) -> Result<Vec<Log>, Error> {
        let plan = &self.plans[index];
        let Run { logs, stop } =
            run(plan, &self.pilot_runs[index], 0..plan.streams, &Deadline::start(plan, observer));
        plan.backlog.check()?;
        if stop == Stop::Calls { Ok(logs) } else { Err(Error::Interrupted) }
    }

    pub(crate) fn long_run<'l>(&'l self, index: usize, logs: &'l [Log]) -> LongRun<'l> {
        LongRun::new(&self.plans[index], &self.pilot_runs[index], logs.iter().map(Log::measured))
    }
}
