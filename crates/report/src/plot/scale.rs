//! Colours for values, and their key.

use lossnet_model::words::significant;

use super::axis::{extremes, round_step};
use super::canvas::{Canvas, MUTED};
use crate::numbers::error_text;

/// The upper end of each band of approximate over simulated blocking, with its colour and its words. Orange is
/// too low and purple too high.
const ERRORS: [(f64, &str, &str); 11] = [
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
/// Each is darker than the last, so that their order survives grey print and colour blindness.
const RISING: [&str; 8] =
    ["#f7f5b8", "#cfe89a", "#8fd0a0", "#4fb5b5", "#2b8fbd", "#2763a8", "#263a8b", "#101c4f"];
const ABSENT: &str = "#c3c9ce";

/// The room that a key takes beside a figure.
pub(super) const KEY_WIDTH: f64 = 190.0;

pub(crate) struct Scale {
    title: &'static str,
    /// In rising order: the upper end of each band, its colour and its words.
    bands: Vec<(f64, &'static str, String)>,
    /// What the key calls a mark without a value.
    absent: &'static str,
    /// A value, in few enough characters for a cell.
    pub(super) text: fn(f64) -> String,
}

/// Three significant digits, without needless zeros.
fn short(value: f64) -> String {
    let text = significant(value);
    if text.contains('.') && !text.contains('e') {
        text.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        text
    }
}

impl Scale {
    /// For approximate over simulated blocking.
    pub(crate) fn error() -> Self {
        let bands = ERRORS.map(|(end, colour, words)| (end, colour, words.into())).into();
        Self { title: "Error", bands, absent: "too little blocking", text: error_text }
    }

    /// For blocking, in the same bands at any load.
    pub(crate) fn blocking() -> Self {
        let ends = [1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0];
        let band = |(index, (end, colour)): (usize, (f64, _))| {
            let start = index.checked_sub(1).map_or(0.0, |before| ends[before]);
            (end, colour, format!("{} to {}", short(100.0 * start), short(100.0 * end)))
        };
        let bands = ends.into_iter().zip(RISING).enumerate().map(band).collect();
        Self { title: "Blocking %", bands, absent: "unknown", text: |blocking| short(100.0 * blocking) }
    }

    /// Equal bands with round ends that cover `values`.
    pub(crate) fn spanning(title: &'static str, values: impl IntoIterator<Item = f64>) -> Self {
        let [least, most] = extremes(values).unwrap_or_default();
        // The ends of narrower bands would look alike in three digits.
        let step =
            round_step(((most - least) / (RISING.len() - 1) as f64).max(most.abs().max(least.abs()) / 100.0));
        let first = (least / step).floor();
        let count = (((most / step).ceil() - first) as usize).clamp(1, RISING.len());
        let band = |index: usize| {
            let [from, to] = [index, index + 1].map(|end| (first + end as f64) * step);
            (
                to,
                RISING[index * (RISING.len() - 1) / (count - 1)],
                format!("{} to {}", short(from), short(to)),
            )
        };
        let bands = match (count, short(least), short(most)) {
            (_, least, most) if least == most => vec![(f64::INFINITY, RISING[4], most)],
            (1, least, most) => vec![(f64::INFINITY, RISING[4], format!("{least} to {most}"))],
            _ => (0..count).map(band).collect(),
        };
        Self { title, bands, absent: "unknown", text: short }
    }

    /// For whole numbers gained or lost, the largest of which has this size.
    pub(crate) fn change(title: &'static str, largest: f64) -> Self {
        let half = (largest / 2.0).ceil().max(1.0);
        let few = if half > 1.0 { format!("1 to {half}") } else { "1".into() };
        let bands = vec![
            (-half - 0.5, "#994a08", format!("over {half} fewer")),
            (-0.5, "#f1a340", format!("{few} fewer")),
            (0.5, "#f4f4f4", "no change".into()),
            (half + 0.5, "#7fb8dc", format!("{few} more")),
            (f64::INFINITY, "#1a5596", format!("over {half} more")),
        ];
        Self { title, bands, absent: "unknown", text: short }
    }

    pub(super) fn colour(&self, value: Option<f64>) -> &'static str {
        let band = |value: f64| self.bands.iter().find(|band| value <= band.0).or(self.bands.last());
        value.and_then(band).map_or(ABSENT, |band| band.1)
    }

    pub(super) fn key_height(&self) -> f64 {
        20.0 * (self.bands.len() + 2) as f64
    }

    pub(super) fn draw_key(&self, canvas: &mut Canvas, [x, y]: [f64; 2], has_absent: bool) {
        canvas.text([x, y + 10.0], &format!(r#"fill="{MUTED}""#), self.title);
        let bands = self.bands.iter().rev().map(|(_, colour, words)| (*colour, words.as_str()));
        for ((colour, label), row) in bands.chain(has_absent.then_some((ABSENT, self.absent))).zip(1..) {
            let y = y + 20.0 * f64::from(row);
            let look = format!(r#"fill="{colour}" stroke="{MUTED}" stroke-width="0.5""#);
            canvas.rectangle([x, y, 18.0, 16.0], &look, "");
            canvas.text([x + 26.0, y + 12.5], r#"font-size="12""#, label);
        }
    }
}

/// Whether text on this colour has to be white. Its green stands for its brightness.
pub(super) fn is_dark(colour: &str) -> bool {
    colour[3..5] < *"98"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scale_covers_its_values_with_bands_that_read_differently() {
        let words = |values: [f64; 2]| {
            Vec::from_iter(Scale::spanning("", values).bands.into_iter().map(|band| band.2))
        };
        assert_eq!(words([71.0, 89.0]), ["70 to 75", "75 to 80", "80 to 85", "85 to 90"]);
        assert_eq!([words([0.0, 0.0]), words([40.0, 40.0])], [["0"], ["40"]]);
        for values in [[-0.3, 2.0], [1e-30, 4e-21], [999.0, 1003.0], [0.0, 7.0], [6.9, 13.9]] {
            let (scale, words) = (Scale::spanning("", values), words(values));
            assert_ne!(scale.colour(Some(values[0])), scale.colour(Some(values[1])), "{values:?}");
            assert!(words.array_windows().all(|[a, b]| a != b), "{words:?}");
        }
    }
}
