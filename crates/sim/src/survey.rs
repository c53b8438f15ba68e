//! Short runs from a quiet and a congested start, which show how long a network remembers either.

use lossnet_model::{Network, Observer};
use rayon::prelude::*;

use crate::plan::Plan;
use crate::regime::{Border, CONGESTED, QUIET};
use crate::stream::{Gate, Log, Stream, Terrain};
use crate::{Error, Options};

/// Windows are about one holding time. The first ones hold the start's own transient and are not judged.
const SKIPPED_WINDOWS: usize = 2;
const WINDOWS: usize = 10;
const LEAST_WINDOW_CALLS: f64 = 200.0;
/// Small networks are noisy and cheap, so they get many probes from each start; large ones get one.
const MOST_PROBES: f64 = 16.0;
const CALLS_FOR_A_WINDOW_OF_ALL_PROBES: f64 = 1e5;
/// One level of blocking is distinct from another if it is this many times as high.
const DISTINCT: f64 = 1.5;
/// A scout runs until it changes regime, or for this many batches.
const SCOUT_BATCHES: usize = 8;
/// Probes and scouts are numbered apart from a run's own streams.
const FIRST_PROBE: u32 = 1 << 20;
const FIRST_SCOUT: u32 = 2 << 20;

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) terrain: Terrain,
    /// By demand, the calls that a congested network goes on to lose beyond what a quiet one does.
    /// Empty unless the congested probes stood out.
    pub(crate) episode: Vec<f64>,
    /// With two regimes: short streams started in each, so that neither goes unmeasured.
    pub(crate) scouts: Vec<Log>,
}

/// Whether a network at this load stays congested once it is, or stays quiet, for long enough to mislead a
/// simulation that took no account of it. It costs a few holding times of simulation.
#[doc(hidden)]
pub fn is_near_tipping(network: &Network, options: &Options, observer: &dyn Observer) -> Result<bool, Error> {
    let survey = Survey::new(&Plan::new(network, options, false)?, &|_| observer.cancelled());
    if observer.cancelled() { Err(Error::Interrupted) } else { Ok(!matches!(survey.terrain, Terrain::Plain)) }
}

struct Probe<'a> {
    stream: Stream<'a>,
    /// Network blocking in each judged window, and each demand's blocked calls over them all.
    blocking: Vec<f64>,
    blocked: Vec<u64>,
}

impl Probe<'_> {
    fn mean(&self) -> f64 {
        self.blocking.iter().sum::<f64>() / self.blocking.len() as f64
    }

    fn least(&self) -> f64 {
        self.blocking.iter().copied().fold(1.0, f64::min)
    }

    fn most(&self) -> f64 {
        self.blocking.iter().copied().fold(0.0, f64::max)
    }
}

/// The probes from one start.
fn from_start<'p, 'a>(probes: &'p [Probe<'a>], start: usize) -> impl Iterator<Item = &'p Probe<'a>> {
    probes.iter().skip(start).step_by(2)
}

/// The mean over the probes from one start of their blocking in one window.
fn level(probes: &[Probe<'_>], start: usize, window: usize) -> f64 {
    from_start(probes, start).map(|probe| probe.blocking[window]).sum::<f64>() / (probes.len() / 2) as f64
}

/// Whether the congested probes' mean blocking is clearly above the quiet ones'. Means swing less than
/// single probes do.
fn stands_out(congested: f64, quiet: f64, ordinary: f64) -> bool {
    congested > DISTINCT * quiet + ordinary / 2.0
}

/// The blocking halfway between two probes that have stayed clear of each other in every window, by more
/// than the blocking that an `ordinary` burst gives one.
fn gap(probes: &[Probe<'_>], ordinary: f64) -> Option<f64> {
    let quiet = from_start(probes, QUIET).min_by(|a, b| a.most().total_cmp(&b.most()))?;
    let congested = from_start(probes, CONGESTED).max_by(|a, b| a.least().total_cmp(&b.least()))?;
    (congested.least() > DISTINCT * quiet.most() + ordinary).then(|| (quiet.mean() + congested.mean()) / 2.0)
}

impl Survey {
    pub(crate) fn new(plan: &Plan<'_>, gate: Gate<'_>) -> Self {
        let network = plan.network;
        let window_calls = plan.memory_calls.clamp(LEAST_WINDOW_CALLS, 1e15) as u64;
        // Without rerouting the distribution has product form, and a single peak. A run that cannot afford
        // a survey cannot afford its warm-up either, and says so.
        if !plan.reroutes() || 2 * WINDOWS as u64 * window_calls > plan.warmup_budget() {
            return Self::default();
        }
        let cost = window_calls as f64 + 8.0 * (network.demands().len() + network.links().len()) as f64;
        let count = 2 * (CALLS_FOR_A_WINDOW_OF_ALL_PROBES / cost).clamp(1.0, MOST_PROBES) as u32;
        // Any network's blocking swings by this much from one holding time to the next.
        let ordinary = plan.ordinary_burst() / ((1.0 - plan.hopeless_share) * network.total_load());
        let probes = probe(plan, count, window_calls, ordinary, gate);

        let episode = episode(&probes, ordinary);
        let Some(blocking) = gap(&probes, ordinary) else {
            let terrain = if episode.is_empty() { Terrain::Plain } else { Terrain::Lingering };
            return Self { terrain, episode, scouts: Vec::new() };
        };
        drop(probes);
        let terrain = Terrain::TwoRegimes(Border { window_calls, blocking });
        let scout = |number| {
            let mut stream = Stream::new(plan, number, terrain, gate);
            stream.skip(SKIPPED_WINDOWS as u64 * window_calls, gate);
            stream.begin_measuring();
            for _ in 0..SCOUT_BATCHES {
                if !stream.has_changed_regime() {
                    stream.measure(plan.shortest_batch(), gate);
                }
            }
            stream.finish()
        };
        let scouts = (FIRST_SCOUT..FIRST_SCOUT + count).into_par_iter().map(scout).collect();
        Self { terrain, episode, scouts }
    }
}

/// Runs probes, the two starts in turn, for as long as they can be told apart.
fn probe<'a>(
    plan: &'a Plan<'a>,
    count: u32,
    window_calls: u64,
    ordinary: f64,
    gate: Gate<'_>,
) -> Vec<Probe<'a>> {
    let start = |number| {
        let mut stream = Stream::new(plan, number, Terrain::Plain, gate);
        stream.skip(SKIPPED_WINDOWS as u64 * window_calls, gate);
        stream.take_counts();
        Probe { stream, blocking: Vec::new(), blocked: vec![0; plan.network.demands().len()] }
    };
    let mut probes: Vec<_> = (FIRST_PROBE..FIRST_PROBE + count).into_par_iter().map(start).collect();
    for window in 0..WINDOWS - SKIPPED_WINDOWS {
        probes.par_iter_mut().for_each(|probe| {
            probe.stream.skip(window_calls, gate);
            let (offered, blocked) = probe.stream.take_counts();
            probe.blocking.push(plan.traffic(&blocked) / plan.traffic(&offered).max(f64::MIN_POSITIVE));
            probe.blocked.iter_mut().zip(blocked).for_each(|(sum, calls)| *sum += calls);
        });
        let lingers = stands_out(level(&probes, CONGESTED, window), level(&probes, QUIET, window), ordinary);
        if !lingers && gap(&probes, ordinary).is_none() {
            break;
        }
    }
    probes
}

/// See [`Survey::episode`]. A quiet start may itself be slow to fill, so its last window is the measure.
fn episode(probes: &[Probe<'_>], ordinary: f64) -> Vec<f64> {
    let windows = probes[0].blocking.len();
    let settled = level(probes, QUIET, windows - 1);
    let levels = || (0..windows).map(|window| level(probes, CONGESTED, window));
    let excess: f64 =
        levels().filter(|&level| stands_out(level, settled, ordinary)).map(|level| level - settled).sum();
    if excess == 0.0 {
        return Vec::new();
    }
    // Each demand has the same part in the excess as in all that the congested probes lost.
    let part = excess / levels().sum::<f64>() / (probes.len() / 2) as f64;
    let blocked =
        |demand: usize| from_start(probes, CONGESTED).map(|probe| probe.blocked[demand]).sum::<u64>();
    (0..probes[0].blocked.len()).map(|demand| part * blocked(demand) as f64).collect()
}
