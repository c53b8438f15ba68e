//! Flex Net Sim's files of routes and of bit rates. Its file of the network is [node-link JSON](super::node_link).

use lossnet_model::Format;
use lossnet_model::words::excerpt;
use serde_json::Value;

use super::json::{self, items, parsed, required, text};
use crate::{Error, Source, number};

/// The paths from one node to another, each as the ids of all its nodes.
pub(crate) struct Paths {
    pub(crate) ends: [String; 2],
    pub(crate) paths: Vec<Vec<String>>,
}

pub(crate) fn routes(source: &Source) -> Result<Vec<Paths>, Error> {
    let of_pair = |item: Value| {
        let ends = [required(&item, "src")?, required(&item, "dst")?];
        let path = |(path, number): (&Value, usize)| {
            let nodes = Vec::from_iter(path.as_array().into_iter().flatten().map(text));
            match &nodes[..] {
                [first, .., last] if [first, last] == ends.each_ref() => Ok(nodes),
                _ => Err(format!(
                    "path {number} is not a list of nodes from {} to {}",
                    excerpt(&ends[0]),
                    excerpt(&ends[1])
                )),
            }
        };
        let paths = item["paths"].as_array().ok_or("it has no list `paths`")?;
        Ok::<_, String>(Paths { paths: paths.iter().zip(1..).map(path).collect::<Result<_, _>>()?, ends })
    };
    source.check_size()?;
    json::read(source, |root| {
        let each = items(root, "routes")?.zip(1..);
        each.map(|(item, number)| of_pair(item?).map_err(|cause| format!("route {number}: {cause}")))
            .collect()
    })
}

/// Each rate, with its formats in the file's order.
pub(crate) fn bit_rates(source: &Source) -> Result<Vec<(f64, Vec<Format>)>, Error> {
    const SHAPE: &str = r#"expected a list such as [{"BPSK": {"slots": 4, "reach": 5520}}]"#;
    let positive = |what: &str, text: &str| {
        Some(number::amount_of(what, text)?)
            .filter(|&amount| amount > 0.0)
            .ok_or(format!("{what} must be above 0"))
    };
    let format = |rate: f64, own: &Value| {
        if own.is_array() {
            return Err("it has several bands, and lossnet models one".to_owned());
        }
        let slots = Some(number::count_of("slots", &required(own, "slots")?)?).filter(|&slots| slots > 0);
        let reach = positive("reach", &required(own, "reach")?)?;
        Ok(Format::new(rate / f64::from(slots.ok_or("slots must be above 0")?), Some(reach)).only_for(rate))
    };
    let of_rate = |key: &str, list: Value| {
        let (rate, mut formats) = (positive("the rate", key)?, Vec::new());
        for item in list.as_array().filter(|list| !list.is_empty()).ok_or(SHAPE)? {
            for (name, own) in item.as_object().filter(|own| !own.is_empty()).ok_or(SHAPE)? {
                formats
                    .push(format(rate, own).map_err(|cause| format!("format `{}`: {cause}", excerpt(name)))?);
            }
        }
        Ok::<_, String>((rate, formats))
    };
    source.check_size()?;
    json::read(source, |root| {
        let each = root.iter().map(|(key, list)| {
            of_rate(key, parsed(list)?).map_err(|cause| format!("bit rate `{}`: {cause}", excerpt(key)))
        });
        if root.is_empty() { Err("it has no bit rates".into()) } else { each.collect() }
    })
}
