//! The links' prices, laid out for the rule.
//!
//! They are kept as whole billionths. So their sums do not depend on the order of the links, and 0.1 + 0.2 ties with 0.3.

use std::sync::Arc;

use crate::LinkId;

/// A price of 1, which is what a call is worth for each circuit of its bandwidth.
pub const PRICE_UNIT: u64 = 1_000_000_000;

/// For every link and number of idle circuits, the price of them all.
#[derive(Debug, Default)]
pub(crate) struct PriceTable {
    /// A link's sums start at its entry here, with that of no circuit. It has at least two.
    starts: Vec<usize>,
    sums: Vec<u64>,
}

impl PriceTable {
    /// O(circuits).
    pub(super) fn new(by_link: &[Arc<[f64]>]) -> Self {
        let mut table = Self { starts: vec![0], sums: Vec::new() };
        for prices in by_link {
            let mut sum = 0;
            table.sums.push(sum);
            for price in prices.iter().rev().chain(prices.is_empty().then_some(&0.0)) {
                sum += (price * PRICE_UNIT as f64).round() as u64;
                table.sums.push(sum);
            }
            table.starts.push(table.sums.len());
        }
        table
    }

    /// The price of a link's last `idle` circuits. Those beyond its list cost as much as the first in it.
    #[inline]
    pub(super) fn sum(&self, link: LinkId, idle: u32) -> u64 {
        let sums = &self.sums[self.starts[link.index()]..self.starts[link.index() + 1]];
        sums.get(idle as usize).copied().unwrap_or_else(|| {
            let last = sums.len() - 1;
            sums[last] + (sums[last] - sums[last - 1]) * (u64::from(idle) - last as u64)
        })
    }
}
