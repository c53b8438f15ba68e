//! Flags that several commands share, and the options they set. A flag left out changes nothing.

use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lossnet_model::Policy;
use lossnet_scenario::{Overrides, parse_count};
use lossnet_sim::{Engine, Estimator, Holding};
use lossnet_solve::{Algorithm, DepartureRates, Method};
use lossnet_study::CompareOptions;

/// Parses one of an enum's words, and lets help and completions list them.
pub(crate) fn named<T>(all: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Into<&'static str> + FromStr<Err = String> + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().map(|&value| value.into())).try_map(|word| word.parse::<T>())
}

pub(crate) fn count(text: &str) -> Result<u32, String> {
    u32::try_from(parse_count(text)?).map_err(|_| "the number is far above the limit".into())
}

#[derive(Args)]
pub(crate) struct AlternativeArgs {
    /// The aggregated policy's levels of spare, separated by commas
    #[arg(long, value_name = "L", value_delimiter = ',', value_parser = count)]
    levels: Option<Vec<u32>>,
    /// Keep only each demand's first M alternatives
    #[arg(long, value_name = "M", value_parser = count)]
    max_alternatives: Option<u32>,
}

impl AlternativeArgs {
    pub(crate) fn overrides(self) -> Overrides {
        let mut overrides = Overrides::default();
        (overrides.levels, overrides.max_alternatives) = (self.levels, self.max_alternatives);
        overrides
    }
}

#[derive(Args)]
pub(crate) struct RoutingArgs {
    /// The routing policy
    #[arg(long, value_name = "P", value_parser = named(Policy::ALL))]
    policy: Option<Policy>,
    /// Idle circuits that alternatives may not use, on links that set none of their own
    #[arg(long, value_name = "R", value_parser = count, allow_negative_numbers = true)]
    reservation: Option<u32>,
    #[command(flatten)]
    alternatives: AlternativeArgs,
}

impl RoutingArgs {
    pub(crate) fn overrides(self, load_factor: Option<f64>) -> Overrides {
        let mut overrides = self.alternatives.overrides();
        (overrides.policy, overrides.reservation, overrides.load_factor) =
            (self.policy, self.reservation, load_factor);
        overrides
    }
}

#[derive(Args)]
#[command(next_help_heading = "Simulation")]
pub(crate) struct SimulationArgs {
    /// Measure exactly this many calls, as in 1e7
    #[arg(long, value_name = "N", value_parser = parse_count, conflicts_with_all = ["precision", "max_calls"])]
    calls: Option<u64>,
    /// Stop at this relative half-width of network blocking [default: 0.01, within a few seconds]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    precision: Option<f64>,
    /// Give up on the precision after about this many calls
    #[arg(long, value_name = "N", value_parser = parse_count)]
    max_calls: Option<u64>,
    /// Stop after this many seconds [default: 60 for a --precision without --max-calls]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    max_time: Option<f64>,
    /// The seed of all random numbers [default: 1]
    #[arg(long, value_parser = parse_count)]
    seed: Option<u64>,
    /// The confidence level of the intervals [default: 0.95]
    #[arg(long, value_name = "X")]
    confidence: Option<f64>,
    /// The number of batches, with --calls [default: chosen from the run]
    #[arg(long, value_name = "N", value_parser = count)]
    batches: Option<u32>,
    /// Calls to discard at the start of each stream [default: chosen from the data]
    #[arg(long, value_name = "CALLS", value_parser = parse_count)]
    warmup: Option<u64>,
    /// Independent streams, and so the most threads that can help [default: 2 to 64]
    #[arg(long, value_name = "N", value_parser = count)]
    streams: Option<u32>,
    /// The engine [default: auto]
    #[arg(long, value_parser = named(Engine::ALL))]
    engine: Option<Engine>,
    /// With control variates where they help, or without [default: controlled]
    #[arg(long, value_parser = named(Estimator::ALL))]
    estimator: Option<Estimator>,
    /// exponential, deterministic, lognormal[:CV] or pareto[:SHAPE] [default: exponential]
    #[arg(long, value_name = "DISTRIBUTION")]
    holding: Option<Holding>,
}

/// Reads `90`, `90s`, `1.5m` or `2h`.
fn seconds(text: &str) -> Result<f64, String> {
    let units = [("s", 1.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let read = |(suffix, unit): (&str, f64)| Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * unit);
    units
        .into_iter()
        .find_map(read)
        .ok_or_else(|| "give seconds, as in 30, or a time such as 90s, 5m or 2h".into())
}

impl SimulationArgs {
    pub(crate) fn applied_to(self, mut options: lossnet_sim::Options) -> lossnet_sim::Options {
        // A flag replaces only the settings that it contradicts.
        let fixed_length = self.calls.is_some();
        let sequential = self.precision.is_some() || self.max_calls.is_some();
        options.calls = self.calls.or(options.calls.filter(|_| !sequential));
        options.precision = self.precision.or(options.precision.filter(|_| !fixed_length));
        options.max_calls = self.max_calls.or(options.max_calls.filter(|_| !fixed_length));
        (options.max_time, options.batches, options.warmup, options.streams) =
            (self.max_time, self.batches, self.warmup, self.streams);
        options.seed = self.seed.unwrap_or(options.seed);
        options.confidence = self.confidence.unwrap_or(options.confidence);
        options.engine = self.engine.unwrap_or(options.engine);
        options.estimator = self.estimator.unwrap_or(options.estimator);
        options.holding = self.holding.unwrap_or(options.holding);
        options
    }
}

#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub(crate) struct SolverArgs {
    /// The reduced-load algorithm: ours, or the paper's first or second
    #[arg(long, value_parser = named(Algorithm::ALL), default_value = "fast")]
    algorithm: Algorithm,
    /// Truncate the links' distributions at this factor, such as 0.999
    #[arg(long, value_name = "T")]
    truncation: Option<f64>,
    /// The change in blocking at which to stop [default: 1e-7 relative; 1e-8 absolute for the paper's]
    #[arg(long, value_name = "E")]
    tolerance: Option<f64>,
    /// Give up after this many iterations [default: 2000]
    #[arg(long, value_name = "N", value_parser = count)]
    max_iterations: Option<u32>,
    /// Start from the solution at this load factor
    #[arg(long, value_name = "X")]
    warm_start: Option<f64>,
    /// Departure rates where classes differ in holding time: Gersht and Lee's, or each class's own
    #[arg(long, value_name = "RATES", value_parser = named(DepartureRates::ALL), default_value = "common")]
    departure_rates: DepartureRates,
    /// Do not look for a second fixed point from a congested start
    #[arg(long)]
    no_second_start: bool,
}

impl SolverArgs {
    pub(crate) fn options(self) -> lossnet_solve::Options {
        let mut options = lossnet_solve::Options::default();
        (options.algorithm, options.truncation, options.tolerance) =
            (self.algorithm, self.truncation, self.tolerance);
        (options.max_iterations, options.warm_start) = (self.max_iterations, self.warm_start);
        (options.departure_rates, options.second_start) = (self.departure_rates, !self.no_second_start);
        options
    }
}

#[derive(Args)]
pub(crate) struct ComparisonArgs {
    /// The methods to judge, separated by commas [default: reduced-load,node-conditioned]
    #[arg(long, value_delimiter = ',', value_parser = named(Method::ALL))]
    method: Option<Vec<Method>>,
    /// Simulated blocking at or below this is negligible [default: 1e-4]
    #[arg(long, value_name = "B")]
    floor: Option<f64>,
    /// The relative error that is critical [default: 0.2]
    #[arg(long, value_name = "X")]
    threshold: Option<f64>,
    #[command(flatten)]
    simulation: SimulationArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

impl ComparisonArgs {
    pub(crate) fn applied_to(self, mut options: CompareOptions) -> CompareOptions {
        options.methods = self.method.unwrap_or(options.methods);
        options.criteria.floor = self.floor.unwrap_or(options.criteria.floor);
        options.criteria.threshold = self.threshold.unwrap_or(options.criteria.threshold);
        (options.simulation, options.solver) =
            (self.simulation.applied_to(options.simulation), self.solver.options());
        options
    }
}
