//! A scenario's timeline: as written, and resolved against its network.

use foldhash::HashMap;
use lossnet_model::words::{excerpt, pair, unknown};
use lossnet_model::{Change, DemandId, Item, LinkId, Network, NodeId, Timeline};

use crate::Error;
use crate::document::{ChangeEntry, Changed, Named, TimelineEntry};
use crate::limits::CHANGES;

impl TimelineEntry {
    pub(crate) fn added_to(&self, network: &Network) -> Result<Network, Error> {
        let mut timeline = Timeline::new(self.end);
        (timeline.repeat, timeline.step) = (self.repeat, self.step);
        let (index, mut places) = (Index::new(network), Vec::new());
        for ChangeEntry { at, changed, place } in &self.changes {
            let about = |cause| place.error(cause).about(&format!("the change at {at}"));
            let changes = match changed {
                Changed::Loads(factor) => vec![Change::Loads(*factor)],
                Changed::Load(named, factor) => index
                    .demands(named)
                    .map_err(about)?
                    .into_iter()
                    .map(|id| Change::Load(id, *factor))
                    .collect(),
                Changed::Capacity(named, circuits) => {
                    let link = index.link(named).map_err(about)?;
                    vec![Change::Capacity(link, circuits.saturating_mul(network.link(link).fibres))]
                }
            };
            places.extend(changes.iter().map(|_| place));
            timeline.changes.extend(changes.into_iter().map(|change| (*at, change)));
            if places.len() > CHANGES {
                return Err(
                    place.error(format!("the timeline makes over {CHANGES} changes to demands and links"))
                );
            }
        }
        network.with_timeline(timeline).map_err(|invalid| match invalid.item {
            Item::Change(position) => places[position].error(invalid.cause),
            _ => self.place.error(invalid.cause),
        })
    }
}

/// What a link or demand can be found by.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Name(&'a str),
    Ends(NodeId, NodeId),
}

type Positions<'a> = HashMap<Key<'a>, Vec<usize>>;

struct Index<'a> {
    network: &'a Network,
    nodes: HashMap<&'a str, NodeId>,
    links: Positions<'a>,
    demands: Positions<'a>,
}

fn positions<'a>(
    parts: impl Iterator<Item = (Option<&'a str>, Option<(NodeId, NodeId)>, bool)>,
) -> Positions<'a> {
    let mut found = Positions::default();
    for (position, (name, ends, directed)) in parts.enumerate() {
        let ways = ends.into_iter().flat_map(|(from, to)| [Key::Ends(from, to), Key::Ends(to, from)]);
        for key in ways.take(if directed { 1 } else { 2 }).chain(name.map(Key::Name)) {
            found.entry(key).or_default().push(position);
        }
    }
    found
}

impl<'a> Index<'a> {
    fn new(network: &'a Network) -> Self {
        let directed = network.links().iter().any(|link| link.directed);
        Self {
            network,
            nodes: network
                .nodes()
                .iter()
                .enumerate()
                .map(|(at, name)| (name.as_str(), NodeId::new(at)))
                .collect(),
            links: positions(
                network.links().iter().map(|link| (link.name.as_deref(), link.ends, link.directed)),
            ),
            demands: positions(
                network.demands().iter().map(|demand| (demand.name.as_deref(), demand.ends, directed)),
            ),
        }
    }

    /// The positions of the links or demands with this name or these ends; `None` if neither is given.
    fn find(&self, kind: &str, among: &Positions<'_>, named: &Named) -> Result<Option<Vec<usize>>, String> {
        let node = |name: &str| {
            let known = || Vec::from_iter(self.network.nodes().iter().map(String::as_str));
            self.nodes.get(name).copied().ok_or_else(|| unknown("node", name, &known()))
        };
        let found = match (&named.name, &named.ends) {
            (Some(name), _) => among.get(&Key::Name(name)).cloned().ok_or_else(|| {
                let mut names = Vec::from_iter(among.keys().filter_map(|key| match key {
                    Key::Name(name) => Some(*name),
                    Key::Ends(..) => None,
                }));
                names.sort_unstable();
                format!(
                    "{}; one without a name goes by its ends, as in {{from: A, to: B}}",
                    unknown(kind, name, &names)
                )
            }),
            (None, Some((from, to))) => (among.get(&Key::Ends(node(from)?, node(to)?)).cloned())
                .ok_or_else(|| format!("there is no {kind} {}", pair(&excerpt(from), &excerpt(to)))),
            (None, None) => return Ok(None),
        };
        found.map(Some)
    }

    fn link(&self, named: &Named) -> Result<LinkId, String> {
        match self.find("link", &self.links, named)?.as_deref() {
            Some(&[only]) => Ok(LinkId::new(only)),
            Some(_) => Err("several links join those nodes; give the name of one".into()),
            None => Err("give the link's name, or its `from` and `to`".into()),
        }
    }

    fn demands(&self, named: &Named) -> Result<Vec<DemandId>, String> {
        let network = self.network;
        let classes = Vec::from_iter(network.classes().iter().map(|class| class.name.as_str()));
        if let Some(class) = named.class.as_ref().filter(|class| !classes.contains(&class.as_str())) {
            return Err(unknown("class", class, &classes));
        }
        let mut found = match self.find("demand", &self.demands, named)? {
            Some(positions) => positions.into_iter().map(DemandId::new).collect(),
            None if named.class.is_some() => Vec::from_iter(network.demand_ids()),
            None => return Err("give the demand's name, its `from` and `to`, or a `class`".into()),
        };
        found.retain(|&id| {
            named.class.as_ref().is_none_or(|class| network.class_of(id).name == class.as_str())
        });
        if found.is_empty() { Err("no such demand is of that class".into()) } else { Ok(found) }
    }
}
