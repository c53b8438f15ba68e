//! What pages add where traffic is not plain: the share of the load that is never carried.

use lossnet_model::Interval;
use serde_json::{Value, json};

use crate::numbers::{estimate, interval_title};

pub(super) const TITLE: &str = "Unserved %";

/// What follows a verdict on simulated blocking.
pub(super) fn sentence(unserved: Option<Interval>, confidence: f64) -> String {
    unserved.map_or(String::new(), |unserved| match estimate(unserved) {
        _ if unserved.high == 0.0 => {
            " Blocking counts every attempt, and in the end all of the load is carried.".into()
        }
        [value, range] => format!(
            " Blocking counts every attempt, and {}% of the load is never carried ({}: {}%).",
            value.text,
            interval_title(confidence),
            range.text
        ),
    })
}

/// The further columns of a CSV row.
pub(super) fn fields(unserved: Option<Interval>, prefix: &str) -> Value {
    let named = |Interval { value, low, high }| json!({format!("{prefix}unserved"): value, format!("{prefix}unserved_low"): low, format!("{prefix}unserved_high"): high});
    unserved.map_or(json!({}), named)
}
