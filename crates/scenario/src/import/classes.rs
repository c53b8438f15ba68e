//! The classes that a file's demands call for.

use lossnet_model::{Class, limits};

use super::ImportOptions;
use crate::Scenario;
use crate::document::DemandEntry;

pub(super) const ASSUMED: &str = "every class was given bandwidth 1 and holding time 1; edit `classes`";

/// Gives the scenario its demands, each with the circuits that a call takes, and declares their classes.
pub(super) fn declare(scenario: &mut Scenario, demands: Vec<(DemandEntry, u32)>, options: &ImportOptions) {
    let is_replaced = options.replaces_traffic();
    let named = !is_replaced && demands.iter().any(|(demand, _)| demand.class.is_some());
    let wide = !is_replaced && demands.iter().any(|(_, bandwidth)| *bandwidth > 1);
    let classed = |(mut demand, bandwidth): (DemandEntry, u32)| {
        if named || wide {
            let name = match (demand.class.take(), wide) {
                (Some(name), true) => format!("{name}-{bandwidth}").into(),
                (None, true) => format!("unit-{bandwidth}").into(),
                (name, false) => name.unwrap_or_else(|| "default".into()),
            };
            // One class over the limit is enough for the network to be refused.
            if scenario.classes.len() <= limits::CLASSES
                && scenario.classes.iter().all(|(class, _)| class.name != *name)
            {
                scenario.classes.push((Class::new(&*name, bandwidth, 1.0), demand.place.clone()));
            }
            demand.class = Some(name);
        }
        demand
    };
    scenario.demands = demands.into_iter().map(classed).collect();
    if wide {
        scenario.notes.push(
            "a demand's routing unit is the circuits that each of its calls takes, so each unit is a class"
                .into(),
        );
    } else if named {
        scenario.notes.push(ASSUMED.into());
    }
}
