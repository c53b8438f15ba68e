//! Scenario YAML to a [`Scenario`].

use std::path::Path;

use lossnet_model::number::parse_fraction;
use lossnet_model::{Arrivals, Class, Format, Retry, Spectrum};

use crate::document::{
    self, ChangeEntry, Changed, Complete, DemandEntry, Ends, LinkEntry, Named, RouteEntry, Routing, Spread,
    TimelineEntry,
};
use crate::draft::entries::Entries;
use crate::draft::reading::Reading;
use crate::error::Place;
use crate::formats::{self, Role};
use crate::source::Text;
use crate::yaml::{Tree, Value};
use crate::{Error, Scenario, Source};

const VERSION: u32 = 1;
const TOP: &[&str] = &[
    "links",
    "demands",
    "complete",
    "routing",
    "classes",
    "load_factor",
    "name",
    "version",
    "directed",
    "nodes",
    "coordinates",
    "spectrum",
    "total_load",
    "timeline",
    "sources",
    "peakedness",
    "gaps",
];
const ROUTING: &[&str] =
    &["policy", "reservation", "levels", "max_alternatives", "paths", "order", "tie_seed", "max_hops"];
const CLASS: &[&str] =
    &["name", "bandwidth", "holding_time", "reservation", "rate", "share", "target", "retry"];
const RETRY: &[&str] = &["probability", "delay"];
const SPECTRUM: &[&str] = &["assignment", "guard", "formats", "converters"];
const FORMAT: &[&str] = &["rate", "reach", "for", "slots"];
const COMPLETE: &[&str] = &["nodes", "capacity", "load", "sources", "peakedness", "gaps"];
const LINK: &[&str] = &[
    "from",
    "to",
    "capacity",
    "fibres",
    "load",
    "name",
    "reservation",
    "directed",
    "length",
    "cost",
    "prices",
    "sources",
    "peakedness",
    "gaps",
];
const DEMAND: &[&str] =
    &["from", "to", "load", "class", "name", "routes", "max_hops", "sources", "peakedness", "gaps"];
const COORDINATES: &[&str] = &["node", "x", "y"];
const ROUTE: &[&str] = &["via", "links"];
const TIMELINE: &[&str] = &["end", "repeat", "step", "changes"];
const CHANGE: &[&str] = &["at", "load_factor", "demand", "link", "capacity"];
const CHANGED_DEMAND: &[&str] = &["from", "to", "name", "class"];
const CHANGED_LINK: &[&str] = &["from", "to", "name"];

impl Scenario {
    /// Reads a scenario file, and the tables it names, relative to it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::from_source(&Source::read(path)?, Some(path.parent().unwrap_or(Path::new(""))))
    }

    /// Reads a scenario from YAML or JSON text, which may name no other file. Errors call it `name`.
    pub fn parse(text: &str, name: &str) -> Result<Self, Error> {
        Self::from_source(&Source::from_bytes(text.as_bytes(), name)?, None)
    }

    /// Reads a scenario whose tables, if any, are in `folder`.
    pub fn from_source(source: &Source, folder: Option<&Path>) -> Result<Self, Error> {
        let tree = Tree::parse(source)?;
        let root = tree.root();
        // A later version's keys would be reported as typing mistakes, so its number is checked first.
        if let Some(version) = root.get("version")
            && version.count()? != VERSION
        {
            return Err(
                version.error(format!("this lossnet reads scenario version {VERSION} only; upgrade it"))
            );
        }
        if root.is_text() {
            return Err(root.error("this is not a scenario; `lossnet import` converts other formats"));
        }
        root.expect_keys(TOP)?;
        let directed = root.optional("directed", Value::flag)?.unwrap_or(false);
        let mut notes = source.notes.clone();
        let mut table = |path, role| table(path, folder, role, directed, &mut notes);
        let links = match root.get("links") {
            Some(path) if path.is_text() => table(path, Role::Network)?.links,
            Some(list) => list.list(|value| link(value, directed))?,
            None => Vec::new(),
        };
        let demands = match root.get("demands") {
            Some(path) if path.is_text() => {
                table(path, Role::Traffic)?.demands.into_iter().map(|(demand, _)| demand).collect()
            }
            Some(list) => list.list(demand)?,
            None => Vec::new(),
        };
        let place = source.place(0);
        let mut scenario = Self {
            name: root.optional("name", Value::name)?,
            load_factor: root.optional("load_factor", Value::amount)?,
            routing: root
                .optional("routing", routing)?
                .unwrap_or(Routing { place: place.clone(), ..Default::default() }),
            classes: root
                .optional("classes", |list| list.list(|value| Ok((class(value)?, value.place()))))?
                .unwrap_or_default(),
            spectrum: root.optional("spectrum", |value| Ok((spectrum(value)?, value.place())))?,
            converters: root.optional("spectrum", converters)?.unwrap_or_default(),
            spread: spread(root)?,
            nodes: root.optional("nodes", |list| list.list(Value::label))?.unwrap_or_default(),
            coordinates: root.optional("coordinates", |list| list.list(coordinates))?.unwrap_or_default(),
            complete: root.optional("complete", |value| complete(value, directed))?,
            links,
            demands,
            timeline: root.optional("timeline", timeline)?,
            has_idle_step: false,
            notes,
            place,
        };
        scenario.note_lookalike_nodes();
        scenario.note_prices();
        scenario.note_unused_formats();
        Ok(scenario)
    }
}

/// Reads the list that a scenario names: a file, or a sheet of a workbook as `plan.xlsx#Links`.
fn table(
    path: Value<'_>,
    folder: Option<&Path>,
    role: Role,
    directed: bool,
    notes: &mut Vec<String>,
) -> Result<Entries, Error> {
    let folder = folder.ok_or_else(|| path.error("a scenario given as text cannot name other files"))?;
    let text = path.text()?;
    // Scenarios written on Windows separate folders with backslashes.
    let find = |name: &str| {
        [name.to_owned(), name.replace('\\', "/")]
            .map(|name| folder.join(name))
            .into_iter()
            .find(|file| file.exists())
    };
    let with_sheet = || text.rsplit_once('#').and_then(|(name, sheet)| Some((find(name)?, Some(sheet))));
    let (file, sheet) = find(text).map(|file| (file, None)).or_else(with_sheet).ok_or_else(|| {
        let missing = folder.join(text);
        path.error(format!(
            "no file {}; give a list, or the path of a CSV file or workbook relative to the scenario",
            missing.display()
        ))
    })?;
    let source = Source::read(&file)?;
    let reading = Reading { directed, ..Reading::default() };
    let mut entries = formats::read_list(&source, sheet, role, &reading)?.entries(&reading)?;
    notes.extend(source.notes.into_iter().chain(entries.notes.drain(..)));
    Ok(entries)
}

fn coordinates(value: Value<'_>) -> Result<(Text, [f64; 2], Place), Error> {
    value.expect_keys(COORDINATES)?;
    let position = [value.required("x")?.coordinate()?, value.required("y")?.coordinate()?];
    Ok((value.required("node")?.label()?, position, value.place()))
}

fn routing(value: Value<'_>) -> Result<Routing, Error> {
    value.expect_keys(ROUTING)?;
    Ok(Routing {
        policy: value.optional("policy", |policy| policy.parsed(str::parse))?.unwrap_or_default(),
        reservation: value.optional("reservation", Value::count)?.unwrap_or(0),
        levels: value.optional("levels", |list| list.list(Value::count))?.unwrap_or_default(),
        max_alternatives: value.optional("max_alternatives", Value::count)?,
        paths: value.optional("paths", Value::count)?,
        order: value.optional("order", |order| order.parsed(str::parse))?.unwrap_or_default(),
        tie_seed: value.optional("tie_seed", Value::count)?,
        max_hops: value.optional("max_hops", Value::count)?,
        place: value.place(),
    })
}

fn class(value: Value<'_>) -> Result<Class, Error> {
    described("class", value, || {
        value.expect_keys(CLASS)?;
        let (bandwidth, rate) =
            (value.optional("bandwidth", Value::count)?, value.optional("rate", Value::amount)?);
        let name = match rate.filter(|_| value.get("name").is_none()) {
            Some(rate) => rate.to_string(),
            None => value.required("name")?.name()?,
        };
        let holding_time = value.optional("holding_time", Value::amount)?.unwrap_or(1.0);
        let mut class = Class::new(name, bandwidth.unwrap_or(1), holding_time);
        (class.rate, class.elastic) = (rate, rate.is_some() && bandwidth.is_none());
        class.target = value.optional("target", |target| target.parsed(parse_fraction))?;
        class.retry = value.optional("retry", retry)?;
        Ok(class.reserving(value.optional("reservation", Value::count)?.unwrap_or(0)))
    })
}

fn retry(value: Value<'_>) -> Result<Retry, Error> {
    if value.is_text() {
        return Err(
            value.error("`retry` needs a probability and a mean delay, as in {probability: 0.5, delay: 1}")
        );
    }
    value.expect_keys(RETRY)?;
    Ok(Retry::new(value.required("probability")?.parsed(parse_fraction)?, value.required("delay")?.amount()?))
}

/// How the calls come, of the load that has this key.
fn arrivals(value: Value<'_>, load: &str) -> Result<Arrivals, Error> {
    let each = [
        value.optional("sources", Value::count)?.map(Arrivals::Sources),
        value.optional("peakedness", Value::amount)?.map(Arrivals::Peakedness),
        value.optional("gaps", |law| law.parsed(str::parse))?.map(Arrivals::Gaps),
    ];
    let arrivals = document::one_kind_of(each).map_err(|cause| value.error(cause))?;
    match arrivals.key().filter(|_| value.get(load).is_none()) {
        Some((key, _)) => Err(value
            .required(key)?
            .error(format!("`{key}` describes a `{load}`, and there is none beside it"))),
        None => Ok(arrivals),
    }
}

/// The top level's `total_load`, with its classes' shares.
fn spread(root: Value<'_>) -> Result<Option<Spread>, Error> {
    let total = root.get("total_load");
    let share = |class: Value<'_>| {
        described("class", class, || match class.get("share") {
            Some(share) if total.is_none() => {
                Err(share.error("`share` divides a `total_load`, and there is none"))
            }
            share => share.map_or(Ok(1.0), Value::amount),
        })
    };
    let shares = root.optional("classes", |list| list.list(share))?.unwrap_or_default();
    let arrivals = arrivals(root, "total_load")?;
    total
        .map(|total| Ok(Spread { total_load: total.amount()?, arrivals, shares, place: total.place() }))
        .transpose()
}

fn format(value: Value<'_>) -> Result<Format, Error> {
    value.expect_keys(FORMAT)?;
    let call_rate = value.optional("for", Value::amount)?;
    let rate =
        match (value.optional("slots", Value::count)?, call_rate) {
            (None, _) => value.required("rate")?.amount()?,
            (Some(slots @ 1..), Some(rate)) if value.get("rate").is_none() => rate / f64::from(slots),
            _ => return Err(value.error(
                "`slots` is 1 or more, and goes with `for` in place of `rate`, as in {for: 100, slots: 4}",
            )),
        };
    let mut format = Format::new(rate, value.optional("reach", Value::amount)?);
    format.call_rate = call_rate;
    Ok(format)
}

fn converters(spectrum: Value<'_>) -> Result<Vec<Text>, Error> {
    Ok(spectrum.optional("converters", |list| list.list(Value::label))?.unwrap_or_default())
}

fn spectrum(value: Value<'_>) -> Result<Spectrum, Error> {
    described("spectrum", value, || {
        value.expect_keys(SPECTRUM)?;
        let mut spectrum = Spectrum::default();
        spectrum.assignment =
            value.optional("assignment", |rule| rule.parsed(str::parse))?.unwrap_or_default();
        spectrum.guard = value.optional("guard", Value::count)?.unwrap_or(0);
        spectrum.formats = value.optional("formats", |list| list.list(format))?.unwrap_or_default();
        Ok(spectrum)
    })
}

fn complete(value: Value<'_>, directed: bool) -> Result<Complete, Error> {
    described("complete", value, || {
        value.expect_keys(COMPLETE)?;
        Ok(Complete {
            nodes: value.required("nodes")?.count()?,
            capacity: value.required("capacity")?.count()?,
            load: value.optional("load", Value::amount)?,
            arrivals: arrivals(value, "load")?,
            directed,
            place: value.place(),
        })
    })
}

fn link(value: Value<'_>, directed: bool) -> Result<LinkEntry, Error> {
    described("link", value, || {
        value.expect_keys(LINK)?;
        Ok(LinkEntry {
            name: value.optional("name", Value::label)?,
            ends: ends(value)?,
            directed: value.optional("directed", Value::flag)?.unwrap_or(directed),
            capacity: Some(value.required("capacity")?.count()?),
            fibres: value.optional("fibres", Value::count)?,
            reservation: value.optional("reservation", Value::count)?,
            length: value.optional("length", Value::amount)?,
            cost: value.optional("cost", Value::amount)?,
            prices: value.optional("prices", |list| Ok(list.list(Value::amount)?.into()))?,
            load: value.optional("load", Value::amount)?,
            arrivals: arrivals(value, "load")?,
            day: None,
            place: value.place(),
        })
    })
}

fn demand(value: Value<'_>) -> Result<DemandEntry, Error> {
    described("demand", value, || {
        value.expect_keys(DEMAND)?;
        let routes = value.optional("routes", |list| list.list(route))?;
        if routes.as_ref().is_some_and(Vec::is_empty) {
            return Err(value.error("`routes` is empty; list some, or leave it out"));
        }
        Ok(DemandEntry {
            name: value.optional("name", Value::label)?,
            ends: ends(value)?,
            class: value.optional("class", Value::label)?,
            load: value.required("load")?.amount()?,
            arrivals: arrivals(value, "load")?,
            day: None,
            max_hops: value.optional("max_hops", Value::count)?,
            routes: routes.unwrap_or_default(),
            place: value.place(),
        })
    })
}

fn route(value: Value<'_>) -> Result<RouteEntry, Error> {
    value.expect_keys(ROUTE)?;
    match (value.get("via"), value.get("links")) {
        (Some(nodes), None) => nodes.list(Value::label).map(RouteEntry::Via),
        (None, Some(links)) => links.list(Value::label).map(RouteEntry::Links),
        _ => Err(value.error("a route is either `{via: [nodes]}` or `{links: [names]}`")),
    }
}

fn timeline(value: Value<'_>) -> Result<TimelineEntry, Error> {
    value.expect_keys(TIMELINE)?;
    Ok(TimelineEntry {
        end: value.required("end")?.amount()?,
        repeat: value.optional("repeat", Value::flag)?.unwrap_or(false),
        step: value.optional("step", Value::amount)?,
        changes: value.optional("changes", |list| list.list(change))?.unwrap_or_default(),
        place: value.place(),
    })
}

fn change(value: Value<'_>) -> Result<ChangeEntry, Error> {
    value.expect_keys(CHANGE)?;
    let named = |key, keys| {
        value.optional(key, |value| {
            if value.is_text() {
                return Ok(Named { name: Some(value.label()?), ..Named::default() });
            }
            value.expect_keys(keys)?;
            let (name, class) =
                (value.optional("name", Value::label)?, value.optional("class", Value::label)?);
            match ends(value)? {
                Some(_) if name.is_some() => {
                    Err(value.error("give a `name`, or `from` and `to`, but not both"))
                }
                ends => Ok(Named { name, ends, class }),
            }
        })
    };
    let (factor, capacity) =
        (value.optional("load_factor", Value::amount)?, value.optional("capacity", Value::count)?);
    let changed =
        match (named("demand", CHANGED_DEMAND)?, factor, named("link", CHANGED_LINK)?, capacity) {
            (None, Some(factor), None, None) => Changed::Loads(factor),
            (Some(demand), Some(factor), None, None) => Changed::Load(demand, factor),
            (None, None, Some(link), Some(circuits)) => Changed::Capacity(link, circuits),
            _ => return Err(value.error(
                "a change gives a `load_factor`, perhaps for one `demand`, or a `link` and its `capacity`",
            )),
        };
    Ok(ChangeEntry { at: value.required("at")?.amount()?, changed, place: value.place() })
}

fn ends(value: Value<'_>) -> Result<Ends, Error> {
    document::ends(value.optional("from", Value::label)?, value.optional("to", Value::label)?)
        .map_err(|cause| value.error(cause))
}

/// Runs `read`, and says in any error which link, demand or class it is about.
fn described<T>(kind: &str, value: Value<'_>, read: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    read().map_err(|error| {
        let name = value.optional("name", Value::label).unwrap_or_default();
        error.about(&document::title(kind, &name, &ends(value).unwrap_or_default()))
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use lossnet_model::{Assignment, Policy};
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn the_schema_lists_the_keys_and_policies_the_reader_accepts() {
        let schema: Value = serde_json::from_str(crate::SCHEMA).unwrap();
        let part = |name: &str| &schema["$defs"][name];
        for (object, keys) in [
            (&schema, TOP),
            (part("routing"), ROUTING),
            (part("class"), CLASS),
            (part("retry"), RETRY),
            (part("spectrum"), SPECTRUM),
            (part("format"), FORMAT),
            (part("complete"), COMPLETE),
            (part("link"), LINK),
            (part("demand"), DEMAND),
            (part("route"), ROUTE),
            (part("timeline"), TIMELINE),
            (part("change"), CHANGE),
            (part("changed_demand"), CHANGED_DEMAND),
            (part("changed_link"), CHANGED_LINK),
            (part("coordinates"), COORDINATES),
        ] {
            let listed: BTreeSet<_> =
                object["properties"].as_object().unwrap().keys().map(String::as_str).collect();
            assert_eq!(listed, keys.iter().copied().collect());
        }
        assert_eq!(part("routing")["properties"]["policy"]["enum"], json!(Policy::ALL));
        assert_eq!(part("routing")["properties"]["order"]["enum"], json!(crate::PathOrder::ALL));
        assert_eq!(part("spectrum")["properties"]["assignment"]["enum"], json!(Assignment::ALL));
    }
}
