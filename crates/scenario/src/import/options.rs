//! What an import needs to be told.

use serde::{Deserialize, Deserializer, Serialize};

use crate::draft::columns::Reading;
use crate::draft::entries::LINK_FIELDS;
use crate::draft::header::Field;
use crate::{Error, Overrides, parse_fraction};

lossnet_model::named_enum! {
    /// What the two directions of a pair mean where links are two-way.
    Directions, "way to combine directions" {
        /// Each direction is traffic of its own: the pair's load is their sum.
        #[default]
        Sum = "sum",
        /// Both state the pair's whole traffic, as in a mirrored matrix: the pair's load is their mean.
        Mean = "mean",
    }
}

/// What an import needs to know that files do not say.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The file's traffic that makes one erlang; 1 by default. Capacities that share the traffic's unit are
    /// divided by it too: those of graph formats, and those in a unit such as Gb/s.
    pub unit: Option<f64>,
    /// Erlangs between every pair of nodes, in place of the file's traffic. 1 where the file has none.
    pub uniform_load: Option<f64>,
    /// Sizes every link by Erlang B to this blocking. Links without a capacity are sized to 0.01.
    #[serde(deserialize_with = "fraction")]
    pub target_blocking: Option<f64>,
    /// Gives every link this many circuits.
    pub capacity: Option<u32>,
    /// Reads links as one-way where the file does not say.
    pub directed: bool,
    /// How to combine the two directions of a pair.
    pub directions: Directions,
    /// Shortest paths for each demand; 3 where the network is not fully connected.
    pub paths: Option<u32>,
    /// The most links in a path.
    pub max_hops: Option<u32>,
    /// What the network file's columns are, in turn, with `-` for one to skip; or one name, for what a matrix
    /// holds. An entry such as `length=weight` says instead which header or key gives a field.
    pub columns: Vec<String>,
    /// The name or number of the sheet to read in a workbook; by default its first that holds a table.
    pub sheet: Option<String>,
    /// The sheet with the traffic: in the traffic file, or without one, in the network's own workbook.
    pub traffic_sheet: Option<String>,
    /// Routing settings for the scenario.
    pub overrides: Overrides,
}

impl ImportOptions {
    pub(super) fn unit(&self) -> f64 {
        self.unit.unwrap_or(1.0)
    }

    pub(super) fn replaces_capacities(&self) -> bool {
        self.capacity.is_some() || self.target_blocking.is_some()
    }

    /// The headers that `columns` gives by position.
    pub(super) fn positional_columns(&self) -> Vec<String> {
        self.columns
            .iter()
            .filter(|column| !column.contains('='))
            .map(|column| column.trim().into())
            .collect()
    }

    pub(super) fn reading(&self) -> Result<Reading, Error> {
        let field = |name: &str| Field::named(name.trim(), LINK_FIELDS).map_err(Error::plain);
        self.positional_columns()
            .iter()
            .filter(|name| *name != "-")
            .try_for_each(|name| field(name).map(drop))?;
        let assigned = self.columns.iter().filter_map(|column| column.split_once('='));
        let replaced =
            [(self.replaces_capacities(), Field::Capacity), (self.uniform_load.is_some(), Field::Load)];
        Ok(Reading {
            directed: self.directed,
            unit: self.unit,
            assigned: assigned
                .map(|(name, key)| Ok((field(name)?, key.trim().into())))
                .collect::<Result<_, _>>()?,
            replaced: replaced.into_iter().filter_map(|(is, field)| is.then_some(field)).collect(),
            importing: true,
        })
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let positive = |value: f64| value.is_finite() && value > 0.0;
        for (holds, cause) in [
            (positive(self.unit()), "the unit must be a finite number above 0"),
            (self.uniform_load.is_none_or(positive), "the uniform load must be a finite number above 0"),
            (
                self.target_blocking.is_none_or(|target| target > 0.0 && target < 1.0),
                "the target blocking is a fraction between 0 and 1, such as 0.01 or 1%",
            ),
            (
                self.capacity.is_none() || self.target_blocking.is_none(),
                "give a capacity or a target blocking, not both",
            ),
        ] {
            if !holds {
                return Err(Error::plain(cause));
            }
        }
        Ok(())
    }
}

/// A number, or a text such as `2%`.
fn fraction<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    let value = Option::<serde_json::Value>::deserialize(deserializer)?;
    let read =
        |value: serde_json::Value| parse_fraction(&value.as_str().map_or(value.to_string(), String::from));
    value.map(read).transpose().map_err(serde::de::Error::custom)
}
