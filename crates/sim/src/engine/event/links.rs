//! All that the event engine knows of links: whether a call fits, and how it takes and frees its room.

use std::ops::Range;

use lossnet_model::{DemandId, LinkId, Network, Resize};
use rand_pcg::Pcg64Dxsm;

/// The positions of the routes that a blocked call looked at. `tried` is as for [`Links::has_enough`].
#[inline(always)]
pub(super) fn looked_at(network: &Network, routes: usize, tried: usize) -> impl Iterator<Item = usize> {
    let tries_all = !network.shape().tries_one_alternative();
    (0..routes).filter(move |&position| tries_all || position == 0 || position == tried)
}

/// Adds 1 for each of a fibre's first `slots` that is not idle. `usage` goes on to a multiple of 32.
#[inline(always)]
pub(super) fn add_usage(usage: &mut [u32], idle: &[u64], slots: u32) {
    let halves = idle.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]);
    for ((counts, idle), first) in
        usage.as_chunks_mut::<32>().0.iter_mut().zip(halves).zip((0..slots).step_by(32))
    {
        let busy = !idle & !u32::MAX.unbounded_shl(slots - first);
        (0..32).for_each(|slot| counts[slot] += busy >> slot & 1);
    }
}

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

    /// See [`crate::Call::first_fit`].
    fn first_fit(&self, demand: DemandId, position: usize) -> Option<u32>;

    /// Some room with only one place on each segment, unless `choose` fails. That is given the segment's links, and as bits
    /// the slots at which the call could start there. Circuits have no segments.
    fn place(
        &self,
        room: Self::Room,
        choose: impl FnMut(Range<usize>, &[u64]) -> Option<u32>,
    ) -> Option<Self::Room>;

    /// See [`crate::Call::usage`].
    fn usage(&self) -> Vec<u32>;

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
