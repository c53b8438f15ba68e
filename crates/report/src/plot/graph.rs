//! Nodes, and coloured links between them.

use std::collections::BTreeMap;

use super::canvas::{Canvas, INK, MUTED, escaped, shortened};
use super::heat_map::HeatCell;
use super::plane::{Point, bounds, difference, distance, heading, moved};
use super::scale::{KEY_WIDTH, Scale};
use super::{layout, names};

const WIDTHS: [f64; 2] = [420.0, 740.0];
/// A flat network is drawn up to this much taller than it is, where there is room, to part its links.
const STRETCH: f64 = 1.5;
const TOP: f64 = 34.0;
/// Kept free round the nodes, for their names.
const MARGIN: Point = [56.0, 26.0];
/// Names of up to this many characters go inside their nodes, in a network that has room for that.
const INSIDE: usize = 3;
const ROOMY: usize = 64;
/// The usual width of a character of a name.
const CHARACTER: f64 = 6.9;

/// The links between each pair of nodes, whichever way they run.
type Bundles = BTreeMap<[usize; 2], Vec<usize>>;

pub(crate) struct Graph<'a> {
    pub(crate) nodes: &'a [&'a str],
    /// By node.
    pub(crate) coordinates: Vec<Option<Point>>,
    /// By node; one that has a value gets a ring of its colour.
    pub(crate) node_values: Vec<Option<f64>>,
    pub(crate) links: &'a [HeatCell],
    /// By link; it sets the width of the line.
    pub(crate) capacities: Vec<u32>,
    pub(crate) one_way: bool,
    /// Whether its nodes get an attribute by which a page knows them.
    pub(crate) is_selectable: bool,
}

pub(crate) struct Drawing {
    pub(crate) svg: String,
    /// The nodes whose places were not given, or not used.
    pub(crate) laid_out: usize,
    /// The names that had no room.
    pub(crate) unnamed: usize,
}

impl Graph<'_> {
    pub(crate) fn draw(&self, title: &str, scale: &Scale) -> Drawing {
        let count = self.nodes.len();
        let mut bundles = Bundles::new();
        for (index, HeatCell { ends: [a, b], .. }) in self.links.iter().enumerate() {
            bundles.entry([*a.min(b), *a.max(b)]).or_default().push(index);
        }
        let pairs = Vec::from_iter(bundles.keys().copied());
        let has_names_inside = count <= ROOMY && self.nodes.iter().all(|name| name.chars().count() <= INSIDE);
        let radius = match count {
            _ if has_names_inside => 13.0,
            ..=ROOMY => 5.5,
            _ => 3.5,
        };
        let (positions, is_given) = layout::positions(&self.coordinates, &pairs);
        let tallest = (250.0 + 13.0 * count.max(pairs.len() / 3) as f64).min(760.0);
        let (points, size @ [width, height]) = fitted(&positions, tallest, 2.0 * radius + 14.0);

        let mut canvas = Canvas::new(width + KEY_WIDTH, TOP + height.max(scale.key_height() + 10.0), title);
        canvas.add(format_args!(r#"<g transform="translate(0 {TOP})" font-size="12" text-anchor="middle">"#));
        self.draw_links(&mut canvas, &bundles, &points, scale);
        for ((name, &point), value) in self.nodes.iter().zip(&points).zip(&self.node_values) {
            if value.is_some() {
                canvas.circle(point, radius + 7.0, &format!(r#"fill="{}""#, scale.colour(*value)), name);
            }
            let handle =
                if self.is_selectable { format!(r#" data-node="{}""#, escaped(name)) } else { String::new() };
            canvas.circle(
                point,
                radius,
                &format!(r##"fill="#fff" stroke="{INK}" stroke-width="1.5"{handle}"##),
                name,
            );
        }

        let labels = Vec::from_iter(self.nodes.iter().map(|name| shortened(name, 18)));
        let widths =
            Vec::from_iter(labels.iter().map(|label| CHARACTER * console::measure_text_width(label) as f64));
        let lines = Vec::from_iter(pairs.iter().map(|pair| pair.map(|node| points[node])));
        let places = match has_names_inside {
            true => points.iter().copied().map(Some).collect(),
            false => names::places(&points, &widths, &lines, size),
        };
        let halo = r##"pointer-events="none" stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke""##;
        for (label, [x, y]) in
            labels.iter().zip(&places).filter_map(|(label, place)| Some((label, (*place)?)))
        {
            canvas.text([x, y + 4.2], halo, label);
        }
        canvas.add(format_args!("</g>"));
        scale.draw_key(
            &mut canvas,
            [width + 14.0, TOP + 8.0],
            self.links.iter().any(|link| link.value.is_none())
                && self.node_values.iter().all(Option::is_none),
        );
        Drawing {
            svg: canvas.finish(),
            laid_out: self.coordinates.iter().filter(|given| !is_given || given.is_none()).count(),
            unnamed: places.iter().filter(|place| place.is_none()).count(),
        }
    }

    /// The links of each pair of nodes run side by side. One without a value is thin, and lies under the others.
    fn draw_links(&self, canvas: &mut Canvas, bundles: &Bundles, points: &[Point], scale: &Scale) {
        // Where each node has many links, thick ones would merge.
        let crowding = (self.links.len() as f64).sqrt().max(2.5 * bundles.len() as f64 / points.len() as f64);
        let thickest = (50.0 / crowding).clamp(2.0, if self.one_way { 5.0 } else { 9.0 });
        let largest = f64::from(self.capacities.iter().copied().max().unwrap_or(0).max(1));
        let mut bundles = Vec::from_iter(bundles);
        bundles.sort_by_key(|(_, bundle)| bundle.iter().any(|&index| self.links[index].value.is_some()));
        for (pair, bundle) in bundles {
            let [x, y] = heading(points[pair[0]], points[pair[1]]);
            let spacing = (thickest + 2.5).min(36.0 / bundle.len() as f64);
            for (place, &index) in bundle.iter().enumerate() {
                let (link, aside) =
                    (&self.links[index], spacing * (place as f64 - (bundle.len() - 1) as f64 / 2.0));
                let share =
                    link.value.map_or(0.25, |_| 0.45 + 0.55 * f64::from(self.capacities[index]) / largest);
                let outline =
                    self.outline(link.ends.map(|node| moved(points[node], [-y, x], aside)), share * thickest);
                let edge = link.value.map_or(scale.colour(None), |_| MUTED);
                let look = format!(
                    r#"fill="{}" stroke="{edge}" stroke-width="0.6"{}"#,
                    scale.colour(link.value),
                    link.handle()
                );
                canvas.polygon(outline, &look, &link.tooltip);
            }
        }
    }

    /// A bar from one end to the other, with an arrowhead on the way if the link is one-way.
    fn outline(&self, [from, to]: [Point; 2], width: f64) -> Vec<Point> {
        let (along, length, half) = (heading(from, to), distance(from, to), width / 2.0);
        let arrow =
            [(0.62 * length - 5.0, half), (0.62 * length - 5.0, half + 3.5), (0.62 * length + 5.0, half)];
        let arrow = arrow.into_iter().filter(|_| self.one_way);
        let side = Vec::from_iter([(0.0, half)].into_iter().chain(arrow).chain([(length, half)]));
        let both = side.iter().copied().chain(side.iter().rev().map(|&(ahead, aside)| (ahead, -aside)));
        both.map(|(ahead, aside)| moved(moved(from, along, ahead), [-along[1], along[0]], aside)).collect()
    }
}

/// The positions in pixels, and the size that they take. Nodes that are nearer to each other than `gap` are pushed apart.
fn fitted(positions: &[Point], tallest: f64, gap: f64) -> (Vec<Point>, Point) {
    const PUSHES: usize = 40;
    let [low, high] = bounds(positions.iter().copied());
    let extent = difference(high, low).map(|extent| extent.max(1e-9));
    let most = [(WIDTHS[1] - 2.0 * MARGIN[0]) / extent[0], (tallest - 2.0 * MARGIN[1]) / extent[1]];
    let zoom = [most[0].min(most[1]), most[1].min(STRETCH * most[0])];
    let size =
        [(zoom[0] * extent[0] + 2.0 * MARGIN[0]).max(WIDTHS[0]), zoom[1] * extent[1] + 2.0 * MARGIN[1]];
    let left = (size[0] - zoom[0] * extent[0]) / 2.0;
    let place = |&[x, y]: &Point| [left + zoom[0] * (x - low[0]), MARGIN[1] + zoom[1] * (high[1] - y)];
    let mut points = Vec::from_iter(positions.iter().map(place));
    for (a, b) in (0..PUSHES).flat_map(|_| (0..positions.len()).flat_map(|a| (0..a).map(move |b| (a, b)))) {
        let (lack, away) = (gap - distance(points[a], points[b]), heading(points[b], points[a]));
        if lack > 0.0 {
            for (node, push) in [(a, lack / 2.0), (b, -lack / 2.0)] {
                let pushed = moved(points[node], away, push);
                points[node] = [0, 1].map(|axis| pushed[axis].clamp(gap / 2.0, size[axis] - gap / 2.0));
            }
        }
    }
    (points, size)
}
