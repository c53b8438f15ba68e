//! Node-link JSON, as NetworkX, D3, topohub and most optical simulators write it.

use lossnet_model::words::excerpt;
use serde_json::Value;
use serde_json::value::RawValue;

use super::json::{Object, is_list, parsed, text};
use crate::draft::{Direction, Draft, Table};
use crate::error::Place;
use crate::{Source, number};

pub(super) fn read(root: &Object<'_>, source: &Source) -> Result<Draft, String> {
    let mut draft = Draft { ids_unless_distinct: true, may_index_nodes: true, ..Draft::new(source.place(0)) };
    fill(&mut draft, root).map(|()| draft)
}

/// An item's keys and values, with a position as its `x` and `y`. A bare value is an id.
fn pairs(item: &Value) -> Vec<(&str, String)> {
    let Some(object) = item.as_object() else { return vec![("id", text(item))] };
    let mut pairs = Vec::new();
    for (key, value) in object {
        match (key.as_str(), value.as_array().map(Vec::as_slice)) {
            ("pos" | "position" | "coordinates", Some([x, y])) => {
                pairs.extend([("x", text(x)), ("y", text(y))])
            }
            // A D3 layout that has run puts the nodes themselves in place of their ids.
            ("source" | "target", _) if value.is_object() => {
                let id = ["id", "index", "name"].iter().find_map(|key| value.get(key));
                pairs.push((key, text(id.unwrap_or(value))))
            }
            (key, _) => pairs.push((key, text(value))),
        }
    }
    pairs
}

/// Adds a list's items to a table, with their keys as `renamed` has them.
fn add(table: &mut Table, list: &RawValue, place: &Place, renamed: fn(&str) -> &str) -> Result<(), String> {
    for item in parsed::<Vec<&RawValue>>(list)? {
        table.add(place.clone(), pairs(&parsed(item)?).into_iter().map(|(key, value)| (renamed(key), value)));
    }
    Ok(())
}

fn fill(draft: &mut Draft, root: &Object<'_>) -> Result<(), String> {
    let edges = ["edges", "links"].into_iter().find(|key| root.get(*key).is_some_and(|value| is_list(value)));
    if edges.is_none() && !root.contains_key("demands") {
        let advice = match root.contains_key("routes") {
            true => "; Flex Net Sim's routes are given with --routes",
            false if root.keys().any(|key| key.parse::<f64>().is_ok()) => {
                "; Flex Net Sim's bit rates are given with --bit-rates"
            }
            false => "",
        };
        return Err(format!("not node-link JSON: there is no list `edges` or `links`{advice}"));
    }
    let is_object = |value: &RawValue| value.get().starts_with('{');
    let graph: Option<Object<'_>> =
        root.get("graph").copied().filter(|value| is_object(value)).map(parsed).transpose()?;
    let (mut directed, mut multigraph) = (None, false);
    for (key, &value) in root.iter().chain(graph.iter().flatten()).filter(|(_, value)| value.get() != "null")
    {
        match key.as_str() {
            "graph" if is_object(value) => {}
            "name" => draft.name = Some(text(&parsed(value)?)),
            "directed" => directed = Some(number::flag_of("directed", &text(&parsed(value)?))?),
            "multigraph" => multigraph = number::flag_of("multigraph", &text(&parsed(value)?))?,
            "nodes" if is_list(value) => add(&mut draft.nodes, value, &draft.place, |key| key)?,
            "demands" if is_list(value) => {
                add(
                    &mut draft.demands,
                    value,
                    &draft.place,
                    |key| if key == "value" { "demand" } else { key },
                )?
            }
            "demands" => nested_demands(draft, &parsed(value)?)?,
            _ if edges == Some(key) && is_list(value) => {
                add(&mut draft.links, value, &draft.place, |key| key)?
            }
            _ => draft.unused.push(format!("the key `{}`", excerpt(key))),
        }
    }
    draft.direction = Direction::of(directed, multigraph);
    Ok(())
}

fn nested_demands(draft: &mut Draft, demands: &Value) -> Result<(), String> {
    const SHAPE: &str = "demands: expected {source: {target: traffic}}, or a list of {source, target, load}";
    for (from, targets) in demands.as_object().ok_or(SHAPE)? {
        for (to, traffic) in targets.as_object().ok_or(SHAPE)? {
            draft.demands.add(
                draft.place.clone(),
                [("from", from.clone()), ("to", to.clone()), ("load", text(traffic))],
            );
        }
    }
    Ok(())
}
