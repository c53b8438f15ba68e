//! A scenario as written: names unresolved, each part with its place in the file.

use std::sync::Arc;

use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};
use lossnet_model::{Arrivals, Class, Link, Network, Policy, Spectrum, resized_prices};

use crate::error::Place;
use crate::source::Text;
use crate::{Overrides, PathOrder};

/// A scenario document. Its tables are already read, so it stands alone.
#[derive(Clone, Debug, Default)]
pub struct Scenario {
    pub(crate) name: Option<String>,
    pub(crate) load_factor: Option<f64>,
    pub(crate) routing: Routing,
    pub(crate) spectrum: Option<(Spectrum, Place)>,
    pub(crate) converters: Vec<Text>,
    pub(crate) classes: Vec<(Class, Place)>,
    pub(crate) spread: Option<Spread>,
    /// Nodes declared by name, so that one without links can be told from a typing mistake.
    pub(crate) nodes: Vec<Text>,
    pub(crate) coordinates: Vec<(Text, [f64; 2], Place)>,
    pub(crate) complete: Option<Complete>,
    pub(crate) links: Vec<LinkEntry>,
    pub(crate) demands: Vec<DemandEntry>,
    pub(crate) timeline: Option<TimelineEntry>,
    /// Whether a step was asked for, with no timeline to have it.
    pub(crate) has_idle_step: bool,
    pub(crate) notes: Vec<String>,
    pub(crate) place: Place,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Routing {
    pub(crate) policy: Policy,
    pub(crate) reservation: u32,
    pub(crate) levels: Vec<u32>,
    pub(crate) max_alternatives: Option<u32>,
    pub(crate) paths: Option<u32>,
    pub(crate) order: PathOrder,
    pub(crate) tie_seed: Option<u32>,
    pub(crate) max_hops: Option<u32>,
    pub(crate) place: Place,
}

/// Traffic that is spread evenly over all pairs of nodes.
#[derive(Clone, Debug)]
pub(crate) struct Spread {
    pub(crate) total_load: f64,
    pub(crate) arrivals: Arrivals,
    /// By class, its part in that, on any scale; empty if there are no classes.
    pub(crate) shares: Vec<f64>,
    pub(crate) place: Place,
}

#[derive(Clone, Debug)]
pub(crate) struct Complete {
    pub(crate) nodes: u32,
    pub(crate) capacity: u32,
    pub(crate) load: Option<f64>,
    pub(crate) arrivals: Arrivals,
    pub(crate) directed: bool,
    pub(crate) place: Place,
}

impl Complete {
    /// The ends of its links in order, with the nodes numbered from 1.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        let all = (1..=self.nodes).flat_map(|from| (1..=self.nodes).map(move |to| (from, to)));
        all.filter(|(from, to)| to > from || (self.directed && to < from))
    }
}

pub(crate) type Ends = Option<(Text, Text)>;

#[derive(Clone, Debug, Default)]
pub(crate) struct LinkEntry {
    pub(crate) name: Option<Text>,
    pub(crate) ends: Ends,
    pub(crate) directed: bool,
    /// Of each fibre. Absent only while an import has yet to size the link.
    pub(crate) capacity: Option<u32>,
    pub(crate) fibres: Option<u32>,
    pub(crate) reservation: Option<u32>,
    pub(crate) length: Option<f64>,
    pub(crate) cost: Option<f64>,
    pub(crate) prices: Option<Arc<[f64]>>,
    pub(crate) load: Option<f64>,
    pub(crate) arrivals: Arrivals,
    pub(crate) day: Option<Arc<Day>>,
    pub(crate) place: Place,
}

/// How a load varies over the mean day. Only an import has this, until it has made a timeline of it.
#[derive(Debug)]
pub(crate) struct Day {
    /// The load in each of the day's equal slots, over the entry's own.
    pub(crate) factors: Vec<f64>,
    /// The mean holding time of all the file's calls, in seconds.
    pub(crate) holding_time: f64,
}

impl LinkEntry {
    pub(crate) fn nodes(&self) -> impl Iterator<Item = &Text> {
        self.ends.iter().flat_map(|(from, to)| [from, to])
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DemandEntry {
    pub(crate) name: Option<Text>,
    pub(crate) ends: Ends,
    pub(crate) class: Option<Text>,
    pub(crate) load: f64,
    pub(crate) arrivals: Arrivals,
    pub(crate) day: Option<Arc<Day>>,
    pub(crate) max_hops: Option<u32>,
    /// Empty where the routes are left to lossnet.
    pub(crate) routes: Vec<RouteEntry>,
    pub(crate) place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum RouteEntry {
    Via(Vec<Text>),
    Links(Vec<Text>),
}

#[derive(Clone, Debug)]
pub(crate) struct TimelineEntry {
    pub(crate) end: f64,
    pub(crate) repeat: bool,
    pub(crate) step: Option<f64>,
    pub(crate) changes: Vec<ChangeEntry>,
    pub(crate) place: Place,
}

#[derive(Clone, Debug)]
pub(crate) struct ChangeEntry {
    pub(crate) at: f64,
    pub(crate) changed: Changed,
    pub(crate) place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Changed {
    Loads(f64),
    Load(Named, f64),
    Capacity(Named, u32),
}

/// The link or the demands that a change is to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Named {
    pub(crate) name: Option<Text>,
    pub(crate) ends: Ends,
    pub(crate) class: Option<Text>,
}

/// Pairs `from` with `to`, which come together or not at all.
pub(crate) fn ends(from: Option<Text>, to: Option<Text>) -> Result<Ends, String> {
    match (from, to) {
        (Some(_), None) => Err("it has `from` but no `to`".into()),
        (None, Some(_)) => Err("it has `to` but no `from`".into()),
        (from, to) => Ok(from.zip(to)),
    }
}

/// The one way in which a load's calls come, of those that may have been given.
pub(crate) fn one_kind_of(each: impl IntoIterator<Item = Option<Arrivals>>) -> Result<Arrivals, String> {
    let mut given = each.into_iter().flatten();
    match (given.next(), given.next()) {
        (Some(first), Some(second)) => {
            Err(format!("it has both {first} and {second}, and each says how the calls come; keep one"))
        }
        (first, _) => Ok(first.unwrap_or_default()),
    }
}

/// What messages call a link or demand.
pub(crate) fn title(kind: &str, name: &Option<Text>, ends: &Ends) -> String {
    use lossnet_model::words::{excerpt, pair};
    match (name, ends) {
        (Some(name), _) => format!("{kind} {}", excerpt(name)),
        (None, Some((from, to))) => format!("{kind} {}", pair(&excerpt(from), &excerpt(to))),
        (None, None) => kind.into(),
    }
}

impl Scenario {
    /// Its name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// How its shortest paths are ranked, and the seed that breaks their ties, if there is one.
    pub fn path_order(&self) -> (PathOrder, Option<u32>) {
        (self.routing.order, self.routing.tie_seed)
    }

    /// The x and y, or longitude and latitude, of each node that has them. They change no result.
    pub fn coordinates(&self) -> impl Iterator<Item = (&str, [f64; 2])> {
        self.coordinates.iter().map(|(node, position, _)| (node.as_str(), *position))
    }

    /// Every node that is named, in the order the built network will have them.
    pub(crate) fn named_nodes(&self) -> Vec<&Text> {
        let mut seen = HashSet::new();
        self.links
            .iter()
            .flat_map(LinkEntry::nodes)
            .chain(&self.nodes)
            .filter(|node| seen.insert(*node))
            .collect()
    }

    /// Notes the nodes whose names differ only in case or spacing, which are more often one node than two.
    pub(crate) fn note_lookalike_nodes(&mut self) {
        let mut first = HashMap::new();
        let twins = self.named_nodes().into_iter().filter_map(|node| {
            let earlier = *first.entry(node.to_lowercase().replace(" ", "")).or_insert(node);
            (earlier != node).then(|| format!("`{earlier}` and `{node}`"))
        });
        let twins = lossnet_model::words::some_of(twins, 5);
        if !twins.is_empty() {
            self.notes.push(format!(
                "these names differ only in case or spacing, but are different nodes: {twins}"
            ));
        }
    }

    /// Notes the formats that come after one that reaches as far, since a route takes the first that reaches, and those for no class.
    pub(crate) fn note_unused_formats(&mut self) {
        // By the rate that they are for, if any.
        let mut farthest = HashMap::<Option<u64>, f64>::new();
        for (format, number) in self.spectrum.iter().flat_map(|(spectrum, _)| &spectrum.formats).zip(1..) {
            let (reach, rate) = (format.reach.unwrap_or(f64::INFINITY), format.call_rate.map(f64::to_bits));
            if [None, rate].iter().any(|rate| farthest.get(rate).is_some_and(|&earlier| reach <= earlier)) {
                self.notes.push(format!(
                    "format {number} is never used, because an earlier one reaches as far; list the shortest reach first"
                ));
            } else if rate.is_some() && !self.classes.iter().any(|(class, _)| format.serves(class)) {
                self.notes.push(format!(
                    "format {number} is never used, because no class has the rate that it is for"
                ));
            }
            farthest.entry(rate).and_modify(|earlier| *earlier = earlier.max(reach)).or_insert(reach);
        }
    }

    /// Notes prices that the policy does not use, and links that lack them where others have some.
    pub(crate) fn note_prices(&mut self) {
        let (priced, policy) =
            (self.links.iter().filter(|link| link.prices.is_some()).count(), self.routing.policy);
        if priced > 0 && policy != Policy::Priced {
            self.notes.push(format!(
                "links have `prices`, but the file's policy is {policy}; only `priced` uses them"
            ));
        } else if priced > 0 && (priced < self.links.len() || self.complete.is_some()) {
            self.notes.push(format!(
                "only {priced} of the links have `prices`, so the others take Ott and Krishnan's"
            ));
        }
    }

    /// What was assumed or ignored in reading it. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// This scenario with more notes, such as those it had before it was written out and read back.
    pub fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes.into_iter().map(|note| lossnet_model::words::visible(&note)));
        self
    }

    /// This scenario with another size for its `complete` network, at the same load on each circuit.
    /// `None` if it is not just such a network.
    pub fn resized(mut self, nodes: Option<u32>, capacity: Option<u32>) -> Option<Self> {
        let complete = self
            .complete
            .as_mut()
            .filter(|_| self.links.is_empty() && self.demands.is_empty() && self.spread.is_none())?;
        let capacity = capacity.unwrap_or(complete.capacity);
        complete.load =
            complete.load.map(|load| load * (f64::from(capacity) / f64::from(complete.capacity.max(1))));
        complete.nodes = nodes.unwrap_or(complete.nodes);
        complete.capacity = capacity;
        Some(self)
    }

    /// This scenario with other capacities, given in the order of its network's links.
    #[doc(hidden)]
    pub fn with_capacities(mut self, capacities: &[u32]) -> Self {
        for (link, &capacity) in self.listed_links().iter_mut().zip(capacities) {
            link.capacity = Some(capacity);
            link.prices = link.prices.take().map(|prices| resized_prices(&prices, capacity));
        }
        self
    }

    /// This scenario with the policy, the trunk reservations and the prices of a network that has the same links.
    #[doc(hidden)]
    pub fn with_routing_of(mut self, network: &Network) -> Self {
        (self.routing.policy, self.routing.reservation) = (network.policy(), network.reservation());
        let is_priced = network.shape().is_priced();
        let has_own = |link: &Link| link.reservation.is_some() || is_priced && link.prices.is_some();
        let links = if network.links().iter().any(has_own) { self.listed_links() } else { &mut self.links };
        for (entry, link) in links.iter_mut().rev().zip(network.links().iter().rev()) {
            entry.reservation = link.reservation;
            entry.prices = link
                .prices
                .as_ref()
                .filter(|_| is_priced)
                .map(|prices| resized_prices(prices, link.capacity));
        }
        self
    }

    /// All its links, once those of a `complete` network have been written out.
    fn listed_links(&mut self) -> &mut [LinkEntry] {
        if let Some(complete) = self.complete.take() {
            let link = |(from, to): (u32, u32)| LinkEntry {
                ends: Some((from.to_string().into(), to.to_string().into())),
                directed: complete.directed,
                capacity: Some(complete.capacity),
                load: complete.load,
                arrivals: complete.arrivals,
                place: complete.place.clone(),
                ..LinkEntry::default()
            };
            self.links.splice(..0, complete.pairs().map(link));
        }
        &mut self.links
    }

    /// This scenario with other reservations for its first classes, given in their order.
    #[doc(hidden)]
    pub fn with_class_reservations(mut self, reservations: &[u32]) -> Self {
        self.classes.iter_mut().zip(reservations).for_each(|((class, _), &own)| class.reservation = own);
        self
    }

    /// This scenario with some values replaced. They are checked when it is built.
    pub fn with(mut self, overrides: &Overrides) -> Self {
        let routing = &mut self.routing;
        self.load_factor = overrides.load_factor.or(self.load_factor);
        routing.policy = overrides.policy.unwrap_or(routing.policy);
        routing.reservation = overrides.reservation.unwrap_or(routing.reservation);
        routing.max_alternatives = overrides.max_alternatives.or(routing.max_alternatives);
        routing.order = overrides.order.unwrap_or(routing.order);
        routing.tie_seed = overrides.tie_seed.or(routing.tie_seed);
        if let Some(levels) = &overrides.levels {
            routing.levels.clone_from(levels);
        }
        if let Some(assignment) = overrides.assignment {
            self.spectrum.get_or_insert_default().0.assignment = assignment;
        }
        self.timeline = self.timeline.filter(|_| overrides.timeline);
        match &mut self.timeline {
            Some(timeline) => timeline.step = overrides.step.or(timeline.step),
            None => self.has_idle_step |= overrides.step.is_some(),
        }
        let own = self.links.iter().filter(|link| link.reservation.is_some()).count();
        let note = format!("{own} of the links set their own reservation, and keep it");
        if overrides.reservation.is_some() && own > 0 && !self.notes.contains(&note) {
            self.notes.push(note);
        }
        self
    }
}
