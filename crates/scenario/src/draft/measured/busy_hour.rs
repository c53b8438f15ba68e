//! The time-consistent busy hour of ITU-T E.500: the same hour on every day, where the mean day's traffic is greatest.

use std::collections::BTreeMap;

use lossnet_model::words::{significant, some_of};

use crate::draft::reading::Reading;
use crate::timestamp::clock_text;

pub(super) const DAY: u32 = 86_400;
pub(super) const HOUR: u32 = 3600;

/// The mean day: the erlangs in each of its equal slots that was measured.
pub(super) type Profile = Vec<Option<f64>>;

/// A stretch of the day, in seconds. It may run past midnight.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Window {
    pub(super) start: u32,
    pub(super) length: u32,
}

impl Window {
    fn slots(self, profile: &Profile) -> impl Iterator<Item = Option<f64>> {
        let slot = DAY / profile.len() as u32;
        (self.start / slot..(self.start + self.length) / slot).map(|at| profile[at as usize % profile.len()])
    }

    /// The mean of those of its slots that were measured.
    pub(super) fn mean(self, profile: &Profile) -> Option<f64> {
        let (sum, count) = self
            .slots(profile)
            .flatten()
            .fold((0.0, 0.0), |(sum, count), erlangs| (sum + erlangs, count + 1.0));
        (count > 0.0).then(|| sum / count)
    }

    /// The busiest of this length that was measured throughout, and the earliest of equals.
    pub(super) fn busiest(profile: &Profile, length: u32) -> Option<Self> {
        let windows = (0..DAY).step_by(DAY as usize / profile.len()).map(|start| Self { start, length });
        let whole = windows.filter_map(|window| Some((window, window.slots(profile).sum::<Option<f64>>()?)));
        whole
            .reduce(|best, next| if next.1 > best.1 * (1.0 + 1e-12) { next } else { best })
            .map(|best| best.0)
    }

    /// The day whose window last began at or before `moment`, and the seconds since then.
    pub(super) fn day_of(self, moment: f64) -> (i64, f64) {
        let since = moment - f64::from(self.start);
        ((since / f64::from(DAY)).floor() as i64, since.rem_euclid(DAY.into()))
    }
}

impl std::fmt::Display for Window {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} to {}", clock_text(self.start), clock_text((self.start + self.length - 1) % DAY + 1))
    }
}

/// The sum of all groups' profiles.
pub(super) fn total(profiles: impl Iterator<Item = Profile>) -> Profile {
    let add = |mut total: Profile, profile: Profile| {
        for (sum, erlangs) in total.iter_mut().zip(profile) {
            *sum = erlangs.map(|erlangs| erlangs + sum.unwrap_or(0.0)).or(*sum);
        }
        total
    };
    profiles.reduce(add).unwrap_or_default()
}

/// Each group's hour and its load in it: the `common` hour, or the group's own if the user asks.
pub(super) fn loads(
    common: Window,
    profiles: impl Iterator<Item = Profile>,
    label: impl Fn(usize) -> String,
    reading: &Reading,
    notes: &mut Vec<String>,
) -> Vec<(Window, f64)> {
    let takes_own = reading.own_busy_hours.used().is_some();
    let (mut loads, mut apart, mut unmeasured) = (Vec::new(), Vec::new(), Vec::new());
    for (group, profile) in profiles.enumerate() {
        let shared = (common, common.mean(&profile).unwrap_or(0.0));
        let own = Window::busiest(&profile, common.length).and_then(|own| Some((own, own.mean(&profile)?)));
        let own = own.filter(|own| own.1 > shared.1 * (1.0 + 1e-9));
        apart.extend(own.map(|own| (group, own, shared.1)));
        unmeasured
            .extend((common.mean(&profile).is_none() && !(takes_own && own.is_some())).then_some(group));
        loads.push(own.filter(|_| takes_own).unwrap_or(shared));
    }
    apart.sort_by(|a, b| (b.1.1 - b.2).total_cmp(&(a.1.1 - a.2)));
    let described = |&(group, (window, erlangs), shared): &(usize, (Window, f64), f64)| {
        format!(
            "{} from {window} ({} erlangs, against {})",
            label(group),
            significant(erlangs),
            significant(shared)
        )
    };
    if !apart.is_empty() {
        let taken = if takes_own {
            "each was given the load of its own"
        } else {
            "all were given the load of the common one (--own-busy-hours for their own)"
        };
        notes.push(format!(
            "the groups peak at different hours, and {taken}: {}",
            some_of(apart.iter().map(described), 3)
        ));
    }
    if !unmeasured.is_empty() {
        notes.push(format!(
            "these have no figure in the busy hour, and so no load: {}",
            some_of(unmeasured.into_iter().map(label), 5)
        ));
    }
    loads
}

/// Says which hour is the busy one, given the load of all groups in it on each day.
pub(super) fn note(window: Window, erlangs: f64, by_day: &BTreeMap<i64, f64>) -> String {
    let erlangs = significant(erlangs);
    match spread(by_day) {
        Some(spread) => {
            format!("the time-consistent busy hour is {window}, with {erlangs} erlangs in all: {spread}")
        }
        None => format!("the busy hour is {window}, with {erlangs} erlangs in all"),
    }
}

/// How the days differ, if there are several.
pub(super) fn spread(by_day: &BTreeMap<i64, f64>) -> Option<String> {
    let (days, loads) = (by_day.len(), || by_day.values().copied());
    let [least, most] =
        [f64::min, f64::max].map(|pick| loads().reduce(pick).map(significant).unwrap_or_default());
    let mean = loads().sum::<f64>() / days as f64;
    let caution = match loads().filter(|&erlangs| erlangs < mean / 2.0).count() {
        0 => String::new(),
        quiet => format!(
            "; on {quiet} it was under half the mean, so take out any weekends and holidays, which lower it"
        ),
    };
    (days > 1).then(|| format!("the mean of {days} days, which range from {least} to {most}{caution}"))
}
