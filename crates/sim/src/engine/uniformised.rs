//! The engine for short runs: one network's Markov chain, uniformised, with no clock and no calendar.
//!
//! Every call in progress sits in a slot of some *pool*. Each demand has a pool for the calls on its own
//! direct link, which are only counted. Each class has a pool that lists all its other calls. Events
//! fall on demands at their arrival rates and on slots at their departure rates, whether or not a slot is
//! filled. Those rates do not depend on the state, so events are drawn in blocks, and the common ones
//! pass without an unpredictable branch.
//!
//! A pool has only as many slots as it is likely to need. When one runs out, pools grow before the next
//! event is drawn, so the sequence of states is still exactly the chain's.

use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network, machine};
use pulp::{Simd, WithSimd};
use rand_pcg::Pcg64Dxsm;

use super::pool_size;
use super::{Chooser, Simulator, Step, Tally, direct_link};
use crate::rng::RandomStreams;
use crate::rng::xoshiro;
use events::{BLOCK, Event, EventTable};
use grid::Grid;
use kernel::{DirectCalls, Pause, PoolActivity};
pub(crate) use layout::PoolLayout;
use modulated::Modulated;
use router::{AnyRoutes, Router};
use rows::Rows;
pub(crate) use spans::Spans;

mod events;
mod grid;
mod kernel;
mod layout;
mod modulated;
mod orbit;
mod priced;
mod router;
mod rows;
mod spans;

/// The calls of one class that are not on their demand's direct link.
#[derive(Clone)]
struct Listed<C> {
    calls: Vec<C>,
    bandwidth: i32,
    slots: usize,
    /// Since the last step: the events on its slots, and the sum over them of the calls it held.
    hits: u64,
    exposure: u64,
    departures: u64,
    /// The calls it held when the step began.
    started: usize,
}

#[derive(Clone)]
struct Uniformised<'a, R: Router> {
    network: &'a Network,
    layout: &'a PoolLayout,
    router: R,
    direct: DirectCalls,
    listed: Vec<Listed<R::Call>>,
    /// This step's calls that were blocked or put on alternatives. Counting them later keeps the counters out of the
    /// cache.
    diverted: Vec<(DemandId, Option<R::Call>)>,
    /// Each link's cell, and its value at no idle circuit.
    link_cells: Vec<(u32, i32)>,
    /// Over the pools of the demands, then those of the classes.
    table: Arc<EventTable>,
    /// Each demand's direct calls when the step began.
    started: Vec<i32>,
    /// Standard deviations of room that the next growth leaves; it rises, so growths are few.
    headroom: f64,
    outgrown: bool,
    until_tick: u64,
}

/// Starts an empty network.
pub(crate) fn start<'a>(
    network: &'a Network,
    layout: &'a PoolLayout,
    chooser: Chooser,
) -> Box<dyn Simulator<'a> + 'a> {
    if let Some(rule) = &layout.costs {
        return match Grid::new(network, |_| rule) {
            Some(grid) => Box::new(Uniformised::new(network, layout, grid)),
            None => Box::new(Uniformised::new(network, layout, AnyRoutes { network, rule })),
        };
    }
    match Rows::by_spare(network) {
        Some(rows) => Box::new(Uniformised::new(network, layout, rows)),
        None => Box::new(Uniformised::new(network, layout, AnyRoutes { network, rule: chooser })),
    }
}

/// The same for traffic that is not plain.
pub(crate) fn start_modulated<'a>(
    network: &'a Network,
    spans: &'a Arc<Spans>,
    chooser: Chooser,
) -> Box<dyn Simulator<'a> + 'a> {
    match Rows::by_spare(network) {
        Some(rows) => Box::new(Modulated::new(network, spans, rows)),
        None => Box::new(Modulated::new(network, spans, AnyRoutes { network, rule: chooser })),
    }
}

impl<'a, R: Router> Uniformised<'a, R> {
    fn new(network: &'a Network, layout: &'a PoolLayout, router: R) -> Self {
        let (mut cells, mut link_cells) = (vec![0; router.cells()], Vec::new());
        for link in network.link_ids() {
            let (places, floor) = router.place(link);
            places.iter().for_each(|&cell| cells[cell as usize] = network.link(link).capacity as i32 + floor);
            link_cells.push((places[0], floor));
        }
        let pools = network.demand_ids().map(|demand| {
            let class = network.class_of(demand);
            let link = direct_link(network, demand).map(|link| router.place(link));
            (class.bandwidth, link.map(|(cells, floor)| (cells, floor + class.reservation as i32)))
        });
        let listed = |class: &lossnet_model::Class| Listed {
            calls: Vec::new(),
            bandwidth: class.bandwidth as i32,
            slots: 0,
            hits: 0,
            exposure: 0,
            departures: 0,
            started: 0,
        };
        let mut engine = Self {
            network,
            layout,
            direct: DirectCalls::new(cells, pools),
            listed: network.classes().iter().map(listed).collect(),
            router,
            diverted: Vec::new(),
            link_cells,
            table: layout.table.clone(),
            started: vec![0; network.demands().len()],
            headroom: pool_size::HEADROOM,
            outgrown: false,
            until_tick: layout.table.tick(),
        };
        engine.adopt(layout.table.clone());
        engine
    }

    fn adopt(&mut self, table: Arc<EventTable>) {
        let demands = self.network.demands().len();
        (0..demands).for_each(|pool| self.direct.set_slots(pool, table.slots(pool)));
        self.listed
            .iter_mut()
            .zip(demands..)
            .for_each(|(listed, pool)| listed.slots = table.slots(pool) as usize);
        self.started = self.direct.counts().map(|calls| calls as i32).collect();
        self.listed.iter_mut().for_each(|listed| listed.started = listed.calls.len());
        self.table = table;
        self.outgrown = false;
    }

    /// Gives every pool room for the calls it holds, and at least the slots it has in `least`.
    fn resize(&mut self, least: &Arc<EventTable>) {
        let held = || {
            self.direct.counts().chain(self.listed.iter().map(|listed| listed.calls.len() as u32)).enumerate()
        };
        if held().all(|(pool, calls)| calls <= least.slots(pool)) {
            return self.adopt(least.clone());
        }
        let slots = held()
            .map(|(pool, calls)| self.layout.slots_for(pool, calls, self.headroom).max(least.slots(pool)));
        self.adopt(Arc::new(EventTable::new(self.network, &slots.collect::<Vec<_>>())));
        self.headroom += 0.1;
    }

    /// Draws and applies events up to the next tick or `calls`, and returns the events and arrivals applied.
    #[inline(always)]
    fn run(&mut self, simd: impl Simd, calls: u64, random: &mut RandomStreams) -> (u64, u64) {
        let (mut events, mut arrivals) = (0, 0);
        let (mut bits, mut block) = ([0; BLOCK], [Event::default(); BLOCK]);
        while events < self.until_tick && arrivals < calls && !self.outgrown {
            // An event is at most one arrival, so a block this short cannot overshoot.
            let length = (self.until_tick - events).min(calls - arrivals).min(BLOCK as u64) as usize;
            random.traffic_blocks.fill(&mut bits[..length.next_multiple_of(xoshiro::WIDTH)]);
            self.table.draw(&bits[..length], &mut block[..length]);
            let applied = match self.network.shape().prefers_primary() {
                false => self.apply::<true>(simd, &block[..length], &mut random.routing),
                true => self.apply::<false>(simd, &block[..length], &mut random.routing),
            };
            events += applied as u64;
            arrivals += block[..applied].iter().map(|event| event.arrivals()).sum::<u64>();
        }
        (events, arrivals)
    }

    /// Applies events until they end or a pool is outgrown, and returns how many it applied.
    #[inline(always)]
    fn apply<const ROUTE_ALL: bool>(
        &mut self,
        simd: impl Simd,
        events: &[Event],
        rng: &mut Pcg64Dxsm,
    ) -> usize {
        let (mut rest, demands) = (events.iter(), self.network.demands().len());
        loop {
            match self.direct.apply::<ROUTE_ALL>(&mut rest) {
                Pause::Listed(event) => {
                    let listed = &mut self.listed[event.pool as usize - demands];
                    listed.hits += 1;
                    listed.exposure += listed.calls.len() as u64;
                    if (event.slot as usize) < listed.calls.len() {
                        listed.departures += 1;
                        self.router.shift(
                            self.direct.cells_mut(),
                            listed.calls.swap_remove(event.slot as usize),
                            listed.bandwidth,
                        );
                    }
                    continue;
                }
                Pause::Route(demand, bandwidth) => {
                    match self.router.choose(simd, self.direct.cells(), demand, bandwidth, rng) {
                        Some(call) => {
                            let rerouted = R::is_alternative(call);
                            if rerouted {
                                self.diverted.push((demand, Some(call)));
                            }
                            self.set_up(demand, call, rerouted);
                        }
                        None => self.diverted.push((demand, None)),
                    }
                }
                Pause::Outgrown => self.outgrown = true,
                Pause::Done => break,
            }
            if self.outgrown {
                break;
            }
        }
        events.len() - rest.len()
    }

    #[inline(always)]
    fn set_up(&mut self, demand: DemandId, call: R::Call, rerouted: bool) {
        if !rerouted && self.direct.has_link(demand) {
            self.outgrown |= self.direct.add(demand);
        } else {
            let listed = &mut self.listed[self.layout.class_of(demand)];
            self.router.shift(self.direct.cells_mut(), call, -listed.bandwidth);
            listed.calls.push(call);
            self.outgrown |= listed.calls.len() > listed.slots;
        }
    }

    /// Counts a step's calls, and the traffic it brought beyond expectation.
    ///
    /// A pool's departures are expected in two parts, each right on average: its calls at the start
    /// times the step's length, and their drift since then at each event that fell on it.
    fn account(&mut self, events: u64, tally: &mut Tally) {
        let (own_chances, class_chances) = self.table.chances().split_at(self.started.len());
        for ((demand, started), chance) in self.network.demand_ids().zip(&mut self.started).zip(own_chances) {
            let PoolActivity { arrivals, drift, calls } = self.direct.take_activity(demand, *started);
            let expected_departures =
                f64::from(*started) * events as f64 * chance.slot + f64::from(drift) * chance.own_slot;
            // Arrivals less departures, but for the diverted calls, which are added below.
            let net =
                if self.direct.has_link(demand) { f64::from(calls - *started) } else { arrivals.into() };
            tally.offered[demand.index()] += u64::from(arrivals);
            tally.surplus[demand.index()] =
                (net + expected_departures - events as f64 * chance.arrival) as f32;
            *started = calls;
        }
        for (demand, call) in self.diverted.drain(..) {
            tally.surplus[demand.index()] += f32::from(self.direct.has_link(demand));
            match call {
                Some(call) => {
                    tally.rerouted[demand.index()] += 1;
                    self.router.visit_links(call, |link| tally.rerouted_by_link[link.index()] += 1);
                }
                None => tally.blocked[demand.index()] += 1,
            }
        }
        for ((listed, chance), surplus) in
            self.listed.iter_mut().zip(class_chances).zip(&mut tally.class_surplus)
        {
            let started = std::mem::replace(&mut listed.started, listed.calls.len()) as f64;
            let [hits, exposure, departures] =
                [&mut listed.hits, &mut listed.exposure, &mut listed.departures]
                    .map(|count| std::mem::take(count) as f64);
            *surplus = (started * events as f64 * chance.slot + (exposure - hits * started) * chance.own_slot
                - departures) as f32;
        }
    }
}

/// [`Uniformised::run`], for compiling once for each set of vector instructions.
struct Dispatched<'r, 'a, R: Router> {
    engine: &'r mut Uniformised<'a, R>,
    calls: u64,
    random: &'r mut RandomStreams,
}

impl<R: Router> WithSimd for Dispatched<'_, '_, R> {
    type Output = (u64, u64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        self.engine.run(simd, self.calls, self.random)
    }
}

impl<'a, R: Router + 'a> Simulator<'a> for Uniformised<'a, R> {
    fn boxed_clone(&self) -> Box<dyn Simulator<'a> + 'a> {
        Box::new(self.clone())
    }

    fn advance(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> Step {
        if self.outgrown {
            self.resize(&self.table.clone());
        }
        let (events, calls) = machine::vector_unit().dispatch(Dispatched { engine: self, calls, random });
        self.account(events, tally);
        self.until_tick -= events;
        if self.until_tick > 0 {
            return Step { calls, tick: None };
        }
        self.until_tick = self.table.tick();
        Step { calls, tick: Some(self.until_tick as f64 / self.table.rate()) }
    }

    fn preload(&mut self, demand: DemandId, position: usize, _: &mut RandomStreams) {
        self.set_up(demand, self.router.call(demand, position), position > 0);
        // Resizing also takes the new counts as the start of the next step.
        self.outgrown = true;
    }

    fn restart(&mut self) {
        // A congested start leaves the lists far more slots than they will need again.
        self.headroom = pool_size::HEADROOM;
        self.resize(&self.layout.table);
        self.until_tick = self.table.tick();
    }

    #[inline]
    fn idle(&self, link: LinkId) -> u32 {
        let (cell, floor) = self.link_cells[link.index()];
        (self.direct.cells()[cell as usize] - floor) as u32
    }

    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32> {
        let mut held = vec![0; self.router.cells()];
        for (demand, calls) in
            self.network.demand_ids().zip(self.direct.counts()).filter(|(_, calls)| *calls > 0)
        {
            self.router.shift(
                &mut held,
                self.router.call(demand, 0),
                (calls * self.network.class_of(demand).bandwidth) as i32,
            );
        }
        for listed in &self.listed {
            listed.calls.iter().for_each(|&call| self.router.shift(&mut held, call, listed.bandwidth));
        }
        let on = |link| {
            let ([cell, mirror], _) = self.router.place(link);
            assert_eq!(self.direct.cells()[cell as usize], self.direct.cells()[mirror as usize]);
            held[cell as usize] as u32
        };
        self.network.link_ids().map(on).collect()
    }
}
