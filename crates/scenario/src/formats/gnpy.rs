//! GNPy's topologies, which list every element of the optical line and how they are connected.
//!
//! A node is a ROADM, or a transceiver that is on a fibre with none. A link is the chain of fibre spans, amplifiers and joints from
//! one node to the next, and is one-way.

use foldhash::{HashMap, HashSet};
use lossnet_model::words::{excerpt, some_of};
use serde_json::Value;

use super::json::{Object, items, parsed, required, text};
use crate::draft::{Direction, Draft};
use crate::number::rounded;
use crate::{Source, number};

/// Its files in YANG's form have everything under this key.
const WRAPPER: &str = "gnpy-network-topology:topology";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Roadm,
    Transceiver,
    /// With its length in km.
    Span(f64),
    /// An amplifier, or a joint.
    InLine,
}

struct Element {
    uid: String,
    kind: Kind,
    /// Its city, longitude and latitude, as far as they are given.
    location: [String; 3],
    /// The elements that light goes on to, and how many it comes from.
    next: Vec<usize>,
    sources: usize,
}

impl Element {
    fn is_end(&self) -> bool {
        matches!(self.kind, Kind::Roadm | Kind::Transceiver)
    }
}

pub(super) fn suits(root: &Object<'_>) -> bool {
    root.contains_key(WRAPPER) || root.contains_key("elements") && root.contains_key("connections")
}

fn kind(item: &Value) -> Result<Kind, String> {
    let name = required(item, "type")?;
    // YANG's form may put a module's name before a word.
    Ok(match name.rsplit(':').next().unwrap_or_default() {
        "Roadm" => Kind::Roadm,
        "Transceiver" => Kind::Transceiver,
        "Edfa" | "Multiband_amplifier" | "Fused" => Kind::InLine,
        "Fiber" | "RamanFiber" => {
            let length = number::amount_of("length", &required(&item["params"], "length")?)?;
            Kind::Span(match required(&item["params"], "length_units")?.rsplit(':').next() {
                Some("km") => length,
                Some("m") => length / 1000.0,
                _ => return Err("its `length_units` are neither km nor m".into()),
            })
        }
        _ => return Err(format!("GNPy has no type `{}`", excerpt(&name))),
    })
}

fn elements(root: &Object<'_>) -> Result<Vec<Element>, String> {
    let (mut elements, mut numbers) = (Vec::new(), HashMap::default());
    for (item, number) in items(root, "elements")?.zip(0..) {
        let item = item?;
        let uid = required(&item, "uid").map_err(|cause| format!("element {}: {cause}", number + 1))?;
        let about = |cause| format!("element `{}`: {cause}", excerpt(&uid));
        if numbers.insert(uid.clone(), number).is_some() {
            return Err(about("another has this uid".into()));
        }
        let location = ["city", "longitude", "latitude"].map(|key| text(&item["metadata"]["location"][key]));
        elements.push(Element {
            kind: kind(&item).map_err(about)?,
            uid,
            location,
            next: Vec::new(),
            sources: 0,
        });
    }
    let mut seen = HashSet::default();
    for (item, number) in items(root, "connections")?.zip(1..) {
        let item = item?;
        let end = |key| {
            let uid = required(&item, key)?;
            numbers.get(&uid).copied().ok_or_else(|| format!("no element has the uid `{}`", excerpt(&uid)))
        };
        let ends = end("from_node").and_then(|from| Ok((from, end("to_node")?)));
        let (from, to): (usize, usize) = ends.map_err(|cause| format!("connection {number}: {cause}"))?;
        if seen.insert((from, to)) {
            elements[from].next.push(to);
            elements[to].sources += 1;
        }
    }
    match elements.iter().find(|own| !own.is_end() && (own.sources, own.next.len()) != (1, 1)) {
        Some(own) => Err(format!(
            "element `{}` has {} connections in and {} out, and a span or amplifier needs one of each",
            excerpt(&own.uid),
            own.sources,
            own.next.len()
        )),
        None => Ok(elements),
    }
}

pub(super) fn read(root: &Object<'_>, source: &Source) -> Result<Draft, String> {
    let root = &root.get(WRAPPER).map_or_else(|| Ok(root.clone()), |inner| parsed(inner))?;
    let (elements, place) = (elements(root)?, source.place(0));
    let mut draft =
        Draft { ids_unless_distinct: true, direction: Direction::OneWay, ..Draft::new(place.clone()) };
    draft.name = root.get("network_name").map(|name| parsed(name)).transpose()?.as_ref().map(text);

    let mut is_used = Vec::from_iter(elements.iter().map(|own| own.kind == Kind::Roadm));
    for (start, from) in elements.iter().enumerate().filter(|(_, own)| own.is_end()) {
        for &(mut at) in &from.next {
            let mut length = None;
            // No element on the way has two sources, so the chain cannot come round again.
            while !elements[at].is_end() {
                if let Kind::Span(span) = elements[at].kind {
                    *length.get_or_insert(0.0) += span;
                }
                (is_used[at], at) = (true, elements[at].next[0]);
            }
            // Anything else joins a transceiver to its own ROADM.
            if length.is_some() || (from.kind, elements[at].kind) == (Kind::Roadm, Kind::Roadm) {
                (is_used[start], is_used[at]) = (true, true);
                let length = rounded(length.unwrap_or(0.0), 12).to_string();
                draft.links.add(
                    place.clone(),
                    [("source", from.uid.clone()), ("target", elements[at].uid.clone()), ("length", length)],
                );
            }
        }
    }
    let with_use =
        |is: bool| elements.iter().zip(&is_used).filter(move |(_, used)| **used == is).map(|(own, _)| own);
    let nodes = Vec::from_iter(with_use(true).filter(|own| own.is_end()));
    // Files that have no positions put every node at 0, 0.
    let is_placed = nodes.iter().any(|node| node.location[1..] != nodes[0].location[1..]);
    for Element { uid, location: [city, x, y], .. } in nodes {
        let pairs =
            [("id", uid), ("name", city), ("x", x), ("y", y)].into_iter().take(if is_placed { 4 } else { 2 });
        draft.nodes.add(place.clone(), pairs.map(|(key, value)| (key, value.clone())));
    }
    let stray = some_of(with_use(false).filter(|own| !own.is_end()).map(|own| excerpt(&own.uid)), 5);
    draft
        .unused
        .extend((!stray.is_empty()).then(|| format!("the elements that are between no nodes ({stray})")));
    draft
        .unused
        .push("the equipment's gains, losses and bands, so a route's length alone decides its format".into());
    Ok(draft)
}
