//! What a distribution over the chain's states says of demands and links.

use super::space::Space;
use super::stationary::FLOOR;

pub(crate) struct Measures {
    /// By demand, its attempts in a unit of time, and the share of them that is blocked.
    pub(crate) attempts: Vec<f64>,
    pub(crate) blocking: Vec<f64>,
    /// By demand, the share of its blocked attempts that come with its waiting callers at their cut-off.
    pub(crate) at_cut_off: Vec<f64>,
    /// By link, its chance of being full, and its mean busy circuits.
    pub(crate) links: Vec<[f64; 2]>,
}

impl Space<'_> {
    pub(crate) fn measure<'s>(&self, distribution: impl Iterator<Item = (&'s [u32], f64)>) -> Measures {
        let (network, mut idle) = (self.network, Vec::new());
        let mut links = vec![[0.0; 2]; network.links().len()];
        // By demand: its attempts, those blocked, those at the cut-off too, and the time in which one would be blocked.
        let mut sums = vec![[0.0; 4]; network.demands().len()];
        let is_plain = Vec::from_iter(network.demand_ids().map(|id| network.traffic(id).is_plain()));
        for (state, chance) in distribution.filter(|(_, chance)| *chance > FLOOR * 1e6) {
            self.read_idle(state, &mut idle);
            for ((link, stocks), [full, busy]) in network.links().iter().zip(&self.stocks_of).zip(&mut links)
            {
                let idle: u32 = idle[stocks.clone()].iter().sum();
                *full += if idle == 0 { chance } else { 0.0 };
                *busy += chance * f64::from(link.capacity - idle);
            }
            for (demand, [attempts, blocked, at_cut_off, closed]) in network.demand_ids().zip(&mut sums) {
                let flow =
                    if is_plain[demand.index()] { 0.0 } else { chance * self.attempt_rate(demand, state) };
                let is_at_cut_off =
                    self.own[demand.index()].waiting.is_some_and(|(at, most)| state[at] == most);
                *attempts += flow;
                self.offer(demand, state, &idle, |route, share| {
                    if route.is_none() {
                        *blocked += flow * share;
                        *at_cut_off += if is_at_cut_off { flow * share } else { 0.0 };
                        *closed += chance * share;
                    }
                });
            }
        }
        // Poisson attempts see time averages, and so would those of a demand that makes none.
        let of_demand = |(id, &[attempts, blocked, _, closed]): (_, &[f64; 4])| match attempts > 0.0 {
            true => (attempts, blocked / attempts),
            false => (network.arrival_rate(id), closed),
        };
        let (attempts, blocking) = network.demand_ids().zip(&sums).map(of_demand).unzip();
        let at_cut_off = sums.iter().map(|[_, blocked, at, _]| at / blocked.max(f64::MIN_POSITIVE)).collect();
        Measures { attempts, blocking, at_cut_off, links }
    }
}
