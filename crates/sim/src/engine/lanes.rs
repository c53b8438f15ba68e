//! The fastest engine: thirty-two replicas of the network, one in each 16-bit lane of a vector.
//!
//! The lanes share a sequence of events, each on one demand. Each lane draws its own number to decide what
//! that brings it: an arrival, the end of one of the demand's calls, or nothing. Every lane by itself is then
//! exactly the network's Markov chain, uniformised. But the lanes are slightly dependent, so they count as one
//! stream, and a batch is a stretch of them all.

use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network};

use super::{Simulator, Step, Tally};
use crate::rng::RandomStreams;
use alternatives::Alternatives;
use block::{BLOCK, Block};
use counted::Counted;
use dispatch::{Work, dispatch};
use events::{Event, EventTable};
pub(crate) use headroom::{Headroom, HeadroomReader, RoomValue};
pub(crate) use layout::LaneLayout;
use lists::Lists;
use mesh::Mesh;
use pool::MOST_EVENTS;
use replicas::Replicas;
use vector::portable::Portable;
use vector::{Backend, Row, Vector};
pub(crate) use vector::{LANES, each_lane};

mod alternatives;
mod block;
mod counted;
mod dispatch;
mod events;
pub(crate) mod following;
mod headroom;
mod layout;
mod lists;
mod mesh;
pub(crate) mod particles;
mod pool;
mod replicas;
mod rule;
#[cfg(test)]
mod tests;
mod vector;

/// With more demands than this, they no longer stay in the nearer caches, and fetching them ahead pays.
const CACHED_DEMANDS: usize = 500;

#[derive(Clone)]
struct Lanes<'a, A: Alternatives> {
    network: &'a Network,
    layout: &'a LaneLayout,
    replicas: Replicas<'a, A>,
    table: Arc<EventTable>,
    block: Box<Block>,
    /// An event that only the first lanes have had, because a step ended among its arrivals.
    unfinished: Option<(Event, Row)>,
    outgrown: bool,
    until_tick: u64,
}

/// Starts empty networks.
pub(crate) fn start<'a>(
    network: &'a Network,
    layout: &'a LaneLayout,
    random: &mut RandomStreams,
) -> Box<dyn Simulator<'a> + 'a> {
    match layout.is_mesh {
        true if layout.has_lists => Box::new(Lanes::<Mesh<true>>::new(network, layout, random)),
        true => Box::new(Lanes::<Mesh>::new(network, layout, random)),
        false => Box::new(Lanes::<Counted>::new(network, layout, random)),
    }
}

impl<'a, A: Alternatives> Lanes<'a, A> {
    fn new(network: &'a Network, layout: &'a LaneLayout, random: &mut RandomStreams) -> Self {
        let mut lanes = Self {
            network,
            layout,
            replicas: Replicas::new(network, &mut random.routing),
            table: layout.table.clone(),
            block: Box::default(),
            unfinished: None,
            outgrown: false,
            until_tick: layout.table.tick,
        };
        lanes.resize(layout.table.clone());
        lanes
    }

    /// Gives every demand room for the calls it holds, and at least the room it has in `least`.
    fn resize(&mut self, least: Arc<EventTable>) {
        let mut scales = least.scales.clone();
        for ((demand, pool), scale) in
            self.network.demand_ids().zip(&mut self.replicas.pools).zip(&mut scales)
        {
            if pool.most_calls() > scale.slots.into() {
                *scale = self.layout.scale_for(self.network, demand, pool.most_calls());
            }
            pool.width = scale.width;
            pool.slots = scale.slots as i16;
        }
        let (listed, slots) = (self.replicas.lists().map_or(0, Lists::measure), least.list.slots());
        self.table = if scales == least.scales && listed <= slots {
            least
        } else {
            let slots = if listed <= slots { slots as u32 } else { LaneLayout::list_slots(listed) };
            Arc::new(EventTable::new(self.network, scales).with_list(slots))
        };
        self.block.discard();
        self.outgrown = false;
    }

    /// [`Self::run`] with the widest instructions at hand, and its accounts.
    fn apply_events(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> u64 {
        match self.network.shape().prefers_primary() {
            false => dispatch(Advance::<_, true> { engine: self, calls, random, tally }),
            true => dispatch(Advance::<_, false> { engine: self, calls, random, tally }),
        }
    }

    /// Events until the next tick, until a demand is outgrown, or until `calls` have arrived. Returns how many did.
    #[inline(always)]
    fn run<U: Backend, const COMPETING: bool>(
        &mut self,
        backend: U,
        calls: u64,
        random: &mut RandomStreams,
        tally: &mut Tally,
    ) -> u64 {
        let (mut left, is_large) = (calls, self.replicas.pools.len() > CACHED_DEMANDS);
        let list_slots = self.table.list.slots();
        while self.until_tick > 0 && left > 0 && !self.outgrown {
            self.block.replenish(&self.table, &mut random.traffic_blocks);
            let Block { events, points, endings, next } = &mut *self.block;
            let (mut at, end) = (*next, (*next as u64 + self.until_tick).min(BLOCK as u64) as usize);
            let mut last = None;
            while at < end {
                if is_large {
                    self.replicas.prefetch(events[(at + 2) % BLOCK].demand, events[(at + 4) % BLOCK].demand);
                }
                let (event @ Event { demand, quiet_point }, points) = (events[at], &mut points[at]);
                // Listed calls end last, so that the accounts see every lane as the event found it.
                let ending = endings[at];
                if let Some(lists) = self.replicas.lists() {
                    lists.prefetch(endings[(at + 6) % BLOCK]);
                    lists.expose();
                    *points = backend
                        .load(points)
                        .replace_where(ending.mask(backend), backend.splat(quiet_point as i16))
                        .row();
                }
                at += 1;
                self.replicas.pools[demand.index()].expose(backend);
                let arriving = backend.splat(quiet_point as i16).is_less_unsigned(backend.load(points));
                if u64::from(arriving.count()) >= left {
                    last = Some((event, *points, ending));
                    break;
                }
                left -= u64::from(arriving.count());
                let pool = self.replicas.apply::<U, COMPETING, true>(
                    backend,
                    (demand, points),
                    arriving,
                    &mut random.routing,
                );
                if pool.events == MOST_EVENTS {
                    std::hint::cold_path();
                    pool.settle(self.network, demand, &self.table, tally);
                }
                let is_outgrown = pool.is_outgrown(backend, A::HAS_LISTS);
                self.replicas.end_listed(ending);
                if is_outgrown || self.replicas.lists().is_some_and(|lists| lists.longest > list_slots) {
                    self.outgrown = true;
                    break;
                }
            }
            self.until_tick -= (at - std::mem::replace(next, at)) as u64;
            if let Some((event, points, ending)) = last {
                left -= self.apply_up_to(left, (event, points), random);
                self.replicas.end_listed(ending);
            }
        }
        calls - left
    }

    /// Applies an event to the lanes in turn, until `calls` have arrived, and returns how many did.
    #[cold]
    fn apply_up_to(
        &mut self,
        calls: u64,
        (event, mut points): (Event, Row),
        random: &mut RandomStreams,
    ) -> u64 {
        let quiet = Row::all(event.quiet_point as i16);
        let (mut rest, mut arrived) = (quiet, 0);
        for (point, rest) in points.0.iter_mut().zip(&mut rest.0) {
            if arrived == calls {
                std::mem::swap(point, rest);
            }
            arrived += u64::from(*point as u16 > event.quiet_point);
        }
        self.unfinished = (rest != quiet).then_some((event, rest));
        let arriving = Portable.load(&quiet).is_less_unsigned(Portable.load(&points));
        let (drawn, rng) = ((event.demand, &points), &mut random.routing);
        let pool = match self.network.shape().prefers_primary() {
            false => self.replicas.apply::<_, true, true>(Portable, drawn, arriving, rng),
            true => self.replicas.apply::<_, false, true>(Portable, drawn, arriving, rng),
        };
        self.outgrown |= pool.is_outgrown(Portable, A::HAS_LISTS);
        self.outgrown |= self.replicas.lists().is_some_and(|lists| lists.longest > self.table.list.slots());
        arrived
    }

    /// Moves the counts of a step of this many events to the tally.
    #[inline(always)]
    fn account(&mut self, events: u64, tally: &mut Tally) {
        for (demand, pool) in self.network.demand_ids().zip(&mut self.replicas.pools) {
            pool.settle(self.network, demand, &self.table, tally);
            tally.shared_surplus[demand.index()] -=
                (events as f64 * self.table.calls_per_event(demand)) as f32;
        }
        if let Some(lists) = self.replicas.lists() {
            tally.class_surplus[0] += lists.take_surplus(self.table.list);
        }
        if !self.replicas.counts_closed {
            tally.blocked_surplus.fill(0.0);
        }
        self.replicas.report(&mut tally.rerouted_by_link);
    }
}

/// A step's events and its accounts, for compiling once for each set of vector instructions.
struct Advance<'r, 'a, A: Alternatives, const COMPETING: bool> {
    engine: &'r mut Lanes<'a, A>,
    calls: u64,
    random: &'r mut RandomStreams,
    tally: &'r mut Tally,
}

impl<A: Alternatives, const COMPETING: bool> Work for Advance<'_, '_, A, COMPETING> {
    type Output = u64;

    #[inline(always)]
    fn run<U: Backend>(self, backend: U) -> u64 {
        let Self { engine, calls, random, tally } = self;
        let until_tick = engine.until_tick;
        let arrived = engine.run::<U, COMPETING>(backend, calls, random, tally);
        engine.account(until_tick - engine.until_tick, tally);
        arrived
    }
}

impl<'a, A: Alternatives + 'a> Simulator<'a> for Lanes<'a, A> {
    fn boxed_clone(&self) -> Box<dyn Simulator<'a> + 'a> {
        Box::new(self.clone())
    }

    fn advance(&mut self, most: u64, random: &mut RandomStreams, tally: &mut Tally) -> Step {
        for surplus in [
            &mut tally.surplus,
            &mut tally.class_surplus,
            &mut tally.shared_surplus,
            &mut tally.blocked_surplus,
        ] {
            surplus.fill(0.0);
        }
        // An event is finished on the scale that it was drawn for.
        let mut calls = 0;
        if let Some(unfinished) = self.unfinished.take() {
            calls = self.apply_up_to(most, unfinished, random);
            // Its lanes were all counted when it began.
            self.replicas.pools[unfinished.0.demand.index()].closed = 0;
        } else if self.outgrown {
            self.resize(self.table.clone());
        }
        calls += self.apply_events(most - calls, random, tally);
        if self.until_tick > 0 {
            return Step { calls, tick: None };
        }
        self.until_tick = self.table.tick;
        Step { calls, tick: Some(self.until_tick as f64 / self.table.rate) }
    }

    fn preload(&mut self, demand: DemandId, position: usize, _: &mut RandomStreams) {
        self.replicas.put(demand, position);
        self.outgrown = true;
    }

    fn restart(&mut self) {
        // The calls that were preloaded onto alternatives are not to be counted.
        self.replicas.report(&mut vec![0; self.network.links().len()]);
        self.unfinished = None;
        self.resize(self.layout.table.clone());
        self.until_tick = self.table.tick;
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.replicas.idle(link)[0]
    }

    fn read_idle(&self, idle: &mut [u32]) {
        for (link, idle) in self.network.link_ids().zip(idle.as_chunks_mut().0) {
            *idle = self.replicas.idle(link);
        }
    }

    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32> {
        self.replicas.recount_busy()
    }
}
