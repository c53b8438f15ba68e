//! How the uniformised engine routes the calls that do not simply take a direct link.

use lossnet_model::{DemandId, LinkId, Network};
use pulp::Simd;
use rand_pcg::Pcg64Dxsm;

use crate::engine::Chooser;

/// Lays out the links' counts in cells, and chooses routes from them.
pub(super) trait Router: Clone + Send {
    /// A call in progress, as its class lists it.
    type Call: Copy + Send;

    /// How many cells it needs.
    fn cells(&self) -> usize;

    /// The two cells, which may be one, that hold a link's count; and their value at no idle circuit.
    fn place(&self, link: LinkId) -> ([u32; 2], i32);

    /// The call that an arrival becomes, unless it is blocked.
    fn choose(
        &mut self,
        simd: impl Simd,
        cells: &[i32],
        demand: DemandId,
        bandwidth: i32,
        rng: &mut Pcg64Dxsm,
    ) -> Option<Self::Call>;

    /// A call on the route at `position`.
    fn call(&self, demand: DemandId, position: usize) -> Self::Call;

    /// Adds `circuits` to the count of each of a call's links.
    fn shift(&self, cells: &mut [i32], call: Self::Call, circuits: i32);

    fn is_alternative(call: Self::Call) -> bool;

    /// Visits the links of a call on an alternative.
    fn visit_links(&self, call: Self::Call, visit: impl FnMut(LinkId));
}

/// Any routes and any policy, by the model's own rule. Cell `l` holds link `l`'s idle circuits.
#[derive(Clone)]
pub(super) struct AnyRoutes<'a> {
    network: &'a Network,
    chooser: Chooser,
}

impl<'a> AnyRoutes<'a> {
    pub(super) fn new(network: &'a Network, chooser: Chooser) -> Self {
        Self { network, chooser }
    }
}

impl Router for AnyRoutes<'_> {
    type Call = (DemandId, u32);

    fn cells(&self) -> usize {
        self.network.links().len()
    }

    fn place(&self, link: LinkId) -> ([u32; 2], i32) {
        ([link.index() as u32; 2], 0)
    }

    #[inline(always)]
    fn choose(
        &mut self,
        _: impl Simd,
        cells: &[i32],
        demand: DemandId,
        _: i32,
        rng: &mut Pcg64Dxsm,
    ) -> Option<Self::Call> {
        let network = self.network;
        let alternative = || self.chooser.alternative(network, demand, rng);
        let Some(position) = network.choose_route(demand, |link| cells[link.index()] as u32, alternative)
        else {
            self.chooser.block(network, demand, rng);
            return None;
        };
        Some(self.call(demand, position))
    }

    #[inline(always)]
    fn call(&self, demand: DemandId, position: usize) -> Self::Call {
        (demand, position as u32)
    }

    #[inline(always)]
    fn shift(&self, cells: &mut [i32], (demand, position): Self::Call, circuits: i32) {
        self.network.route(demand, position as usize).iter().for_each(|link| cells[link.index()] += circuits);
    }

    #[inline(always)]
    fn is_alternative((_, position): Self::Call) -> bool {
        position > 0
    }

    #[inline]
    fn visit_links(&self, (demand, position): Self::Call, visit: impl FnMut(LinkId)) {
        self.network.route(demand, position as usize).iter().copied().for_each(visit);
    }
}
