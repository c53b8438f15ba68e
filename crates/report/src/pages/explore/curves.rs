//! The curves of the network and of one demand, as figures and as numbers.

use lossnet_model::DemandId;
use lossnet_model::words::exact_percent;
use lossnet_solve::Method;
use lossnet_study::Comparison;
use lossnet_study::explore::Exploration;
use serde_json::json;

use super::scene::{SIZE, Scene};
use crate::document::Figure;
use crate::pages::load_curve::{LoadCurve, LoadPoint};
use crate::plot::{Axis, Chart, Layer, Style};
use crate::render::csv as csv_text;

/// The axis of blocking always runs from this to 100%, so that it stands still while the curve grows.
const LEAST: f64 = 1e-6;

/// The figures of a demand, or else of the network.
fn point(
    methods: &[Method],
    (load_factor, found): (f64, &Comparison),
    demand: Option<DemandId>,
) -> LoadPoint {
    let solved = |&method: &Method| {
        let mut solutions = found.approximations.iter().map(|own| &own.solution);
        let solution = solutions.find(|own| own.method == method && own.converged)?;
        Some(demand.map_or(solution.blocking, |demand| solution.demands[demand.index()].blocking))
    };
    let simulation = &found.simulation;
    let simulated =
        demand.map_or(simulation.interval(), |demand| simulation.demands[demand.index()].interval());
    let approximate = methods.iter().map(solved).collect();
    LoadPoint { load_factor, simulated, is_only_band: simulation.regimes_differ, approximate }
}

fn curve(exploration: &Exploration, demand: Option<DemandId>) -> LoadCurve<'_> {
    let methods = exploration.methods();
    let region = |&method| exploration.critical_region(method).map(|region| [region.from, region.to]);
    LoadCurve {
        methods,
        regions: methods.iter().filter(|_| demand.is_none()).map(region).collect(),
        points: exploration.curve().map(|found| point(methods, found, demand)).collect(),
    }
}

/// The simulation and the first method, drawn more lightly.
fn pinned_layers(curve: &LoadCurve<'_>) -> [Layer; 3] {
    let simulated = curve.points.iter().filter_map(LoadPoint::simulated_mark).map(|(place, _)| place);
    [
        curve.band(Style::PINNED),
        Layer::Curve { name: "Pinned simulation".into(), style: Style::PINNED, points: simulated.collect() },
        Layer::Curve {
            name: format!("Pinned {}", curve.methods[0].in_words()),
            style: Style::PINNED.dashed_like(curve.style(0)),
            points: curve.solved(0).map(|(point, value)| [point.load_factor, value]).collect(),
        },
    ]
}

/// It is `None` until the range of loads is known.
pub(super) fn figure(scene: &Scene<'_>, demand: Option<DemandId>) -> Option<Figure> {
    let (exploration, load_factor) = (scene.exploration, scene.focus.load_factor);
    let (own, floor) = (curve(exploration, demand), exploration.criteria().floor);
    let pinned_range = scene.pinned.and_then(|(pinned, _)| pinned.range());
    let loads =
        exploration.range()?.into_iter().chain(pinned_range.into_iter().flatten()).chain([load_factor]);

    let mut layers = Vec::from_iter(own.shades());
    let is_judged = demand.is_none() && own.methods[0].is_approximate();
    layers.extend(is_judged.then_some(Layer::Guide([[0.0, floor], [f64::MAX, floor]])));
    layers.extend(scene.pinned.into_iter().flat_map(|(pinned, _)| pinned_layers(&curve(pinned, demand))));
    let points = vec![[load_factor, LEAST], [load_factor, 1.0]];
    layers.push(Layer::Curve { name: String::new(), style: Style::FOCUS, points });
    layers.extend(own.lines());
    let here = exploration.at(load_factor).and_then(Result::ok);
    let mark = here.and_then(|found| point(own.methods, (load_factor, found), demand).simulated_mark());
    let points = Vec::from_iter(mark.filter(|([_, blocking], _)| *blocking >= LEAST));
    layers.push(Layer::Dots { name: "This load".into(), style: Style::FOCUS, points });

    let label = demand.map(|demand| exploration.case().network().demand_label(demand).title());
    let title = format!("Blocking of {}", label.as_deref().unwrap_or("the network"));
    let mut caption = "The grey band is the simulation's interval. ".to_owned();
    if is_judged {
        let threshold = exact_percent(exploration.criteria().threshold);
        caption += &format!("Above the thin rule, an error of over {threshold} is critical. ");
    }
    if exploration.curve().any(|(_, found)| found.simulation.regimes_differ) {
        caption += "Where the network has two regimes, only the band is known. ";
    }
    caption.extend(scene.pinned.map(|(_, words)| format!("Pinned: {words}.")));
    let (x, y) = (Axis::linear("Load factor", loads), Axis::blocking("Blocking (%)", [LEAST, 1.0], LEAST));
    let svg = Chart { title, x, y, layers, size: SIZE }.svg();
    Some(Figure { name: "blocking".into(), caption: caption.trim().into(), svg })
}

/// A row for each curve, load and method, and one for the simulation there.
pub(super) fn csv(scene: &Scene<'_>) -> String {
    let (mut rows, focus) = (Vec::new(), scene.focus.load_factor);
    let pinned = scene.pinned.map(|(pinned, _)| ("pinned", pinned));
    for (name, exploration) in [("current", scene.exploration)].into_iter().chain(pinned) {
        let mut points = Vec::from_iter(exploration.curve());
        points.extend(exploration.at(focus).and_then(Result::ok).map(|found| (focus, found)));
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup_by_key(|point| point.0);
        let demands = [None].into_iter().chain(scene.demand.map(Some));
        for (demand, &found) in demands.flat_map(|demand| points.iter().map(move |found| (demand, found))) {
            let LoadPoint { load_factor, simulated, approximate, .. } =
                point(exploration.methods(), found, demand);
            let title = demand.map(|demand| exploration.case().network().demand_label(demand).title());
            let row = |method: &str, blocking: f64, run: Option<(f64, f64, u64)>| {
                json!({
                    "curve": name, "demand": title, "load_factor": load_factor, "method": method, "blocking": blocking,
                    "low": run.map(|run| run.0), "high": run.map(|run| run.1), "calls": run.map(|run| run.2),
                })
            };
            let run = (simulated.low, simulated.high, found.1.simulation.calls);
            rows.push(row("simulation", simulated.value, Some(run)));
            let solved = exploration.methods().iter().zip(approximate);
            rows.extend(solved.filter_map(|(method, blocking)| Some(row(method.name(), blocking?, None))));
        }
    }
    csv_text(Box::new(rows.into_iter()))
}
