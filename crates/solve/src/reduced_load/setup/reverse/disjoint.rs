//! The reverse pass of routes that are independent of each other.
//!
//! A route *wins* a grade if the earlier routes are all lower and the later ones no higher. Summed by parts, the
//! adjoint of all steps is that of each route's wins times its *gain*: the fall in its adjoint to the next grade.

use lossnet_model::DemandId;

use super::{Outcome, ReversePass, Seed};

/// One route at one grade.
#[derive(Clone, Copy)]
struct Entry {
    /// The chance of a lower grade, and the adjoint of a rise at this one.
    lower: f64,
    adjoint: f64,
    /// Of the later routes: the chance that none is higher, and their gains if no earlier route were in the way.
    after: f64,
    later_gains: f64,
}

/// What stands for a grade after the last.
const BEYOND: Entry = Entry { lower: 1.0, adjoint: 0.0, after: 1.0, later_gains: 0.0 };

impl ReversePass<'_> {
    /// Differentiates the routes from `first` on. Grades are left out as if they were offered `scale` erlangs.
    pub(super) fn reverse_disjoint(
        &mut self,
        (demand, first): (DemandId, usize),
        seed: Seed,
        scale: f64,
    ) -> Outcome {
        let network = self.offers.equations.network;
        let routes = || network.routes(demand).enumerate().skip(first);
        let grades = self.offers.grades(demand, first, scale);
        let width = grades.len() + 1;
        let mut table = Vec::with_capacity(routes().len() * width);
        for (position, route) in routes() {
            let entry = |&spare: &u32| Entry {
                lower: self.offers.short_of(&route, position == 0, spare),
                adjoint: self.adjoint(&route, position == 0, spare),
                ..BEYOND
            };
            table.extend(grades.iter().map(entry).chain([BEYOND]));
        }
        // By route, the chance that no later one fits.
        let mut later_fail = vec![1.0; routes().len()];
        for route in (1..routes().len()).rev() {
            later_fail[route - 1] = later_fail[route] * table[route * width].lower;
            for index in (route * width..).take(grades.len()) {
                let (here, next) = (table[index], table[index + 1]);
                table[index - width].after = here.after * next.lower;
                table[index - width].later_gains =
                    here.later_gains * here.lower + (here.adjoint - next.adjoint) * here.after;
            }
        }
        let (mut before, mut earlier_gains, mut adjoint) = (vec![1.0; width], vec![0.0; width], 0.0);
        for (((position, route), entries), later_fail) in
            routes().zip(table.chunks_exact(width)).zip(later_fail)
        {
            // At each grade a route stands in the way of the later routes there, and of the earlier ones a grade below.
            let (mut wins_below, mut slope_below) = (0.0, seed.weight * before[0] * later_fail);
            for (grade, &spare) in grades.iter().enumerate() {
                let (here, next) = (entries[grade], entries[grade + 1]);
                let (wins, gain) = (before[grade] * here.after, here.adjoint - next.adjoint);
                let slope = slope_below + seed.load * before[grade] * here.later_gains;
                self.reverse_links(&route, position == 0, spare, slope, seed.load * (wins - wins_below));
                adjoint += wins * gain;
                (wins_below, slope_below) = (wins, seed.load * earlier_gains[grade] * here.after);
                earlier_gains[grade] = earlier_gains[grade] * next.lower + gain * before[grade];
                before[grade] *= here.lower;
            }
        }
        Outcome { blocked: before[0], adjoint }
    }
}
