//! All that the event engine knows of routing: which route an arriving call takes.

use lossnet_model::{DemandId, Network};
use rand_pcg::Pcg64Dxsm;

use super::links::Links;
use crate::engine::Chooser;

/// What a rule decides for one call.
pub(super) enum Decision<Room> {
    /// It takes the route at this position among its demand's, on which the links found this room.
    Carry(usize, Room),
    /// It is blocked. It is `fragmented` if the routes that it tried had enough slots, but not the same adjacent ones.
    Block { fragmented: bool },
}

/// A routing rule. Only the links can make a room, so no rule can put a call where it does not fit.
pub(super) trait RoutingRule: Clone + Send {
    fn decide<L: Links>(&mut self, links: &L, demand: DemandId, rng: &mut Pcg64Dxsm) -> Decision<L::Room>;
}

/// The network's own policy.
#[derive(Clone)]
pub(super) struct PolicyRule<'a> {
    pub(super) network: &'a Network,
    pub(super) chooser: Chooser,
}

impl RoutingRule for PolicyRule<'_> {
    #[inline(always)]
    fn decide<L: Links>(&mut self, links: &L, demand: DemandId, rng: &mut Pcg64Dxsm) -> Decision<L::Room> {
        let mut tried = 1;
        let choice = links.choose(demand, || {
            tried = self.chooser.alternative(self.network, demand, rng);
            tried
        });
        let Some((position, room)) = choice else {
            self.chooser.block(self.network, demand, rng);
            return Decision::Block { fragmented: links.has_enough(demand, tried) };
        };
        Decision::Carry(position, room)
    }
}
