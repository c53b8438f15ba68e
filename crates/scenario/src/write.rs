//! A [`Scenario`] to YAML that people can read and edit.

use std::fmt::{Display, Write};

use lossnet_model::{Format, Spectrum};

use crate::Scenario;
use crate::document::{DemandEntry, Ends, LinkEntry, RouteEntry};

impl Scenario {
    /// The scenario as self-contained YAML, which reads back as the same network. Its notes lead as comments.
    pub fn to_yaml(&self) -> String {
        self.notes.iter().map(|note| format!("# {note}\n")).collect::<String>() + &self.to_canonical_yaml()
    }

    /// As [`Self::to_yaml`] without comments: equal for files that differ only in layout or encoding.
    pub fn to_canonical_yaml(&self) -> String {
        let routing = &self.routing;
        let mut top = Entries::default();
        top.add("version", Some(1))
            .add("name", self.name.as_deref().map(quoted))
            .add("load_factor", self.load_factor);
        let mut rules = Entries::default();
        rules.add("policy", Some(routing.policy)).add("reservation", Some(routing.reservation));
        rules.add("levels", (!routing.levels.is_empty()).then(|| flow_list(routing.levels.iter())));
        rules
            .add("max_alternatives", routing.max_alternatives)
            .add("paths", routing.paths)
            .add("max_hops", routing.max_hops);
        top.add("routing", Some(rules.flow()));
        top.add("spectrum", self.spectrum.as_ref().map(|(own, _)| spectrum(own)));
        top.add("total_load", self.spread.as_ref().map(|spread| spread.total_load));
        top.add("nodes", (!self.nodes.is_empty()).then(|| names(&self.nodes)));
        let directed = self.complete.as_ref().is_some_and(|complete| complete.directed);
        top.add("directed", directed.then_some(true));
        if let Some(complete) = &self.complete {
            let mut entries = Entries::default();
            entries
                .add("nodes", Some(complete.nodes))
                .add("capacity", Some(complete.capacity))
                .add("load", complete.load);
            top.add("complete", Some(entries.flow()));
        }
        let mut text = top.0.join("\n") + "\n";
        let classes: Vec<_> = self.classes.iter().enumerate().collect();
        block(&mut text, "classes", &classes, |&(index, (class, _))| {
            Entries::default()
                .add("name", Some(quoted(&class.name)))
                .add("bandwidth", (!class.elastic).then_some(class.bandwidth))
                .add("rate", class.rate)
                .add("share", self.spread.as_ref().map(|spread| spread.shares[index]))
                .add("holding_time", Some(class.holding_time))
                .add("reservation", (class.reservation > 0).then_some(class.reservation))
                .add("target", class.target)
                .flow()
        });
        block(&mut text, "links", &self.links, |entry| link(entry, directed));
        block(&mut text, "demands", &self.demands, demand);
        block(&mut text, "coordinates", &self.coordinates, |(node, [x, y], _)| {
            format!("{{node: {}, x: {x}, y: {y}}}", quoted(node))
        });
        text
    }
}

#[derive(Default)]
struct Entries(Vec<String>);

impl Entries {
    fn identified(name: &Option<String>, ends: &Ends) -> Self {
        let mut entries = Self::default();
        let (from, to) = ends.as_ref().map(|(from, to)| (quoted(from), quoted(to))).unzip();
        entries.add("name", name.as_deref().map(quoted)).add("from", from).add("to", to);
        entries
    }

    fn add(&mut self, key: &str, value: Option<impl Display>) -> &mut Self {
        self.0.extend(value.map(|value| format!("{key}: {value}")));
        self
    }

    fn flow(&self) -> String {
        format!("{{{}}}", self.0.join(", "))
    }
}

fn block<T>(text: &mut String, key: &str, items: &[T], line: impl Fn(&T) -> String) {
    if !items.is_empty() {
        let _ = writeln!(text, "{key}:");
    }
    for item in items {
        let _ = writeln!(text, "  - {}", line(item));
    }
}

fn spectrum(spectrum: &Spectrum) -> String {
    let format =
        |format: &Format| Entries::default().add("reach", format.reach).add("rate", Some(format.rate)).flow();
    Entries::default()
        .add("assignment", Some(spectrum.assignment))
        .add("guard", Some(spectrum.guard))
        .add(
            "formats",
            (!spectrum.formats.is_empty()).then(|| flow_list(spectrum.formats.iter().map(format))),
        )
        .flow()
}

fn link(link: &LinkEntry, directed_by_default: bool) -> String {
    Entries::identified(&link.name, &link.ends)
        .add("directed", (link.directed != directed_by_default).then_some(link.directed))
        .add("capacity", link.capacity)
        .add("reservation", link.reservation)
        .add("length", link.length)
        .add("cost", link.cost)
        .add("load", link.load)
        .flow()
}

fn demand(demand: &DemandEntry) -> String {
    let routes = demand.routes.iter().map(|route| match route {
        RouteEntry::Via(nodes) => format!("{{via: {}}}", names(nodes)),
        RouteEntry::Links(links) => format!("{{links: {}}}", names(links)),
    });
    Entries::identified(&demand.name, &demand.ends)
        .add("class", demand.class.as_deref().map(quoted))
        .add("load", Some(demand.load))
        .add("max_hops", demand.max_hops)
        .add("routes", (!demand.routes.is_empty()).then(|| flow_list(routes)))
        .flow()
}

fn flow_list(items: impl Iterator<Item = impl Display>) -> String {
    format!("[{}]", items.map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

fn names(names: &[String]) -> String {
    flow_list(names.iter().map(|name| quoted(name)))
}

/// A name, bare only where other YAML readers, of version 1.1 too, would keep it as written.
fn quoted(name: &str) -> String {
    const TYPED: &[&str] = &["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
    let is_integer = name.parse::<u32>().is_ok_and(|number| number.to_string() == name);
    let is_word = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
        && !name.ends_with('-')
        && !TYPED.contains(&name.to_lowercase().as_str());
    if is_integer || is_word { name.into() } else { serde_json::Value::from(name).to_string() }
}
