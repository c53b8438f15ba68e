//! The fast path for a large mesh: [`super::short`]'s sums, with the links laid out by node.
//!
//! A pair's routes are then two rows of a table, which are read from end to end. The table holds one *band* of levels at a
//! time. Each band starts at the last level of the one below, so nothing need be carried from one to the next.

use lossnet_model::{DemandId, LinkId, machine};
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::levels::Line;
use crate::reduced_load::equations::{Equations, LANES, least_idle};
use crate::reduced_load::mesh_layout::{COLUMNS, Ends, MeshLayout, directions};
use crate::reduced_load::occupancy::{Occupancy, Prospect};
use band::Band;
use pair::{Pair, Scratch};

mod band;
mod pair;

const _: () = assert!(COLUMNS == LANES);

impl MeshLayout {
    /// [`Equations::offer_all`], but for the links' steps in place of their rates.
    pub(super) fn offer_all(
        &self,
        (equations, links): (&Equations<'_>, &Occupancy),
        (loads, negligible): (&[f64], f64),
        (steps, blocking): (&mut [f64], &mut [f64]),
        tables: &mut Vec<Vec<f64>>,
    ) {
        let network = equations.network;
        let overflow = |(demand, overflow): (usize, &mut f64)| {
            let demand = DemandId::new(demand);
            *overflow = links.below(
                equations.rows[self.primaries[demand.index()].index()],
                least_idle(network.class_of(demand)),
            );
        };
        blocking.par_iter_mut().enumerate().with_min_len(1024).for_each(overflow);
        tables.resize_with(3, Vec::new);
        let [distributions, leaving, entering] = &mut tables[..] else { unreachable!("there are three") };
        let mut rises = [leaving, entering].map(|table| lines(table, self.nodes() * self.width));
        for class in 0..equations.classes() {
            let least_rates = self.least_rates(&links.prospects[class * equations.rows.len()..]);
            let pair = |&Ends { demand, from, to }: &Ends| {
                let load = loads[demand.index()] * blocking[demand.index()];
                let negligible = negligible * least_rates[from].min(least_rates[self.entering + to]) / load;
                (network.demand(demand).class.index() == class).then_some(Pair {
                    demand,
                    from,
                    to,
                    load,
                    negligible,
                    blocked: 1.0,
                    is_open: true,
                })
            };
            let of_groups = |demands: &Vec<Ends>| Vec::from_iter(demands.iter().filter_map(pair));
            let mut rounds: Vec<Vec<_>> =
                self.rounds.par_iter().map(|round| round.iter().map(of_groups).collect()).collect();
            for lowest in (0..).step_by(LANES - 1) {
                let band = Band::new(self, (equations, links), (class, lowest), distributions);
                if self.offer_band(&band, &mut rounds, &mut rises) || lowest == 0 {
                    self.collect(equations, (class, lowest), &mut rises, steps);
                }
                for pairs in rounds.iter_mut().flatten() {
                    pairs
                        .iter()
                        .filter(|_| lowest == 0)
                        .for_each(|pair| blocking[pair.demand.index()] *= pair.blocked);
                    pairs.retain(|pair| pair.is_open);
                }
                if rounds.iter().flatten().all(Vec::is_empty) {
                    break;
                }
            }
        }
        for ((demand, &link), load) in network.demand_ids().zip(&self.primaries).zip(loads) {
            let (class, idle) = (network.demand(demand).class.index(), least_idle(network.class_of(demand)));
            if idle <= network.link(link).capacity {
                steps[equations.rate_index(link, class, idle as usize)] += load;
            }
        }
    }

    /// By row, the least rate on any of its links that a call can fit.
    fn least_rates(&self, prospects: &[Prospect]) -> Vec<f64> {
        let least = |row: &[Option<LinkId>]| {
            let own = row.iter().flatten().map(|link| prospects[link.index()]).filter(|link| link.levels > 0);
            own.map(|link| link.least_rate).fold(f32::MAX, f32::min).into()
        };
        self.links.par_chunks(self.width).map(least).collect()
    }

    /// Adds all pairs' steps in one band to `rises`, which are by row and column for links that leave and that enter. Says
    /// whether there were any.
    fn offer_band(
        &self,
        band: &Band<'_>,
        rounds: &mut [Vec<Vec<Pair>>],
        [leaving, entering]: &mut [&mut [Line]; 2],
    ) -> bool {
        let mut has_steps = false;
        for (round, groups) in rounds.iter_mut().enumerate() {
            let mut far = Vec::from_iter(entering.chunks_mut(self.group * self.width));
            far.rotate_left(round);
            let each = groups.iter_mut().zip(leaving.chunks_mut(self.group * self.width).zip(far));
            let work = each.filter(|(pairs, _)| !pairs.is_empty()).map(|(pairs, (near, far))| Groups {
                band,
                pairs,
                rises: [near, far],
            });
            let work = Vec::from_iter(work).into_par_iter().with_max_len(1);
            has_steps |=
                work.map(|groups| machine::vector_unit().dispatch(groups)).reduce(|| false, |a, b| a | b);
        }
        has_steps
    }

    /// Moves a band's rises to the links' steps, which the first band of the first class clears.
    fn collect(
        &self,
        equations: &Equations<'_>,
        (class, lowest): (usize, usize),
        rises: &mut [&mut [Line]; 2],
        steps: &mut [f64],
    ) {
        let (network, classes) = (equations.network, equations.classes());
        equations.split(steps, classes).into_par_iter().for_each(|(block, steps)| {
            let offset = equations.rows[block.start].span(classes).start;
            if (class, lowest) == (0, 0) {
                steps.fill(0.0);
            }
            for link in block.map(LinkId::new) {
                let mut sum = Line::default();
                for (from, to) in directions(network, link) {
                    for line in [rises[0][from * self.width + to], rises[1][to * self.width + from]] {
                        sum.0.iter_mut().zip(line.0).for_each(|(sum, rise)| *sum += rise);
                    }
                }
                if sum.0 == [0.0; LANES] {
                    continue;
                }
                let first = equations.idle_to_fit(link, class, false) as usize + lowest;
                // The band below has given the step at this one's first level.
                let levels =
                    (first..=network.link(link).capacity as usize).zip(sum.0).skip(usize::from(lowest > 0));
                levels
                    .for_each(|(idle, rise)| steps[equations.rate_index(link, class, idle) - offset] += rise);
            }
        });
        rises
            .iter_mut()
            .for_each(|table| table.par_chunks_mut(self.width).for_each(|row| row.fill(Line::default())));
    }
}

/// So many lines of a table that holds only zeros.
fn lines(table: &mut Vec<f64>, count: usize) -> &mut [Line] {
    table.resize((count + 1) * LANES, 0.0);
    &mut bytemuck::pod_align_to_mut(table).1[..count]
}

/// The demands from one group of nodes to another, for compiling once for each set of vector instructions.
struct Groups<'a> {
    band: &'a Band<'a>,
    pairs: &'a mut [Pair],
    rises: [&'a mut [Line]; 2],
}

impl WithSimd for Groups<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let (Self { band, pairs, rises: [near, far] }, mut scratch, mut has_steps) =
            (self, Scratch::default(), false);
        let MeshLayout { width, group, .. } = *band.layout;
        for pair in pairs {
            let rises = [
                &mut near[pair.from % group * width..][..width],
                &mut far[pair.to % group * width..][..width],
            ];
            has_steps |= pair.offer(simd, band, rises, &mut scratch);
        }
        has_steps
    }
}
