//! Each group's whole day, for a timeline.

use lossnet_model::words::some_of;

use super::busy_hour::{self, DAY, Profile, Window};
use super::groups::Group;
use crate::document::Day;
use crate::number::rounded;
use crate::time::in_words;

/// Gives each group the day of its profile. One that has no load in the busy hour takes that of its own busiest slot.
pub(super) fn add(
    groups: &mut [Group],
    profiles: impl Iterator<Item = Profile> + Clone,
    holding_time: f64,
    notes: &mut Vec<String>,
) {
    let total = busy_hour::total(profiles.clone());
    let (slot, mut start, mut gaps, mut is_patchy) = (DAY / total.len() as u32, 0, Vec::new(), false);
    for run in total.chunk_by(|a, b| a.is_some() == b.is_some()) {
        let length = run.len() as u32 * slot;
        gaps.extend(run[0].is_none().then_some(Window { start, length }));
        start += length;
    }
    for (group, profile) in groups.iter_mut().zip(profiles) {
        is_patchy |= profile.iter().zip(&total).any(|(own, all)| own.is_none() && all.is_some());
        if group.erlangs == 0.0 {
            group.erlangs = rounded(profile.iter().flatten().copied().fold(0.0, f64::max), 12);
        }
        let factors = profile.iter().map(|erlangs| erlangs.unwrap_or(0.0) / group.erlangs).collect();
        group.day = (group.erlangs > 0.0).then(|| Day { factors, holding_time }.into());
    }
    notes.push(format!(
        "the timeline is the mean day, in steps of {}. Its times are hours from midnight, and every call was given the mean holding time of {}",
        in_words(slot.into()),
        in_words(holding_time)
    ));
    notes.extend((!gaps.is_empty()).then(|| {
        format!("there are no figures from {}, so the timeline has no load then", some_of(gaps, 5))
    }));
    notes.extend(
        is_patchy.then(|| "a group that has no figure for a time on any day has no load then".into()),
    );
}
