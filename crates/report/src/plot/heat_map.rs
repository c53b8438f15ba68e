//! Relative error, node by node.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::canvas::{CHARACTER, Canvas, MUTED, shortened};
use crate::numbers::error_text;

/// The upper end of each band of approximate over simulated blocking, with its colour and its words. Orange is
/// too low and purple too high.
const BANDS: [(f64, &str, &str); 11] = [
    (1e-6, "#2e1400", "over 1e6× too low"),
    (0.01, "#5c2a04", "100× to 1e6× too low"),
    (1.0 / 3.0, "#994a08", "3× to 100× too low"),
    (0.5, "#d27412", "50% to 3× too low"),
    (0.8, "#f1a340", "20% to 50% too low"),
    (0.95, "#fee0b6", "5% to 20% too low"),
    (1.05, "#f4f4f4", "within 5%"),
    (1.2, "#d8daeb", "5% to 20% too high"),
    (1.5, "#a39ac9", "20% to 50% too high"),
    (3.0, "#6f5aa6", "50% to 3× too high"),
    (f64::INFINITY, "#3d1466", "over 3× too high"),
];
const UNJUDGED: &str = "#c3c9ce";
/// Above this many nodes, cells have no tooltips and are drawn as one path for each colour.
const DETAILED: usize = 40;

pub(crate) struct HeatCell {
    pub(crate) row: usize,
    pub(crate) column: usize,
    /// Approximate over simulated blocking; `None` where there is too little to judge.
    pub(crate) ratio: Option<f64>,
    pub(crate) tooltip: String,
}

fn colour(ratio: Option<f64>) -> &'static str {
    ratio.and_then(|ratio| BANDS.iter().find(|band| ratio <= band.0)).map_or(UNJUDGED, |band| band.1)
}

pub(crate) fn heat_map(title: &str, nodes: &[&str], cells: &[HeatCell]) -> String {
    let count = nodes.len() as f64;
    let step = (640.0 / count).min(52.0);
    let step = if step > 2.0 { step.floor() } else { step };
    let labels: Vec<_> = nodes.iter().map(|node| shortened(node, 16)).collect();
    let label_room = CHARACTER * labels.iter().map(|label| label.chars().count()).max().unwrap_or(0) as f64;
    let level = label_room <= step;
    let (left, top, side) = (20.0 + label_room, 46.0 + if level { 12.0 } else { label_room }, step * count);
    let mut canvas = Canvas::new((left + side + 200.0).max(560.0), top + side.max(260.0) + 12.0, title);

    for (index, label) in labels.iter().enumerate().step_by((13.0 / step).ceil() as usize) {
        let middle = (index as f64 + 0.5) * step;
        canvas.text([left - 6.0, top + middle + 4.0], r#"text-anchor="end" font-size="12""#, label);
        match level {
            true => canvas.text([left + middle, top - 7.0], r#"text-anchor="middle" font-size="12""#, label),
            false => canvas.upright_text([left + middle + 4.0, top - 6.0], r#"font-size="12""#, label),
        }
    }
    let mut paths = BTreeMap::<_, String>::new();
    for cell in cells {
        let (x, y, fill) =
            (left + cell.column as f64 * step, top + cell.row as f64 * step, colour(cell.ratio));
        if nodes.len() > DETAILED {
            let _ = write!(paths.entry(fill).or_default(), "M{} {}h1v1h-1z", cell.column, cell.row);
            continue;
        }
        canvas.rectangle([x, y, step - 1.0, step - 1.0], &format!(r#"fill="{fill}""#), &cell.tooltip);
        if let Some(ratio) = cell.ratio.filter(|_| step >= 48.0) {
            let ink = if (ratio - 1.0).abs() > 0.5 { r##" fill="#fff""## } else { "" };
            let attributes = format!(r#"text-anchor="middle" font-size="12" pointer-events="none"{ink}"#);
            // A factor takes two lines, as in `640×` and `too low`.
            let text = error_text(ratio);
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
    draw_key(&mut canvas, [left + side + 20.0, top]);
    canvas.finish()
}

fn draw_key(canvas: &mut Canvas, [x, y]: [f64; 2]) {
    canvas.text([x, y + 10.0], &format!(r#"fill="{MUTED}""#), "Error");
    let bands = BANDS.iter().rev().map(|&(_, colour, words)| (colour, words));
    for ((colour, label), row) in bands.chain([(UNJUDGED, "too little blocking")]).zip(1..) {
        let y = y + 20.0 * f64::from(row);
        canvas.rectangle([x, y, 18.0, 16.0], &format!(r#"fill="{colour}""#), "");
        canvas.text([x + 26.0, y + 12.5], r#"font-size="12""#, label);
    }
}
