//! Reduced load for traffic that is not plain.
//!
//! Retries are taken for further Poisson load. Finite sources and peakedness give each link of a demand's primary route a
//! rate that depends on its busy circuits, as [`bpp`] finds it, and what overflows is taken for Poisson. A renewal
//! stream is taken for one of the same peakedness.

use lossnet_model::{DemandId, LinkId, Traffic};
use rayon::prelude::*;

use super::bpp::{self, Stream};
use super::equations::{Equations, least_idle};
use super::occupancy::Occupancy;
use super::primaries::Primaries;
use super::setup::{Offers, either};

/// Callers who never give up make at most this many attempts each, so that an overload keeps finite rates.
pub(super) const MOST_ATTEMPTS: f64 = 1e6;
/// The chance that an attempt finds a link full depends on the streams' rates, and those on it. They are found in turn,
/// to this share and in at most so many rounds.
const TOLERANCE: f64 = 1e-10;
const MOST_ROUNDS: u32 = 60;

/// One demand, as the links are at present.
struct Attempts {
    load: f64,
    traffic: Traffic,
    /// The share of the time for which an attempt would be blocked.
    time_blocked: f64,
    /// By link of its primary, the share of the time, and of its attempts, for which that has no room.
    full: Vec<[f64; 2]>,
}

const TIME: usize = 0;
const CALLS: usize = 1;

impl Attempts {
    /// The share of the time, or of the attempts, for which the primary has no room, leaving out one link or none.
    fn fails(&self, kind: usize, except: Option<usize>) -> f64 {
        let others = self.full.iter().enumerate().filter(|&(hop, _)| Some(hop) != except);
        others.fold(0.0, |chance, (_, full)| either(chance, full[kind]))
    }

    /// How many times more often attempts find the primary full than it is.
    fn bias(&self) -> f64 {
        Some(self.fails(CALLS, None) / self.fails(TIME, None)).filter(|bias| bias.is_finite()).unwrap_or(1.0)
    }

    fn blocking(&self) -> f64 {
        if self.time_blocked < 1.0 { (self.time_blocked * self.bias()).min(1.0) } else { 1.0 }
    }

    /// The erlangs of all its attempts.
    fn offered(&self) -> f64 {
        self.load * self.traffic.attempts_per_call(self.blocking()).min(MOST_ATTEMPTS)
    }

    /// Its stream on one link of the primary. The rate has the right mean, and the demand's own slope.
    fn stream(&self, hop: usize, width: usize) -> Stream {
        let (slope, reaching) = (self.traffic.slope, 1.0 - self.fails(CALLS, Some(hop)));
        let base = self.offered() * (1.0 - slope * (1.0 - self.fails(CALLS, None)));
        Stream { width, base: reaching * base, slope: reaching * slope }
    }
}

impl Equations<'_> {
    /// Equation 4 for all links, with these loads by demand: fills `rates` and each demand's `blocking`.
    /// See [`Offers::new`] for `negligible`.
    pub(crate) fn setup_rates(
        &self,
        links: &Occupancy,
        (loads, negligible): (&[f64], f64),
        rates: &mut [f64],
        blocking: &mut [f64],
        spare_tables: &mut Vec<Vec<f64>>,
    ) {
        let mut offer = |loads: &[f64], rates: &mut [f64], blocking: &mut [f64]| {
            self.offer_all(links, (loads, negligible), rates, blocking, spare_tables);
        };
        match &self.traffic {
            Some(primaries) => primaries.setup_rates((self, links), loads, (rates, blocking), offer),
            None => offer(loads, rates, blocking),
        }
    }
}

impl Primaries {
    /// As [`Equations::setup_rates`]. `offer` does that for Poisson calls of some loads.
    fn setup_rates(
        &self,
        (equations, links): (&Equations<'_>, &Occupancy),
        loads: &[f64],
        (rates, blocking): (&mut [f64], &mut [f64]),
        offer: impl FnOnce(&[f64], &mut [f64], &mut [f64]),
    ) {
        let network = equations.network;
        let mut demands = self.attempts(equations, links, loads, rates);
        let modulated = self.modulate(equations, links, &mut demands);
        // Where the primary is simply offered every attempt, its part can be replaced, and the overflow given its
        // true mean.
        let is_plain_primary = !network.needs_continuity()
            && !network.shape().is_priced()
            && (network.shape().prefers_primary() || !network.reroutes());
        let offered: Vec<_> = demands
            .iter()
            .map(|own| own.offered() * if is_plain_primary { own.bias() } else { 1.0 })
            .collect();
        offer(&offered, rates, blocking);

        for (link, by_demand) in modulated {
            let row = equations.rows[link.index()];
            // By class: the primary calls' rate as they were offered, and its change at each number of busy circuits.
            let mut changes = vec![(0.0, vec![0.0; row.capacity as usize + 1]); equations.classes()];
            for (&(demand, hop), true_rates) in self.by_link[link.index()].iter().zip(by_demand) {
                let (total, change) = &mut changes[network.demand(demand).class.index()];
                let as_offered =
                    offered[demand.index()] * (1.0 - demands[demand.index()].fails(TIME, Some(hop)));
                *total += as_offered;
                change.iter_mut().zip(true_rates).for_each(|(change, rate)| *change += rate - as_offered);
            }
            for (class, (total, change)) in
                changes.iter().enumerate().filter(|(_, (total, _))| is_plain_primary || *total > 0.0)
            {
                for idle in least_idle(&network.classes()[class])..=row.capacity {
                    let rate = &mut rates[equations.rate_index(link, class, idle as usize)];
                    let change = change[(row.capacity - idle) as usize];
                    *rate = bpp::beyond_rounding(
                        *rate + change * if is_plain_primary { 1.0 } else { *rate / total },
                        *rate,
                    );
                }
            }
        }
        for ((blocking, own), of_gaps) in blocking.iter_mut().zip(&demands).zip(&self.of_gaps) {
            // A renewal stream loses as many calls as erlangs, and it is the erlangs that its peakedness predicts well.
            let (own, peakedness) = (own.blocking(), of_gaps.unwrap_or(1.0));
            *blocking = peakedness * own / (1.0 - own + peakedness * own);
        }
    }

    /// Each demand, with attempts that see time averages. `unused` is laid out as the rates are.
    fn attempts(
        &self,
        equations: &Equations<'_>,
        links: &Occupancy,
        loads: &[f64],
        unused: &mut [f64],
    ) -> Vec<Attempts> {
        let (network, mut offers) = (equations.network, Offers::new(equations, links, unused, 0.0));
        let attempts = |demand: DemandId| {
            let most = network
                .demand(demand)
                .arrivals
                .sources()
                .map_or(f64::MAX, |sources| f64::from(sources) * (1.0 - 1e-12));
            let load = loads[demand.index()].min(most);
            let traffic = network.traffic_at(demand, load);
            let full = |link: &LinkId| {
                [links.below(equations.rows[link.index()], least_idle(network.class_of(demand))); 2]
            };
            Attempts {
                load,
                traffic: self.of_gaps[demand.index()]
                    .map_or(traffic, |peakedness| traffic.with_peakedness(load, peakedness)),
                time_blocked: offers.offer(demand, 0.0),
                full: network
                    .routes(demand)
                    .next()
                    .map_or(Vec::new(), |primary| primary.iter().map(full).collect()),
            }
        };
        network.demand_ids().map(attempts).collect()
    }

    /// Finds what share of each demand's attempts find each link full. Returns the links that have a stream other than
    /// Poisson, each with the rates of its primaries' streams, as [`bpp::rates_by_occupancy`] gives them.
    fn modulate(
        &self,
        equations: &Equations<'_>,
        links: &Occupancy,
        demands: &mut [Attempts],
    ) -> Vec<(LinkId, Vec<Vec<f64>>)> {
        let network = equations.network;
        let is_modulated = |link: &LinkId| {
            self.by_link[link.index()].iter().any(|(demand, _)| demands[demand.index()].traffic.slope != 0.0)
        };
        let mut modulated: Vec<_> =
            network.link_ids().filter(is_modulated).map(|link| (link, Vec::new())).collect();
        let has_overflow = network.reroutes();
        for _ in 0..MOST_ROUNDS {
            let rates_on = |(link, rates): &mut (LinkId, _)| {
                *rates = self.rates_on(equations, links, demands, *link, has_overflow)
            };
            modulated.par_iter_mut().for_each(rates_on);
            let mut is_settled = true;
            for (link, by_demand) in &modulated {
                let row = equations.rows[link.index()];
                for (&(demand, hop), rates) in self.by_link[link.index()].iter().zip(by_demand) {
                    let flow = |most_idle: u32| {
                        let at = |idle| {
                            (links.below(row, idle + 1) - links.below(row, idle))
                                * rates[(row.capacity - idle) as usize]
                        };
                        (0..=most_idle.min(row.capacity))
                            .take_while(|_| !rates.is_empty())
                            .map(at)
                            .sum::<f64>()
                    };
                    let full = flow(least_idle(network.class_of(demand)) - 1) / flow(row.capacity);
                    let known = &mut demands[demand.index()].full[hop][CALLS];
                    if full.is_finite() {
                        is_settled &= (full - std::mem::replace(known, full)).abs() <= TOLERANCE * full;
                    }
                }
            }
            if is_settled {
                break;
            }
        }
        modulated
    }

    fn rates_on(
        &self,
        equations: &Equations<'_>,
        links: &Occupancy,
        demands: &[Attempts],
        link: LinkId,
        has_overflow: bool,
    ) -> Vec<Vec<f64>> {
        let (network, primaries) = (equations.network, &self.by_link[link.index()]);
        let width = |demand| network.class_of(demand).bandwidth as usize;
        let mut streams: Vec<_> = primaries
            .iter()
            .map(|&(demand, hop)| demands[demand.index()].stream(hop, width(demand)))
            .collect();
        if has_overflow {
            // The circuits that the primaries do not account for are those of other demands' overflow.
            let carried = |&(demand, _): &(DemandId, usize)| {
                let own = &demands[demand.index()];
                width(demand) as f64 * own.offered() * (1.0 - own.fails(CALLS, None))
            };
            let base =
                (links.summary[link.index()].busy - primaries.iter().map(carried).sum::<f64>()).max(0.0);
            streams.push(Stream { width: 1, base, slope: 0.0 });
        }
        bpp::rates_by_occupancy(&streams, network.link(link).capacity as usize)
    }
}
