//! Network blocking in the long run: that of each regime, weighted by its share of the time.

use lossnet_model::{DemandId, Interval};

use super::batches::batches;
use super::interval::Estimate;
use super::network::RegimeEstimate;
use crate::run::plan::Plan;
use crate::run::record::Batch;
use crate::run::stream::{Log, Measured};
use crate::warmup::pilot::PilotRun;
use crate::warmup::regime::{CONGESTED, QUIET, Stays, congested_share, mixture};

/// With fewer changes of regime than this, the share of time is known to no better than about 40%.
const ENOUGH_CHANGES: u64 = 100;
/// Doubt about that share is worth telling of if it is this much of the upper end of the interval.
const NOTABLE_DOUBT: f64 = 0.1;

/// Keeps the attempts finite, of callers who never give up and were never seen to get through.
const MOST_ATTEMPTS: f64 = 1e6;

pub(crate) struct LongRun<'a> {
    pub(crate) estimate: Estimate,
    pub(super) regimes: Vec<RegimeEstimate<'a>>,
    /// With two regimes: the changes seen, and the congested one's share of the time.
    pub(super) changes: Option<u64>,
    share: Option<Interval>,
    /// With two regimes, and traffic that is not plain: each demand's blocking in each.
    by_demand: Vec<[f64; 2]>,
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
        let stays: Option<[Stays; 2]> = (regimes.len() > 1).then(|| {
            [QUIET, CONGESTED].map(|regime| streams.iter().map(|stream| stream.stays[regime]).sum())
        });
        let blocking = |demand: DemandId, regime: usize| {
            let sum = |of: fn(&Batch) -> &[u64]| {
                batches(&regimes[regime].records).map(|batch| of(batch)[demand.index()]).sum::<u64>()
            };
            sum(|batch| &batch.blocked) as f64 / sum(|batch| &batch.offered).max(1) as f64
        };
        let unlike = plan.network.demand_ids().filter(|_| stays.is_some() && !plan.has_plain_traffic);
        let mut run = Self {
            estimate: Estimate::unknown(),
            changes: stays.map(|stays| stays.iter().map(|stays| stays.ended).sum()),
            by_demand: unlike
                .map(|demand| [QUIET, CONGESTED].map(|regime| blocking(demand, regime)))
                .collect(),
            regimes,
            share: stays.map(|stays| congested_share(stays, plan.options.confidence)),
        };
        if !run.by_demand.is_empty() {
            // The stays were counted in attempts, which come faster in one regime.
            let rate = |regime: usize| {
                let of = |id| plan.network.arrival_rate(id) * run.attempts(plan, id)[regime];
                plan.network.demand_ids().map(of).sum::<f64>()
            };
            let pace = [QUIET, CONGESTED].map(|regime| 1.0 / rate(regime));
            run.share = run.share.map(|share| moved(share, |share| reweighted(share, pace)));
        }
        run.estimate =
            run.mix_blocking(plan, plan.network.demand_ids(), |regime| run.regimes[regime].estimate.clone());
        run
    }

    /// A demand's attempts for each call of its load, in each regime.
    fn attempts(&self, plan: &Plan<'_>, demand: DemandId) -> [f64; 2] {
        let traffic = plan.network.traffic(demand);
        self.by_demand[demand.index()].map(|blocking| traffic.attempts_per_call(blocking).min(MOST_ATTEMPTS))
    }

    /// The long-run value of a time average that has an estimate in each regime.
    pub(super) fn mix(&self, in_regime: impl Fn(usize) -> Estimate) -> Estimate {
        mix(self.share, in_regime)
    }

    /// The same for the blocking of some demands. A regime counts by its share of each one's attempts, and that for
    /// them together is the mean in which each counts by the traffic that the regimes part it by.
    pub(super) fn mix_blocking(
        &self,
        plan: &Plan<'_>,
        members: impl Iterator<Item = DemandId> + Clone,
        in_regime: impl Fn(usize) -> Estimate,
    ) -> Estimate {
        let of_attempts = |share: f64| {
            let (sum, total) = members.clone().fold((0.0, 0.0), |(sum, total), demand| {
                let [quiet, congested] = self.by_demand[demand.index()];
                let weight = plan.network.load(demand) * (congested - quiet).abs();
                (sum + weight * reweighted(share, self.attempts(plan, demand)), total + weight)
            });
            if total > 0.0 { sum / total } else { share }
        };
        mix(
            self.share.map(|share| if self.by_demand.is_empty() { share } else { moved(share, of_attempts) }),
            in_regime,
        )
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

/// The congested regime's share of something that comes at these rates in the two, given its share of another.
fn reweighted(share: f64, [quiet, congested]: [f64; 2]) -> f64 {
    share * congested / (share * congested + (1.0 - share) * quiet)
}

fn moved(share: Interval, by: impl Fn(f64) -> f64) -> Interval {
    <[f64; 3]>::from(share).map(by).into()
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
