//! What a stored result may have got wrong, by the release that made it.

use serde_json::Value;

const FIRST_RELEASE: &str = "this result is from the first release, whose simulations could be wrong near tipping, under \
                             DAR, with deterministic holding times or with demands that can never be carried, and whose \
                             solver did not warn when too high; run it again if one of these applies";
const SELDOM_CALLS: &str = "this result is from a release that could miss rare blocking that a seldom-seen call causes; \
                            run it again if some demand is very light, or some class's calls are wider or longer";
const PAIRED_RUNS: &str = "this result is from a release whose intervals were too narrow for marginal losses, and for \
                           differences between runs that seldom part; run it again";

/// A default run went on to splitting below this blocking, and so did a search for such a target.
const RARE: f64 = 1e-4;

/// The caution for a result of this command, if it needs one.
pub(crate) fn caution(command: &str, result: &Value) -> Option<&'static str> {
    if command == "check" || result["corrections"].as_u64().is_some_and(|count| count > 0) {
        return None;
    }
    let is_rare = |blocking: &Value| blocking.as_f64().is_some_and(|blocking| blocking < RARE);
    let may_have_split = match command {
        "regimes" => true,
        "max-load" => is_rare(&result["settings"]["target"]),
        "sweep" => has(result, "rare", &Value::is_number) || has(&result["points"], "blocking", &is_rare),
        _ => has(result, "splitting", &Value::is_object),
    };
    let rules = || result["variants"].as_array().into_iter().flatten();
    match command {
        _ if result.get("typed_warnings").is_none() => Some(FIRST_RELEASE),
        "sensitivity" if result["calls"].is_number() => Some(PAIRED_RUNS),
        "contrast" if rules().skip(1).any(|rule| rule["difference_low"] == rule["difference_high"]) => {
            Some(PAIRED_RUNS)
        }
        _ => may_have_split.then_some(SELDOM_CALLS),
    }
}

/// Whether there is a field of this name, at any depth, of which `holds` is true.
fn has(value: &Value, name: &str, holds: &dyn Fn(&Value) -> bool) -> bool {
    match value {
        Value::Array(items) => items.iter().any(|item| has(item, name, holds)),
        Value::Object(fields) => {
            fields.iter().any(|(key, own)| (key == name && holds(own)) || has(own, name, holds))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_results_that_an_earlier_release_can_have_spoiled_get_a_caution() {
        let of = |command, mut result: Value, corrections: Option<u32>| {
            (result["typed_warnings"], result["corrections"]) = (json!([]), json!(corrections));
            caution(command, &result)
        };
        for (command, result, expected) in [
            ("simulate", json!({"splitting": null}), None),
            ("design", json!({"confirmations": [{"splitting": {"stages": 9}}]}), Some(SELDOM_CALLS)),
            ("max-load", json!({"settings": {"target": 0.01}}), None),
            ("sensitivity", json!({"calls": 1000}), Some(PAIRED_RUNS)),
            (
                "contrast",
                json!({"variants": [{}, {"difference_low": 0, "difference_high": 0}]}),
                Some(PAIRED_RUNS),
            ),
            ("max-load", json!({"settings": {"target": 1e-7}}), Some(SELDOM_CALLS)),
        ] {
            assert_eq!([of(command, result.clone(), None), of(command, result, Some(6))], [expected, None]);
        }
    }
}
