//! Equation 4 for routes that are independent of each other, under any grading.

use lossnet_model::DemandId;

use super::Offers;

impl Offers<'_> {
    /// Offers `load` to the routes from `first` on, and returns the chance that none fits.
    /// O(grades × links), by running products before and after each route.
    pub(super) fn offer_to_disjoint(&mut self, demand: DemandId, first: usize, load: f64) -> f64 {
        let routes = || self.equations.network.routes(demand).enumerate().skip(first);
        let grades = if load > 0.0 { self.grades(demand, first, load) } else { vec![self.bandwidth] };
        let width = grades.len() + 1;
        // By route and grade, the chance of a lower grade; every route is below the grade after the last.
        let mut lower = Vec::with_capacity(routes().len() * width);
        for (position, route) in routes() {
            lower
                .extend(grades.iter().map(|&spare| self.short_of(&route, position == 0, spare)).chain([1.0]));
        }
        let mut after = vec![1.0; lower.len()];
        for index in (0..lower.len() - width).rev() {
            after[index] = after[index + width] * lower[index + width];
        }
        let mut before = vec![1.0; width];
        for (((position, route), lower), after) in
            routes().zip(lower.chunks_exact(width)).zip(after.chunks_exact(width))
        {
            let mut wins_below = 0.0;
            for (grade, &spare) in grades.iter().enumerate() {
                // Equation 11: earlier routes are of a lower grade, and later ones of no higher.
                let wins = before[grade] * after[grade + 1];
                self.add(&route, position == 0, spare, load * (wins - wins_below));
                wins_below = wins;
                before[grade] *= lower[grade];
            }
        }
        before[0]
    }
}
