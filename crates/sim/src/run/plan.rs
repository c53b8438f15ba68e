//! Everything about a run that follows from the network and the options alone.

use lossnet_model::capabilities::{Feature, NEEDS_STEADY_STATE, Needs};
use lossnet_model::{DemandId, Network, machine};

use super::backlog::Backlog;
use super::call_size::large_calls;
use super::traffic;
use crate::engine::Simulator;
use crate::engine::cost::{Pace, slowdown};
use crate::engine::lanes::{LANES, LaneLayout};
use crate::engine::select::Selected;
use crate::own::chosen::Chosen;
use crate::rng::RandomStreams;
use crate::warmup::mser::Mser;
use crate::{Engine, Error, Estimator, Holding, Options, capabilities};

/// A demand with a lower rate would never be seen to call, and its reciprocal could overflow.
const LEAST_RATE: f64 = 1e-100;
/// Stands in for the memory, in mean holding times, of a law whose mean residual time is infinite.
const UNBOUNDED_MEMORY: f64 = 10.0;

pub(crate) const DEFAULT_PRECISION: f64 = 0.01;
/// The time limit of a precision that has no other bound.
const DEFAULT_SECONDS: f64 = 60.0;
/// A run with no goal of the user's takes at most this many uniformised events, which is a second or two.
const DEFAULT_EVENTS: f64 = 600e6;
/// It goes on for at least one part in so many of that, since an early stop favours intervals that are narrow by luck.
const DEFAULT_PARTS: u64 = 10;
/// Before anything is known, a relative half-width of p is taken to need this many calls, over p². It does at about 0.5%.
const CALLS_FOR_PRECISION: f64 = 3200.0;

/// Each stream pays for a warm-up of some 15 holding times, which should stay near a tenth of its run. So a stream
/// gets at least so many holding times, and so many calls.
const STREAM_HOLDING_TIMES: f64 = 120.0;
const STREAM_CALLS: f64 = 40_000.0;
/// In lanes streams are dear, so each gets so many warm-ups' worth of calls.
const LANES_WARMUPS: f64 = 50.0;
/// A run that can afford them has the first number of streams, and up to the second as it grows long. The number must
/// not depend on the machine, and these keep a laptop and a large server busy.
const STREAMS: (f64, f64) = (16.0, 64.0);
/// Between those, it has a stream for so many calls, which take about a tenth of a second: alone, and in lanes.
const CALLS_FOR_A_STREAM: f64 = 8e6;
const CALLS_FOR_A_STREAM_IN_LANES: f64 = 6e7;
/// One starts quiet and one congested, so that a network that remembers its start shows it.
const LEAST_STREAMS: f64 = 2.0;
/// The memory beyond which a run in lanes does with fewer streams.
const LANES_BYTES: f64 = 80e6;

/// The shortest batch, in the longest holding times and in calls.
const BATCH_HOLDING_TIMES: f64 = 5.0;
const BATCH_CALLS: f64 = 2000.0;
/// In lanes it is this much as long in each replica. Time is scarce there, and a sum of many is nearly normal.
const LANES_BATCH: f64 = 0.4;
/// The longest, which is more calls than any run may have.
const MOST_BATCH_CALLS: f64 = 1e15;
/// The first batches of a long run are about this short, so that stopping early still leaves many.
const FIRST_BATCH_CALLS: u64 = 500_000;
/// Batches hold counts for every demand, so a run keeps about this many counts, and the largest networks fewer batches.
const KEPT_COUNTS: usize = 400_000;
/// Even so it may keep the first number of batches, and more than the second would not narrow an interval.
const KEPT_BATCHES: (usize, usize) = (16, 128);
/// Batches in lanes are shorter, and have more control variates to fit.
const KEPT_BATCHES_IN_LANES: usize = 256;
/// An interval needs a few batches, however short the run, and a stream two for their correlation to be seen.
const LEAST_BATCHES: usize = 4;
const LEAST_BATCHES_PER_STREAM: usize = 2;

/// The bytes that a stream keeps for each demand, for each demand in each batch, and for each link.
const DEMAND_BYTES: f64 = 160.0;
const BATCH_BYTES: f64 = 40.0;
const LINK_BYTES: f64 = 80.0;

pub(crate) const NO_TRAFFIC: &str = "no traffic is offered, so there is nothing to simulate";

/// The demands that would ever be seen to call.
pub(crate) fn loaded(network: &Network) -> impl Iterator<Item = DemandId> + Clone {
    network.demand_ids().filter(|&demand| network.arrival_rate(demand) > LEAST_RATE)
}

/// The time for which a network's traffic remembers its past, with exponential holding times.
pub(crate) fn longest_memory(network: &Network) -> f64 {
    loaded(network)
        .map(|id| network.class_of(id).holding_time * traffic::memory(network, id))
        .fold(0.0, f64::max)
}

/// How many times longer that is with these holding times.
pub(crate) fn memory_of(holding: Holding) -> f64 {
    holding.memory().unwrap_or(UNBOUNDED_MEMORY)
}

/// When a run is finished.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Calls(u64),
    Precision { relative: f64, least_calls: u64, most_calls: u64 },
}

impl Goal {
    /// `budget` is the calls for a run with no goal of the user's.
    pub(crate) fn new(options: &Options, budget: u64) -> Self {
        match (options.calls, options.precision, options.max_calls) {
            (Some(calls), ..) => Self::Calls(calls),
            (_, Some(relative), most) => {
                Self::Precision { relative, least_calls: 0, most_calls: most.unwrap_or(u64::MAX) }
            }
            (_, None, most) => Self::Precision {
                relative: DEFAULT_PRECISION,
                least_calls: budget / DEFAULT_PARTS,
                most_calls: most.unwrap_or(budget),
            },
        }
    }

    /// A guess at the run's length, before anything is known.
    pub(crate) fn expected_calls(self) -> f64 {
        match self {
            Self::Calls(calls) => calls as f64,
            Self::Precision { relative, most_calls, .. } => {
                (CALLS_FOR_PRECISION / (relative * relative)).min(most_calls as f64)
            }
        }
    }

    /// Whether a run reached its precision, if it has one.
    pub(crate) fn is_met(self, relative_half_width: f64) -> Option<bool> {
        match self {
            Self::Precision { relative, .. } => Some(relative_half_width <= relative),
            Self::Calls(_) => None,
        }
    }
}

/// A run's limit in seconds, if it has one.
pub(crate) fn time_limit(options: &Options) -> Option<f64> {
    let is_unbounded = options.precision.is_some() && options.max_calls.is_none();
    options.max_time.or(is_unbounded.then_some(DEFAULT_SECONDS))
}

pub(crate) struct Plan<'a> {
    pub(crate) network: &'a Network,
    pub(crate) options: Options,
    pub(crate) own: Chosen,
    pub(crate) goal: Goal,
    pub(crate) streams: u32,
    /// A stream that reaches twice this many batches merges them in pairs.
    pub(crate) batches_per_stream: usize,
    /// The calls offered to all replicas while the network remembers its past: in the longest mean holding time.
    pub(crate) memory_calls: f64,
    pub(crate) max_time: Option<f64>,
    /// By demand, the traffic that one call stands for: its holding time over the longest, so that demands
    /// count by their load. A demand that can never be carried has 0, and is not estimated.
    pub(crate) weights: Vec<f64>,
    /// The share of all load that such demands offer.
    pub(crate) hopeless_share: f64,
    pub(crate) longest_holding_time: f64,
    /// The calls offered to one network in a unit of time.
    pub(crate) arrival_rate: f64,
    /// See [`large_calls`].
    pub(crate) large_calls: Vec<DemandId>,
    /// Whether runs of networks that differ only in routing share their random numbers.
    pub(crate) paired: bool,
    /// Where they differ in loads or capacities too: a network that has the most of each.
    pub(crate) envelope: Option<&'a Network>,
    /// The most calls for all warm-ups together, where that is less than usual.
    pub(crate) most_warmup: Option<u64>,
    /// What the network and the holding times need of an engine or an estimator.
    pub(crate) needs: Needs,
    pub(crate) has_plain_traffic: bool,
    /// The greatest of the demands' [`traffic::burstiness`].
    burstiness: f64,
    pub(crate) backlog: Backlog,
    pub(crate) selected: Selected,
    /// Why that is the engine for one network at a time.
    pub(crate) reason: String,
}

impl<'a> Plan<'a> {
    /// A plan for one network at a time, which [`crate::engine::select::long_runs`] may then turn into one for lanes.
    pub(crate) fn new(network: &'a Network, options: &Options, paired: bool) -> Result<Self, Error> {
        Self::with_own(network, &Chosen::default(), options, paired)
    }

    /// The same, with a user's code.
    pub(crate) fn with_own(
        network: &'a Network,
        own: &Chosen,
        options: &Options,
        paired: bool,
    ) -> Result<Self, Error> {
        options.check()?;
        if network.timeline().is_some() {
            return Err(Error::Invalid(NEEDS_STEADY_STATE.into()));
        }
        let loaded = || loaded(network);
        let longest = loaded().map(|demand| network.class_of(demand).holding_time).reduce(f64::max);
        let longest = longest.ok_or_else(|| Error::Invalid(NO_TRAFFIC.into()))?;
        let arrival_rate: f64 = loaded().map(|demand| network.arrival_rate(demand)).sum();
        let memory_calls = arrival_rate * longest_memory(network) * memory_of(options.holding);

        let needs = options.holding.added_to(network.needs()).joined(own.needs);
        let (selected, reason) = Selected::new(network, needs, options.engine, paired)?;
        if paired {
            capabilities::PAIRED_RUNS.check(needs).map_err(Error::Invalid)?;
        }
        let hops = loaded().filter_map(|demand| {
            Some(network.routes(demand).next()?.len() as f64 * network.arrival_rate(demand))
        });
        let events_per_call = selected.events_per_call(|| hops.sum::<f64>() / arrival_rate);
        let budget = (DEFAULT_EVENTS / (events_per_call * slowdown(network))) as u64;
        let goal = Goal::new(options, budget);
        let weight = |demand| match network.can_ever_carry(demand) {
            true => network.class_of(demand).holding_time / longest,
            false => 0.0,
        };
        let mut plan = Self {
            network,
            options: options.clone(),
            own: own.clone(),
            goal,
            streams: 1,
            batches_per_stream: 1,
            memory_calls,
            max_time: time_limit(options),
            weights: network.demand_ids().map(weight).collect(),
            hopeless_share: 0.0,
            longest_holding_time: longest,
            arrival_rate,
            large_calls: large_calls(network),
            paired,
            envelope: None,
            most_warmup: None,
            needs,
            has_plain_traffic: !needs.has_any(Feature::REAL_TRAFFIC),
            burstiness: loaded().map(|demand| traffic::burstiness(network, demand)).fold(1.0, f64::max),
            backlog: Backlog::new(network)?,
            selected,
            reason,
        };
        plan.hopeless_share = plan.hopeless_share_of(network.demand_ids());
        let expected_calls = goal.expected_calls();
        let affordable = expected_calls / (STREAM_HOLDING_TIMES * memory_calls).max(STREAM_CALLS);
        plan.divided(affordable.min((expected_calls / CALLS_FOR_A_STREAM).clamp(STREAMS.0, STREAMS.1)))
    }

    /// The same run in lanes. It is expected to take `expected_calls`, and will not judge its precision before
    /// `least_calls`.
    pub(crate) fn in_lanes(
        &self,
        layout: LaneLayout,
        expected_calls: f64,
        least_calls: f64,
    ) -> Result<Self, Error> {
        let mut goal = self.goal;
        if let Goal::Precision { least_calls: least, .. } = &mut goal {
            *least = (*least).max(least_calls as u64);
        }
        let affordable = expected_calls
            / (LANES_WARMUPS
                * LANES as f64
                * Mser::new(self.memory_calls, self.replicas(), false).least_calls());
        let most = (expected_calls / CALLS_FOR_A_STREAM_IN_LANES)
            .clamp(STREAMS.0, STREAMS.1)
            .min(LANES_BYTES / layout.stream_bytes);
        Self {
            options: self.options.clone(),
            own: self.own.clone(),
            goal,
            memory_calls: self.memory_calls * LANES as f64,
            weights: self.weights.clone(),
            large_calls: self.large_calls.clone(),
            selected: Selected::Lanes(layout),
            reason: self.reason.clone(),
            backlog: Backlog::new(self.network)?,
            ..*self
        }
        .divided(affordable.min(most))
    }

    /// The copies of the network in each stream.
    pub(crate) fn replicas(&self) -> usize {
        self.selected.replicas()
    }

    pub(crate) fn can_carry(&self, demand: DemandId) -> bool {
        self.weights[demand.index()] > 0.0
    }

    /// The share of some demands' load that can never be carried.
    pub(crate) fn hopeless_share_of(&self, demands: impl Iterator<Item = DemandId> + Clone) -> f64 {
        let load = |demand| self.network.load(demand);
        let hopeless = demands.clone().filter(|&demand| !self.can_carry(demand)).map(load).sum::<f64>();
        if hopeless > 0.0 { hopeless / demands.map(load).sum::<f64>() } else { 0.0 }
    }

    /// The traffic that counts of calls by demand stand for.
    pub(crate) fn traffic(&self, calls: &[u64]) -> f64 {
        calls.iter().zip(&self.weights).map(|(&calls, weight)| calls as f64 * weight).sum()
    }

    /// A cautious guess at the calls that `load` erlangs lose in one spell of blocking. Traffic overshoots
    /// by about its square root, for about the longest holding time.
    pub(crate) fn burst(&self, load: f64, holding_time: f64) -> f64 {
        self.burstiness * (1.0 + load.sqrt() * (self.longest_holding_time / holding_time))
    }

    /// That guess for the whole network, in the units of [`Self::traffic`].
    pub(crate) fn ordinary_burst(&self) -> f64 {
        self.burst((1.0 - self.hopeless_share) * self.network.total_load(), self.longest_holding_time)
    }

    /// Chooses the batches, and about `streams` streams.
    fn divided(mut self, streams: f64) -> Result<Self, Error> {
        let wanted = 1u32 << streams.max(LEAST_STREAMS).log2() as u32;
        let divisor_of =
            |batches: u32| (1..=wanted).rev().find(|&streams| batches.is_multiple_of(streams)).unwrap_or(1);
        self.streams =
            self.options.streams.unwrap_or_else(|| self.options.batches.map_or(wanted, divisor_of));

        let kept = if self.replicas() > 1 { KEPT_BATCHES_IN_LANES } else { KEPT_BATCHES.1 };
        let most = (KEPT_COUNTS / self.network.demands().len()).clamp(KEPT_BATCHES.0, kept);
        let least = LEAST_BATCHES_PER_STREAM * self.streams as usize;
        let batches = match (self.options.batches, self.goal) {
            (Some(batches), _) => batches as usize,
            (None, Goal::Calls(calls)) => {
                ((calls / self.shortest_batch()) as usize).clamp(LEAST_BATCHES, most).max(least)
            }
            // Merging keeps from once to twice this many, and so `most` on average.
            (None, Goal::Precision { .. }) => (most * 2 / 3).max(least),
        };
        self.batches_per_stream = batches / self.streams as usize;
        machine::check_memory(self.bytes()).map_err(Error::Invalid)?;
        Ok(self)
    }

    fn bytes(&self) -> f64 {
        let network = self.network;
        let per_demand = DEMAND_BYTES + BATCH_BYTES * self.batches_per_stream as f64;
        let counts = per_demand * network.demands().len() as f64 + LINK_BYTES * network.links().len() as f64;
        f64::from(self.streams) * (counts + self.selected.stream_bytes(network))
    }

    /// The fewest calls in a batch for it to be nearly independent of the next.
    pub(crate) fn shortest_batch(&self) -> u64 {
        let shortest = (BATCH_HOLDING_TIMES * self.memory_calls).max(BATCH_CALLS * self.replicas() as f64);
        (shortest * if self.replicas() > 1 { LANES_BATCH } else { 1.0 }).min(MOST_BATCH_CALLS) as u64
    }

    /// The lengths of one stream's batches in turn, as they are before merging doubles them.
    pub(crate) fn batch_lengths(&self, stream: u32) -> Box<dyn Iterator<Item = u64> + Send> {
        let per_stream = self.batches_per_stream as u64;
        // In units of the first batch: 1, 2, … 2m, then 2m + 2, … 4m, and so on.
        let ends = std::iter::successors(Some(0u64), move |&end| {
            end.checked_add(1 << (end / per_stream).max(1).ilog2())
        });
        let steps = ends.clone().zip(ends.skip(1));
        match self.goal {
            Goal::Calls(calls) => {
                let share = calls / u64::from(self.streams)
                    + u64::from(u64::from(stream) < calls % u64::from(self.streams));
                let units = per_stream
                    << (calls / u64::from(self.streams) / per_stream / FIRST_BATCH_CALLS).max(1).ilog2();
                let at = move |end: u64| (u128::from(share) * u128::from(end) / u128::from(units)) as u64;
                Box::new(
                    steps
                        .take_while(move |&(start, _)| start < units)
                        .map(move |(start, end)| at(end) - at(start)),
                )
            }
            Goal::Precision { most_calls, .. } => {
                let first = self
                    .shortest_batch()
                    .min((most_calls / u64::from(self.streams) / LEAST_BATCHES as u64).max(1));
                Box::new(steps.map(move |(start, end)| (end - start).saturating_mul(first)))
            }
        }
    }

    /// The most calls that all streams may spend on a warm-up chosen from the data.
    pub(crate) fn warmup_budget(&self) -> u64 {
        let run = match self.goal {
            Goal::Calls(calls) | Goal::Precision { most_calls: calls, .. } => calls,
        };
        self.most_warmup.unwrap_or(run.max(self.selected.calls_in_seconds()))
    }

    /// About how long a call takes an ordinary core, if this share of them look beyond their primary route.
    pub(crate) fn seconds_per_call(&self, overflow: f64) -> f64 {
        self.selected.seconds_per_call(&Pace::new(self.network, overflow))
    }

    pub(crate) fn engine(&self) -> Engine {
        self.selected.engine()
    }

    /// Whether its estimates may use control variates.
    pub(crate) fn is_controlled(&self) -> bool {
        self.options.estimator == Estimator::Controlled && capabilities::CONTROL_VARIATES.meets(self.needs)
    }

    /// Its engine, with an empty network.
    pub(crate) fn simulator(&self, random: &mut RandomStreams) -> Box<dyn Simulator<'_> + '_> {
        self.selected.start(self.network, (self.options.holding, &self.own), random)
    }
}
