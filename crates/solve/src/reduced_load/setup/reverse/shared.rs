//! The reverse pass of routes that share links.
//!
//! The steps of a chosen route are the first derivatives of its chance in its own segments' cells. So their adjoint
//! is one derivative along a direction, and its slopes are the second derivatives along that.

use lossnet_model::DemandId;
use pulp::Simd;

use super::{ReversePass, Seed};
use crate::reduced_load::equations::LANES;
use crate::reduced_load::overlap::Segment;
use crate::reduced_load::setup::levels::{Levels, Line};
use crate::reduced_load::setup::passes::CELLS;
use crate::reduced_load::setup::shared::{ByRole, Cell, Cut, fill};

impl ReversePass<'_> {
    /// Differentiates the demand's blocking and the routes that compete for the share `overflow` of its calls. Returns the
    /// adjoint of one erlang on those.
    #[inline(always)]
    pub(super) fn reverse_shared<S: Simd>(
        &mut self,
        simd: S,
        demand: DemandId,
        segments: &[Segment],
        (seed, overflow): (Seed, f64),
    ) -> f64 {
        let network = self.offers.equations.network;
        let (count, first) = (network.usable_routes(demand), usize::from(network.shape().prefers_primary()));
        if seed.weight != 0.0 {
            self.reverse_none_fits(simd, segments, count, seed.weight);
        }
        let scale = seed.load.max(1.0) * overflow;
        let grades = self.offers.grades(demand, first, scale);
        let lower = self.offers.lower(segments, &grades, first);
        let padded = lower[0][0].len();
        let by_role = |segment: &Segment| {
            [false, true].map(|primary| {
                let adjoint = |grade| {
                    grades.get(grade).map_or(0.0, |&spare| self.adjoint(&segment.links, primary, spare))
                };
                (0..padded).map(adjoint).collect()
            })
        };
        let adjoints: Vec<ByRole> = segments.iter().map(by_role).collect();
        let mut rises: Vec<ByRole> = vec![[vec![0.0; padded], vec![0.0; padded]]; segments.len()];
        let mut slopes = rises.clone();

        let [mut chances, mut given, mut direction] =
            [(); 3].map(|()| vec![Line::default(); segments.len() * CELLS]);
        let zero = Levels::all(simd, 0.0);
        for chosen in first..count {
            let (blocks, cells) = self.offers.plan_choice(demand, segments, chosen, (&grades, scale));
            let listed = || {
                cells.as_flattened().iter().enumerate().filter_map(|(index, cell)| Some((index, (*cell)?)))
            };
            for grade in (0..blocks).map(|block| block * LANES) {
                fill(simd, &mut chances, &cells, &lower, grade);
                given.copy_from_slice(&chances);
                self.offers.passes.run(simd, &mut given);
                direction.fill(Line::default());
                for (index, cell) in
                    listed().filter(|(index, _)| segments[index / CELLS].routes >> chosen & 1 == 1)
                {
                    let [from, to] = [cell.from, cell.to].map(
                        #[inline(always)]
                        |cut| cut.map_or(zero, |cut| cut.read(simd, &adjoints[index / CELLS], grade)),
                    );
                    direction[index] = (from - to).1;
                    cell.add_across(
                        Levels::of(simd, given[index]).negated(),
                        &mut rises[index / CELLS],
                        grade,
                    );
                }
                self.offers.passes.differentiate(simd, &chances, &mut direction);
                for (index, cell) in listed() {
                    cell.add_across(Levels::of(simd, direction[index]), &mut slopes[index / CELLS], grade);
                }
            }
        }
        let mut adjoint = 0.0;
        for (index, segment) in segments.iter().enumerate() {
            for (role, grade) in (0..2).flat_map(|role| (0..padded).map(move |grade| (role, grade))) {
                let [slope, rise, own] = [&slopes, &rises, &adjoints].map(|table| table[index][role][grade]);
                let bar = self.offers.bar((&grades, first), role == 1, grade);
                if let Some(spare) = bar.filter(|_| slope != 0.0 || rise != 0.0) {
                    self.reverse_links(&segment.links, role == 1, spare, seed.load * slope, seed.load * rise);
                    adjoint += rise * own;
                }
            }
        }
        adjoint
    }

    #[inline(always)]
    fn reverse_none_fits(&mut self, simd: impl Simd, segments: &[Segment], count: usize, weight: f64) {
        let (given, bandwidth) = (self.offers.none_fits(simd, segments, count).1, self.offers.bandwidth);
        for (segment, given) in segments.iter().zip(given.chunks_exact(CELLS)) {
            let [full, reserved, free] = [0, 1, 2].map(|cell| weight * given[cell].0[0]);
            if segment.routes & 1 == 1 {
                self.reverse_links(&segment.links, true, bandwidth, full - reserved, 0.0);
            }
            self.reverse_links(&segment.links, false, bandwidth, reserved - free, 0.0);
        }
    }
}

impl Cell {
    /// Adds `values` at its upper cut, and takes them away at its lower one.
    #[inline(always)]
    fn add_across<S: Simd>(self, values: Levels<S>, table: &mut ByRole, grade: usize) {
        for (cut, values) in [(self.to, values), (self.from, values.negated())] {
            if let Some(Cut { primary, next_grade }) = cut {
                values.add_to(&mut table[usize::from(primary)], grade + usize::from(next_grade));
            }
        }
    }
}
