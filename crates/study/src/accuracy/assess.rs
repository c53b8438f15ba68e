//! When an approximation counts as wrong.

use lossnet_model::Interval;
use lossnet_model::settings::FRACTION;
use lossnet_model::words::factor_off;
use serde::{Deserialize, Serialize};

use crate::Error;

lossnet_model::settings! {
    /// What makes a load critical.
    #[derive(Copy)]
    Criteria, "Comparison" {
        /// Simulated network blocking at or below this is negligible, whatever the error.
        #[option(read = FRACTION)]
        floor: f64 = 1e-4,
        /// The relative error in network blocking that is critical.
        #[option(read = FRACTION)]
        threshold: f64 = 0.2,
    }
}

impl Criteria {
    pub(crate) fn check(self) -> Result<(), Error> {
        match [self.floor, self.threshold].iter().all(|&value| value > 0.0 && value < 1.0) {
            true => Ok(()),
            false => Err(Error::Invalid(
                "the floor and the threshold are fractions between 0 and 1, such as 1e-4 and 0.2".into(),
            )),
        }
    }
}

lossnet_model::named_enum! {
    /// What a simulation's interval says of an approximation.
    Accuracy, "verdict" {
        /// The interval is too wide to tell.
        #[default]
        Open = "open",
        /// Blocking is below the floor.
        Negligible = "negligible",
        /// The error is within the threshold.
        Accurate = "accurate",
        /// Blocking is above the floor, and the error is over the threshold by more than the noise.
        Critical = "critical",
        /// The solver did not converge, so there is nothing to judge.
        NotConverged = "not-converged",
    }
}

/// How far an approximation is from a simulated value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gap {
    /// Approximate less simulated blocking.
    pub error: f64,
    /// That over the simulated blocking, unless no call was blocked.
    pub relative_error: Option<f64>,
    /// Whether the approximation lies outside the simulation's interval.
    pub exceeds_noise: bool,
}

impl Gap {
    /// The gap from a simulated blocking, given with the two ends of its interval.
    pub fn between(approximate: f64, simulated: impl Into<Interval>) -> Self {
        let Interval { value: simulated, low, high } = simulated.into();
        let error = approximate - simulated;
        Self {
            error,
            relative_error: (simulated > 0.0).then(|| error / simulated),
            exceeds_noise: !(low..=high).contains(&approximate),
        }
    }
}

/// An approximation judged on a whole network.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assessment {
    /// The gap in network blocking.
    #[serde(flatten)]
    pub gap: Gap,
    /// Σ load·|approximate − simulated| / Σ load·simulated over the demands, in which errors cannot
    /// cancel. It includes the simulation's noise.
    pub pair_error: Option<f64>,
    /// The verdict on network blocking.
    pub accuracy: Accuracy,
}

impl Assessment {
    /// `demands` gives each one's load, and its approximate and simulated blocking.
    pub(crate) fn new(
        approximate: f64,
        converged: bool,
        simulated: Interval,
        demands: impl Iterator<Item = (f64, f64, f64)>,
        criteria: Criteria,
    ) -> Self {
        let (Interval { low, high, .. }, Criteria { floor, threshold }) = (simulated, criteria);
        let (under, over) = (1.0 - threshold, 1.0 + threshold);
        let accuracy = if !converged {
            Accuracy::NotConverged
        } else if high <= floor {
            Accuracy::Negligible
        } else if under * high <= approximate && approximate <= over * low {
            Accuracy::Accurate
        } else if low > floor && (approximate < under * low || approximate > over * high) {
            Accuracy::Critical
        } else {
            Accuracy::Open
        };
        let add = |(apart, lost), (load, approximate, simulated): (f64, f64, f64)| {
            (apart + load * (approximate - simulated).abs(), lost + load * simulated)
        };
        let (apart, lost) = demands.fold((0.0, 0.0), add);
        Self {
            gap: Gap::between(approximate, simulated),
            pair_error: (lost > 0.0).then(|| apart / lost),
            accuracy,
        }
    }
}

/// A relative error, with a decimal only where it is small, and never rounded up to all of it.
pub(crate) fn whole_percent(fraction: f64) -> String {
    if (0.995..1.0).contains(&fraction) {
        "over 99%".into()
    } else {
        format!("{:.*}%", usize::from(fraction < 0.095), 100.0 * fraction)
    }
}

/// How far off a figure is that is this many times the truth, as in `12% too low` or `9.3× too high`.
pub(crate) fn how_far_off(ratio: f64) -> String {
    let side = if ratio < 1.0 { "low" } else { "high" };
    factor_off(ratio).unwrap_or_else(|| format!("{} too {side}", whole_percent((ratio - 1.0).abs())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_must_hold_over_the_whole_interval() {
        for (approximate, low, high, expected) in [
            (0.0079, 0.01, 0.011, Accuracy::Critical),
            (0.0081, 0.01, 0.011, Accuracy::Open),
            (0.0089, 0.01, 0.011, Accuracy::Accurate),
            (0.0121, 0.01, 0.011, Accuracy::Open),
            (0.0133, 0.01, 0.011, Accuracy::Critical),
            (1e-9, 0.9e-4, 1.2e-4, Accuracy::Open),
            (1e-9, 0.5e-4, 0.9e-4, Accuracy::Negligible),
        ] {
            let simulated = Interval { value: (low + high) / 2.0, low, high };
            assert_eq!(
                Assessment::new(approximate, true, simulated, [].into_iter(), Criteria::default()).accuracy,
                expected
            );
        }
    }
}
