//! The figures of a sweep.

use lossnet_study::{Point, Sweep};

use crate::document::{Block, Figure};
use crate::plot::{Axis, Chart, Layer, Style};

pub(super) fn points_of(sweep: &Sweep, series: usize) -> impl DoubleEndedIterator<Item = &Point> + Clone {
    sweep.points.iter().filter(move |point| point.series == series)
}

const WIDTH: f64 = 660.0;

/// Blocking, and then error, against load, in files that start with `prefix`.
pub(super) fn against_load(sweep: &Sweep, series: usize, prefix: &str) -> [Block; 2] {
    let (points, criteria) = (points_of(sweep, series), sweep.settings.comparison.criteria);
    let x = || Axis::linear("Load factor", points.clone().map(|point| point.load_factor));
    let level = |y: f64| Layer::Guide([[0.0, y], [f64::MAX, y]]);
    let shades = || {
        sweep.series[series].regions.iter().zip(0u32..).filter_map(|(found, place)| {
            let (region, name) = (
                found.critical_region.as_ref()?,
                format!("Critical for {}", found.method.title().to_lowercase()),
            );
            Some(Layer::Shade {
                name,
                style: Style::of(found.method),
                from: region.from,
                to: region.to,
                strip: place.checked_sub(1),
            })
        })
    };
    let methods = || sweep.settings.comparison.methods.iter().copied().enumerate();
    let solved = |index: usize| {
        points.clone().filter(move |point| {
            point.approximations[index].assessment.accuracy != lossnet_study::Accuracy::NotConverged
        })
    };

    let mut layers: Vec<_> = shades().chain([level(criteria.floor)]).collect();
    layers.push(Layer::Band {
        style: Style::SIMULATED,
        points: points.clone().map(|point| [point.load_factor, point.low, point.high]).collect(),
    });
    let seen =
        points.clone().filter(|point| point.blocking > 0.0).map(|point| [point.load_factor, point.blocking]);
    layers.push(Layer::Line { name: "Simulation".into(), style: Style::SIMULATED, points: seen.collect() });
    for (index, method) in methods() {
        let line = solved(index).map(|point| [point.load_factor, point.approximations[index].blocking]);
        layers.push(Layer::Line {
            name: method.title().into(),
            style: Style::of(method),
            points: line.collect(),
        });
    }
    let values = points.clone().flat_map(|point| {
        point.approximations.iter().map(|found| found.blocking).chain([point.blocking, point.high])
    });
    let y = Axis::blocking("Network blocking (%)", values, criteria.floor / 100.0);
    let svg = Chart { title: "Blocking against load".into(), x: x(), y, layers, size: [WIDTH, 340.0] }.svg();
    let caption = if prefix.is_empty() {
        "The grey band is the simulation's interval, often thinner than its line. The thin rule is the floor."
    } else {
        ""
    };
    let blocking = Figure { name: format!("{prefix}blocking"), caption: caption.into(), svg };

    let limit = 100.0 * criteria.threshold;
    let mut layers: Vec<_> = shades().chain([-limit, limit].map(level)).collect();
    let mut extent = vec![-1.2 * limit, 1.2 * limit];
    for (index, method) in methods() {
        let judged = || solved(index).filter(|point| point.low > 0.0 && point.high > criteria.floor);
        let error =
            |point: &Point, simulated: f64| 100.0 * (point.approximations[index].blocking / simulated - 1.0);
        let band =
            judged().map(|point| [point.load_factor, error(point, point.high), error(point, point.low)]);
        layers.push(Layer::Band { style: Style::of(method), points: band.collect() });
        let line: Vec<_> = judged().map(|point| [point.load_factor, error(point, point.blocking)]).collect();
        extent.extend(line.iter().map(|point| point[1].min(300.0)));
        layers.push(Layer::Line { name: method.title().into(), style: Style::of(method), points: line });
    }
    let y = Axis::linear("Relative error in network blocking (%)", extent);
    let svg = Chart { title: "Error against load".into(), x: x(), y, layers, size: [WIDTH, 280.0] }.svg();
    let caption = "Bands show the simulation's noise, and the thin rules the threshold. Loads with negligible blocking are left out.".into();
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
                style: Style::of(found.method),
                from: region.from,
                to: region.to,
                y,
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
