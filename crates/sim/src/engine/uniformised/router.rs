//! How the uniformised engine routes the calls that do not simply take a direct link.

use lossnet_model::{DemandId, LinkId, Network};
use pulp::Simd;
use rand_pcg::Pcg64Dxsm;

use crate::engine::Chooser;

/// Chooses routes from its cells.
pub(super) trait Router: Cells {
    /// The call that an arrival becomes, unless it is blocked.
    fn choose(
        &mut self,
        simd: impl Simd,
        cells: &[i32],
        demand: DemandId,
        bandwidth: i32,
        rng: &mut Pcg64Dxsm,
    ) -> Option<Self::Call>;

    /// The value of a link's cells at no idle circuit.
    fn floor(&self, link: LinkId) -> i32;

    /// A link's cells, and that value.
    fn place(&self, link: LinkId) -> ([u32; 2], i32) {
        (self.cells_of(link), self.floor(link))
    }
}

/// Lays out the links' counts in cells.
pub(super) trait Cells: Clone + Send {
    /// A call in progress, as its class lists it.
    type Call: Copy + Send;

    /// How many cells it needs.
    fn cells(&self) -> usize;

    /// The two cells, which may be one, that hold a link's count.
    fn cells_of(&self, link: LinkId) -> [u32; 2];

    /// A call on the route at `position`.
    fn call(&self, demand: DemandId, position: usize) -> Self::Call;

    /// Adds `circuits` to the count of each of a call's links.
    fn shift(&self, cells: &mut [i32], call: Self::Call, circuits: i32);

    fn is_alternative(call: Self::Call) -> bool;

    /// Visits the links of a call on an alternative.
    fn visit_links(&self, call: Self::Call, visit: impl FnMut(LinkId));
}

/// Any routes, with the `rule` that chooses among them. Cell `l` holds link `l`'s count.
#[derive(Clone)]
pub(super) struct AnyRoutes<'a, R> {
    pub(super) network: &'a Network,
    pub(super) rule: R,
}

/// Any policy, by the model's own rule.
impl Router for AnyRoutes<'_, Chooser> {
    fn floor(&self, _: LinkId) -> i32 {
        0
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
        let alternative = || self.rule.alternative(network, demand, rng);
        let Some(position) = network.choose_route(demand, |link| cells[link.index()] as u32, alternative)
        else {
            self.rule.block(network, demand, rng);
            return None;
        };
        Some(self.call(demand, position))
    }
}

impl<R: Clone + Send> Cells for AnyRoutes<'_, R> {
    type Call = (DemandId, u32);

    fn cells(&self) -> usize {
        self.network.links().len()
    }

    fn cells_of(&self, link: LinkId) -> [u32; 2] {
        [link.index() as u32; 2]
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
