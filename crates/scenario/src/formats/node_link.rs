//! Node-link JSON, as NetworkX, topohub and most optical simulators write it.

use lossnet_model::words::excerpt;
use serde_json::{Map, Value};

use crate::draft::{Direction, Draft};
use crate::source::clean_name;
use crate::{Error, Source, number};

pub(super) fn read(source: &Source) -> Result<Draft, Error> {
    let root: Map<_, _> = serde_json::from_str(&source.text)
        .map_err(|error| source.place(error.line()).error(format!("not valid JSON: {error}")))?;
    let mut draft = Draft { ids_unless_distinct: true, ..Draft::new(source.place(0)) };
    fill(&mut draft, &root).map_err(|cause| source.place(0).error(cause))?;
    Ok(draft)
}

/// An id or number as text. JSON keys are always text, so 1, 1.0 and "1" must be the same node.
fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => clean_name(text).into(),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or(f64::NAN).to_string(),
        other => other.to_string(),
    }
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
            (key, _) => pairs.push((key, text(value))),
        }
    }
    pairs
}

fn fill(draft: &mut Draft, root: &Map<String, Value>) -> Result<(), String> {
    let edges = ["edges", "links"].into_iter().find(|key| root.get(*key).is_some_and(Value::is_array));
    if edges.is_none() && !root.contains_key("demands") {
        return Err("not node-link JSON: there is no list `edges` or `links`".into());
    }
    let graph = root.get("graph").and_then(Value::as_object).into_iter().flatten();
    let (mut directed, mut multigraph) = (None, false);
    for (key, value) in root.iter().chain(graph).filter(|(_, value)| !value.is_null()) {
        let items = value.as_array().into_iter().flatten();
        match key.as_str() {
            "graph" if value.is_object() => {}
            "name" => draft.name = Some(text(value)),
            "directed" => directed = Some(number::flag_of("directed", &text(value))?),
            "multigraph" => multigraph = number::flag_of("multigraph", &text(value))?,
            "nodes" if value.is_array() => {
                items.for_each(|node| draft.nodes.add(draft.place.clone(), pairs(node)))
            }
            "demands" => demands(draft, value)?,
            _ if edges == Some(key) && value.is_array() => {
                items.for_each(|edge| draft.links.add(draft.place.clone(), pairs(edge)))
            }
            _ => draft.unused.push(format!("the key `{}`", excerpt(key))),
        }
    }
    draft.direction = Direction::of(directed, multigraph);
    Ok(())
}

fn demands(draft: &mut Draft, demands: &Value) -> Result<(), String> {
    const SHAPE: &str = "demands: expected {source: {target: traffic}}, or a list of {source, target, load}";
    if let Some(list) = demands.as_array() {
        let renamed = |(key, value)| (if key == "value" { "demand" } else { key }, value);
        list.iter()
            .for_each(|item| draft.demands.add(draft.place.clone(), pairs(item).into_iter().map(renamed)));
        return Ok(());
    }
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
