//! Other people's files to a scenario, with every assumption written down.

use std::path::Path;

use lossnet_model::words::some_of;
use lossnet_model::{Class, limits};
use serde::{Deserialize, Serialize};

use crate::build::DEFAULT_PATHS;
use crate::document::LinkEntry;
use crate::grid::Grid;
use crate::source::clean_name;
use crate::{Error, Overrides, Scenario, Source, lists};

mod matrix;
mod node_link;
mod sizing;
mod sndlib;
mod traffic;

lossnet_model::named_enum! {
    /// What the two directions of a pair mean where links are two-way.
    Directions, "way to combine directions" {
        /// Each direction is traffic of its own: the pair's load is their sum.
        #[default]
        Sum = "sum",
        /// Both state the pair's whole traffic, as in a mirrored matrix: the pair's load is their mean.
        Mean = "mean",
    }
}

/// What an import needs to know that files do not say.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The file's traffic that makes one erlang; 1 by default. Capacities in SNDlib and node-link files,
    /// which share the traffic's unit, are divided by it too.
    pub unit: Option<f64>,
    /// Erlangs between every pair of nodes, in place of the file's traffic. 1 where the file has none.
    pub uniform_load: Option<f64>,
    /// Sizes every link by Erlang B to this blocking. Links without a capacity are sized to 0.01.
    pub target_blocking: Option<f64>,
    /// Gives every link this many circuits.
    pub capacity: Option<u32>,
    /// Reads links as one-way where the file does not say.
    pub directed: bool,
    /// How to combine the two directions of a pair.
    pub directions: Directions,
    /// Shortest paths for each demand; 3 where the network is not fully connected.
    pub paths: Option<u32>,
    /// The most links in a path.
    pub max_hops: Option<u32>,
    /// Routing settings for the scenario.
    pub overrides: Overrides,
}

impl ImportOptions {
    fn unit(&self) -> f64 {
        self.unit.unwrap_or(1.0)
    }

    fn replaces_capacities(&self) -> bool {
        self.capacity.is_some() || self.target_blocking.is_some()
    }

    /// A capacity given in the unit of the traffic, as whole circuits.
    fn circuits(&self, capacity: f64) -> Result<Option<u32>, String> {
        // The nudge keeps 0.3 / 0.1 from rounding down to 2.
        let circuits = (capacity / self.unit() * (1.0 + 1e-12)).floor();
        match circuits > limits::CIRCUITS.into() {
            _ if self.replaces_capacities() => Ok(None),
            true => Err(format!(
                "capacity {capacity} is above the limit of {} circuits; give a larger --unit",
                limits::CIRCUITS
            )),
            false => Ok(Some(circuits as u32)),
        }
    }

    fn check(&self) -> Result<(), Error> {
        let positive = |value: f64| value.is_finite() && value > 0.0;
        for (holds, cause) in [
            (positive(self.unit()), "the unit must be a finite number above 0"),
            (self.uniform_load.is_none_or(positive), "the uniform load must be a finite number above 0"),
            (
                self.target_blocking.is_none_or(|target| target > 0.0 && target < 1.0),
                "the target blocking is a fraction between 0 and 1, such as 0.01",
            ),
            (
                self.capacity.is_none() || self.target_blocking.is_none(),
                "give a capacity or a target blocking, not both",
            ),
        ] {
            if !holds {
                return Err(Error::plain(cause));
            }
        }
        Ok(())
    }
}

/// Makes a scenario from a network file and, optionally, a traffic file that replaces its traffic.
///
/// Each is a CSV list, a CSV matrix, an SNDlib native file or NetworkX node-link JSON, told apart by
/// content. What was assumed is in the scenario's [notes](Scenario::notes). The scenario builds.
pub fn import(
    network: &Source,
    traffic: Option<&Source>,
    options: &ImportOptions,
) -> Result<Scenario, Error> {
    options.check()?;
    let mut scenario = read(network, Role::Network, options)?;
    if let Some(source) = traffic {
        let read = read(source, Role::Traffic, options)?;
        if traffic::remove(&mut scenario) {
            scenario.notes.push("the traffic file replaces the network file's own traffic".into());
        }
        if read.demands.is_empty() {
            return Err(source.place(0).error("the traffic file holds no traffic"));
        }
        scenario.demands = read.demands;
        scenario.notes.extend(read.notes);
    }
    scenario.place = network.place(0);
    scenario.name =
        scenario.name.or_else(|| Some(clean_name(&Path::new(&*network.name).file_stem()?.to_string_lossy())));
    scenario.name.take_if(|name| name.is_empty());
    tidy_links(&mut scenario);
    traffic::settle(&mut scenario, options)?;
    declare_classes(&mut scenario);
    choose_routes(&mut scenario, options);
    sizing::size_links(&mut scenario, options)?;
    let scenario = scenario.with(&options.overrides);
    scenario.build()?;
    Ok(scenario)
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Network,
    Traffic,
}

fn read(source: &Source, role: Role, options: &ImportOptions) -> Result<Scenario, Error> {
    let mut scenario = Scenario::default();
    let mut lines =
        source.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let first = lines.next().unwrap_or("");
    let opens_section =
        |name| first.strip_prefix(name).is_some_and(|rest: &str| rest.trim_start().starts_with('('));
    if first.starts_with('?') || opens_section("NODES") || opens_section("META") {
        scenario = sndlib::read(source, options)?;
    } else if first.starts_with('{') {
        scenario = node_link::read(source, options)?;
    } else if first.starts_with("<?xml") || first.starts_with("graph") && first.ends_with('[') {
        return Err(source
            .place(0)
            .error("XML and GML are not read; use SNDlib's native format or node-link JSON"));
    } else {
        let grid = Grid::parse(source)?;
        match (lists::header_row(&grid), role) {
            (Some(_), Role::Network) => {
                scenario.links = lists::links(&grid, options.directed, &mut scenario.notes)?
            }
            (Some(_), Role::Traffic) => scenario.demands = lists::demands(&grid, &mut scenario.notes)?,
            (None, Role::Network) => scenario = matrix::capacities(&grid, options)?,
            (None, Role::Traffic) => scenario = matrix::traffic(&grid)?,
        }
    }
    for note in &source.notes {
        if !scenario.notes.contains(note) {
            scenario.notes.push(note.clone());
        }
    }
    Ok(scenario)
}

/// Drops loops, names parallel links, and leaves in `nodes` only those that no link touches.
fn tidy_links(scenario: &mut Scenario) {
    use std::collections::{HashMap, HashSet};
    let loops: Vec<_> = scenario
        .links
        .extract_if(.., |link| link.ends.as_ref().is_some_and(|(from, to)| from == to))
        .collect();
    if !loops.is_empty() {
        let nodes = some_of(loops.iter().filter_map(|link| Some(&link.ends.as_ref()?.0)), 5);
        scenario.notes.push(format!("dropped links from a node to itself, at {nodes}"));
    }
    let (mut copies, mut parallel) = (HashMap::new(), Vec::new());
    for link in &mut scenario.links {
        let Some((from, to)) = link.ends.clone() else { continue };
        let pair =
            if link.directed || from < to { (from.clone(), to.clone()) } else { (to.clone(), from.clone()) };
        let copy = *copies.entry(pair).and_modify(|copy| *copy += 1).or_insert(1);
        if copy > 1 {
            parallel.push(link.name.get_or_insert_with(|| format!("{from}-{to}#{copy}")).clone());
        }
    }
    if !parallel.is_empty() {
        let links = some_of(parallel, 5);
        scenario.notes.push(format!(
            "kept as parallel links: {links}; if they are the return directions, use --directed"
        ));
    }
    let linked: HashSet<_> = scenario.links.iter().flat_map(node_names).collect();
    scenario.nodes.retain(|node| !linked.contains(node));
}

fn node_names(link: &LinkEntry) -> impl Iterator<Item = &String> {
    link.ends.iter().flat_map(|(from, to)| [from, to])
}

/// Every node, in the order the built network will have them.
fn all_nodes(scenario: &Scenario) -> Vec<&String> {
    let mut seen = std::collections::HashSet::new();
    scenario
        .links
        .iter()
        .flat_map(node_names)
        .chain(&scenario.nodes)
        .filter(|node| seen.insert(*node))
        .collect()
}

fn declare_classes(scenario: &mut Scenario) {
    if scenario.demands.iter().all(|demand| demand.class.is_none()) {
        return;
    }
    for demand in &mut scenario.demands {
        let name = demand.class.get_or_insert_with(|| "default".into());
        if scenario.classes.len() <= limits::CLASSES
            && scenario.classes.iter().all(|(class, _)| class.name != *name)
        {
            scenario.classes.push((Class::new(name.clone(), 1, 1.0), demand.place.clone()));
        }
    }
    scenario.notes.push("every class was given bandwidth 1 and holding time 1; edit `classes`".into());
}

fn choose_routes(scenario: &mut Scenario, options: &ImportOptions) {
    let nodes = all_nodes(scenario).len();
    let mut joined = std::collections::HashSet::new();
    for (link, (from, to)) in scenario.links.iter().filter_map(|link| Some((link, link.ends.as_ref()?))) {
        joined.extend([(from, to), (to, from)].into_iter().take(if link.directed { 1 } else { 2 }));
    }
    let complete = joined.len() == nodes * nodes.saturating_sub(1);
    scenario.routing.paths = options.paths.or((!complete).then_some(DEFAULT_PATHS));
    scenario.routing.max_hops = options.max_hops;
    let unrouted = scenario.demands.iter().any(|demand| demand.routes.is_empty())
        || scenario.links.iter().any(|link| link.load.is_some());
    if let Some(paths) = scenario.routing.paths.filter(|_| unrouted) {
        let measure = if scenario.links.iter().any(|link| link.length.is_some()) {
            "length"
        } else {
            "number of links"
        };
        scenario
            .notes
            .push(format!("demands without routes take their {paths} shortest paths by {measure} (--paths)"));
    }
}
