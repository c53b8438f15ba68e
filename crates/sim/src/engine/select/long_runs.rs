//! Whether a run goes to the lanes.
//!
//! They simulate calls several times as fast, but each of their replicas needs a warm-up of its own, and covers
//! only its share of the run's time. So they win on long runs, and the pilot run says how long is long enough.

use crate::engine::lanes::{LANES, LaneLayout};
use crate::run::plan::{Goal, Plan};
use crate::run::stream::{Gate, Mixing, Stream};
use crate::warmup::mser::Mser;
use crate::warmup::pilot::PilotRun;
use crate::{Engine, Error, capabilities};

/// The shortest run, in the least warm-ups of its streams. That leaves some twenty-five batches.
const LEAST_WARMUPS: f64 = 2.5;
/// The lanes' lead over the uniformised engine's kernel for meshes shrinks as a mesh grows. Beyond the first number of nodes, the
/// shortest run grows with them. Beyond the second, no run is long enough.
const MESH_NODES: [usize; 2] = [20, 64];
/// With fewer calls to an event than this, the calendar is faster.
const LEAST_CALLS_PER_EVENT: f64 = 0.3;
/// A stream larger than this is so far out of the caches that one network at a time is as fast.
const MOST_STREAM_BYTES: f64 = 20e6;
/// A relative half-width of p takes about this many blocked calls, over p².
const BLOCKED_CALLS: f64 = 16.0;
/// A cautious speed, by which a time limit shortens the run to be expected. It must not depend on the machine.
const CALLS_PER_SECOND: f64 = 30e6;
/// The stream that gauges the blocking is numbered apart from a run's own, and from the pilot run's.
const PROBE: u32 = 3 << 20;

/// The same run in lanes, if it was asked for or would be the faster. `plan` is for one network at a time.
pub(crate) fn in_lanes<'a>(
    plan: &Plan<'a>,
    pilot_run: &PilotRun,
    gate: Gate<'_>,
) -> Result<Option<Plan<'a>>, Error> {
    consider(plan, pilot_run, gate).map(Result::ok)
}

/// That, or else why the run stays where it is.
pub(crate) fn consider<'a>(
    plan: &Plan<'a>,
    pilot_run: &PilotRun,
    gate: Gate<'_>,
) -> Result<Result<Plan<'a>, &'static str>, Error> {
    let (options, has_two_regimes) = (&plan.options, matches!(pilot_run.mixing, Mixing::TwoRegimes(_)));
    let least_warmup = Mser::new(plan.memory_calls, plan.replicas(), pilot_run.is_near_tipping())
        .least_calls()
        * LANES as f64;
    let layout = || match plan.envelope {
        Some(envelope) => LaneLayout::new(envelope, true).map(|layout| layout.with_loads_of(plan.network)),
        None if plan.paired => LaneLayout::new(plan.network, true),
        None => LaneLayout::new(plan.network, false).map(|layout| layout.unpaired(plan.network)),
    };
    if options.engine == Engine::Lanes {
        let refuse = |cause: &str| {
            Error::Invalid(format!("the lanes engine cannot {cause}; leave the engine to be chosen"))
        };
        if has_two_regimes {
            return Err(refuse("follow a network that has two regimes, as this one does"));
        }
        let layout = layout().filter(|layout| layout.calls_per_event() >= 1e-5);
        let layout = layout.ok_or_else(|| refuse("hold links or loads this large, loads this light, or a class that reserves more than links whose own reservations differ"))?;
        return plan.in_lanes(layout, expected_calls(plan, gate), 0.0).map(Ok);
    }

    let mut least_calls = LEAST_WARMUPS * least_warmup * f64::from(options.streams.unwrap_or(2).max(2));
    let mesh_nodes = if plan.selected.has_mesh_kernel() { plan.network.nodes().len() } else { 0 };
    least_calls *= (mesh_nodes as f64 / MESH_NODES[0] as f64).max(1.0);
    if let Some(batches) = options.batches {
        least_calls = least_calls.max(f64::from(batches) * least_warmup / 5.0);
    }
    const TOO_SHORT: &str = "the run is too short to pay for the lanes' warm-ups";
    let obstacles = [
        (options.engine != Engine::Auto, "another engine was asked for"),
        (!capabilities::LANES.meets(plan.needs), "the lanes do not support all that it needs"),
        (has_two_regimes, "the lanes cannot follow a network that has two regimes"),
        (
            options.warmup.is_some_and(|calls| (calls as f64) < least_warmup),
            "the warm-up given is too short for the lanes",
        ),
        (mesh_nodes > MESH_NODES[1], "the mesh is too large for the lanes to be faster"),
        (most_calls(plan) < least_calls, TOO_SHORT),
    ];
    if let Some((_, reason)) = obstacles.into_iter().find(|(stands, _)| *stands) {
        return Ok(Err(reason));
    }
    let wins = |layout: &LaneLayout| {
        layout.calls_per_event() >= LEAST_CALLS_PER_EVENT && layout.stream_bytes <= MOST_STREAM_BYTES
    };
    let Some(layout) = layout().filter(wins) else {
        return Ok(Err("the network is too large or too lightly loaded for the lanes to be faster"));
    };
    Ok(match expected_calls(plan, gate) {
        expected if expected < least_calls => Err(TOO_SHORT),
        expected => {
            plan.in_lanes(layout, expected, least_calls).map_err(|_| "the lanes would not fit in memory")
        }
    })
}

fn most_calls(plan: &Plan<'_>) -> f64 {
    let (Goal::Calls(calls) | Goal::Precision { most_calls: calls, .. }) = plan.goal;
    (calls as f64).min(plan.max_time.map_or(f64::INFINITY, |seconds| seconds * CALLS_PER_SECOND))
}

/// How long the run will be. For a precision, that is judged from the blocking in a few holding times.
fn expected_calls(plan: &Plan<'_>, gate: Gate<'_>) -> f64 {
    let Goal::Precision { relative, least_calls, .. } = plan.goal else { return most_calls(plan) };
    let (mut probe, calls) = (Stream::new(plan, PROBE, Mixing::Plain, gate), plan.shortest_batch() / 2);
    probe.skip(calls, gate);
    probe.take_counts();
    probe.skip(calls, gate);
    let (offered, blocked) = probe.take_counts();
    // Where no call was blocked, half a call stands in.
    let uncertain =
        (plan.traffic(&blocked).max(0.5) / plan.traffic(&offered)).min(1.0) * (1.0 - plan.hopeless_share);
    let needed = BLOCKED_CALLS * uncertain / (relative * (uncertain + plan.hopeless_share)).powi(2);
    needed.max(least_calls as f64).min(most_calls(plan))
}
