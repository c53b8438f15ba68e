//! The priced policy's rule, on cases that can be worked by hand.

use lossnet_model::{
    Builder, Change, Class, ClassId, Demand, DemandId, Link, LinkId, Network, Policy, Routes, Timeline,
    Variation,
};

const CALL: DemandId = DemandId::new(0);

/// A demand of this bandwidth, whose primary is link 0 and whose alternative is links 1 and 2.
fn network(bandwidth: u32, prices: [&[f64]; 3], reservation: u32) -> Network {
    let mut builder = Builder::new();
    builder.routing(Policy::Priced, reservation, &[]).class(Class::new("calls", bandwidth, 1.0));
    let [a, b, c] = [0, 1, 2].map(|index| {
        let mut link = Link::new(prices[index].len() as u32).named(index.to_string());
        link.prices = Some(prices[index].into());
        builder.link(link)
    });
    let mut demand = Demand::new(1.0);
    (demand.name, demand.class) = (Some("calls".into()), ClassId::new(0));
    builder.demand(demand, Routes::Listed(vec![vec![a], vec![b, c]]));
    builder.build().unwrap()
}

fn route(network: &Network, idle: [u32; 3]) -> Option<usize> {
    network.choose_route(CALL, |link| idle[link.index()], || unreachable!())
}

#[test]
fn a_call_takes_the_earliest_cheapest_route_that_costs_less_than_it_is_worth() {
    let prices: [&[f64]; 3] = [&[0.3, 0.4, 1.0], &[0.1, 0.5], &[0.2, 0.5]];
    let open = network(1, prices, 0);
    // In floating point, 0.1 + 0.2 is not 0.3.
    assert_eq!(
        [[3, 2, 2], [2, 2, 2], [1, 1, 2], [1, 1, 1], [0, 0, 2]].map(|idle| route(&open, idle)),
        [Some(0), Some(1), Some(1), None, None]
    );
    assert_eq!(route(&network(1, prices, 1), [1, 1, 2]), None);
}

#[test]
fn a_wide_call_pays_for_the_next_circuits_and_is_worth_as_many() {
    let wide = network(2, [&[0.1, 0.9, 1.1], &[0.3, 0.3], &[0.2, 0.3]], 0);
    assert_eq!([[3, 2, 2], [2, 2, 2], [2, 1, 2]].map(|idle| route(&wide, idle)), [Some(0), Some(1), None]);
}

#[test]
fn a_demand_that_no_route_is_ever_cheap_enough_for_is_named() {
    assert!(network(1, [&[1.0], &[0.5], &[0.5]], 0).warnings()[0].contains("cheap enough"));
    assert!(network(1, [&[1.0, 0.5], &[0.5], &[0.5]], 0).warnings().is_empty());
}

#[test]
fn prices_stay_with_the_idle_circuits_when_a_capacity_changes() {
    let (link, priced) = (LinkId::new(0), network(1, [&[0.1, 0.9], &[0.2], &[0.2]], 0));
    let grown = priced.varied(&Variation::default().capacity(link, 5)).unwrap();
    assert_eq!([5, 2, 1].map(|idle| route(&grown, [idle, 1, 1])), [Some(0), Some(0), Some(1)]);
}

#[test]
fn default_prices_follow_a_load_factor_but_not_a_timeline() {
    let mut builder = Builder::new();
    let [from, to] = ["A", "B"].map(|name| builder.node(name));
    builder.routing(Policy::Priced, 0, &[]).link(Link::new(1).between(from, to));
    builder.demand(Demand::new(1.0).between(from, to), Routes::DirectThenTwoLink);
    let steady = builder.build().unwrap();
    assert_eq!(
        [1.0, 3.0].map(|factor| steady.with_load_factor(factor).unwrap().link_prices()[0][0]),
        [0.5, 0.75]
    );

    let timeline = Timeline::new(2.0).at(1.0, Change::Loads(3.0));
    let timed = steady.with_timeline(timeline.clone()).unwrap();
    let last = timed.schedule(&timeline).unwrap().stages.pop().unwrap().network;
    assert_eq!([timed.envelope(), last].map(|network| network.link_prices()[0][0]), [0.5; 2]);
}
