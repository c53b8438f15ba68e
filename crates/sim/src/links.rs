//! All that the calendar engine knows of links: whether a call fits, and how it takes and frees its room.

use lossnet_model::{DemandId, LinkId, Network};

/// The state of every link, for one kind of link.
pub(crate) trait Links: Clone + Send {
    /// What a call holds, beyond what its demand and route imply.
    type Held: Ord + Copy + Send;

    /// The route's spare, by which policies rank it, if a call of this demand fits there.
    fn fit(&self, demand: DemandId, route: &[LinkId], primary: bool) -> Option<u32>;

    /// Takes room on a route where the call fits.
    fn seize(&mut self, demand: DemandId, route: &[LinkId]) -> Self::Held;

    fn release(&mut self, demand: DemandId, route: &[LinkId], held: Self::Held);

    /// How much of a link's capacity is free.
    fn idle(&self, link: LinkId) -> u32;
}

/// Links of interchangeable circuits, which need only be counted.
#[derive(Clone)]
pub(crate) struct Circuits<'a> {
    network: &'a Network,
    idle: Vec<u32>,
}

impl<'a> Circuits<'a> {
    pub(crate) fn new(network: &'a Network) -> Self {
        Self { network, idle: network.links().iter().map(|link| link.capacity).collect() }
    }
}

impl Links for Circuits<'_> {
    type Held = ();

    #[inline]
    fn fit(&self, demand: DemandId, route: &[LinkId], primary: bool) -> Option<u32> {
        self.network.fit(demand, route, primary, |link| self.idle(link))
    }

    #[inline]
    fn seize(&mut self, demand: DemandId, route: &[LinkId]) {
        let bandwidth = self.network.class_of(demand).bandwidth;
        route.iter().for_each(|link| self.idle[link.index()] -= bandwidth);
    }

    #[inline]
    fn release(&mut self, demand: DemandId, route: &[LinkId], (): ()) {
        let bandwidth = self.network.class_of(demand).bandwidth;
        route.iter().for_each(|link| self.idle[link.index()] += bandwidth);
    }

    #[inline]
    fn idle(&self, link: LinkId) -> u32 {
        self.idle[link.index()]
    }
}
