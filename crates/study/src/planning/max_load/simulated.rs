//! The highest load by simulation.
//!
//! Blocking is taken to rise with the load. So a load whose whole interval is under the target is a lower bound,
//! and one whose whole interval is over it an upper bound. That holds across a cliff too, where no curve would fit.

use lossnet_model::words::{exact_percent, percent};
use lossnet_model::{AsPart, Interval, Network, Observer, Warned, Warning, WarningCode};
use lossnet_sim::capabilities::SPLITTING;
use lossnet_sim::{RegimeOptions, Simulation};

use super::found::Found;
use super::options::MaxLoadOptions;
use super::result::Trial;
use crate::Error;
use crate::accuracy::compare::holding_warning;
use crate::planning::evaluator::{RunLength, SimulationEvaluator, bears_on_the_goal, tips};
use crate::planning::goal::{Goal, Peak, Per};
use crate::planning::periods::{Period, periods};
use crate::search::false_position::{NEAREST_TO_LIMIT, never_reached};
use crate::search::noisy::NoisySearch;

const MOST_TRIALS: usize = 40;
/// The trials that the progress bar expects.
const USUAL_TRIALS: usize = 6;
const MOST_CALLS: u64 = 2_000_000_000;

/// Takes guesses at the load factor and at the slope there, as [`NoisySearch::new`] does.
pub(super) fn find(
    (network, periods, goal): (&Network, &[Period], Goal),
    options: &MaxLoadOptions,
    (start, slope): (f64, f64),
    observer: &dyn Observer,
) -> Result<Found, Error> {
    // The worst constraint's lower bound is the highest of many, so each must be that much surer.
    let bounds = periods
        .iter()
        .flat_map(|period| goal.constraints(&period.network))
        .filter(|constraint| constraint.load > 0.0)
        .count() as f64;
    let confidence = 1.0 - (1.0 - options.confidence) / bounds;
    let simulator = SimulationEvaluator::new(goal, options.seed, confidence, options.holding)?;
    let bracket = NoisySearch::new(goal.target, options.precision, start, slope);
    let mut search = Search { network, periods, goal, options, bounds, simulator, bracket, runs: Vec::new() };
    let is_partial = match search.narrow(observer) {
        Err(Error::Interrupted) if search.bracket.root().is_some() => true,
        outcome => outcome.map(|()| false)?,
    };
    search.result(is_partial)
}

struct Search<'a> {
    network: &'a Network,
    periods: &'a [Period],
    goal: Goal,
    options: &'a MaxLoadOptions,
    /// How many intervals stand behind the worst one.
    bounds: f64,
    simulator: SimulationEvaluator,
    bracket: NoisySearch,
    /// One for each of the bracket's trials, unless callers piled up in it.
    runs: Vec<Option<Simulation>>,
}

impl Search<'_> {
    fn narrow(&mut self, observer: &dyn Observer) -> Result<(), Error> {
        while let Some((load_factor, precision)) =
            self.bracket.next().filter(|_| self.runs.len() < MOST_TRIALS)
        {
            let load_factor = self.within_limit(load_factor)?;
            let network = self.network.with_load_factor(load_factor)?;
            let done = self.runs.len();
            let observer = AsPart::nth(observer, "simulating", done, USUAL_TRIALS.max(done + 2));
            // Surer intervals are wider by about this much.
            let precision = precision / (1.0 + self.bounds.ln() / 2.0).sqrt();
            let effort = RunLength {
                precision,
                most_calls: self.options.max_calls.unwrap_or(MOST_CALLS) as f64,
                length: 1.0,
            };
            let run = match self.simulator.simulate((&network, &periods(&network)?), effort, &observer) {
                Err(Error::PilesUp(_)) => None,
                run => Some(run?),
            };
            let mut found = run.as_ref().map_or([1.0; 3].into(), |run| self.goal.interval(self.periods, run));
            let regimes_differ = run.as_ref().is_some_and(|run| run.regimes_differ);
            if regimes_differ
                && self.goal.per == Per::Network
                && self.bounds == 1.0
                && (found.low..=found.high).contains(&self.goal.target)
            {
                found = self.long_run(&network, &observer)?.unwrap_or(found);
            }
            self.bracket.trials.push(Trial {
                load_factor,
                blocking: found.value,
                low: found.low,
                high: found.high,
                regimes_differ,
                target: None,
            });
            self.runs.push(run);
        }
        Ok(())
    }

    /// A load factor to try, or if sources could not offer it, one halfway from the highest so far to their limit.
    fn within_limit(&self, load_factor: f64) -> Result<f64, Error> {
        let Some(limit) = self.network.load_factor_limit().filter(|&limit| load_factor >= limit) else {
            return Ok(load_factor);
        };
        let highest = self.bracket.trials.iter().map(|trial| trial.load_factor).fold(0.0, f64::max);
        match 1.0 - highest / limit < NEAREST_TO_LIMIT {
            true => Err(never_reached(self.goal.target)),
            false => Ok(highest.midpoint(limit)),
        }
    }

    /// Network blocking from the stays in each regime, if they can be measured.
    fn long_run(&mut self, network: &Network, observer: &dyn Observer) -> Result<Option<Interval>, Error> {
        if !SPLITTING.meets(self.options.holding.added_to(network.needs())) {
            return Ok(None);
        }
        let mut options = RegimeOptions::default()
            .precision(0.2)
            .seed(self.simulator.fresh_seed())
            .confidence(self.options.confidence);
        options.max_calls = Some(self.options.max_calls.unwrap_or(MOST_CALLS));
        match lossnet_sim::regimes(network, &options, observer) {
            _ if observer.cancelled() => Err(Error::Interrupted),
            Err(lossnet_sim::Error::Invalid(_)) => Ok(None),
            found => {
                let found = found?;
                self.simulator.calls += found.calls;
                Ok(Some(found.interval()))
            }
        }
    }

    fn result(self, is_partial: bool) -> Result<Found, Error> {
        let Some(load_factor) = self.bracket.root() else {
            return Err(Error::Failed(format!(
                "no loads were found that block surely less and surely more than {}; allow longer runs with `max_calls`",
                exact_percent(self.goal.target)
            )));
        };
        let worst = |run: &Option<Simulation>| {
            let Some(run) = run else { return Peak::default() };
            self.goal.peak(self.periods, |period| {
                (0..run.demands.len()).map(|at| period.demand(run, at).value).collect()
            })
        };
        Ok(Found {
            load_factor,
            trials: self.bracket.trials.iter().copied().zip(self.runs.iter().map(worst)).collect(),
            calls: self.simulator.calls,
            is_exact: false,
            is_partial,
            warnings: self.warnings(load_factor, is_partial),
        })
    }

    fn warnings(&self, Interval { value, low, high }: Interval, is_partial: bool) -> Vec<Warning> {
        let within = || {
            let each = self.bracket.trials.iter().zip(&self.runs);
            each.filter(|(trial, _)| (low..=high).contains(&trial.load_factor)).map(|(_, run)| run.as_ref())
        };
        let mut warnings = Vec::from_iter(holding_warning(self.options.holding));
        let matters = |warning: &Warning| bears_on_the_goal(warning) && warning.code != WarningCode::Bistable;
        warnings.extend(
            within()
                .flatten()
                .flat_map(|run| run.all_warnings())
                .filter(matters)
                .map(Warning::without_remedy),
        );
        if within().any(|run| run.is_none()) {
            warnings.push(Warning::new(
                WarningCode::PilingUp,
                "just above this load, callers who always retry pile up",
            ));
        }
        if within().flatten().any(tips) {
            let message = "the network has two regimes at this load, so it meets the target only on average over \
                long spells of congestion";
            warnings.push(
                Warning::new(WarningCode::Bistable, message)
                    .advising("trunk reservation usually removes the second regime"),
            );
        }
        let reached = (high - low) / (2.0 * value);
        if is_partial {
            warnings.push(Warning::new(WarningCode::Partial, "partial result: interrupted"));
        } else if reached > self.options.least_notable_miss() {
            let message = format!(
                "the precision of {} was missed (reached {})",
                exact_percent(self.options.precision),
                percent(reached)
            );
            warnings.push(Warning::new(WarningCode::PrecisionMissed, message).advising_option(
                "allow longer runs with",
                "max_calls",
                None,
            ));
        }
        warnings
    }
}
