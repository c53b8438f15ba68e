//! The general engine: one network, call by call, for any kind of [`Links`] and either kind of [`Scheduler`].

use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network, machine};

use super::{Chooser, Simulator, Step, Tally};
use crate::Holding;
use crate::rng::RandomStreams;
use calendar::Calendar;
use circuits::Circuits;
use jump_chain::JumpChain;
use links::Links;
use paths::Paths;
use scheduler::Scheduler;
use slots::Slots;

mod arrivals;
mod calendar;
mod circuits;
mod jump_chain;
mod links;
mod mask;
mod paths;
mod scheduler;
mod slots;

/// What all streams of a run share.
pub(crate) struct EventLayout {
    /// For a network with continuity.
    paths: Option<Paths>,
    /// Whether calls are kept on a [`JumpChain`], and not in a [`Calendar`].
    pub(crate) has_jump_chain: bool,
}

impl EventLayout {
    /// It has a jump chain if one is `wanted` and the network allows it.
    pub(crate) fn new(network: &Network, wanted: bool) -> Result<Self, String> {
        let paths = network.needs_continuity().then(|| Paths::new(network)).transpose()?;
        Ok(Self { paths, has_jump_chain: wanted && jump_chain::suits(network) })
    }
}

/// Starts an empty network.
pub(crate) fn start<'a>(
    network: &'a Network,
    layout: &'a EventLayout,
    holding: Holding,
    chooser: Chooser,
) -> Box<dyn Simulator<'a> + 'a> {
    macro_rules! on {
        ($links:expr) => {
            match layout.has_jump_chain {
                true => Box::new(General::new(network, $links, JumpChain::new(network), chooser)),
                false => Box::new(General::new(network, $links, Calendar::new(network, holding), chooser)),
            }
        };
    }
    let Some(paths) = &layout.paths else { return on!(Circuits::new(network)) };
    match paths.slots().div_ceil(64) {
        ..=2 => on!(Slots::<2>::new(network, paths)),
        3..=6 => on!(Slots::<6>::new(network, paths)),
        7..=16 => on!(Slots::<16>::new(network, paths)),
        _ => on!(Slots::<{ lossnet_model::limits::SLOTS as usize / 64 }>::new(network, paths)),
    }
}

#[derive(Clone)]
struct General<'a, L, A> {
    network: &'a Network,
    links: L,
    scheduler: A,
    chooser: Chooser,
    /// Calls per unit of time, and each demand's share of them.
    rate: f64,
    shares: Arc<[f64]>,
    /// Arrivals between ticks, and to the next one.
    tick: u64,
    until_tick: u64,
    /// The demand of an arrival that is drawn but not yet offered.
    waiting: Option<DemandId>,
}

impl<'a, L: Links, A: Scheduler<L::Held>> General<'a, L, A> {
    fn new(network: &'a Network, links: L, scheduler: A, chooser: Chooser) -> Self {
        let tick = (network.total_load() / 2.0)
            .clamp(500.0, 1e6)
            .max(8.0 * (network.demands().len() + network.links().len()) as f64) as u64;
        let rates = || network.demand_ids().map(|demand| network.arrival_rate(demand));
        let rate = rates().sum();
        let shares = rates().map(|own| own / rate).collect();
        Self { network, links, scheduler, chooser, rate, shares, tick, until_tick: tick, waiting: None }
    }

    #[inline(always)]
    fn next_arrival(&mut self, random: &mut RandomStreams) -> DemandId {
        self.scheduler.next_arrival(
            random,
            #[inline(always)]
            |held| self.links.release(held),
        )
    }

    /// Offers calls, after the one that waits.
    fn offer_calls(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) {
        match L::COUNTS_BITS {
            true => machine::vectorised(
                #[inline(always)]
                || self.offer_each(calls, random, tally),
            ),
            false => self.offer_each(calls, random, tally),
        }
    }

    #[inline(always)]
    fn offer_each(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) {
        for _ in 0..calls {
            let demand = match self.waiting.take() {
                Some(demand) => demand,
                None => self.next_arrival(random),
            };
            let held = self.route(demand, random, tally);
            tally.offered[demand.index()] += 1;
            tally.surplus[demand.index()] += self.scheduler.enter(demand, held, random);
        }
    }

    /// Sets a call up, or blocks it.
    #[inline(always)]
    fn route(&mut self, demand: DemandId, random: &mut RandomStreams, tally: &mut Tally) -> Option<L::Held> {
        let (network, mut tried) = (self.network, 1);
        let choice = self.links.choose(demand, || {
            tried = self.chooser.alternative(network, demand, &mut random.routing);
            tried
        });
        let Some((position, room)) = choice else {
            self.chooser.block(network, demand, &mut random.routing);
            tally.blocked[demand.index()] += 1;
            tally.fragmented += u64::from(self.links.has_enough(demand, tried));
            return None;
        };
        let held = self.links.seize(room, &mut random.routing);
        if position > 0 {
            tally.rerouted[demand.index()] += 1;
            self.links.count(held, &mut tally.rerouted_by_link);
        }
        Some(held)
    }
}

impl<'a, L: Links + 'a, A: Scheduler<L::Held> + 'a> Simulator<'a> for General<'a, L, A> {
    fn boxed_clone(&self) -> Box<dyn Simulator<'a> + 'a> {
        Box::new(self.clone())
    }

    fn advance(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> Step {
        let (calls, was_waiting) = (calls.min(self.until_tick), self.waiting.is_some());
        self.scheduler.begin_step();
        tally.surplus.fill(0.0);
        self.offer_calls(calls, random, tally);
        self.until_tick -= calls;
        let ticks = self.until_tick == 0;
        if ticks {
            // A tick shows the network as the next arrival finds it: Poisson arrivals see time averages.
            self.waiting = Some(self.next_arrival(random));
            self.until_tick = self.tick;
        }
        let expected = self.scheduler.expected_arrivals() + f64::from(was_waiting) - f64::from(ticks);
        for (surplus, share) in tally.surplus.iter_mut().zip(&*self.shares) {
            *surplus -= (expected * share) as f32;
        }
        Step { calls, tick: ticks.then(|| self.tick as f64 / self.rate) }
    }

    fn offer(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) {
        for done in (0..calls).step_by(self.tick as usize) {
            self.scheduler.begin_step();
            self.offer_calls(self.tick.min(calls - done), random, tally);
        }
    }

    fn has_place(&self, demand: DemandId, position: usize) -> bool {
        self.links.fit(demand, position).is_some()
    }

    fn preload(&mut self, demand: DemandId, position: usize, random: &mut RandomStreams) {
        let room = self.links.fit(demand, position).expect("the caller found that it fits");
        let held = self.links.seize(room, &mut random.routing);
        self.scheduler.enter_in_progress(demand, held, random);
    }

    fn restart(&mut self) {
        self.waiting = None;
        self.until_tick = self.tick;
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.links.idle(link)
    }

    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32> {
        let mut busy = vec![0; self.network.links().len()];
        for (demand, position) in
            self.scheduler.in_progress().into_iter().map(|held| self.links.route_of(held))
        {
            let route = self.network.route(demand, position);
            route.iter().for_each(|link| busy[link.index()] += self.network.width(demand, &route).unwrap());
        }
        busy
    }
}
