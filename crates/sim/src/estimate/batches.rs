//! Batch means: one quantity's counts, batch by batch and stream by stream.

use super::controls::CONTROLS;
use crate::run::plan::Plan;
use crate::run::record::{Batch, Record};

pub(super) fn batches<'a>(records: &[&'a Record]) -> impl Iterator<Item = &'a Batch> + Clone {
    records.iter().flat_map(|record| record.batches())
}

#[derive(Clone)]
pub(super) struct Series {
    /// How many of the batches each stream has.
    pub(super) lengths: Vec<usize>,
    pub(super) offered: Vec<f64>,
    pub(super) blocked: Vec<f64>,
    /// Quantities of mean zero, the most useful first.
    pub(super) controls: Vec<Vec<f64>>,
}

impl Series {
    /// `counts` gives a batch's offered and blocked calls.
    pub(super) fn new(records: &[&Record], counts: impl Fn(&Batch) -> (f64, f64)) -> Self {
        let (offered, blocked) = batches(records).map(counts).unzip();
        Self {
            lengths: records.iter().map(|record| record.batches().count()).collect(),
            offered,
            blocked,
            controls: Vec::new(),
        }
    }

    pub(super) fn add_network_controls(&mut self, plan: &Plan<'_>, records: &[&Record]) {
        if plan.is_controlled() {
            let each = (0..CONTROLS).map(|k| batches(records).map(|batch| batch.controls[k]).collect());
            // Some are always zero under an engine or a policy, and should not take the place of others.
            self.controls.extend(each.filter(|control: &Vec<f64>| control.iter().any(|&value| value != 0.0)));
        }
    }

    /// `values`, one for each batch, stream by stream.
    fn by_stream<'a>(&'a self, mut values: &'a [f64]) -> impl Iterator<Item = &'a [f64]> {
        self.lengths.iter().filter_map(move |&length| values.split_off(..length))
    }

    /// Joins neighbouring batches within each stream.
    pub(super) fn merge_pairs(&mut self) {
        let merged = |values: &Vec<f64>| {
            self.by_stream(values).flat_map(|stream| stream.chunks(2)).map(|pair| pair.iter().sum()).collect()
        };
        *self = Self {
            lengths: self.lengths.iter().map(|length| length.div_ceil(2)).collect(),
            offered: merged(&self.offered),
            blocked: merged(&self.blocked),
            controls: self.controls.iter().map(merged).collect(),
        };
    }

    pub(super) fn ratio(&self) -> f64 {
        let offered: f64 = self.offered.iter().sum();
        if offered > 0.0 { self.blocked.iter().sum::<f64>() / offered } else { 0.0 }
    }

    /// Each batch's blocked calls beyond what the overall ratio gives it. They sum to zero.
    pub(super) fn residuals(&self) -> Vec<f64> {
        let ratio = self.ratio();
        self.blocked.iter().zip(&self.offered).map(|(blocked, offered)| blocked - ratio * offered).collect()
    }

    /// The correlation of centred `values` from one batch to the next within streams.
    pub(super) fn lag_correlation(&self, values: &[f64]) -> f64 {
        let neighbours = self.by_stream(values).flat_map(|stream| stream.windows(2));
        let (pairs, products) =
            neighbours.fold((0.0, 0.0), |(pairs, sum), pair| (pairs + 1.0, sum + pair[0] * pair[1]));
        let variance = values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64;
        if pairs > 0.0 && variance > 0.0 { (products / pairs / variance).clamp(-1.0, 1.0) } else { 0.0 }
    }

    /// The number of neighbouring pairs behind [`Self::lag_correlation`].
    pub(super) fn neighbours(&self) -> usize {
        self.lengths.iter().map(|length| length.saturating_sub(1)).sum()
    }
}
