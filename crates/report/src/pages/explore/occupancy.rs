//! One link's occupancy.

use lossnet_model::words::{grouped, percent};
use lossnet_study::explore::LinkOccupancy;

use super::scene::{SIZE, Scene, without_figure};
use crate::document::Figure;
use crate::plot::{Axis, Chart, Layer, Style};

/// The axis spans the numbers of busy circuits that are at least this likely, beside the likeliest.
const VISIBLE: f64 = 2e-3;
/// More numbers than this are drawn as a line without marks.
const MOST_MARKS: usize = 160;

pub(super) fn figure(scene: &Scene<'_>) -> Option<Figure> {
    let (exploration, network) = (scene.exploration, scene.exploration.case().network());
    let (link, method) = (network.link_label(scene.focus.link?), exploration.methods()[0]);
    let unit = if network.spectrum().is_some() { "slots" } else { "circuits" };
    if link.capacity == 0 {
        return Some(without_figure(
            "occupancy",
            format!("{} has no {unit}, so it carries no call.", link.title()),
        ));
    }
    let LinkOccupancy { simulated, approximate } = exploration.occupancy(scene.focus)?;
    let regimes = match simulated {
        Ok(regimes) => regimes,
        Err(cause) => return Some(without_figure("occupancy", format!("It cannot be simulated: {cause}."))),
    };
    let names: &[_] = match regimes.len() {
        1 => &[("Simulation", Style::SIMULATED)],
        _ => &[("Simulated when quiet", Style::SIMULATED), ("Simulated when congested", Style::REGIME)],
    };
    let seen = names.iter().zip(regimes).filter(|(_, regime)| regime.readings > 0);
    let mut series = Vec::from_iter(seen.map(|(&(name, style), regime)| (name, style, &regime.shares)));
    series
        .extend(approximate.iter().flatten().map(|chances| (method.title(), Style::of(method, []), chances)));

    let most = series.iter().flat_map(|(.., shares)| *shares).copied().fold(0.0, f64::max);
    let mut visible =
        (0..=link.capacity as usize).filter(|&busy| series.iter().any(|own| own.2[busy] >= VISIBLE * most));
    let first = visible.next().unwrap_or(0);
    let span = first..=visible.next_back().unwrap_or(first);
    let layer = |&(name, style, shares): &(&str, Style, &Vec<f64>)| {
        let (name, place) = (name.to_owned(), |busy: usize| [busy as f64, 100.0 * shares[busy]]);
        let mark =
            |busy| (place(busy), format!("{name}: {busy} busy for {} of the time", percent(shares[busy])));
        match span.clone().count() <= MOST_MARKS {
            true => Layer::Line { points: span.clone().map(mark).collect(), name, style },
            false => Layer::Curve { points: span.clone().map(place).collect(), name, style },
        }
    };
    let x = Axis::counts(
        &format!("Busy {unit}, of {}", grouped(link.capacity.into())),
        [*span.start(), *span.end()],
    );
    let y = Axis::linear("Share of the time (%)", [0.0, 100.0 * most]);
    let title = format!("Occupancy of {}", link.title());
    let svg = Chart { title, x, y, layers: series.iter().map(layer).collect(), size: SIZE }.svg();
    let readings = grouped(regimes.iter().map(|regime| regime.readings).sum());
    let mut caption =
        format!("The simulation looked at the link {readings} times, and its figures have that much noise.");
    if let Some(Err(cause)) = approximate {
        caption += &format!(" There is no approximation: {cause}.");
    }
    Some(Figure { name: "occupancy".into(), caption, svg })
}
