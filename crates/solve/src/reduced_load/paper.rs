//! The two algorithms of Section III-A, written as the paper lists them.
//!
//! Links may differ in capacity and reservation, so the level l here counts spare: idle circuits beyond
//! the link's reservation. A link's loops stop at its truncation level.

use lossnet_model::{DemandId, LinkId};

use super::{Equations, Occupancy};

/// One use of a link j by overflow: the pair k, the position of the route among k's alternatives, and
/// the route's other link, whose idle circuits are X_jk.
#[derive(Clone, Copy)]
struct Adjacent {
    pair: usize,
    route: usize,
    third: LinkId,
}

pub(super) struct SectionThree<'a> {
    equations: &'a Equations<'a>,
    /// For each pair k, its direct link and its alternatives A_k.
    pairs: Vec<(LinkId, Vec<[LinkId; 2]>)>,
    /// For each link j, the set S_j and the direct load a_j.
    adjacent: Vec<Vec<Adjacent>>,
    direct_load: Vec<f64>,
}

/// The distributions, and the truncation levels M_j, of one iteration.
#[derive(Clone, Copy)]
pub(super) struct State<'a> {
    pub(super) links: &'a Occupancy,
    pub(super) levels: &'a [u32],
}

impl<'a> SectionThree<'a> {
    pub(super) fn new(equations: &'a Equations<'a>) -> Self {
        let network = equations.network;
        let (mut pairs, mut adjacent, mut direct_load) =
            (Vec::new(), vec![Vec::new(); equations.rows.len()], vec![0.0; equations.rows.len()]);
        for (pair, demand) in network.demand_ids().enumerate() {
            let direct = network.route(demand, 0)[0];
            let alternatives: Vec<_> =
                network.routes(demand).skip(1).map(|route| [route[0], route[1]]).collect();
            for (route, &[a, b]) in alternatives.iter().enumerate() {
                adjacent[a.index()].push(Adjacent { pair, route, third: b });
                adjacent[b.index()].push(Adjacent { pair, route, third: a });
            }
            direct_load[direct.index()] += network.load(demand);
            pairs.push((direct, alternatives));
        }
        Self { equations, pairs, adjacent, direct_load }
    }

    /// P(a link's spare < l).
    fn link_below(&self, state: State<'_>, link: LinkId, l: u32) -> f64 {
        let row = self.equations.rows[link.index()];
        state.links.below(row, l + row.reservation)
    }

    /// P(Y_R < l): equation 12, in a form that does not cancel.
    fn route_below(&self, state: State<'_>, route: [LinkId; 2], l: u32) -> f64 {
        let [a, b] = route.map(|link| self.link_below(state, link, l));
        a + b - a * b
    }

    /// The most spare for which a link needs a rate.
    fn top(&self, state: State<'_>, link: LinkId) -> u32 {
        state.levels[link.index()].saturating_sub(self.equations.rows[link.index()].reservation)
    }

    /// The first algorithm: each g(j, k, l) from equation 11 afresh. O(CN⁴).
    pub(super) fn first(&self, state: State<'_>, rates: &mut [f64]) {
        self.rates(state, rates, |use_of_j, l| {
            let others = self.pairs[use_of_j.pair]
                .1
                .iter()
                .enumerate()
                .filter(|(position, _)| *position != use_of_j.route);
            others
                .map(|(position, &route)| {
                    self.route_below(state, route, l + u32::from(position > use_of_j.route))
                })
                .product()
        });
    }

    /// The second algorithm: every g(j, k, l) first, each P(Y_R ≤ l) computed once. O(CN³) time and memory.
    pub(super) fn second(&self, state: State<'_>, rates: &mut [f64]) {
        let table = |(_, routes): &(LinkId, Vec<[LinkId; 2]>)| {
            let top = routes.iter().flatten().map(|&link| self.top(state, link)).max().unwrap_or(0);
            // Above these levels a route needs no g of its own, and its factor in the others' is 1.
            let levels = |route: &[LinkId; 2]| {
                let [a, b] =
                    route.map(|link| (self.top(state, link), state.links.summary[link.index()].reach));
                a.0.max(b.0).max(a.1.min(b.1)).min(top) as usize
            };
            let mut g: Vec<_> = routes.iter().map(|route| vec![0.0; levels(route) + 1]).collect();
            let mut at_most: Vec<_> = routes.iter().map(|&route| self.route_below(state, route, 1)).collect();
            let mut live = Vec::from_iter(0..routes.len());
            for l in 1..=top as usize {
                live.retain(|&route| l < g[route].len());
                let mut before = 1.0;
                for &route in &live {
                    g[route][l] = before;
                    before *= std::mem::replace(
                        &mut at_most[route],
                        self.route_below(state, routes[route], l as u32 + 1),
                    );
                }
                let mut after = 1.0;
                for &route in live.iter().rev() {
                    g[route][l] *= after;
                    after *= at_most[route];
                }
            }
            g
        };
        let g: Vec<Vec<Vec<f64>>> = self.pairs.iter().map(table).collect();
        self.rates(state, rates, |use_of_j, l| g[use_of_j.pair][use_of_j.route][l as usize]);
    }

    /// Equations 9 and 10.
    fn rates(&self, state: State<'_>, rates: &mut [f64], g: impl Fn(Adjacent, u32) -> f64) {
        let network = self.equations.network;
        for (j, row) in network.link_ids().zip(&self.equations.rows) {
            let rates = &mut rates[row.span(1)];
            rates[1..=row.capacity as usize].fill(self.direct_load[j.index()]);
            for &use_of_j in &self.adjacent[j.index()] {
                let overflow = network.load(DemandId::new(use_of_j.pair))
                    * state.links.summary[self.pairs[use_of_j.pair].0.index()].full;
                let mut h = 0.0;
                for l in 1..=self.top(state, j) {
                    let g = g(use_of_j, l);
                    let at_most = self.link_below(state, use_of_j.third, l + 1);
                    h += (at_most - self.link_below(state, use_of_j.third, l)) * g;
                    rates[(l + row.reservation) as usize] += overflow * (h + (1.0 - at_most) * g);
                }
            }
        }
    }

    /// Equation 13.
    pub(super) fn blocking(&self, state: State<'_>, blocking: &mut [f64]) {
        for (blocking, (direct, routes)) in blocking.iter_mut().zip(&self.pairs) {
            *blocking = state.links.summary[direct.index()].full
                * routes.iter().map(|&route| self.route_below(state, route, 1)).product::<f64>();
        }
    }
}
