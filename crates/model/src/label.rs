//! How results identify links and demands.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{DemandId, LinkId, Network, NodeId};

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
    /// Its number of circuits.
    pub capacity: u32,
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
            reservation: self.reservation_on(id),
        }
    }

    fn end_names(&self, ends: Option<(NodeId, NodeId)>) -> (Option<String>, Option<String>) {
        ends.map(|(from, to)| (self.nodes()[from.index()].clone(), self.nodes()[to.index()].clone())).unzip()
    }
}

fn title(name: &Option<String>, from: &Option<String>, to: &Option<String>) -> String {
    match (name, from, to) {
        (Some(name), ..) => name.clone(),
        (None, Some(from), Some(to)) => format!("{from}-{to}"),
        _ => String::new(),
    }
}

impl fmt::Display for DemandLabel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&title(&self.name, &self.from, &self.to))?;
        self.class.as_ref().map_or(Ok(()), |class| write!(f, " ({class})"))
    }
}

impl fmt::Display for LinkLabel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&title(&self.name, &self.from, &self.to))
    }
}
