//! NetworkX node-link JSON.

use std::collections::{HashMap, HashSet};

use lossnet_model::words::excerpt;
use serde_json::Value;

use super::ImportOptions;
use crate::document::{DemandEntry, LinkEntry};
use crate::source::clean_name;
use crate::{Error, Scenario, Source, number};

pub(super) fn read(source: &Source, options: &ImportOptions) -> Result<Scenario, Error> {
    let root: Value = serde_json::from_str(&source.text)
        .map_err(|error| source.place(error.line()).error(format!("not valid JSON: {error}")))?;
    let whole = source.place(0);
    let mut scenario = scenario(&root, options).map_err(|cause| whole.error(cause))?;
    scenario.links.iter_mut().for_each(|link| link.place = whole.clone());
    scenario.demands.iter_mut().for_each(|demand| demand.place = whole.clone());
    Ok(scenario)
}

/// An id or number as text. JSON keys are always text, so 1, 1.0 and "1" must be the same node.
fn text(value: &Value) -> String {
    match value {
        Value::String(text) => clean_name(text),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or(f64::NAN).to_string(),
        other => other.to_string(),
    }
}

/// The first of `keys` that an object gives a value.
fn field<'a>(object: &'a Value, keys: &[&str]) -> Option<&'a Value> {
    keys.iter().find_map(|key| object.get(key).filter(|value| !value.is_null()))
}

fn amount(object: &Value, keys: &[&str]) -> Result<Option<f64>, String> {
    field(object, keys).map(|value| number::amount_of(keys[0], &text(value))).transpose()
}

struct Names(HashMap<String, String>);

impl Names {
    fn of(&self, id: &str) -> Result<String, String> {
        self.0.get(id).cloned().ok_or_else(|| format!("node `{}` is not in `nodes`", excerpt(id)))
    }

    fn ends(&self, object: &Value) -> Result<(String, String), String> {
        let end = |keys: [&str; 2]| {
            self.of(&text(field(object, &keys).ok_or(format!("`{}` is missing", keys[0]))?))
        };
        Ok((end(["source", "from"])?, end(["target", "to"])?))
    }
}

fn scenario(root: &Value, options: &ImportOptions) -> Result<Scenario, String> {
    let list = |keys: &[&str]| {
        field(root, keys)
            .and_then(Value::as_array)
            .ok_or(format!("not node-link JSON: there is no list `{}`", keys.join("` or `")))
    };
    let (nodes, edges) = (list(&["nodes"])?, list(&["edges", "links"])?);
    let mut scenario = Scenario { name: field(&root["graph"], &["name"]).map(text), ..Scenario::default() };
    let names = names(nodes, &mut scenario)?;
    let directed = options.directed
        || field(root, &["directed"]).map_or(Ok(false), |flag| number::flag_of("directed", &text(flag)))?;
    for (edge, position) in edges.iter().zip(1..) {
        let link =
            link(edge, &names, directed, options).map_err(|cause| format!("edge {position}: {cause}"))?;
        scenario.links.push(link);
    }
    if scenario.links.iter().any(|link| link.length.is_none())
        && scenario.links.iter_mut().filter_map(|link| link.length.take()).count() > 0
    {
        scenario.notes.push("only some edges have a length, so lengths are not used".into());
    }
    if options.unit.is_some() && scenario.links.iter().any(|link| link.capacity.is_some()) {
        scenario
            .notes
            .push(format!("a link's circuits are its capacity over {}, rounded down", options.unit()));
    } else if edges.iter().any(|edge| {
        amount(edge, &["capacity"]).is_ok_and(|value| value.is_some_and(|value| value.fract() > 0.0))
    }) {
        scenario.notes.push("capacities were rounded down to whole circuits".into());
    }
    scenario.demands =
        demands(&root["graph"]["demands"], &names).map_err(|cause| format!("graph.demands: {cause}"))?;
    Ok(scenario)
}

/// Calls nodes by their names where every node has its own, and otherwise by their ids.
fn names(nodes: &[Value], scenario: &mut Scenario) -> Result<Names, String> {
    let ids = nodes
        .iter()
        .zip(1..)
        .map(|(node, position)| field(node, &["id"]).map(text).ok_or(format!("node {position} has no `id`")));
    let ids: Vec<_> = ids.collect::<Result<_, _>>()?;
    let labels: Vec<_> = nodes
        .iter()
        .filter_map(|node| field(node, &["name", "label"]))
        .map(text)
        .filter(|name| !name.is_empty())
        .collect();
    let distinct = labels.iter().collect::<HashSet<_>>().len() == ids.len();
    if !distinct && !labels.is_empty() {
        scenario
            .notes
            .push("some node names are missing or repeated, so nodes are called by their ids".into());
    }
    scenario.nodes = if distinct { labels } else { ids.clone() };
    let mut names = HashMap::new();
    for (id, name) in ids.iter().zip(&scenario.nodes) {
        if names.insert(id.clone(), name.clone()).is_some() {
            return Err(format!("two nodes have the id `{}`", excerpt(id)));
        }
    }
    Ok(Names(names))
}

fn link(edge: &Value, names: &Names, directed: bool, options: &ImportOptions) -> Result<LinkEntry, String> {
    Ok(LinkEntry {
        ends: Some(names.ends(edge)?),
        directed,
        capacity: amount(edge, &["capacity"])?.map_or(Ok(None), |capacity| options.circuits(capacity))?,
        reservation: field(edge, &["reservation"])
            .map(|value| number::count_of("reservation", &text(value)))
            .transpose()?,
        length: amount(edge, &["length", "dist", "distance"])?,
        load: amount(edge, &["load"])?,
        ..LinkEntry::default()
    })
}

fn demands(demands: &Value, names: &Names) -> Result<Vec<DemandEntry>, String> {
    const SHAPE: &str = "expected {source: {target: traffic}}, or a list of {source, target, load}";
    let entry = |ends, load| DemandEntry { ends: Some(ends), load, ..DemandEntry::default() };
    let mut entries = Vec::new();
    match demands {
        Value::Null => {}
        Value::Object(sources) => {
            for (from, targets) in sources {
                for (to, traffic) in targets.as_object().ok_or(SHAPE)? {
                    let ends = (names.of(&clean_name(from))?, names.of(&clean_name(to))?);
                    let what = format!("the traffic from {} to {}", excerpt(&ends.0), excerpt(&ends.1));
                    entries.push(entry(ends, number::amount_of(&what, &text(traffic))?));
                }
            }
        }
        Value::Array(list) => {
            for item in list {
                entries.push(entry(
                    names.ends(item)?,
                    amount(item, &["load", "demand", "value", "traffic"])?.ok_or(SHAPE)?,
                ));
            }
        }
        _ => return Err(SHAPE.into()),
    }
    Ok(entries)
}
