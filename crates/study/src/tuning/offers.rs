//! What calls would pay for a link, and the prices at which the link does best by them.
//!
//! The link is taken by itself, as in a decomposition of the network's Markov decision problem. It sees a Poisson
//! stream of *offers*, each the highest price at which some call would take it.

/// Offers are binned by their fourth root, since small ones decide where calls go in a quiet network.
const BINS: usize = 160;
/// Policy iteration has settled to well within the noise after this many steps.
const STEPS: usize = 8;
/// A learnt price is under a call's worth, so a link never refuses a call that needs no other.
pub(super) const HIGHEST_PRICE: f64 = 0.999;

/// By bin, the erlangs of offers for one circuit, and the same weighted by their worth.
#[derive(Clone)]
pub(super) struct Offers([[f64; 2]; BINS + 1]);

impl Default for Offers {
    fn default() -> Self {
        Self([[0.0; 2]; BINS + 1])
    }
}

fn place(worth: f64) -> f64 {
    worth.sqrt().sqrt() * BINS as f64
}

impl Offers {
    #[inline]
    pub(super) fn add(&mut self, worth: f64, erlangs: f64) {
        let bin = &mut self.0[(place(worth) as usize).min(BINS - 1)];
        *bin = [bin[0] + erlangs, bin[1] + erlangs * worth];
    }

    pub(super) fn join(&mut self, other: &Self) {
        self.0
            .as_flattened_mut()
            .iter_mut()
            .zip(other.0.as_flattened())
            .for_each(|(own, other)| *own += other);
    }

    /// Improves `prices`, which are by busy circuits, by policy iteration.
    ///
    /// A price is the worth that the link will lose by holding one more call. With that call it moves as it would
    /// without, until the call ends, or until it refuses an offer that it would have taken. That gives one
    /// tridiagonal system for the prices, which is diagonally dominant and so is stable at any load.
    ///
    /// Calls that are `width` circuits wide on average count as that many offers each, which only misses that they
    /// swing the link more. So it also takes steps up and down at random, which make up its variance.
    pub(super) fn improve(mut self, prices: &mut [f64], width: f64) {
        (0..BINS)
            .rev()
            .for_each(|bin| self.0[bin] = [0, 1].map(|sum| self.0[bin][sum] + self.0[bin + 1][sum]));
        // The rate and the worth of the offers over a price. Those in the last bin are nearly all of a whole call.
        let over = |price: f64| {
            let bin = (place(price) as usize).min(BINS - 1);
            let share = if bin + 1 < BINS { place(price).fract() } else { 0.0 };
            [0, 1].map(|sum| self.0[bin][sum] + share * (self.0[bin + 1][sum] - self.0[bin][sum]))
        };
        let mut eliminated = Vec::new();
        for _ in 0..STEPS {
            // Each price is the first of these times the next price, plus the second.
            let [mut share, mut rest] = [0.0; 2];
            for (busy, &price) in prices.iter().enumerate() {
                let ([rate, worth], [next_rate, next_worth]) =
                    (over(price), prices.get(busy + 1).map_or([0.0; 2], |&next| over(next)));
                let (up, down) = (
                    if busy + 1 < prices.len() { (width - 1.0) * busy as f64 } else { 0.0 },
                    width * busy as f64,
                );
                let pivot = rate + 1.0 + up + down * (1.0 - share);
                [share, rest] = [(next_rate + up) / pivot, (worth - next_worth + down * rest) / pivot];
                eliminated.push([share, rest]);
            }
            let mut next = 0.0;
            for (price, [share, rest]) in prices.iter_mut().zip(eliminated.drain(..)).rev() {
                next = share * next + rest;
                *price = next.clamp(0.0, HIGHEST_PRICE);
            }
            (1..prices.len()).for_each(|busy| prices[busy] = prices[busy].max(prices[busy - 1]));
        }
    }
}

#[cfg(test)]
mod tests {
    use lossnet_model::erlang_b;

    use super::*;

    #[test]
    fn calls_with_nowhere_else_to_go_give_ott_and_krishnans_prices() {
        for (capacity, load) in [(30, 24.0), (400, 600.0), (400, 300.0)] {
            let (mut offers, mut prices) = (Offers::default(), vec![0.0; capacity as usize]);
            offers.add(1.0, load);
            offers.improve(&mut prices, 1.0);
            for (busy, price) in (0..).zip(prices) {
                assert!((price * erlang_b(busy, load) / erlang_b(capacity, load) - 1.0).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn two_kinds_of_offer_give_the_best_trunk_reservation() {
        let (dear, cheap, worth) = (17.0, 9.0, 0.4);
        let earned = |reserved: usize| {
            let rates = |busy: usize| {
                if busy < 20 - reserved { [dear + cheap, dear + worth * cheap] } else { [dear, dear] }
            };
            let (mut chance, mut total, mut earned) = (1.0, 1.0, 0.0);
            for busy in 0..20 {
                earned += chance * rates(busy)[1];
                chance *= rates(busy)[0] / (busy + 1) as f64;
                total += chance;
            }
            earned / total
        };
        let best = (0..20).max_by(|&a, &b| earned(a).total_cmp(&earned(b))).unwrap();
        let (mut offers, mut prices) = (Offers::default(), vec![0.0; 20]);
        offers.add(1.0, dear);
        offers.add(worth, cheap);
        offers.improve(&mut prices, 1.0);
        assert_eq!((prices.iter().filter(|&&price| price > worth).count(), best > 1), (best, true));
    }
}
