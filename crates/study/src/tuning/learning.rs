//! Link prices, learnt from the running network.
//!
//! Poisson calls find the network as it is at any moment. So in place of each arrival, the network is looked at a few
//! times in each holding time, and all demands make their offers at once.

use std::sync::Arc;

use lossnet_model::{DemandId, Network, Observer, PRICE_UNIT};
use lossnet_sim::{Experiment, Holding, Options, RandomStreams, State, Tally};
use rayon::prelude::*;

use super::offers::Offers;
use crate::Error;

/// A round's independent runs. The number must not depend on the machine.
const STREAMS: u32 = 4;
/// Each starts empty, and is left for the first number of holding times. It is then watched for at least the second.
const HOLDING_TIMES: [f64; 2] = [8.0, 10.0];
/// The looks in a holding time, unless that leaves fewer calls between them than the second number.
const LOOKS: f64 = 4.0;
const LEAST_GAP: f64 = 30.0;

/// By link and busy circuits.
pub(super) type Prices = Vec<Arc<[f64]>>;

/// Gathers the offers for every link.
struct Market<'a> {
    network: &'a Network,
    offers: Vec<Offers>,
    /// By class and link, what a call pays now for each circuit of its bandwidth: 1 where it does not fit.
    prices: Vec<f64>,
    /// For the demand in hand: each route's cost, and by link the least cost of a route through it.
    costs: Vec<f64>,
    through: Vec<f64>,
}

impl<'a> Market<'a> {
    fn new(network: &'a Network) -> Self {
        let links = network.links().len();
        Self {
            network,
            offers: vec![Offers::default(); links],
            prices: Vec::new(),
            costs: Vec::new(),
            through: vec![f64::MAX; links],
        }
    }

    /// Adds the offers in one state, which counts for this `share` of all.
    fn look(&mut self, state: &State<'_>, share: f64) {
        let network = self.network;
        self.prices.clear();
        for class in network.classes() {
            self.prices.extend(network.link_ids().map(|link| {
                match state.idle(link) {
                    idle if idle < class.bandwidth + class.reservation => 1.0,
                    idle => (network.price(link, idle, class.bandwidth) as f64
                        / (u64::from(class.bandwidth) * PRICE_UNIT) as f64)
                        .min(1.0),
                }
            }));
        }
        network
            .demand_ids()
            .filter(|&demand| network.load(demand) > 0.0)
            .for_each(|demand| self.offer(demand, share));
    }

    /// A call offers a link what it would pay without it, less the rest of its cheapest route through it.
    fn offer(&mut self, demand: DemandId, share: f64) {
        let Self { network, offers, costs, through, .. } = self;
        let prices = &self.prices[network.demand(demand).class.index() * offers.len()..];
        costs.clear();
        for route in network.routes(demand) {
            let cost = route.iter().map(|link| prices[link.index()]).sum::<f64>();
            route.iter().for_each(|link| through[link.index()] = cost.min(through[link.index()]));
            costs.push(cost);
        }
        let least = costs.iter().copied().fold(1.0, f64::min);
        let erlangs = share * network.load(demand) * f64::from(network.class_of(demand).bandwidth);
        for route in network.routes(demand) {
            for link in route.iter() {
                let cost = std::mem::replace(&mut through[link.index()], f64::MAX);
                // Only a link of the cheapest route needs another to be looked for.
                let others =
                    || network.routes(demand).zip(&*costs).filter(|(other, _)| !other.contains(link));
                let without =
                    if cost > least { least } else { others().map(|(_, &cost)| cost).fold(1.0, f64::min) };
                let worth = without - (cost - prices[link.index()]);
                if worth > 0.0 {
                    offers[link.index()].add(worth, erlangs);
                }
            }
        }
    }
}

/// Runs a priced network without trunk reservation for about this many calls, and gives the prices that would suit the
/// offers seen.
pub(super) fn better_prices(
    network: &Network,
    (calls, seed, holding): (u64, u64, Holding),
    observer: &dyn Observer,
) -> Result<Vec<Vec<f64>>, Error> {
    let experiment = Experiment::new(network, &Options::default().holding(holding))?;
    let loaded = || network.demand_ids().filter(|&demand| network.load(demand) > 0.0);
    let longest = loaded().map(|demand| network.class_of(demand).holding_time).fold(0.0, f64::max);
    let in_a_holding_time = longest * loaded().map(|demand| network.arrival_rate(demand)).sum::<f64>();
    let each = calls as f64 / f64::from(STREAMS);
    // Very long calls beside short ones must not make a round endless.
    let [warmup, watched] = HOLDING_TIMES.map(|times| (times * in_a_holding_time).min(10.0 * each));
    let gap = (network.total_load() / LOOKS).max(LEAST_GAP);
    let looks = (watched.max(each) / gap).ceil();
    let run = |stream| {
        let (mut random, mut tally, mut market) =
            (RandomStreams::new(seed, stream), Tally::new(network), Market::new(network));
        let mut state = experiment.empty(&mut random);
        for look in (-(warmup / gap).ceil() as i64..looks as i64).take_while(|_| !observer.cancelled()) {
            state.advance(gap as u64, &mut random, &mut tally);
            if look >= 0 {
                market.look(&state, 1.0 / (looks * f64::from(STREAMS)));
            }
        }
        market.offers
    };
    let streams: Vec<_> = (0..STREAMS).into_par_iter().map(run).collect();
    if observer.cancelled() {
        return Err(Error::Interrupted);
    }
    let moment = |power| {
        loaded()
            .map(|id| network.load(id) * f64::from(network.class_of(id).bandwidth).powi(power))
            .sum::<f64>()
    };
    let width = moment(2) / moment(1);
    let improved = |(link, prices): (usize, Arc<[f64]>)| {
        let (mut offers, mut prices) = (Offers::default(), prices.to_vec());
        streams.iter().for_each(|stream| offers.join(&stream[link]));
        offers.improve(&mut prices, width);
        prices
    };
    Ok(network.link_prices().into_par_iter().enumerate().map(improved).collect())
}

/// Prices to four digits, which is all that a file needs. `price` is given the link, its idle circuits and the old price.
pub(super) fn changed(prices: &Prices, price: impl Fn(usize, usize, f64) -> f64) -> Prices {
    let rounded = |price: f64| {
        let scale = 10f64.powi((3.0 - price.log10().floor()).min(9.0) as i32);
        (price * scale).round() / scale
    };
    let of_link = |(link, own): (usize, &Arc<[f64]>)| {
        let each = (1..=own.len()).rev().zip(own.iter());
        each.map(|(idle, &old)| rounded(price(link, idle, old).clamp(0.0, super::offers::HIGHEST_PRICE)))
            .collect()
    };
    prices.iter().enumerate().map(of_link).collect()
}
