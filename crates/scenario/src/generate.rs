//! Seeded, fully connected networks of any size.

use lossnet_model::limits;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Dxsm;

use crate::document::{Complete, LinkEntry};
use crate::error::Place;
use crate::{Error, Scenario};

/// Standard deviations of the logarithms, at skew 1: of a node's size, of its traffic against its
/// size, and of a pair's traffic. The last two are those of the 36-node example.
const SIZE_SIGMA: f64 = 0.35;
const NODE_SIGMA: f64 = 0.06;
const PAIR_SIGMA: f64 = 0.15;

lossnet_model::named_enum! {
    /// The kinds of generated network.
    Kind, "kind" {
        /// All links and loads are equal.
        #[default]
        Symmetric = "symmetric",
        /// Capacities follow a gravity model, and loads stray from them by lognormal factors.
        Asymmetric = "asymmetric",
    }
}

lossnet_model::settings! {
    /// The recipe for a fully connected network.
    Generator, "Options" {
        /// Equal links, or a gravity model with uneven loads.
        #[option(positional = true, value_name = "KIND")]
        kind: Kind,
        /// The number of nodes.
        nodes: u32 = 10,
        /// The mean number of circuits on a link.
        capacity: u32 = 100,
        /// The mean erlangs offered to a pair; by default 0.85 of the capacity.
        load: Option<f64>,
        /// How uneven an asymmetric network is: it multiplies every standard deviation.
        skew: f64 = 1.0,
        /// The seed of an asymmetric network.
        seed: u64 = 1,
    }
}

impl Generator {
    /// Makes the scenario.
    pub fn generate(&self) -> Result<Scenario, Error> {
        let Self { kind, nodes, capacity, skew, seed, .. } = *self;
        let load = self.load.unwrap_or(f64::from(capacity) * 85.0 / 100.0);
        for (what, value, least, most) in [
            ("nodes", nodes.into(), 2.0, limits::MESH_NODES as f64),
            ("capacity", capacity.into(), 1.0, limits::CIRCUITS.into()),
            ("load", load, 0.0, limits::LOAD),
            ("skew", skew, 0.0, 10.0),
        ] {
            if !(least..=most).contains(&value) {
                return Err(Error::plain(format!(
                    "{what} is {value}; give {least} up to the limit of {most}"
                )));
            }
        }
        let name = format!("{kind}-{nodes}x{capacity}");
        Ok(match kind {
            Kind::Symmetric => {
                let complete = Complete {
                    arrivals: Default::default(),
                    nodes,
                    capacity,
                    load: Some(load),
                    directed: false,
                    place: Place::default(),
                };
                Scenario { name: Some(name), complete: Some(complete), ..Scenario::default() }
            }
            Kind::Asymmetric => Scenario {
                name: Some(format!("{name}-seed{seed}")),
                links: self.gravity(load),
                ..Scenario::default()
            },
        })
    }

    fn gravity(&self, mean_load: f64) -> Vec<LinkEntry> {
        let mut rng = Pcg64Dxsm::seed_from_u64(self.seed);
        let mut factor = |sigma: f64| (self.skew * sigma * rng.sample::<f64, _>(StandardNormal)).exp();
        let count = self.nodes as usize;
        let nodes: Vec<_> = (0..count).map(|_| (factor(SIZE_SIGMA), factor(NODE_SIGMA))).collect();
        let pairs: Vec<_> = (0..count).flat_map(|i| (i + 1..count).map(move |j| (i, j))).collect();
        let scaled = |values: Vec<f64>, mean: f64| {
            let scale = mean * values.len() as f64 / values.iter().sum::<f64>();
            values.into_iter().map(move |value| value * scale)
        };
        let sizes =
            scaled(pairs.iter().map(|&(i, j)| nodes[i].0 * nodes[j].0).collect(), self.capacity.into());
        let capacities: Vec<_> = sizes.map(|size| size.round().clamp(1.0, limits::CIRCUITS.into())).collect();
        let loads = pairs
            .iter()
            .zip(&capacities)
            .map(|(&(i, j), size)| size * nodes[i].1 * nodes[j].1 * factor(PAIR_SIGMA));
        let link = |((&(i, j), &capacity), load): ((&(usize, usize), &f64), f64)| LinkEntry {
            ends: Some(((i + 1).to_string().into(), (j + 1).to_string().into())),
            capacity: Some(capacity as u32),
            load: Some(crate::number::rounded(load, 4)),
            ..LinkEntry::default()
        };
        pairs.iter().zip(&capacities).zip(scaled(loads.collect(), mean_load)).map(link).collect()
    }
}
