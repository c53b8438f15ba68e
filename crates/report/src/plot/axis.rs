//! Axes: where a value falls, and which values are labelled.

pub(crate) struct Axis {
    pub(super) label: String,
    logarithmic: bool,
    range: [f64; 2],
    pub(super) ticks: Vec<(f64, String)>,
}

pub(super) fn extremes(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    values
        .into_iter()
        .filter(|value| value.is_finite())
        .map(|value| [value; 2])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// The least of 1, 2 and 5 times a power of ten that is at least `rough`.
pub(super) fn round_step(rough: f64) -> f64 {
    let decade = 10f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0, 10.0]
        .map(|multiple| multiple * decade)
        .into_iter()
        .find(|&step| step >= rough)
        .unwrap_or(rough)
}

impl Axis {
    /// An axis that covers `values` with a small margin.
    pub(crate) fn linear(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let [least, most] = extremes(values).unwrap_or([0.0, 1.0]);
        let margin = if most > least { 0.03 * (most - least) } else { 0.05 * most.abs().max(1e-9) };
        let range = [least - margin, most + margin];
        let step = round_step((range[1] - range[0]) / 11.0);
        let decimals = (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
        let ticks =
            ((range[0] / step).ceil() as i64..=(range[1] / step).floor() as i64).map(|k| k as f64 * step);
        Self {
            label: label.into(),
            logarithmic: false,
            range,
            ticks: ticks.map(|value| (value, format!("{value:.decimals$}"))).collect(),
        }
    }

    /// The same for whole numbers, with no tick between two of them.
    pub(crate) fn counts(label: &str, ends: [usize; 2]) -> Self {
        let mut axis = Self::linear(label, ends.map(|end| end as f64));
        axis.ticks.retain(|(value, _)| (value - value.round()).abs() < 1e-6);
        axis.ticks.iter_mut().for_each(|(value, label)| *label = value.round().abs().to_string());
        axis
    }

    /// Whole decades of blocking, labelled in percent, that cover `fractions` down to `least`.
    pub(crate) fn blocking(label: &str, fractions: impl IntoIterator<Item = f64>, least: f64) -> Self {
        let [lowest, highest] = extremes(fractions).unwrap_or([least, 1.0]);
        let first = (lowest.max(least).log10() + 1e-9).floor().min(-1.0) as i32;
        let last = (highest.max(least).log10().ceil() as i32).max(first + 1);
        let percent = |power: i32| {
            if power < -6 {
                format!("1e{}", power + 2)
            } else {
                format!("{:.*}", (-power - 2).max(0) as usize, 10f64.powi(power + 2))
            }
        };
        let every = (last - first + 15) / 16;
        let ticks = (first..=last)
            .filter(|power| (last - power) % every == 0)
            .map(|power| (10f64.powi(power), percent(power)))
            .collect();
        Self {
            label: label.into(),
            logarithmic: true,
            range: [first, last].map(|power| 10f64.powi(power)),
            ticks,
        }
    }

    /// A logarithmic axis that covers `ratios`, and 1, with a small margin. It leaves out ratios of 0.
    pub(crate) fn ratio(label: &str, ratios: impl IntoIterator<Item = f64>) -> Self {
        let [least, most] = extremes(ratios.into_iter().chain([1.0]).map(f64::log10)).unwrap_or([0.0; 2]);
        let margin = 0.04 * (most - least).max(0.1);
        let range = [least - margin, most + margin].map(|power| 10f64.powf(power));
        let (multiples, every): (&[f64], _) = match most - least {
            ..0.7 => (&[1.0, 1.2, 1.5, 2.0, 3.0, 5.0, 6.0, 8.0], 1),
            ..3.0 => (&[1.0, 2.0, 5.0], 1),
            decades => (&[1.0], (decades / 10.0).ceil() as i32),
        };
        let powers = (least.floor() as i32..=most.ceil() as i32).filter(|power| power % every == 0);
        let tick = |power: i32, multiple: f64| {
            let text = format!("{multiple}e{power}");
            let value: f64 = text.parse().unwrap_or(1.0);
            (value, if power.abs() <= 3 { value.to_string() } else { text })
        };
        let ticks = powers.flat_map(|power| multiples.iter().map(move |&multiple| tick(power, multiple)));
        let ticks = ticks.filter(|(value, _): &(f64, _)| (range[0]..=range[1]).contains(value)).collect();
        Self { label: label.into(), logarithmic: true, range, ticks }
    }

    /// One row for each name, the first at the top; row k is at the value −k.
    pub(crate) fn rows(names: impl IntoIterator<Item = String>) -> Self {
        let ticks: Vec<_> = (0..).map(|row| -f64::from(row)).zip(names).collect();
        Self { label: String::new(), logarithmic: false, range: [0.4 - ticks.len() as f64, 0.6], ticks }
    }

    pub(crate) fn covers(&self, value: f64) -> bool {
        (self.range[0]..=self.range[1]).contains(&value)
    }

    /// Where a value falls, from 0 to 1 within the range. Far outside, it is held at a finite distance.
    pub(super) fn position(&self, value: f64) -> f64 {
        let [value, least, most] = [value, self.range[0], self.range[1]]
            .map(|value| if self.logarithmic { value.max(1e-300).ln() } else { value });
        ((value - least) / (most - least)).clamp(-20.0, 20.0)
    }
}
