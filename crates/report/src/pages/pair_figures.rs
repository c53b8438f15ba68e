//! The figures of approximate against simulated blocking at one load.

use std::collections::BTreeMap;

use lossnet_model::words::{exact_percent, pair, percent};
use lossnet_study::{Placement, Topology};

use super::network::{LinkMap, MOST_MAPPED_NODES, Nodes};
use super::pairs::{Pair, Pairs};
use crate::document::{Block, Figure};
use crate::numbers::error_text;
use crate::plot::{Axis, Chart, HeatCell, Layer, Scale, Style, heat_map};

/// What some demands offer together, and lose in simulation and approximately.
#[derive(Clone, Default)]
pub(super) struct Erlangs {
    pub(super) load: f64,
    pub(super) simulated: f64,
    /// The sums of the ends of their intervals.
    pub(super) low: f64,
    pub(super) high: f64,
    approximate: f64,
}

impl Erlangs {
    fn add(&mut self, pair: &Pair, method: usize) {
        self.load += pair.load;
        self.simulated += pair.load * pair.simulated.value;
        self.low += pair.load * pair.simulated.low;
        self.high += pair.load * pair.simulated.high;
        self.approximate += pair.load * pair.approximate.get(method).unwrap_or(&0.0);
    }

    /// Approximate over simulated blocking, if that is above the floor; and the figures in words.
    pub(super) fn judged(&self, floor: f64) -> (Option<f64>, String) {
        if self.load <= 0.0 {
            return (None, "on no primary route with traffic".into());
        }
        let ratio = (self.simulated > floor * self.load).then(|| self.approximate / self.simulated);
        let error = ratio.map_or(String::new(), |ratio| error_text(ratio) + ", ");
        let [approximate, simulated] =
            [self.approximate, self.simulated].map(|lost| percent(lost / self.load));
        (ratio, format!("{error}{approximate} against {simulated} simulated"))
    }
}

impl Pairs<'_> {
    /// Each method's error on the network, and the scatter plot. The heat maps take the place of the drawings
    /// where those could not be read, and are otherwise folded away.
    pub(super) fn figures(&self, topology: Option<&Topology>, placement: Option<&Placement>) -> Vec<Block> {
        let methods = || (0..self.methods.len()).filter(|_| !self.regimes_differ);
        let mut blocks =
            Vec::from_iter(methods().filter_map(|method| self.drawing(topology?, placement, method)));
        let maps = Vec::from_iter(methods().filter_map(|method| self.map(method)).map(Block::Figure));
        let is_drawn = !blocks.is_empty();
        blocks.push(Block::Figure(self.scatter()));
        match is_drawn && !maps.is_empty() {
            true => blocks.push(Block::Details { summary: "Error by pair of nodes".into(), blocks: maps }),
            false => blocks.extend(maps),
        }
        blocks
    }

    fn scatter(&self) -> Figure {
        let seen = || self.pairs.iter().filter(|pair| pair.simulated.value > 0.0);
        let least =
            seen().map(|pair| pair.simulated.value).fold(1e-3, f64::min).max(self.floor / 10.0) / 10.0;
        let values =
            || seen().flat_map(|pair| pair.approximate.iter().copied().chain([pair.simulated.value]));
        let mut layers = vec![Layer::Guide([[least / 10.0; 2], [1.0; 2]])];
        for (index, &method) in self.methods.iter().enumerate() {
            let point = |pair: &Pair| {
                let (simulated, approximate) = (pair.simulated.value, pair.approximate[index]);
                (
                    [simulated, approximate],
                    format!(
                        "{}: {} {} against {} simulated",
                        pair.title,
                        method.in_words(),
                        percent(approximate),
                        percent(simulated)
                    ),
                )
            };
            layers.push(Layer::Dots {
                name: method.title().into(),
                style: Style::of(method, self.methods.iter().copied()),
                points: seen().map(point).collect(),
            });
        }
        let [x, y] = ["Simulated blocking (%)", "Approximate blocking (%)"]
            .map(|label| Axis::blocking(label, values(), least));
        let svg = Chart {
            title: "Approximate against simulated, by demand".into(),
            x,
            y,
            layers,
            size: [440.0, 440.0],
        }
        .svg();
        let mut caption = "Marks below the diagonal are underestimates.".to_owned();
        if values().any(|value| value < least) {
            caption += " Those on an edge may lie beyond it.";
        }
        if let unseen @ 1.. = self.pairs.len() - seen().count() {
            caption +=
                &format!(" The plot leaves out {} with no blocked call.", super::counted(unseen, "demand"));
        }
        Figure { name: "pairs".into(), caption, svg }
    }

    /// What a method's files are named by, which is never a user's text.
    fn stem(&self, method: usize) -> String {
        if self.methods[method].is_own() {
            format!("method-{}", method + 1)
        } else {
            self.methods[method].to_string()
        }
    }

    /// By link, the sums over the demands that try it first.
    pub(super) fn by_link(&self, topology: &Topology, method: usize) -> Option<Vec<Erlangs>> {
        let mut sums = vec![Erlangs::default(); topology.links.len()];
        for (route, pair) in topology.primary_routes.iter().zip(&self.pairs) {
            for &link in route {
                sums.get_mut(link)?.add(pair, method);
            }
        }
        Some(sums)
    }

    fn drawing(&self, topology: &Topology, placement: Option<&Placement>, method: usize) -> Option<Block> {
        let sums = self.by_link(topology, method)?;
        let links = topology.links.iter().zip(&sums).map(|(link, sum)| {
            let (ratio, figures) = sum.judged(self.floor);
            (link, ratio, figures)
        });
        let map = Some(LinkMap::new(placement, links)).filter(LinkMap::can_be_drawn)?;
        let (method, stem) = (self.methods[method], self.stem(method));
        let meaning = "A link shows the error in the blocking of the calls that try it first.";
        map.figure(
            &format!("network-{stem}"),
            &format!("{}: error by link", method.title()),
            &Scale::error(),
            meaning,
        )
    }

    fn map(&self, method: usize) -> Option<Figure> {
        let (mut nodes, mut sums) = (Nodes::default(), BTreeMap::<_, Erlangs>::new());
        for (label, pair) in self.labels.iter().zip(&self.pairs) {
            if let Some(ends) = nodes.ends(&label.from, &label.to) {
                sums.entry(ends).or_default().add(pair, method);
            }
        }
        let nodes = Some(nodes.names).filter(|nodes| (2..=MOST_MAPPED_NODES).contains(&nodes.len()))?;
        let cells = Vec::from_iter(sums.iter().filter(|(_, sum)| sum.load > 0.0).map(|(&ends, sum)| {
            let (value, figures) = sum.judged(self.floor);
            let tooltip = format!("{}: {figures}", pair(nodes[ends[0]], nodes[ends[1]]));
            HeatCell { ends, value, tooltip, link: None }
        }));
        let (method, stem) = (self.methods[method], self.stem(method));
        let svg =
            heat_map(&format!("{}: error by pair of nodes", method.title()), &nodes, &cells, &Scale::error());
        let caption = match cells.iter().any(|cell| cell.value.is_none()) {
            true => format!("Pairs that block {} or less are not judged.", exact_percent(self.floor)),
            false => String::new(),
        };
        Some(Figure { name: format!("map-{stem}"), caption, svg })
    }
}
