//! The live trace.

use lossnet_sim::Calls;
use lossnet_study::explore::{Live, Sample};
use serde_json::{Value, json};

use super::scene::SIZE;
use crate::document::Figure;
use crate::plot::{Axis, Chart, Layer, Style};

/// The axis reaches the first of these percentages that holds every sample, so that it seldom moves.
const HEIGHTS: [f64; 4] = [5.0, 20.0, 50.0, 100.0];

/// The figure of a running network's latest samples.
pub fn trace(live: &Live) -> Value {
    let shares =
        |count: fn(Calls) -> u64| {
            let seen = live.samples.iter().filter(|sample| sample.calls.offered > 0);
            Vec::from_iter(seen.map(|Sample { time, calls, .. }| {
                [*time, 100.0 * count(*calls) as f64 / calls.offered as f64]
            }))
        };
    let (rerouted, blocked) = (shares(|calls| calls.rerouted), shares(|calls| calls.blocked));
    let most = rerouted.iter().chain(&blocked).map(|point| point[1]).fold(0.0, f64::max);
    let (now, load_factor) = live.samples.back().map_or((0.0, 0.0), |last| (last.time, last.load_factor));
    let start = (now - live.window).max(0.0);
    let chart = Chart {
        title: format!("One running network, now at load factor {load_factor}"),
        x: Axis::linear("Time", [start, start + live.window]),
        y: Axis::linear(
            "Share of the calls (%)",
            [0.0, HEIGHTS.into_iter().find(|&top| most <= top).unwrap_or(most)],
        ),
        layers: vec![
            Layer::Curve {
                name: "On an alternative route".into(),
                style: Style::nth(4).solid(),
                points: rerouted,
            },
            Layer::Curve { name: "Blocked".into(), style: Style::SIMULATED, points: blocked },
        ],
        size: SIZE,
    };
    let caption = "It started empty, and keeps its calls as the slider moves. Time is in the unit of the holding times.";
    json!(Figure { name: "trace".into(), caption: caption.into(), svg: chart.svg() })
}
