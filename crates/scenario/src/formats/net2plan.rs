//! Net2Plan's designs and traffic matrices: nodes, and layers of one-way links and demands.

use std::collections::HashSet;

use lossnet_model::words::excerpt;

use super::xml::Element;
use crate::Error;
use crate::draft::{Direction, Draft};
use crate::source::clean_name;

/// Its names for what lossnet reads, in today's layout and in the first.
const RENAMED: [(&str, &str); 8] = [
    ("originNodeId", "from"),
    ("destinationNodeId", "to"),
    ("lengthInKm", "length"),
    ("linkLengthInKm", "length"),
    ("linkCapacityInErlangs", "capacity"),
    ("offeredTrafficInErlangs", "erlangs"),
    ("ingressNodeId", "from"),
    ("egressNodeId", "to"),
];
/// What the first layout has in place of layers.
const SECTIONS: [&str; 2] = ["physicalTopology", "demandSet"];

pub(super) fn read(root: Element<'_>) -> Result<Draft, Error> {
    let mut draft = Draft { direction: Direction::OneWay, ..Draft::new(root.place().whole()) };
    draft.name = root.attribute("name").map(|name| clean_name(name).into());
    let (sections, mut elements): (Vec<_>, Vec<_>) = root
        .children()
        .filter(|child| child.name() != "layer")
        .partition(|child| SECTIONS.contains(&child.name()));
    let is_layered = sections.is_empty();
    match is_layered {
        true => elements.extend(default_layer(root, &mut draft)?.children()),
        false => elements.extend(sections.into_iter().flat_map(Element::children)),
    }
    let nodes = || elements.iter().filter(|element| element.name() == "node");
    let is_down = |element: &Element<'_>| element.attribute("isUp") == Some("false");
    let failed: HashSet<_> =
        nodes().filter(|node| is_down(node)).filter_map(|node| node.attribute("id")).collect();
    let has_failed_end = |link: &Element<'_>| {
        ["originNodeId", "destinationNodeId"]
            .iter()
            .filter_map(|end| link.attribute(end))
            .any(|id| failed.contains(id))
    };
    for element in &elements {
        let mut pairs = pairs(*element);
        let table = match element.name() {
            "node" if is_layered => &mut draft.nodes,
            "node" => {
                // The first layout refers to nodes by position.
                pairs.retain(|(key, _)| *key != "id");
                pairs.push(("id", draft.nodes.records.len().to_string()));
                &mut draft.nodes
            }
            "link" if is_down(element) || has_failed_end(element) => {
                draft.links_down.push(element.place().line);
                continue;
            }
            "link" => &mut draft.links,
            "demand" | "demandEntry" => &mut draft.demands,
            _ => {
                draft.unused.push(element.described());
                continue;
            }
        };
        table.add(element.place(), pairs);
    }
    // A traffic matrix calls its nodes "Node 0" and so on, whatever the network calls them.
    let mut names = nodes().map(|node| node.attribute("name").unwrap_or(""));
    draft.anonymous =
        names.all(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()) == "Node " || name.is_empty());
    Ok(draft)
}

/// The layer to read. The draft gets its units, and the names of the others.
fn default_layer<'a>(root: Element<'a>, draft: &mut Draft) -> Result<Element<'a>, Error> {
    let layers = || root.children().filter(|child| child.name() == "layer");
    let default = layers().position(|layer| layer.attribute("isDefaultLayer") == Some("true")).unwrap_or(0);
    let layer = layers().nth(default).ok_or_else(|| {
        root.place()
            .error("neither an SNDlib network nor a Net2Plan design with a `layer` or a `physicalTopology`")
    })?;
    for (_, other) in layers().enumerate().filter(|(position, _)| *position != default) {
        let name = other.attribute("name").filter(|name| !name.is_empty()).or(other.attribute("id"));
        draft.unused.push(format!("the layer `{}`", excerpt(name.unwrap_or(""))));
    }
    let units =
        ["linkCapacityUnitsName", "demandTrafficUnitsName"].map(|name| layer.attribute(name).unwrap_or(""));
    draft.units = units.into_iter().filter(|unit| !unit.is_empty()).map(String::from).collect();
    draft.units.dedup();
    Ok(layer)
}

/// An element's attributes, its user's own among them. Only a node has a name that matters.
fn pairs(element: Element<'_>) -> Vec<(&str, String)> {
    let renamed = |(key, value): (_, String)| match RENAMED.iter().find(|(theirs, _)| *theirs == key) {
        Some(&(_, ours)) => (ours, value),
        None if key == "name" && element.name().starts_with("demand") => ("demand name", value),
        None => (key, value),
    };
    let own = element.children().map(|child| match child.attribute("key") {
        Some(key) => (key, child.attribute("value").unwrap_or("").into()),
        None => (child.name(), "<…>".into()),
    });
    // `isUp` has been dealt with. A design whose links have yet to be sized gives them no capacity.
    let is_set =
        |(key, value): &(&str, String)| *key != "isUp" && (*key != "capacity" || value.parse() != Ok(0.0));
    element.attributes().map(renamed).filter(is_set).chain(own).collect()
}
