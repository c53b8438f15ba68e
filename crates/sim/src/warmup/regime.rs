//! Which of two regimes a stream is in, and the share of time that each has in the long run.

use lossnet_model::Interval;
use serde::{Deserialize, Serialize};
use statrs::distribution::{Beta, ContinuousCDF};

/// Positions in what is kept for each regime. A network with one regime has only the first.
pub(crate) const QUIET: usize = 0;
pub(crate) const CONGESTED: usize = 1;

/// A stream has changed regime after this many windows in a row beyond the border. By then it has
/// forgotten the crossing, so a start in one regime leaves no trace in the counts of the other.
const CONFIRMING_WINDOWS: u32 = 6;

/// What tells the regimes apart: a window of calls is congested if it blocks more than this.
#[derive(Clone, Copy)]
pub(crate) struct Border {
    pub(crate) window_calls: u64,
    pub(crate) blocking: f64,
}

/// The calls that were offered in one regime, and how often it was left.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stays {
    pub(crate) calls: u64,
    pub(crate) ended: u64,
}

impl std::iter::Sum for Stays {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self { calls: a.calls + b.calls, ended: a.ended + b.ended })
    }
}

/// Follows one stream from regime to regime.
pub(crate) struct Tracker {
    border: Border,
    pub(crate) regime: usize,
    pub(crate) stays: [Stays; 2],
    /// The calls still to come in this window.
    pub(crate) window_left: u64,
    /// The traffic that this window has lost, beyond the border's share of what it was offered.
    excess: f64,
    windows_beyond: u32,
}

impl Tracker {
    pub(crate) fn new(border: Border, regime: usize) -> Self {
        let (stays, window_left) = (Default::default(), border.window_calls);
        Self { border, regime, stays, window_left, excess: 0.0, windows_beyond: 0 }
    }

    /// Takes in `calls` of the current window, which offered and lost this much traffic.
    pub(crate) fn count(&mut self, calls: u64, offered: f64, lost: f64) {
        self.stays[self.regime].calls += calls;
        self.excess += lost - self.border.blocking * offered;
        self.window_left -= calls;
        if self.window_left > 0 {
            return;
        }
        self.window_left = self.border.window_calls;
        let side = if std::mem::take(&mut self.excess) > 0.0 { CONGESTED } else { QUIET };
        self.windows_beyond = if side == self.regime { 0 } else { self.windows_beyond + 1 };
        if self.windows_beyond == CONFIRMING_WINDOWS {
            self.stays[self.regime].ended += 1;
            self.regime = side;
            self.windows_beyond = 0;
        }
    }
}

/// The congested regime's share of time in the long run. It comes from the rate at which each regime is left, which does
/// not depend on where the streams started.
///
/// The share's odds are the ratio of two Poisson rates, so Clopper and Pearson's limits on the
/// proportion of changes that were into congestion give its interval.
pub(crate) fn congested_share([quiet, congested]: [Stays; 2], confidence: f64) -> Interval {
    let (entries, exits) = (quiet.ended as f64, congested.ended as f64);
    let share = |proportion: f64| {
        let weight = proportion * congested.calls as f64;
        weight / (weight + (1.0 - proportion) * quiet.calls as f64).max(f64::MIN_POSITIVE)
    };
    let limit = |a, b, level| Beta::new(a, b).ok().map(|beta| share(beta.inverse_cdf(level)));
    Interval {
        // With no change either way, nothing says more than the time that was spent in each.
        value: share(if entries + exits > 0.0 { entries / (entries + exits) } else { 0.5 }),
        low: limit(entries, exits + 1.0, 0.5 - confidence / 2.0).unwrap_or(0.0),
        high: limit(entries + 1.0, exits, 0.5 + confidence / 2.0).unwrap_or(1.0),
    }
}

/// A figure's long-run value, from its value in each regime and the congested one's `share` of the time. Each end of the
/// interval takes the share, and the regimes' own ends, that carry it furthest.
pub(crate) fn mixture(share: Interval, quiet: Interval, congested: Interval) -> Interval {
    let at = |share: f64, end: fn(Interval) -> f64| end(quiet) + share * (end(congested) - end(quiet));
    Interval {
        value: at(share.value, |figure| figure.value),
        low: at(share.low, |figure| figure.low).min(at(share.high, |figure| figure.low)),
        high: at(share.low, |figure| figure.high).max(at(share.high, |figure| figure.high)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_spent_recovering_from_the_start_bounds_the_share_but_is_not_part_of_it() {
        let stays = [Stays { calls: 1_000_000, ended: 0 }, Stays { calls: 8_000, ended: 8 }];
        let share = congested_share(stays, 0.95);
        // No entry in 8 changes has chance (1 − p)⁸, which is 0.025 at these odds.
        let odds = (0.025f64.powf(-1.0 / 8.0) - 1.0) * 0.008;
        assert_eq!((share.value, share.low), (0.0, 0.0));
        assert!((share.high / (odds / (1.0 + odds)) - 1.0).abs() < 1e-3, "{share:?}");
    }

    #[test]
    fn without_a_change_any_share_is_possible() {
        let share = congested_share([Stays { calls: 500, ended: 0 }; 2], 0.95);
        assert_eq!((share.low, share.high), (0.0, 1.0));
    }
}
