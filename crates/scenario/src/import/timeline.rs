//! Makes one timeline of the days of a file's loads.

use std::sync::Arc;

use foldhash::HashMap;
use lossnet_model::Class;

use crate::Scenario;
use crate::document::{ChangeEntry, Changed, Day, DemandEntry, Named, TimelineEntry};
use crate::number::rounded;
use crate::time::HOUR;

const HOURS: f64 = 24.0;
/// A measured load is not known to more digits than this.
const DIGITS: usize = 6;

/// The day of two demands together.
pub(super) fn joined(demands: [&DemandEntry; 2]) -> Option<Arc<Day>> {
    let ([a, b], [Some(first), Some(second)]) =
        (demands.map(|own| own.load), demands.map(|own| own.day.as_ref()))
    else {
        return demands.iter().find_map(|own| own.day.clone());
    };
    let factors = first
        .factors
        .iter()
        .zip(&second.factors)
        .map(|(of_a, of_b)| (a * of_a + b * of_b) / (a + b))
        .collect();
    Some(Day { factors, holding_time: first.holding_time }.into())
}

pub(super) fn declare(scenario: &mut Scenario) {
    name_parallel_links(scenario);
    let named = |name: &Option<_>, ends: &Option<_>, class: &Option<_>| Named {
        name: name.clone(),
        ends: ends.clone().filter(|_| name.is_none()),
        class: class.clone(),
    };
    let of_links = scenario
        .links
        .iter_mut()
        .filter_map(|own| Some((own.day.take()?, named(&own.name, &own.ends, &None))));
    let of_demands = scenario
        .demands
        .iter_mut()
        .filter_map(|own| Some((own.day.take()?, named(&own.name, &own.ends, &own.class))));
    let days = Vec::from_iter(of_links.chain(of_demands));
    let Some((first, _)) = days.first() else { return };
    let (slots, mut changes) = (first.factors.len(), Vec::new());
    for slot in 0..slots {
        for (day, named) in &days {
            let factor = |slot: usize| rounded(day.factors[slot], DIGITS);
            let changed = if days.len() == 1 {
                Changed::Loads(factor(slot))
            } else {
                Changed::Load(named.clone(), factor(slot))
            };
            let at = rounded(HOURS * slot as f64 / slots as f64, 15);
            changes.extend((slot == 0 || factor(slot) != factor(slot - 1)).then(|| ChangeEntry {
                at,
                changed,
                place: scenario.place.clone(),
            }));
        }
    }
    if scenario.classes.is_empty() {
        scenario.classes.push((Class::new("calls", 1, 1.0), scenario.place.clone()));
    }
    scenario
        .classes
        .iter_mut()
        .for_each(|(class, _)| class.holding_time = rounded(first.holding_time / HOUR, DIGITS));
    scenario.notes.retain(|note| note != super::classes::ASSUMED);
    let (step, place) = (Some(HOURS / slots as f64), scenario.place.clone());
    scenario.timeline = Some(TimelineEntry { end: HOURS, repeat: true, step, changes, place });
}

/// A change could not tell the load of a link that has no name from those of the links beside it.
fn name_parallel_links(scenario: &mut Scenario) {
    let pair = |(from, to): &(crate::source::Text, crate::source::Text)| {
        (from.min(to).clone(), from.max(to).clone())
    };
    let mut counts = HashMap::<_, u32>::default();
    let varying = scenario.links.iter().filter(|link| link.day.is_some() && !link.directed);
    varying
        .filter_map(|link| link.ends.as_ref())
        .for_each(|ends| *counts.entry(pair(ends)).or_default() += 1);
    for link in scenario.links.iter_mut().filter(|link| link.name.is_none()) {
        let shared = link.ends.as_ref().filter(|ends| counts.get(&pair(ends)) > Some(&1));
        link.name = shared.map(|(from, to)| format!("{from}-{to}").into());
    }
}
