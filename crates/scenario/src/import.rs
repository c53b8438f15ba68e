//! Other people's files to a scenario, with every assumption written down.

use std::path::Path;

use lossnet_model::words::excerpt;
use lossnet_model::{Network, Policy};

use crate::build::DEFAULT_PATHS;
use crate::draft::Draft;
use crate::draft::header::Field;
use crate::draft::reading::Reading;
use crate::formats::{self, Layout, Role};
use crate::limits::FILE_BYTES;
use crate::source::clean_name;
use crate::{Error, PathOrder, Scenario, Source};
pub use options::{Directions, Distance, ImportOptions};
use pairs::Numbering;

mod carried;
mod classes;
mod group;
mod lengths;
mod links;
mod matching;
mod optical;
mod options;
mod pairs;
mod routes;
mod sizing;
mod timeline;
mod traffic;

/// Makes a scenario from a network file and, optionally, a traffic file that replaces its traffic.
///
/// Each is a list, a matrix, a call log or a table of measurements, as text or in a workbook; node-link JSON, GML or
/// GraphML; an SNDlib file; a Net2Plan design; or a GNPy topology. They are told apart by content. What was assumed or left unused is in
/// the scenario's [notes](Scenario::notes). The scenario builds, and its YAML can be read back.
pub fn import(
    network: &Source,
    traffic: Option<&Source>,
    options: &ImportOptions,
) -> Result<Scenario, Error> {
    import_with_warnings(network, traffic, options).map(|(scenario, _)| scenario)
}

/// The same, with the warnings of the scenario's network. That saves building it again.
#[doc(hidden)]
pub fn import_with_warnings(
    network: &Source,
    traffic: Option<&Source>,
    options: &ImportOptions,
) -> Result<(Scenario, Vec<String>), Error> {
    options.check()?;
    let mut reading = options.reading()?;
    let (mut draft, traffic_draft) = drafts(network, traffic, options, &reading)?;
    // Carried traffic needs the circuits that carried it, even if they are then replaced.
    if traffic_draft.as_ref().unwrap_or(&draft).may_have_carried_traffic(&reading) {
        reading.replaced.retain(|field| *field != Field::Capacity);
    }
    let replaced = reading.replaced.clone();
    reading.replaced.extend(traffic_draft.is_some().then_some(Field::Load));
    let mut entries = draft.entries(&reading)?;
    reading.replaced = replaced;
    let outages = draft.outages();
    let file_name = || Some(clean_name(&Path::new(&*network.name).file_stem()?.to_string_lossy()).into());
    let mut scenario = Scenario {
        name: draft.name.filter(|name| !name.is_empty()).or_else(file_name).filter(|name| !name.is_empty()),
        nodes: entries.nodes.names.clone(),
        coordinates: entries
            .nodes
            .coordinates
            .drain(..)
            .map(|(node, at)| (node, at, network.place(0)))
            .collect(),
        links: entries.links,
        notes: [network]
            .into_iter()
            .chain(traffic)
            .flat_map(|source| source.notes.clone())
            .chain(entries.notes)
            .collect(),
        place: network.place(0),
        ..Scenario::default()
    };
    if scenario.links.is_empty() {
        let advice = outages.unwrap_or("give the network file first, and the traffic file second".into());
        return Err(draft.place.error(format!("it holds no links; {advice}")));
    }
    if let Some(mut draft) = traffic_draft {
        let mut read = draft.entries(&reading)?;
        if read.demands.is_empty() {
            return Err(draft.place.error("the traffic file holds no traffic"));
        }
        if traffic::remove(&mut scenario) || !entries.demands.is_empty() {
            scenario.notes.push("the traffic file replaces the network file's own traffic".into());
        }
        scenario.notes.append(&mut read.notes);
        matching::rename_nodes(&draft, &mut read, &entries.nodes, &mut scenario)?;
        matching::route_on_own_links(&mut read, &scenario)?;
        entries.demands = read.demands;
        (entries.states_unit, entries.carried) = (read.states_unit, read.carried);
    }
    if let Some(cause) = reading.idle_flag() {
        return Err(draft.place.error(cause));
    }
    classes::declare(&mut scenario, entries.demands, options);
    options.lengths.map_or(Ok(()), |distance| lengths::measure(&mut scenario, distance))?;
    links::tidy(&mut scenario, entries.direction);
    if options.split_links {
        links::split(&mut scenario, options.replaces_traffic())?;
    }
    scenario.note_lookalike_nodes();
    traffic::settle(&mut scenario, entries.states_unit, options)?;
    if let Some(column) = entries.carried.filter(|_| !options.replaces_traffic()) {
        if options.timeline {
            return Err(scenario.place.error(format!(
                "`{column}` is carried traffic, which says too little of each hour's offered load for a timeline; \
                 --columns \"load={column}\" takes it as offered"
            )));
        }
        carried::to_offered(&mut scenario, &column, options)?;
    }
    optical::declare(&mut scenario, options)?;
    if let Some(file) = &options.routes {
        routes::list(&mut scenario, &Source::read(Path::new(file))?, &entries.nodes, options.paths)?;
    }
    choose_routes(&mut scenario, options);
    sizing::size_links(&mut scenario, options)?;
    timeline::declare(&mut scenario);

    let mut scenario = scenario.with(&options.overrides);
    let (tipping, warnings) =
        scenario.build().map(|built| (tipping_note(&built, options), built.warnings()))?;
    scenario.notes.extend(tipping);
    let mut said = std::collections::HashSet::new();
    scenario.notes.retain(|note| said.insert(note.clone()));
    make_readable(&mut scenario)?;
    Ok((scenario, warnings))
}

/// The network's draft, and the traffic's if that is apart.
fn drafts(
    network: &Source,
    traffic: Option<&Source>,
    options: &ImportOptions,
    reading: &Reading,
) -> Result<(Draft, Option<Draft>), Error> {
    let (sheet, traffic_sheet) = (options.sheet.as_deref(), options.traffic_sheet.as_deref());
    let traffic = traffic.or(traffic_sheet.and(Some(network)));
    // With just one workbook, `sheet` is of that one.
    let [sheet, traffic_sheet] = match (&network.workbook, traffic) {
        (None, Some(_)) if traffic_sheet.is_none() => [None, sheet],
        _ => [sheet, traffic_sheet],
    };
    let read = |source: &Source, role, sheet: Option<&str>, columns: &[String]| {
        if sheet.is_some() && source.workbook.is_none() {
            return Err(source.place(0).error("a sheet was named, but this is not a workbook"));
        }
        formats::read(source, &Layout { role, reading, sheet, columns })
    };
    let mut draft = read(network, Role::Network, sheet, &options.positional_columns())?;
    let traffic = traffic.map(|source| read(source, Role::Traffic, traffic_sheet, &[])).transpose()?;
    if let Some(used) =
        traffic.as_ref().and_then(|traffic| traffic.place.file.strip_prefix(&format!("{}#", network.name)))
    {
        draft.unused.retain(|part| *part != format!("the sheet `{}`", excerpt(used)));
    }
    let headers = || {
        [&draft]
            .into_iter()
            .chain(&traffic)
            .flat_map(|draft| draft.links.headers.iter().chain(&draft.demands.headers))
    };
    let is_absent = |(_, key): &&(_, String)| !headers().any(|header| header.eq_ignore_ascii_case(key));
    if let Some((_, key)) = reading.assigned.iter().find(is_absent) {
        let known: Vec<_> = headers().map(String::as_str).collect();
        return Err(draft.place.error(lossnet_model::words::unknown("header or key", key, &known)));
    }
    Ok((draft, traffic))
}

fn choose_routes(scenario: &mut Scenario, options: &ImportOptions) {
    let nodes = scenario.named_nodes().len();
    let (mut names, mut joined) = (Numbering::default(), foldhash::HashSet::default());
    for (link, (from, to)) in
        scenario.links.iter().filter_map(|link| Some((link, names.pair(link.ends.as_ref()?, true))))
    {
        joined.extend([(from, to), (to, from)].into_iter().take(if link.directed { 1 } else { 2 }));
    }
    let complete = joined.len() == nodes * nodes.saturating_sub(1);
    scenario.routing.paths = options.paths.or((!complete).then_some(DEFAULT_PATHS));
    scenario.routing.max_hops = options.max_hops;
    let unrouted = scenario.demands.iter().any(|demand| demand.routes.is_empty())
        || scenario.spread.is_some()
        || scenario.links.iter().any(|link| link.load.is_some());
    if let Some(paths) = scenario.routing.paths.filter(|_| unrouted) {
        let is_by_length = options.overrides.order.unwrap_or_default() == PathOrder::Length;
        let measure = if is_by_length && scenario.links.iter().any(|link| link.length.is_some()) {
            "length"
        } else {
            "number of links"
        };
        scenario
            .notes
            .push(format!("demands without routes take their {paths} shortest paths by {measure} (--paths)"));
    }
}

/// Says that the default routing is a risky one, where the user has not chosen it.
fn tipping_note(network: &Network, options: &ImportOptions) -> Option<String> {
    let is_chosen = options.overrides.policy.is_some() || options.overrides.reservation.is_some();
    let is_unprotected = network.policy() == Policy::LeastLoaded
        && network.link_ids().all(|link| network.reservation_on(link) == 0)
        && network.demand_ids().any(|demand| network.route_count(demand) > 1);
    let note = "routing is least-loaded with no trunk reservation, under which a network tips into congestion easily; \
                choose another with --reservation or --policy";
    (is_unprotected && !is_chosen).then(|| note.into())
}

/// Makes sure that the scenario's file is within the size that lossnet reads.
fn make_readable(scenario: &mut Scenario) -> Result<(), Error> {
    let size = |scenario: &Scenario| scenario.to_yaml().len() as u64;
    if size(scenario) <= FILE_BYTES {
        return Ok(());
    }
    traffic::move_onto_links(scenario);
    match size(scenario) {
        ..=FILE_BYTES => Ok(()),
        size => Err(scenario.place.error(format!(
            "its scenario would take {} MB, and lossnet reads at most {} MB; use fewer nodes or shorter names",
            size.div_ceil(1_000_000),
            FILE_BYTES / 1_000_000
        ))),
    }
}
