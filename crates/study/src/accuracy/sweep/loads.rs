//! The load factors of a sweep: as given, or found.

use std::str::FromStr;

use lossnet_model::settings::{Form, Value};
use lossnet_model::words::excerpt;
use serde::{Deserialize, Serialize};

use crate::search::Bracket;

/// The most points on a study's grids, before refinement.
pub(super) const MOST_POINTS: usize = 10_000;
/// About how many loads an automatic range has.
pub(super) const TYPICAL_COUNT: usize = 12;
/// An automatic range runs between the loads at which reduced load gives this network blocking.
const ENDS: [f64; 2] = [1e-5, 0.1];

/// It ends sooner where finite sources would be busy for this share of the time.
const BUSIEST_SOURCES: f64 = 0.95;

/// Load factors, in rising order. As text: `1.0:1.5:0.05`, both ends included, or `1.1,1.2,1.4`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Written")]
pub struct Loads(Vec<f64>);

#[derive(Deserialize)]
#[serde(untagged, expecting = "load must be a list of numbers, or a range such as \"1.0:1.5:0.05\"")]
enum Written {
    List(Vec<f64>),
    Text(String),
}

impl TryFrom<Written> for Loads {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        match written {
            Written::List(values) => Self::new(values),
            Written::Text(text) => text.parse(),
        }
    }
}

/// A load without the dust of binary arithmetic, so that 1.0 + 3 × 0.05 is 1.15.
pub(crate) fn tidy(load: f64) -> f64 {
    format!("{load:.11e}").parse().unwrap_or(load)
}

impl Loads {
    /// Sorts the load factors, and refuses any that is not a finite number above 0.
    pub fn new(mut values: Vec<f64>) -> Result<Self, String> {
        if values.is_empty() || !values.iter().all(|value| value.is_finite() && *value > 0.0) {
            return Err("give one or more load factors, each a finite number above 0".into());
        }
        values.sort_by(f64::total_cmp);
        values.dedup();
        Ok(Self(values))
    }

    /// The load factors.
    pub fn values(&self) -> &[f64] {
        &self.0
    }
}

impl Value for Loads {
    const FORM: Form = Form::Text;
    const MANY: bool = true;

    fn read(items: &[String]) -> Result<Self, String> {
        items.join(",").parse()
    }

    fn shown(&self) -> String {
        self.0.shown()
    }
}

impl FromStr for Loads {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let malformed = || {
            format!(
                "`{}` is neither FROM:TO:STEP, as in 1.0:1.5:0.05, nor a list, as in 1.1,1.2",
                excerpt(text)
            )
        };
        let numbers = |separator| {
            text.split(separator)
                .map(|part| part.trim().parse::<f64>().map_err(|_| malformed()))
                .collect::<Result<Vec<_>, _>>()
        };
        if !text.contains(':') {
            return Self::new(numbers(',')?);
        }
        let [from, to, step] = numbers(':')?[..] else { return Err(malformed()) };
        if !(step > 0.0 && to >= from && step.is_finite()) {
            return Err("a range of loads needs FROM at most TO, and a STEP above 0".into());
        }
        let steps = ((to - from) / step + 1e-9).floor();
        if steps >= MOST_POINTS as f64 {
            return Err(format!("the range has {:e} points; the limit is {MOST_POINTS}", steps + 1.0));
        }
        Self::new((0..=steps as u32).map(|k| tidy(from + f64::from(k) * step)).collect())
    }
}

/// Finds the ends of an automatic range from rough solutions: by doubling or halving, then by bisection.
pub(crate) struct Scout {
    /// Load factors with their approximate blocking.
    pub(crate) seen: Vec<(f64, f64)>,
    start: f64,
    /// The highest load factor that it may try.
    highest: f64,
}

impl Scout {
    /// `limit` is the load factor that finite sources cannot reach.
    pub(crate) fn new(start: f64, limit: Option<f64>) -> Self {
        let highest = limit.map_or(f64::INFINITY, |limit| tidy(BUSIEST_SOURCES * limit));
        Self { seen: Vec::new(), start: highest.min(if start > 0.0 { start } else { 1.0 }), highest }
    }

    /// The settings of the solves that it needs.
    pub(crate) fn rough_solver() -> lossnet_solve::Options {
        lossnet_solve::Options::default()
            .tolerance(0.01)
            .max_iterations(60)
            .second_start(false)
            .critical_check(false)
    }

    /// The nearest loads seen below and above a level of blocking.
    fn bracket(&self, blocking: f64) -> Bracket {
        let above = self.seen.iter().filter(|seen| seen.1 >= blocking).map(|seen| seen.0).reduce(f64::min);
        let below = self
            .seen
            .iter()
            .map(|seen| seen.0)
            .filter(|&load| above.is_none_or(|above| load < above))
            .reduce(f64::max);
        Bracket { below, above }
    }

    /// The loads to try next; none when both ends are known well enough.
    pub(crate) fn next(&self) -> Vec<f64> {
        const FARTHEST: f64 = 1e6;
        let outward = |end: f64, way: f64| {
            Some(self.highest.min(end * way.exp2()))
                .filter(|&next| next != end && (end / self.start).powf(way) < FARTHEST)
        };
        let next = |blocking| match self.seen.is_empty() {
            true => Some(self.start),
            false => self.bracket(blocking).next(outward, |below, above| above <= 1.025 * below),
        };
        let mut loads: Vec<_> = ENDS.into_iter().filter_map(next).map(tidy).collect();
        loads.dedup();
        loads
    }

    /// Round loads that span the range, and their step. They reach down to this share of its upper end, at least.
    pub(crate) fn grid(&self, share: f64) -> (Vec<f64>, f64) {
        // Some traffic may be blocked at any load, for want of a path.
        let high =
            self.bracket(ENDS[1]).ends().map_or(2.0 * self.start, |(_, &above)| above).min(self.highest);
        let low = self.bracket(ENDS[0]).below.unwrap_or(0.0).min(share * high);
        let rough = (high - low) / (TYPICAL_COUNT - 2) as f64;
        let decade = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 2.5, 5.0, 10.0]
            .into_iter()
            .map(|multiple| multiple * decade)
            .find(|step| *step >= 0.8 * rough)
            .unwrap_or(rough);
        let multiples = (low / step).floor().max(1.0) as u32..=(high / step).ceil() as u32;
        (multiples.map(|k| tidy(f64::from(k) * step)).filter(|&load| load <= self.highest).collect(), step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_includes_both_ends_and_has_round_values() {
        assert_eq!("1.0:1.2:0.05".parse::<Loads>().unwrap().values(), [1.0, 1.05, 1.1, 1.15, 1.2]);
        assert_eq!("1.2, 1,1.2".parse::<Loads>().unwrap().values(), [1.0, 1.2]);
        for bad in ["1:2", "2:1:0.1", "1:2:0", "0:1:0.5", "1:2:1e-9", "nan", "1:inf:1", ""] {
            assert!(bad.parse::<Loads>().is_err(), "{bad}");
        }
    }
}
