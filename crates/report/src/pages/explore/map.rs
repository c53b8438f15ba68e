//! The network at the load in focus.

use lossnet_model::words::percent;
use lossnet_study::{Comparison, ScenarioInfo};

use super::scene::{Scene, without_figure};
use crate::document::{Block, Figure};
use crate::numbers::ROUGH;
use crate::pages::compare::pairs;
use crate::pages::network::{LinkMap, placement};
use crate::pages::pair_figures::Erlangs;
use crate::plot::Scale;

/// It is `None` while the method that is to colour it has no figures.
pub(super) fn figure(
    scene: &Scene<'_>,
    comparison: &Comparison,
    info: Option<&ScenarioInfo>,
) -> Option<Figure> {
    let position = |method| {
        comparison
            .approximations
            .iter()
            .position(|own| own.solution.method == method && own.solution.converged)
    };
    let (pairs, topology) = (pairs(comparison), comparison.topology.as_ref()?);
    let sums = pairs.by_link(topology, scene.error_of.map_or(Some(0), position)?)?;
    let shown = |sum: &Erlangs| {
        let [value, low, high] = [sum.simulated, sum.low, sum.high].map(|lost| lost / sum.load);
        match scene.error_of {
            _ if sum.load <= 0.0 => sum.judged(pairs.floor),
            _ if pairs.regimes_differ => (None, format!("{} to {}", percent(low), percent(high))),
            Some(_) if high > ROUGH * low => {
                (None, format!("only known to block {} to {}", percent(low), percent(high)))
            }
            Some(_) => sum.judged(pairs.floor),
            None => (Some(value), format!("{} ({} to {})", percent(value), percent(low), percent(high))),
        }
    };
    let links = topology
        .links
        .iter()
        .zip(sums.iter().map(shown))
        .map(|(link, (value, figures))| (link, value, figures));
    let (title, scale, what) = match scene.error_of {
        Some(method) => {
            (format!("{}: error by link", method.title()), Scale::error(), "the error in the blocking")
        }
        None => ("Simulated blocking by link".into(), Scale::blocking(), "the blocking"),
    };
    let meaning = match pairs.regimes_differ {
        true => "The network has two regimes at this load, so its long-run blocking is not known.".into(),
        false => format!("A link shows {what} of the calls that try it first."),
    };
    match LinkMap::new(placement(info), links).selectable().figure("network", &title, &scale, &meaning) {
        Some(Block::Figure(figure)) => Some(figure),
        _ => Some(without_figure(
            "network",
            "This network has no map, since its links have no ends or are too many.".into(),
        )),
    }
}
