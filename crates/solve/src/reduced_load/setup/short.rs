//! The fast path: routes of one or two links, with a grade for every level.
//!
//! It is [`super::disjoint`], eight levels at a time from the lowest up. It skips the low levels at which some
//! other route is surely better, and drops each route at the level that it surely fails to reach.

use lossnet_model::{DemandId, machine};
use pulp::Simd;

use super::levels::{Levels, Line};
use super::scratch::{Contender, Scratch};
use super::{Offers, either};
use crate::reduced_load::equations::LANES;
use crate::reduced_load::occupancy::Prospect;

/// Products are kept above this, so that they never sink into subnormal numbers, which are slow.
pub(super) const FLOOR: f64 = 1e-120;
pub(super) const ABSENT: u32 = u32::MAX;
/// How many routes ahead a pass fetches what it will read.
const AHEAD: usize = 8;
/// The second link of a route that has only one.
const NO_LINK: Prospect =
    Prospect { fails: 0.0, below: ABSENT, steps: ABSENT, levels: u32::MAX, least_rate: f32::MAX };

impl Contender {
    /// For each of its links, the chance of less spare than at each level from `level` on.
    #[inline(always)]
    pub(super) fn short<S: Simd>(&self, simd: S, below: &[f64], level: usize) -> [Levels<S>; 2] {
        let second = match self.below[1] {
            ABSENT => Levels::all(simd, 0.0),
            start => Levels::read(simd, below, start as usize + level),
        };
        [Levels::read(simd, below, self.below[0] as usize + level), second]
    }
}

/// Fetches the entries of a route's links from `level` on.
#[inline(always)]
fn fetch(table: &[f64], starts: [u32; 2], level: usize) {
    for start in starts {
        machine::prefetch(table, start as usize + level);
        machine::prefetch(table, start as usize + level + LANES - 1);
    }
}

impl Offers<'_> {
    /// Offers `load` to the routes from `first` on, and returns the chance that none fits.
    #[inline(always)]
    pub(super) fn offer_to_short<S: Simd>(
        &mut self,
        simd: S,
        demand: DemandId,
        first: usize,
        load: f64,
    ) -> f64 {
        let (blocked, least_rate) = self.list_contenders(demand, first);
        // A share of the load this small does not matter to any of the links.
        let negligible = self.negligible * least_rate / load;
        if load == 0.0 || negligible >= 1.0 {
            return blocked;
        }
        let (Scratch { contenders, unbeaten }, below, steps) =
            (&mut self.short, &self.links.below[..], &mut *self.steps);
        unbeaten.resize(unbeaten.len().max(contenders.len()), Line::default());
        let (one, floor) = (Levels::all(simd, 1.0), Levels::all(simd, FLOOR));
        let (mut lowest, mut has_begun) = (0u32, false);
        while !contenders.is_empty() {
            let level = lowest as usize;
            lowest += LANES as u32;
            // Backwards: no later route may have more spare, so their factors are taken one level up.
            let (mut later, mut all_but_one) = (one, floor);
            for (index, (route, unbeaten)) in
                contenders.iter().zip(&mut unbeaten[..contenders.len()]).enumerate().rev()
            {
                fetch(below, contenders[index.saturating_sub(AHEAD)].below, level + 1);
                let [a, b] = route.short(simd, below, level + 1);
                let short = a + b * (one - a);
                *unbeaten = later.1;
                all_but_one = (all_but_one * short).max(later);
                later = (later * short).max(floor);
            }
            has_begun |= all_but_one.last() > negligible;
            if !has_begun {
                contenders.retain(|route| route.levels > lowest);
                continue;
            }
            // Forwards: every earlier route must have less.
            let (mut earlier, mut kept) = (Levels::all(simd, load), 0);
            let (unbeaten, active) = (&unbeaten[..contenders.len()], &mut contenders[..]);
            for index in 0..active.len() {
                let route = active[index];
                fetch(steps, active[(index + AHEAD).min(active.len() - 1)].steps, level);
                let [a, b] = route.short(simd, below, level);
                let wins = earlier * Levels::of(simd, unbeaten[index]);
                let rise = wins - wins.preceded_by(route.wins);
                (rise * (one - b)).add_to(steps, route.steps[0] as usize + level);
                if route.below[1] != ABSENT {
                    (rise * (one - a)).add_to(steps, route.steps[1] as usize + level);
                }
                let short = a + b * (one - a);
                earlier = (earlier * short).max(floor * Levels::all(simd, load));
                active[kept] = Contender { wins: wins.last(), ..route };
                kept +=
                    usize::from((route.levels as usize > level + LANES) & (short.last() <= 1.0 - negligible));
            }
            contenders.truncate(kept);
        }
        blocked
    }

    /// Lists the routes that can fit. Returns the chance that none does, and the least rate on their links.
    #[inline(always)]
    pub(super) fn list_contenders(&mut self, demand: DemandId, first: usize) -> (f64, f64) {
        // Rates are never negative, so their bits sort as they do, and compare faster.
        let (mut blocked, mut least_rate) = (1.0, f32::MAX.to_bits());
        let (equations, links, class, contenders) =
            (self.equations, self.links, self.class, &mut self.short.contenders);
        contenders.clear();
        let mut enter = |a: Prospect, b: Prospect| {
            let levels = a.levels.min(b.levels);
            if levels > 0 {
                contenders.push(Contender {
                    below: [a.below, b.below],
                    steps: [a.steps, b.steps],
                    levels,
                    wins: 0.0,
                });
                blocked *= either(a.fails, b.fails);
                least_rate = least_rate.min(a.least_rate.to_bits().min(b.least_rate.to_bits()));
            }
        };
        let (network, mesh) = (equations.network, equations.network.mesh_alternatives(demand));
        let stored = if mesh.is_some() { 1 } else { usize::MAX };
        for (position, route) in network.routes(demand).enumerate().take(stored).skip(first) {
            let prospect = |&link| links.prospect(equations, link, class, position == 0);
            enter(prospect(&route[0]), route.get(1).map_or(NO_LINK, prospect));
        }
        if let Some(alternatives) = mesh {
            let prospects = &links.prospects[class * equations.rows.len()..];
            for [a, b] in alternatives {
                enter(prospects[a.index()], prospects[b.index()]);
            }
        }
        (blocked, f32::from_bits(least_rate).into())
    }
}
