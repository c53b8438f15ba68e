//! GraphML, as the Topology Zoo, NetworkX, Gephi and yEd write it.

use std::collections::{HashMap, HashSet};

use lossnet_model::words::excerpt;

use super::xml::Element;
use crate::Error;
use crate::draft::{Direction, Draft};

/// The declared keys: each one's name by its id, and the values that elements have by default.
struct Keys<'a> {
    names: HashMap<&'a str, &'a str>,
    defaults: Vec<(&'a str, &'a str, String)>,
}

/// Every element gets every default, so their number is bounded to keep reading linear.
const MOST_DEFAULTS: usize = 100;

impl<'a> Keys<'a> {
    fn of(root: Element<'a>) -> Result<Self, Error> {
        let mut keys = Self { names: HashMap::new(), defaults: Vec::new() };
        for key in root.children().filter(|child| child.name() == "key") {
            let id = key.attribute("id").ok_or_else(|| key.place().error("a `key` has no `id`"))?;
            let name = key.attribute("attr.name").or(key.attribute("yfiles.type")).unwrap_or(id);
            keys.names.insert(id, name);
            let default = key.children().find(|child| child.name() == "default");
            keys.defaults.extend(
                default
                    .map(|default| (key.attribute("for").unwrap_or("all"), name, excerpt(&default.text()))),
            );
            if keys.defaults.len() > MOST_DEFAULTS {
                return Err(key
                    .place()
                    .error(format!("more keys have a default than the limit of {MOST_DEFAULTS}")));
            }
        }
        Ok(keys)
    }

    fn name(&self, data: Element<'a>) -> &'a str {
        let id = data.attribute("key").unwrap_or(data.name());
        self.names.get(id).copied().unwrap_or(id)
    }

    /// A node's or edge's attributes and data. The Zoo has data called `id` too, which must not hide the attribute.
    fn pairs(&self, element: Element<'a>) -> Vec<(&'a str, String)> {
        let data = element
            .children()
            .map(|data| (if self.name(data) == "id" { "data id" } else { self.name(data) }, data.text()));
        let mut pairs: Vec<_> = element.attributes().chain(data).collect();
        let given: HashSet<_> = pairs.iter().map(|(name, _)| *name).collect();
        pairs.extend(drawn(element).filter(|(name, _)| !given.contains(name)));
        let applies = |(scope, name, _): &&(&str, &str, String)| {
            [element.name(), "all"].contains(scope) && !given.contains(name)
        };
        pairs.extend(self.defaults.iter().filter(applies).map(|(_, name, value)| (*name, value.clone())));
        pairs
    }
}

/// The label and position of a shape that yEd has drawn.
fn drawn(element: Element<'_>) -> impl Iterator<Item = (&str, String)> {
    let labels = ["NodeLabel", "EdgeLabel"].into_iter().flat_map(|name| element.descendants(name));
    let label = labels.map(Element::own_text).find(|text| !text.is_empty());
    let geometry = element.descendants("Geometry").take(1).flat_map(Element::attributes);
    label.map(|text| ("label", text)).into_iter().chain(geometry.filter(|(key, _)| ["x", "y"].contains(key)))
}

/// yEd calls every graph directed. One drawn without any arrowhead is not.
fn is_drawn_without_arrows(graph: Element<'_>) -> bool {
    let is_plain =
        |arrows: Element<'_>| ["source", "target"].iter().all(|end| arrows.attribute(end) == Some("none"));
    graph.descendants("Arrows").next().is_some() && graph.descendants("Arrows").all(is_plain)
}

pub(super) fn read(root: Element<'_>) -> Result<Draft, Error> {
    let (keys, mut draft) = (Keys::of(root)?, Draft::new(root.place().whole()));
    let mut graph = None;
    for child in root.children().filter(|child| child.name() != "key") {
        match child.name() {
            "graph" if graph.is_none() => graph = Some(child),
            _ => draft.unused.push(child.described()),
        }
    }
    let graph = graph.ok_or_else(|| root.place().error("there is no `graph`"))?;
    // The format allows parallel edges in any graph.
    draft.direction =
        Direction::of(graph.attribute("edgedefault").map(|default| default == "directed"), true);
    if draft.direction == Direction::OneWay && is_drawn_without_arrows(graph) {
        draft.direction = Direction::TwoWay;
        draft.notes.push(
            "its edges are drawn without arrows, so they are two-way (--directed for one-way links)".into(),
        );
    }
    for child in graph.children() {
        match (child.name(), keys.name(child)) {
            ("node", _) if child.children().any(|inner| inner.name() == "graph") => {
                return Err(child.place().error("a node holds a graph of its own; flatten the groups"));
            }
            ("node", _) => draft.nodes.add(child.place(), keys.pairs(child)),
            ("edge", _) => draft.links.add(child.place(), keys.pairs(child)),
            ("data", "name" | "label") if draft.name.is_none() => draft.name = Some(child.text()),
            ("data", key) => draft.unused.push(format!("the key `{}`", excerpt(key))),
            _ => draft.unused.push(child.described()),
        }
    }
    Ok(draft)
}
