//! The event engine: one network, event by event. It can run every feature, and the fast engines are tested against it.
//!
//! A [`Scheduler`] says what happens next, and a [`Carrier`] what becomes of a call. In that, a [`Router`] says where it
//! goes, and [`Links`] what fits.

use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network, Resize, machine};

use super::follower::{Conditions, Follower};
use super::{Chooser, Simulator, Step, Tally};
use crate::Holding;
use crate::own::chosen::Chosen;
use crate::rng::RandomStreams;
use calendar::Calendar;
use callers::Callers;
use carrier::{Carrier, Routed};
use circuits::Circuits;
use fibres::Fibres;
use first_fit::{FirstFit, Routes};
use jump_chain::JumpChain;
use links::Links;
use own_source::OwnSource;
use paths::Paths;
use routing::Router;
use scheduler::Scheduler;
use slots::Slots;
use source::Poisson;
use thinned_chain::ThinnedChain;

mod buckets;
mod bundle;
mod calendar;
mod callers;
mod carrier;
mod circuits;
mod clocks;
mod fibres;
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
    /// Whether it needs [`Fibres`].
    has_bundles: bool,
    /// If the [`first_fit`] kernel suits the network.
    first_fit: Option<Routes>,
}

impl EventLayout {
    /// It has a jump chain if one is `wanted` and the network allows it.
    pub(crate) fn new(network: &Network, wanted: bool) -> Result<Self, String> {
        let paths = network.needs_continuity().then(|| Paths::new(network)).transpose()?;
        let has_jump_chain = wanted && jump_chain::suits(network) && thinned_chain::suits(network);
        let has_plain_traffic = network.has_plain_traffic();
        let first_fit =
            (paths.is_some() && has_jump_chain && has_plain_traffic).then(|| Routes::new(network)).flatten();
        let has_bundles = paths.is_some() && (network.has_fibres() || network.has_converters());
        Ok(Self { paths, has_jump_chain, has_plain_traffic, has_bundles, first_fit })
    }

    /// About the bytes that say what a call in progress holds.
    pub(crate) fn held_bytes(&self) -> f64 {
        self.first_fit
            .as_ref()
            .map_or(if self.has_bundles { 160.0 } else { 8.0 }, |routes| 16.0 * (routes.pairs + 1) as f64)
    }
}

/// Gives the macro `$on` a network's links, of the kind and size that it needs.
macro_rules! with_links {
    ($network:expr, $layout:expr, $on:ident) => {
        match $layout.paths.as_ref().map(|paths| (paths, paths.slots().div_ceil(64))) {
            None => $on!(Circuits::new($network)),
            Some((paths, _)) if $layout.has_bundles => $on!(Fibres::new($network, paths)),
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
    if let (Some(routes), None, None, None) = (&layout.first_fit, &own.rule, &own.assignment, &own.source) {
        return match routes.pairs {
            1 => on_jump_chain(network, FirstFit::<1>::new(network, routes)),
            2 => on_jump_chain(network, FirstFit::<2>::new(network, routes)),
            _ => on_jump_chain(network, FirstFit::<4>::new(network, routes)),
        };
    }
    let rule = Router::new(network, chooser, own);
    let (tick, rate) = pace(network);
    macro_rules! on {
        ($links:expr) => {{
            let carrier = Routed { links: $links, rule };
            match (layout.has_jump_chain, layout.has_plain_traffic) {
                _ if let Some(source) = own.source.clone() => {
                    let source = OwnSource::new(
                        network,
                        (source, own.fault.clone()),
                        tick as f64 / rate,
                        &mut random.traffic,
                    );
                    Box::new(EventEngine::new(network, carrier, Calendar::new(network, holding, source)))
                }
                (true, true) => on_jump_chain(network, carrier),
                (true, false) => {
                    Box::new(EventEngine::new(network, carrier, ThinnedChain::new(network, tick)))
                }
                (false, true) => {
                    let calendar = Calendar::new(network, holding, Poisson::new(network));
                    Box::new(EventEngine::new(network, carrier, calendar))
                }
                (false, false) => {
                    let callers = Callers::new(network, tick as f64 / rate, &mut random.traffic);
                    Box::new(EventEngine::new(network, carrier, Calendar::new(network, holding, callers)))
                }
            }
        }};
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
                engine: EventEngine::new(
                    network,
                    Routed { links: $links, rule },
                    Calendar::new(network, holding, callers),
                ),
            })
        };
    }
    with_links!(network, layout, on)
}

fn on_jump_chain<'a, C: Carrier + 'a>(network: &'a Network, carrier: C) -> Box<dyn Simulator<'a> + 'a> {
    Box::new(EventEngine::new(network, carrier, JumpChain::new(network, C::NOTHING)))
}

/// The calls between ticks, and in a unit of time.
fn pace(network: &Network) -> (u64, f64) {
    let tick = (network.total_load() / 2.0)
        .clamp(500.0, 1e6)
        .max(8.0 * (network.demands().len() + network.links().len()) as f64);
    (tick as u64, network.demand_ids().map(|demand| network.arrival_rate(demand)).sum())
}

#[derive(Clone)]
struct EventEngine<'a, C, S> {
    #[cfg_attr(not(test), expect(dead_code, reason = "tests recount the calls in progress"))]
    network: &'a Network,
    carrier: C,
    scheduler: S,
    /// Calls per unit of time, and each demand's share of them.
    rate: f64,
    shares: Arc<[f64]>,
    /// Arrivals between ticks, and to the next one.
    tick: u64,
    until_tick: u64,
    /// The demand of an arrival that is drawn but not yet offered.
    pending: Option<DemandId>,
}

impl<'a, C: Carrier, S: Scheduler<C::Held>> EventEngine<'a, C, S> {
    fn new(network: &'a Network, carrier: C, scheduler: S) -> Self {
        let (tick, rate) = pace(network);
        let shares = network.demand_ids().map(|demand| network.arrival_rate(demand) / rate).collect();
        Self { network, carrier, scheduler, rate, shares, tick, until_tick: tick, pending: None }
    }

    /// Offers calls, the pending one first, and returns how many. They are fewer only if an inspection came.
    fn offer_calls(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> u64 {
        let Self { scheduler, carrier, pending, .. } = self;
        scheduler.begin_step();
        let first =
            pending.take_if(|_| calls > 0).map(|demand| scheduler.offer_one(carrier, demand, random, tally));
        let done = u64::from(first.is_some());
        done + match C::COUNTS_BITS {
            true => machine::vectorised(
                machine::narrow_unit(),
                #[inline(always)]
                || scheduler.offer_to(carrier, calls - done, random, tally),
            ),
            false => scheduler.offer_to(carrier, calls - done, random, tally),
        }
    }
}

impl<'a, C: Carrier + 'a, S: Scheduler<C::Held> + 'a> Simulator<'a> for EventEngine<'a, C, S> {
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
            self.pending = self.scheduler.next_arrival(random, |held| self.carrier.release(held));
            self.until_tick = self.tick;
        }
        let drawn = calls + u64::from(self.pending.is_some()) - u64::from(was_pending);
        let expected = self.scheduler.expected_arrivals(drawn) + f64::from(was_pending) - f64::from(ticks);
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
        self.carrier.has_place(demand, position)
    }

    fn preload(&mut self, demand: DemandId, position: usize, random: &mut RandomStreams) {
        let held =
            self.carrier.put(demand, position, &mut random.routing).expect("the caller found that it fits");
        self.scheduler.enter_in_progress(demand, held, random);
    }

    fn restart(&mut self) {
        self.pending = None;
        self.scheduler.restart();
        self.until_tick = self.tick;
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.carrier.idle(link)
    }

    fn waiting(&self) -> &[u32] {
        self.scheduler.waiting()
    }

    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32> {
        let mut busy = vec![0; self.network.links().len()];
        self.scheduler.in_progress().into_iter().for_each(|held| self.carrier.add_busy(held, &mut busy));
        busy
    }
}

/// The engine on a timeline. An inspection ends each stretch of time.
#[derive(Clone)]
struct Following<'a, L: Links> {
    conditions: &'a Conditions,
    engine: EventEngine<'a, Routed<'a, L>, Calendar<L::Held, Callers<'a>>>,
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
        self.engine.scheduler.resize(&mut self.engine.carrier.links, resize, random)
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
            *idle += f64::from(self.engine.carrier.links.idle(LinkId::new(index)));
        }
    }

    fn waiting(&self) -> &[u32] {
        self.engine.scheduler.waiting()
    }
}
