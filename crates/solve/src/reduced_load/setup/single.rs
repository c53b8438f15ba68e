//! Equation 4 for the policies that offer an overflowing call to just one alternative.

use lossnet_model::{DemandId, LinkId, Shape};

use super::{Offers, either};

/// One alternative, as the one that is tried.
pub(super) struct Attempt {
    /// The chance that neither it nor the primary fits, and its share of the calls.
    pub(super) both_fail: f64,
    pub(super) share: f64,
}

/// Each alternative's share of the overflow, from its chance of failing. Under DAR one is kept until it fails, so its
/// share is inversely proportional to that chance.
pub(super) fn shares(shape: Shape, fails: &[f64]) -> Vec<f64> {
    let least = fails.iter().copied().fold(1.0, f64::min).max(f64::MIN_POSITIVE);
    let weight = |&fail: &f64| if shape.remembers() { least / fail.max(least) } else { 1.0 };
    let total: f64 = fails.iter().map(weight).sum();
    fails.iter().map(|fail| weight(fail) / total).collect()
}

impl Offers<'_> {
    /// Offers the primary's overflow to the alternatives, and returns the demand's blocking.
    pub(super) fn offer_to_one(&mut self, demand: DemandId, load: f64) -> f64 {
        let network = self.equations.network;
        let primary = network.route(demand, 0);
        let attempts = self.attempts(demand);
        for (route, attempt) in network.routes(demand).skip(1).zip(&attempts) {
            self.add(
                &route,
                false,
                self.bandwidth,
                load * self.fails_elsewhere(&primary, &route) * attempt.share,
            );
        }
        attempts.iter().map(|attempt| attempt.both_fail * attempt.share).sum()
    }

    /// One for each alternative.
    pub(super) fn attempts(&self, demand: DemandId) -> Vec<Attempt> {
        let network = self.equations.network;
        let primary = network.route(demand, 0);
        let both_fail: Vec<_> =
            network.routes(demand).skip(1).map(|route| self.both_fail(&primary, &route)).collect();
        let shares = shares(network.shape(), &both_fail);
        both_fail.into_iter().zip(shares).map(|(both_fail, share)| Attempt { both_fail, share }).collect()
    }

    /// P(the primary fails on a link that is not on the alternative). If the alternative fits, so do the
    /// links they share.
    pub(super) fn fails_elsewhere(&self, primary: &[LinkId], alternative: &[LinkId]) -> f64 {
        let own = primary.iter().filter(|link| !alternative.contains(link));
        own.fold(0.0, |chance, &link| either(chance, self.below(link, true, self.bandwidth)))
    }

    /// P(neither route fits), conditioning on whether a shared link is too full for the primary.
    fn both_fail(&self, primary: &[LinkId], alternative: &[LinkId]) -> f64 {
        let (mut shared_full, mut alternative_fails) = (0.0, 0.0);
        for &link in alternative {
            let full = if primary.contains(&link) { self.below(link, true, self.bandwidth) } else { 0.0 };
            let reserved =
                (self.below(link, false, self.bandwidth) - full) / (1.0 - full).max(f64::MIN_POSITIVE);
            (shared_full, alternative_fails) =
                (either(shared_full, full), either(alternative_fails, reserved));
        }
        either(shared_full, self.fails_elsewhere(primary, alternative) * alternative_fails)
    }
}
