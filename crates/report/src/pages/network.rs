//! A value on each link: as a drawing of the network, or for a large mesh as a heat map.

use std::collections::{HashMap, HashSet};

use lossnet_model::LinkLabel;
use lossnet_model::words::{grouped, percent};
use lossnet_study::{Placement, ScenarioInfo, Topology};

use super::counted;
use crate::document::{Block, Figure};
use crate::plot::{Graph, HeatCell, Scale, heat_map};

/// A full mesh of 15 nodes has this many pairs, and is the densest drawing whose links can still be followed.
const DENSEST: usize = 105;
/// A larger network is drawn if it has no more pairs than this for each node.
const PAIRS_FOR_A_NODE: usize = 4;
const MOST_DRAWN_NODES: usize = 400;
/// Beyond this many nodes a cell of the heat map would be smaller than a pixel.
pub(super) const MOST_MAPPED_NODES: usize = 640;

/// Nodes, numbered as they are met.
#[derive(Default)]
pub(super) struct Nodes<'a> {
    pub(super) names: Vec<&'a str>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Nodes<'a> {
    fn position(&mut self, name: &'a str) -> usize {
        *self.positions.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.names.len() - 1
        })
    }

    /// The positions of a link's or a demand's ends, if it has any.
    pub(super) fn ends(&mut self, from: &'a Option<String>, to: &'a Option<String>) -> Option<[usize; 2]> {
        Some([from.as_deref()?, to.as_deref()?].map(|name| self.position(name)))
    }
}

/// The network with a value on each link.
pub(super) struct LinkMap<'a> {
    nodes: Nodes<'a>,
    cells: Vec<HeatCell>,
    capacities: Vec<u32>,
    /// The links that have no ends, and so no place.
    endless: usize,
    /// The position of each cell's link.
    positions: Vec<usize>,
    is_selectable: bool,
    node_values: HashMap<&'a str, f64>,
    placement: Option<&'a Placement>,
}

pub(super) fn placement(scenario: Option<&ScenarioInfo>) -> Option<&Placement> {
    scenario.map(|info| &info.placement)
}

impl<'a> LinkMap<'a> {
    /// Each link comes with its value, and with the figures that its tooltip gives.
    pub(super) fn new(
        placement: Option<&'a Placement>,
        links: impl IntoIterator<Item = (&'a LinkLabel, Option<f64>, String)>,
    ) -> Self {
        let mut map = Self {
            nodes: Nodes::default(),
            cells: Vec::new(),
            capacities: Vec::new(),
            endless: 0,
            positions: Vec::new(),
            is_selectable: false,
            node_values: HashMap::new(),
            placement,
        };
        for (position, (link, value, figures)) in links.into_iter().enumerate() {
            let Some(ends) = map.nodes.ends(&link.from, &link.to) else {
                map.endless += 1;
                continue;
            };
            map.cells.push(HeatCell {
                ends,
                value,
                tooltip: format!("{}: {figures}", link.title()),
                link: None,
            });
            map.positions.push(position);
            map.capacities.push(link.capacity);
        }
        map
    }

    /// Marks its links and nodes, for a page that lets them be chosen.
    pub(super) fn selectable(mut self) -> Self {
        self.cells.iter_mut().zip(&self.positions).for_each(|(cell, &position)| cell.link = Some(position));
        Self { is_selectable: true, ..self }
    }

    /// Adds any of these nodes that no link touches.
    pub(super) fn with_nodes(mut self, names: &'a [String]) -> Self {
        names.iter().for_each(|name| _ = self.nodes.position(name));
        self
    }

    /// Colours these nodes too, where the network can be drawn.
    pub(super) fn with_node_values(mut self, values: impl Iterator<Item = (&'a str, f64)>) -> Self {
        self.node_values.extend(values);
        self
    }

    /// Whether a drawing could be read.
    pub(super) fn can_be_drawn(&self) -> bool {
        let nodes = self.nodes.names.len();
        let pairs = || {
            self.cells
                .iter()
                .map(|HeatCell { ends: [a, b], .. }| (a.min(b), a.max(b)))
                .collect::<HashSet<_>>()
        };
        (1..=Topology::MOST_LINKS).contains(&self.cells.len())
            && nodes <= MOST_DRAWN_NODES
            && pairs().len() <= DENSEST.max(PAIRS_FOR_A_NODE * nodes)
    }

    pub(super) fn spanning(&self, title: &'static str) -> Scale {
        Scale::spanning(
            title,
            self.cells.iter().filter_map(|cell| cell.value).chain(self.node_values.values().copied()),
        )
    }

    /// The figure, in a file called `name`. `meaning` starts its caption.
    pub(super) fn figure(&self, name: &str, title: &str, scale: &Scale, meaning: &str) -> Option<Block> {
        let (nodes, mut caption) = (&self.nodes.names, vec![meaning.to_owned()]);
        let svg = if self.can_be_drawn() {
            self.drawing(title, scale, &mut caption)
        } else if !self.cells.is_empty() && nodes.len() <= MOST_MAPPED_NODES {
            caption.push("There are too many links to draw, so each is a cell between its two nodes.".into());
            if self.cells.iter().map(|cell| cell.ends).collect::<HashSet<_>>().len() < self.cells.len() {
                caption.push("Of parallel links, the last is shown.".into());
            }
            heat_map(title, nodes, &self.cells, scale)
        } else {
            return None;
        };
        caption.extend(
            (self.endless > 0)
                .then(|| format!("It leaves out {} without ends.", counted(self.endless, "link"))),
        );
        Some(Block::Figure(Figure { name: name.into(), caption: caption.join(" ").trim().into(), svg }))
    }

    fn drawing(&self, title: &str, scale: &Scale, caption: &mut Vec<String>) -> String {
        let nodes = &self.nodes.names;
        let given = self.placement.iter().flat_map(|placement| &placement.coordinates);
        let given: HashMap<_, _> = given.map(|(node, point)| (node.as_str(), *point)).collect();
        let graph = Graph {
            nodes,
            coordinates: nodes.iter().map(|node| given.get(node).copied()).collect(),
            node_values: nodes.iter().map(|node| self.node_values.get(node).copied()).collect(),
            links: &self.cells,
            capacities: self.capacities.clone(),
            one_way: self.placement.is_some_and(|placement| placement.one_way),
            is_selectable: self.is_selectable,
        };
        let drawing = graph.draw(title, scale);
        if self.capacities.iter().any(|capacity| *capacity != self.capacities[0]) {
            caption.push("A wider line has more capacity.".into());
        }
        if drawing.laid_out > 0 && !given.is_empty() {
            caption.push(format!(
                "For want of coordinates, lossnet placed {}.",
                counted(drawing.laid_out, "node")
            ));
        }
        if drawing.unnamed > 0 {
            caption.push(format!(
                "{} had no room; point at a node to see its name.",
                counted(drawing.unnamed, "name")
            ));
        }
        drawing.svg
    }
}

/// A link's capacity with its unit, as in `30 circuits`.
pub(super) fn capacity(link: &LinkLabel, scenario: Option<&ScenarioInfo>) -> String {
    format!("{} {}", grouped(link.capacity.into()), super::capacity_title(scenario).to_lowercase())
}

/// The figure of each link's utilisation.
pub(super) fn utilisation<'a>(
    scenario: Option<&'a ScenarioInfo>,
    links: impl Iterator<Item = (&'a LinkLabel, f64)>,
) -> Option<Block> {
    let links = links.map(|(link, busy)| {
        (link, Some(100.0 * busy), format!("{} of {} busy", percent(busy), capacity(link, scenario)))
    });
    let map = LinkMap::new(placement(scenario), links);
    let meaning = "Utilisation is the share of a link's capacity that is busy, on average.";
    map.figure("network", "Utilisation by link", &map.spanning("Utilisation %"), meaning)
}
