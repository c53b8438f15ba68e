//! All that the event engine knows of routing: which route an arriving call takes.

use lossnet_model::{DemandId, Network};
use rand_pcg::Pcg64Dxsm;

use super::links::Links;
use super::own_router::OwnRouter;
use crate::engine::Chooser;
use crate::own::chosen::Chosen;

/// What a router decides for one call.
pub(super) enum Decision<Room> {
    /// It takes the route at this position among its demand's, on which the links found this room.
    Carry(usize, Room),
    /// It is blocked. It is `fragmented` if the routes that it tried had enough slots, but not the same adjacent ones.
    Block { fragmented: bool },
}

/// The network's policy, or a user's own rules. Only the links can make a room, so no rule can put a call where it does
/// not fit.
#[derive(Clone)]
pub(super) struct Router<'a> {
    pub(super) network: &'a Network,
    chooser: Chooser,
    own: Option<Box<OwnRouter>>,
    /// Whether a call that fits on its primary route simply takes it.
    takes_primary: bool,
}

impl<'a> Router<'a> {
    pub(super) fn new(network: &'a Network, chooser: Chooser, own: &Chosen) -> Self {
        let own = OwnRouter::of(network, own);
        Self { network, chooser, takes_primary: own.is_none() && network.shape().prefers_primary(), own }
    }

    /// The room for a call that needs no decision.
    #[inline(always)]
    pub(super) fn at_once<L: Links>(&self, links: &L, demand: DemandId) -> Option<L::Room> {
        if self.takes_primary { links.fit_primary(demand) } else { None }
    }

    /// Decides for any other call.
    #[inline(always)]
    pub(super) fn decide<L: Links>(
        &mut self,
        links: &L,
        demand: DemandId,
        rng: &mut Pcg64Dxsm,
    ) -> Decision<L::Room> {
        let network = self.network;
        let decision = match self.own.as_mut().filter(|own| own.has_rule()) {
            None => self.by_policy(links, demand, rng),
            Some(own) => match own.route((network, links), demand, rng) {
                Some((position, room)) => Decision::Carry(position, room),
                // A rule may refuse a call that fits.
                None => Decision::Block {
                    fragmented: links.has_enough(demand, 1)
                        && (0..network.usable_routes(demand))
                            .all(|position| links.fit(demand, position).is_none()),
                },
            },
        };
        match (&mut self.own, decision) {
            (Some(own), Decision::Carry(position, room)) => own
                .place((network, links), (demand, position), room, rng)
                .map_or(Decision::Block { fragmented: false }, |room| Decision::Carry(position, room)),
            (_, decision) => decision,
        }
    }

    #[inline(always)]
    fn by_policy<L: Links>(&mut self, links: &L, demand: DemandId, rng: &mut Pcg64Dxsm) -> Decision<L::Room> {
        if !self.takes_primary
            && self.network.shape().prefers_primary()
            && let Some(room) = links.fit_primary(demand)
        {
            return Decision::Carry(0, room);
        }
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
