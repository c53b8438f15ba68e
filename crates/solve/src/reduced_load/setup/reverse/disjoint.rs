//! The pull of routes that are independent of each other.
//!
//! A route *wins* a grade if the earlier routes are all lower and the later ones no higher. Summed by parts, the
//! worth of all steps is that of each route's wins times its *gain*: the fall in its worth to the next grade.

use lossnet_model::DemandId;

use super::{Outcome, Pulls, Stake};

/// One route at one grade.
#[derive(Clone, Copy)]
struct Entry {
    /// The chance of a lower grade, and the worth of a rise at this one.
    lower: f64,
    worth: f64,
    /// Of the later routes: the chance that none is higher, and their gains if no earlier route were in the way.
    after: f64,
    later_gains: f64,
}

/// What stands for a grade after the last.
const BEYOND: Entry = Entry { lower: 1.0, worth: 0.0, after: 1.0, later_gains: 0.0 };

impl Pulls<'_> {
    /// Pulls the routes from `first` on. Grades are left out as if they were offered `scale` erlangs.
    pub(super) fn pull_disjoint(
        &mut self,
        (demand, first): (DemandId, usize),
        stake: Stake,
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
                worth: self.worth(&route, position == 0, spare),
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
                    here.later_gains * here.lower + (here.worth - next.worth) * here.after;
            }
        }
        let (mut before, mut earlier_gains, mut worth) = (vec![1.0; width], vec![0.0; width], 0.0);
        for (((position, route), entries), later_fail) in
            routes().zip(table.chunks_exact(width)).zip(later_fail)
        {
            // At each grade a route stands in the way of the later routes there, and of the earlier ones a grade below.
            let (mut wins_below, mut slope_below) = (0.0, stake.weight * before[0] * later_fail);
            for (grade, &spare) in grades.iter().enumerate() {
                let (here, next) = (entries[grade], entries[grade + 1]);
                let (wins, gain) = (before[grade] * here.after, here.worth - next.worth);
                let slope = slope_below + stake.load * before[grade] * here.later_gains;
                self.pull_links(&route, position == 0, spare, slope, stake.load * (wins - wins_below));
                worth += wins * gain;
                (wins_below, slope_below) = (wins, stake.load * earlier_gains[grade] * here.after);
                earlier_gains[grade] = earlier_gains[grade] * next.lower + gain * before[grade];
                before[grade] *= here.lower;
            }
        }
        Outcome { blocked: before[0], worth }
    }
}
