//! An estimate with its confidence interval.

use serde::{Deserialize, Serialize};

/// An estimate, and the ends of its confidence interval. In JSON it is a list of those three.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f64; 3]", into = "[f64; 3]")]
pub struct Interval {
    /// The estimate.
    pub value: f64,
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl From<[f64; 3]> for Interval {
    fn from([value, low, high]: [f64; 3]) -> Self {
        Self { value, low, high }
    }
}

impl From<Interval> for [f64; 3] {
    fn from(Interval { value, low, high }: Interval) -> Self {
        [value, low, high]
    }
}

/// Gives results with the fields `blocking`, `low` and `high` a method that returns them together.
#[doc(hidden)]
#[macro_export]
macro_rules! with_interval {
    ($($result:ty),+) => {$(
        impl $result {
            /// Its blocking, with the confidence interval.
            pub fn interval(&self) -> $crate::Interval {
                $crate::Interval { value: self.blocking, low: self.low, high: self.high }
            }
        }
    )+};
}
