//! Network blocking in the long run: that of each regime, weighted by its share of the time.

use lossnet_model::Interval;

use super::interval::Estimate;
use super::network::RegimeEstimate;
use crate::run::plan::Plan;
use crate::run::stream::{Log, Measured};
use crate::warmup::pilot::PilotRun;
use crate::warmup::regime::{CONGESTED, QUIET, congested_share, mixture};

/// With fewer changes of regime than this, the share of time is known to no better than about 40%.
const ENOUGH_CHANGES: u64 = 100;
/// Doubt about that share is worth telling of if it is this much of the upper end of the interval.
const NOTABLE_DOUBT: f64 = 0.1;

pub(crate) struct LongRun<'a> {
    pub(crate) estimate: Estimate,
    pub(super) regimes: Vec<RegimeEstimate<'a>>,
    /// With two regimes: the changes seen, and the congested one's share.
    pub(super) changes: Option<u64>,
    share: Option<Interval>,
}

impl<'a> LongRun<'a> {
    pub(crate) fn new(
        plan: &Plan<'_>,
        pilot_run: &'a PilotRun,
        streams: impl Iterator<Item = Measured<'a>>,
    ) -> Self {
        let streams: Vec<_> = streams.chain(pilot_run.scouts.iter().map(Log::measured)).collect();
        let regime = |regime: usize| {
            let records =
                streams.iter().map(|stream| stream.records[regime]).filter(|record| record.calls() > 0);
            RegimeEstimate::new(
                plan,
                records.collect(),
                if regime == QUIET { &pilot_run.episode } else { &[] },
            )
        };
        let regimes: Vec<_> = (0..streams[0].records.len()).map(regime).collect();
        let stays = (regimes.len() > 1).then(|| {
            [QUIET, CONGESTED].map(|regime| streams.iter().map(|stream| stream.stays[regime]).sum())
        });
        let share = stays.map(|stays| congested_share(stays, plan.options.confidence));
        Self {
            estimate: mix(share, |regime| regimes[regime].estimate.clone()),
            changes: stays.map(|stays| stays.iter().map(|stays| stays.ended).sum()),
            regimes,
            share,
        }
    }

    /// The long-run value of a blocking that has an estimate in each regime.
    pub(super) fn mix(&self, in_regime: impl Fn(usize) -> Estimate) -> Estimate {
        mix(self.share, in_regime)
    }

    /// The same for a figure without an interval.
    pub(super) fn mean(&self, in_regime: impl Fn(usize) -> f64) -> f64 {
        self.mix(|regime| Estimate::certain(in_regime(regime))).blocking
    }

    /// Whether the interval is wide for want of changes of regime.
    pub(super) fn lacks_changes(&self) -> bool {
        let between_regimes = self.mix(|regime| Estimate::certain(self.regimes[regime].estimate.blocking));
        self.changes.is_some_and(|changes| changes < ENOUGH_CHANGES)
            && between_regimes.high - between_regimes.low > NOTABLE_DOUBT * self.estimate.high
    }

    /// A weighted sum of the blocking in runs on the same calls. The weights of either sign add up to at most 1.
    pub(crate) fn weighted_sum(terms: &[(f64, &Self)], plan: &Plan<'_>) -> Estimate {
        let single: Option<Vec<_>> = terms
            .iter()
            .map(|&(weight, run)| (run.regimes.len() == 1).then(|| (weight, &run.regimes[0])))
            .collect();
        single.and_then(|terms| RegimeEstimate::paired_sum(&terms, plan)).unwrap_or_else(|| {
            // The intervals are joined as if independent.
            let (mut centre, mut below, mut above) = (0.0, 0f64, 0f64);
            for (weight, Self { estimate, .. }) in terms {
                let [a, b] = [estimate.low, estimate.high].map(|end| weight * (end - estimate.blocking));
                centre += weight * estimate.blocking;
                (below, above) = (below.hypot(a.min(b)), above.hypot(a.max(b)));
            }
            Estimate::difference(centre, below, above)
        })
    }
}

fn mix(share: Option<Interval>, in_regime: impl Fn(usize) -> Estimate) -> Estimate {
    let quiet = in_regime(QUIET);
    let Some(share) = share else { return quiet };
    let congested = in_regime(CONGESTED);
    let Interval { value, low, high } = mixture(share, quiet.interval(), congested.interval());
    Estimate {
        low,
        high,
        // The regime that loses most traffic says which estimator gave the figure.
        variance_reduction: match share.value * congested.blocking > (1.0 - share.value) * quiet.blocking {
            true => congested.variance_reduction,
            false => quiet.variance_reduction,
        },
        ..Estimate::certain(value)
    }
}
