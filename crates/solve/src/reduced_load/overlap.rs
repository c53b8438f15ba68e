//! How each demand's routes lie on the links.

use std::collections::BTreeMap;

use lossnet_model::{DemandId, LinkId, Network};

use super::lightpaths::Lightpaths;

/// The most work allowed for one demand in one iteration, in vector operations: under a millisecond.
const BUDGET: usize = 250_000;
/// The vectors of grades that a typical least-loaded demand needs.
const TYPICAL_VECTORS: usize = 8;

/// How a demand's routes lie, which decides how equation 4 is evaluated.
pub(super) enum Overlap {
    /// No link is on two routes, and no route has more than two.
    Short,
    /// No link is on two routes, or the policy never compares two alternatives.
    Disjoint,
    Shared(Box<[Segment]>),
    /// Links are shared among too many routes to condition on them.
    Tangled,
    /// Calls need continuity.
    Slots(Box<Lightpaths>),
}

impl Overlap {
    pub(super) fn of(network: &Network, demand: DemandId) -> Self {
        if network.needs_continuity() {
            return Self::Slots(Lightpaths::of(network, demand).into());
        }
        if network.has_mesh_routes(demand) {
            return Self::Short;
        }
        let routes = || network.routes(demand).take(network.usable_routes(demand));
        let mut uses: Vec<_> = routes()
            .enumerate()
            .flat_map(|(position, route)| (0..route.len()).map(move |k| (route[k], position)))
            .collect();
        uses.sort_unstable();
        let overlap = uses.windows(2).any(|pair| pair[0].0 == pair[1].0);
        if overlap && !network.shape().tries_one_alternative() {
            segments(network, demand, &uses).map_or(Self::Tangled, Self::Shared)
        } else if !overlap && routes().all(|route| route.len() <= 2) {
            Self::Short
        } else {
            Self::Disjoint
        }
    }

    /// The rough cost of a demand, in two-link routes.
    pub(super) fn work(&self, routes: usize) -> usize {
        match self {
            Self::Short => 1 + routes,
            Self::Disjoint | Self::Tangled => 1 + 8 * routes,
            Self::Shared(segments) => (routes * segments.len()) << routes,
            Self::Slots(paths) => {
                1 + paths.routes.iter().map(|route| route.formula.work()).sum::<usize>() / 20
            }
        }
    }

    /// Whether links that its routes share are taken as independent.
    pub(super) fn is_tangled(&self) -> bool {
        match self {
            Self::Slots(paths) => paths.is_tangled,
            Self::Tangled => true,
            Self::Short | Self::Disjoint | Self::Shared(_) => false,
        }
    }
}

/// Links that lie on just the same routes, and so act as one.
pub(super) struct Segment {
    /// Bit k is set if it is on the route at position k.
    pub(super) routes: usize,
    pub(super) links: Vec<LinkId>,
}

/// Groups a demand's links, given sorted with each route that uses them; `None` if that costs too much.
fn segments(network: &Network, demand: DemandId, uses: &[(LinkId, usize)]) -> Option<Box<[Segment]>> {
    let count = network.usable_routes(demand);
    if count > BUDGET.ilog2() as usize {
        return None;
    }
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for of_link in uses.chunk_by(|a, b| a.0 == b.0) {
        let (link, routes) = (of_link[0].0, of_link.iter().map(|(_, position)| 1 << position).sum::<usize>());
        // On the primary a link counts without its reservation, so only equal ones keep the two counts in step.
        let reservation = if routes & 1 == 1 && routes > 1 { network.reservation_on(link) } else { 0 };
        groups.entry((routes, reservation)).or_default().push(link);
    }
    let vectors = if network.shape().ranks_by_spare() { TYPICAL_VECTORS } else { 1 };
    ((count * groups.len() * vectors) << count <= BUDGET)
        .then(|| groups.into_iter().map(|((routes, _), links)| Segment { routes, links }).collect())
}
