//! Exact blocking for planning, in networks that fall into small independent groups of links.

use std::cell::RefCell;
use std::collections::BTreeMap;

use lossnet_model::capabilities::Feature;
use lossnet_model::{Builder, Demand, DemandId, Link, LinkId, Network, Quietly, Routes};
use lossnet_sim::Holding;
use lossnet_solve::{Method, Solution};

use super::budget::{Budget, out_of_reach};
use super::goal::loaded;
use super::reservations::Reservations;
use crate::{Error, capabilities};
use one_link::{KaufmanRoberts, Stream};

mod one_link;

/// No chain over more links than this is small.
const MOST_LINKS: usize = 20;
/// With these a call's slots may depend on nodes, or on links and demands beyond its group. Only a design has several hours,
/// and it takes no optical network.
const INSEPARABLE: &[Feature] = &[Feature::HeuristicFit, Feature::Converters];
/// About how long it takes to set up any chain.
const SETUP_SECONDS: f64 = 4e-5;

/// Links that share no call with any others, in any hour.
pub(crate) struct Group {
    pub(crate) links: Vec<LinkId>,
    /// One for each hour in which they have traffic.
    pub(crate) parts: Vec<Part>,
}

/// One hour's traffic on a group.
pub(crate) struct Part {
    pub(crate) hour: usize,
    /// The hour's demands, in the order in which `network` has them.
    pub(crate) demands: Vec<DemandId>,
    /// The group as a network by itself.
    pub(crate) network: Network,
    holding: Holding,
    /// If the group is one link of circuits, with plain traffic.
    one_link: Option<RefCell<KaufmanRoberts>>,
}

/// The groups of one topology under several steady hours' traffic, unless one is plainly too large. A link that no
/// call can take is in none.
pub(crate) fn groups(hours: &[&Network], holding: Holding) -> Result<Vec<Group>, Error> {
    if let [hour] = hours
        && hour.needs().has_any(INSEPARABLE)
    {
        let whole = Part::new(0, Network::clone(hour), hour.demand_ids().collect(), holding);
        return Ok(vec![Group { links: hour.link_ids().collect(), parts: vec![whole] }]);
    }
    let routed = |hour| loaded(hour).filter(move |&demand| Network::route_count(hour, demand) > 0);
    // By link: its group's label, and the links that have it as their label.
    let mut labels = Vec::from_iter(0..hours[0].links().len());
    let mut members = Vec::from_iter(hours[0].link_ids().map(|link| vec![link]));
    for &hour in hours {
        for demand in routed(hour) {
            let own = labels[hour.route(demand, 0)[0].index()];
            for route in hour.routes(demand).take(hour.usable_routes(demand)) {
                for link in route.iter() {
                    let joining = std::mem::take(&mut members[labels[link.index()]]);
                    joining.iter().for_each(|link| labels[link.index()] = own);
                    members[own].extend(joining);
                }
                if members[own].len() > MOST_LINKS {
                    return Err(out_of_reach());
                }
            }
        }
    }
    let mut traffic = BTreeMap::<usize, BTreeMap<usize, Vec<DemandId>>>::new();
    for (number, &hour) in hours.iter().enumerate() {
        for demand in routed(hour) {
            let label = labels[hour.route(demand, 0)[0].index()];
            traffic.entry(label).or_default().entry(number).or_default().push(demand);
        }
    }
    let group = |(label, by_hour): (usize, BTreeMap<_, Vec<_>>)| {
        let mut links = std::mem::take(&mut members[label]);
        links.sort_unstable();
        let part = |(hour, demands): (usize, Vec<_>)| {
            Ok(Part::new(hour, by_itself(hours[hour], &links, &demands)?, demands, holding))
        };
        Ok(Group { parts: by_hour.into_iter().map(part).collect::<Result<_, Error>>()?, links })
    };
    traffic.into_iter().map(group).collect()
}

/// By hour and demand, the blocking of these groups. `capacities` are of all links.
pub(crate) fn blocking(
    (hours, groups): (&[&Network], &[Group]),
    capacities: &[u32],
    reservations: &Reservations,
    budget: &Budget<'_>,
) -> Result<Vec<Vec<f64>>, Error> {
    // What no group has is without a route, or without load.
    let unrouted = |hour: &&Network| hour.demand_ids().map(|id| (hour.route_count(id) == 0).into()).collect();
    let mut blocking: Vec<Vec<f64>> = hours.iter().map(unrouted).collect();
    for Group { links, parts } in groups {
        let own = Vec::from_iter(links.iter().map(|link| capacities[link.index()]));
        for part in parts {
            for (demand, found) in part.demands.iter().zip(part.blocking(&own, reservations, budget)?) {
                blocking[part.hour][demand.index()] = found;
            }
        }
    }
    Ok(blocking)
}

/// Some demands, and all the links that they can use, in order.
fn by_itself(network: &Network, links: &[LinkId], demands: &[DemandId]) -> Result<Network, Error> {
    let mut builder = Builder::new();
    builder.routing(network.policy(), network.reservation(), network.levels());
    if let Some(spectrum) = network.spectrum() {
        let mut spectrum = spectrum.clone();
        // Any that are left have no continuity to break.
        spectrum.converters.clear();
        builder.spectrum(spectrum);
    }
    for class in network.classes().iter().filter(|class| !class.name.is_empty()) {
        builder.class(class.clone());
    }
    for &id in links {
        let (whole, mut link) = (network.link(id), Link::new(0).named(id.index().to_string()));
        (link.capacity, link.reservation, link.length) = (whole.capacity, whole.reservation, whole.length);
        (link.fibres, link.prices) = (whole.fibres, whole.prices.clone());
        builder.link(link);
    }
    for &id in demands {
        let mut demand = Demand::new(network.load(id)).arriving(network.demand(id).arrivals);
        (demand.name, demand.class) = (Some(id.index().to_string()), network.demand(id).class);
        let own = |link: &LinkId| LinkId::new(links.partition_point(|other| other < link));
        let routes = network.routes(id).take(network.usable_routes(id));
        builder.demand(demand, Routes::Listed(routes.map(|route| route.iter().map(own).collect()).collect()));
    }
    Ok(builder.build()?)
}

impl Part {
    fn new(hour: usize, network: Network, demands: Vec<DemandId>, holding: Holding) -> Self {
        let streams = network.demand_ids().map(|id| (network.load(id), network.class_of(id).bandwidth));
        let is_one_link = network.links().len() == 1
            && network.spectrum().is_none()
            && network.has_plain_traffic()
            && !network.shape().is_priced();
        let one_link = is_one_link.then(|| KaufmanRoberts::new(streams).into());
        Self { hour, demands, network, holding, one_link }
    }

    /// Each demand's blocking, with these capacities for the group's links.
    pub(crate) fn blocking(
        &self,
        capacities: &[u32],
        reservations: &Reservations,
        budget: &Budget<'_>,
    ) -> Result<Vec<f64>, Error> {
        let network = &self.network;
        let stream = |demand| Stream {
            load: network.load(demand),
            bandwidth: network.class_of(demand).bandwidth,
            reservation: reservations.of_class(network, network.demand(demand).class),
        };
        let streams = Vec::from_iter(network.demand_ids().map(stream));
        let reserves = streams.iter().any(|stream| stream.reservation > 0);
        // Only a product form is insensitive to the law of holding times.
        let has_product_form = !reserves
            && !network.reroutes()
            && !network.shape().is_priced()
            && !network.needs_continuity()
            && network.has_reversible_traffic();
        let is_declared = capabilities::EXACT_PLANNING.meets(self.holding.added_to(network.needs()));
        if !is_declared || !has_product_form && self.holding != Holding::Exponential {
            return Err(out_of_reach());
        }
        match &self.one_link {
            Some(link) if !reserves => Ok(link.borrow_mut().blocking(capacities[0], &streams)),
            Some(link) if are_alike(network, network.demand_ids()) => {
                Ok(link.borrow_mut().with_guard_channels(capacities[0], &streams))
            }
            _ => {
                let solution = by_the_exact_method(&reservations.applied_with(capacities, network)?, budget)?;
                Ok(solution.demands.iter().map(|found| found.blocking).collect())
            }
        }
    }
}

/// Whether some demands' calls all have one bandwidth and one mean holding time.
pub(crate) fn are_alike(network: &Network, demands: impl Iterator<Item = DemandId>) -> bool {
    let mut kinds = demands.map(|id| network.class_of(id)).map(|class| (class.bandwidth, class.holding_time));
    kinds.next().is_none_or(|first| kinds.all(|kind| kind == first))
}

/// Solves a network as a whole, with its timeline if it has one.
pub(crate) fn whole(network: &Network, holding: Holding, budget: &Budget<'_>) -> Result<Solution, Error> {
    match holding == Holding::Exponential && capabilities::EXACT_PLANNING.meets(network.needs()) {
        true => by_the_exact_method(network, budget),
        false => Err(out_of_reach()),
    }
}

fn by_the_exact_method(network: &Network, budget: &Budget<'_>) -> Result<Solution, Error> {
    let seconds = lossnet_solve::exact_seconds(network, budget.left()).ok_or_else(out_of_reach)?;
    budget.spend(SETUP_SECONDS + seconds)?;
    let options = lossnet_solve::Options::default().method(Method::Exact).critical_check(false);
    let solution = lossnet_solve::solve(network, &options, &Quietly(budget.observer))?;
    solution.converged.then_some(solution).ok_or_else(out_of_reach)
}
