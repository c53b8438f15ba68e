//! The methods' scores. An error is measured from the nearer end of the truth's interval, and within that is none.

use lossnet_model::{Interval, Network, Warning};
use lossnet_solve::{Method, Solution};
use serde::{Deserialize, Serialize};

use super::options::{Band, BenchmarkOptions, Family};
use super::points::{BenchmarkPoint, STORED};

/// The result of a run of the benchmark.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Benchmark {
    /// The version of its points and their truth. Only scores of one version can be compared.
    pub benchmark_version: u32,
    /// The confidence level of the truth's intervals.
    pub confidence: f64,
    /// The finding, in plain words.
    pub verdict: String,
    /// For each method: on all points, by family, by band, and by both.
    pub scores: Vec<Score>,
    /// Each point, with the methods' figures.
    pub points: Vec<ScoredPoint>,
    /// The settings that repeat this run.
    pub settings: BenchmarkOptions,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Benchmark);

/// One method on some points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Score {
    /// The method.
    pub method: Method,
    /// Their family; `None` for all.
    pub family: Option<Family>,
    /// Their band; `None` for all.
    pub band: Option<Band>,
    /// How many of them it solved.
    pub points: usize,
    /// At how many its network blocking is within the threshold.
    pub within: usize,
    /// The median size of its relative error in network blocking.
    pub typical_error: f64,
    /// The median of its pair errors.
    pub typical_pair_error: f64,
    /// The least of its ratios to the truth.
    pub lowest_ratio: f64,
    /// The greatest.
    pub highest_ratio: f64,
}

/// One network at one load.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScoredPoint {
    /// Its name.
    pub point: String,
    /// Its kind of network.
    pub family: Family,
    /// Its load.
    pub band: Band,
    /// Its load factor.
    pub load_factor: f64,
    /// Whether its truth is exact, and not simulated.
    pub exact: bool,
    /// Its true network blocking.
    pub blocking: f64,
    /// The lower end of that interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The methods that solved it.
    pub predictions: Vec<Prediction>,
}

lossnet_model::with_interval!(ScoredPoint);

/// One method at one point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prediction {
    /// The method.
    pub method: Method,
    /// Its network blocking.
    pub blocking: f64,
    /// That over the nearest value in the truth's interval.
    pub ratio: f64,
    /// Σ load·(distance from the truth's interval) / Σ load·truth over the demands, in which errors cannot cancel.
    pub pair_error: f64,
}

impl ScoredPoint {
    pub(super) fn new(point: &BenchmarkPoint, network: &Network) -> Self {
        let Interval { value: blocking, low, high } = point.blocking;
        Self {
            point: point.name.clone(),
            family: point.family,
            band: point.band,
            load_factor: network.load_factor(),
            exact: point.calls.is_none(),
            blocking,
            low,
            high,
            predictions: Vec::new(),
        }
    }
}

impl Prediction {
    pub(super) fn new(method: Method, solution: &Solution, point: &BenchmarkPoint) -> Self {
        let nearest = |figure: f64, truth: &Interval| figure.clamp(truth.low, truth.high);
        let (mut apart, mut lost) = (0.0, 0.0);
        for (own, truth) in solution.demands.iter().zip(&point.demands) {
            apart += own.demand.load * (own.blocking - nearest(own.blocking, truth)).abs();
            lost += own.demand.load * truth.value;
        }
        let blocking = solution.blocking;
        Self {
            method,
            blocking,
            ratio: blocking / nearest(blocking, &point.blocking),
            pair_error: apart / lost,
        }
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

impl Benchmark {
    /// As yet without its verdict.
    pub(super) fn new(points: Vec<ScoredPoint>, settings: BenchmarkOptions) -> Self {
        let score = |method: Method, family: Option<Family>, band: Option<Band>| {
            let is_in = |point: &&ScoredPoint| {
                family.is_none_or(|own| own == point.family) && band.is_none_or(|own| own == point.band)
            };
            let predictions = points.iter().filter(is_in).flat_map(|point| &point.predictions);
            let own = Vec::from_iter(predictions.filter(|own| own.method == method));
            let (ratios, errors) =
                (own.iter().map(|own| own.ratio), own.iter().map(|own| (own.ratio - 1.0).abs()));
            Some(Score {
                method,
                family,
                band,
                lowest_ratio: ratios.clone().reduce(f64::min)?,
                highest_ratio: ratios.reduce(f64::max)?,
                points: own.len(),
                within: errors.clone().filter(|&error| error <= settings.threshold).count(),
                typical_error: median(errors),
                typical_pair_error: median(own.iter().map(|own| own.pair_error)),
            })
        };
        let mut scores = Vec::new();
        for &method in &settings.methods {
            for band in [None].into_iter().chain(Band::ALL.iter().copied().map(Some)) {
                let families = [None].into_iter().chain(Family::ALL.iter().copied().map(Some));
                scores.extend(families.filter_map(|family| score(method, family, band)));
            }
        }
        Self {
            benchmark_version: STORED.version,
            confidence: STORED.confidence,
            verdict: String::new(),
            scores,
            points,
            settings,
            warnings: Vec::new(),
            typed_warnings: Vec::new(),
        }
    }
}
