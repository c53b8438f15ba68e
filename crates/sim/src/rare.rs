//! Blocking that is too rare for a plain run: when to split, and how the two runs' figures are joined.

use lossnet_model::words::{exact_percent, some_of};
use lossnet_model::{DemandId, Interval, Warned, Warning, WarningCode};
use rayon::prelude::*;

use crate::run::deadline::Deadline;
use crate::run::plan::Plan;
use crate::warmup::regime::QUIET;
use crate::{Engine, Error, Options, Resolution, Simulation, Splitting, Stop};
use splitting::{Estimand, Splitter, Work};

pub(crate) mod forward_flux;
mod splitting;

const DEFAULT_PRECISION: f64 = 0.2;
/// A default run splits if its network blocks less than this, down to this floor, for a few seconds of a core.
const RARE_BLOCKING: f64 = 1e-4;
const OWN_FLOOR: f64 = 1e-9;
const OWN_EVENTS: f64 = 6e7;
/// That must pay for this many stages without copies, or else the network is too large for it.
const LEAST_STAGES: f64 = 150.0;
/// The precision of network blocking that a default run aims at.
const OWN_PRECISION: f64 = 0.01;
/// Splitting has missed a way to blocking if its interval ends below this share of where the plain run's begins.
const CONTRADICTED: f64 = 0.5;

/// What splitting is to achieve.
pub(crate) struct Aim<'a> {
    splitter: Splitter<'a>,
    floor: f64,
    /// Of each demand and class, and of the network.
    precision: f64,
    network_precision: f64,
    most_events: f64,
}

/// The settings of the plain run that comes first.
pub(crate) fn plain_options(options: &Options) -> Options {
    match options.rare {
        Some(_) => Options { rare: None, precision: None, max_calls: None, ..options.clone() },
        None => options.clone(),
    }
}

impl<'a> Aim<'a> {
    /// What `options` ask for, if anything. `plan` is that of the plain run, for one network at a time.
    pub(crate) fn asked(plan: &'a Plan<'a>, options: &Options) -> Result<Option<Self>, Error> {
        let Some(floor) = options.rare else { return Ok(None) };
        let (splitter, precision) =
            (Splitter::new(plan, floor, 1.0)?, options.precision.unwrap_or(DEFAULT_PRECISION));
        let most_events = splitter.most_events(options.max_calls);
        Ok(Some(Self { splitter, floor, precision, network_precision: precision, most_events }))
    }

    /// What a run with no goal of the user's goes on to, if it missed its precision and splitting would pay.
    pub(crate) fn unasked(plan: &'a Plan<'a>, plain: &Simulation) -> Option<Self> {
        let Options { calls, precision, max_calls, engine, .. } = plain.settings;
        let is_free = (calls, precision, max_calls, engine) == (None, None, None, Engine::Auto);
        let is_rare = plain.stopped == Stop::MaxCalls
            && plain.blocking < RARE_BLOCKING
            && plain.regime_changes.is_none();
        let splitter = (is_free && is_rare).then(|| Splitter::new(plan, OWN_FLOOR, 1.0).ok())??;
        let most_events = splitter.events_worth(OWN_EVENTS);
        (LEAST_STAGES * splitter.least_events() <= most_events).then_some(Self {
            splitter,
            floor: OWN_FLOOR,
            precision: DEFAULT_PRECISION,
            network_precision: OWN_PRECISION,
            most_events,
        })
    }

    /// The figure for some demands' blocking, unless the plain run has it well enough.
    fn estimand(
        &self,
        plan: &Plan<'_>,
        members: &[DemandId],
        plain: Interval,
        precision: f64,
    ) -> Option<Estimand> {
        let is_known = plain.high - plain.low <= 2.0 * precision * plain.value || plain.high <= self.floor;
        Some(Estimand::of_demands(plan, members, precision, self.floor))
            .filter(|estimand| !is_known && !estimand.is_empty())
    }

    /// Resolves by splitting what the plain run left open.
    pub(crate) fn pursue(&self, plan: &Plan<'_>, mut run: Simulation, deadline: &Deadline<'_>) -> Simulation {
        if run.regime_changes.is_some() {
            let message = "rare blocking was not sought, because the network has two regimes and a copy that tipped would never end";
            return run.warned([
                Warning::new(WarningCode::Unresolved, message).advising("measure its regimes instead")
            ]);
        }
        let network = plan.network;
        let of_class =
            |name: &str| network.demand_ids().filter(|&id| network.class_of(id).name == name).collect();
        let demands = network
            .demand_ids()
            .zip(&run.demands)
            .map(|(id, found)| (vec![id], found.interval(), self.precision));
        let classes =
            run.classes.iter().map(|found| (of_class(&found.name), found.interval(), self.precision));
        let wanted: Vec<(Vec<_>, _, _)> = demands
            .chain(classes)
            .chain([(network.demand_ids().collect(), run.interval(), self.network_precision)])
            .collect();
        let estimand = |(place, (members, plain, precision)): (usize, &(Vec<_>, _, _))| {
            Some((place, self.estimand(plan, members, *plain, *precision)?))
        };
        let (places, mut estimands): (Vec<_>, Vec<_>) =
            wanted.iter().enumerate().filter_map(estimand).unzip();

        let work = match estimands.is_empty() {
            true => Work { stages: 0, calls: 0, stop: Stop::Precision },
            false => {
                let replicas = if run.engine == Engine::Lanes { crate::engine::lanes::LANES } else { 1 };
                let warmup =
                    run.warmup_calls as f64 / f64::from(run.streams) / replicas as f64 / plan.memory_calls;
                let starts = (0..self.splitter.streams)
                    .into_par_iter()
                    .map(|stream| self.splitter.start(stream, QUIET, warmup.min(100.0), deadline));
                let utilisation: Vec<_> = run.links.iter().map(|link| link.utilisation).collect();
                self.splitter.resolve(
                    (starts.collect(), &utilisation),
                    None,
                    &mut estimands,
                    self.most_events,
                    deadline,
                )
            }
        };
        let as_it_is = |plain: Interval| {
            (plain, if plain.high <= self.floor { Resolution::UnderFloor } else { Resolution::Resolved })
        };
        let mut found: Vec<_> = wanted.iter().map(|(_, plain, _)| as_it_is(*plain)).collect();
        for (place, estimand) in places.into_iter().zip(estimands) {
            let (split, plain) = (estimand.interval(), found[place].0);
            let is_better = estimand.resolution != Resolution::Unresolved
                || split.high - split.low < plain.high - plain.low;
            found[place] = match split.high < CONTRADICTED * plain.low {
                true => (plain, Resolution::Unresolved),
                false => (if is_better { split } else { plain }, estimand.resolution),
            };
        }
        self.record(&mut run, found, work);
        run
    }

    /// Puts what was found for the demands, the classes and the network, in that order, into the result.
    fn record(&self, run: &mut Simulation, found: Vec<(Interval, Resolution)>, work: Work) {
        let classes =
            run.classes.iter_mut().map(|class| (&mut class.blocking, &mut class.low, &mut class.high));
        let sums = classes.chain([(&mut run.blocking, &mut run.low, &mut run.high)]);
        for ((blocking, low, high), (interval, _)) in sums.zip(&found[run.demands.len()..]) {
            (*blocking, *low, *high) = (interval.value, interval.low, interval.high);
        }
        for (demand, &(interval, resolution)) in run.demands.iter_mut().zip(&found) {
            (demand.blocking, demand.low, demand.high) = (interval.value, interval.low, interval.high);
            demand.resolution = Some(resolution);
        }
        let Work { stages, calls, stop } = work;
        let is_open = found.iter().any(|(_, resolution)| *resolution == Resolution::Unresolved);
        run.splitting = Some(Splitting { floor: self.floor, stages, calls });
        run.stopped = stop;
        run.partial = matches!(stop, Stop::Interrupted | Stop::MaxTime);
        run.precision_met = Some(stop == Stop::Precision && !is_open);

        let outdated = |code| matches!(code, WarningCode::PrecisionMissed | WarningCode::NothingBlocked);
        let mut warnings: Vec<_> =
            run.all_warnings().into_iter().filter(|warning| !outdated(warning.code)).collect();
        warnings.extend(self.shortfall(run));
        run.set_warnings(warnings);
    }

    /// Names what is left unresolved.
    fn shortfall(&self, run: &Simulation) -> Option<Warning> {
        let open = run.demands.iter().filter(|found| found.resolution == Some(Resolution::Unresolved));
        let (open, reached) =
            (some_of(open.map(|found| found.demand.title()), 8), (run.high - run.low) / (2.0 * run.blocking));
        let is_network_open = reached.is_nan() || reached > self.precision;
        // Nobody asked a default run for each demand's figure, and its interval says how rough that is.
        let misses_demands = !open.is_empty() && run.settings.rare.is_some();
        if !(run.partial || misses_demands || is_network_open && run.high > self.floor) {
            return None;
        }
        let left = if open.is_empty() { "the network or a class".into() } else { open };
        let message =
            format!("splitting did not resolve the blocking of {left} to {}", exact_percent(self.precision));
        Some(match run.stopped {
            Stop::MaxCalls if run.settings.rare.is_none() => Warning::new(WarningCode::Unresolved, message)
                .advising_option("allow it more work with", "rare", Some("1e-9")),
            Stop::MaxCalls => Warning::new(WarningCode::Unresolved, message).advising_option(
                "allow it more work with",
                "max_calls",
                None,
            ),
            Stop::Precision => Warning::new(WarningCode::Unresolved, message).advising("use more calls"),
            Stop::Calls | Stop::MaxTime | Stop::Interrupted => {
                Warning::new(WarningCode::Partial, format!("partial result: {message}"))
            }
        })
    }
}
