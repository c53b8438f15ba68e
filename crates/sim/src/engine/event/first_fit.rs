//! The [jump chain](super::jump_chain) for the commonest optical study: the first route that fits, and first fit on it.
//!
//! It is the event engine with all its choices made beforehand, so that the state of the loop stays in registers. A step
//! starts and ends just before an arrival.

use std::hint::select_unpredictable;
use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network, machine};

use super::jump_chain::{self, ending, take};
use crate::engine::{Simulator, Step, Tally};
use crate::rng::RandomStreams;
pub(super) use routes::Routes;
use routes::{LINKS, Route};
use windows::Windows;

mod routes;
mod windows;

const MOST_SLOTS: u32 = Windows::<4>::SLOTS;
/// More than any slot's number, and a power of two, so that a look-up needs no check.
const BOUNDS: usize = (MOST_SLOTS as usize + 1).next_power_of_two();
/// Calls drawn at a time.
const BLOCK: usize = 128;

/// A call in progress, in one word: the number of its route, its first slot, and the slot after its last.
#[derive(Clone, Copy, PartialEq)]
struct Lightpath(u64);

impl Lightpath {
    /// It has no slots.
    const NOTHING: Self = Self(0);

    #[inline(always)]
    fn new(number: usize, first: u32, route: &Route) -> Self {
        Self((number as u64) << 32 | u64::from(first) << 16 | u64::from(first + u32::from(route.width)))
    }

    #[inline(always)]
    fn number(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    fn slots<const PAIRS: usize>(self, below: &[Windows<PAIRS>; BOUNDS]) -> Windows<PAIRS> {
        below[self.0 as usize % BOUNDS].xor(below[(self.0 >> 16) as usize % BOUNDS])
    }
}

/// The idle slots of every link, with the tables that go with them.
struct Spectrum<'s, const PAIRS: usize> {
    idle: &'s mut [Windows<PAIRS>; LINKS],
    below: &'s [Windows<PAIRS>; BOUNDS],
    routes: &'s [Route],
}

#[inline(always)]
fn first_fit<const EXPECT_LONG: bool, const PAIRS: usize>(
    idle: &[Windows<PAIRS>; LINKS],
    route: &Route,
) -> Option<u32> {
    route
        .join::<EXPECT_LONG, _>(
            #[inline(always)]
            |link| idle[link],
            Windows::and,
        )
        .first_fit(route.width)
}

impl<const PAIRS: usize> Spectrum<'_, PAIRS> {
    /// Takes a call's slots on each of its links, or frees them.
    #[inline(always)]
    fn flip(&mut self, route: &Route, call: Lightpath) {
        let slots = call.slots(self.below);
        route.change(
            self.idle,
            #[inline(always)]
            |idle| idle.xor(slots),
        );
    }

    #[inline(always)]
    fn release(&mut self, call: Lightpath) {
        self.flip(&self.routes[call.number()], call);
    }

    /// Sets a call up on a route, if it fits.
    #[inline(always)]
    fn try_route<const EXPECT_LONG: bool>(&mut self, number: usize) -> Option<Lightpath> {
        let route = &self.routes[number];
        let call = Lightpath::new(number, first_fit::<EXPECT_LONG, PAIRS>(self.idle, route)?, route);
        self.flip(route, call);
        Some(call)
    }

    /// Routes and counts a call that does not fit on its primary.
    #[inline(always)]
    fn divert(
        &mut self,
        demand: usize,
        others: std::ops::Range<u32>,
        entered: &mut [u64; LINKS],
        tally: &mut Tally,
    ) -> Lightpath {
        for number in others.clone() {
            if let Some(call) = self.try_route::<true>(number as usize) {
                tally.rerouted[demand] += 1;
                self.routes[number as usize].change(entered, |count| count + 1);
                return call;
            }
        }
        tally.blocked[demand] += 1;
        for number in std::iter::once(demand as u32).chain(others) {
            let route = &self.routes[number as usize];
            let least = route.join::<true, _>(
                #[inline(always)]
                |link| self.idle[link].count(),
                u32::min,
            );
            if least >= route.width.into() {
                tally.fragmented += 1;
                break;
            }
        }
        Lightpath::NOTHING
    }
}

#[derive(Clone)]
struct FirstFit<'a, const PAIRS: usize> {
    #[cfg_attr(not(test), expect(dead_code, reason = "tests recount the calls in progress"))]
    network: &'a Network,
    routes: &'a Routes,
    /// By link.
    idle: Box<[Windows<PAIRS>; LINKS]>,
    /// By slot, all those below it.
    below: Arc<[Windows<PAIRS>; BOUNDS]>,
    /// As [`jump_chain::JumpChain`] has them.
    load: u64,
    calls: Vec<Lightpath>,
    count: usize,
    /// By demand, its arrivals in this step, and its share of all.
    arrived: Vec<u32>,
    shares: Arc<[f64]>,
    /// Arrivals in a unit of time, between ticks, and to the next one.
    rate: f64,
    tick: u64,
    until_tick: u64,
}

/// Starts an empty network.
pub(super) fn start<'a>(network: &'a Network, routes: &'a Routes) -> Box<dyn Simulator<'a> + 'a> {
    match routes.slots {
        slots if slots <= Windows::<1>::SLOTS => Box::new(FirstFit::<1>::new(network, routes)),
        slots if slots <= Windows::<2>::SLOTS => Box::new(FirstFit::<2>::new(network, routes)),
        _ => Box::new(FirstFit::<4>::new(network, routes)),
    }
}

impl<'a, const PAIRS: usize> FirstFit<'a, PAIRS> {
    fn new(network: &'a Network, routes: &'a Routes) -> Self {
        let (tick, rate) = super::pace(network);
        let slots = |link: usize| Windows::below(network.links().get(link).map_or(0, |link| link.capacity));
        Self {
            network,
            routes,
            idle: Box::new(std::array::from_fn(slots)),
            below: Arc::new(std::array::from_fn(|end| Windows::below(end as u32))),
            load: jump_chain::fixed_load(network),
            calls: vec![Lightpath::NOTHING],
            count: 0,
            arrived: vec![0; network.demands().len()],
            shares: super::shares(network, rate),
            rate,
            tick,
            until_tick: tick,
        }
    }

    /// Offers so many calls, at most a block, each with the departures after it. Returns the sum of the calls that the arrivals
    /// after those will find.
    #[inline(always)]
    fn offer_block(
        &mut self,
        length: usize,
        entered: &mut [u64; LINKS],
        random: &mut RandomStreams,
        tally: &mut Tally,
    ) -> u64 {
        let (mut words, mut demands) = ([[0; 2]; BLOCK], [0; BLOCK]);
        random.traffic_blocks.fill(words[..length.next_multiple_of(4)].as_flattened_mut());
        // A word's leading bits pick a demand, and its trailing ones an event.
        for (demand, words) in demands.iter_mut().zip(&words[..length]) {
            *demand = self.routes.demands.pick(words[0]);
        }
        self.calls.resize(self.calls.len().max(self.count + BLOCK + 2), Lightpath::NOTHING);
        let (calls, mut count, load, mut found) = (&mut self.calls[..], self.count, self.load, 0);
        let (arrived, alternatives) = (&mut self.arrived[..], &self.routes.alternatives[..]);
        let mut spectrum = Spectrum { idle: &mut self.idle, below: &self.below, routes: &self.routes.all };
        for (&demand, &[first, second]) in demands.iter().zip(&words[..length]) {
            let demand = demand as usize;
            arrived[demand] += 1;
            count += 1;
            calls[count] = match spectrum.try_route::<false>(demand) {
                Some(call) => call,
                None => spectrum.divert(demand, alternatives[demand].clone(), entered, tally),
            };
            let mut place = ending(first, load, count);
            spectrum.release(take(calls, &mut count, place));
            place = select_unpredictable(place > 0, ending(second, load, count), 0);
            while place > 0 {
                spectrum.release(take(calls, &mut count, place));
                place = ending(random.traffic_word(), load, count);
            }
            found += count as u64;
        }
        self.count = count;
        found
    }
}

impl<'a, const PAIRS: usize> Simulator<'a> for FirstFit<'a, PAIRS> {
    fn boxed_clone(&self) -> Box<dyn Simulator<'a> + 'a> {
        Box::new(self.clone())
    }

    fn advance(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> Step {
        let (calls, before, mut entered) = (calls.min(self.until_tick), self.count as u64, [0; LINKS]);
        let found = machine::vectorised(
            #[inline(always)]
            || {
                let mut found = 0;
                for done in (0..calls).step_by(BLOCK) {
                    found += self.offer_block(
                        (calls - done).min(BLOCK as u64) as usize,
                        &mut entered,
                        random,
                        tally,
                    );
                }
                found
            },
        );
        let expected =
            jump_chain::expected_arrivals(self.load, calls, found, before + calls - self.count as u64);
        for (demand, (arrived, share)) in self.arrived.iter_mut().zip(&*self.shares).enumerate() {
            tally.offered[demand] += u64::from(*arrived);
            tally.surplus[demand] = (f64::from(std::mem::take(arrived)) - expected * share) as f32;
        }
        tally.rerouted_by_link.iter_mut().zip(entered).for_each(|(sum, entered)| *sum += entered);
        self.until_tick -= calls;
        if self.until_tick > 0 {
            return Step { calls, tick: None };
        }
        self.until_tick = self.tick;
        Step { calls, tick: Some(self.tick as f64 / self.rate) }
    }

    fn has_place(&self, demand: DemandId, position: usize) -> bool {
        first_fit::<false, PAIRS>(&self.idle, &self.routes.all[self.routes.number(demand, position)])
            .is_some()
    }

    fn preload(&mut self, demand: DemandId, position: usize, _: &mut RandomStreams) {
        let mut spectrum = Spectrum { idle: &mut self.idle, below: &self.below, routes: &self.routes.all };
        let call = spectrum.try_route::<false>(self.routes.number(demand, position));
        self.count += 1;
        self.calls.truncate(self.count);
        self.calls.push(call.expect("the caller found that it fits"));
    }

    fn restart(&mut self) {
        self.until_tick = self.tick;
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.idle[link.index()].count()
    }

    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32> {
        let mut busy = [0; LINKS];
        for call in &self.calls[1..=self.count] {
            self.routes.all[call.number()].change(&mut busy, |busy| busy + call.slots(&self.below).count());
        }
        busy[..self.network.links().len()].to_vec()
    }
}
