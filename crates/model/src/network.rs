//! The network itself: read-only access, and cheap variations of it.

use std::ops::Deref;
use std::sync::Arc;

use crate::mesh::Mesh;
use crate::routing::price_table::PriceTable;
use crate::timeline::Course;
use crate::{
    Assignment, Class, Demand, DemandId, Invalid, Item, Link, LinkId, NodeId, Policy, Spectrum, limits, words,
};

/// A loss network. One that exists is valid, and cloning it costs O(1).
#[derive(Clone, Debug)]
pub struct Network {
    pub(crate) topology: Arc<Topology>,
    pub(crate) links: Arc<[Link]>,
    pub(crate) classes: Arc<[Class]>,
    pub(crate) demands: Arc<[Demand]>,
    pub(crate) load_factor: f64,
    pub(crate) policy: Policy,
    pub(crate) levels: Arc<[u32]>,
    pub(crate) reservation: u32,
    pub(crate) spectrum: Option<Arc<Spectrum>>,
    pub(crate) course: Option<Arc<Course>>,
    /// Only under the priced policy.
    pub(crate) prices: Option<Arc<PriceTable>>,
}

/// The part of a network that its variations share.
#[derive(Debug)]
pub(crate) struct Topology {
    pub(crate) name: Option<String>,
    pub(crate) nodes: Vec<String>,
    pub(crate) route_sets: Vec<RouteSet>,
    pub(crate) mesh: Option<Mesh>,
    /// Stored route `r` is `route_links[route_starts[r]..route_starts[r + 1]]`.
    pub(crate) route_starts: Vec<u32>,
    pub(crate) route_links: Vec<LinkId>,
}

/// Where one demand's routes are found.
#[derive(Clone, Copy, Debug)]
pub(crate) enum RouteSet {
    Stored { first: u32, count: u32 },
    Computed { direct: LinkId, ends: (NodeId, NodeId), count: u32, unbroken: bool },
}

/// The links of one route; it dereferences to a slice.
#[derive(Clone, Copy, Debug)]
pub struct Route<'a> {
    stored: &'a [LinkId],
    pair: [LinkId; 2],
}

impl<'a> Route<'a> {
    #[inline]
    fn stored(links: &'a [LinkId]) -> Self {
        Self { stored: links, pair: Default::default() }
    }

    #[inline]
    fn pair(pair: [LinkId; 2]) -> Self {
        Self { stored: &[], pair }
    }
}

impl Deref for Route<'_> {
    type Target = [LinkId];

    #[inline]
    fn deref(&self) -> &[LinkId] {
        if self.stored.is_empty() { &self.pair } else { self.stored }
    }
}

impl Network {
    /// Its name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.topology.name.as_deref()
    }

    /// The names of its nodes.
    pub fn nodes(&self) -> &[String] {
        &self.topology.nodes
    }

    /// Its links.
    #[inline]
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// Its classes: at least one. A network that declares none has one with an empty name.
    #[inline]
    pub fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// Its demands.
    #[inline]
    pub fn demands(&self) -> &[Demand] {
        &self.demands
    }

    /// The ids of its links, in order.
    pub fn link_ids(&self) -> impl ExactSizeIterator<Item = LinkId> + Clone + use<> {
        (0..self.links().len()).map(LinkId::new)
    }

    /// The ids of its demands, in order.
    pub fn demand_ids(&self) -> impl ExactSizeIterator<Item = DemandId> + Clone + use<> {
        (0..self.demands().len()).map(DemandId::new)
    }

    /// One link.
    #[inline]
    pub fn link(&self, id: LinkId) -> &Link {
        &self.links[id.index()]
    }

    /// One demand.
    #[inline]
    pub fn demand(&self, id: DemandId) -> &Demand {
        &self.demands[id.index()]
    }

    /// The class of a demand's calls.
    #[inline]
    pub fn class_of(&self, id: DemandId) -> &Class {
        &self.classes[self.demand(id).class.index()]
    }

    /// A demand's offered load in erlangs, load factor included.
    #[inline]
    pub fn load(&self, id: DemandId) -> f64 {
        self.demand(id).base_load * self.load_factor
    }

    /// A demand's calls per unit of time, if none were blocked.
    #[inline]
    pub fn arrival_rate(&self, id: DemandId) -> f64 {
        self.load(id) / self.class_of(id).holding_time
    }

    /// The erlangs offered by all demands.
    pub fn total_load(&self) -> f64 {
        self.demand_ids().map(|id| self.load(id)).sum()
    }

    /// The circuits, or slots, of all its links.
    pub fn circuits(&self) -> u64 {
        self.links.iter().map(|link| u64::from(link.capacity)).sum()
    }

    /// The mean capacity of its links, rounded.
    #[doc(hidden)]
    pub fn mean_capacity(&self) -> u32 {
        (self.circuits() as f64 / self.links.len() as f64).round() as u32
    }

    /// The factor that multiplies every demand's base load.
    pub fn load_factor(&self) -> f64 {
        self.load_factor
    }

    /// The routing policy.
    #[inline]
    pub fn policy(&self) -> Policy {
        self.policy
    }

    /// The increasing amounts of spare at which the aggregated policy starts a new group.
    #[inline]
    pub fn levels(&self) -> &[u32] {
        &self.levels
    }

    /// The trunk reservation of links that have none of their own.
    pub fn reservation(&self) -> u32 {
        self.reservation
    }

    /// The trunk reservation in force on a link.
    #[inline]
    pub fn reservation_on(&self, id: LinkId) -> u32 {
        self.link(id).reservation.unwrap_or(self.reservation)
    }

    /// How many routes a demand has, the primary included. With none, all its calls are blocked.
    #[inline]
    pub fn route_count(&self, id: DemandId) -> usize {
        let (RouteSet::Stored { count, .. } | RouteSet::Computed { count, .. }) =
            self.topology.route_sets[id.index()];
        count as usize
    }

    /// A demand's route at `position`, 0 being the primary. O(1), or O(N) in an incomplete mesh.
    ///
    /// # Panics
    /// If `position` is not below [`Self::route_count`].
    #[inline]
    pub fn route(&self, id: DemandId, position: usize) -> Route<'_> {
        assert!(position < self.route_count(id), "no route at that position");
        let topology = &*self.topology;
        match &topology.route_sets[id.index()] {
            RouteSet::Stored { first, .. } => {
                let bounds = &topology.route_starts[*first as usize + position..];
                Route::stored(&topology.route_links[bounds[0] as usize..bounds[1] as usize])
            }
            RouteSet::Computed { direct, .. } if position == 0 => Route::stored(std::slice::from_ref(direct)),
            RouteSet::Computed { ends, unbroken, .. } => {
                let pair = topology.mesh.as_ref().and_then(|mesh| mesh.nth(*ends, position - 1, *unbroken));
                Route::pair(pair.expect("the builder counted this route"))
            }
        }
    }

    /// A demand's routes in order, the primary first.
    #[inline]
    pub fn routes(&self, id: DemandId) -> impl ExactSizeIterator<Item = Route<'_>> {
        let mut middles = 0..self.nodes().len();
        (0..self.route_count(id)).map(move |position| {
            match (self.topology.route_sets[id.index()], &self.topology.mesh) {
                (RouteSet::Computed { ends, .. }, Some(mesh)) if position > 0 => {
                    let pair = middles.find_map(|middle| mesh.via(ends, middle));
                    Route::pair(pair.expect("the builder counted this route"))
                }
                _ => self.route(id, position),
            }
        })
    }

    /// A demand's alternatives, if they are computed from a mesh: the same as from [`Self::routes`], only faster.
    #[inline]
    #[doc(hidden)]
    pub fn mesh_alternatives(&self, id: DemandId) -> Option<impl Iterator<Item = [LinkId; 2]>> {
        match (self.topology.route_sets[id.index()], &self.topology.mesh) {
            (RouteSet::Computed { ends, count, .. }, Some(mesh)) => {
                Some(mesh.two_link(ends).take(count as usize - 1))
            }
            _ => None,
        }
    }

    /// Whether a demand's routes are its direct link and then every two-link route, in node order.
    pub fn has_mesh_routes(&self, id: DemandId) -> bool {
        match (self.topology.route_sets[id.index()], &self.topology.mesh) {
            (RouteSet::Computed { ends, count, .. }, Some(mesh)) => {
                count as usize + 1 == self.nodes().len() || count as usize == 1 + mesh.count(ends)
            }
            _ => false,
        }
    }

    /// This network with another load factor.
    pub fn with_load_factor(&self, load_factor: f64) -> Result<Self, Invalid> {
        Self { load_factor, ..self.clone() }.checked()
    }

    /// This network with another trunk reservation on the links that have none of their own.
    pub fn with_reservation(&self, reservation: u32) -> Result<Self, Invalid> {
        Self { reservation, ..self.clone() }.checked()
    }

    /// This network with another policy.
    pub fn with_policy(&self, policy: Policy) -> Result<Self, Invalid> {
        Self { policy, ..self.clone() }.checked()
    }

    /// This network with other levels for the aggregated policy.
    pub fn with_levels(&self, levels: &[u32]) -> Result<Self, Invalid> {
        Self { levels: levels.into(), ..self.clone() }.checked()
    }

    /// This network with another assignment rule. One of circuits becomes optical, with a slot for each circuit.
    pub fn with_assignment(&self, assignment: Assignment) -> Result<Self, Invalid> {
        let spectrum = Spectrum { assignment, ..self.spectrum().cloned().unwrap_or_default() };
        Self { spectrum: Some(spectrum.into()), ..self.clone() }.checked()
    }

    /// Validates the settings that vary.
    pub(crate) fn checked(self) -> Result<Self, Invalid> {
        let refuse = |item, cause: String| Err(Invalid::new(item, cause));
        let (factor, most) = (self.load_factor, limits::CIRCUITS);
        if !(factor.is_finite() && factor >= 0.0) {
            return refuse(
                Item::LoadFactor,
                format!("the load factor is {factor}; give a finite number, 0 or more"),
            );
        }
        if self.course.is_some() {
            let Self { prices, .. } = self.without_timeline().checked()?;
            let at_most =
                |Invalid { cause, .. }| Invalid::new(Item::Timeline, format!("in the timeline, {cause}"));
            return self.envelope().checked().map(|_| Self { prices, ..self }).map_err(at_most);
        }
        if let Some(id) = self.demand_ids().find(|&id| self.load(id) > limits::LOAD) {
            let (label, load) = (self.demand_label(id).title(), self.load(id));
            let cause = format!("demand {label}: load is {load:e} erlangs; the limit is {:e}", limits::LOAD);
            return refuse(Item::Demand(id), cause);
        }
        self.demand_ids().try_for_each(|id| self.on_demand(id, self.check_sources(id)))?;
        self.link_ids().try_for_each(|id| self.on_link(id, self.check_slots(id, self.link(id).capacity)))?;
        self.check_assignment()?;
        if self.reservation > most {
            return refuse(
                Item::Routing,
                format!("reservation is {}; the limit is {most}", self.reservation),
            );
        }
        if self.policy == Policy::Aggregated && self.levels.is_empty() {
            return refuse(
                Item::Routing,
                "the aggregated policy needs levels, such as `levels: [5, 10]`".into(),
            );
        }
        if !self.levels.is_sorted_by(|a, b| a < b)
            || self.levels.iter().any(|level| !(1..=most).contains(level))
        {
            let levels = words::some_of(self.levels.iter(), 10);
            return refuse(
                Item::Routing,
                format!("levels are {levels}; give increasing numbers from 1 to {most}"),
            );
        }
        self.with_price_table()
    }
}
