//! The simulations that say whether a network meets a goal.

use lossnet_model::{Network, Observer, Warning, WarningCode};
use lossnet_sim::{Holding, Options, Simulation};

use super::goal::{Goal, Per, loaded};
use super::periods::{Period, busy_share};
use crate::Error;

/// A relative half-width of h takes about this many of a demand's blocked calls, over h².
const BLOCKED_CALLS: f64 = 16.0;
/// The length of a run is set for a demand that is smaller than this share of the others.
const SMALL_DEMAND: f64 = 0.9;
/// No run is shorter than this many of the longest holding times, or this many calls.
const LEAST_HOLDING_TIMES: f64 = 400.0;
const LEAST_CALLS: f64 = 2e5;
/// A plain run that could not do better than this half-width goes on to splitting, which aims no finer than the
/// second. It resolves blocking down to the third, as a share of the target.
const ROUGHEST: f64 = 0.3;
const FINEST_SPLIT: f64 = 0.02;
const FLOOR: f64 = 0.2;
/// A call of splitting costs about as much as this many plain ones.
const SPLITTING_COST: f64 = 10.0;

/// How hard to look at one network.
#[derive(Clone, Copy)]
pub(crate) struct RunLength {
    /// The relative half-width wanted of blocking that is near the target.
    pub(crate) precision: f64,
    pub(crate) most_calls: f64,
    /// The share of such a run that is made, for a rough look.
    pub(crate) length: f64,
}

/// Whether a run's warning bears on what the run was to decide. Its precision does not, since its intervals decide.
pub(crate) fn bears_on_the_goal(warning: &Warning) -> bool {
    !matches!(
        warning.code,
        WarningCode::PrecisionMissed | WarningCode::NothingBlocked | WarningCode::Unresolved
    )
}

/// Whether a run found a congested regime besides the quiet one.
pub(crate) fn tips(run: &Simulation) -> bool {
    run.regime_changes.is_some()
        || run.typed_warnings.iter().any(|warning| warning.code == WarningCode::Bistable)
}

/// Simulates one network after another, each on random numbers that no earlier run has seen.
pub(crate) struct SimulationEvaluator {
    goal: Goal,
    options: Options,
    pub(crate) runs: u32,
    pub(crate) calls: u64,
}

impl SimulationEvaluator {
    pub(crate) fn new(goal: Goal, seed: u64, confidence: f64, holding: Holding) -> Result<Self, Error> {
        let options =
            Options::default().seed(seed.wrapping_mul(10_000)).confidence(confidence).holding(holding);
        options.check()?;
        Ok(Self { goal, options, runs: 0, calls: 0 })
    }

    /// The seed for the next run.
    pub(crate) fn fresh_seed(&mut self) -> u64 {
        self.runs += 1;
        self.options.seed.wrapping_add(self.runs.into())
    }

    /// A whole run, by splitting where the target is too small for a plain one and the network allows it.
    pub(crate) fn simulate(
        &mut self,
        (network, periods): (&Network, &[Period]),
        effort: RunLength,
        observer: &dyn Observer,
    ) -> Result<Simulation, Error> {
        let (plain, split) = self.options_for((network, periods), effort);
        let run = |options: &Options| lossnet_sim::simulate(network, options, observer);
        let run = match split.as_ref().map(run) {
            None | Some(Err(lossnet_sim::Error::Invalid(_))) => run(&plain),
            Some(found) => found,
        };
        if observer.cancelled() {
            return Err(Error::Interrupted);
        }
        let run = run?;
        self.calls += run.calls + run.splitting.map_or(0, |splitting| splitting.calls);
        Ok(run)
    }

    /// The settings of a plain run, and of one with splitting if that is needed.
    fn options_for(
        &mut self,
        (whole, periods): (&Network, &[Period]),
        RunLength { precision, most_calls, length }: RunLength,
    ) -> (Options, Option<Options>) {
        let (goal, options) = (self.goal, self.options.clone().seed(self.fresh_seed()));
        // A timeline's run is as long as its busiest period needs.
        let busiest = periods
            .iter()
            .map(|period| &period.network)
            .max_by(|a, b| a.total_load().total_cmp(&b.total_load()));
        let is_timed = whole.timeline().is_some();
        let network = busiest.filter(|_| is_timed).unwrap_or(whole);
        let constraints = goal.constraints(network);
        let (mut rates, mut longest) = (vec![0.0; constraints.len()], 0.0f64);
        for demand in loaded(network) {
            rates[goal.constraint_of(network, demand)] += network.arrival_rate(demand);
            longest = longest.max(network.class_of(demand).holding_time);
        }
        let rate = rates.iter().sum::<f64>();
        let least = (LEAST_HOLDING_TIMES * rate * longest).clamp(LEAST_CALLS, 1e14);
        // By constraint, the calls for a half-width of 1. The losses of many demands together come in bursts.
        let bursts = if goal.per == Per::Demand { 1.0 } else { 1.0 + network.total_load().sqrt() / 4.0 };
        let binding = || constraints.iter().zip(&rates).filter(|(_, own)| **own > 0.0);
        let mut unit_calls: Vec<_> = binding()
            .map(|(constraint, own)| BLOCKED_CALLS / constraint.target * bursts * (rate / own))
            .collect();
        unit_calls.sort_by(f64::total_cmp);
        let most = unit_calls[unit_calls.len() - 1];
        let usual = match goal.per {
            Per::Demand => unit_calls[(SMALL_DEMAND * unit_calls.len() as f64) as usize],
            Per::Network => most,
        };
        let floor = FLOOR * binding().map(|(constraint, _)| constraint.target).fold(1.0, f64::min);
        let calls =
            |margin: f64| ((margin * usual / precision.powi(2)).min(most_calls) * length).max(least) as u64;
        if is_timed {
            return (options.calls(calls(1.0 / busy_share(periods))), None);
        }
        let rough = (precision / length.sqrt()).min(0.5);
        let plain = match goal.per == Per::Network && unit_calls.len() == 1 {
            false => options.clone().calls(calls(1.0)),
            true => options.clone().precision(rough).max_calls(calls(4.0)),
        };
        let split = |calls: u64, precision: f64| {
            let most = (most_calls * length.sqrt() / SPLITTING_COST).max(1.0) as u64;
            options.clone().calls(calls).rare(floor).precision(precision).max_calls(most)
        };
        let split = if usual / ROUGHEST.powi(2) > most_calls {
            Some(split(least as u64, rough.clamp(FINEST_SPLIT, ROUGHEST)))
        } else {
            // Only the few demands with next to no calls are left to it.
            let is_starved = most / ROUGHEST.powi(2) > calls(1.0) as f64;
            (is_starved && goal.per == Per::Demand && length == 1.0)
                .then(|| split(calls(1.0), ROUGHEST.max(precision)))
        };
        (plain, split)
    }
}
