//! One link's forward equations, with its setup rates held still.
//!
//! Its state is its busy circuits. Where classes differ, that does not say whose calls those are. They are taken to be
//! shared as in equation 16, but by each class's *recent* rates: its setup rates, averaged over its last holding
//! time. That is exact on a link that never fills, and in the steady state it is equation 16.

use lossnet_model::Class;

use crate::numerics::uniformisation;
use crate::reduced_load::equations::LinkRow;

#[derive(Clone)]
pub(super) struct LinkState {
    /// By busy circuits.
    pub(super) chances: Vec<f64>,
    /// By class and busy circuits, in erlangs.
    recent: Vec<Vec<f64>>,
}

/// By class and busy circuits, the calls that start and that end in a unit of time.
#[derive(Clone)]
pub(super) struct Flows {
    starting: Vec<Vec<f64>>,
    ending: Vec<Vec<f64>>,
}

impl Flows {
    /// No state is left faster than this.
    pub(super) fn fastest(&self) -> f64 {
        self.starting.iter().chain(&self.ending).map(|rates| rates.iter().copied().fold(0.0, f64::max)).sum()
    }
}

/// From a link's part of a table of rates, each class's by busy circuits.
fn by_busy(row: LinkRow, rates: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    rates
        .chunks_exact(row.width())
        .map(move |own| own[..=row.capacity as usize].iter().rev().copied().collect())
}

impl LinkState {
    /// The steady state of these rates, which has this chance of fewer than each number of idle circuits.
    pub(super) fn new(row: LinkRow, below: &[f64], rates: &[f64]) -> Self {
        let chances =
            below[..row.capacity as usize + 2].windows(2).rev().map(|pair| pair[1] - pair[0]).collect();
        Self { chances, recent: by_busy(row, rates).collect() }
    }

    /// Fills in each class's mean calls, given so many busy circuits.
    fn share_out(&self, classes: &[Class], busy: usize, calls: &mut [f64]) {
        // A state that has no chance is shared by the rates alone, or else evenly.
        for known in (0..3).rev() {
            let mut circuits = 0.0;
            for ((class, recent), calls) in classes.iter().zip(&self.recent).zip(&mut *calls) {
                let weight = |before: usize| [recent[before], self.chances[before]][..known].iter().product();
                *calls = busy.checked_sub(class.bandwidth as usize).map_or(0.0, weight);
                circuits += *calls * f64::from(class.bandwidth);
            }
            if circuits > 1e-280 {
                return calls.iter_mut().for_each(|calls| *calls *= busy as f64 / circuits);
            }
        }
    }

    /// Ends calls at random until they fit in this capacity.
    pub(super) fn resize(&mut self, classes: &[Class], capacity: u32) {
        let (before, levels, mut calls) = (self.clone(), capacity as usize + 1, vec![0.0; classes.len()]);
        for busy in (levels..self.chances.len()).rev() {
            before.share_out(classes, busy, &mut calls);
            let each = self.chances[busy] / calls.iter().sum::<f64>();
            for (class, calls) in classes.iter().zip(&calls).filter(|(_, calls)| **calls > 0.0) {
                self.chances[busy - class.bandwidth as usize] += each * calls;
            }
        }
        self.chances.resize(levels, 0.0);
        self.recent.iter_mut().for_each(|recent| recent.resize(levels, 0.0));
    }

    pub(super) fn flows(&self, classes: &[Class], row: LinkRow, rates: &[f64]) -> Flows {
        let per_time = |(mut rates, class): (Vec<f64>, &Class)| {
            rates.iter_mut().for_each(|rate| *rate /= class.holding_time);
            rates
        };
        let (mut ending, mut calls) =
            (vec![vec![0.0; self.chances.len()]; classes.len()], vec![0.0; classes.len()]);
        for busy in 1..self.chances.len() {
            match classes {
                [only] if only.bandwidth == 1 => calls[0] = busy as f64,
                _ => self.share_out(classes, busy, &mut calls),
            }
            for ((class, calls), ending) in classes.iter().zip(&calls).zip(&mut ending) {
                ending[busy] = calls / class.holding_time;
            }
        }
        Flows { starting: by_busy(row, rates).zip(classes).map(per_time).collect(), ending }
    }

    pub(super) fn after(&self, classes: &[Class], flows: &Flows, time: f64) -> Self {
        let (levels, mut next) = (self.chances.len(), self.clone());
        let mut staying = vec![0.0; levels];
        for own in flows.starting.iter().chain(&flows.ending) {
            staying.iter_mut().zip(own).for_each(|(sum, rate)| *sum += rate);
        }
        let rate = staying.iter().copied().fold(1e-100, f64::max);
        staying.iter_mut().for_each(|leaving| *leaving = 1.0 - *leaving / rate);
        let add = |next: &mut [f64], now: &[f64], rates: &[f64], per_event: f64| {
            next.iter_mut()
                .zip(now)
                .zip(rates)
                .for_each(|((next, now), rate)| *next += now * (rate * per_event));
        };
        let step = |now: &[f64], next: &mut [f64]| {
            next.iter_mut().zip(now).zip(&staying).for_each(|((next, now), staying)| *next = now * staying);
            for ((class, starting), ending) in classes.iter().zip(&flows.starting).zip(&flows.ending) {
                let width = levels.min(class.bandwidth as usize);
                add(&mut next[width..], now, starting, 1.0 / rate);
                add(next, &now[width..], &ending[width..], 1.0 / rate);
            }
        };
        uniformisation::advance(&mut next.chances, rate * time, step, None);
        for ((class, recent), starting) in classes.iter().zip(&mut next.recent).zip(&flows.starting) {
            let forgotten = -(-time / class.holding_time).exp_m1();
            recent
                .iter_mut()
                .zip(starting)
                .for_each(|(recent, rate)| *recent += forgotten * (rate * class.holding_time - *recent));
        }
        next
    }
}
