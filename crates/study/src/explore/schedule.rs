//! Which piece of work comes next.
//!
//! The focus gets a first answer, and then the whole curve does. After that, each round sharpens the focus, adds loads where
//! the curve bends most, and sharpens the curve.

use std::time::Duration;

use lossnet_model::{Interval, LinkId};

use super::grid::Grid;
use super::limits::Pace;
use super::occupancy;
use super::probe::Probe;
use crate::Accuracy;
use crate::accuracy::sweep::loads::tidy;

const ROUNDS: u32 = 5;
/// A point is sharp at this relative half-width, or once a run of it has taken this long.
const SHARP_FOCUS: (f64, Duration) = (0.003, Duration::from_secs(2));
const SHARP_CURVE: (f64, Duration) = (0.02, Duration::from_millis(400));
/// Each round may add this many loads to the grid's, up to the second number in all.
const ADDED: (usize, usize) = (4, 14);
/// A gap is halved at most this many times.
const HALVINGS: i32 = 3;
/// The curve is judged on a square plot of this many decades, down from 100%.
const DECADES: f64 = 6.0;
/// A gap is left alone if its length on that plot, times the radians that the curve turns at its ends, is under this.
const LEAST_BEND: f64 = 0.012;
/// A corner may be only noise at a point whose interval ends this many times higher than it starts.
const ROUGH: f64 = 1.5;
/// The edge of a critical region counts as a turn of this many radians.
const EDGE: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Task {
    FindGrid,
    Add(f64),
    /// Of the probe at this position.
    Simulate(usize),
    Solve(usize),
    Watch(LinkId),
}

pub(super) struct Schedule<'a> {
    pub(super) probes: &'a [Probe],
    pub(super) focus: usize,
    pub(super) grid: Option<Grid>,
    /// By method.
    pub(super) paces: Vec<Pace>,
    /// The link in focus, and the work that it has had.
    pub(super) watching: Option<(LinkId, Option<&'a occupancy::Study>)>,
    pub(super) floor: f64,
}

impl Schedule<'_> {
    pub(super) fn next(&self) -> Option<Task> {
        let quick = self.paces.iter().take_while(|pace| **pace == Pace::Quick).count();
        let all = self.paces.iter().take_while(|pace| **pace != Pace::TooSlow).count();
        let round = |round: u32| {
            self.on_curve(1, 0)
                .or_else(|| self.on_curve(1, quick.min(1)))
                .or_else(|| self.due(self.focus, round + 1, if round == 1 { quick } else { all }))
                .or_else(|| self.watch(round + 1))
                .or_else(|| self.new_load(round).map(Task::Add))
                .or_else(|| self.on_curve(round, 0))
                .or_else(|| self.on_curve(round, quick.min(round as usize)))
        };
        self.due(self.focus, 1, quick.min(1))
            .or_else(|| self.grid.is_none().then_some(Task::FindGrid))
            .or_else(|| self.watch(1))
            .or_else(|| (1..=ROUNDS).find_map(round))
            .or_else(|| self.on_curve(ROUNDS, all))
    }

    /// What a probe lacks of so many runs and methods.
    fn due(&self, position: usize, runs: u32, methods: usize) -> Option<Task> {
        let probe = &self.probes[position];
        let Some(comparison) = &probe.comparison else {
            return (probe.runs == 0).then_some(Task::Simulate(position));
        };
        let (precision, longest) = if position == self.focus { SHARP_FOCUS } else { SHARP_CURVE };
        let Interval { value, low, high } = comparison.simulation.interval();
        let is_sharp = high - low <= 2.0 * precision * value || high < self.floor / 100.0;
        let wants_run = probe.runs < runs && !is_sharp && probe.last_run < longest && probe.failure.is_none();
        (probe.solves < methods)
            .then_some(Task::Solve(position))
            .or(wants_run.then_some(Task::Simulate(position)))
    }

    /// The same for the curve, from the focus outwards.
    fn on_curve(&self, runs: u32, methods: usize) -> Option<Task> {
        let positions = (0..self.probes.len()).filter(|&position| self.probes[position].is_on_curve);
        let tasks = positions.filter_map(|position| Some((position, self.due(position, runs, methods)?)));
        tasks.min_by_key(|(position, _)| position.abs_diff(self.focus)).map(|(_, task)| task)
    }

    fn watch(&self, runs: u32) -> Option<Task> {
        let (link, study) = self.watching.filter(|_| self.probes[self.focus].comparison.is_some())?;
        study.is_none_or(|study| study.wants(runs, self.paces[0])).then_some(Task::Watch(link))
    }

    /// A load below the curve if that starts too high, or else one where it bends most.
    fn new_load(&self, round: u32) -> Option<f64> {
        let (grid, curve) =
            (self.grid?, Vec::from_iter(self.probes.iter().filter(|probe| probe.is_on_curve)));
        if curve.len() >= grid.loads().count() + (ADDED.0 * round as usize).min(ADDED.1) {
            return None;
        }
        let known = curve.iter().filter_map(|probe| {
            let found = probe.comparison.as_ref()?;
            let first = found.approximations.first().filter(|own| own.solution.method.is_approximate());
            let Interval { value: blocking, low, high } = found.simulation.interval();
            let is_rough = high >= ROUGH * low;
            let verdict =
                first.map(|own| own.assessment.accuracy).filter(|&own| own != Accuracy::Open || !is_rough);
            Some(Known {
                load_factor: probe.load_factor,
                blocking,
                is_rough,
                is_critical: verdict.map(|own| own == Accuracy::Critical),
            })
        });
        let known = Vec::from_iter(known);
        let lower = tidy(curve[0].load_factor - grid.step);
        // Blocking that hardly falls with the load is of calls that have no route.
        let starts_high = matches!(&known[..], [first, second, ..] if first.load_factor == curve[0].load_factor
            && first.blocking > self.floor && first.blocking < 0.9 * second.blocking);
        let is_new = |load: &f64| curve.iter().all(|probe| probe.load_factor != *load);
        (starts_high && lower > grid.step / 2.0)
            .then_some(lower)
            .or_else(|| sharpest_bend(&known, grid).filter(is_new))
    }
}

struct Known {
    load_factor: f64,
    blocking: f64,
    is_rough: bool,
    /// Unless it is too rough to tell.
    is_critical: Option<bool>,
}

/// The middle of the gap that a straight line draws worst.
fn sharpest_bend(points: &[Known], grid: Grid) -> Option<f64> {
    let width = (grid.to - grid.from).max(grid.step);
    let place = |point: &Known| [point.load_factor / width, (point.blocking.log10() / DECADES).max(-1.0)];
    let stretch = |gap: usize| {
        let [from, to] = [place(&points[gap]), place(&points[gap + 1])];
        [to[0] - from[0], to[1] - from[1]]
    };
    let heading = |gap: usize| f64::atan2(stretch(gap)[1], stretch(gap)[0]);
    // A point on the plot's lower edge has no corner of the curve's own.
    let is_clear = |point: &Known| !point.is_rough && place(point)[1] > -1.0;
    let turn = |point: usize| match (1..points.len() - 1).contains(&point) && is_clear(&points[point]) {
        true => (heading(point) - heading(point - 1)).abs(),
        false => 0.0,
    };
    let bend = |gap: usize| {
        let verdicts = points[gap].is_critical.zip(points[gap + 1].is_critical);
        let edge = if verdicts.is_some_and(|(a, b)| a != b) { EDGE } else { 0.0 };
        f64::hypot(stretch(gap)[0], stretch(gap)[1]) * (turn(gap) + turn(gap + 1) + edge)
    };
    let ends = |gap: usize| (points[gap].load_factor, points[gap + 1].load_factor);
    let is_wide = |&gap: &usize| ends(gap).1 - ends(gap).0 > 1.5 * grid.step / 2f64.powi(HALVINGS);
    let gaps = (0..points.len().saturating_sub(1)).filter(is_wide).filter(|&gap| bend(gap) > LEAST_BEND);
    gaps.max_by(|&a, &b| bend(a).total_cmp(&bend(b))).map(|gap| tidy(ends(gap).0.midpoint(ends(gap).1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_load_is_added_at_a_knee_and_none_on_a_straight_line() {
        let next = |decades: fn(f64) -> f64| {
            let grid = Grid { from: 1.0, to: 10.0, step: 1.0 };
            let point = |load_factor| Known {
                load_factor,
                blocking: 10f64.powf(decades(load_factor)),
                is_rough: false,
                is_critical: None,
            };
            sharpest_bend(&Vec::from_iter(grid.loads().map(point)), grid)
        };
        assert_eq!(next(|load| 0.4 * load - 5.0), None);
        assert_eq!(next(|load| (load - 8.4).min(-1.0)), Some(7.5));
    }
}
