//! The engine for short runs: one network's Markov chain, uniformised, with no clock and no calendar.
//!
//! Every call in progress sits in a slot of some *pool*. Each demand has a pool for the calls on its own
//! direct link, which are only counted. Each class has a pool that lists all its other calls. Events
//! fall on demands at their arrival rates and on slots at their departure rates, whether or not a slot is
//! filled. Those rates do not depend on the state, so events are drawn in blocks, and the common ones
//! pass without an unpredictable branch.
//!
//! A pool has only as many slots as it is likely to need. A direct call that finds none is listed. When a list runs
//! out, it grows before the next event is drawn, so the sequence of states is still exactly the chain's.
//!
//! The commonest networks have a faster form of the same, in [`mesh`].

use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network, machine};
use pulp::{Simd, WithSimd};
use rand_pcg::Pcg64Dxsm;

use super::pool_size;
use super::{Chooser, Simulator, Step, Tally, direct_link};
use crate::rng::RandomStreams;
use events::{BLOCK, Block, EventTable};
use grid::Grid;
use kernel::{Direct, DirectCalls, Pause, PoolActivity};
pub(crate) use layout::PoolLayout;
use list::List;
use modulated::Modulated;
use router::{AnyRoutes, Router};
use rows::Rows;
pub(crate) use spans::Spans;

mod events;
mod grid;
mod kernel;
mod layout;
mod list;
mod mesh;
mod modulated;
mod orbit;
mod priced;
mod router;
mod rows;
mod spans;
mod word;

#[derive(Clone)]
struct Uniformised<'a, R: Router> {
    network: &'a Network,
    layout: &'a PoolLayout,
    router: R,
    direct: DirectCalls,
    /// By class, with its bandwidth.
    listed: Vec<(List<R::Call>, i32)>,
    /// This step's calls that were blocked, put on alternatives, or too many for their pools. Counting them later keeps
    /// the counters out of the cache.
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
    if let Some(packed) = &layout.mesh {
        return Box::new(mesh::Mesh::new(network, layout, packed));
    }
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
        let pools = network.demand_ids().zip(layout.table.slots()).map(|(demand, &slots)| {
            let class = network.class_of(demand);
            let link = direct_link(network, demand).map(|link| router.place(link));
            let link = link.map(|(cells, floor)| (cells, floor + class.reservation as i32));
            Direct { slots, bandwidth: class.bandwidth, link }
        });
        let mut engine = Self {
            network,
            layout,
            direct: DirectCalls::new(cells, pools),
            listed: network.classes().iter().map(|class| (List::new(), class.bandwidth as i32)).collect(),
            router,
            diverted: Vec::new(),
            link_cells,
            table: layout.table.clone(),
            started: vec![0; network.demands().len()],
            headroom: pool_size::HEADROOM,
            outgrown: false,
            until_tick: layout.table.tick(),
        };
        engine.resize(layout.table.clone());
        engine
    }

    /// Gives every list room for the calls it holds, and at least the slots it has in `least`.
    fn resize(&mut self, least: Arc<EventTable>) {
        let (own, least_listed) = least.slots().split_at(self.started.len());
        let lists = || self.listed.iter().map(|(list, _)| list.calls().len() as u32).zip(least_listed);
        self.table = if lists().all(|(calls, &slots)| calls <= slots) {
            least
        } else {
            let grown = lists().enumerate().map(|(class, (calls, &slots))| {
                self.layout.slots_for(class, calls, self.headroom).max(slots)
            });
            let table = EventTable::new(self.network, own.iter().copied().chain(grown).collect());
            self.headroom += 0.1;
            Arc::new(table)
        };
        for ((list, _), &slots) in self.listed.iter_mut().zip(&self.table.slots()[self.started.len()..]) {
            list.slots = slots as usize;
        }
        self.outgrown = false;
    }

    /// Draws and applies events up to the next tick or `calls`, and returns the events and arrivals applied.
    #[inline(always)]
    fn run<const ROUTE_ALL: bool, const NARROW: bool>(
        &mut self,
        simd: impl Simd,
        calls: u64,
        random: &mut RandomStreams,
    ) -> (u64, u64) {
        let (mut events, mut arrivals, mut block) = (0, 0, Block::new());
        while events < self.until_tick && arrivals < calls && !self.outgrown {
            // An event is at most one arrival, so a block this short cannot overshoot.
            let length = (self.until_tick - events).min(calls - arrivals).min(BLOCK as u64) as usize;
            self.table.draw((events, length), &mut random.traffic_blocks, &mut block);
            let applied =
                self.apply::<ROUTE_ALL, NARROW>(simd, &block, (events, length), &mut random.routing);
            events += applied as u64;
            arrivals += block.arrivals(applied);
        }
        (events, arrivals)
    }

    /// Applies a block's events until they end or a list is outgrown, and returns how many it applied.
    #[inline(always)]
    fn apply<const ROUTE_ALL: bool, const NARROW: bool>(
        &mut self,
        simd: impl Simd,
        block: &Block,
        (before, length): (u64, usize),
        rng: &mut Pcg64Dxsm,
    ) -> usize {
        let mut at = 0;
        loop {
            at = self.direct.apply::<ROUTE_ALL, NARROW>(block, (at, length));
            if at >= length {
                return length;
            }
            let (event, time) = (at, before as u32 + at as u32 + 1);
            at += 1;
            let (demand, call) = match self.direct.pause::<ROUTE_ALL>(block.pools[event]) {
                Pause::Listed(class) => {
                    let (list, bandwidth) = &mut self.listed[class];
                    if let Some(call) = list.end(block.slot(event, list.slots), time) {
                        self.router.shift(self.direct.cells_mut(), call, *bandwidth);
                    }
                    continue;
                }
                Pause::Route(demand, bandwidth) => {
                    (demand, self.router.choose(simd, self.direct.cells(), demand, bandwidth, rng))
                }
                Pause::Full(demand) => {
                    std::hint::cold_path();
                    (demand, Some(self.router.call(demand, 0)))
                }
            };
            let is_primary = call.is_some_and(|call| !R::is_alternative(call));
            if ROUTE_ALL && is_primary && self.direct.try_add(demand, time) {
                continue;
            }
            self.direct.pass(demand);
            if !is_primary || self.direct.has_slots(demand) {
                self.diverted.push((demand, call));
            }
            if let Some(call) = call
                && self.list(if NARROW { 0 } else { self.layout.class_of(demand) }, call, time)
            {
                self.outgrown = true;
                return at;
            }
        }
    }

    /// Sets a call up on its class's list, and says whether that is outgrown.
    #[inline(always)]
    fn list(&mut self, class: usize, call: R::Call, time: u32) -> bool {
        let (list, bandwidth) = &mut self.listed[class];
        self.router.shift(self.direct.cells_mut(), call, -*bandwidth);
        list.add(call, time)
    }

    /// Counts a step's calls, and the traffic it brought beyond expectation.
    fn account(&mut self, events: u64, tally: &mut Tally) {
        let (own_chances, class_chances) = self.table.chances().split_at(self.started.len());
        for ((demand, started), chance) in self.network.demand_ids().zip(&mut self.started).zip(own_chances) {
            let PoolActivity { arrivals, moment, calls } = self.direct.take_activity(demand);
            // Arrivals less departures, but for the diverted calls, which are added below.
            let net = if self.direct.has_slots(demand) { calls - *started } else { arrivals as i32 };
            let expected =
                events as f64 * chance.arrival - chance.departures(events, calls.into(), moment.into());
            tally.offered[demand.index()] += u64::from(arrivals);
            tally.surplus[demand.index()] = (f64::from(net) - expected) as f32;
            *started = calls;
        }
        for (demand, call) in self.diverted.drain(..) {
            tally.surplus[demand.index()] += f32::from(self.direct.has_slots(demand));
            match call {
                Some(call) if R::is_alternative(call) => {
                    tally.rerouted[demand.index()] += 1;
                    self.router.visit_links(call, |link| tally.rerouted_by_link[link.index()] += 1);
                }
                Some(_) => {}
                None => tally.blocked[demand.index()] += 1,
            }
        }
        for (((list, _), chance), surplus) in
            self.listed.iter_mut().zip(class_chances).zip(&mut tally.class_surplus)
        {
            *surplus = list.take_surplus(events, chance);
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
        let Self { engine, calls, random } = self;
        let is_narrow =
            matches!(engine.network.classes(), [class] if class.bandwidth == 1 && class.reservation == 0);
        match (engine.network.shape().prefers_primary(), is_narrow) {
            (true, true) => engine.run::<false, true>(simd, calls, random),
            (true, false) => engine.run::<false, false>(simd, calls, random),
            (false, _) => engine.run::<true, false>(simd, calls, random),
        }
    }
}

impl<'a, R: Router + 'a> Simulator<'a> for Uniformised<'a, R> {
    fn boxed_clone(&self) -> Box<dyn Simulator<'a> + 'a> {
        Box::new(self.clone())
    }

    fn advance(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> Step {
        if self.outgrown {
            self.resize(self.table.clone());
        }
        let (events, calls) = machine::narrow_unit().dispatch(Dispatched { engine: self, calls, random });
        self.account(events, tally);
        self.until_tick -= events;
        if self.until_tick > 0 {
            return Step { calls, tick: None };
        }
        self.until_tick = self.table.tick();
        Step { calls, tick: Some(self.until_tick as f64 / self.table.rate()) }
    }

    fn preload(&mut self, demand: DemandId, position: usize, _: &mut RandomStreams) {
        if position == 0 && self.direct.try_add(demand, 0) {
            self.started[demand.index()] = self.direct.take_activity(demand).calls;
        } else {
            self.outgrown |= self.list(self.layout.class_of(demand), self.router.call(demand, position), 0);
        }
    }

    fn restart(&mut self) {
        // A congested start leaves the lists far more slots than they will need again.
        self.headroom = pool_size::HEADROOM;
        self.resize(self.layout.table.clone());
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
        for (list, bandwidth) in &self.listed {
            list.calls().iter().for_each(|&call| self.router.shift(&mut held, call, *bandwidth));
        }
        let on = |link| {
            let ([cell, mirror], _) = self.router.place(link);
            assert_eq!(self.direct.cells()[cell as usize], self.direct.cells()[mirror as usize]);
            held[cell as usize] as u32
        };
        self.network.link_ids().map(on).collect()
    }
}
