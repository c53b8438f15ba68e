//! A run that takes about as long as it is given, counted in calls so that it repeats.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lossnet_model::{Network, Observer};

use super::deadline::Deadline;
use super::plan::Plan;
use super::{Run, run};
use crate::engine::select::long_runs;
use crate::warmup::mser::Mser;
use crate::warmup::pilot::PilotRun;
use crate::{Error, Holding, Options, Simulation, Stop, estimate};

/// A pilot run, two warm-ups and enough batches for an interval take this many holding times.
const LEAST_HOLDING_TIMES: f64 = 50.0;
/// A first look takes this share of the time, if that is enough for the second number of holding times.
const FIRST_LOOK: f64 = 0.1;
const FIRST_HOLDING_TIMES: f64 = 200.0;
/// A warm-up usually lasts this many times the shortest that is allowed, and may take the second share of the time.
const USUAL_WARMUP: f64 = 1.2;
const MOST_WARMUP: f64 = 0.75;
const STREAMS: u32 = 2;

/// How much simulation to spend on a network.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// The seconds of an ordinary processor core.
    pub seconds: f64,
    /// About what share of the calls will look beyond their primary route.
    pub overflow: f64,
}

/// Simulates within an allowance, and sooner stops if a first look `is_enough`. `None` if the allowance is too small
/// for the network to settle.
#[doc(hidden)]
pub fn simulate_briefly(
    network: &Network,
    holding: Holding,
    Allowance { seconds, overflow }: Allowance,
    is_enough: &dyn Fn(&Simulation) -> bool,
    observer: &dyn Observer,
) -> Result<Option<Simulation>, Error> {
    let options = Options::default().holding(holding).streams(STREAMS);
    let single = Plan::new(network, &options, false)?;
    let pace = single.seconds_per_call(overflow);
    if seconds < LEAST_HOLDING_TIMES * single.memory_calls * pace {
        return Ok(None);
    }
    let piloted = AtomicU64::new(0);
    let pilot_run = PilotRun::new(&single, &|calls| {
        piloted.fetch_add(calls, Relaxed) == u64::MAX || observer.cancelled()
    });
    let left = (seconds - piloted.into_inner() as f64 * pace).max(seconds / 2.0);

    let warmup = |plan: &Plan<'_>| {
        let mser = Mser::new(plan.memory_calls, plan.replicas(), pilot_run.is_lingering());
        USUAL_WARMUP * f64::from(STREAMS) * mser.least_calls()
    };
    // The plan whose warm-up and measured calls take this long together.
    let lasting = |seconds: f64| {
        let of_calls = |calls: f64| Plan::new(network, &options.clone().calls(calls.max(1.0) as u64), false);
        let in_lanes =
            |calls: f64| long_runs::in_lanes(&of_calls(calls)?, &pilot_run, &|_| observer.cancelled());
        let measured = |plan: &Plan<'_>| seconds / plan.seconds_per_call(overflow) - warmup(plan);
        let lanes = in_lanes(1e14)?.map(|plan| in_lanes(measured(&plan))).transpose()?.flatten();
        let least = (1.0 - MOST_WARMUP) * seconds / pace;
        let mut plan = lanes.map_or_else(|| of_calls(measured(&single).max(least)), Ok)?;
        plan.most_warmup = Some((MOST_WARMUP * seconds / plan.seconds_per_call(overflow)) as u64);
        Ok::<_, Error>(plan)
    };
    let simulate =
        |plan: Plan<'_>| match run(&plan, &pilot_run, 0..plan.streams, &Deadline::start(&plan, observer)) {
            Run { logs, stop: Stop::Calls } => estimate::summarise(&plan, &pilot_run, &logs, Stop::Calls),
            _ => Err(Error::Interrupted),
        };
    if FIRST_LOOK * left < FIRST_HOLDING_TIMES * single.memory_calls * pace {
        return simulate(lasting(left)?).map(Some);
    }
    let first = simulate(lasting(FIRST_LOOK * left)?)?;
    if is_enough(&first) { Ok(Some(first)) } else { simulate(lasting((1.0 - FIRST_LOOK) * left)?).map(Some) }
}
