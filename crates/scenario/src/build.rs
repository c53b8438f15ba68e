//! Resolves a scenario's names, finds its routes and builds the network.

use std::cell::OnceCell;

use foldhash::HashMap;
use lossnet_model::words::{excerpt, unknown};
use lossnet_model::{
    Builder, ClassId, Demand, DemandId, Item, Link, LinkId, Network, NodeId, Routes, check_route_links,
    limits, machine,
};

use crate::document::{Complete, DemandEntry, LinkEntry, RouteEntry, Spread, title};
use crate::error::Place;
use crate::limits::{ALL_PATHS, PATHS};
use crate::paths::{Graph, Request};
use crate::{Error, PathOrder, Scenario};

/// Shortest paths for a demand without a direct link, unless `routing.paths` says otherwise.
pub(crate) const DEFAULT_PATHS: u32 = 3;
/// About the most memory that a link or demand takes while a network is built.
const BYTES_OF_A_PART: f64 = 200.0;

impl Scenario {
    /// Builds the network. Linear in the scenario's size, apart from finding shortest paths.
    pub fn build(&self) -> Result<Network, Error> {
        let network = self.resolved()?.finish()?;
        self.timeline.as_ref().map_or(Ok(network.clone()), |timeline| timeline.added_to(&network))
    }

    /// How many demands have shortest paths that tie in rank, so that which they use, or in what order, is arbitrary.
    pub fn tied_demands(&self) -> Result<usize, Error> {
        let Resolver { graph, requests, .. } = self.resolved()?;
        let most = if self.routing.policy.shape().has_alternatives() { u32::MAX } else { 1 };
        let usable =
            requests.into_iter().map(|(_, request)| Request { count: request.count.min(most), ..request });
        graph.count_tied(&Vec::from_iter(usable)).map_err(|cause| self.routing.place.error(cause))
    }

    /// All but the shortest paths.
    fn resolved(&self) -> Result<Resolver<'_>, Error> {
        let routing = &self.routing;
        if routing.policy.shape().ranks_by_slot() && self.spectrum.is_none() {
            return Err(routing
                .place
                .error("the lowest-slot policy is for optical networks; add `spectrum`"));
        }
        if routing.paths.is_some_and(|paths| !(1..=PATHS).contains(&paths)) {
            return Err(routing.place.error(format!("`paths` must be from 1 to the limit of {PATHS}")));
        }
        if self.has_idle_step {
            return Err(self
                .place
                .error("a `step` divides a timeline into periods, and there is no timeline"));
        }
        let pairs = self.complete.as_ref().map_or(0, |complete| complete.pairs().take(limits::LINKS).count());
        let loaded_pairs = self.complete.as_ref().and_then(|complete| complete.load).map_or(0, |_| pairs);
        let loads = loaded_pairs + self.links.iter().filter(|link| link.load.is_some()).count();
        let (links, demands) = (pairs + self.links.len(), loads + self.demands.len());
        machine::check_memory(BYTES_OF_A_PART * (links + demands) as f64).map_err(Error::plain)?;
        let mut resolver = Resolver {
            scenario: self,
            builder: Builder::new(),
            graph: Graph::with_room(links),
            link_names: OnceCell::new(),
            link_places: Vec::with_capacity(links),
            link_loads: Vec::with_capacity(loads),
            demand_places: Vec::with_capacity(demands),
            requests: Vec::new(),
            route_links: 0,
        };
        let builder = &mut resolver.builder;
        builder.reserve(links, demands);
        builder
            .routing(routing.policy, routing.reservation, &routing.levels)
            .load_factor(self.load_factor.unwrap_or(1.0));
        if let Some(name) = &self.name {
            builder.name(name);
        }
        if let Some(most) = routing.max_alternatives {
            builder.max_alternatives(most);
        }
        for (class, _) in &self.classes {
            builder.class(class.clone());
        }
        if let Some(complete) = &self.complete {
            resolver.add_complete(complete)?;
        }
        for link in &self.links {
            resolver
                .add_link(link)
                .map_err(|cause| link.place.error(cause).about(&title("link", &link.name, &link.ends)))?;
        }
        for name in &self.nodes {
            resolver.builder.node(name);
        }
        let nodes = resolver.builder.nodes().len();
        if nodes > limits::NODES {
            return Err(self
                .place
                .error(format!("the network has {nodes} nodes; the limit is {}", limits::NODES)));
        }
        let mut placed = std::collections::HashSet::new();
        for (name, _, place) in &self.coordinates {
            let node = resolver.node(name).map_err(|cause| place.error(cause).about("coordinates"))?;
            if !placed.insert(node) {
                return Err(place.error(format!("coordinates: node {} has them twice", excerpt(name))));
            }
        }
        if let Some((spectrum, place)) = &self.spectrum {
            let mut spectrum = spectrum.clone();
            let converters = self.converters.iter().map(|name| resolver.node(name)).collect::<Result<_, _>>();
            spectrum.converters = converters.map_err(|cause| place.error(cause).about("converters"))?;
            resolver.builder.spectrum(spectrum);
        }
        resolver.graph.finish(nodes, routing.order);
        for (link, demand) in std::mem::take(&mut resolver.link_loads) {
            let routes = if demand.ends.is_some() { Vec::new() } else { vec![vec![link]] };
            let place = resolver.link_places[link.index()];
            resolver.add(Pending { demand, routes, own_link: Some(link), max_hops: None, place })?;
        }
        for entry in &self.demands {
            let about = |cause| entry.place.error(cause).about(&title("demand", &entry.name, &entry.ends));
            resolver.add(resolver.resolve(entry).map_err(about)?)?;
        }
        if let Some(spread) = &self.spread {
            resolver.add_spread(spread)?;
        }
        let is_ranked = routing.order != PathOrder::default() || routing.tie_seed.is_some();
        if is_ranked && resolver.requests.is_empty() {
            let cause = "`order` and `tie_seed` rank shortest paths, and no demand takes those; give `paths`";
            return Err(routing.place.error(cause));
        }
        Ok(resolver)
    }
}

struct Resolver<'a> {
    scenario: &'a Scenario,
    builder: Builder,
    graph: Graph,
    /// Made only if some route names a link.
    link_names: OnceCell<HashMap<&'a str, LinkId>>,
    link_places: Vec<&'a Place>,
    /// The demands that links' loads stand for. Their routes must wait for all links.
    link_loads: Vec<(LinkId, Demand)>,
    demand_places: Vec<&'a Place>,
    /// The demands that wait for shortest paths, and the links on all other stored routes.
    requests: Vec<(DemandId, Request)>,
    route_links: usize,
}

/// A demand whose routes may still have to be found.
struct Pending<'a> {
    demand: Demand,
    /// Its listed routes, if it has any.
    routes: Vec<Vec<LinkId>>,
    /// The link whose `load` it stands for, which is its primary.
    own_link: Option<LinkId>,
    max_hops: Option<u32>,
    place: &'a Place,
}

impl<'a> Resolver<'a> {
    fn add_complete(&mut self, complete: &'a Complete) -> Result<(), Error> {
        if !(2..=limits::MESH_NODES).contains(&(complete.nodes as usize)) {
            let cause = format!(
                "complete: nodes is {}; give 2 up to the limit of {}",
                complete.nodes,
                limits::MESH_NODES
            );
            return Err(complete.place.error(cause));
        }
        let nodes: Vec<_> =
            (1..=complete.nodes).map(|number| self.builder.node(&number.to_string())).collect();
        for (from, to) in complete.pairs() {
            let mut link =
                Link::new(complete.capacity).between(nodes[from as usize - 1], nodes[to as usize - 1]);
            link.directed = complete.directed;
            let demand = complete.load.map(|load| Demand::new(load).arriving(complete.arrivals));
            self.register(link, demand, &complete.place);
        }
        Ok(())
    }

    fn add_link(&mut self, entry: &'a LinkEntry) -> Result<(), String> {
        let mut link =
            Link::new(entry.capacity.ok_or("it has no capacity; `lossnet import` can size links")?);
        link.name = entry.name.as_ref().map(String::from);
        link.directed = entry.directed;
        link.reservation = entry.reservation;
        link.cost = entry.cost;
        link.length = entry.length;
        link.prices.clone_from(&entry.prices);
        if let Some(prices) = entry.prices.as_ref().filter(|prices| prices.len() != link.capacity as usize) {
            return Err(format!(
                "it has {} prices and a capacity of {}; give one for each circuit, the first for an empty link",
                prices.len(),
                link.capacity
            ));
        }
        link = link.with_fibres(entry.fibres.unwrap_or(1));
        link.ends = entry.ends.as_ref().map(|(from, to)| (self.builder.node(from), self.builder.node(to)));
        if link.ends.is_some()
            && self.graph.has_lengths().is_some_and(|others| others != entry.length.is_some())
        {
            return Err("some links have a `length` and some do not; give it to all or none".into());
        }
        self.register(link, entry.load.map(|load| Demand::new(load).arriving(entry.arrivals)), &entry.place);
        Ok(())
    }

    fn register(&mut self, link: Link, demand: Option<Demand>, place: &'a Place) {
        let id = LinkId::new(self.link_places.len());
        if let Some(ends) = link.ends {
            self.graph.add(id, ends, link.directed, link.length);
        }
        if let Some(mut demand) = demand {
            demand.name = link.name.clone();
            demand.ends = link.ends;
            self.link_loads.push((id, demand));
        }
        self.link_places.push(place);
        self.builder.link(link);
    }

    fn resolve(&self, entry: &'a DemandEntry) -> Result<Pending<'a>, String> {
        let mut demand = Demand::new(entry.load).arriving(entry.arrivals);
        demand.name = entry.name.as_ref().map(String::from);
        if let Some((from, to)) = &entry.ends {
            demand.ends = Some((self.node(from)?, self.node(to)?));
        } else if entry.routes.is_empty() {
            return Err("it needs `from` and `to`, or a `name` and `routes`".into());
        }
        if let Some(name) = &entry.class {
            let classes: Vec<_> =
                self.scenario.classes.iter().map(|(class, _)| class.name.as_str()).collect();
            let position = classes.iter().position(|class| class == name);
            demand.class = ClassId::new(position.ok_or_else(|| unknown("class", name, &classes))?);
        }
        if entry.max_hops.is_some() && !entry.routes.is_empty() {
            return Err("`max_hops` limits the routes lossnet finds; leave it or `routes` out".into());
        }
        let routes =
            entry.routes.iter().map(|route| self.route(route, demand.ends)).collect::<Result<_, _>>()?;
        Ok(Pending { demand, routes, own_link: None, max_hops: entry.max_hops, place: &entry.place })
    }

    /// A demand for each pair of nodes and each class with a share. Pairs are ordered if any link is one-way.
    fn add_spread(&mut self, spread: &'a Spread) -> Result<(), Error> {
        let scenario = self.scenario;
        let directed = scenario.links.iter().any(|link| link.directed)
            || scenario.complete.as_ref().is_some_and(|complete| complete.directed);
        let nodes = self.builder.nodes().len();
        let pairs = nodes * nodes.saturating_sub(1) / if directed { 1 } else { 2 };
        let shares = if spread.shares.is_empty() { &[1.0][..] } else { &spread.shares };
        let (all, classes) =
            (shares.iter().sum::<f64>(), shares.iter().enumerate().filter(|(_, share)| **share > 0.0));
        match pairs * classes.clone().count() {
            0 if pairs == 0 => Err("there are no pairs of nodes to spread it over".into()),
            0 => Err("every class has a `share` of 0".into()),
            _ if all.is_infinite() => Err("the classes' shares are too large to add up".into()),
            count if count > limits::DEMANDS => {
                Err(format!("it makes {count} demands; the limit is {}", limits::DEMANDS))
            }
            count => machine::check_memory(BYTES_OF_A_PART * count as f64),
        }
        .map_err(|cause| spread.place.error(cause).about("total_load"))?;
        let ends = (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to)));
        for (from, to) in ends.filter(|(from, to)| to > from || (directed && to < from)) {
            for (class, share) in classes.clone() {
                let mut demand = Demand::new(spread.total_load * (share / all) / pairs as f64)
                    .arriving(spread.arrivals)
                    .between(NodeId::new(from), NodeId::new(to));
                demand.class = ClassId::new(class);
                let place = &spread.place;
                self.add(Pending { demand, routes: Vec::new(), own_link: None, max_hops: None, place })?;
            }
        }
        Ok(())
    }

    fn node(&self, name: &str) -> Result<NodeId, String> {
        self.builder.find_node(name).ok_or_else(|| {
            let known: Vec<_> = self.builder.nodes().iter().map(String::as_str).collect();
            unknown("node", name, &known) + " (a node without links must be listed under `nodes`)"
        })
    }

    fn route(&self, route: &RouteEntry, ends: Option<(NodeId, NodeId)>) -> Result<Vec<LinkId>, String> {
        let middles = match route {
            RouteEntry::Via(middles) => middles,
            RouteEntry::Links(names) => return names.iter().map(|name| self.named_link(name)).collect(),
        };
        let (from, to) = ends.ok_or("`via` needs the demand's `from` and `to`")?;
        let middles = middles.iter().map(|name| self.node(name)).collect::<Result<Vec<_>, _>>()?;
        let stops = [&[from], &middles[..], &[to]].concat();
        let name = |node: NodeId| excerpt(&self.builder.nodes()[node.index()]);
        let hop = |hop: &[NodeId]| match self.graph.between(hop[0], hop[1]) {
            [only] => Ok(only.link),
            [] => Err(format!("no link leads from {} to {}", name(hop[0]), name(hop[1]))),
            _ => Err(format!(
                "several links lead from {} to {}; name one with `links`",
                name(hop[0]),
                name(hop[1])
            )),
        };
        stops.windows(2).map(hop).collect()
    }

    fn named_link(&self, name: &str) -> Result<LinkId, String> {
        let by_name = || {
            let listed = self.scenario.links.iter().zip(self.link_places.len() - self.scenario.links.len()..);
            listed.filter_map(|(link, index)| Some((link.name.as_deref()?, LinkId::new(index)))).collect()
        };
        self.link_names.get_or_init(by_name).get(name).copied().ok_or_else(|| {
            unknown(
                "link",
                name,
                &self.scenario.links.iter().filter_map(|link| link.name.as_deref()).collect::<Vec<_>>(),
            )
        })
    }

    /// Adds a demand with its routes, or with the search that will find them.
    fn add(
        &mut self,
        Pending { demand, routes, own_link: first, max_hops, place }: Pending<'a>,
    ) -> Result<(), Error> {
        let routing = &self.scenario.routing;
        let max_hops = match max_hops.map(|own| (own, place)).or(routing.max_hops.zip(Some(&routing.place))) {
            Some((0, place)) => return Err(place.error("max_hops is 0; a route has at least 1 link")),
            given => given.map_or(u32::MAX, |given| given.0),
        };
        let most = routing.max_alternatives.map_or(u32::MAX, |alternatives| alternatives.saturating_add(1));
        let direct = |(from, to)| self.graph.between(from, to).len();
        let routes = match demand.ends.filter(|_| routes.is_empty()).map(|ends| (ends, direct(ends))) {
            None => Routes::Listed(routes),
            Some((ends, direct)) if routing.paths.is_some() || direct == 0 => {
                let count = routing.paths.unwrap_or(DEFAULT_PATHS).min(most);
                self.requests.push((
                    DemandId::new(self.demand_places.len()),
                    Request { ends, first, count, max_hops },
                ));
                Routes::Listed(Vec::new())
            }
            Some((_, 1)) if max_hops > 1 => Routes::DirectThenTwoLink,
            Some((ends, _)) => {
                let routes = Vec::from_iter(
                    self.graph.direct_then_two_link(ends, first, max_hops).take(most as usize),
                );
                self.route_links += routes.iter().map(Vec::len).sum::<usize>();
                check_route_links(self.route_links).map_err(|cause| routing.place.error(cause))?;
                Routes::Listed(routes)
            }
        };
        self.demand_places.push(place);
        self.builder.demand(demand, routes);
        Ok(())
    }

    fn finish(mut self) -> Result<Network, Error> {
        let scenario = self.scenario;
        let (waiting, requests): (Vec<_>, Vec<_>) = self.requests.into_iter().unzip();
        let wanted: usize = requests.iter().map(|request| request.count as usize).sum();
        if wanted > ALL_PATHS {
            let cause = format!(
                "the demands need {wanted} shortest paths; the limit is {ALL_PATHS}, so lower `paths`"
            );
            return Err(scenario.routing.place.error(cause));
        }
        let found = self.graph.shortest_paths(&requests, self.route_links, scenario.routing.tie_seed);
        for (demand, paths) in
            waiting.into_iter().zip(found.map_err(|cause| scenario.routing.place.error(cause))?)
        {
            self.builder.reroute(demand, Routes::Listed(paths));
        }
        drop((self.graph, self.link_names));
        self.builder.build().map_err(|invalid| {
            let place = match invalid.item {
                Item::Class(id) => &scenario.classes[id.index()].1,
                Item::Link(id) => self.link_places[id.index()],
                Item::Demand(id) => self.demand_places[id.index()],
                Item::Routing => &scenario.routing.place,
                Item::Spectrum => scenario.spectrum.as_ref().map_or(&scenario.place, |(_, place)| place),
                _ => &scenario.place,
            };
            place.error(invalid.cause)
        })
    }
}
