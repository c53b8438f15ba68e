//! Blocking against load, simulated and by each method.

use lossnet_model::Interval;
use lossnet_model::words::percent;
use lossnet_solve::Method;

use crate::plot::{Layer, Style};

pub(super) struct LoadPoint {
    pub(super) load_factor: f64,
    pub(super) simulated: Interval,
    /// Whether only that interval is to be drawn, and not the estimate.
    pub(super) is_only_band: bool,
    /// By method, where it has a figure that can be trusted.
    pub(super) approximate: Vec<Option<f64>>,
}

pub(super) struct LoadCurve<'a> {
    pub(super) methods: &'a [Method],
    /// By method, the ends of its critical region.
    pub(super) regions: Vec<Option<[f64; 2]>>,
    pub(super) points: Vec<LoadPoint>,
}

impl LoadPoint {
    /// A mark at some height, with its tooltip.
    pub(super) fn mark(&self, y: f64, name: &str, figures: &str) -> ([f64; 2], String) {
        ([self.load_factor, y], format!("{name} at load factor {}: {figures}", self.load_factor))
    }

    /// The mark of its simulation, unless that blocked no call.
    pub(super) fn simulated_mark(&self) -> Option<([f64; 2], String)> {
        let [value, low, high] = <[f64; 3]>::from(self.simulated).map(percent);
        let figures = format!("{value} ({low} to {high})");
        (self.simulated.value > 0.0 && !self.is_only_band)
            .then(|| self.mark(self.simulated.value, "Simulation", &figures))
    }

    pub(super) fn against(&self, approximate: f64) -> String {
        format!("{} against {} simulated", percent(approximate), percent(self.simulated.value))
    }
}

impl LoadCurve<'_> {
    pub(super) fn style(&self, method: usize) -> Style {
        Style::of(self.methods[method], self.methods.iter().copied())
    }

    /// The points at which a method has a figure, each with that.
    pub(super) fn solved(&self, method: usize) -> impl Iterator<Item = (&LoadPoint, f64)> + Clone {
        self.points.iter().filter_map(move |point| Some((point, point.approximate[method]?)))
    }

    /// The critical regions.
    pub(super) fn shades(&self) -> impl Iterator<Item = Layer> {
        self.regions.iter().enumerate().filter_map(|(method, region)| {
            let ([from, to], name) =
                ((*region)?, format!("Critical for {}", self.methods[method].in_words()));
            Some(Layer::Shade {
                name,
                style: self.style(method),
                from,
                to,
                strip: (method as u32).checked_sub(1),
            })
        })
    }

    /// The simulation's intervals.
    pub(super) fn band(&self, style: Style) -> Layer {
        let ends = |point: &LoadPoint| [point.load_factor, point.simulated.low, point.simulated.high];
        Layer::Band { style, points: self.points.iter().map(ends).collect() }
    }

    /// The simulation with its intervals, and then each method.
    pub(super) fn lines(&self) -> impl Iterator<Item = Layer> {
        let points = self.points.iter().filter_map(LoadPoint::simulated_mark).collect();
        let simulated = Layer::Line { name: "Simulation".into(), style: Style::SIMULATED, points };
        let of_method = |(index, method): (usize, &Method)| {
            let mark =
                |(point, value): (&LoadPoint, f64)| point.mark(value, method.title(), &point.against(value));
            let points = self.solved(index).map(mark).collect();
            Layer::Line { name: method.title().into(), style: self.style(index), points }
        };
        [self.band(Style::SIMULATED), simulated]
            .into_iter()
            .chain(self.methods.iter().enumerate().map(of_method))
    }
}
