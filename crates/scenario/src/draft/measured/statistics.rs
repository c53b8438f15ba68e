//! What a log shows of its calls, besides their load.

use std::collections::BTreeMap;

use lossnet_model::words::grouped;

use super::calls::Call;
use crate::time::in_words;

/// Counts are compared with the mean of a block of so many, so that a slow change in the rate does not pass for bursts.
const BLOCK: i64 = 15;
/// With fewer arrivals, nothing can be said of their pattern.
const FEWEST: f64 = 30.0;
/// The normal quantiles for a two-sided test at 1%, and for an interval of 95%.
const TEST_QUANTILE: f64 = 2.576;
pub(super) const INTERVAL_QUANTILE: f64 = 1.96;

pub(super) fn holding_note(calls: &[Call], mean: f64) -> String {
    let held = || calls.iter().filter_map(|call| call.holding);
    let variance =
        held().map(|held| (held - mean).powi(2)).sum::<f64>() / (held().count() as f64 - 1.0).max(1.0);
    format!(
        "each row was read as one call, of {}. Holding times have a mean of {}, a standard deviation of {} and so a \
         coefficient of variation of {:.2}, where exponential times have 1; the longest is {}",
        grouped(calls.len() as u64),
        in_words(mean),
        in_words(variance.sqrt()),
        variance.sqrt() / mean,
        in_words(held().fold(0.0, f64::max)),
    )
}

/// The sampling error of a load, as a compound Poisson sum has it.
pub(super) fn precision_note<'a>(calls: impl Iterator<Item = &'a Call>, mean: f64) -> String {
    let held = calls.map(|call| call.holding.unwrap_or(mean));
    let (count, sum, squares) = held
        .fold((0, 0.0, 0.0), |(count, sum, squares), held| (count + 1, sum + held, squares + held * held));
    let error = if sum > 0.0 { INTERVAL_QUANTILE * f64::sqrt(squares) / sum } else { 1.0 };
    format!(
        "that load rests on {} calls, so chance alone leaves it uncertain by about {:.1}%",
        grouped(count),
        100.0 * error
    )
}

/// Fisher's dispersion test of the arrivals in each minute or day.
pub(super) struct Dispersion {
    /// The variance of their counts over the mean.
    index: f64,
    /// How many standard deviations that is above what Poisson arrivals give.
    pub(super) score: f64,
}

impl Dispersion {
    /// Given the number of the minute or day that each arrival fell in, below `end`. `None` if they are too few.
    pub(super) fn of(arrivals: impl Iterator<Item = i64>, end: i64) -> Option<Self> {
        let mut blocks = BTreeMap::<i64, [f64; BLOCK as usize]>::new();
        arrivals.for_each(|at| {
            blocks.entry(at.div_euclid(BLOCK)).or_default()[at.rem_euclid(BLOCK) as usize] += 1.0
        });
        let (mut statistic, mut freedom, mut total) = (0.0, 0.0, 0.0);
        for (block, counts) in &blocks {
            let counts = &counts[..end.saturating_sub(block * BLOCK).min(BLOCK) as usize];
            let sum: f64 = counts.iter().sum();
            let mean = sum / counts.len() as f64;
            statistic += counts.iter().map(|count| (count - mean).powi(2) / mean).sum::<f64>();
            (freedom, total) = (freedom + counts.len() as f64 - 1.0, total + sum);
        }
        // Wilson and Hilferty: the cube root of a chi-square over its degrees of freedom is nearly normal.
        let (index, variance) = (statistic / freedom, 2.0 / (9.0 * freedom));
        let score = (index.cbrt() - 1.0 + variance) / variance.sqrt();
        (total >= FEWEST && freedom > 0.0).then_some(Self { index, score })
    }
}

/// With `is_written`, the scenario has a peakedness from these arrivals.
pub(super) fn arrival_note(dispersion: Option<Dispersion>, unit: &str, is_written: bool) -> String {
    let Some(Dispersion { index, score }) = dispersion else {
        return "there are too few calls to tell whether they arrive as a Poisson process".into();
    };
    let (pattern, blocking) = if score > 0.0 { ("burstier", "higher") } else { ("smoother", "lower") };
    let verdict = match is_written {
        _ if score.abs() <= TEST_QUANTILE => "that is within chance of Poisson arrivals".into(),
        true => format!("they are {pattern} than Poisson arrivals"),
        false => format!(
            "they are {pattern} than Poisson arrivals, but the log does not settle their `peakedness`, so blocking \
             will be {blocking} than lossnet computes"
        ),
    };
    format!(
        "arrivals by the {unit} have an index of dispersion (variance over mean) of {index:.2}, where Poisson has \
         1: {verdict}"
    )
}
