//! Which load to simulate next, so as to close in on the target from both sides. Loads are handled as logarithms.

use lossnet_model::Interval;

use super::false_position::SLOPES;
use crate::planning::max_load::Trial;

/// A trial is placed this share of the precision away from the likely root. Its blocking should then miss the
/// target by twice its half-width.
const OFFSET: f64 = 0.8;
/// The half-width of blocking while the root is still being looked for, and the roughest after that.
const ROUGH: f64 = 0.2;

pub(crate) struct NoisySearch {
    target: f64,
    precision: f64,
    /// Guesses at the root and at the slope there, for want of trials.
    start: f64,
    slope: f64,
    pub(crate) trials: Vec<Trial>,
}

fn load(trial: &Trial) -> f64 {
    trial.load_factor.ln()
}

impl NoisySearch {
    pub(crate) fn new(target: f64, precision: f64, start: f64, slope: f64) -> Self {
        Self { target, precision, start, slope, trials: Vec::new() }
    }

    /// The logarithm of its blocking over the target. Where next to nothing was blocked, the bound says more.
    fn excess(&self, trial: &Trial) -> f64 {
        (trial.blocking.max(trial.high / 10.0) / self.target).ln()
    }

    /// The highest trial that surely meets the target, and the lowest above it that surely does not.
    fn ends(&self) -> [Option<&Trial>; 2] {
        let by_load = |a: &&Trial, b: &&Trial| a.load_factor.total_cmp(&b.load_factor);
        let under = self.trials.iter().filter(|trial| trial.high < self.target).max_by(by_load);
        let is_over = |trial: &&Trial| {
            trial.low > self.target && under.is_none_or(|under| trial.load_factor > under.load_factor)
        };
        [under, self.trials.iter().filter(is_over).min_by(by_load)]
    }

    /// The trials from one end to the other, in order.
    fn between(&self, under: &Trial, over: &Trial) -> Vec<&Trial> {
        let mut trials: Vec<_> = self
            .trials
            .iter()
            .filter(|trial| (under.load_factor..=over.load_factor).contains(&trial.load_factor))
            .collect();
        trials.sort_by(|a, b| a.load_factor.total_cmp(&b.load_factor));
        trials
    }

    /// The load factor at which the line through neighbouring trials first passes the target, within the two ends.
    pub(crate) fn root(&self) -> Option<Interval> {
        let [under, over] = self.ends();
        let (under, over) = under.zip(over)?;
        let trials = self.between(under, over);
        let pair = trials.windows(2).find(|pair| self.excess(pair[1]) >= 0.0)?;
        let share = self.excess(pair[0]) / (self.excess(pair[0]) - self.excess(pair[1]));
        let value = (load(pair[0]) + share * (load(pair[1]) - load(pair[0]))).exp();
        Some(Interval {
            value: value.clamp(under.load_factor, over.load_factor),
            low: under.load_factor,
            high: over.load_factor,
        })
    }

    /// The next load factor, with the relative half-width of blocking that it needs. `None` if no more is needed,
    /// or none would help.
    pub(crate) fn next(&self) -> Option<(f64, f64)> {
        let ([Some(under), Some(over)], Some(root)) = (self.ends(), self.root()) else {
            return Some((self.outward(), ROUGH));
        };
        if root.high - root.low <= 2.0 * self.precision * root.value {
            return None;
        }
        let (trials, root, width) = (self.between(under, over), root.value.ln(), load(over) - load(under));
        let slope = ((self.excess(over) - self.excess(under)) / width).clamp(SLOPES[0], SLOPES[1]);
        let half_width = (OFFSET * self.precision * slope / 2.0).min(ROUGH);
        // At a cliff the line keeps missing on one side, and halving is surer.
        let is_stuck = self.trials.len() > 4 && {
            let last = &self.trials[self.trials.len() - 3..];
            last.iter().all(|trial| trial.high < self.target)
                || last.iter().all(|trial| trial.low > self.target)
        };
        let from_end = |(end, inner): (&Trial, &Trial)| {
            let side = (load(end) - root).signum();
            let wanted = root + side * OFFSET * self.precision;
            // A trial further out has been as close as this one would be, and could not tell.
            let is_vain =
                side * (load(inner) - wanted) > -OFFSET * self.precision / 2.0 && self.is_final(inner);
            let (at, left) = match is_vain {
                true => (load(end).midpoint(load(inner)), (load(end) - load(inner)).abs()),
                false if is_stuck && trials.len() == 2 => {
                    (load(under).midpoint(load(over)), (load(end) - root).abs())
                }
                false => (wanted, (load(end) - root).abs()),
            };
            (left > if is_vain { width / 8.0 } else { 0.95 * self.precision }).then_some((left, at))
        };
        let sides = [(under, trials[1]), (over, trials[trials.len() - 2])].into_iter().filter_map(from_end);
        sides.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| (at.exp(), half_width))
    }

    /// Whether a trial was made after both ends were known, and so at full length.
    fn is_final(&self, trial: &Trial) -> bool {
        let earlier = || self.trials.iter().take_while(|other| *other != trial);
        earlier().any(|other| other.high < self.target) && earlier().any(|other| other.low > self.target)
    }

    /// A load beyond all trials, on the side that still lacks an end. The steps grow.
    fn outward(&self) -> f64 {
        let side = if self.ends()[0].is_none() { -1.0 } else { 1.0 };
        let Some(edge) = self.trials.iter().max_by(|a, b| (side * load(a)).total_cmp(&(side * load(b))))
        else {
            // A trial right at the root could only be wrong or say nothing.
            return self.start * (-(2.0 * ROUGH / self.slope).min(1.0)).exp();
        };
        let needed = (2.0 * ROUGH - side * self.excess(edge)).max(ROUGH) / self.slope;
        let step = needed.max(self.precision / 2.0) * 1.6f64.powi(self.trials.len() as i32 - 1);
        (load(edge) + side * step.min(1.0)).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Searches a known curve whose intervals are as wide as asked for, or `least` if that is wider.
    fn search(curve: impl Fn(f64) -> f64, start: f64, least: f64) -> (Interval, usize) {
        let mut search = NoisySearch::new(0.01, 0.002, start, 10.0);
        while let Some((load_factor, half_width)) = search.next() {
            assert!(search.trials.len() < 30, "{:?}", search.trials);
            let (blocking, half_width) = (curve(load_factor), half_width.max(least));
            let [low, high] = [-half_width, half_width].map(|side| blocking * side.exp());
            search.trials.push(Trial {
                load_factor,
                blocking,
                low,
                high,
                regimes_differ: false,
                target: None,
            });
        }
        (search.root().unwrap(), search.trials.len())
    }

    #[test]
    fn a_smooth_curve_and_a_cliff_are_both_bracketed_to_the_precision_from_either_side() {
        for start in [0.5, 1.19, 1.2, 3.0] {
            let smooth = search(|load| 0.01 * (12.0 * (1.0 - 1.2 / load)).exp(), start, 0.0);
            let cliff = search(|load| if load < 1.2 { 1e-5 } else { 0.2 }, start, 0.0);
            for (Interval { low, high, .. }, _) in [smooth, cliff] {
                assert!(low <= 1.2 && 1.2 <= high && high / low < 1.0041, "{start}: {low} to {high}");
            }
            assert!(smooth.1 <= 10 && (smooth.0.value - 1.2).abs() < 1e-4, "{smooth:?}");
        }
    }

    #[test]
    fn runs_that_cannot_be_sharp_end_the_search_with_a_true_and_nearly_tight_bracket() {
        let (Interval { low, high, .. }, _) = search(|load| 0.01 * (load / 1.2).powi(10), 1.0, 0.3);
        assert!(low < 1.2 && 1.2 < high && (high / low).ln() < 0.085, "{low} to {high}");
    }
}
