//! The fast path: [`super::disjoint`] for routes of one or two links, eight levels at a time.

use lossnet_model::DemandId;
use pulp::Simd;

use super::kept::Kept;
use super::{Outcome, ReversePass, Seed};
use crate::reduced_load::equations::LANES;
use crate::reduced_load::setup::either;
use crate::reduced_load::setup::levels::Levels;
use crate::reduced_load::setup::scratch::Contender;
use crate::reduced_load::setup::short::{ABSENT, FLOOR};

impl Contender {
    /// For each of its links, the adjoint of a step at each level from `level` on.
    #[inline(always)]
    fn adjoints<S: Simd>(&self, simd: S, adjoints: &[f64], level: usize) -> [Levels<S>; 2] {
        let second = match self.below[1] {
            ABSENT => Levels::all(simd, 0.0),
            _ => Levels::read(simd, adjoints, self.steps[1] as usize + level),
        };
        [Levels::read(simd, adjoints, self.steps[0] as usize + level), second]
    }

    /// For each of its links, the chance that a call does not fit.
    #[inline(always)]
    fn fails(&self, below: &[f64]) -> [f64; 2] {
        self.below.map(|start| if start == ABSENT { 0.0 } else { below[start as usize] })
    }
}

impl ReversePass<'_> {
    /// Differentiates the routes from `first` on. Levels are left out as if they were offered `scale` erlangs.
    #[inline(always)]
    pub(super) fn reverse_short<S: Simd>(
        &mut self,
        simd: S,
        (demand, first): (DemandId, usize),
        seed: Seed,
        scale: f64,
    ) -> Outcome {
        let (blocked, least_rate) = self.offers.list_contenders(demand, first);
        if seed.weight != 0.0 && blocked > 0.0 {
            self.reverse_short_blocking(seed.weight * blocked);
        }
        let negligible = self.offers.negligible * least_rate / scale;
        if negligible >= 1.0 {
            return Outcome { blocked, adjoint: 0.0 };
        }
        let (contenders, below) = (&mut self.offers.short.contenders, &self.offers.links.below[..]);
        let (adjoints, slopes, kept) = (self.adjoints, &mut *self.slopes, &mut self.kept);
        kept.resize(kept.len().max(contenders.len()), Kept::default());
        kept[..contenders.len()].iter_mut().for_each(|kept| kept.slope_below = 0.0);
        let [zero, one, floor, load] = [0.0, 1.0, FLOOR, seed.load].map(|value| Levels::all(simd, value));
        let (mut level, mut adjoint) = (first_level(contenders, below, negligible), zero);
        while !contenders.is_empty() {
            let (mut after, mut later_gains) = (one, zero);
            for (route, kept) in contenders.iter().zip(&mut kept[..contenders.len()]).rev() {
                let ([a, b], [adjoint_a, adjoint_b]) =
                    (route.short(simd, below, level), route.adjoints(simd, adjoints, level));
                let (lower, here) = (a + b * (one - a), adjoint_a * (one - b) + adjoint_b * (one - a));
                let ([a, b], [adjoint_a, adjoint_b]) =
                    (route.short(simd, below, level + 1), route.adjoints(simd, adjoints, level + 1));
                let (no_higher, gain) =
                    (a + b * (one - a), here - (adjoint_a * (one - b) + adjoint_b * (one - a)));
                (kept.no_higher, kept.gain) = (no_higher.1, gain.1);
                (kept.after, kept.later_gains) = (after.1, later_gains.1);
                later_gains = later_gains * lower + gain * after;
                after = (after * no_higher).max(floor);
            }
            let (mut before, mut earlier_gains, mut left) = (one, zero, 0);
            for index in 0..contenders.len() {
                let (route, own) = (contenders[index], &kept[index]);
                let ([a, b], [adjoint_a, adjoint_b]) =
                    (route.short(simd, below, level), route.adjoints(simd, adjoints, level));
                let (after, gain) = (Levels::of(simd, own.after), Levels::of(simd, own.gain));
                let (wins, slope_above) = (before * after, earlier_gains * after);
                let rise = load * (wins - wins.preceded_by(route.wins));
                let slope = load
                    * (before * Levels::of(simd, own.later_gains) + slope_above.preceded_by(own.slope_below));
                (slope * (one - b) - rise * adjoint_b).add_to(slopes, route.below[0] as usize + level);
                if route.below[1] != ABSENT {
                    (slope * (one - a) - rise * adjoint_a).add_to(slopes, route.below[1] as usize + level);
                }
                let lower = a + b * (one - a);
                adjoint = adjoint + wins * gain;
                earlier_gains = earlier_gains * Levels::of(simd, own.no_higher) + gain * before;
                before = (before * lower).max(floor);
                contenders[left] = Contender { wins: wins.last(), ..route };
                kept[left].slope_below = slope_above.last();
                left +=
                    usize::from((route.levels as usize > level + LANES) & (lower.last() <= 1.0 - negligible));
            }
            contenders.truncate(left);
            level += LANES;
        }
        Outcome { blocked, adjoint: adjoint.1.0.iter().sum() }
    }

    /// Adds the slopes of `weighted`, which is in proportion to the chance that no listed route fits.
    #[inline(always)]
    fn reverse_short_blocking(&mut self, weighted: f64) {
        for route in &self.offers.short.contenders {
            let [a, b] = route.fails(&self.offers.links.below);
            let slope = weighted / either(a, b);
            self.slopes[route.below[0] as usize] += slope * (1.0 - b);
            if route.below[1] != ABSENT {
                self.slopes[route.below[1] as usize] += slope * (1.0 - a);
            }
        }
    }
}

/// Skips the low levels at which some other route is surely better, and drops the routes that end there.
#[inline(always)]
fn first_level(contenders: &mut Vec<Contender>, below: &[f64], negligible: f64) -> usize {
    let mut level = 0;
    while !contenders.is_empty() {
        let (mut all, mut all_but_one) = (1.0, FLOOR);
        for route in contenders.iter() {
            let [a, b] = route.fails(&below[level + LANES..]);
            all_but_one = (all_but_one * either(a, b)).max(all);
            all = (all * either(a, b)).max(FLOOR);
        }
        if all_but_one > negligible {
            break;
        }
        level += LANES;
        contenders.retain(|route| route.levels as usize > level);
    }
    level
}
