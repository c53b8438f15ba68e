//! What a call pays on each link under the priced policy.

use std::sync::Arc;

use super::price_table::{PRICE_UNIT, PriceTable};
use crate::{DemandId, Invalid, Item, LinkId, Network, erlang, limits};

/// Ott and Krishnan's prices for a link that is offered `load` erlangs: B(capacity, load) / B(busy, load), by busy
/// circuits.
///
/// Each is the calls that the link would lose in all the time to come, because it took one more now.
fn ott_krishnan(capacity: u32, load: f64) -> Arc<[f64]> {
    // The ratios of each blocking to the last do not underflow, as the blocking itself may.
    let blocking = erlang::blocking_by_circuits(load).zip(1..=capacity);
    let mut prices: Vec<_> =
        blocking.map(|(before, circuits)| load / (f64::from(circuits) + load * before)).collect();
    (1..prices.len()).rev().for_each(|busy| prices[busy - 1] *= prices[busy]);
    prices.into()
}

/// A list of prices for another capacity. Each price stays with its number of idle circuits.
#[doc(hidden)]
pub fn resized_prices(prices: &[f64], capacity: u32) -> Arc<[f64]> {
    let price = |idle: usize| prices.get(prices.len().saturating_sub(idle)).copied().unwrap_or(0.0);
    (1..=capacity as usize).rev().map(price).collect()
}

impl Network {
    /// By link, the prices that the priced policy would use: its own, or else Ott and Krishnan's for the circuits that
    /// primary routes ask of it. O(circuits + demands).
    pub fn link_prices(&self) -> Vec<Arc<[f64]>> {
        let mut loads = vec![0.0; self.links().len()];
        for demand in self.demand_ids().filter(|&demand| self.route_count(demand) > 0) {
            let circuits = self.load(demand) * f64::from(self.class_of(demand).bandwidth);
            self.route(demand, 0).iter().for_each(|link| loads[link.index()] += circuits);
        }
        let each = self.links().iter().zip(loads);
        each.map(|(link, load)| link.prices.clone().unwrap_or_else(|| ott_krishnan(link.capacity, load)))
            .collect()
    }

    /// This network with these prices for its first links, each by busy circuits. The policy stays as it is.
    pub fn with_prices(&self, prices: &[Arc<[f64]>]) -> Result<Self, Invalid> {
        let mut priced = self.clone();
        for ((link, id), own) in Arc::make_mut(&mut priced.links).iter_mut().zip(self.link_ids()).zip(prices)
        {
            self.on_link(id, crate::bounds::check_prices(own))?;
            link.prices = Some(own.clone());
        }
        priced.checked()
    }

    /// The same network, in which Ott and Krishnan's prices no longer follow the loads and capacities.
    pub(crate) fn with_prices_held(mut self) -> Self {
        if self.shape().is_priced() {
            let prices = self.link_prices();
            let links = Arc::make_mut(&mut self.links);
            links.iter_mut().zip(prices).for_each(|(link, own)| link.prices = Some(own));
        }
        self
    }

    /// The same network, with the table that its policy needs.
    pub(crate) fn with_price_table(self) -> Result<Self, Invalid> {
        if !self.shape().is_priced() {
            return Ok(Self { prices: None, ..self });
        }
        let refuse = |cause: String| Err(Invalid::new(Item::Routing, cause));
        if self.spectrum.is_some() {
            return refuse(
                "the priced policy is for circuits: an optical call needs certain slots, and a count of the busy \
                 ones does not say what those are worth".into(),
            );
        }
        if self.circuits() > limits::PRICED_CIRCUITS {
            let (circuits, most) = (self.circuits(), limits::PRICED_CIRCUITS);
            return refuse(format!("the links have {circuits} circuits, and at most {most} can be priced"));
        }
        Ok(Self { prices: Some(PriceTable::new(&self.link_prices()).into()), ..self })
    }

    /// What the next `width` of a link's `idle` circuits cost, in [`PRICE_UNIT`]s. Without prices that is nothing.
    #[inline]
    #[doc(hidden)]
    pub fn price(&self, link: LinkId, idle: u32, width: u32) -> u64 {
        self.prices
            .as_ref()
            .map_or(0, |table| table.sum(link, idle) - table.sum(link, idle.saturating_sub(width)))
    }

    /// A demand's call is refused if its cheapest route costs this many [`PRICE_UNIT`]s, or more.
    #[inline]
    #[doc(hidden)]
    pub fn worth(&self, demand: DemandId) -> u64 {
        u64::from(self.class_of(demand).bandwidth) * PRICE_UNIT
    }

    /// Whether some route that fits an empty network is, at some occupancy, cheap enough for a demand's call.
    pub(crate) fn can_afford(&self, demand: DemandId, route: &[LinkId]) -> bool {
        let width = self.class_of(demand).bandwidth;
        let is_within = |price: &dyn Fn(LinkId, u32) -> u64| {
            let each = route.iter().map(|&link| price(link, self.link(link).capacity));
            each.fold(0, u64::saturating_add) < self.worth(demand)
        };
        is_within(&|link, capacity| self.price(link, capacity, width))
            || is_within(&|link, capacity| {
                (width..=capacity).map(|idle| self.price(link, idle, width)).min().unwrap_or(0)
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::erlang_b;

    #[test]
    fn ott_and_krishnans_prices_are_ratios_of_erlang_b() {
        for (busy, price) in (0..).zip(ott_krishnan(30, 24.0).iter()) {
            assert!((price * erlang_b(busy, 24.0) / erlang_b(30, 24.0) - 1.0).abs() < 1e-12);
        }
        // Here both of Erlang's values underflow, and their ratio is near load / capacity.
        assert!((ott_krishnan(5000, 1.0)[4999] * 5000.0 - 1.0).abs() < 1e-9);
        assert_eq!(*ott_krishnan(2, 0.0), [0.0; 2]);
    }

    #[test]
    fn a_price_stays_with_its_idle_circuits() {
        assert_eq!(*resized_prices(&[0.1, 0.2, 0.5], 2), [0.2, 0.5]);
        assert_eq!(*resized_prices(&[0.1, 0.5], 4), [0.1, 0.1, 0.1, 0.5]);
        assert_eq!(*resized_prices(&[], 1), [0.0]);
    }
}
