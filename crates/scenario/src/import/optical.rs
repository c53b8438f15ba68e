//! Makes an imported network optical.

use std::path::Path;

use lossnet_model::number::finite;
use lossnet_model::words::excerpt;
use lossnet_model::{Class, Format, Policy, Spectrum};

use super::{ImportOptions, traffic};
use crate::formats::flex_net_sim;
use crate::{Error, Scenario, Source};

/// Reads `A` or `A:B`.
fn numbers(text: &str, what: &str, forms: &str) -> Result<(f64, Option<f64>), Error> {
    let number = |part: &str| finite(part.trim()).filter(|&number| number >= 0.0);
    let read = match text.split_once(':') {
        Some((first, second)) => number(first).zip(number(second).map(Some)),
        None => number(text).map(|only| (only, None)),
    };
    read.ok_or_else(|| Error::plain(format!("the {what} `{}` is neither {forms}", excerpt(text))))
}

/// A rate, and perhaps its share of the load.
type Rate = (f64, Option<f64>);

/// The formats that a file of bit rates has for some rates. If there are none, they become all of the file's.
fn formats_of(source: &Source, rates: &mut Vec<Rate>) -> Result<Vec<Format>, Error> {
    let (listed, mut kept) = (flex_net_sim::bit_rates(source)?, Vec::new());
    if rates.is_empty() {
        rates.extend(listed.iter().map(|&(rate, _)| (rate, None)));
    }
    for &(rate, _) in &*rates {
        let own = listed.iter().find(|(own, _)| *own == rate);
        let mut formats =
            own.ok_or_else(|| source.place(0).error(format!("it has no bit rate {rate}")))?.1.clone();
        let reach = |format: &Format| format.reach.unwrap_or(f64::INFINITY);
        formats.sort_by(|a, b| b.rate.total_cmp(&a.rate).then(reach(b).total_cmp(&reach(a))));
        // One that takes more slots and reaches no further is never the best.
        formats.dedup_by(|next, kept| reach(next) <= reach(kept));
        kept.append(&mut formats);
    }
    Ok(kept)
}

/// Gives each rate a class, and its share of every load.
fn share_among(scenario: &mut Scenario, rates: &[Rate]) -> Result<(), Error> {
    if !scenario.classes.is_empty() {
        return Err(scenario
            .place
            .error("its traffic has classes of its own, so it cannot be shared among rates"));
    }
    let class = |&(rate, _): &Rate| (Class::elastic(rate.to_string(), rate, 1.0), scenario.place.clone());
    scenario.classes = rates.iter().map(class).collect();
    let shares = Vec::from_iter(rates.iter().map(|(_, share)| share.unwrap_or(1.0)));
    if let Some(spread) = &mut scenario.spread {
        spread.shares = shares;
        return Ok(());
    }
    scenario.notes.push("each load is in erlangs of calls, which the rates share".into());
    traffic::list_demands(scenario)?;
    traffic::share_among_classes(scenario, &shares)
}

pub(super) fn declare(scenario: &mut Scenario, options: &ImportOptions) -> Result<(), Error> {
    if !options.is_optical() {
        return Ok(());
    }
    if options.target_blocking.is_some()
        || options.capacity.is_none() && scenario.links.iter().any(|link| link.capacity.is_none())
    {
        return Err(Error::plain(
            "an optical network's links cannot be sized by Erlang B; give their slots with --capacity",
        ));
    }
    let mut spectrum = Spectrum::default();
    spectrum.guard = options.guard.unwrap_or(0);
    for text in &options.formats {
        spectrum.formats.push(
            match numbers(text, "format", "REACH:RATE, as in 625:50, nor a rate, as in 12.5")? {
                (reach, Some(rate)) => Format::new(rate, Some(reach)),
                (rate, None) => Format::new(rate, None),
            },
        );
    }
    let given = options
        .rates
        .iter()
        .map(|text| numbers(text, "rate", "RATE, as in 100, nor RATE:SHARE, as in 100:2"));
    let mut rates = given.collect::<Result<Vec<_>, _>>()?;
    if let Some(file) = &options.bit_rates {
        let source = Source::read(Path::new(file))?;
        spectrum.formats = formats_of(&source, &mut rates)?;
        scenario.notes.extend(source.notes);
        scenario.notes.push("a call takes the format with fewest slots, of those that reach".into());
    }
    scenario.spectrum = Some((spectrum, scenario.place.clone()));
    if !rates.is_empty() {
        share_among(scenario, &rates)?;
    }
    scenario.note_unused_formats();
    if options.overrides.policy.is_none() {
        scenario.routing.policy = Policy::Sequential;
        scenario.notes.push("a call takes the first of its routes that fits (--policy)".into());
    }
    Ok(())
}
