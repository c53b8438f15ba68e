//! Net2Plan's designs and traffic matrices: nodes, and layers of one-way links and demands.

use lossnet_model::words::excerpt;

use super::xml::Element;
use crate::Error;
use crate::draft::{Direction, Draft};
use crate::source::clean_name;

/// Its names for what lossnet reads.
const RENAMED: [(&str, &str); 5] = [
    ("originNodeId", "from"),
    ("destinationNodeId", "to"),
    ("lengthInKm", "length"),
    ("ingressNodeId", "from"),
    ("egressNodeId", "to"),
];

pub(super) fn read(root: Element<'_>) -> Result<Draft, Error> {
    let mut draft = Draft { direction: Direction::OneWay, ..Draft::new(root.place().whole()) };
    draft.name = root.attribute("name").map(|name| clean_name(name).into());
    let layers = || root.children().filter(|child| child.name() == "layer");
    let default = layers().position(|layer| layer.attribute("isDefaultLayer") == Some("true")).unwrap_or(0);
    let layer = layers().nth(default).ok_or_else(|| {
        root.place().error("neither an SNDlib network nor a Net2Plan design with a `layer`; save an old design again in Net2Plan")
    })?;
    for (_, other) in layers().enumerate().filter(|(position, _)| *position != default) {
        let name = other.attribute("name").filter(|name| !name.is_empty()).or(other.attribute("id"));
        draft.unused.push(format!("the layer `{}`", excerpt(name.unwrap_or(""))));
    }
    let units =
        ["linkCapacityUnitsName", "demandTrafficUnitsName"].map(|name| layer.attribute(name).unwrap_or(""));
    draft.units = units.into_iter().filter(|unit| !unit.is_empty()).map(String::from).collect();
    draft.units.dedup();

    for element in root.children().filter(|child| child.name() != "layer").chain(layer.children()) {
        let table = match element.name() {
            "node" => &mut draft.nodes,
            "link" => &mut draft.links,
            "demand" => &mut draft.demands,
            _ => {
                draft.unused.push(element.described());
                continue;
            }
        };
        table.add(element.place(), pairs(element));
    }
    // A traffic matrix calls its nodes "Node 0" and so on, whatever the network calls them.
    let mut names = root
        .children()
        .filter(|child| child.name() == "node")
        .map(|node| node.attribute("name").unwrap_or(""));
    draft.anonymous =
        names.all(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()) == "Node " || name.is_empty());
    Ok(draft)
}

/// An element's attributes, its user's own among them. Only a node has a name that matters.
fn pairs(element: Element<'_>) -> Vec<(&str, String)> {
    let renamed = |(key, value): (_, String)| match RENAMED.iter().find(|(theirs, _)| *theirs == key) {
        Some(&(_, ours)) => (ours, value),
        None if key == "name" && element.name() == "demand" => ("demand name", value),
        None => (key, value),
    };
    let own = element.children().map(|child| match child.attribute("key") {
        Some(key) => (key, child.attribute("value").unwrap_or("").into()),
        None => (child.name(), "<…>".into()),
    });
    // A design whose links have yet to be sized gives them no capacity.
    let is_set = |(key, value): &(&str, String)| *key != "capacity" || value.parse() != Ok(0.0);
    element.attributes().map(renamed).filter(is_set).chain(own).collect()
}
