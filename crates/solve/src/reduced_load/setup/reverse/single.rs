//! The pull of the policies that offer an overflowing call to just one alternative.

use lossnet_model::{DemandId, Policy};

use super::{Pulls, Stake};

impl Pulls<'_> {
    /// Pulls the demand's blocking and its calls on alternatives, and returns their worth for one erlang.
    pub(super) fn pull_one(&mut self, demand: DemandId, stake: Stake) -> f64 {
        let (network, bandwidth) = (self.offers.equations.network, self.offers.bandwidth);
        let (primary, trials) = (network.route(demand, 0), self.offers.trials(demand));
        let alternatives = || network.routes(demand).skip(1).zip(&trials);
        let worths: Vec<_> = alternatives().map(|(route, _)| self.worth(&route, false, bandwidth)).collect();
        let (mut blocked, mut worth) = (0.0, 0.0);
        for ((route, trial), own) in alternatives().zip(&worths) {
            blocked += trial.share * trial.both_fail;
            worth += trial.share * self.offers.fails_elsewhere(&primary, &route) * own;
        }
        let (mut shared, mut elsewhere) = (Vec::new(), Vec::new());
        for ((route, trial), own) in alternatives().zip(&worths) {
            shared.clear();
            elsewhere.clear();
            primary
                .iter()
                .for_each(|link| if route.contains(link) { &mut shared } else { &mut elsewhere }.push(*link));
            let overflow = self.offers.short_of(&elsewhere, true, bandwidth);
            // The slope in the chance that both fail. Under DAR that also moves calls to the other alternatives.
            let mut slope = trial.share * stake.weight;
            if network.policy() == Policy::Dar && trial.both_fail > f64::MIN_POSITIVE {
                let above_mean =
                    stake.weight * (trial.both_fail - blocked) + stake.load * (overflow * own - worth);
                slope -= above_mean * trial.share / trial.both_fail;
            }
            // Both fail if a shared link is too full for the primary, or else if each route fails by itself.
            let unshared = self.offers.short_of(&route, false, bandwidth)
                - self.offers.short_of(&shared, true, bandwidth);
            let offered = stake.load * trial.share;
            self.pull_links(&shared, true, bandwidth, slope * (1.0 - overflow), 0.0);
            self.pull_links(&elsewhere, true, bandwidth, slope * unshared + offered * own, 0.0);
            self.pull_links(&route, false, bandwidth, slope * overflow, offered * overflow);
        }
        worth
    }
}
