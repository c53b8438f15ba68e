//! What every method shares on a timeline: following its stages, and gathering them into periods.

use std::ops::Range;

use lossnet_model::{DemandId, Network, Observer, Progress, Schedule, Stage, Warned};

use crate::{Error, Options, PartSolution, PeriodSolution, Solution};

const MOST_CYCLES: u32 = 10_000;
/// Figures below this need not settle from one cycle to the next.
const WATCHED: f64 = 1e-12;

/// What a method found in one stage.
#[derive(Clone, Default)]
pub(crate) struct Passage {
    /// By demand, the attempts that it is expected to make, and the share of them that is blocked. If it makes none,
    /// that is the share of the time in which one would be.
    pub(crate) attempts: Vec<f64>,
    pub(crate) blocking: Vec<f64>,
    /// By link, its chance of being full and its busy circuits, on average over the stage.
    pub(crate) links: Vec<[f64; 2]>,
    /// The calls that are expected to be cut off as it starts, if the method knows.
    pub(crate) cut_off: Option<f64>,
}

impl Passage {
    /// The share of all attempts that is blocked.
    pub(crate) fn overall_blocking(&self) -> f64 {
        mean(self.attempts.iter().copied().zip(self.blocking.iter().copied())).1
    }

    fn figures(&self) -> impl Iterator<Item = &f64> {
        self.attempts.iter().chain(&self.blocking).chain(self.links.as_flattened())
    }
}

/// Every stage of a timeline, in one pass or in a cycle that has settled.
pub(crate) struct Passages {
    pub(crate) each: Vec<Passage>,
    pub(crate) cycles: u32,
    pub(crate) converged: bool,
}

impl Passages {
    /// `pass` takes the method's state through one stage. A cycle is repeated until it ends as the one before did, to
    /// this relative tolerance.
    pub(crate) fn follow(
        schedule: &Schedule,
        (options, tolerance): (&Options, f64),
        observer: &dyn Observer,
        mut pass: impl FnMut(&Stage) -> Result<Passage, Error>,
    ) -> Result<Self, Error> {
        let longest = schedule.mean.classes().iter().map(|class| class.holding_time).fold(0.0, f64::max);
        let (mut found, mut last_change) =
            (Self { each: Vec::new(), cycles: 0, converged: false }, f64::INFINITY);
        while !found.converged && found.cycles < options.max_iterations.unwrap_or(MOST_CYCLES) {
            let earlier = std::mem::take(&mut found.each).pop();
            for stage in &schedule.stages {
                observer.progress(Progress::new("following the timeline", stage.start / schedule.end));
                found.each.push(pass(stage)?);
            }
            let change = earlier.zip(found.each.last()).map_or(f64::INFINITY, |(earlier, last)| {
                earlier
                    .figures()
                    .zip(last.figures())
                    .map(|(a, b)| (a - b).abs() / (b + WATCHED))
                    .fold(0.0, f64::max)
            });
            // With changes shrinking by a steady ratio, this bounds all that are still to come. No network forgets faster
            // than its calls end.
            let ratio = (change / last_change).min(0.999).max((-schedule.end / longest).exp());
            found.converged = !schedule.repeat || change <= tolerance * (1.0 - ratio);
            (found.cycles, last_change) = (found.cycles + 1, change);
        }
        Ok(found)
    }

    /// The solution for a network that has this schedule. Only its own demands and links are read.
    pub(crate) fn solution(&self, network: &Network, schedule: &Schedule, options: &Options) -> Solution {
        let over_time = |value: &dyn Fn(&Stage, &Passage) -> f64| {
            schedule
                .stages
                .iter()
                .zip(&self.each)
                .map(|(stage, own)| stage.length * value(stage, own))
                .sum::<f64>()
                / schedule.end
        };
        let all = 0..schedule.stages.len();
        let blocking =
            Vec::from_iter(network.demand_ids().map(|id| self.blocking(schedule, all.clone(), id)));
        let links = network.link_ids().map(|id| (over_time(&|_, own| own.links[id.index()][0]), 0.0));
        let mut solution = Solution::new(&schedule.mean, options, &blocking, links);
        for (id, link) in network.link_ids().zip(&mut solution.links) {
            let circuits = over_time(&|stage, _| stage.network.link(id).capacity.into());
            link.utilisation =
                (over_time(&|_, own| own.links[id.index()][1]) / circuits.max(f64::MIN_POSITIVE)).min(1.0);
        }
        solution.unserved = None;
        solution.demands.iter_mut().for_each(|demand| demand.unserved = None);
        solution.classes.iter_mut().for_each(|class| class.unserved = None);
        solution.periods =
            schedule.periods.iter().map(|period| self.period(network, schedule, period)).collect();
        solution.set_warnings(network.typed_warnings());
        solution.ended(
            self.cycles,
            self.converged,
            "allow more iterations or a larger tolerance, or simulate",
        );
        solution
    }

    /// A demand's blocking over some stages.
    fn blocking(&self, schedule: &Schedule, stages: Range<usize>, demand: DemandId) -> f64 {
        let each = || schedule.stages[stages.clone()].iter().zip(&self.each[stages.clone()]);
        let by = |weight: &dyn Fn(&Stage, &Passage) -> f64| {
            mean(each().map(|(stage, own)| (weight(stage, own), own.blocking[demand.index()])))
        };
        let (attempts, by_attempts) = by(&|_, own| own.attempts[demand.index()]);
        if attempts > 0.0 { by_attempts } else { by(&|stage, _| stage.length).1 }
    }

    fn period(
        &self,
        network: &Network,
        schedule: &Schedule,
        period: &lossnet_model::Period,
    ) -> PeriodSolution {
        let stages = || period.stages.clone();
        let demand = |id| PartSolution {
            load: schedule.mean_load(stages(), id),
            blocking: self.blocking(schedule, stages(), id),
        };
        let demands = Vec::from_iter(network.demand_ids().map(demand));
        let part = |class: Option<usize>| {
            let members = demands
                .iter()
                .zip(network.demands())
                .filter(|(_, own)| class.is_none_or(|class| own.class.index() == class));
            let (load, blocking) = mean(members.map(|(found, _)| (found.load, found.blocking)));
            PartSolution { load, blocking }
        };
        let named = (0..network.classes().len()).filter(|&class| !network.classes()[class].name.is_empty());
        let PartSolution { load, blocking } = part(None);
        PeriodSolution {
            start: period.start,
            end: period.end,
            load,
            blocking,
            cut_off: self.each[stages()].iter().map(|own| own.cut_off).sum(),
            classes: named.map(|class| part(Some(class))).collect(),
            demands,
        }
    }
}

/// The sum of some weights, and the mean of their chances; 0 if there is no weight.
fn mean(each: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    let (weights, sum) =
        each.fold((0.0, 0.0), |sums, (weight, chance)| (sums.0 + weight, sums.1 + weight * chance));
    (weights, if weights > 0.0 { (sum / weights).clamp(0.0, 1.0) } else { 0.0 })
}
