//! The figures of a sweep.

use lossnet_model::words::{exact_percent, percent};
use lossnet_solve::{CurvePoint, Method};
use lossnet_study::{Accuracy, Point, PointApproximation, Sweep};

use super::load_curve::{LoadCurve, LoadPoint};
use crate::document::{Block, Figure};
use crate::numbers::error_text;
use crate::plot::{Axis, Chart, Layer, Style};

pub(super) fn points_of(sweep: &Sweep, series: usize) -> impl DoubleEndedIterator<Item = &Point> + Clone {
    sweep.points.iter().filter(move |point| point.series == series)
}

const WIDTH: f64 = 660.0;

/// The least blocking that the sweep set out to measure.
pub(super) fn least_blocking(sweep: &Sweep) -> f64 {
    let comparison = &sweep.settings.comparison;
    comparison.criteria.floor.min(comparison.simulation.rare.unwrap_or(1.0))
}

/// Reduced load's S-shaped curve, if it has one, with the simulated regimes on it.
pub(super) fn folds(sweep: &Sweep, series: usize, prefix: &str) -> Option<Block> {
    let curve = sweep.series[series].fixed_points.as_ref()?;
    let ([from, to], style) = (curve.bistable?, Style::of(Method::ReducedLoad, []));
    let mut layers =
        vec![Layer::Shade { name: "Bistable by reduced load".into(), style, from, to, strip: None }];
    let steps: Vec<_> = curve.points.array_windows().collect();
    let falls = |[from, to]: &[CurvePoint; 2]| to.load_factor < from.load_factor;
    for branch in steps.chunk_by(|a, b| falls(a) == falls(b)) {
        let (name, style) = if falls(branch[0]) {
            ("Unstable fixed points", style)
        } else {
            ("Stable fixed points", style.solid())
        };
        let points = [&branch[0][0]].into_iter().chain(branch.iter().map(|[_, to]| to));
        layers.push(Layer::Curve {
            name: name.into(),
            style,
            points: points.map(|point| [point.load_factor, point.blocking]).collect(),
        });
    }
    let mark = |point: &Point, blocking: f64| {
        ([point.load_factor, blocking], format!("{} at load factor {}", percent(blocking), point.load_factor))
    };
    let known = points_of(sweep, series).filter(|point| point.knows_long_run() && point.blocking > 0.0);
    let regimes = points_of(sweep, series)
        .flat_map(|point| point.regimes.iter().map(move |regime| mark(point, regime.blocking)));
    let (known, regimes): (Vec<_>, Vec<_>) =
        (known.map(|point| mark(point, point.blocking)).collect(), regimes.collect());
    let marks = || known.iter().chain(&regimes).map(|(point, _)| *point);
    let unstable = curve.points.iter().filter(|point| !point.stable).map(|point| point.blocking);
    let least = marks()
        .map(|[_, blocking]| blocking)
        .chain(unstable)
        .filter(|&blocking| blocking > 0.0)
        .fold(1.0, f64::min)
        / 10.0;
    let x = Axis::linear("Load factor", curve.points.iter().map(|point| point.load_factor));
    let y = Axis::blocking(
        "Network blocking (%)",
        curve.points.iter().map(|point| point.blocking).chain(marks().map(|[_, y]| y)),
        least,
    );
    for (name, style, points) in
        [("Simulated regimes", Style::REGIME, regimes), ("Simulated long run", Style::SIMULATED, known)]
    {
        layers.extend((!points.is_empty()).then(|| Layer::Dots { name: name.into(), style, points }));
    }
    let svg = Chart { title: "Fixed points and regimes".into(), x, y, layers, size: [WIDTH, 340.0] }.svg();
    let caption =
        "Reduced load has three fixed points at each load in the shaded range. It cannot say how the time \
        is shared between the stable two."
            .into();
    Some(Block::Figure(Figure { name: format!("{prefix}folds"), caption, svg }))
}

/// Blocking, and then error, against load, in files that start with `prefix`.
pub(super) fn against_load(sweep: &Sweep, series: usize, prefix: &str) -> [Block; 2] {
    let (points, criteria) = (points_of(sweep, series), sweep.settings.comparison.criteria);
    let x = || Axis::linear("Load factor", points.clone().map(|point| point.load_factor));
    let level = |y: f64| Layer::Guide([[0.0, y], [f64::MAX, y]]);
    let point = |point: &Point| {
        let trusted = |found: &PointApproximation| {
            (found.assessment.accuracy != Accuracy::NotConverged).then_some(found.blocking)
        };
        let simulated = [point.blocking, point.low, point.high].into();
        let approximate = point.approximations.iter().map(trusted).collect();
        LoadPoint { load_factor: point.load_factor, simulated, is_only_band: false, approximate }
    };
    let regions = sweep.series[series].regions.iter().map(|found| found.critical_region.as_ref());
    let curve = LoadCurve {
        methods: &sweep.settings.comparison.methods,
        regions: regions.map(|region| region.map(|region| [region.from, region.to])).collect(),
        points: points.clone().map(point).collect(),
    };

    let layers = curve.shades().chain([level(criteria.floor)]).chain(curve.lines()).collect();
    let values = points.clone().flat_map(|point| {
        point.approximations.iter().map(|found| found.blocking).chain([point.blocking, point.high])
    });
    let y = Axis::blocking("Network blocking (%)", values, least_blocking(sweep) / 100.0);
    let floor = if y.covers(criteria.floor) {
        format!(
            " The thin rule is at {}, under which no load counts as critical.",
            exact_percent(criteria.floor)
        )
    } else {
        String::new()
    };
    let svg = Chart { title: "Blocking against load".into(), x: x(), y, layers, size: [WIDTH, 340.0] }.svg();
    let caption = format!("The grey band is the simulation's interval, often thinner than its line.{floor}");
    let caption = if prefix.is_empty() { caption } else { String::new() };
    let blocking = Figure { name: format!("{prefix}blocking"), caption, svg };

    let limits = [1.0 - criteria.threshold, 1.0 + criteria.threshold];
    let mut layers: Vec<_> = curve.shades().chain(limits.map(level)).collect();
    let is_judged =
        |point: &LoadPoint| point.simulated.low > 0.0 && point.simulated.high > least_blocking(sweep);
    let mut extent = limits.to_vec();
    for (index, method) in curve.methods.iter().enumerate() {
        let (judged, style) = (curve.solved(index).filter(|(point, _)| is_judged(point)), curve.style(index));
        let band = judged.clone().map(|(point, value)| {
            [point.load_factor, value / point.simulated.high, value / point.simulated.low]
        });
        layers.push(Layer::Band { style, points: band.collect() });
        let line = Vec::from_iter(judged.map(|(point, value)| {
            let ratio = value / point.simulated.value;
            point.mark(ratio, method.title(), &format!("{}, {}", error_text(ratio), point.against(value)))
        }));
        extent.extend(line.iter().map(|(point, _)| point[1]));
        layers.push(Layer::Line { name: method.title().into(), style, points: line });
    }
    let y = Axis::ratio("Approximate over simulated blocking", extent);
    let svg = Chart { title: "Error against load".into(), x: x(), y, layers, size: [WIDTH, 280.0] }.svg();
    let omission =
        if curve.points.iter().all(is_judged) { "" } else { " Loads with negligible blocking are left out." };
    let caption = format!(
        "Bands show the simulation's noise, and the thin rules an error of {}.{omission}",
        exact_percent(criteria.threshold)
    );
    [blocking, Figure { name: format!("{prefix}error"), caption, svg }].map(Block::Figure)
}

/// Every series' critical regions, one above the other.
pub(super) fn regions(sweep: &Sweep) -> Block {
    let (mut layers, mut loads) = (Vec::new(), Vec::new());
    for (series, row) in sweep.series.iter().zip(0..) {
        for (found, place) in series.regions.iter().zip(0..) {
            let Some(region) = &found.critical_region else { continue };
            let y = 0.32 * ((series.regions.len() - 1) as f64 / 2.0 - f64::from(place)) - f64::from(row);
            layers.push(Layer::Bar {
                name: found.method.title().into(),
                style: style(sweep, found.method),
                from: region.from,
                to: region.to,
                y,
                tip: format!("{}: critical from {} to {}", found.method.title(), region.from, region.to),
            });
            loads.extend([region.from, region.to]);
        }
    }
    if loads.is_empty() {
        loads.extend(sweep.points.iter().map(|point| point.load_factor));
    }
    let (x, y) = (
        Axis::linear("Load factor", loads),
        Axis::rows(sweep.series.iter().map(|series| series.label.clone())),
    );
    let svg = Chart {
        title: "Critical regions".into(),
        x,
        y,
        layers,
        size: [520.0, 28.0 * sweep.series.len() as f64],
    }
    .svg();
    Block::Figure(Figure {
        name: "regions".into(),
        caption: "Each bar spans the loads found critical; without a bar, none was.".into(),
        svg,
    })
}

fn style(sweep: &Sweep, method: Method) -> Style {
    Style::of(method, sweep.settings.comparison.methods.iter().copied())
}
