//! Everything about a run that follows from the network and the options alone.

use lossnet_model::{DemandId, Network, machine};

use super::call_size::large_calls;
use crate::engine::cost::Pace;
use crate::engine::lanes::{self, LANES};
use crate::engine::{Chooser, Simulator};
use crate::engine::{event, uniformised};
use crate::rng::RandomStreams;
use crate::warmup::mser::Mser;
use crate::{Engine, Error, Holding, Options};

/// Beyond this many events for each call, most of them idle, the calendar is the faster engine.
const MOST_EVENTS_PER_CALL: f64 = 25.0;
/// The shortest batch, in the longest holding times and in calls.
const BATCH_HOLDING_TIMES: f64 = 5.0;
const BATCH_CALLS: f64 = 2000.0;
/// In lanes it is this much as long in each replica. Time is scarce there, and a sum of many is nearly normal.
const LANES_BATCH: f64 = 0.4;
/// The memory beyond which a run in lanes does with fewer streams.
const LANES_BYTES: f64 = 80e6;
/// The first batches of a long run are about this short, so that stopping early still leaves many.
const FIRST_BATCH_CALLS: u64 = 500_000;
pub(crate) const DEFAULT_PRECISION: f64 = 0.01;
const DEFAULT_SECONDS: f64 = 60.0;

/// When a run is finished.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Calls(u64),
    Precision { relative: f64, least_calls: u64, most_calls: u64 },
}

/// The engine that runs, with what its streams share.
enum Selected {
    General(event::EventLayout),
    Uniformised(uniformised::PoolLayout),
    Lanes(lanes::LaneLayout),
}

impl Selected {
    /// For one network at a time.
    fn new(network: &Network, options: &Options, paired: bool) -> Result<Self, Error> {
        let (engine, is_optical) = (options.engine, network.spectrum().is_some());
        let refuse = |cause: &str| Err(Error::Invalid(cause.into()));
        if is_optical && engine == Engine::Lanes {
            return refuse(
                "the lanes engine only counts circuits, and cannot place slots; leave the engine to be chosen",
            );
        }
        let tuned = engine != Engine::Calendar && options.holding == Holding::Exponential;
        let most_events = if engine == Engine::Uniformised { 1e6 } else { MOST_EVENTS_PER_CALL };
        let counted = (tuned && !is_optical).then(|| uniformised::PoolLayout::new(network, paired)).flatten();
        if let Some(layout) = counted.filter(|layout| layout.events_per_call() <= most_events) {
            return Ok(Self::Uniformised(layout));
        }
        let layout = event::EventLayout::new(network, tuned && is_optical).map_err(Error::Invalid)?;
        match engine == Engine::Uniformised && !layout.has_jump_chain {
            true if is_optical => refuse(
                "in an optical network the uniformised engine needs one holding time, and from 0.001 to a million erlangs; \
                 use the calendar engine",
            ),
            true => refuse(
                "the load is too light or too heavy for the uniformised engine; use the calendar engine",
            ),
            false => Ok(Self::General(layout)),
        }
    }
}

pub(crate) struct Plan<'a> {
    pub(crate) network: &'a Network,
    pub(crate) options: Options,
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
    layout: Selected,
}

impl<'a> Plan<'a> {
    /// A plan for one network at a time, which [`crate::engine::select`] may then turn into one for lanes.
    pub(crate) fn new(network: &'a Network, options: &Options, paired: bool) -> Result<Self, Error> {
        options.check()?;
        let loaded = || network.demand_ids().filter(|&demand| network.arrival_rate(demand) > 1e-100);
        let longest = loaded().map(|demand| network.class_of(demand).holding_time).reduce(f64::max);
        let longest = longest
            .ok_or_else(|| Error::Invalid("no traffic is offered, so there is nothing to simulate".into()))?;
        let arrival_rate: f64 = loaded().map(|demand| network.arrival_rate(demand)).sum();
        let memory_calls = arrival_rate * longest * options.holding.memory().unwrap_or(10.0);

        let layout = Selected::new(network, options, paired)?;
        // The calls that take about a second or two, for the runs that must end by themselves.
        let hops = loaded().filter_map(|demand| {
            Some(network.routes(demand).next()?.len() as f64 * network.arrival_rate(demand))
        });
        let cost = match &layout {
            Selected::Uniformised(layout) => {
                layout.events_per_call().max(4.0 * hops.sum::<f64>() / arrival_rate - 2.0)
            }
            Selected::General(layout) if layout.has_jump_chain => 10.0,
            Selected::General(_) | Selected::Lanes(_) => 20.0,
        };
        let budget = (600e6 / cost.max(2.0)) as u64;
        let goal = match (options.calls, options.precision, options.max_calls) {
            (Some(calls), ..) => Goal::Calls(calls),
            (_, Some(relative), most) => {
                Goal::Precision { relative, least_calls: 0, most_calls: most.unwrap_or(u64::MAX) }
            }
            (_, None, most) => Goal::Precision {
                relative: DEFAULT_PRECISION,
                least_calls: budget / 10,
                most_calls: most.unwrap_or(budget),
            },
        };
        let unbounded = options.precision.is_some() && options.max_calls.is_none();
        let max_time = options.max_time.or(unbounded.then_some(DEFAULT_SECONDS));
        let weight = |demand| match network.can_ever_carry(demand) {
            true => network.class_of(demand).holding_time / longest,
            false => 0.0,
        };
        let mut plan = Self {
            network,
            options: options.clone(),
            goal,
            streams: 1,
            batches_per_stream: 1,
            memory_calls,
            max_time,
            weights: network.demand_ids().map(weight).collect(),
            hopeless_share: 0.0,
            longest_holding_time: longest,
            arrival_rate,
            large_calls: large_calls(network),
            paired,
            envelope: None,
            most_warmup: None,
            layout,
        };
        plan.hopeless_share = plan.hopeless_share_of(network.demand_ids());
        let expected_calls = match goal {
            Goal::Calls(calls) => calls as f64,
            Goal::Precision { relative, most_calls, .. } => {
                (3200.0 / (relative * relative)).min(most_calls as f64)
            }
        };
        // Every stream pays for a warm-up of some 15 holding times, which should stay near a tenth of the run.
        let affordable = expected_calls / (120.0 * memory_calls).max(40_000.0);
        plan.divided(affordable.min((expected_calls / 8e6).clamp(16.0, 64.0)))
    }

    /// The same run in lanes. It is expected to take `expected_calls`, and will not judge its precision before
    /// `least_calls`.
    pub(crate) fn in_lanes(
        &self,
        layout: lanes::LaneLayout,
        expected_calls: f64,
        least_calls: f64,
    ) -> Result<Self, Error> {
        let mut goal = self.goal;
        if let Goal::Precision { least_calls: least, .. } = &mut goal {
            *least = (*least).max(least_calls as u64);
        }
        // Streams are dear here, so their warm-ups should stay near a fiftieth of the run.
        let affordable = expected_calls
            / (50.0 * LANES as f64 * Mser::new(self.memory_calls, self.replicas(), false).least_calls());
        let most = (expected_calls / 6e7).clamp(16.0, 64.0).min(LANES_BYTES / layout.stream_bytes);
        Self {
            options: self.options.clone(),
            goal,
            memory_calls: self.memory_calls * LANES as f64,
            weights: self.weights.clone(),
            large_calls: self.large_calls.clone(),
            layout: Selected::Lanes(layout),
            ..*self
        }
        .divided(affordable.min(most))
    }

    /// The copies of the network in each stream.
    pub(crate) fn replicas(&self) -> usize {
        if matches!(self.layout, Selected::Lanes(_)) { LANES } else { 1 }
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
        1.0 + load.sqrt() * (self.longest_holding_time / holding_time)
    }

    /// That guess for the whole network, in the units of [`Self::traffic`].
    pub(crate) fn ordinary_burst(&self) -> f64 {
        self.burst((1.0 - self.hopeless_share) * self.network.total_load(), self.longest_holding_time)
    }

    /// Chooses the batches, and about `streams` streams.
    fn divided(mut self, streams: f64) -> Result<Self, Error> {
        let wanted = 1u32 << streams.max(2.0).log2() as u32;
        let divisor_of =
            |batches: u32| (1..=wanted).rev().find(|&streams| batches.is_multiple_of(streams)).unwrap_or(1);
        self.streams =
            self.options.streams.unwrap_or_else(|| self.options.batches.map_or(wanted, divisor_of));

        // Batches hold counts for every demand, so the largest networks keep fewer.
        let most =
            (400_000 / self.network.demands().len()).clamp(16, if self.replicas() > 1 { 256 } else { 128 });
        let batches = match (self.options.batches, self.goal) {
            (Some(batches), _) => batches as usize,
            (None, Goal::Calls(calls)) => {
                ((calls / self.shortest_batch()) as usize).clamp(4, most).max(2 * self.streams as usize)
            }
            (None, Goal::Precision { .. }) => (most * 2 / 3).max(2 * self.streams as usize),
        };
        self.batches_per_stream = batches / self.streams as usize;
        machine::check_memory(self.bytes()).map_err(Error::Invalid)?;
        Ok(self)
    }

    fn bytes(&self) -> f64 {
        let network = self.network;
        let circuits: f64 = network.links().iter().map(|link| f64::from(link.capacity)).sum();
        let per_demand = 160.0 + 40.0 * self.batches_per_stream as f64;
        let stream = per_demand * network.demands().len() as f64 + 80.0 * network.links().len() as f64;
        let calls = circuits.min(2.0 * network.total_load());
        let state = match &self.layout {
            Selected::General(layout) if layout.has_jump_chain => 24.0 * network.total_load(),
            Selected::General(_) => 32.0 * calls,
            Selected::Uniformised(_) => 8.0 * calls,
            Selected::Lanes(layout) => layout.stream_bytes,
        };
        f64::from(self.streams) * (stream + state)
    }

    /// The fewest calls in a batch for it to be nearly independent of the next.
    pub(crate) fn shortest_batch(&self) -> u64 {
        let shortest = (BATCH_HOLDING_TIMES * self.memory_calls).max(BATCH_CALLS * self.replicas() as f64);
        (shortest * if self.replicas() > 1 { LANES_BATCH } else { 1.0 }).min(1e15) as u64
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
                let first = self.shortest_batch().min((most_calls / u64::from(self.streams) / 4).max(1));
                Box::new(steps.map(move |(start, end)| (end - start).saturating_mul(first)))
            }
        }
    }

    /// The most calls that all streams may spend on a warm-up chosen from the data.
    pub(crate) fn warmup_budget(&self) -> u64 {
        let seconds_of_work = match self.layout {
            Selected::General(_) => 40_000_000,
            Selected::Uniformised(_) => 400_000_000,
            Selected::Lanes(_) => 1_000_000_000,
        };
        let run = match self.goal {
            Goal::Calls(calls) | Goal::Precision { most_calls: calls, .. } => calls,
        };
        self.most_warmup.unwrap_or(run.max(seconds_of_work))
    }

    /// About how long a call takes an ordinary core, if this share of them look beyond their primary route.
    pub(crate) fn seconds_per_call(&self, overflow: f64) -> f64 {
        let pace = Pace::new(self.network, overflow);
        match &self.layout {
            Selected::General(layout) => pace.general(layout.has_jump_chain),
            Selected::Uniformised(layout) => pace.uniformised(layout.events_per_call()),
            Selected::Lanes(layout) => pace.lanes(layout.calls_per_event()),
        }
    }

    pub(crate) fn engine(&self) -> Engine {
        match &self.layout {
            Selected::General(layout) if !layout.has_jump_chain => Engine::Calendar,
            Selected::General(_) | Selected::Uniformised(_) => Engine::Uniformised,
            Selected::Lanes(_) => Engine::Lanes,
        }
    }

    /// Its engine, with an empty network.
    pub(crate) fn simulator(&self, random: &mut RandomStreams) -> Box<dyn Simulator<'_> + '_> {
        let network = self.network;
        let mut chooser = || Chooser::new(network, &mut random.routing);
        match &self.layout {
            Selected::General(layout) => event::start(network, layout, self.options.holding, chooser()),
            Selected::Uniformised(layout) => uniformised::start(network, layout, chooser()),
            Selected::Lanes(layout) => lanes::start(network, layout, random),
        }
    }
}
