//! How a demand's routes lie in an optical network, for Birman's form of equation 4.

use lossnet_model::{DemandId, LinkId, Network};

use super::formula::Formula;

/// Up to this many routes are factored together. The work grows with the square of their number.
const MOST_FACTORED: usize = 10;

/// The routes that could carry a call.
pub(super) struct Lightpaths {
    pub(super) routes: Vec<Lightpath>,
    /// Whether a call takes the first route that has any slot. Each formula is then of its route and all earlier ones.
    pub(super) in_turn: bool,
    /// Whether some link that they share is taken for several independent ones.
    pub(super) is_tangled: bool,
}

pub(super) struct Lightpath {
    pub(super) position: usize,
    pub(super) links: Vec<LinkId>,
    pub(super) held_back: usize,
    pub(super) formula: Formula,
}

impl Lightpaths {
    pub(super) fn of(network: &Network, demand: DemandId) -> Self {
        let capacity = |link| network.link(link).capacity;
        let usable = network.routes(demand).take(network.usable_routes(demand)).enumerate();
        let (positions, links): (Vec<_>, Vec<_>) = usable
            .filter(|(position, route)| network.fit(demand, route, *position == 0, capacity).is_some())
            .map(|(position, route)| (position, route.to_vec()))
            .unzip();
        let held_back = |k: usize| network.slots_held_back(demand, &links[k], positions[k] == 0) as usize;
        let mut all: Vec<_> = links.concat();
        all.sort_unstable();
        let overlap = all.array_windows().any(|[a, b]| a == b);
        let in_turn = overlap
            && network.shape().ranks_in_order()
            && links.len() <= MOST_FACTORED
            && (0..links.len()).all(|k| held_back(k) == 0)
            && all.iter().all(|&link| capacity(link) == capacity(all[0]));
        let route = |k: usize| Lightpath {
            position: positions[k],
            links: links[k].clone(),
            held_back: held_back(k),
            formula: Formula::new(network, &links[if in_turn { 0 } else { k }..=k]),
        };
        let routes: Vec<_> = (0..links.len()).map(route).collect();
        let is_tangled =
            if in_turn { routes.iter().any(|route| route.formula.repeats_a_link()) } else { overlap };
        Self { routes, in_turn, is_tangled }
    }
}
