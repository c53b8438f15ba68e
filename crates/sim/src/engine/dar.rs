//! Where DAR's remembered alternatives start.
//!
//! A demand keeps an alternative until it fails, so in the long run it remembers each one in inverse
//! proportion to that one's chance of failing. From a uniform draw it would get there only by losing calls,
//! for far longer than any warm-up. So the start is drawn from a rough guess at those chances.

use lossnet_model::{DemandId, LinkId, Network};
use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

/// Keeps the inverse of a chance finite.
const LEAST_CHANCE: f64 = 1e-200;

/// The chance that an Erlang link offered `load` has at most `idle` circuits idle. O(capacity).
fn nearly_full(capacity: u32, idle: u32, load: f64) -> f64 {
    let (mut blocking, mut chance) = (1.0, f64::from(idle >= capacity));
    for circuits in 1..=capacity {
        blocking = load * blocking / (f64::from(circuits) + load * blocking);
        if capacity - circuits <= idle {
            chance += (1.0 - chance) * blocking;
        }
    }
    chance
}

/// The position of each demand's first remembered alternative; 1, which is past the end, if it has none.
pub(crate) fn first_alternatives(network: &Network, rng: &mut Pcg64Dxsm) -> Vec<u32> {
    let circuits = |demand| network.load(demand) * f64::from(network.usual_width(demand).unwrap_or(0));
    let mut loads = vec![0.0; network.links().len()];
    for demand in network.demand_ids() {
        for primary in network.routes(demand).take(1) {
            primary.iter().for_each(|link| loads[link.index()] += circuits(demand));
        }
    }
    let chance = |link: LinkId, idle, loads: &[f64]| {
        nearly_full(network.link(link).capacity, idle, loads[link.index()])
    };
    let full: Vec<_> = network.link_ids().map(|link| chance(link, 0, &loads)).collect();
    let mut refuses: Vec<_> =
        network.link_ids().map(|link| chance(link, network.reservation_on(link), &loads)).collect();
    let any = |route: &[LinkId], chances: &[f64]| {
        route.iter().fold(0.0, |sum, link| sum + (1.0 - sum) * chances[link.index()])
    };

    // The heaviest overflows choose first, and the others see the load that they add.
    let overflow = |demand| (demand, circuits(demand) * any(&network.route(demand, 0), &full));
    let mut overflows: Vec<(DemandId, f64)> =
        network.demand_ids().filter(|&demand| network.route_count(demand) > 1).map(overflow).collect();
    overflows.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut positions = vec![1; network.demands().len()];
    for (demand, overflow) in overflows {
        let (mut total, mut chosen) = (0.0, 1);
        for (position, route) in network.routes(demand).enumerate().skip(1) {
            let wide_enough =
                network.fit(demand, &route, false, |link| network.link(link).capacity).is_some();
            let weight = if wide_enough { 1.0 / any(&route, &refuses).max(LEAST_CHANCE) } else { 1.0 };
            total += weight;
            if rng.random::<f64>() * total < weight {
                chosen = position;
            }
        }
        for &link in network.route(demand, chosen).iter() {
            loads[link.index()] += overflow;
            refuses[link.index()] = chance(link, network.reservation_on(link), &loads);
        }
        positions[demand.index()] = chosen as u32;
    }
    positions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chance_of_few_idle_circuits_is_the_truncated_poissons() {
        // Two erlangs on three circuits: the weights of 0 to 3 busy are 1, 2, 2 and 4/3.
        let found = [0, 1, 2, 3, 9].map(|idle| nearly_full(3, idle, 2.0) * 19.0);
        assert!(
            found.iter().zip([4.0, 10.0, 16.0, 19.0, 19.0]).all(|(a, b)| (a - b).abs() < 1e-12),
            "{found:?}"
        );
    }
}
