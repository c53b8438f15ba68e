//! The reverse pass of the policies that offer an overflowing call to just one alternative.

use lossnet_model::DemandId;

use super::{ReversePass, Seed};

impl ReversePass<'_> {
    /// Differentiates the demand's blocking and its calls on alternatives, and returns their adjoint for one erlang.
    pub(super) fn reverse_one(&mut self, demand: DemandId, seed: Seed) -> f64 {
        let (network, bandwidth) = (self.offers.equations.network, self.offers.bandwidth);
        let (primary, attempts) = (network.route(demand, 0), self.offers.attempts(demand));
        let alternatives = || network.routes(demand).skip(1).zip(&attempts);
        let adjoints: Vec<_> =
            alternatives().map(|(route, _)| self.adjoint(&route, false, bandwidth)).collect();
        let (mut blocked, mut adjoint) = (0.0, 0.0);
        for ((route, attempt), own) in alternatives().zip(&adjoints) {
            blocked += attempt.share * attempt.both_fail;
            adjoint += attempt.share * self.offers.fails_elsewhere(&primary, &route) * own;
        }
        let (mut shared, mut elsewhere) = (Vec::new(), Vec::new());
        for ((route, attempt), own) in alternatives().zip(&adjoints) {
            shared.clear();
            elsewhere.clear();
            primary
                .iter()
                .for_each(|link| if route.contains(link) { &mut shared } else { &mut elsewhere }.push(*link));
            let overflow = self.offers.short_of(&elsewhere, true, bandwidth);
            // The slope in the chance that both fail. Under DAR that also moves calls to the other alternatives.
            let mut slope = attempt.share * seed.weight;
            if network.shape().remembers() && attempt.both_fail > f64::MIN_POSITIVE {
                let above_mean =
                    seed.weight * (attempt.both_fail - blocked) + seed.load * (overflow * own - adjoint);
                slope -= above_mean * attempt.share / attempt.both_fail;
            }
            // Both fail if a shared link is too full for the primary, or else if each route fails by itself.
            let unshared = self.offers.short_of(&route, false, bandwidth)
                - self.offers.short_of(&shared, true, bandwidth);
            let offered = seed.load * attempt.share;
            self.reverse_links(&shared, true, bandwidth, slope * (1.0 - overflow), 0.0);
            self.reverse_links(&elsewhere, true, bandwidth, slope * unshared + offered * own, 0.0);
            self.reverse_links(&route, false, bandwidth, slope * overflow, offered * overflow);
        }
        adjoint
    }
}
