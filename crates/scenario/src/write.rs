//! A [`Scenario`] to YAML that people can read and edit.

use std::fmt::{self, Display, Formatter, Write, from_fn};

use lossnet_model::{Arrivals, Format, Retry, Spectrum};

use crate::document::{
    ChangeEntry, Changed, Complete, DemandEntry, Ends, LinkEntry, Named, RouteEntry, Routing, TimelineEntry,
};
use crate::source::Text;
use crate::{PathOrder, Scenario};

impl Scenario {
    /// The scenario as self-contained YAML, which reads back as the same network. Its notes lead as comments.
    pub fn to_yaml(&self) -> String {
        let mut text = String::from_iter(self.notes.iter().map(|note| format!("# {note}\n")));
        let _ = write!(text, "{}", from_fn(|out| self.write(out)));
        text
    }

    /// As [`Self::to_yaml`] without comments: equal for files that differ only in layout or encoding.
    pub fn to_canonical_yaml(&self) -> String {
        from_fn(|out| self.write(out)).to_string()
    }

    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let directed = self.complete.as_ref().is_some_and(|complete| complete.directed);
        Map::new(out, ["", "\n", "\n"])
            .add("version", Some(1))
            .add("name", self.name.as_deref().map(quoted))
            .add("load_factor", self.load_factor)
            .add("routing", Some(routing(&self.routing)))
            .add("spectrum", self.spectrum.as_ref().map(|(own, _)| spectrum(own, &self.converters)))
            .add("total_load", self.spread.as_ref().map(|spread| spread.total_load))
            .arrivals(self.spread.as_ref().map(|spread| spread.arrivals).unwrap_or_default())
            .add("nodes", (!self.nodes.is_empty()).then(|| names(&self.nodes)))
            .add("directed", directed.then_some(true))
            .add("complete", self.complete.as_ref().map(complete))
            .end()?;
        block(out, "classes", self.classes.iter().enumerate(), |map, (index, (class, _))| {
            map.add("name", Some(quoted(&class.name)))
                .add("bandwidth", (!class.elastic).then_some(class.bandwidth))
                .add("rate", class.rate)
                .add("share", self.spread.as_ref().map(|spread| spread.shares[index]))
                .add("holding_time", Some(class.holding_time))
                .add("reservation", (class.reservation > 0).then_some(class.reservation))
                .add("target", class.target)
                .add("retry", class.retry.map(retry));
        })?;
        block(out, "links", self.links.iter(), |map, entry| link(map, entry, directed))?;
        block(out, "demands", self.demands.iter(), demand)?;
        self.timeline.iter().try_for_each(|entry| timeline(out, entry))?;
        block(out, "coordinates", self.coordinates.iter(), |map, (node, [x, y], _)| {
            map.add("node", Some(quoted(node))).add("x", Some(x)).add("y", Some(y));
        })
    }
}

/// Writes keys with their values, at least one of them.
struct Map<'a, 'b> {
    out: &'a mut Formatter<'b>,
    /// What comes before the next key, between any two, and at the end.
    marks: [&'static str; 3],
    result: fmt::Result,
}

impl<'a, 'b> Map<'a, 'b> {
    fn new(out: &'a mut Formatter<'b>, marks: [&'static str; 3]) -> Self {
        Self { out, marks, result: Ok(()) }
    }

    fn flow(out: &'a mut Formatter<'b>) -> Self {
        Self::new(out, ["{", ", ", "}"])
    }

    fn add(&mut self, key: &str, value: Option<impl Display>) -> &mut Self {
        if let Some(value) = value {
            let mut parts = [self.marks[0], key, ": "].into_iter();
            let written =
                parts.try_for_each(|part| self.out.write_str(part)).and_then(|()| value.fmt(self.out));
            (self.marks[0], self.result) = (self.marks[1], self.result.and(written));
        }
        self
    }

    fn identify(&mut self, name: &Option<Text>, ends: &Ends) -> &mut Self {
        let (from, to) = ends.as_ref().map(|(from, to)| (quoted(from), quoted(to))).unzip();
        self.add("name", name.as_deref().map(quoted)).add("from", from).add("to", to)
    }

    fn arrivals(&mut self, arrivals: Arrivals) -> &mut Self {
        match arrivals.key() {
            Some((key @ "gaps", law)) => self.add(key, Some(quoted(&law))),
            Some((key, number)) => self.add(key, Some(number)),
            None => self,
        }
    }

    fn end(&mut self) -> fmt::Result {
        self.result.and_then(|()| self.out.write_str(self.marks[2]))
    }
}

/// A list with a line for each item, unless there are none.
fn block<T>(
    out: &mut Formatter<'_>,
    key: &str,
    mut items: impl ExactSizeIterator<Item = T>,
    fill: impl Fn(&mut Map<'_, '_>, T),
) -> fmt::Result {
    if items.len() > 0 {
        writeln!(out, "{key}:")?;
    }
    items.try_for_each(|item| {
        let mut map = Map::new(out, ["  - {", ", ", "}\n"]);
        fill(&mut map, item);
        map.end()
    })
}

fn routing(routing: &Routing) -> impl Display {
    from_fn(move |out| {
        Map::flow(out)
            .add("policy", Some(routing.policy))
            .add("reservation", Some(routing.reservation))
            .add("levels", (!routing.levels.is_empty()).then(|| flow_list(&routing.levels, |level| level)))
            .add("max_alternatives", routing.max_alternatives)
            .add("paths", routing.paths)
            .add("order", Some(routing.order).filter(|&order| order != PathOrder::default()))
            .add("tie_seed", routing.tie_seed)
            .add("max_hops", routing.max_hops)
            .end()
    })
}

fn complete(&Complete { nodes, capacity, load, arrivals, .. }: &Complete) -> impl Display {
    from_fn(move |out| {
        Map::flow(out)
            .add("nodes", Some(nodes))
            .add("capacity", Some(capacity))
            .add("load", load)
            .arrivals(arrivals)
            .end()
    })
}

fn retry(Retry { probability, delay, .. }: Retry) -> impl Display {
    from_fn(move |out| Map::flow(out).add("probability", Some(probability)).add("delay", Some(delay)).end())
}

fn spectrum(spectrum: &Spectrum, converters: &[Text]) -> impl Display {
    let format = |&format: &Format| {
        let slots = format.call_rate.map(|rate| format.slots_for(rate));
        from_fn(move |out| {
            Map::flow(out)
                .add("for", format.call_rate)
                .add("reach", format.reach)
                .add("rate", slots.is_none().then_some(format.rate))
                .add("slots", slots)
                .end()
        })
    };
    from_fn(move |out| {
        Map::flow(out)
            .add("assignment", Some(spectrum.assignment))
            .add("guard", Some(spectrum.guard))
            .add("formats", (!spectrum.formats.is_empty()).then(|| flow_list(&spectrum.formats, format)))
            .add("converters", (!converters.is_empty()).then(|| names(converters)))
            .end()
    })
}

fn link(map: &mut Map<'_, '_>, link: &LinkEntry, directed_by_default: bool) {
    map.identify(&link.name, &link.ends)
        .add("directed", (link.directed != directed_by_default).then_some(link.directed))
        .add("capacity", link.capacity)
        .add("fibres", link.fibres)
        .add("reservation", link.reservation)
        .add("length", link.length)
        .add("cost", link.cost)
        .add("load", link.load)
        .arrivals(link.arrivals)
        .add("prices", link.prices.as_ref().map(|prices| flow_list(prices, |price| price)));
}

fn demand(map: &mut Map<'_, '_>, demand: &DemandEntry) {
    map.identify(&demand.name, &demand.ends)
        .add("class", demand.class.as_deref().map(quoted))
        .add("load", Some(demand.load))
        .arrivals(demand.arrivals)
        .add("max_hops", demand.max_hops)
        .add("routes", (!demand.routes.is_empty()).then(|| flow_list(&demand.routes, route)));
}

fn timeline(out: &mut Formatter<'_>, timeline: &TimelineEntry) -> fmt::Result {
    Map::new(out, ["timeline:\n  ", "\n  ", "\n"])
        .add("end", Some(timeline.end))
        .add("repeat", Some(timeline.repeat))
        .add("step", timeline.step)
        .end()?;
    block(out, "  changes", timeline.changes.iter(), |map, ChangeEntry { at, changed, .. }| {
        map.add("at", Some(at));
        match changed {
            Changed::Loads(factor) => map.add("load_factor", Some(factor)),
            Changed::Load(demand, factor) => {
                map.add("demand", Some(named(demand))).add("load_factor", Some(factor))
            }
            Changed::Capacity(link, circuits) => {
                map.add("link", Some(named(link))).add("capacity", Some(circuits))
            }
        };
    })
}

fn named(named: &Named) -> impl Display {
    from_fn(move |out| {
        Map::flow(out)
            .identify(&named.name, &named.ends)
            .add("class", named.class.as_deref().map(quoted))
            .end()
    })
}

fn route(route: &RouteEntry) -> impl Display {
    let (key, parts) = match route {
        RouteEntry::Via(nodes) => ("via", nodes),
        RouteEntry::Links(links) => ("links", links),
    };
    from_fn(move |out| Map::flow(out).add(key, Some(names(parts))).end())
}

fn flow_list<'a, T, D: Display>(items: &'a [T], shown: impl Fn(&'a T) -> D) -> impl Display {
    from_fn(move |out| {
        out.write_str("[")?;
        for (index, item) in items.iter().enumerate() {
            write!(out, "{}{}", if index == 0 { "" } else { ", " }, shown(item))?;
        }
        out.write_str("]")
    })
}

fn names(names: &[Text]) -> impl Display {
    flow_list(names, |name| quoted(name))
}

/// A name, bare only where other YAML readers, of version 1.1 too, would keep it as written.
fn quoted(name: &str) -> impl Display {
    const TYPED: &[&str] = &["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
    let is_integer =
        name == "0" || name.starts_with(|c| matches!(c, '1'..='9')) && name.parse::<u32>().is_ok();
    let is_word = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'))
        && !name.ends_with('-')
        && !TYPED.iter().any(|typed| name.eq_ignore_ascii_case(typed));
    from_fn(move |out| match is_integer || is_word {
        true => out.write_str(name),
        false => out.write_str(&serde_json::Value::from(name).to_string()),
    })
}
