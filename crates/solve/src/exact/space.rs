//! What a state of the chain is, and how many there are.
//!
//! A state is a vector of coordinates: the calls in progress of each *kind*, then the callers waiting
//! to retry, and then DAR's remembered alternatives and the phases of gaps. Calls of one class on the same links are
//! of one kind, whichever demand they belong to, unless its rate depends on them.
//!
//! Calls draw on *stocks*. A link of circuits is one stock. Under continuity each slot of each fibre is a stock of one,
//! so calls that are [placed](super::slots) differently are of different kinds.

use std::collections::HashMap;
use std::ops::Range;

use lossnet_model::words::grouped;
use lossnet_model::{DemandId, LinkId, Network, Phases, Route, machine};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use super::slots::{Slots, count_placements};
use crate::Error;

const MOST_STATES: f64 = 3e6;
/// States times coordinates: each takes some 30 bytes.
const MOST_ENTRIES: f64 = 6e7;
/// Beyond this many placements on all routes, the patterns of slots are not even counted.
const MOST_PLACEMENTS: f64 = 5000.0;
/// Looking at this many routes in a state takes as long as one more coordinate does.
const ROUTES_PER_ENTRY: f64 = 50.0;

#[derive(Clone)]
pub(crate) struct Kind {
    /// The stocks that a call draws on, and how much it takes of each.
    stocks: Vec<usize>,
    bandwidth: u32,
    pub(crate) departure_rate: f64,
    /// Whether it is on no primary route, so that it can never eat into a reservation.
    only_alternative: bool,
    /// The most calls that its sources could make.
    most: i32,
}

#[derive(Clone)]
pub(crate) struct Space<'a> {
    pub(crate) network: &'a Network,
    pub(crate) kinds: Vec<Kind>,
    /// By link, its stocks; and by stock, its capacity and its reservation.
    pub(crate) stocks_of: Vec<Range<usize>>,
    stocks: Vec<[u32; 2]>,
    /// By demand with load, usable route and placement, the kind of a call. Circuits have one placement.
    pub(crate) kind_of: Vec<Vec<Vec<usize>>>,
    /// By demand.
    pub(crate) own: Vec<Own>,
    /// How many values each coordinate after the kinds has, and how many of those count waiting callers.
    memories: Vec<usize>,
    pub(crate) orbits: usize,
    /// No more states than this can be reached.
    pub(crate) states: f64,
}

/// The coordinates that belong to one demand.
#[derive(Clone, Default)]
pub(crate) struct Own {
    /// Its calls, if its rate depends on them.
    pub(crate) kinds: Vec<usize>,
    /// Its waiting callers, with the most that there may be.
    pub(crate) waiting: Option<(usize, u32)>,
    /// Its remembered alternative, if it has a choice of them.
    pub(crate) memory: Option<usize>,
    pub(crate) phase: Option<usize>,
}

fn too_large(size: &str, most: f64) -> Error {
    Error::Invalid(format!(
        "the exact chain has {size} states, and the limit for this network is {}; use another method, or simulate",
        grouped(most as u64)
    ))
}

fn power_of_ten(log: f64) -> String {
    format!("{:.1}e{}", 10f64.powf(log.fract()), log.floor())
}

impl<'a> Space<'a> {
    /// Refuses a chain that is too large, within a fraction of a second. `waiting` is by demand the most who may wait.
    pub(crate) fn new(network: &'a Network, waiting: &[u32]) -> Result<Self, Error> {
        let mut space = Self::of_any_size(network, waiting)?;
        space.states = space.checked_size()?;
        Ok(space)
    }

    /// The states times what is looked at in each, unless that is over `most`. It takes time in proportion to `most`.
    pub(crate) fn entries(network: &'a Network, waiting: &[u32], most: f64) -> Option<f64> {
        let routes: usize = network.demand_ids().map(|demand| network.usable_routes(demand)).sum();
        let may_be_small =
            routes as f64 * 10f64.powf(log_states_of_primaries(network)) < most * ROUTES_PER_ENTRY;
        let space = may_be_small.then(|| Self::of_any_size(network, waiting).ok())??;
        let memories: f64 = space.memories.iter().map(|&values| values as f64).product();
        let each = memories * (space.coordinates() as f64 + routes as f64 / ROUTES_PER_ENTRY);
        Some(each * space.count(&mut Room::empty(&space.stocks), most / each)?)
            .filter(|&entries| entries <= most)
    }

    fn of_any_size(network: &'a Network, waiting: &[u32]) -> Result<Self, Error> {
        let loaded = |demand: &DemandId| network.load(*demand) > 0.0;
        let routes: usize =
            network.demand_ids().filter(loaded).map(|demand| network.usable_routes(demand)).sum();
        let at_least = log_states_of_primaries(network);
        if routes > 5000 && at_least > MOST_STATES.log10() {
            return Err(too_large(&format!("over {}", power_of_ten(at_least)), MOST_STATES));
        }
        let usable = |demand| network.routes(demand).take(network.usable_routes(demand));
        let placements = network
            .demand_ids()
            .filter(loaded)
            .flat_map(usable)
            .map(|route| count_placements(network, &route));
        if network.needs_continuity() && placements.sum::<f64>() > MOST_PLACEMENTS {
            return Err(too_large("far too many", MOST_STATES));
        }
        let mut space = Self {
            network,
            kinds: Vec::new(),
            stocks_of: Vec::new(),
            stocks: Vec::new(),
            kind_of: vec![Vec::new(); network.demands().len()],
            own: vec![Own::default(); network.demands().len()],
            orbits: 0,
            states: f64::INFINITY,
            memories: Vec::new(),
        };
        for link in network.link_ids() {
            let (capacity, first) = (network.link(link).capacity, space.stocks.len());
            match network.needs_continuity() {
                true => space.stocks.extend(std::iter::repeat_n([1, 0], capacity as usize)),
                false => space.stocks.push([capacity, network.reservation_on(link)]),
            }
            space.stocks_of.push(first..space.stocks.len());
        }
        let mut known = HashMap::new();
        for demand in network.demand_ids().filter(loaded) {
            let (holding_time, traffic) = (network.class_of(demand).holding_time, network.traffic(demand));
            let owner = (traffic.slope != 0.0).then_some(demand);
            let most = if traffic.slope < 0.0 {
                traffic.sources.map_or((-traffic.base / traffic.slope).ceil(), f64::from)
            } else {
                f64::MAX
            };
            for (position, route) in network.routes(demand).take(network.usable_routes(demand)).enumerate() {
                let mut kinds = Vec::new();
                for (mut stocks, bandwidth) in space.draws(demand, &route) {
                    stocks.sort_unstable();
                    let key = (stocks.clone(), bandwidth, holding_time.to_bits(), owner);
                    let kind = *known.entry(key).or_insert(space.kinds.len());
                    if kind == space.kinds.len() {
                        space.kinds.push(Kind {
                            stocks,
                            bandwidth,
                            departure_rate: 1.0 / holding_time,
                            only_alternative: true,
                            most: most as i32,
                        });
                        space.own[demand.index()].kinds.extend(owner.map(|_| kind));
                    }
                    space.kinds[kind].only_alternative &= position > 0;
                    kinds.push(kind);
                }
                space.kind_of[demand.index()].push(kinds);
            }
        }
        for (demand, &most) in network.demand_ids().zip(waiting).filter(|(_, most)| **most > 0) {
            space.own[demand.index()].waiting = Some((space.add_coordinate(most as usize + 1), most));
            space.orbits += 1;
        }
        for demand in network.demand_ids().filter(loaded) {
            if network.shape().remembers() && network.route_count(demand) > 2 {
                space.own[demand.index()].memory =
                    Some(space.add_coordinate(network.route_count(demand) - 1));
            }
            let phases = network.traffic(demand).gaps.and_then(|law| law.phases());
            space.own[demand.index()].phase = phases.map(|phases| match phases {
                Phases::InSeries(count) => space.add_coordinate(count as usize),
                Phases::InParallel(_) => space.add_coordinate(2),
            });
        }
        Ok(space)
    }

    /// The same coordinates, for a network with no more load and no more circuits. A fibre loses its highest slots.
    pub(crate) fn with_network<'b>(&self, network: &'b Network) -> Space<'b> {
        let Self { kinds, stocks_of, mut stocks, kind_of, own, memories, orbits, states, .. } = self.clone();
        for (link, own) in network.links().iter().zip(&stocks_of) {
            for (stock, [capacity, _]) in (0..).zip(&mut stocks[own.clone()]) {
                *capacity =
                    if network.needs_continuity() { u32::from(stock < link.capacity) } else { link.capacity };
            }
        }
        Space { network, kinds, stocks_of, stocks, kind_of, own, memories, orbits, states }
    }

    /// The kinds that draw on the first stock of which a state takes more than there is; none if it fits.
    pub(crate) fn overdrawing(&self, state: &[u32]) -> Vec<usize> {
        let mut taken = vec![0; self.stocks.len()];
        for (kind, &calls) in self.kinds.iter().zip(state) {
            kind.stocks.iter().for_each(|&stock| taken[stock] += calls * kind.bandwidth);
        }
        let over = taken.iter().zip(&self.stocks).position(|(taken, [capacity, _])| taken > capacity);
        let draws = |&kind: &usize| {
            state[kind] > 0 && over.is_some_and(|stock| self.kinds[kind].stocks.contains(&stock))
        };
        (0..self.kinds.len()).filter(draws).collect()
    }

    /// How many values a coordinate has that does not count calls.
    pub(crate) fn values_of(&self, coordinate: usize) -> u32 {
        self.memories[coordinate - self.kinds.len()] as u32
    }

    fn add_coordinate(&mut self, values: usize) -> usize {
        self.memories.push(values);
        self.coordinates() - 1
    }

    /// For each placement that a call could have on a route, the stocks that it draws on and what it takes of each.
    fn draws(&self, demand: DemandId, route: &[LinkId]) -> Vec<(Vec<usize>, u32)> {
        let Some(width) = self.network.width(demand, route) else { return Vec::new() };
        match self.network.needs_continuity() {
            true => self.slots().placements(route, width).into_iter().map(|stocks| (stocks, 1)).collect(),
            false => vec![(route.iter().map(|link| self.stocks_of[link.index()].start).collect(), width)],
        }
    }

    fn slots(&self) -> Slots<'_> {
        Slots { network: self.network, stocks_of: &self.stocks_of }
    }

    pub(crate) fn coordinates(&self) -> usize {
        self.kinds.len() + self.memories.len()
    }

    fn checked_size(&self) -> Result<f64, Error> {
        let most = MOST_STATES.min(MOST_ENTRIES / self.coordinates().max(1) as f64);
        let log_memories: f64 = self.memories.iter().map(|&values| (values as f64).log10()).sum();
        let mut room = Room::empty(&self.stocks);
        let estimate = self.log_estimate(&room) + log_memories;
        // Counting is exact, but only worth starting where the estimate leaves it a chance.
        let counted = (estimate < most.log10() + 1.0).then(|| self.count(&mut room, 10.0 * most)).flatten();
        match counted.map(|count| count * 10f64.powf(log_memories)) {
            Some(states) if states <= most => {
                machine::check_memory(states * (100.0 + 30.0 * self.coordinates() as f64))
                    .map_err(Error::Invalid)
                    .map(|()| states)
            }
            Some(states) => Err(too_large(&grouped(states.round() as u64), most)),
            None => {
                Err(too_large(&format!("about {}", power_of_ten(estimate.max(most.log10() + 1.0))), most))
            }
        }
    }

    /// Counts the ways to place calls as an odometer does, unless there are more than `most`.
    fn count(&self, room: &mut Room, most: f64) -> Option<f64> {
        let Some((last, others)) = self.kinds.split_last() else { return Some(1.0) };
        let (mut calls, mut total) = (vec![0; others.len()], 0.0);
        loop {
            total += f64::from(room.fits(last) + 1);
            if total > most {
                return None;
            }
            let mut digits = others.iter().zip(&mut calls).rev();
            loop {
                let Some((kind, calls)) = digits.next() else { return Some(total) };
                let change = if room.fits(kind) > 0 && *calls < kind.most { 1 } else { -*calls };
                room.take(kind, change);
                *calls += change;
                if change > 0 {
                    break;
                }
            }
        }
    }

    /// Knuth's estimate of the ways to place calls: the mean, over random placements, of one over their chance.
    fn log_estimate(&self, empty: &Room) -> f64 {
        let mut rng = Pcg64Dxsm::seed_from_u64(0);
        let mut later = vec![0u32; self.stocks.len()];
        // Each kind leaves about a fair share of its busiest link to the kinds after it.
        let mut rivals: Vec<u32> = Vec::new();
        for kind in self.kinds.iter().rev() {
            rivals.push(kind.stocks.iter().map(|&stock| later[stock]).max().unwrap_or(0));
            kind.stocks.iter().for_each(|&stock| later[stock] += 1);
        }
        let samples = (2_000_000 / (self.kinds.len() + later.len())).clamp(1, 2000);
        let mut sample = |_| {
            let (mut room, mut log) = (empty.clone(), 0.0);
            for (kind, &rivals) in self.kinds.iter().zip(rivals.iter().rev()) {
                let (choices, power) = (f64::from(room.fits(kind) + 1), f64::from(rivals + 1));
                let calls =
                    (choices * (1.0 - rng.random::<f64>().powf(1.0 / power))).floor().min(choices - 1.0);
                log -= ((1.0 - calls / choices).powf(power) - (1.0 - (calls + 1.0) / choices).powf(power))
                    .max(1e-300)
                    .log10();
                room.take(kind, calls as i32);
            }
            log
        };
        let logs: Vec<f64> = (0..samples).map(&mut sample).collect();
        let top = logs.iter().copied().fold(0.0, f64::max);
        top + (logs.iter().map(|log| 10f64.powf(log - top)).sum::<f64>() / samples as f64).log10()
    }

    /// Whether one more call of a kind fits in what is left of the stocks.
    pub(crate) fn has_room(&self, kind: &Kind, idle: &[u32]) -> bool {
        kind.stocks.iter().all(|&stock| idle[stock] >= kind.bandwidth)
    }

    /// What is left of each stock in a state.
    pub(crate) fn read_idle(&self, state: &[u32], idle: &mut Vec<u32>) {
        idle.clear();
        idle.extend(self.stocks.iter().map(|[capacity, _]| capacity));
        for (kind, &calls) in self.kinds.iter().zip(state) {
            kind.stocks.iter().for_each(|&stock| idle[stock] -= calls * kind.bandwidth);
        }
    }

    /// Reports each outcome for a call of `demand` in a state, with its chance: a route's position and the placement,
    /// or `None`.
    pub(crate) fn offer(
        &self,
        demand: DemandId,
        state: &[u32],
        idle: &[u32],
        mut report: impl FnMut(Option<(usize, usize)>, f64),
    ) {
        let network = self.network;
        let tried = match self.own[demand.index()].memory {
            Some(coordinate) => state[coordinate] as usize + 1..state[coordinate] as usize + 2,
            None if network.shape().tries_one_alternative() => 1..network.route_count(demand).max(2),
            None => 1..2,
        };
        let share = 1.0 / tried.len() as f64;
        for alternative in tried {
            if !network.needs_continuity() {
                let position = network.choose_route(demand, |link| idle[link.index()], || alternative);
                report(position.map(|position| (position, 0)), share);
                continue;
            }
            let routes =
                (network.routes(demand).take(network.usable_routes(demand)), |k| network.route(demand, k));
            let slots = self.slots();
            let fit = |route: Route<'_>, primary| Some((slots.merit(demand, (&route, primary), idle)?, ()));
            match network.choose_among(routes, fit, || alternative) {
                Some((position, ())) => {
                    let chosen = slots.choose(demand, &network.route(demand, position), idle);
                    chosen.iter().for_each(|&own| report(Some((position, own)), share / chosen.len() as f64));
                }
                None => report(None, share),
            }
        }
    }
}

/// A lower bound from the calls on primary routes that share no link.
fn log_states_of_primaries(network: &Network) -> f64 {
    let mut taken = vec![false; network.links().len()];
    let mut log = 0.0;
    for demand in
        network.demand_ids().filter(|&demand| network.load(demand) > 0.0 && network.route_count(demand) > 0)
    {
        let primary = network.route(demand, 0);
        if primary.iter().all(|link| !taken[link.index()]) {
            primary.iter().for_each(|link| taken[link.index()] = true);
            let fitting = network.spare_for(demand, &primary, true, |link| network.link(link).capacity)
                / network.width(demand, &primary).unwrap_or(u32::MAX);
            log += f64::from(fitting.min(network.demand(demand).arrivals.sources().unwrap_or(fitting)) + 1)
                .log10();
        }
    }
    log
}

/// By stock, what is still free for any call, and for calls that are only ever on alternatives.
#[derive(Clone)]
struct Room(Vec<[i32; 2]>);

impl Room {
    fn empty(stocks: &[[u32; 2]]) -> Self {
        let free = |&[capacity, reservation]: &[u32; 2]| {
            [capacity, capacity.saturating_sub(reservation)].map(|count| count as i32)
        };
        Self(stocks.iter().map(free).collect())
    }

    fn fits(&self, kind: &Kind) -> i32 {
        let free = |&stock: &usize| self.0[stock][0].min(self.0[stock][usize::from(kind.only_alternative)]);
        kind.stocks.iter().map(free).min().map_or(0, |free| kind.most.min(free / kind.bandwidth as i32))
    }

    fn take(&mut self, kind: &Kind, calls: i32) {
        for &stock in &kind.stocks {
            self.0[stock][..=usize::from(kind.only_alternative)]
                .iter_mut()
                .for_each(|free| *free -= calls * kind.bandwidth as i32);
        }
    }
}
