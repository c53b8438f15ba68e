//! What users' code is shown. None of it lets that code change the network.

use lossnet_model::{DemandId, LinkId, Network};
use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

/// The links as they stand, whatever their kind.
pub(crate) trait View {
    fn spare(&self, demand: DemandId, position: usize) -> Option<u32>;

    fn idle(&self, link: LinkId) -> u32;

    fn idle_slots(&self, link: LinkId) -> Option<SlotSet<'_>>;
}

/// A call that has just arrived, and the network as it finds it.
pub struct Call<'a> {
    pub(crate) network: &'a Network,
    pub(crate) demand: DemandId,
    pub(crate) links: &'a dyn View,
    pub(crate) rng: &'a mut Pcg64Dxsm,
}

impl std::fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Call").field("demand", &self.demand).finish_non_exhaustive()
    }
}

impl<'a> Call<'a> {
    /// The links, demands and routes. On a timeline, each load and capacity in it is the most that it ever is.
    #[inline]
    pub fn network(&self) -> &'a Network {
        self.network
    }

    /// Whose call it is.
    #[inline]
    pub fn demand(&self) -> DemandId {
        self.demand
    }

    /// How many routes it has. [`Network::route`] gives their links.
    #[inline]
    pub fn route_count(&self) -> usize {
        self.network.usable_routes(self.demand)
    }

    /// The spare of the route at this position, if the call fits there: the idle circuits of its fullest link, less any
    /// reservation. With continuity, only slots that are idle on all its links count.
    #[inline]
    pub fn spare(&self, route: usize) -> Option<u32> {
        if route < self.route_count() { self.links.spare(self.demand, route) } else { None }
    }

    /// A link's idle circuits or slots.
    ///
    /// # Panics
    /// If the network has no such link.
    #[inline]
    pub fn idle(&self, link: LinkId) -> u32 {
        self.links.idle(link)
    }

    /// Which of a link's slots are idle, in an optical network with continuity.
    ///
    /// # Panics
    /// If the network has no such link.
    #[inline]
    pub fn idle_slots(&self, link: LinkId) -> Option<SlotSet<'a>> {
        self.links.idle_slots(link)
    }

    /// Random numbers. Drawing them does not change the calls that come.
    #[inline]
    pub fn random(&mut self) -> Random<'_> {
        Random(self.rng)
    }
}

/// A stream's random numbers. With no others, a seed gives the same result on any number of threads.
#[derive(Debug)]
pub struct Random<'a>(pub(crate) &'a mut Pcg64Dxsm);

impl Random<'_> {
    /// Uniform from 0 up to 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// Uniform among the whole numbers below `count`.
    ///
    /// # Panics
    /// If `count` is 0.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    /// Exponential, with a mean of 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        self.0.sample(Exp1)
    }
}

/// Some slots, numbered from 0.
#[derive(Clone, Copy, Debug)]
pub struct SlotSet<'a>(pub(crate) &'a [u64]);

impl<'a> SlotSet<'a> {
    /// Whether it has this one.
    #[inline]
    pub fn contains(self, slot: u32) -> bool {
        self.0.get(slot as usize / 64).is_some_and(|word| word >> (slot % 64) & 1 == 1)
    }

    /// The lowest.
    #[inline]
    pub fn first(self) -> Option<u32> {
        self.iter().next()
    }

    /// The highest.
    #[inline]
    pub fn last(self) -> Option<u32> {
        self.0.iter().rposition(|&word| word != 0).map(|index| 64 * index as u32 + self.0[index].ilog2())
    }

    /// Each, in rising order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = u32> + use<'a> {
        let (mut words, mut rest, mut end) = (self.0.iter(), 0u64, 0);
        std::iter::from_fn(move || {
            while rest == 0 {
                (rest, end) = (*words.next()?, end + 64);
            }
            let slot = end - 64 + rest.trailing_zeros();
            rest &= rest - 1;
            Some(slot)
        })
    }
}
