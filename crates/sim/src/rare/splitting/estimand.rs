//! One estimand that splitting is to resolve: a weighted sum of gauges' chances of being 0.

use lossnet_model::{DemandId, Interval, Network};

use super::importance::ImportanceFunction;
use crate::Resolution;
use crate::estimate::{self, CALLS_TO_MEET, Estimate};
use crate::run::plan::Plan;

/// An interval from fewer batches than this is too often narrow by luck.
const LEAST_BATCHES: usize = 40;
/// Until an estimand's tails are learnt, only this many of the last stages are worth counting.
const UNLEARNT_STAGES: usize = 3;
/// A figure is taken to be under the floor once its interval ends below this share of it. Before its tails are
/// learnt the interval is less to be trusted, and the share is the second.
const CLEARLY_UNDER: [f64; 2] = [0.5, 0.02];
/// A member of a sum leads if it is at least this share of the largest.
const LEADING: f64 = 0.01;

/// The calls that a stage drew of a demand that could be the unseen cause of blocking.
pub(super) struct Cause {
    pub(super) load: f64,
    pub(super) offered: f64,
    pub(super) carried: f64,
}

/// The most blocking that can be owed to calls of which these stages carried too few: the time for which there may
/// be one in progress.
fn unmet(stages: &[Stage]) -> f64 {
    let of_cause = |place: usize| {
        let total =
            |count: fn(&Cause) -> f64| stages.iter().map(|stage| count(&stage.causes[place])).sum::<f64>();
        let (offered, carried) = (total(|cause| cause.offered), total(|cause| cause.carried));
        // The upper limit of a Poisson count is below this at any usual confidence.
        let admitted = ((2.0 * carried + 8.0) / offered).min(1.0);
        if carried < CALLS_TO_MEET { stages[0].causes[place].load * admitted } else { 0.0 }
    };
    (0..stages[0].causes.len()).map(of_cause).sum()
}

/// One batch from each stream.
pub(super) struct Stage {
    /// The main trials' readings in each.
    pub(super) readings: f64,
    /// By stream and gauge.
    pub(super) scores: Vec<Vec<f64>>,
    /// By gauge, a cautious guess at the weight that one spell at 0 would score.
    pub(super) spells: Vec<f64>,
    /// For the same demands in every stage.
    pub(super) causes: Vec<Cause>,
}

pub(crate) struct Estimand {
    /// Gauges, each with its weight in the sum.
    members: Vec<(usize, f64)>,
    /// The share of the sum that is always blocked, beside those.
    hopeless_share: f64,
    /// The relative half-width to reach, and the value under which that does not matter.
    precision: f64,
    floor: f64,
    /// The first stage that began with its tails learnt.
    first_stage: Option<usize>,
    estimate: Estimate,
    pub(crate) resolution: Resolution,
}

impl Estimand {
    fn new(members: Vec<(usize, f64)>, hopeless_share: f64, precision: f64, floor: f64) -> Self {
        let (estimate, resolution) = (Estimate::unknown(), Resolution::Unresolved);
        Self { members, hopeless_share, precision, floor, first_stage: None, estimate, resolution }
    }

    /// The blocking of some demands together.
    pub(crate) fn of_demands(plan: &Plan<'_>, demands: &[DemandId], precision: f64, floor: f64) -> Self {
        // A demand without load is still blocked for some of the time.
        let load = |id| if let [_] = demands { 1.0 } else { plan.network.load(id) };
        let carried = demands.iter().copied().filter(|&id| plan.can_carry(id) && load(id) > 0.0);
        let total: f64 = carried.clone().map(load).sum();
        let members = carried.map(|id| (id.index(), load(id) / total)).collect();
        Self::new(members, plan.hopeless_share_of(demands.iter().copied()), precision, floor)
    }

    /// The chance of reaching the border between one reading and the next.
    pub(crate) fn of_border(network: &Network, precision: f64, floor: f64) -> Self {
        Self::new(vec![(network.demands().len(), 1.0)], 0.0, precision, floor)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub(crate) fn interval(&self) -> Interval {
        let Estimate { blocking: value, low, high, .. } = self.estimate;
        Interval { value, low, high }
    }

    pub(super) fn is_open(&self) -> bool {
        self.resolution == Resolution::Unresolved
    }

    pub(super) fn gauges(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(|member| member.0)
    }

    /// Those that may make up much of the sum.
    pub(super) fn leading_gauges(&self, importance: &ImportanceFunction) -> impl Iterator<Item = usize> {
        let part = |&(gauge, weight): &(usize, f64)| weight * importance.tails[gauge].chance;
        let least = LEADING * self.members.iter().map(part).fold(0.0, f64::max);
        self.members.iter().filter(move |member| part(member) >= least).map(|member| member.0)
    }

    /// The share of its work that is done, roughly.
    pub(super) fn progress(&self) -> f64 {
        if self.is_open() {
            (self.precision / self.estimate.relative_half_width()).powi(2).min(1.0)
        } else {
            1.0
        }
    }

    /// Takes in the last of the stages, after the gauges have learnt from it.
    pub(super) fn update(&mut self, stages: &[Stage], importance: &ImportanceFunction, confidence: f64) {
        let counted = &stages[self.first_stage.unwrap_or(stages.len().saturating_sub(UNLEARNT_STAGES))..];
        let (streams, all) =
            (stages[0].scores.len(), counted.iter().map(|stage| stage.readings).sum::<f64>());
        let sum =
            |values: &[f64]| self.members.iter().map(|&(gauge, weight)| weight * values[gauge]).sum::<f64>();
        let batches = (0..streams)
            .map(|stream| counted.iter().map(|stage| (stage.readings, sum(&stage.scores[stream]))).collect());
        let spell = |stage: &Stage| {
            self.members.iter().map(|&(gauge, weight)| weight * stage.spells[gauge]).fold(0.0, f64::max)
        };
        let spell = counted.iter().map(|stage| stage.readings / all * spell(stage)).sum();
        self.estimate =
            estimate::weighted(batches.collect(), spell, confidence).with_hopeless(self.hopeless_share);
        if !importance.is_border(self.members[0].0) {
            self.estimate.high = (self.estimate.high + unmet(counted)).min(1.0);
        }

        let is_learnt = self.first_stage.is_some();
        let has_batches =
            counted.len() * streams >= LEAST_BATCHES || !is_learnt && counted.len() == UNLEARNT_STAGES;
        if has_batches && self.estimate.high <= CLEARLY_UNDER[usize::from(!is_learnt)] * self.floor {
            self.resolution = Resolution::UnderFloor;
            self.estimate.high = self.floor;
        } else if has_batches && is_learnt && self.estimate.relative_half_width() <= self.precision {
            self.resolution = Resolution::Resolved;
        }
        // A sum need not wait for members that are known to be small.
        let part = |learnt: bool| {
            let tails = self.members.iter().map(|&(gauge, weight)| (&importance.tails[gauge], weight));
            tails
                .filter(|(tail, _)| tail.is_learnt() == learnt)
                .map(|(tail, weight)| weight * tail.chance)
                .sum::<f64>()
        };
        if part(false) <= part(true) {
            self.first_stage.get_or_insert(stages.len());
        }
    }
}
