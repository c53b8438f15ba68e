//! A value for each pair of nodes, as a square of cells.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use super::canvas::{CHARACTER, Canvas, shortened};
use super::scale::{KEY_WIDTH, Scale, is_dark};

/// Above this many nodes a cell is too small to point at, so cells are drawn as one path for each colour.
const DETAILED: usize = 128;

pub(crate) struct HeatCell {
    pub(crate) ends: [usize; 2],
    /// `None` where there is too little to judge.
    pub(crate) value: Option<f64>,
    pub(crate) tooltip: String,
    /// The position of its link, on a page that lets it be chosen.
    pub(crate) link: Option<usize>,
}

impl HeatCell {
    /// The attribute by which such a page knows it.
    pub(super) fn handle(&self) -> String {
        self.link.map_or(String::new(), |link| format!(r#" data-link="{link}""#))
    }
}

/// A pair that has a cell one way only is shown on both sides.
pub(crate) fn heat_map(title: &str, nodes: &[&str], cells: &[HeatCell], scale: &Scale) -> String {
    let count = nodes.len() as f64;
    let step = (640.0 / count).min(52.0);
    let step = if step > 2.0 { step.floor() } else { step };
    let labels: Vec<_> = nodes.iter().map(|node| shortened(node, 16)).collect();
    let label_room = CHARACTER * labels.iter().map(|label| label.chars().count()).max().unwrap_or(0) as f64;
    let level = label_room + 4.0 <= step;
    let (left, top, side) = (20.0 + label_room, 46.0 + if level { 12.0 } else { label_room }, step * count);
    let mut canvas = Canvas::new(
        (left + side + 10.0 + KEY_WIDTH).max(560.0),
        top + side.max(scale.key_height()) + 12.0,
        title,
    );

    for (index, label) in labels.iter().enumerate().step_by((13.0 / step).ceil() as usize) {
        let middle = (index as f64 + 0.5) * step;
        canvas.text([left - 6.0, top + middle + 4.0], r#"text-anchor="end" font-size="12""#, label);
        match level {
            true => canvas.text([left + middle, top - 7.0], r#"text-anchor="middle" font-size="12""#, label),
            false => canvas.upright_text([left + middle + 4.0, top - 6.0], r#"font-size="12""#, label),
        }
    }
    let mut paths = BTreeMap::<_, String>::new();
    let taken: HashSet<_> = cells.iter().map(|cell| cell.ends).collect();
    let mirrors = cells
        .iter()
        .map(|cell| ([cell.ends[1], cell.ends[0]], cell))
        .filter(|(ends, _)| !taken.contains(ends));
    for ([row, column], cell) in cells.iter().map(|cell| (cell.ends, cell)).chain(mirrors) {
        let (x, y, fill) = (left + column as f64 * step, top + row as f64 * step, scale.colour(cell.value));
        if nodes.len() > DETAILED {
            let _ = write!(paths.entry(fill).or_default(), "M{column} {row}h1v1h-1z");
            continue;
        }
        canvas.rectangle(
            [x, y, step - 1.0, step - 1.0],
            &format!(r#"fill="{fill}"{}"#, cell.handle()),
            &cell.tooltip,
        );
        if let Some(value) = cell.value.filter(|_| step >= 48.0) {
            let ink = if is_dark(fill) { r##" fill="#fff""## } else { "" };
            let attributes = format!(r#"text-anchor="middle" font-size="12" pointer-events="none"{ink}"#);
            // A factor takes two lines, as in `640×` and `too low`.
            let text = (scale.text)(value);
            let lines: Vec<_> = text.splitn(2, ' ').collect();
            for (line, row) in lines.iter().zip(0..) {
                let down = 4.0 + 13.0 * (f64::from(row) - (lines.len() - 1) as f64 / 2.0);
                canvas.text([x + step / 2.0, y + step / 2.0 + down], &attributes, line);
            }
        }
    }
    for (fill, path) in paths {
        canvas.add(format_args!(r#"<path transform="translate({left:.0} {top:.0}) scale({step:.3})" shape-rendering="crispEdges" fill="{fill}" d="{path}"/>"#));
    }
    scale.draw_key(&mut canvas, [left + side + 20.0, top], cells.iter().any(|cell| cell.value.is_none()));
    canvas.finish()
}
