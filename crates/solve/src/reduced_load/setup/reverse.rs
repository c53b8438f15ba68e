//! Equation 4 in reverse: how the links' distributions bear on what is lost.
//!
//! Suppose that each step in a link's setup rate has a known *adjoint*, and each demand's blocking a *weight*. A
//! demand then adds its weighted blocking and the adjoint of its steps to one sum. The reverse pass gives that sum's *slope*
//! in each link's P(idle < m). Every module here is the derivative of its namesake in [`super`].

use std::ops::Range;

use lossnet_model::{DemandId, LinkId, machine};
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::Offers;
use crate::reduced_load::overlap::Overlap;
use crate::reduced_load::{Equations, Occupancy};

mod disjoint;
mod kept;
mod shared;
mod short;
mod single;

/// As for [`Offers::new`]. A slope needs far fewer digits than blocking is given to.
const NEGLIGIBLE: f64 = 1e-8;

impl Equations<'_> {
    /// Differentiates every demand. `adjoints` is laid out as the rates are, `weights` is by demand, and `slopes` is filled
    /// in as the distributions are. Returns the adjoint of the steps that one erlang of each demand makes.
    pub(crate) fn reverse(
        &self,
        links: &Occupancy,
        adjoints: &[f64],
        weights: &[f64],
        slopes: &mut [f64],
    ) -> Vec<f64> {
        let mut per_erlang = vec![0.0; weights.len()];
        let mut tables = vec![vec![0.0; slopes.len()]; rayon::current_num_threads().min(self.shares.len())];
        slopes.fill(0.0);
        for shares in self.shares.chunks(tables.len().max(1)) {
            let reverse = |(share, slopes): (&Range<usize>, &mut Vec<f64>)| {
                let offers = Offers::new(self, links, &mut [], NEGLIGIBLE);
                let mut pass =
                    ReversePass { offers, adjoints, slopes, earlier: Vec::new(), kept: Vec::new() };
                let of_demand = |&demand: &DemandId| {
                    let seed = Seed { load: self.network.load(demand), weight: weights[demand.index()] };
                    (demand, machine::vector_unit().dispatch(ReverseDemand { pass: &mut pass, demand, seed }))
                };
                self.order[share.clone()].iter().map(of_demand).collect()
            };
            let found: Vec<Vec<_>> = shares.par_iter().zip(&mut tables).map(reverse).collect();
            found.into_iter().flatten().for_each(|(demand, adjoint)| per_erlang[demand.index()] = adjoint);
            // The order is fixed, so that the sums are the same on any number of threads.
            for table in &mut tables[..shares.len()] {
                slopes.iter_mut().zip(table).for_each(|(sum, slope)| *sum += std::mem::take(slope));
            }
        }
        per_erlang
    }
}

/// The load that is offered to some routes, and the weight of the chance that none of them fits.
#[derive(Clone, Copy)]
struct Seed {
    load: f64,
    weight: f64,
}

impl Seed {
    fn times(self, chance: f64) -> Self {
        Self { load: self.load * chance, weight: self.weight * chance }
    }
}

/// What comes of one erlang offered to some routes: the chance that none fits, and the adjoint of its steps.
#[derive(Clone, Copy)]
struct Outcome {
    blocked: f64,
    adjoint: f64,
}

/// Some links at one amount of spare: the chance that all have it, and the adjoint of a unit rise in the rate there.
#[derive(Clone, Copy)]
struct Together {
    enough: f64,
    adjoint: f64,
}

impl Together {
    const NO_LINKS: Self = Self { enough: 1.0, adjoint: 0.0 };

    /// Each link's step is thinned by the chance that the others have enough.
    fn and(self, other: Self) -> Self {
        Self {
            enough: self.enough * other.enough,
            adjoint: self.adjoint * other.enough + other.adjoint * self.enough,
        }
    }
}

struct ReversePass<'a> {
    offers: Offers<'a>,
    adjoints: &'a [f64],
    slopes: &'a mut [f64],
    /// Working tables, by link of a route and by short route.
    earlier: Vec<Together>,
    kept: Vec<kept::Kept>,
}

/// [`ReversePass::reverse`], for compiling once for each set of vector instructions.
struct ReverseDemand<'p, 'a> {
    pass: &'p mut ReversePass<'a>,
    demand: DemandId,
    seed: Seed,
}

impl WithSimd for ReverseDemand<'_, '_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        self.pass.reverse(simd, self.demand, self.seed)
    }
}

impl ReversePass<'_> {
    /// Adds a demand's slopes, and returns the adjoint of one erlang of it.
    #[inline(always)]
    fn reverse(&mut self, simd: impl Simd, demand: DemandId, seed: Seed) -> f64 {
        let equations = self.offers.equations;
        let (network, overlap) = (equations.network, &equations.overlaps[demand.index()]);
        let (shape, routes) = (network.shape(), network.usable_routes(demand));
        if routes == 0 {
            return 0.0;
        }
        self.offers.turn_to(demand);
        let (primary, bandwidth) = (network.route(demand, 0), self.offers.bandwidth);
        let first = usize::from(shape.prefers_primary() || routes == 1);
        let overflow = if first == 1 { self.offers.short_of(&primary, true, bandwidth) } else { 1.0 };
        // The adjoint of the calls that the primary does not take at once, and the slope in their share.
        let (adjoint, slope) = match overlap {
            _ if routes == 1 => (0.0, seed.weight),
            _ if overflow == 0.0 => (0.0, 0.0),
            _ if shape.tries_one_alternative() => (self.reverse_one(demand, seed), 0.0),
            Overlap::Shared(segments) => (self.reverse_shared(simd, demand, segments, (seed, overflow)), 0.0),
            Overlap::Short | Overlap::Disjoint | Overlap::Tangled | Overlap::Slots(_) => {
                let is_short = matches!(overlap, Overlap::Short) && shape.ranks_by_spare();
                let scale = seed.load.max(1.0) * overflow;
                let Outcome { blocked, adjoint } = match is_short {
                    true => self.reverse_short(simd, (demand, first), seed.times(overflow), scale),
                    false => self.reverse_disjoint((demand, first), seed.times(overflow), scale),
                };
                (overflow * adjoint, seed.load * adjoint + seed.weight * blocked)
            }
        };
        if first == 0 {
            return adjoint;
        }
        self.reverse_links(&primary, true, bandwidth, slope, seed.load);
        adjoint + self.adjoint(&primary, true, bandwidth)
    }

    #[inline(always)]
    fn alone(&self, link: LinkId, primary: bool, spare: u32) -> Together {
        let Offers { equations, links, class, .. } = self.offers;
        let row = equations.rows[link.index()];
        let idle = self.offers.idle_for(row, primary, spare).min(row.capacity + 1);
        Together {
            enough: 1.0 - links.below(row, idle),
            adjoint: self.adjoints[equations.rate_index(link, class, idle as usize)],
        }
    }

    /// The adjoint of [`Offers::add`] with a rise of 1.
    #[inline(always)]
    fn adjoint(&self, links: &[LinkId], primary: bool, spare: u32) -> f64 {
        links.iter().fold(Together::NO_LINKS, |all, &link| all.and(self.alone(link, primary, spare))).adjoint
    }

    /// Adds the slopes of `slope` times [`Offers::short_of`], and of the adjoint of [`Offers::add`] with this `rise`.
    #[inline(always)]
    fn reverse_links(&mut self, links: &[LinkId], primary: bool, spare: u32, slope: f64, rise: f64) {
        let (mut earlier, mut later) = (Together::NO_LINKS, Together::NO_LINKS);
        self.earlier.clear();
        for &link in links {
            self.earlier.push(earlier);
            earlier = earlier.and(self.alone(link, primary, spare));
        }
        for (index, &link) in links.iter().enumerate().rev() {
            let (row, others) = (self.offers.equations.rows[link.index()], self.earlier[index].and(later));
            let idle = self.offers.idle_for(row, primary, spare).min(row.capacity + 1);
            self.slopes[row.start + idle as usize] += slope * others.enough - rise * others.adjoint;
            later = later.and(self.alone(link, primary, spare));
        }
    }
}
