//! Which methods are scored, and on which points.

use lossnet_model::settings::FRACTION;
use lossnet_solve::Method;

use crate::Criteria;

lossnet_model::named_enum! {
    /// The kinds of network in the benchmark.
    Family, "family" {
        /// Fully connected networks, under every policy that reroutes.
        #[default]
        Mesh = "mesh",
        /// Lines, rings, grids and the like, with shortest paths.
        Sparse = "sparse",
        /// Trunk groups that overflow to others, and hunt groups.
        Overflow = "overflow",
        /// Networks whose calls differ in bandwidth.
        Multirate = "multirate",
    }
}

lossnet_model::named_enum! {
    /// The loads at which the benchmark has each network.
    Band, "band" {
        /// Network blocking is about 0.002%.
        #[default]
        Rare = "rare",
        /// About 0.1%.
        Light = "light",
        /// About 1%.
        Moderate = "moderate",
        /// About 4%.
        Heavy = "heavy",
        /// About 15%.
        Overload = "overload",
    }
}

lossnet_model::settings! {
    /// The settings of a run of the benchmark.
    BenchmarkOptions, "Benchmark" {
        /// The built-in methods to score; by default reduced load, and node conditioning if you give none of your own.
        #[option(flag = "method")]
        methods: Vec<Method>,
        /// Tables of the blocking that methods of your own predict. Each is named after its file.
        #[option(value_name = "FILE")]
        against: Vec<String>,
        /// Only these kinds of network.
        family: Vec<Family>,
        /// Only these loads.
        band: Vec<Band>,
        /// The relative error in network blocking that counts as far off.
        #[option(read = FRACTION)]
        threshold: f64 = Criteria::default().threshold,
    }
}

impl BenchmarkOptions {
    pub(super) fn includes(&self, family: Family, band: Band) -> bool {
        (self.family.is_empty() || self.family.contains(&family))
            && (self.band.is_empty() || self.band.contains(&band))
    }

    pub(super) fn criteria(&self) -> Criteria {
        Criteria::default().threshold(self.threshold)
    }
}
