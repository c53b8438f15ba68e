//! What a stored job is known by. A key must stay the same from release to release.

use serde::Serialize;
use serde_json::{Value, json};

use super::Task;
use crate::Job;
use crate::files::folder::digest;

/// Part of every key. Corrections leave it alone: see [`crate::jobs::corrections`].
const REVISION: u32 = 1;

/// The first release's options, in the order in which its keys list them. Never add to these.
const OVERRIDES: &str = "load_factor reservation policy levels max_alternatives";
const SIMULATION: &str =
    "calls precision max_calls max_time seed confidence batches warmup streams engine estimator holding";
const SOLVER: &str = "method algorithm truncation tolerance max_iterations warm_start departure_rates second_start critical_check";
/// Those that were there when the task was first released.
const REGIMES: &str = "precision max_calls max_time seed confidence streams";

/// All that decides a job's result.
pub(crate) fn inputs(job: &Job) -> Value {
    let task = match &job.brief.task {
        Task::Simulate(options) => json!({"simulate": listed(options, SIMULATION)}),
        Task::Solve(options) => json!({"solve": listed(options, SOLVER)}),
        Task::Contrast { options, rules } => {
            json!({"contrast": {"options": listed(options, SIMULATION), "rules": rules}})
        }
        Task::Regimes(options) => json!({"regimes": listed(options, REGIMES)}),
        Task::Folds(loads) => json!({"folds": loads}),
        Task::Stream { options, stream } => {
            json!({"stream": {"options": listed(options, SIMULATION), "stream": stream}})
        }
    };
    let (scenario, overrides) = (digest(job.scenario.as_bytes()), listed(&job.brief.overrides, OVERRIDES));
    json!({"revision": REVISION, "scenario": scenario, "overrides": overrides, "task": task})
}

/// The `first` options, and then by name any later one that is not at its default. So a new option, whose
/// default must mean what earlier releases did, changes no key.
fn listed<T: Default + Serialize>(options: &T, first: &str) -> Value {
    let (options, defaults) = (json!(options), json!(T::default()));
    let is_later = |key: &&str| first.split(' ').all(|known| known != *key) && options[key] != defaults[key];
    let keys = options.as_object().into_iter().flat_map(|fields| fields.keys());
    let mut later: Vec<_> = keys.map(String::as_str).filter(is_later).collect();
    later.sort_unstable();
    first.split(' ').chain(later).map(|key| (key, options[key].clone())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Default, Serialize)]
    struct Grown {
        added: u32,
        seed: u32,
        calls: Option<u32>,
    }

    #[test]
    fn a_new_option_enters_a_key_only_when_it_is_used() {
        let key = |added| listed(&Grown { added, seed: 7, calls: None }, "calls seed").to_string();
        assert_eq!(key(0), r#"{"calls":null,"seed":7}"#);
        assert_eq!(key(1), r#"{"calls":null,"seed":7,"added":1}"#);
    }
}
