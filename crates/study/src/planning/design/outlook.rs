//! Reduced load's view of the steps around one plan, in the form that the surrogate searches.

use std::collections::BTreeMap;

use lossnet_model::{LinkId, Network, Observer, Quietly};
use lossnet_solve::Effect;

use super::evaluator::{Evaluation, solver};
use super::problem::{Plan, Problem, without};
use super::surrogate::{CapacityStep, Change, Surrogate};
use crate::Error;
use crate::planning::goal::{Constraint, Per};
use crate::planning::guide::guide;

/// The gain is learnt only from plans that were to move blocking by this much, as a logarithm, and stays in these bounds.
const TELLING_CHANGE: f64 = 0.15;
const GAINS: [f64; 2] = [0.15, 2.0];
/// A demand counts as if it blocked at least this share of the target, since a run may have seen nothing.
const LEAST_BLOCKING: f64 = 0.01;

struct Hour {
    network: Network,
    /// By demand, how much it counts in the constraints that are near their bounds. They sum to 1.
    shares: Vec<f64>,
    /// The same by constraint.
    sums: Vec<f64>,
    effects: Vec<[Effect; 2]>,
}

pub(super) struct Outlook<'a> {
    problem: &'a Problem<'a>,
    /// By link, its capacity one step down, as it is, and one step up.
    capacities: [Vec<u32>; 3],
    hours: Vec<Hour>,
}

impl<'a> Outlook<'a> {
    /// `stride` is as for [`Problem::steps`].
    pub(super) fn new(
        problem: &'a Problem<'a>,
        at: &Evaluation,
        stride: f64,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let [fewer, more] = problem.steps(&at.plan, stride);
        let goal = problem.goal;
        let hour = |((own, &failed), blocking): ((&&Network, _), &Vec<f64>)| {
            let network = guide(&at.plan.applied_to(own, failed)?)?;
            let [fewer, more] = [&fewer, &more].map(|capacities| without(capacities, failed));
            let constraints = goal.constraints(&network);
            let weight = |(demand, blocking): (_, &f64)| {
                let Constraint { load, target } = constraints[goal.constraint_of(&network, demand)];
                match goal.per {
                    _ if network.load(demand) == 0.0 => 0.0,
                    Per::Network => network.load(demand) / load * (blocking / target).max(LEAST_BLOCKING),
                    Per::Demand => (blocking / target).clamp(LEAST_BLOCKING, 1.0),
                }
            };
            let weights: Vec<_> = network.demand_ids().zip(blocking).map(weight).collect();
            let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            let shares: Vec<_> = weights.iter().map(|weight| weight / total).collect();
            let effects =
                lossnet_solve::effects(&network, [&fewer, &more], &shares, (&solver(), &Quietly(observer)))?;
            let mut sums = vec![0.0; constraints.len()];
            network
                .demand_ids()
                .for_each(|demand| sums[goal.constraint_of(&network, demand)] += shares[demand.index()]);
            Ok(Hour { network, shares, sums, effects })
        };
        let hours = problem
            .hours
            .iter()
            .zip(&problem.failed)
            .zip(&at.blocking)
            .map(hour)
            .collect::<Result<_, Error>>()?;
        Ok(Self { problem, capacities: [fewer, at.plan.capacities.clone(), more], hours })
    }

    /// Every link's two steps. Reduced load knows well what a link does for the demands whose primary it is on.
    /// The rest of its effect is multiplied by `gain`.
    fn steps(&self, gain: f64) -> Vec<[CapacityStep; 2]> {
        let step = |link: usize, side: usize| {
            let circuits = self.capacities[side + 1][link] - self.capacities[side][link];
            // To take the lower step is to undo its effect.
            let sign = [-1.0, 1.0][side];
            let change = |Hour { network, shares, sums, effects }: &Hour| {
                let Effect { direct, spread } = &effects[link][side];
                let mut rises = BTreeMap::<_, f64>::new();
                for &(demand, change) in direct.iter().filter(|(demand, _)| network.load(*demand) > 0.0) {
                    let is_primary = network.route(demand, 0).contains(&LinkId::new(link));
                    let place = self.problem.goal.constraint_of(network, demand);
                    *rises.entry(place).or_default() += shares[demand.index()] / sums[place]
                        * f64::exp_m1(if is_primary { change } else { gain * change });
                }
                let own = rises.into_iter().map(|(place, rise)| (place, sign * (1.0 + rise).max(1e-9).ln()));
                Change::new(sign * gain * spread, own)
            };
            CapacityStep {
                cost: f64::from(circuits) * self.problem.price(link),
                changes: self.hours.iter().filter(|_| circuits > 0).map(change).collect(),
            }
        };
        (0..self.problem.costs.len()).map(|link| [0, 1].map(|side| step(link, side))).collect()
    }

    /// The cheapest plan within a step of `at` that should meet its aim with `margin` to spare, as a logarithm.
    /// At most `most_cuts` links shrink.
    pub(super) fn propose(&self, at: &Evaluation, gain: f64, margin: f64, most_cuts: usize) -> Plan {
        let excesses: Vec<Vec<_>> =
            at.excesses.iter().map(|own| own.iter().map(|excess| excess + margin).collect()).collect();
        let taken = Surrogate::new(&self.steps(gain), &excesses, most_cuts).search();
        at.plan.sized(taken.iter().enumerate().map(|(link, &taken)| self.capacities[taken][link]).collect())
    }

    /// The gain that would have foreseen the change in the first hour from `at` to `next`, if that change tells.
    pub(super) fn gain_from(&self, at: &Evaluation, next: &Evaluation) -> Option<f64> {
        let (shares, pairs) = (&self.hours[0].shares, at.plan.capacities.iter().zip(&next.plan.capacities));
        let taken: Vec<_> = pairs.map(|(was, is)| (is.cmp(was) as isize + 1) as usize).collect();
        let [without, with] =
            [0.0, 1.0].map(|gain| Surrogate::mean_change(&self.steps(gain), &taken, &self.hours[0].sums));
        let ratios = shares
            .iter()
            .zip(next.blocking[0].iter().zip(&at.blocking[0]))
            .filter(|(share, _)| **share > 0.0);
        let (now, before) =
            ratios.fold((0.0, 0.0), |sums, (_, (now, before))| (sums.0 + now, sums.1 + before));
        let seen = f64::ln(now / before);
        let gain = (seen - without) / (with - without);
        let is_known = |evaluation: &Evaluation| {
            evaluation.plan.reservations == at.plan.reservations
                && evaluation.runs.first().is_none_or(|run| run.high < 1.5 * run.low)
        };
        ((with - without).abs() > TELLING_CHANGE && is_known(at) && is_known(next) && gain.is_finite())
            .then(|| gain.clamp(GAINS[0], GAINS[1]))
    }
}
