//! The pilot run: short runs from a quiet and a congested start, which show how long a network remembers either.

use lossnet_model::capabilities::Feature;
use lossnet_model::{Network, Observer};
use rayon::prelude::*;

use super::regime::{Border, CONGESTED, QUIET};
use crate::run::plan::Plan;
use crate::run::stream::{Gate, Log, Mixing, Stream};
use crate::{Error, Options};

/// Windows are about one holding time. The first ones hold the start's own transient.
const SKIPPED_WINDOWS: usize = 2;
const WINDOWS: usize = 10;
const LEAST_WINDOW_CALLS: f64 = 200.0;
/// Small networks are noisy and cheap, so they get many probes from each start; large ones get one.
const MOST_PROBES: f64 = 32.0;
const CALLS_FOR_A_WINDOW_OF_ALL_PROBES: f64 = 1e5;
/// One level of blocking is distinct from another if it is this many times as high.
const DISTINCT: f64 = 1.5;
/// Congestion feeds itself if this share of it survives each window. Where it does not, the congested start is
/// a state that the network would never reach, and says nothing about its bursts.
const PERSISTENCE: f64 = 0.125;
/// A scout runs until it changes regime, or for this many batches.
const SCOUT_BATCHES: usize = 8;
/// Probes and scouts are numbered apart from a run's own streams.
const FIRST_PROBE: u32 = 1 << 20;
const FIRST_SCOUT: u32 = 2 << 20;

#[derive(Default)]
pub(crate) struct PilotRun {
    pub(crate) mixing: Mixing,
    /// By demand, the calls that a congested network goes on to lose beyond what a quiet one does.
    /// Empty unless congestion feeds itself.
    pub(crate) episode: Vec<f64>,
    /// With two regimes: short streams started in each, so that neither goes unmeasured.
    pub(crate) scouts: Vec<Log>,
}

/// Whether a network at this load stays congested once it is, or stays quiet, for long enough to mislead a
/// simulation that took no account of it. It costs a few holding times of simulation.
#[doc(hidden)]
pub fn is_near_tipping(network: &Network, options: &Options, observer: &dyn Observer) -> Result<bool, Error> {
    let plan = Plan::new(network, options, false)?;
    let pilot_run = PilotRun::new(&plan, &|_| observer.cancelled());
    plan.backlog.check()?;
    if observer.cancelled() { Err(Error::Interrupted) } else { Ok(pilot_run.is_near_tipping()) }
}

struct Probe<'a> {
    stream: Stream<'a>,
    /// Network blocking in each window, and each demand's blocked calls over them all.
    blocking: Vec<f64>,
    blocked: Vec<u64>,
}

impl Probe<'_> {
    /// Its blocking in the windows after the start's own transient.
    fn later(&self) -> impl ExactSizeIterator<Item = f64> {
        self.blocking.iter().copied().skip(SKIPPED_WINDOWS)
    }

    fn mean(&self) -> f64 {
        self.later().sum::<f64>() / self.later().len() as f64
    }

    fn least(&self) -> f64 {
        self.later().fold(1.0, f64::min)
    }

    fn most(&self) -> f64 {
        self.later().fold(0.0, f64::max)
    }
}

/// As many probes from each start, the two in turn.
struct Probes<'a> {
    all: Vec<Probe<'a>>,
    /// The blocking that an ordinary burst gives one window: any network swings by this much.
    swing: f64,
}

impl<'a> Probes<'a> {
    /// Runs probes for as long as the two starts can be told apart.
    fn run(plan: &'a Plan<'a>, count: u32, window_calls: u64, gate: Gate<'_>) -> Self {
        let start = |number| Probe {
            stream: Stream::new(plan, number, Mixing::Plain, gate),
            blocking: Vec::new(),
            blocked: vec![0; plan.network.demands().len()],
        };
        let mut probes = Self {
            all: (FIRST_PROBE..FIRST_PROBE + count).into_par_iter().map(start).collect(),
            swing: plan.ordinary_burst() / ((1.0 - plan.hopeless_share) * plan.network.total_load()),
        };
        for window in 0..WINDOWS {
            probes.all.par_iter_mut().for_each(|probe| {
                probe.stream.skip(window_calls, gate);
                let (offered, blocked) = probe.stream.take_counts();
                probe.blocking.push(plan.traffic(&blocked) / plan.traffic(&offered).max(f64::MIN_POSITIVE));
                probe.blocked.iter_mut().zip(blocked).for_each(|(sum, calls)| *sum += calls);
            });
            if window >= SKIPPED_WINDOWS && !probes.stands_out(window) && probes.border().is_none() {
                break;
            }
        }
        probes
    }

    fn started(&self, regime: usize) -> impl ExactSizeIterator<Item = &Probe<'a>> {
        self.all.iter().skip(regime).step_by(2)
    }

    fn windows(&self) -> usize {
        self.all[0].blocking.len()
    }

    /// The mean blocking in one window of the probes from one start.
    fn level(&self, regime: usize, window: usize) -> f64 {
        self.started(regime).map(|probe| probe.blocking[window]).sum::<f64>()
            / self.started(regime).len() as f64
    }

    /// The level to which congestion decays. A quiet start may itself be slow to fill, so it is the latest.
    fn settled(&self) -> f64 {
        self.level(QUIET, self.windows() - 1)
    }

    fn excess(&self, window: usize) -> f64 {
        self.level(CONGESTED, window) - self.settled()
    }

    /// Whether the congested probes are clearly still congested in a window. Their mean swings less than one does.
    fn stands_out(&self, window: usize) -> bool {
        self.level(CONGESTED, window) > DISTINCT * self.settled() + self.swing / 4.0
            && self.excess(window) > PERSISTENCE.powi(window as i32) * self.excess(0)
    }

    /// The blocking halfway between two probes that have stayed clear of each other in every window.
    fn border(&self) -> Option<f64> {
        let quiet = self.started(QUIET).min_by(|a, b| a.most().total_cmp(&b.most()))?;
        let congested = self.started(CONGESTED).max_by(|a, b| a.least().total_cmp(&b.least()))?;
        (congested.least() > DISTINCT * quiet.most() + self.swing)
            .then(|| (quiet.mean() + congested.mean()) / 2.0)
    }

    /// See [`PilotRun::episode`]. Each demand has the same part in it as in all that the congested probes lost.
    fn episode(&self) -> Vec<f64> {
        let lasted = (1..self.windows()).take_while(|&window| self.stands_out(window)).count();
        if lasted == 0 {
            return Vec::new();
        }
        let part = (0..=lasted).map(|window| self.excess(window)).sum::<f64>()
            / (0..self.windows()).map(|window| self.level(CONGESTED, window)).sum::<f64>();
        let lost =
            |demand: usize| self.started(CONGESTED).map(|probe| probe.blocked[demand]).sum::<u64>() as f64;
        let probes = self.started(CONGESTED).len() as f64;
        (0..self.all[0].blocked.len()).map(|demand| part * lost(demand) / probes).collect()
    }
}

impl PilotRun {
    pub(crate) fn is_near_tipping(&self) -> bool {
        !self.episode.is_empty() || !matches!(self.mixing, Mixing::Plain)
    }

    pub(crate) fn is_lingering(&self) -> bool {
        matches!(self.mixing, Mixing::Lingering)
    }

    /// `plan` is for one network at a time.
    pub(crate) fn new(plan: &Plan<'_>, gate: Gate<'_>) -> Self {
        let network = plan.network;
        let window_calls = plan.memory_calls.clamp(LEAST_WINDOW_CALLS, 1e15) as u64;
        // Without rerouting or retries the distribution has a single peak. A run that cannot afford
        // a pilot run cannot afford its warm-up either, and says so.
        let feeds_back = network.reroutes() || plan.needs.has(Feature::Retries) && network.links().len() > 1;
        if !feeds_back || 2 * WINDOWS as u64 * window_calls > plan.warmup_budget() {
            return Self::default();
        }
        let cost = window_calls as f64 + 8.0 * (network.demands().len() + network.links().len()) as f64;
        // In the smallest networks one window spans many holding times, and does the work of many probes.
        let wanted = MOST_PROBES * plan.memory_calls / window_calls as f64;
        let count = 2 * (CALLS_FOR_A_WINDOW_OF_ALL_PROBES / cost).min(wanted).max(1.0) as u32;
        let probes = Probes::run(plan, count, window_calls, gate);

        let episode = probes.episode();
        let Some(blocking) = probes.border() else {
            let mixing = if probes.stands_out(SKIPPED_WINDOWS) { Mixing::Lingering } else { Mixing::Plain };
            return Self { mixing, episode, scouts: Vec::new() };
        };
        drop(probes);
        let mixing = Mixing::TwoRegimes(Border { window_calls, blocking });
        let scout = |number| {
            let mut stream = Stream::new(plan, number, mixing, gate);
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
        Self { mixing, episode, scouts }
    }
}
