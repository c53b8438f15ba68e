//! A sweep's finding in plain words.

use lossnet_model::words::{exact_percent, some_of};
use lossnet_solve::Method;

use super::{Point, Series, SeriesRegion};
use crate::Criteria;
use crate::accuracy::assess::how_far_off;

/// `lack` is a sentence on why there is no approximation.
pub(super) fn verdict(
    series: &[Series],
    points: &[Point],
    criteria: Criteria,
    lack: Option<String>,
) -> String {
    let limit = exact_percent(criteria.threshold);
    let of_method = |(index, region): (usize, &SeriesRegion)| match series {
        _ if region.method == Method::WithoutContinuity => {
            "Beside the simulation stands the network without continuity, solved by reduced load.".into()
        }
        [_] => of_one(region, &limit),
        _ => of_many(series, index, &limit),
    };
    let mut sentences = Vec::from_iter(lack);
    sentences.extend(series[0].regions.iter().enumerate().map(of_method));
    let folded = series.iter().filter_map(|series| {
        let [from, to] = series.fixed_points.as_ref()?.bistable?;
        let decimals = (1.0 - (to - from).log10()).clamp(2.0, 8.0).ceil() as usize;
        let label = if series.label.is_empty() { String::new() } else { format!(" ({})", series.label) };
        Some(format!("from load factor {from:.decimals$} to {to:.decimals$}{label}"))
    });
    let folded = some_of(folded, 4);
    if !folded.is_empty() {
        sentences.push(format!("Reduced load is bistable {folded}."));
    }
    let tipping = points.iter().filter(|point| !point.knows_long_run()).map(|point| {
        match &series[point.series].label[..] {
            "" => point.load_factor.to_string(),
            label => format!("{} ({label})", point.load_factor),
        }
    });
    let tipping = some_of(tipping, 4);
    if !tipping.is_empty() {
        sentences.push(format!(
            "At load factor {tipping} the network has two regimes, and the runs saw too few changes between them to \
             say how its time is shared."
        ));
    }
    sentences.join(" ")
}

fn of_one(found: &SeriesRegion, limit: &str) -> String {
    let subject = found.method.subject();
    let Some(region) = &found.critical_region else {
        return match found.undecided.is_empty() {
            true => format!(
                "{subject} has no critical region at the loads swept: wherever blocking matters it is within {limit}."
            ),
            false => format!(
                "{subject} was not found to be over {limit} off at any load swept, but is undecided at {}.",
                some_of(&found.undecided, 4)
            ),
        };
    };
    let loads = if region.from == region.to {
        format!("at load factor {}", region.from)
    } else {
        format!("from load factor {} to {}", region.from, region.to)
    };
    let mut sentence = format!(
        "{subject} is over {limit} off {loads}, and at worst {} (at {}).",
        how_far_off(1.0 + region.worst_error),
        region.worst_load
    );
    sentence += match (region.from_outside_range, region.to_outside_range) {
        (true, true) => " Both edges may lie outside the range swept.",
        (true, false) => " The lower edge may lie below the range swept.",
        (false, true) => " The upper edge may lie above the range swept.",
        (false, false) => "",
    };
    if !region.gaps.is_empty() {
        sentence += &format!(" In between it is not critical at {}.", some_of(&region.gaps, 4));
    }
    sentence
}

fn of_many(series: &[Series], method: usize, limit: &str) -> String {
    let subject = series[0].regions[method].method.subject();
    let regions: Vec<_> = series
        .iter()
        .filter_map(|series| Some((&series.label, series.regions[method].critical_region.as_ref()?)))
        .collect();
    match regions.iter().max_by(|a, b| a.1.worst_error.abs().total_cmp(&b.1.worst_error.abs())) {
        None => {
            format!("{subject} was not found to be over {limit} off in any of the {} series.", series.len())
        }
        Some((label, worst)) => format!(
            "{subject} has a critical region, over {limit} off, in {} of the {} series, and is at worst {} \
             ({label}, load factor {}).",
            regions.len(),
            series.len(),
            how_far_off(1.0 + worst.worst_error),
            worst.worst_load
        ),
    }
}
