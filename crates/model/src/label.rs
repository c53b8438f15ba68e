//! How results identify links and demands.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{DemandId, LinkId, Network, NodeId, words};

/// A demand as results describe it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DemandLabel {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its first end, if it has ends.
    pub from: Option<String>,
    /// Its second end.
    pub to: Option<String>,
    /// The name of its class, in a network that declares classes.
    pub class: Option<String>,
    /// Its offered load in erlangs, load factor included.
    pub load: f64,
}

/// A link as results describe it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkLabel {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its first end, if it has ends.
    pub from: Option<String>,
    /// Its second end.
    pub to: Option<String>,
    /// Its number of circuits, or the slots of all its fibres together.
    pub capacity: u32,
    /// Its fibres, if it has several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fibres: Option<u32>,
    /// The trunk reservation in force on it.
    pub reservation: u32,
}

impl Network {
    /// Describes a demand for a result.
    pub fn demand_label(&self, id: DemandId) -> DemandLabel {
        let demand = self.demand(id);
        let (from, to) = self.end_names(demand.ends);
        let class = Some(self.class_of(id).name.clone()).filter(|name| !name.is_empty());
        DemandLabel { name: demand.name.clone(), from, to, class, load: self.load(id) }
    }

    /// Describes a link for a result.
    pub fn link_label(&self, id: LinkId) -> LinkLabel {
        let link = self.link(id);
        let (from, to) = self.end_names(link.ends);
        LinkLabel {
            name: link.name.clone(),
            from,
            to,
            capacity: link.capacity,
            fibres: (link.fibres > 1).then_some(link.fibres),
            reservation: self.reservation_on(id),
        }
    }

    fn end_names(&self, ends: Option<(NodeId, NodeId)>) -> (Option<String>, Option<String>) {
        ends.map(|(from, to)| (self.nodes()[from.index()].clone(), self.nodes()[to.index()].clone())).unzip()
    }
}

fn text(name: &Option<String>, ends: [&Option<String>; 2], join: fn(&str, &str) -> String) -> String {
    match (name, ends) {
        (Some(name), _) => name.clone(),
        (None, [Some(from), Some(to)]) => join(from, to),
        _ => String::new(),
    }
}

fn hyphenated(from: &str, to: &str) -> String {
    format!("{from}-{to}")
}

impl DemandLabel {
    /// What to call it for people, who must be able to tell its two ends apart.
    pub fn title(&self) -> String {
        self.text(words::pair)
    }

    fn text(&self, join: fn(&str, &str) -> String) -> String {
        let class = self.class.as_ref().map_or(String::new(), |class| format!(" ({class})"));
        text(&self.name, [&self.from, &self.to], join) + &class
    }
}

impl LinkLabel {
    /// What to call it for people, who must be able to tell its two ends apart.
    pub fn title(&self) -> String {
        text(&self.name, [&self.from, &self.to], words::pair)
    }
}

/// What programs call it: its name, or else its ends joined by a hyphen.
impl fmt::Display for DemandLabel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text(hyphenated))
    }
}

/// What programs call it: its name, or else its ends joined by a hyphen.
impl fmt::Display for LinkLabel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text(&self.name, [&self.from, &self.to], hyphenated))
    }
}
