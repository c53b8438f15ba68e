//! Relative error, node by node.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::canvas::{CHARACTER, Canvas, MUTED, shortened};

/// The upper end of each band of relative error, with its colour: orange is too low and purple too high.
const BANDS: [(f64, &str); 9] = [
    (-0.8, "#7f3b08"),
    (-0.5, "#c2620a"),
    (-0.2, "#f1a340"),
    (-0.05, "#fee0b6"),
    (0.05, "#f4f4f4"),
    (0.2, "#d8daeb"),
    (0.5, "#a39ac9"),
    (0.8, "#6f5aa6"),
    (f64::INFINITY, "#3d1466"),
];
const UNJUDGED: &str = "#c3c9ce";
/// Above this many nodes, cells have no tooltips and are drawn as one path for each colour.
const DETAILED: usize = 40;

pub(crate) struct HeatCell {
    pub(crate) row: usize,
    pub(crate) column: usize,
    /// `None` where there is too little blocking to judge.
    pub(crate) error: Option<f64>,
    pub(crate) tooltip: String,
}

fn colour(error: Option<f64>) -> &'static str {
    error.and_then(|error| BANDS.iter().find(|(end, _)| error <= *end)).map_or(UNJUDGED, |(_, colour)| colour)
}

pub(crate) fn heat_map(title: &str, nodes: &[&str], cells: &[HeatCell]) -> String {
    let count = nodes.len() as f64;
    let step = (640.0 / count).min(52.0);
    let step = if step > 2.0 { step.floor() } else { step };
    let labels: Vec<_> = nodes.iter().map(|node| shortened(node, 16)).collect();
    let label_room = CHARACTER * labels.iter().map(|label| label.chars().count()).max().unwrap_or(0) as f64;
    let level = label_room <= step;
    let (left, top, side) = (20.0 + label_room, 46.0 + if level { 12.0 } else { label_room }, step * count);
    let mut canvas = Canvas::new((left + side + 200.0).max(560.0), top + side.max(230.0) + 12.0, title);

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
            (left + cell.column as f64 * step, top + cell.row as f64 * step, colour(cell.error));
        if nodes.len() > DETAILED {
            let _ = write!(paths.entry(fill).or_default(), "M{} {}h1v1h-1z", cell.column, cell.row);
            continue;
        }
        canvas.rectangle([x, y, step - 1.0, step - 1.0], &format!(r#"fill="{fill}""#), &cell.tooltip);
        if let Some(error) = cell.error.filter(|_| step >= 40.0) {
            let ink = if error.abs() > 0.5 { r##" fill="#fff""## } else { "" };
            let attributes = format!(r#"text-anchor="middle" font-size="12" pointer-events="none"{ink}"#);
            canvas.text(
                [x + step / 2.0, y + step / 2.0 + 4.0],
                &attributes,
                &format!("{:+.0}%", 100.0 * error),
            );
        }
    }
    for (fill, path) in paths {
        canvas.add(format_args!(r#"<path transform="translate({left:.0} {top:.0}) scale({step:.3})" shape-rendering="crispEdges" fill="{fill}" d="{path}"/>"#));
    }
    draw_key(&mut canvas, [left + side + 20.0, top]);
    canvas.finish()
}

fn draw_key(canvas: &mut Canvas, [x, y]: [f64; 2]) {
    canvas.text([x, y + 10.0], &format!(r#"fill="{MUTED}""#), "Relative error");
    let bands = BANDS.iter().enumerate().rev().map(|(index, &(end, colour))| {
        let start = index.checked_sub(1).map_or(-1.0, |before| BANDS[before].0);
        (
            colour,
            if end.is_finite() {
                format!("{:+.0}% to {:+.0}%", 100.0 * start, 100.0 * end)
            } else {
                format!("over {:+.0}%", 100.0 * start)
            },
        )
    });
    for ((colour, label), row) in bands.chain([(UNJUDGED, "too little blocking".into())]).zip(1..) {
        let y = y + 20.0 * f64::from(row);
        canvas.rectangle([x, y, 18.0, 16.0], &format!(r#"fill="{colour}""#), "");
        canvas.text([x + 26.0, y + 12.5], r#"font-size="12""#, &label);
    }
}
