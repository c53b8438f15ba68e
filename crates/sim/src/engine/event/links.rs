//! All that the event engine knows of links: whether a call fits, and how it takes and frees its room.

use lossnet_model::{DemandId, LinkId, Resize};
use rand_pcg::Pcg64Dxsm;

/// The state of every link, for one kind of link.
pub(super) trait Links: Clone + Send {
    /// A route on which a call has been found to fit, with whatever that finding is worth keeping.
    type Room;
    /// What a call in progress holds.
    type Held: Copy + Send;

    /// Whether it gains from the instructions for bits that newer processors have.
    const COUNTS_BITS: bool = false;

    /// What a call holds that is on no link.
    const NOTHING: Self::Held;

    /// The room for a call on one of its demand's routes, if it fits there.
    fn fit(&self, demand: DemandId, position: usize) -> Option<Self::Room>;

    /// That route's spare, if the call fits there.
    fn spare(&self, demand: DemandId, position: usize) -> Option<u32>;

    /// The slots at which a call could start in some room, as bits. Circuits have none.
    fn places(room: &Self::Room) -> &[u64];

    /// Some room with only one of its places.
    fn narrowed(&self, room: Self::Room, slot: u32) -> Self::Room;

    /// A link's idle slots as bits, if it matters which they are.
    fn idle_slots(&self, link: LinkId) -> Option<&[u64]>;

    /// The room on a demand's primary route, if it has one and a call fits there.
    fn fit_primary(&self, demand: DemandId) -> Option<Self::Room>;

    /// The position of the route that the policy chooses, and the room on it. If the policy prefers the primary, the call must
    /// not fit there. `alternative` is as for [`lossnet_model::Network::choose_route`].
    fn choose(&self, demand: DemandId, alternative: impl FnOnce() -> usize) -> Option<(usize, Self::Room)>;

    /// Whether a call that was blocked would have been carried if only the amount of room had mattered. A policy that
    /// tries one alternative tried the one at `tried`.
    fn has_enough(&self, demand: DemandId, tried: usize) -> bool;

    fn seize(&mut self, room: Self::Room, rng: &mut Pcg64Dxsm) -> Self::Held;

    fn release(&mut self, held: Self::Held);

    /// Adds 1 for each link that a call is on.
    fn count(&self, held: Self::Held, by_link: &mut [u64]);

    /// How much of a link's capacity is free.
    fn idle(&self, link: LinkId) -> u32;

    /// Whether a call holds some of what a link would lose.
    fn is_in_the_way(&self, held: Self::Held, resize: Resize) -> bool;

    /// Changes a link's capacity, unless calls must first be cut off.
    fn try_resize(&mut self, resize: Resize) -> bool;

    /// A call's demand, and the position of its route, unless it holds nothing.
    #[cfg(test)]
    fn route_of(&self, held: Self::Held) -> Option<(DemandId, usize)>;
}
