//! What users' code is shown. None of it lets that code change the network.

use std::ops::Range;

use lossnet_model::{DemandId, LinkId, Network};
use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

/// The links as they stand, whatever their kind.
pub(crate) trait View {
    fn spare(&self, demand: DemandId, position: usize) -> Option<u32>;

    fn idle(&self, link: LinkId) -> u32;

    fn idle_slots(&self, link: LinkId) -> Option<SlotSet<'_>>;

    fn first_fit(&self, demand: DemandId, position: usize) -> Option<u32>;

    fn usage(&self) -> Vec<u32>;
}

/// The links of a route that has no converters, however many they are.
pub(crate) const WHOLE_ROUTE: Range<usize> = 0..usize::MAX;

/// A call that has just arrived, and the network as it finds it.
pub struct Call<'a> {
    pub(crate) network: &'a Network,
    pub(crate) demand: DemandId,
    pub(crate) segment: Range<usize>,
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

    /// The lowest slot at which the call could start on the route at this position, if it fits there. With converters it is
    /// the highest of the segments' lowest, and without continuity it is 0.
    #[inline]
    pub fn first_fit(&self, route: usize) -> Option<u32> {
        if route < self.route_count() { self.links.first_fit(self.demand, route) } else { None }
    }

    /// The links of that route on which slots are now being chosen. They are all of them, unless it has
    /// [converters](Network::segments).
    ///
    /// # Panics
    /// If the call has no such route.
    pub fn segment(&self, route: usize) -> Range<usize> {
        self.segment.start..self.segment.end.min(self.network.route(self.demand, route).len())
    }

    /// By slot, the fibres of the whole network on which it is busy. It is empty without continuity. O(fibres × slots).
    pub fn usage(&self) -> Vec<u32> {
        self.links.usage()
    }

    /// A link's idle circuits or slots.
    ///
    /// # Panics
    /// If the network has no such link.
    #[inline]
    pub fn idle(&self, link: LinkId) -> u32 {
        self.links.idle(link)
    }

    /// Which slots are idle on some fibre of a link, in an optical network with continuity.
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
    /// The set in which slot `k` is bit `k % 64` of word `k / 64`.
    #[inline]
    pub fn new(words: &'a [u64]) -> Self {
        Self(words)
    }

    /// Those words, for working on many slots at once. All the sets that one network gives have as many.
    #[inline]
    pub fn words(self) -> &'a [u64] {
        self.0
    }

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

    /// Each longest run of adjacent slots, in rising order. In a link's idle slots, these are its gaps.
    #[inline]
    pub fn runs(self) -> impl Iterator<Item = Range<u32>> + use<'a> {
        let (mut next, mut edges, mut carry) = (0, 0u64, 0);
        // A run starts or ends wherever a slot differs from the one before.
        let mut edge = move || {
            while edges == 0 {
                let word = self.0.get(next).copied().or((carry == 1).then_some(0))?;
                (next, edges, carry) = (next + 1, word ^ (word << 1 | carry), word >> 63);
            }
            let slot = 64 * (next as u32 - 1) + edges.trailing_zeros();
            edges &= edges - 1;
            Some(slot)
        };
        std::iter::from_fn(move || Some(edge()?..edge()?))
    }
}
