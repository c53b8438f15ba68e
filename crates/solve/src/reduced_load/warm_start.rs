//! What a solver remembers of one network, to start the next from.

use lossnet_model::Network;

use super::{Equations, LinkRow};

/// The setup rates of the last solution.
#[derive(Clone, Debug)]
pub(crate) struct WarmStart {
    network: Network,
    rows: Vec<LinkRow>,
    rates: Vec<f64>,
}

impl WarmStart {
    pub(crate) fn new(equations: &Equations<'_>, rates: Vec<f64>) -> Self {
        Self { network: equations.network.clone(), rows: equations.rows.clone(), rates }
    }

    /// Those rates, scaled to another network's load, if it has the same links and classes.
    ///
    /// Routing looks at idle circuits, so where a capacity has changed, each number of idle circuits keeps its
    /// rate, and new ones take that of the empty link.
    pub(crate) fn rates_for(&self, equations: &Equations<'_>) -> Option<Vec<f64>> {
        let (network, classes) = (equations.network, equations.classes());
        let pairs = || network.links().iter().zip(self.network.links());
        let scale = network.total_load() / self.network.total_load();
        let alike = network.links().len() == self.rows.len()
            && network.classes() == self.network.classes()
            && (pairs().all(|(new, old)| new.ends == old.ends)
                || pairs().all(|(new, old)| new.capacity == old.capacity));
        if !(alike && scale.is_finite()) {
            return None;
        }
        let mut rates = Vec::with_capacity(self.rates.len());
        for (new, old) in equations.rows.iter().zip(&self.rows) {
            for known in self.rates[old.span(classes)].chunks_exact(old.width()) {
                let end = rates.len() + new.width();
                rates.extend((0..=new.capacity).map(|idle| known[idle.min(old.capacity) as usize] * scale));
                rates.resize(end, 0.0);
            }
        }
        Some(rates)
    }
}
