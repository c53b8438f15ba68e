//! Forward flux sampling: how long a network stays in each of two regimes, however seldom it changes.
//!
//! Each regime is simulated by itself, and split as its calls on alternatives move towards what is typical of the
//! other. The weight of the trials that get there, for each unit of time, is the rate at which it is left. This is
//! forward flux sampling, with the interfaces placed by what the run learns.

use lossnet_model::words::exact_percent;
use lossnet_model::{Interval, Network, Observer, Warned, Warning, WarningCode};
use rayon::prelude::*;

use super::splitting::{Border, Estimand, Splitter, Start, Work};
use crate::engine::lanes::LANES;
use crate::run::deadline::Deadline;
use crate::run::plan::{DEFAULT_PRECISION, Plan};
use crate::warmup::pilot::PilotRun;
use crate::warmup::regime::{CONGESTED, QUIET, mixture};
use crate::{Error, Options, Resolution, Stop, capabilities, simulate};
pub use options::RegimeOptions;
pub use result::{Regime, Regimes};

mod options;
mod result;

/// Blocking within a regime is resolved down to the first, and the chance of leaving it between two readings
/// down to the second.
const BLOCKING_FLOOR: f64 = 1e-12;
const LEAVING_FLOOR: f64 = 1e-24;
/// The holding times in which a start settles into its regime: as long as the pilot run saw the two stay apart.
const SETTLING: f64 = 10.0;

/// Finds a network's regimes, and measures each one's blocking, mean stay and share of the time.
///
/// Holding times are exponential. If the observer cancels, what was measured until then is returned.
pub fn regimes(
    network: &Network,
    options: &RegimeOptions,
    observer: &dyn Observer,
) -> Result<Regimes, Error> {
    let settings = options.for_simulation();
    Options { precision: Some(options.precision), ..settings.clone() }.check()?;
    capabilities::FORWARD_FLUX.check(network.needs()).map_err(Error::Invalid)?;
    let plan = Plan::new(network, &settings, false)?;
    let deadline = Deadline::start(&plan, observer);
    if PilotRun::new(&plan, &|_| deadline.halted()).mixing.regimes() == 1 {
        return only_regime(network, options, observer);
    }
    plan.backlog.check()?;
    capabilities::SPLITTING.check(plan.needs).map_err(|cause| {
        Error::Invalid(format!(
            "the network has two regimes, which a plain simulation still shows; splitting cannot time them: {cause}"
        ))
    })?;
    let splitter = Splitter::new(&plan, BLOCKING_FLOOR, LEAVING_FLOOR)?;
    let start = |regime| {
        (0..splitter.streams)
            .into_par_iter()
            .map(|stream| splitter.start(stream, regime, SETTLING, &deadline))
            .collect()
    };
    let mut starts: [Vec<_>; 2] = [QUIET, CONGESTED].map(start);
    if deadline.halted() {
        return Err(Error::NothingMeasured);
    }
    let centres = keep_apart(&mut starts)?;

    let most_events = splitter.most_events(options.max_calls);
    let [quiet, congested] = starts;
    let measure = |starts, home, other| {
        Stays::measure(
            &plan,
            &splitter,
            starts,
            Border { home, other },
            (options.precision, most_events / 2.0),
            &deadline,
        )
    };
    // Side by side, so that a run which is cut short knows something of both.
    let (quiet, congested) = rayon::join(
        || measure(quiet, centres[QUIET], centres[CONGESTED]),
        || measure(congested, centres[CONGESTED], centres[QUIET]),
    );
    Ok(joined([quiet, congested], options).warned(network.typed_warnings()))
}

fn only_regime(
    network: &Network,
    options: &RegimeOptions,
    observer: &dyn Observer,
) -> Result<Regimes, Error> {
    // A run with no precision of its own goes on to splitting if its blocking is rare.
    let precision = Some(options.precision).filter(|&asked| asked < DEFAULT_PRECISION);
    let run = simulate(network, &Options { precision, ..options.for_simulation() }, observer)?;
    let Interval { value: blocking, low, high } = run.interval();
    let regime = Regime {
        blocking,
        low,
        high,
        share: 1.0,
        share_low: 1.0,
        share_high: 1.0,
        mean_duration: None,
        mean_duration_low: None,
        mean_duration_high: None,
    };
    let is_precise = high - low <= 2.0 * options.precision * blocking;
    // The run's own warnings judge it by its own aim.
    let mut warnings = run.all_warnings();
    warnings
        .retain(|warning| !matches!(warning.code, WarningCode::PrecisionMissed | WarningCode::Unresolved));
    if !is_precise && !run.partial {
        let message = format!("the blocking could not be resolved to {}", exact_percent(options.precision));
        let warning = Warning::new(WarningCode::Unresolved, message);
        warnings.push(match run.splitting {
            Some(_) => warning.advising("simulate it with a floor for rare blocking"),
            None => warning.advising_option("allow more work with", "max_calls", None),
        });
    }
    let found = Regimes {
        blocking,
        low,
        high,
        regimes: vec![regime],
        calls: run.calls + run.splitting.map_or(0, |splitting| splitting.calls),
        stopped: if is_precise && !run.partial { Stop::Precision } else { run.stopped },
        partial: run.partial,
        settings: options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    };
    Ok(found.warned(warnings))
}

/// Replaces each lane that has strayed from the regime that it started in, and returns each regime's mean calls
/// on alternatives.
fn keep_apart(starts: &mut [Vec<Start<'_>>; 2]) -> Result<[f64; 2], Error> {
    let calls = starts
        .each_ref()
        .map(|starts| starts.iter().flat_map(|start| start.particles.diverted()).collect::<Vec<_>>());
    let (least, most) = (
        calls[QUIET].iter().min().copied().unwrap_or(0),
        calls[CONGESTED].iter().max().copied().unwrap_or(0),
    );
    if most <= least + 1 {
        return Err(Error::Invalid(
            "the calls on alternatives do not tell this network's regimes apart; use `simulate`".into(),
        ));
    }
    Ok([QUIET, CONGESTED].map(|regime| {
        let (starts, calls) = (&mut starts[regime], &calls[regime]);
        let (stayed, strayed): (Vec<_>, Vec<_>) =
            (0..calls.len()).partition(|&lane| (2 * calls[lane] > least + most) == (regime == CONGESTED));
        let mut state = Vec::new();
        for (lane, &model) in strayed.into_iter().zip(stayed.iter().cycle()) {
            starts[model / LANES].particles.store(model % LANES, &mut state);
            starts[lane / LANES].particles.restore(lane % LANES, &state);
        }
        stayed.iter().map(|&lane| f64::from(calls[lane])).sum::<f64>() / stayed.len() as f64
    }))
}

/// What was measured of the stays in one regime.
struct Stays {
    blocking: Interval,
    /// How many end in each of the longest holding times.
    leaving: Interval,
    /// The figures that were not resolved.
    open: Vec<&'static str>,
    work: Work,
}

impl Stays {
    fn measure(
        plan: &Plan<'_>,
        splitter: &Splitter<'_>,
        starts: Vec<Start<'_>>,
        border: Border,
        (precision, most_events): (f64, f64),
        deadline: &Deadline<'_>,
    ) -> Self {
        let network = plan.network;
        let mut idle = vec![0; LANES * network.links().len()];
        starts[0].particles.read_idle(&mut idle);
        let used = |(link, idle): (&lossnet_model::Link, &[u32])| {
            1.0 - f64::from(idle.iter().sum::<u32>()) / LANES as f64 / f64::from(link.capacity.max(1))
        };
        let utilisation: Vec<_> = network.links().iter().zip(idle.chunks(LANES)).map(used).collect();

        let readings = plan.longest_holding_time / splitter.interval(&starts[0]);
        let mut estimands = [
            Estimand::of_demands(plan, &Vec::from_iter(network.demand_ids()), precision, BLOCKING_FLOOR),
            Estimand::of_border(network, precision, LEAVING_FLOOR),
        ];
        let work =
            splitter.resolve((starts, &utilisation), Some(border), &mut estimands, most_events, deadline);
        let open = estimands
            .iter()
            .zip(["blocking", "mean stay"])
            .filter(|(estimand, _)| estimand.resolution == Resolution::Unresolved);
        let open = open.map(|(_, name)| name).collect();
        let [blocking, Interval { value, low, high }] = estimands.map(|estimand| estimand.interval());
        Self {
            blocking,
            leaving: Interval { value: readings * value, low: readings * low, high: readings * high },
            open,
            work,
        }
    }

    /// Its share of the time is the other's rate of leaving, over both rates.
    fn regime(&self, other: &Self) -> Regime {
        let (own, theirs) = (self.leaving, other.leaving);
        // The two rates are measured apart, so the errors in their logarithms add as squares.
        let share = |own_end: f64, their_end: f64, way: f64| match own.value > 0.0 && theirs.value > 0.0 {
            true => {
                let reach = (own_end / own.value).ln().hypot((their_end / theirs.value).ln());
                1.0 / (1.0 + own.value / theirs.value * (-way * reach).exp())
            }
            false => their_end / (own_end + their_end).max(f64::MIN_POSITIVE),
        };
        let inverse = |rate: f64| (rate > 0.0).then(|| 1.0 / rate);
        Regime {
            blocking: self.blocking.value,
            low: self.blocking.low,
            high: self.blocking.high,
            share: if own.value + theirs.value > 0.0 {
                theirs.value / (own.value + theirs.value)
            } else {
                0.5
            },
            share_low: share(own.high, theirs.low, -1.0),
            share_high: share(own.low, theirs.high, 1.0),
            mean_duration: inverse(own.value),
            mean_duration_low: inverse(own.high),
            mean_duration_high: inverse(own.low),
        }
    }
}

fn joined(stays: [Stays; 2], options: &RegimeOptions) -> Regimes {
    let [quiet, congested] = [stays[QUIET].regime(&stays[CONGESTED]), stays[CONGESTED].regime(&stays[QUIET])];
    let share = Interval { value: congested.share, low: congested.share_low, high: congested.share_high };
    let Interval { value: blocking, low, high } =
        mixture(share, stays[QUIET].blocking, stays[CONGESTED].blocking);
    let is_partial = |stop: &Stop| matches!(stop, Stop::Interrupted | Stop::MaxTime);
    let stops = stays.iter().map(|stays| stays.work.stop);
    let stopped =
        stops.max_by_key(|stop| (is_partial(stop), *stop != Stop::Precision)).unwrap_or(Stop::Precision);
    let partial = is_partial(&stopped);
    let shortfall = |(stays, name): (&Stays, &str)| {
        let (open, precision) = (stays.open.join(" and "), exact_percent(options.precision));
        let message = format!("the {name} regime's {open} could not be resolved to {precision}");
        (!open.is_empty()).then(|| match partial {
            true => Warning::new(WarningCode::Partial, format!("partial result: {message}")),
            false => Warning::new(WarningCode::Unresolved, message).advising_option(
                "allow more work with",
                "max_calls",
                None,
            ),
        })
    };
    Regimes {
        blocking,
        low,
        high,
        regimes: vec![quiet, congested],
        calls: stays.iter().map(|stays| stays.work.calls).sum(),
        stopped,
        partial,
        settings: options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    }
    .warned(stays.iter().zip(["quiet", "congested"]).filter_map(shortfall))
}
