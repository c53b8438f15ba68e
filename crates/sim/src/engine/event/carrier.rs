//! All that the event engine knows of the network: what becomes of a call that arrives, and of one that ends.

use lossnet_model::{DemandId, LinkId};
use rand_pcg::Pcg64Dxsm;

use super::links::Links;
use super::routing::{Decision, Router};
use crate::engine::Tally;

/// Links, together with the rule that puts calls on them.
pub(super) trait Carrier: Clone + Send {
    /// See [`Links`] for these three.
    type Held: Copy + Send;
    const NOTHING: Self::Held;
    const COUNTS_BITS: bool;

    /// Sets a call up on its primary route, if that needs no decision.
    fn carry_at_once(&mut self, demand: DemandId, rng: &mut Pcg64Dxsm) -> Option<Self::Held>;

    /// Sets any other call up, or blocks it, and counts what it did.
    fn route(&mut self, demand: DemandId, rng: &mut Pcg64Dxsm, tally: &mut Tally) -> Option<Self::Held>;

    /// One or the other.
    #[inline(always)]
    fn carry(&mut self, demand: DemandId, rng: &mut Pcg64Dxsm, tally: &mut Tally) -> Option<Self::Held> {
        match self.carry_at_once(demand, rng) {
            None => self.route(demand, rng, tally),
            held => held,
        }
    }

    fn release(&mut self, held: &Self::Held);

    /// Whether a call fits on one of its demand's routes.
    fn has_place(&self, demand: DemandId, position: usize) -> bool;

    /// Sets it up there, if so.
    fn put(&mut self, demand: DemandId, position: usize, rng: &mut Pcg64Dxsm) -> Option<Self::Held>;

    /// How much of a link's capacity is free.
    fn idle(&self, link: LinkId) -> u32;

    /// Adds what a call holds to each of its links.
    #[cfg(test)]
    fn add_busy(&self, held: Self::Held, busy: &mut [u32]);
}

/// Any links, under any rule.
#[derive(Clone)]
pub(super) struct Routed<'a, L> {
    pub(super) links: L,
    pub(super) rule: Router<'a>,
}

impl<L: Links> Carrier for Routed<'_, L> {
    type Held = L::Held;
    const NOTHING: L::Held = L::NOTHING;
    const COUNTS_BITS: bool = L::COUNTS_BITS;

    #[inline(always)]
    fn carry_at_once(&mut self, demand: DemandId, rng: &mut Pcg64Dxsm) -> Option<L::Held> {
        let room = self.rule.at_once(&self.links, demand)?;
        Some(self.links.seize(room, rng))
    }

    #[inline(always)]
    fn route(&mut self, demand: DemandId, rng: &mut Pcg64Dxsm, tally: &mut Tally) -> Option<L::Held> {
        let (position, room) = match self.rule.decide(&self.links, demand, rng) {
            Decision::Carry(position, room) => (position, room),
            Decision::Block { fragmented } => {
                tally.blocked[demand.index()] += 1;
                tally.fragmented += u64::from(fragmented);
                return None;
            }
        };
        let held = self.links.seize(room, rng);
        if position > 0 {
            tally.rerouted[demand.index()] += 1;
            self.links.count(held, &mut tally.rerouted_by_link);
        }
        Some(held)
    }

    #[inline(always)]
    fn release(&mut self, &held: &L::Held) {
        self.links.release(held);
    }

    fn has_place(&self, demand: DemandId, position: usize) -> bool {
        self.links.fit(demand, position).is_some()
    }

    fn put(&mut self, demand: DemandId, position: usize, rng: &mut Pcg64Dxsm) -> Option<L::Held> {
        let room = self.links.fit(demand, position)?;
        Some(self.links.seize(room, rng))
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.links.idle(link)
    }

    #[cfg(test)]
    fn add_busy(&self, held: L::Held, busy: &mut [u32]) {
        if let Some((demand, position)) = self.links.route_of(held) {
            let (network, route) = (self.rule.network, self.rule.network.route(demand, position));
            route.iter().for_each(|link| busy[link.index()] += network.width(demand, &route).unwrap());
        }
    }
}
