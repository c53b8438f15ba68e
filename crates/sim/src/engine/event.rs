//! The event engine: one network, event by event. It can run every feature, and the fast engines are tested against it.
//!
//! A [`Scheduler`] says what happens next, a [`Router`] where an arriving call goes, and [`Links`] what fits.

use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network, Resize, machine};

use super::follower::{Conditions, Follower};
use super::{Chooser, Simulator, Step, Tally};
use crate::Holding;
use crate::own::chosen::Chosen;
use crate::rng::RandomStreams;
use calendar::Calendar;
use callers::Callers;
use circuits::Circuits;
use first_fit::Routes;
use jump_chain::JumpChain;
use links::Links;
use own_source::OwnSource;
use paths::Paths;
use routing::{Decision, Router};
use scheduler::Scheduler;
use slots::Slots;
use source::Poisson;
use thinned_chain::ThinnedChain;

mod calendar;
mod callers;
mod circuits;
mod clocks;
mod first_fit;
mod jump_chain;
mod links;
mod mask;
mod own_router;
mod own_source;
mod paths;
mod queue;
mod routing;
mod scheduler;
mod slots;
mod source;
mod thinned_chain;

/// What all streams of a run share.
pub(crate) struct EventLayout {
    /// For a network with continuity.
    paths: Option<Paths>,
    /// Whether calls are kept on a [`JumpChain`], and not in a [`Calendar`].
    pub(crate) has_jump_chain: bool,
    has_plain_traffic: bool,
    /// Where [`first_fit`] runs in place of the jump chain.
    first_fit: Option<Routes>,
}

impl EventLayout {
    /// It has a jump chain if one is `wanted` and the network allows it.
    pub(crate) fn new(network: &Network, wanted: bool) -> Result<Self, String> {
        let paths = network.needs_continuity().then(|| Paths::new(network)).transpose()?;
        let has_jump_chain = wanted && jump_chain::suits(network) && thinned_chain::suits(network);
        Ok(Self { paths, has_jump_chain, has_plain_traffic: network.has_plain_traffic(), first_fit: None })
    }

    /// With the first-fit kernel, if that suits. Its events are its own, and it asks no rule of a user's.
    pub(crate) fn specialised(self, network: &Network) -> Self {
        let suits = self.has_jump_chain && self.has_plain_traffic && self.paths.is_some();
        Self { first_fit: suits.then(|| Routes::new(network)).flatten(), ..self }
    }
}

/// Gives the macro `$on` a network's links, of the kind and size that it needs.
macro_rules! with_links {
    ($network:expr, $layout:expr, $on:ident) => {
        match $layout.paths.as_ref().map(|paths| (paths, paths.slots().div_ceil(64))) {
            None => $on!(Circuits::new($network)),
            Some((paths, ..=2)) => $on!(Slots::<2>::new($network, paths)),
            Some((paths, 3..=6)) => $on!(Slots::<6>::new($network, paths)),
            Some((paths, 7..=16)) => $on!(Slots::<16>::new($network, paths)),
            Some((paths, _)) => {
                $on!(Slots::<{ lossnet_model::limits::SLOTS as usize / 64 }>::new($network, paths))
            }
        }
    };
}

/// Starts an empty network.
pub(crate) fn start<'a>(
    network: &'a Network,
    layout: &'a EventLayout,
    (holding, own): (Holding, &Chosen),
    chooser: Chooser,
    random: &mut RandomStreams,
) -> Box<dyn Simulator<'a> + 'a> {
    if let Some(routes) = &layout.first_fit {
        return first_fit::start(network, routes);
    }
    let rule = Router::new(network, chooser, own);
    let (tick, rate) = pace(network);
    macro_rules! on {
        ($links:expr) => {
            match (layout.has_jump_chain, layout.has_plain_traffic) {
                _ if let Some(source) = own.source.clone() => {
                    let source = OwnSource::new(
                        network,
                        (source, own.fault.clone()),
                        tick as f64 / rate,
                        &mut random.traffic,
                    );
                    Box::new(EventEngine::new(network, $links, Calendar::new(network, holding, source), rule))
                }
                (true, true) => {
                    let links = $links;
                    let chain = JumpChain::new(network, nothing(&links));
                    Box::new(EventEngine::new(network, links, chain, rule))
                }
                (true, false) => {
                    Box::new(EventEngine::new(network, $links, ThinnedChain::new(network, tick), rule))
                }
                (false, true) => {
                    let calendar = Calendar::new(network, holding, Poisson::new(network));
                    Box::new(EventEngine::new(network, $links, calendar, rule))
                }
                (false, false) => {
                    let callers = Callers::new(network, tick as f64 / rate, &mut random.traffic);
                    Box::new(EventEngine::new(
                        network,
                        $links,
                        Calendar::new(network, holding, callers),
                        rule,
                    ))
                }
            }
        };
    }
    with_links!(network, layout, on)
}

/// Starts an empty network that is to follow a timeline. The layout is the envelope's.
pub(crate) fn follow<'a>(
    conditions: &'a Conditions,
    layout: &'a EventLayout,
    (holding, own): (Holding, &Chosen),
    chooser: Chooser,
    random: &mut RandomStreams,
) -> Box<dyn Follower<'a> + 'a> {
    let network = &conditions.envelope;
    let callers = Callers::new(network, f64::INFINITY, &mut random.traffic);
    let rule = Router::new(network, chooser, own);
    macro_rules! on {
        ($links:expr) => {
            Box::new(Following {
                conditions,
                engine: EventEngine::new(network, $links, Calendar::new(network, holding, callers), rule),
            })
        };
    }
    with_links!(network, layout, on)
}

fn nothing<L: Links>(_: &L) -> L::Held {
    L::NOTHING
}

/// The calls between ticks, and in a unit of time.
fn pace(network: &Network) -> (u64, f64) {
    let tick = (network.total_load() / 2.0)
        .clamp(500.0, 1e6)
        .max(8.0 * (network.demands().len() + network.links().len()) as f64);
    (tick as u64, network.demand_ids().map(|demand| network.arrival_rate(demand)).sum())
}

/// Each demand's share of the calls, which come at `rate`.
fn shares(network: &Network, rate: f64) -> Arc<[f64]> {
    network.demand_ids().map(|demand| network.arrival_rate(demand) / rate).collect()
}

#[derive(Clone)]
struct EventEngine<'a, L, S> {
    #[cfg_attr(not(test), expect(dead_code, reason = "tests recount the calls in progress"))]
    network: &'a Network,
    links: L,
    scheduler: S,
    rule: Router<'a>,
    /// Calls per unit of time, and each demand's share of them.
    rate: f64,
    shares: Arc<[f64]>,
    /// Arrivals between ticks, and to the next one.
    tick: u64,
    until_tick: u64,
    /// The demand of an arrival that is drawn but not yet offered.
    pending: Option<DemandId>,
}

impl<'a, L: Links, S: Scheduler<L::Held>> EventEngine<'a, L, S> {
    fn new(network: &'a Network, links: L, scheduler: S, rule: Router<'a>) -> Self {
        let (tick, rate) = pace(network);
        let shares = shares(network, rate);
        Self { network, links, scheduler, rule, rate, shares, tick, until_tick: tick, pending: None }
    }

    /// Handles events up to the next arrival, which it leaves to be offered, or up to an inspection.
    #[inline(always)]
    fn next_arrival(&mut self, random: &mut RandomStreams) -> Option<DemandId> {
        self.scheduler.next_arrival(
            random,
            #[inline(always)]
            |held| self.links.release(held),
        )
    }

    /// Offers calls, the pending one first, and returns how many. They are fewer only if an inspection came.
    fn offer_calls(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> u64 {
        self.scheduler.begin_step();
        match L::COUNTS_BITS {
            true => machine::vectorised(
                #[inline(always)]
                || self.offer_each(calls, random, tally),
            ),
            false => self.offer_each(calls, random, tally),
        }
    }

    #[inline(always)]
    fn offer_each(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> u64 {
        for done in 0..calls {
            let next = match self.pending.take() {
                None => self.next_arrival(random),
                pending => pending,
            };
            let Some(demand) = next else { return done };
            tally.offered[demand.index()] += 1;
            // Each way enters the call itself, so that what it holds is written only once.
            tally.surplus[demand.index()] += match self.rule.at_once(&self.links, demand) {
                Some(room) => {
                    let held = self.links.seize(room, &mut random.routing);
                    self.scheduler.enter(demand, Some(held), random)
                }
                None => {
                    let held = self.route(demand, random, tally);
                    self.scheduler.enter(demand, held, random)
                }
            };
        }
        calls
    }

    /// Sets a call up, or blocks it.
    #[inline(always)]
    fn route(&mut self, demand: DemandId, random: &mut RandomStreams, tally: &mut Tally) -> Option<L::Held> {
        let (position, room) = match self.rule.decide(&self.links, demand, &mut random.routing) {
            Decision::Carry(position, room) => (position, room),
            Decision::Block { fragmented } => {
                tally.blocked[demand.index()] += 1;
                tally.fragmented += u64::from(fragmented);
                return None;
            }
        };
        let held = self.links.seize(room, &mut random.routing);
        if position > 0 {
            tally.rerouted[demand.index()] += 1;
            self.links.count(held, &mut tally.rerouted_by_link);
        }
        Some(held)
    }
}

impl<'a, L: Links + 'a, S: Scheduler<L::Held> + 'a> Simulator<'a> for EventEngine<'a, L, S> {
    fn boxed_clone(&self) -> Box<dyn Simulator<'a> + 'a> {
        Box::new(self.clone())
    }

    fn advance(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> Step {
        let (calls, was_pending) = (calls.min(self.until_tick), self.pending.is_some());
        tally.surplus.fill(0.0);
        let done = self.offer_calls(calls, random, tally);
        if !S::IS_POISSON {
            return Step { calls: done, tick: (done < calls).then(|| self.tick as f64 / self.rate) };
        }
        self.until_tick -= calls;
        let ticks = self.until_tick == 0;
        if ticks {
            // A tick shows the network as the next arrival finds it: Poisson arrivals see time averages.
            self.pending = self.next_arrival(random);
            self.until_tick = self.tick;
        }
        let expected = self.scheduler.expected_arrivals() + f64::from(was_pending) - f64::from(ticks);
        for (surplus, share) in tally.surplus.iter_mut().zip(&*self.shares) {
            *surplus -= (expected * share) as f32;
        }
        Step { calls, tick: ticks.then(|| self.tick as f64 / self.rate) }
    }

    fn offer(&mut self, mut calls: u64, random: &mut RandomStreams, tally: &mut Tally) {
        while calls > 0 {
            calls -= self.offer_calls(self.tick.min(calls), random, tally);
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
        self.pending = None;
        self.scheduler.restart();
        self.until_tick = self.tick;
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.links.idle(link)
    }

    fn waiting(&self) -> &[u32] {
        self.scheduler.waiting()
    }

    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32> {
        let mut busy = vec![0; self.network.links().len()];
        for (demand, position) in
            self.scheduler.in_progress().into_iter().filter_map(|held| self.links.route_of(held))
        {
            let route = self.network.route(demand, position);
            route.iter().for_each(|link| busy[link.index()] += self.network.width(demand, &route).unwrap());
        }
        busy
    }
}

/// The engine on a timeline. An inspection ends each stretch of time.
#[derive(Clone)]
struct Following<'a, L: Links> {
    conditions: &'a Conditions,
    engine: EventEngine<'a, L, Calendar<L::Held, Callers<'a>>>,
}

impl<'a, L: Links + 'a> Follower<'a> for Following<'a, L> {
    fn boxed_clone(&self) -> Box<dyn Follower<'a> + 'a> {
        Box::new(self.clone())
    }

    fn set_loads(&mut self, position: usize, random: &mut RandomStreams) {
        let (callers, now) = self.engine.scheduler.source();
        callers.set_loads(&self.conditions.each[position], now, &mut random.traffic);
    }

    fn resize(&mut self, resize: Resize, random: &mut RandomStreams) -> u64 {
        self.engine.scheduler.resize(&mut self.engine.links, resize, random)
    }

    fn run_for(
        &mut self,
        time: f64,
        random: &mut RandomStreams,
        tally: &mut Tally,
        halted: &dyn Fn() -> bool,
    ) {
        const CALLS_AT_ONCE: u64 = 20_000;
        let (callers, now) = self.engine.scheduler.source();
        callers.inspect_at(now + time);
        while self.engine.offer_calls(CALLS_AT_ONCE, random, tally) == CALLS_AT_ONCE && !halted() {}
    }

    fn add_idle(&self, idle: &mut [f64]) {
        for (index, idle) in idle.iter_mut().enumerate() {
            *idle += f64::from(self.engine.links.idle(LinkId::new(index)));
        }
    }

    fn waiting(&self) -> &[u32] {
        self.engine.scheduler.waiting()
    }
}
