//! The fixed point of one node's links when that node's traffic is scaled and the rest of the network is not.
//!
//! Only the demands that end at the node are offered again, which is O(CN²) an iteration. Calls that pass
//! through the node keep the rates they have at the base solution, thinned as its links fill.

use std::ops::Range;

use lossnet_model::LinkId;

use super::group::{Group, Sample};
use super::resolution::Resolution;
use crate::numerics::vector::dot;
use crate::reduced_load::{Equations, Iterate, LinkRow, Occupancy, Offers};

/// Tables of the whole network's size, which one thread reuses from node to node.
pub(super) struct Workspace {
    /// The base solution, but for the links of the node in hand.
    links: Occupancy,
    /// Only that node's rows are ever cleared or read.
    steps: Vec<f64>,
}

impl Workspace {
    pub(super) fn new(base: &Iterate) -> Self {
        Self { links: base.links.clone(), steps: vec![0.0; base.rates.len()] }
    }
}

/// One of the node's links, and where its rates lie in the node's own tables.
struct Spoke {
    link: LinkId,
    row: LinkRow,
    span: Range<usize>,
}

pub(super) struct NodeLinks<'a> {
    equations: &'a Equations<'a>,
    base: &'a Iterate,
    star: &'a Group,
    workspace: &'a mut Workspace,
    spokes: Vec<Spoke>,
    /// The steps in rate that are due to calls passing through, at the base.
    transit: Vec<f64>,
    negligible: f64,
}

impl<'a> NodeLinks<'a> {
    pub(super) fn new(
        equations: &'a Equations<'a>,
        base: &'a Iterate,
        star: &'a Group,
        workspace: &'a mut Workspace,
        negligible: f64,
    ) -> Self {
        let mut end = 0;
        let spoke = |&link: &LinkId| {
            let (row, start) = (equations.rows[link.index()], end);
            end += row.span(equations.classes()).len();
            Spoke { link, row, span: start..end }
        };
        let mut local = Self {
            equations,
            base,
            star,
            workspace,
            spokes: star.links.iter().map(spoke).collect(),
            transit: Vec::new(),
            negligible,
        };
        let (rates, (own, _)) = (local.base_rates(), local.offer(1.0));
        let one_lower = [0.0].iter().chain(&rates);
        local.transit = rates
            .iter()
            .zip(one_lower)
            .zip(own)
            .map(|((rate, lower), own)| (rate - lower - own).max(0.0))
            .collect();
        local
    }

    fn gather(&self, table: &[f64]) -> Vec<f64> {
        self.spokes
            .iter()
            .map(|spoke| &table[spoke.row.span(self.equations.classes())])
            .collect::<Vec<_>>()
            .concat()
    }

    pub(super) fn base_rates(&self) -> Vec<f64> {
        self.gather(&self.base.rates)
    }

    /// Offers the node's own demands, and returns the steps they add to its links, and their blocking.
    fn offer(&mut self, scale: f64) -> (Vec<f64>, Vec<f64>) {
        let Self { equations, star, workspace, spokes, negligible, .. } = self;
        spokes.iter().for_each(|spoke| workspace.steps[spoke.row.span(equations.classes())].fill(0.0));
        let mut offers = Offers::new(equations, &workspace.links, &mut workspace.steps, *negligible);
        let blocking = star
            .demands
            .iter()
            .map(|&demand| offers.offer(demand, scale * equations.network.load(demand)))
            .collect();
        (self.gather(&self.workspace.steps), blocking)
    }

    /// Adds the calls that pass through to the node's own steps, and makes rates of them.
    ///
    /// Such a call needs a second link of the node, which is taken to be a typical one: at each level, the
    /// steps scale as the chance that the links have that many idle circuits, weighted by their transit.
    fn add_transit(&self, steps: &mut [f64]) {
        let widest = self.spokes.iter().map(|spoke| spoke.row.width()).max().unwrap_or(0);
        for class in 0..self.equations.classes() {
            let own = |spoke: &Spoke| {
                spoke.span.start + class * spoke.row.width()
                    ..spoke.span.start + (class + 1) * spoke.row.width()
            };
            let (mut now, mut before) = (vec![0.0; widest], vec![f64::MIN_POSITIVE; widest]);
            for spoke in &self.spokes {
                // The allowance keeps levels that the base never reaches from being scaled without bound.
                for (sums, links, allowance) in
                    [(&mut now, &self.workspace.links, 0.0), (&mut before, &self.base.links, 1e-9)]
                {
                    let levels = self.transit[own(spoke)].iter().zip(&links.below[spoke.row.span(1)]);
                    sums.iter_mut()
                        .zip(levels)
                        .for_each(|(sum, (transit, below))| *sum += transit * (1.0 - below + allowance));
                }
            }
            now.iter_mut().zip(&before).for_each(|(now, before)| *now /= before);
            for spoke in &self.spokes {
                let levels = self.transit[own(spoke)].iter().zip(&now);
                steps[own(spoke)]
                    .iter_mut()
                    .zip(levels)
                    .for_each(|(step, (transit, thinning))| *step += transit * thinning);
            }
        }
        self.spokes
            .iter()
            .for_each(|spoke| self.equations.accumulate(spoke.link, &mut steps[spoke.span.clone()]));
    }

    /// By link, the mean of `image` less `rates` under its distribution.
    fn residuals(&self, rates: &[f64], image: &[f64]) -> Vec<f64> {
        let of_spoke = |spoke: &Spoke| {
            let chances = self.workspace.links.below[spoke.row.span(1)]
                .windows(2)
                .map(|bounds| bounds[1] - bounds[0])
                .chain([0.0])
                .cycle();
            spoke
                .span
                .clone()
                .zip(chances)
                .map(|(index, chance)| chance * (image[index] - rates[index]))
                .sum()
        };
        self.spokes.iter().map(of_spoke).collect()
    }

    /// Iterates from `rates` with the node's loads times `scale`, relaxing each step by Aitken's rule.
    pub(super) fn solve(
        &mut self,
        scale: f64,
        mut rates: Vec<f64>,
        resolution: &Resolution,
    ) -> (Sample, Vec<f64>) {
        let (mut relaxation, mut earlier, mut iterations) =
            (1.0, Vec::<f64>::new(), resolution.local_iterations);
        loop {
            self.spokes.iter().for_each(|spoke| {
                self.workspace.links.update_link(self.equations, spoke.link, &rates[spoke.span.clone()])
            });
            let (mut image, blocking) = self.offer(scale);
            self.add_transit(&mut image);
            let residuals = self.residuals(&rates, &image);
            if iterations == 0
                || residuals.iter().map(|residual| residual.abs()).sum::<f64>()
                    < resolution.local_tolerance * self.star.deviation * self.star.offered
            {
                return (self.star.sample(self.equations, &self.workspace.links, blocking), image);
            }
            let change: Vec<_> = residuals.iter().zip(&earlier).map(|(now, before)| now - before).collect();
            let aitken = -relaxation * dot(&earlier, &change) / dot(&change, &change);
            // A growing residual asks for a negative step, towards an unstable point; it gets a plain one.
            relaxation = if aitken > 0.0 { aitken.clamp(0.1, 3.0) } else { 1.0 };
            rates.iter_mut().zip(image).for_each(|(rate, image)| {
                *rate = (*rate + relaxation * (image - *rate)).max(0.5 * rate.min(image))
            });
            (earlier, iterations) = (residuals, iterations - 1);
        }
    }
}

impl Drop for NodeLinks<'_> {
    fn drop(&mut self) {
        for spoke in &self.spokes {
            self.workspace.links.copy_link(self.equations, spoke.link, &self.base.links);
        }
    }
}
