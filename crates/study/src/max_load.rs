//! The highest load at which a network meets a target.
//!
//! Blocking is taken to rise with the load. So a load whose whole interval is under the target is a lower bound,
//! and one whose whole interval is over it an upper bound. That holds across a cliff too, where no curve would fit.

use lossnet_model::words::{exact_percent, percent};
use lossnet_model::{AsPart, DemandId, Interval, Network, Observer, Quietly, Warned, Warning, WarningCode};
use lossnet_sim::{RegimeOptions, Simulation};
use lossnet_solve::Method;

use crate::Error;
use crate::compare::{holding_warning, methods_on};
use crate::goal::{Goal, Per, scaled};
use crate::trier::{Effort, Trier};
use analytic::Root;
use bracket::Bracket;
pub use options::MaxLoadOptions;
pub use result::{LoadApproximation, MaxLoad, Trial};

mod analytic;
mod bracket;
mod options;
mod result;

const MOST_TRIALS: usize = 40;
/// The trials that the progress bar expects.
const USUAL_TRIALS: usize = 6;
const MOST_CALLS: u64 = 2_000_000_000;

pub(crate) fn max_load(
    network: &Network,
    options: &MaxLoadOptions,
    observer: &dyn Observer,
) -> Result<MaxLoad, Error> {
    let network =
        &if network.load_factor() > 0.0 { network.clone() } else { network.with_load_factor(1.0)? };
    let goal = options.checked_goal(network)?;
    goal.check_reachable(network, "can never be carried", |demand| !network.can_ever_carry(demand))?;
    // The worst constraint's lower bound is the highest of many, so each must be that much surer.
    let bounds = goal.constraints(network).iter().filter(|constraint| constraint.load > 0.0).count() as f64;
    let confidence = 1.0 - (1.0 - options.confidence) / bounds;
    let trier = Trier::new(goal, options.seed, confidence, options.holding)?;

    let first = analytic::root(network, goal, Method::ReducedLoad.on(network), None, &Quietly(observer))?;
    let root = |&method: &Method| match method {
        _ if method == first.method => Ok(first.clone()),
        _ => analytic::root(network, goal, method, Some(&first), &AsPart::nth(observer, "solving", 0, 1)),
    };
    let roots: Vec<_> = methods_on(network, &options.methods).iter().map(root).collect::<Result<_, _>>()?;
    let start = roots.iter().rev().find(|root| root.converged).unwrap_or(&first);

    let bracket = Bracket::new(goal.target, options.precision, start.load_factor, first.slope);
    let mut search = Search { network, goal, options, bounds, trier, bracket, runs: Vec::new() };
    let is_partial = match search.narrow(observer) {
        Err(Error::Interrupted) if search.bracket.root().is_some() => true,
        outcome => outcome.map(|()| false)?,
    };
    search.result(&roots, is_partial)
}

struct Search<'a> {
    network: &'a Network,
    goal: Goal,
    options: &'a MaxLoadOptions,
    /// How many intervals stand behind the worst one.
    bounds: f64,
    trier: Trier,
    bracket: Bracket,
    /// One for each of the bracket's trials.
    runs: Vec<Simulation>,
}

impl Search<'_> {
    fn narrow(&mut self, observer: &dyn Observer) -> Result<(), Error> {
        while let Some((load_factor, precision)) =
            self.bracket.next().filter(|_| self.runs.len() < MOST_TRIALS)
        {
            let network = self.network.with_load_factor(load_factor)?;
            let done = self.runs.len();
            let observer = AsPart::nth(observer, "simulating", done, USUAL_TRIALS.max(done + 2));
            // Surer intervals are wider by about this much.
            let precision = precision / (1.0 + self.bounds.ln() / 2.0).sqrt();
            let effort = Effort {
                precision,
                most_calls: self.options.max_calls.unwrap_or(MOST_CALLS) as f64,
                length: 1.0,
            };
            let run = self.trier.simulate(&network, effort, &observer)?;
            let mut found = self.goal.interval(&network, &run);
            if run.regimes_differ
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
                regimes_differ: run.regimes_differ,
                target: None,
            });
            self.runs.push(run);
        }
        Ok(())
    }

    /// Network blocking from the stays in each regime, if they can be measured.
    fn long_run(&mut self, network: &Network, observer: &dyn Observer) -> Result<Option<Interval>, Error> {
        if self.options.holding != lossnet_sim::Holding::Exponential {
            return Ok(None);
        }
        let mut options = RegimeOptions::default()
            .precision(0.2)
            .seed(self.trier.fresh_seed())
            .confidence(self.options.confidence);
        options.max_calls = Some(self.options.max_calls.unwrap_or(MOST_CALLS));
        match lossnet_sim::regimes(network, &options, observer) {
            _ if observer.cancelled() => Err(Error::Interrupted),
            Err(lossnet_sim::Error::Invalid(_)) => Ok(None),
            found => {
                let found = found?;
                self.trier.calls += found.calls;
                Ok(Some(found.interval()))
            }
        }
    }

    fn result(self, roots: &[Root], partial: bool) -> Result<MaxLoad, Error> {
        let Some(Interval { value: load_factor, low, high }) = self.bracket.root() else {
            return Err(Error::Failed(format!(
                "no loads were found that block surely less and surely more than {}; allow longer runs with `max_calls`",
                exact_percent(self.goal.target)
            )));
        };
        let approximation = |root: &Root| LoadApproximation {
            method: root.method,
            load_factor: root.load_factor,
            converged: root.converged,
            relative_error: root.load_factor / load_factor - 1.0,
            exceeds_noise: !(low..=high).contains(&root.load_factor),
        };
        let within = || {
            self.bracket
                .trials
                .iter()
                .zip(&self.runs)
                .filter(|(trial, _)| (low..=high).contains(&trial.load_factor))
        };
        let over = within().find(|(trial, _)| trial.load_factor == high).map(|(_, run)| run);
        let reached = (high - low) / (2.0 * load_factor);

        let worst_in =
            |run: &Simulation| self.goal.worst(self.network, |demand| run.demands[demand].blocking);
        let worst = over.and_then(worst_in);
        let at = self.network.with_load_factor(load_factor)?;
        let trials = self.bracket.trials.iter().zip(&self.runs);
        let trials =
            trials.map(|(&trial, run)| unscaled(trial, self.goal, own_target(self.network, worst_in(run))));

        let mut warnings = self.network.typed_warnings();
        warnings.extend(self.goal.unused(self.options.target));
        warnings.extend(holding_warning(self.options.holding));
        let own = |code| {
            matches!(
                code,
                WarningCode::PrecisionMissed
                    | WarningCode::NothingBlocked
                    | WarningCode::Unresolved
                    | WarningCode::Bistable
            )
        };
        let of_runs = within().flat_map(|(_, run)| run.all_warnings()).filter(|warning| !own(warning.code));
        for warning in roots.iter().flat_map(|root| root.warnings.clone()).chain(of_runs) {
            if warnings.iter().all(|known| known.code != warning.code) {
                warnings.push(warning.without_remedy());
            }
        }
        if within().any(|(_, run)| run.regime_changes.is_some()) {
            let message = "the network has two regimes at this load, so it meets the target only on average over long spells of congestion";
            warnings.push(
                Warning::new(WarningCode::Bistable, message)
                    .advising("trunk reservation usually removes the second regime"),
            );
        }
        if partial {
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
        Ok(MaxLoad {
            load_factor,
            low,
            high,
            load: at.total_load(),
            worst_demand: worst.map(|demand| at.demand_label(demand)),
            class_target: own_target(self.network, worst),
            approximations: roots.iter().map(approximation).collect(),
            calls: self.trier.calls,
            partial,
            trials: trials.collect(),
            settings: self.options.clone(),
            warnings: Vec::new(),
            typed_warnings: Vec::new(),
        }
        .warned(warnings))
    }
}

fn own_target(network: &Network, demand: Option<DemandId>) -> Option<f64> {
    network.class_of(demand?).target
}

/// A trial whose blocking is scaled to the common target, in the terms of the class that decided it.
fn unscaled(trial: Trial, goal: Goal, target: Option<f64>) -> Trial {
    let Interval { value, low, high } = scaled(trial.interval(), target.map_or(1.0, |own| own / goal.target));
    Trial { blocking: value, low, high: high.min(1.0), target, ..trial }
}
