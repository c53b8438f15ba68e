//! Where each demand's traffic goes at the start of an iteration.

use lossnet_model::{DemandId, Network};

/// A load is shared out in this many portions for each route, up to the second number in all.
const PORTIONS: [usize; 2] = [32, 2048];

/// The erlangs offered to the routes at these positions, with all loads multiplied by `factor`.
///
/// Under most-available routing, a demand with several shortest routes fills them level, as water would. An iteration
/// that started with all of it on one would take a step for each circuit that it had to move.
pub(super) fn first_offers(network: &Network, factor: f64) -> Vec<(DemandId, usize, f64)> {
    let routed = network.demand_ids().filter(|&demand| network.route_count(demand) > 0);
    if !network.shape().levels_links() {
        return routed.map(|demand| (demand, 0, factor * network.load(demand))).collect();
    }
    let shortest = |demand| {
        let length = network.route(demand, 0).len();
        let routes = network.routes(demand).enumerate().filter(|(_, route)| route.len() <= length);
        routes.map(|(position, _)| (demand, position, 0.0)).collect::<Vec<_>>()
    };
    let mut offers: Vec<_> = routed.map(shortest).collect();
    let mut idle: Vec<_> = network.links().iter().map(|link| f64::from(link.capacity)).collect();
    let mut offer = |routes: &mut [(DemandId, usize, f64)], share: f64| {
        let spare = |&(demand, position, _): &(DemandId, usize, f64)| {
            let held_back =
                |link| network.class_of(demand).held_back(network.reservation_on(link), position == 0);
            let route = network.route(demand, position);
            route
                .iter()
                .map(|&link| idle[link.index()] - f64::from(held_back(link)))
                .fold(f64::INFINITY, f64::min)
        };
        let best = routes.iter_mut().rev().max_by(|a, b| spare(a).total_cmp(&spare(b)));
        let (demand, position, offered) = best.expect("the primary is among them");
        let load = share * factor * network.load(*demand);
        *offered += load;
        let circuits = load * f64::from(network.class_of(*demand).bandwidth);
        network.route(*demand, *position).iter().for_each(|link| idle[link.index()] -= circuits);
    };
    let portions = (PORTIONS[0] * offers.iter().map(Vec::len).max().unwrap_or(0)).min(PORTIONS[1]);
    let (mut single, mut shared): (Vec<_>, Vec<_>) = offers.iter_mut().partition(|routes| routes.len() == 1);
    single.iter_mut().for_each(|routes| offer(routes, 1.0));
    for _ in 0..portions {
        shared.iter_mut().for_each(|routes| offer(routes, 1.0 / portions as f64));
    }
    offers.concat()
}
