//! Alternatives of any shape, with a count of calls for each. An event passes over them all without a branch.

use std::ops::Range;
use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network};

use super::alternatives::{Alternatives, Best, Moves};
use super::pool::{Hop, Pool};
use super::vector::{Backend, Row, Vector};

#[derive(Clone)]
struct Route {
    /// Its first and last link, which may be one, and where those between are listed.
    ends: [u32; 2],
    between: Range<u32>,
    /// The calls set up on it in all lanes since the last report.
    entered: u32,
}

impl Route {
    #[inline(always)]
    fn between<'h>(&self, hops: &'h [u32]) -> &'h [u32] {
        if self.between.is_empty() {
            &[]
        } else {
            &hops[self.between.start as usize..self.between.end as usize]
        }
    }

    #[inline(always)]
    fn spare<U: Backend>(&self, backend: U, links: &[Row], hops: &[u32]) -> U::Vector {
        let mut spare =
            backend.load(&links[self.ends[0] as usize]).min(backend.load(&links[self.ends[1] as usize]));
        for &link in self.between(hops) {
            spare = spare.min(backend.load(&links[link as usize]));
        }
        spare
    }

    #[inline(always)]
    fn shift<U: Backend>(&self, backend: U, links: &mut [Row], hops: &[u32], circuits: U::Vector) {
        // Both ends are read before either is written, so that a route of one link is shifted once.
        let [first, last] = [self.ends[0] as usize, self.ends[1] as usize];
        let shifted = [backend.load(&links[first]) + circuits, backend.load(&links[last]) + circuits];
        links[first] = shifted[0].row();
        links[last] = shifted[1].row();
        for &link in self.between(hops) {
            let link = &mut links[link as usize];
            *link = (backend.load(link) + circuits).row();
        }
    }
}

/// Every demand's alternatives, one after another.
#[derive(Clone)]
pub(super) struct Counted {
    links: usize,
    routes: Vec<Route>,
    hops: Arc<[u32]>,
    /// By route, its calls in progress.
    calls: Vec<Row>,
}

impl Alternatives for Counted {
    /// Its routes.
    type Own = Range<usize>;

    fn new(network: &Network) -> (Self, Vec<Self::Own>) {
        let (mut routes, mut hops, mut owns) = (Vec::new(), Vec::new(), Vec::new());
        for demand in network.demand_ids() {
            let first = routes.len();
            for route in network.routes(demand).take(network.usable_routes(demand)).skip(1) {
                let (start, last) = (hops.len() as u32, route.len() - 1);
                hops.extend(route[..last].iter().skip(1).map(|link| link.index() as u32));
                let ends = [0, last].map(|hop| route[hop].index() as u32);
                routes.push(Route { ends, between: start..hops.len() as u32, entered: 0 });
            }
            owns.push(first..routes.len());
        }
        (
            Self {
                links: network.links().len(),
                calls: vec![Row::default(); routes.len()],
                routes,
                hops: hops.into(),
            },
            owns,
        )
    }

    fn rows(&self) -> usize {
        self.links
    }

    fn place(&self, _: &Network, link: LinkId) -> [u32; 2] {
        [link.index() as u32; 2]
    }

    #[inline(always)]
    fn choice(_: &Network, _: DemandId, position: usize) -> i16 {
        position as i16 - 1
    }

    #[inline(always)]
    fn spare<U: Backend>(&self, backend: U, links: &[Row], own: &Self::Own, choice: i16) -> U::Vector {
        self.routes[own.start + choice as usize].spare(backend, links, &self.hops)
    }

    #[inline(always)]
    fn each_spare<U: Backend>(
        &self,
        backend: U,
        links: &[Row],
        own: &Self::Own,
        mut visit: impl FnMut(U::Vector),
    ) {
        for route in &self.routes[own.clone()] {
            visit(route.spare(backend, links, &self.hops));
        }
    }

    #[inline(always)]
    fn best<U: Backend>(
        &self,
        backend: U,
        links: &[Row],
        own: &Self::Own,
        ceiling: U::Vector,
    ) -> Best<U::Vector> {
        let (mut best, mut choice) = (Best::none(backend), backend.splat(0));
        for route in &self.routes[own.clone()] {
            best.consider(route.spare(backend, links, &self.hops).min(ceiling), choice);
            choice = choice + backend.splat(1);
        }
        best
    }

    #[inline(always)]
    fn apply<U: Backend>(
        &mut self,
        backend: U,
        links: &mut [Row],
        own: &mut Self::Own,
        moves: Moves<'_, U::Vector>,
    ) {
        let (zero, one) = (backend.splat(0), backend.splat(1));
        let (width, spare_for_each) = (backend.splat(moves.width as i16), backend.splat(-moves.bandwidth));
        // Each route's calls are taken off the points in turn. A point that has met its call wraps round to
        // the top of the scale, beyond all the calls that are left.
        let mut points = backend.load(moves.points);
        let mut routes_to_go = backend.splat(-1).replace_where(moves.entering, moves.choice);
        for (route, calls) in self.routes[own.clone()].iter_mut().zip(&mut self.calls[own.clone()]) {
            let (held, entering) = (backend.load(calls), routes_to_go.is_equal(zero));
            let leaving = points.is_less_unsigned(held * width);
            points = points - held * width;
            routes_to_go = routes_to_go - one;
            // Masks are −1, so this is the calls that the route gains.
            let gained = leaving - entering;
            *calls = (held + gained).row();
            route.entered = route.entered.wrapping_add(entering.count());
            route.shift(backend, links, &self.hops, gained * spare_for_each);
        }
    }

    fn store(&self, _: &[Pool<Self::Own>], lane: usize, stored: &mut Vec<i16>) {
        stored.extend(self.calls.iter().map(|calls| calls.0[lane]));
    }

    fn restore(&mut self, _: &mut [Pool<Self::Own>], lane: usize, stored: &[i16]) {
        self.calls.iter_mut().zip(stored).for_each(|(calls, &count)| calls.0[lane] = count);
    }

    fn report(&mut self, _: &[Hop], rerouted_by_link: &mut [u64]) {
        for route in self.routes.iter_mut().filter(|route| route.entered > 0) {
            let (entered, [first, last]) = (u64::from(std::mem::take(&mut route.entered)), route.ends);
            for link in route
                .between(&self.hops)
                .iter()
                .copied()
                .chain([first])
                .chain((last != first).then_some(last))
            {
                rerouted_by_link[link as usize] += entered;
            }
        }
    }

    fn calls(&self, own: &Self::Own, lane: usize, _: usize) -> Vec<i16> {
        let counts = (0..).zip(&self.calls[own.clone()]);
        counts.flat_map(|(choice, calls)| std::iter::repeat_n(choice, calls.0[lane] as usize)).collect()
    }
}
