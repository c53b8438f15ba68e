//! SNDlib's XML format, of networks and of the traffic matrices that go with them.

use super::xml::Element;
use crate::Error;
use crate::draft::{Direction, Draft};

pub(super) fn read(root: Element<'_>) -> Result<Draft, Error> {
    let mut draft =
        Draft { names_links: true, direction: Direction::TwoWay, ..Draft::new(root.place().whole()) };
    let unwrapped = root.children().flat_map(|child| {
        let is_wrapper = ["networkStructure", "meta"].contains(&child.name());
        child.children().filter(move |_| is_wrapper).chain((!is_wrapper).then_some(child))
    });
    for section in unwrapped {
        match section.name() {
            "unit" => draft.units.push(section.text()),
            "nodes" => section.children().for_each(|node| add_node(&mut draft, node)),
            "links" => section.children().for_each(|link| add_link(&mut draft, link)),
            "demands" => section.children().for_each(|demand| add_demand(&mut draft, demand)),
            _ => draft.unused.push(section.described()),
        }
    }
    Ok(draft)
}

fn pair(element: Element<'_>) -> (&str, String) {
    (element.name(), element.text())
}

fn id(element: Element<'_>) -> String {
    element.attribute("id").unwrap_or("").into()
}

fn add_node(draft: &mut Draft, node: Element<'_>) {
    let mut pairs = vec![("id", id(node))];
    for child in node.children() {
        match child.name() {
            "coordinates" => pairs.extend(child.children().map(pair)),
            _ => pairs.push(pair(child)),
        }
    }
    draft.nodes.add(node.place(), pairs);
}

fn add_link(draft: &mut Draft, link: Element<'_>) {
    let mut pairs = vec![("name", id(link))];
    for child in link.children() {
        match child.name() {
            // A link with nothing installed has yet to be sized.
            "preInstalledModule" => {
                pairs.extend(child.children().map(pair).filter(|(_, value)| value.parse() != Ok(0.0)))
            }
            _ => pairs.push(pair(child)),
        }
    }
    draft.links.add(link.place(), pairs);
}

fn add_demand(draft: &mut Draft, demand: Element<'_>) {
    let mut pairs = Vec::new();
    for child in demand.children() {
        match child.name() {
            "demandValue" => pairs.push(("demand", child.text())),
            "admissiblePaths" if child.children().next().is_some() => {
                let paths = child.children().map(|path| path.children().map(Element::text).collect());
                draft.paths.insert(draft.demands.records.len(), paths.collect());
                pairs.push(("name", id(demand)));
            }
            _ => pairs.push(pair(child)),
        }
    }
    draft.demands.add(demand.place(), pairs);
}
