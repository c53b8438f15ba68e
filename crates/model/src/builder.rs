//! Assembles a network and refuses one that is not valid.

use std::sync::Arc;

use foldhash::HashMap;

use crate::bounds::check_route_links;
use crate::mesh::Mesh;
use crate::network::{RouteSet, Topology};
use crate::{
    Class, ClassId, Demand, DemandId, Invalid, Item, Link, LinkId, Network, NodeId, Policy, Spectrum,
};

mod checks;

/// The routes to give a demand.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Routes {
    /// The link between its ends, then every two-link route in the order of the middle nodes.
    DirectThenTwoLink,
    /// These routes, the primary first.
    Listed(Vec<Vec<LinkId>>),
}

/// Collects the parts of a [`Network`].
#[derive(Debug, Default)]
pub struct Builder {
    name: Option<String>,
    nodes: Vec<String>,
    node_ids: HashMap<String, NodeId>,
    links: Vec<Link>,
    classes: Vec<Class>,
    demands: Vec<Demand>,
    routes: Vec<Routes>,
    load_factor: Option<f64>,
    policy: Policy,
    levels: Vec<u32>,
    reservation: u32,
    max_alternatives: Option<u32>,
    spectrum: Option<Spectrum>,
}

impl Builder {
    /// An empty network with least-loaded routing, no reservation and load factor 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the network.
    pub fn name(&mut self, name: &str) -> &mut Self {
        self.name = Some(name.into());
        self
    }

    /// Sets the factor that multiplies every load.
    pub fn load_factor(&mut self, load_factor: f64) -> &mut Self {
        self.load_factor = Some(load_factor);
        self
    }

    /// Sets the policy, the default reservation, and the levels that the aggregated policy needs.
    pub fn routing(&mut self, policy: Policy, reservation: u32, levels: &[u32]) -> &mut Self {
        self.policy = policy;
        self.reservation = reservation;
        self.levels = levels.to_vec();
        self
    }

    /// Keeps only the first `most` alternatives of every demand.
    pub fn max_alternatives(&mut self, most: u32) -> &mut Self {
        self.max_alternatives = Some(most);
        self
    }

    /// Makes it an optical network.
    pub fn spectrum(&mut self, mut spectrum: Spectrum) -> &mut Self {
        spectrum.converters.sort_unstable();
        self.spectrum = Some(spectrum);
        self
    }

    /// The node of this name, added if it is new.
    pub fn node(&mut self, name: &str) -> NodeId {
        self.find_node(name).unwrap_or_else(|| {
            let id = NodeId::new(self.nodes.len());
            self.nodes.push(name.into());
            self.node_ids.insert(name.into(), id);
            id
        })
    }

    /// The node of this name, if it has been added.
    pub fn find_node(&self, name: &str) -> Option<NodeId> {
        self.node_ids.get(name).copied()
    }

    /// The names of the nodes added so far.
    pub fn nodes(&self) -> &[String] {
        &self.nodes
    }

    /// Adds a class.
    pub fn class(&mut self, class: Class) -> ClassId {
        self.classes.push(class);
        ClassId::new(self.classes.len() - 1)
    }

    /// Adds a link.
    pub fn link(&mut self, link: Link) -> LinkId {
        self.links.push(link);
        LinkId::new(self.links.len() - 1)
    }

    /// Adds a demand.
    pub fn demand(&mut self, demand: Demand, routes: Routes) -> DemandId {
        self.demands.push(demand);
        self.routes.push(routes);
        DemandId::new(self.demands.len() - 1)
    }

    /// Makes room for this many more links and demands.
    #[doc(hidden)]
    pub fn reserve(&mut self, links: usize, demands: usize) {
        self.links.reserve_exact(links);
        self.demands.reserve_exact(demands);
        self.routes.reserve_exact(demands);
    }

    /// Gives a demand other routes.
    #[doc(hidden)]
    pub fn reroute(&mut self, demand: DemandId, routes: Routes) {
        self.routes[demand.index()] = routes;
    }

    /// Validates everything and makes the network. O(size), plus O(N) a demand in an incomplete mesh.
    pub fn build(mut self) -> Result<Network, Invalid> {
        self.check()?;
        if self.classes.is_empty() {
            self.classes.push(Class::new("", 1, 1.0));
        }
        let most = self.max_alternatives.map_or(usize::MAX, |alternatives| alternatives as usize + 1);
        let computed = self.routes.iter().any(|routes| matches!(routes, Routes::DirectThenTwoLink));
        let mesh = computed.then(|| Mesh::new(self.nodes.len(), &self.links)).flatten();
        let complete = mesh.as_ref().is_some_and(Mesh::is_complete);
        let exits = if computed && mesh.is_none() { self.exits() } else { Vec::new() };

        let (mut route_starts, mut route_links, mut route_sets) =
            (vec![0], Vec::new(), Vec::with_capacity(self.routes.len()));
        for (index, routes) in std::mem::take(&mut self.routes).into_iter().enumerate() {
            let id = DemandId::new(index);
            let no_direct_link = || self.demand_fault(id, "it has no direct link; list its routes".into());
            let listed = match (routes, self.demands[index].ends, &mesh) {
                (Routes::Listed(listed), ..) => listed,
                (_, None, _) => return Err(no_direct_link()),
                (_, Some(ends), None) => list_two_link(&exits, ends).ok_or_else(no_direct_link)?,
                (_, Some(ends), Some(mesh)) => {
                    let direct = mesh.link(ends.0, ends.1).ok_or_else(no_direct_link)?;
                    let alternatives = if complete { self.nodes.len() - 2 } else { mesh.count(ends) };
                    let (count, unbroken) =
                        (most.min(1 + alternatives) as u32, alternatives + 2 == self.nodes.len());
                    route_sets.push(RouteSet::Computed { direct, ends, count, unbroken });
                    continue;
                }
            };
            let (first, count) = (route_starts.len() as u32 - 1, listed.len().min(most) as u32);
            route_sets.push(RouteSet::Stored { first, count });
            for route in listed.iter().take(most) {
                route_links.extend(route);
                route_starts.push(route_links.len() as u32);
            }
            check_route_links(route_links.len()).map_err(|cause| Invalid::new(Item::Routing, cause))?;
        }
        let Self { name, nodes, links, classes, demands, policy, reservation, .. } = self;
        let topology = Topology { name, nodes, route_sets, mesh, route_starts, route_links };
        let load_factor = self.load_factor.unwrap_or(1.0);
        Network {
            topology: Arc::new(topology),
            links: shared(links),
            classes: classes.into(),
            demands: shared(demands),
            load_factor,
            policy,
            levels: self.levels.into(),
            reservation,
            spectrum: self.spectrum.map(Arc::new),
            course: None,
            prices: None,
        }
        .checked()
    }

    /// For each node, the links that leave it with the nodes they lead to, sorted.
    fn exits(&self) -> Vec<Vec<(NodeId, LinkId)>> {
        let mut exits = vec![Vec::new(); self.nodes.len()];
        for (index, link) in self.links.iter().enumerate() {
            let Some((from, to)) = link.ends else { continue };
            exits[from.index()].push((to, LinkId::new(index)));
            if !link.directed {
                exits[to.index()].push((from, LinkId::new(index)));
            }
        }
        exits.iter_mut().for_each(|row| row.sort_unstable());
        exits
    }
}

/// Moves items into shared memory, and gives back the old as it goes, so that they are never held twice.
fn shared<T>(mut items: Vec<T>) -> Arc<[T]> {
    const STRIDE: usize = 1 << 15;
    items.reverse();
    let moved = (0..items.len()).rev().map(|left| {
        if left % STRIDE == STRIDE - 1 {
            items.shrink_to_fit();
        }
        items.swap_remove(left)
    });
    moved.collect()
}

/// Every direct link and then every two-link route, where no table can stand for them.
fn list_two_link(exits: &[Vec<(NodeId, LinkId)>], (from, to): (NodeId, NodeId)) -> Option<Vec<Vec<LinkId>>> {
    let arriving = |start: NodeId| {
        let row = &exits[start.index()];
        let first = row.partition_point(|&(node, _)| node < to);
        row[first..].iter().take_while(move |&&(node, _)| node == to).map(|&(_, link)| link)
    };
    let mut routes: Vec<_> = arriving(from).map(|link| vec![link]).collect();
    routes.first()?;
    for &(middle, first) in &exits[from.index()] {
        routes.extend(arriving(middle).map(|second| vec![first, second]));
    }
    Some(routes)
}
