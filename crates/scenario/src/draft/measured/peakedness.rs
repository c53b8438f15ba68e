//! The peakedness of a log's traffic: the variance of its calls in progress, over their mean.

use std::collections::BTreeMap;

use lossnet_model::words::some_of;
use lossnet_model::{Arrivals, limits};

use super::calls::Call;
use super::statistics::{self, Dispersion};
use crate::number::rounded;

/// The mean holding times for which a period's calls build up, before their number is measured.
const BUILD_UP: f64 = 3.0;
/// The most of the variance that a period's own mean may hide.
const MOST_HIDDEN: f64 = 0.5;
/// The normal quantile for a two-sided test at 0.1%. To change a scenario takes more evidence than to remark on it.
const QUANTILE: f64 = 3.29;

/// The stretches of time that a load was measured in: each day's busy hour, or the whole log.
pub(super) struct Periods<F> {
    /// The number of the period that a call came in, and the seconds since that began.
    pub(super) locate: F,
    /// The seconds of each, which are a whole number of steps.
    pub(super) length: f64,
    /// The seconds in which arrivals are counted, and their name.
    pub(super) step: (f64, &'static str),
}

impl<F: Fn(&Call) -> (i64, f64)> Periods<F> {
    /// The arrivals of each group, given its calls and their mean holding time. They are Poisson unless the calls show
    /// beyond doubt that they are not.
    pub(super) fn arrivals(
        &self,
        groups: &[(&[Call], f64)],
        label: impl Fn(usize) -> Option<String>,
        notes: &mut Vec<String>,
    ) -> Vec<Arrivals> {
        // Bonferroni's correction, for a normal tail.
        let quantile = (QUANTILE.powi(2) + 2.0 * (groups.len() as f64).ln()).sqrt();
        let measure = |&(calls, mean): &(&[Call], f64)| {
            let score = self.dispersion(calls.iter())?.score;
            let measured = (score.abs() > quantile).then(|| self.peakedness(calls, mean))??;
            ((measured.0 - 1.0) * score > 0.0).then_some(measured)
        };
        let measured = Vec::from_iter(groups.iter().map(measure));
        let described = measured.iter().enumerate().filter_map(|(group, found)| {
            let ((peakedness, error), of) = ((*found)?, label(group).map(|label| format!(" for {label}")));
            Some(format!(
                "{peakedness}{} (uncertain by at least {:.0}%)",
                of.unwrap_or_default(),
                100.0 * error
            ))
        });
        let described = some_of(described, 5);
        let pooled = self.dispersion(groups.iter().flat_map(|group| group.0));
        notes.push(statistics::arrival_note(pooled, self.step.1, !described.is_empty()));
        if !described.is_empty() {
            notes.push(format!(
                "the variance of the calls in progress, over their mean, was written as `peakedness`: {described}"
            ));
        }
        measured
            .iter()
            .map(|found| found.map_or(Arrivals::Poisson, |found| Arrivals::Peakedness(found.0)))
            .collect()
    }

    fn within<'a>(
        &self,
        calls: impl Iterator<Item = &'a Call>,
    ) -> impl Iterator<Item = (&'a Call, (i64, f64))> {
        calls.map(|call| (call, (self.locate)(call))).filter(|(_, (_, since))| *since < self.length)
    }

    fn dispersion<'a>(&self, calls: impl Iterator<Item = &'a Call> + Clone) -> Option<Dispersion> {
        let steps = (self.length / self.step.0) as i64;
        let last = self.within(calls.clone()).map(|(_, (period, _))| period).max()?;
        let step = |(_, (period, since)): (_, (i64, f64))| period * steps + (since / self.step.0) as i64;
        Dispersion::of(self.within(calls).map(step), (last + 1) * steps)
    }

    /// With its relative error at 95%, as that would be for Poisson calls. The variance is about each period's own mean,
    /// so that days of more and of less traffic do not pass for bursts.
    fn peakedness(&self, calls: &[Call], mean_holding: f64) -> Option<(f64, f64)> {
        let (mut changes, mut held, mut held_squared) = (BTreeMap::<i64, Vec<(f64, f64)>>::new(), 0.0, 0.0);
        for (call, (period, since)) in self.within(calls.iter()) {
            let holding = call.holding.unwrap_or(mean_holding);
            changes.entry(period).or_default().extend([(since, 1.0), (since + holding, -1.0)]);
            (held, held_squared) = (held + holding, held_squared + holding * holding);
        }
        let (mut means, mut variances, mut spans, mut periods) = (0.0, 0.0, 0.0, 0.0);
        for changes in changes.values_mut() {
            changes.sort_by(|a, b| a.0.total_cmp(&b.0));
            // The log may cover only part of the period.
            let (start, end) =
                (changes[0].0 + BUILD_UP * mean_holding, changes.iter().rfind(|at| at.1 > 0.0)?.0);
            if end > start {
                let (sum, squares) = integrals(changes, start, end);
                (means, variances) = (means + sum, variances + squares - sum * sum / (end - start));
                (spans, periods) = (spans + end - start, periods + 1.0);
            }
        }
        // The variance of a period's mean, as a share of the whole variance, if calls are Poisson.
        let hidden = held_squared / held * periods / spans;
        let peakedness = rounded(variances / means / (1.0 - hidden), 3);
        let is_valid = (limits::PEAKEDNESS.0..=limits::PEAKEDNESS.1).contains(&peakedness);
        (hidden <= MOST_HIDDEN && is_valid)
            .then(|| (peakedness, statistics::INTERVAL_QUANTILE * (hidden / periods).sqrt()))
    }
}

/// Of the number of calls in progress and of its square, from `start` to `end`, given its changes in order of time.
fn integrals(changes: &[(f64, f64)], start: f64, end: f64) -> (f64, f64) {
    let (mut calls, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for pair in changes.windows(2) {
        calls += pair[0].1;
        let seconds = (pair[1].0.min(end) - pair[0].0.max(start)).max(0.0);
        (sum, squares) = (sum + calls * seconds, squares + calls * calls * seconds);
    }
    (sum, squares)
}
