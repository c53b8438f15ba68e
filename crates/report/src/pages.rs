//! The layout of each kind of result.

use lossnet_model::Assignment;
use lossnet_model::words::grouped;
use lossnet_sim::OwnNames;
use lossnet_solve::Method;
use lossnet_study::{ScenarioInfo, Stamped};

use crate::Provenance;
use crate::document::{Block, Cell, Document, Page};

mod benchmark;
mod bounds;
mod check;
mod compare;
mod contrast;
mod design;
pub mod explore;
mod load_curve;
mod max_load;
mod network;
mod outages;
mod pair_figures;
mod pairs;
mod paper;
mod periods;
mod regimes;
mod sensitivity;
mod simulate;
mod solve;
mod spectrum;
mod sweep;
mod sweep_figures;
mod tune;
mod unserved;

/// The rows that a browser still sorts at once.
const MOST_ROWS: usize = 6000;

/// The words for tables that are ranked by blocking, and by utilisation.
const WORST_DEMANDS: [&str; 2] = ["worst", "demands"];
const BUSIEST_LINKS: [&str; 2] = ["busiest", "links"];

/// A result's document with its warnings.
pub(crate) fn in_brief<T: Page>(stamped: &Stamped<T>) -> Document {
    let result = &stamped.result;
    Document { warnings: result.open_warnings(), ..result.document(stamped.scenario.as_ref()) }
}

/// A result's document with its figures, its warnings and how to repeat it.
pub(crate) fn in_full<T: Page>(stamped: &Stamped<T>, provenance: &Provenance) -> Document {
    let result = &stamped.result;
    let mut document = in_brief(stamped);
    result.illustrate(&mut document, stamped.scenario.as_ref());
    document.heading("Repeating this run");
    document.text(format!(
        "Made by lossnet {}. The same input, settings and seed give the same blocking figures on \
        any number of threads.",
        stamped.version
    ));
    document.blocks.extend(provenance.command.clone().map(Block::Code));
    let folded = |summary: &str, text: String| Block::Details {
        summary: summary.into(),
        blocks: vec![Block::Code(text)],
    };
    document.blocks.push(folded("All settings", format!("{:#}", result.settings())));
    let scenarios = provenance.scenario.iter().chain(result.scenarios());
    document.blocks.extend(scenarios.map(|scenario| folded("Scenario", scenario.clone())));
    document
}

/// A count with its noun.
fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// The network's size and routing, without its load.
fn network_line(info: &ScenarioInfo) -> String {
    let nodes = if info.nodes > 0 { counted(info.nodes, "node") + ", " } else { String::new() };
    let assignment = slots(&info.own, info.assignment).map_or(String::new(), |slots| format!(", {slots}"));
    let traffic = match &info.own.source {
        Some(source) => format!(" with calls from {source}"),
        None if info.traffic.is_empty() => String::new(),
        None => format!(" with {}", info.traffic.join(", ")),
    };
    let order = info.order.map_or(String::new(), |order| format!(", paths by {order}"));
    let ties = info.tie_seed.map_or(String::new(), |seed| format!(", tie seed {seed}"));
    format!(
        "{nodes}{}, {}{traffic}; {} routing{order}{ties}, reservation {}{assignment}",
        counted(info.links, "link"),
        counted(info.demands, "demand"),
        info.own.routing.as_deref().unwrap_or(info.policy.name()),
        info.reservation
    )
}

/// An optical network's assignment rule, in words.
fn slots(own: &OwnNames, assignment: Option<Assignment>) -> Option<String> {
    Some(match (&own.assignment, assignment) {
        (Some(name), _) => format!("{name} slots"),
        (None, Some(Assignment::NoContinuity)) => "no continuity".into(),
        (None, assignment) => format!("{} slots", assignment?),
    })
}

/// What a link's capacity is counted in, as a title.
fn capacity_title(scenario: Option<&ScenarioInfo>) -> &'static str {
    if scenario.is_some_and(|info| info.assignment.is_some()) { "Slots" } else { "Circuits" }
}

/// An empty document about one network.
fn about(what: &str, scenario: Option<&ScenarioInfo>) -> Document {
    let title =
        scenario.and_then(|info| info.name.as_ref()).map_or(what.into(), |name| format!("{what}: {name}"));
    let subtitle = scenario.map(|info| {
        let timeline = info.timeline.map_or(String::new(), |own| match own.repeat {
            true => format!("; a cycle of length {}", own.end),
            false => format!("; a timeline to time {}", own.end),
        });
        format!("{}; load factor {}{timeline}", network_line(info), info.load_factor)
    });
    Document { title, subtitle: subtitle.unwrap_or_default(), ..Document::default() }
}

/// The title of a narrow column of a method's blocking.
fn method_column(method: Method) -> String {
    method.title().replace(' ', "\n").replace("-conditioned", "-\ncond.") + " %"
}

fn target(target: f64) -> Cell {
    Cell::number(lossnet_model::words::exact_percent(target), target)
}
