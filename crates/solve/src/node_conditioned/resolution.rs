//! How finely profiles are traced: for the method itself, and for the critical check.

#[derive(Clone, Copy)]
pub(super) struct Resolution {
    /// The samples' spacing in standard deviations, and how many lie below and above the base.
    pub(super) spacing: f64,
    pub(super) below: usize,
    pub(super) above: usize,
    /// A node's own iteration stops with its setup rates right to this many standard deviations of its traffic.
    pub(super) local_tolerance: f64,
    /// The most iterations for a sample.
    pub(super) local_iterations: u32,
    pub(super) whole_iterations: u32,
    /// The share of a link's rate that may be left out for one route.
    pub(super) negligible: f64,
    /// Whether a node's profile solves the whole network too, and not just its own links.
    pub(super) always_whole: bool,
}

/// The grid reaches further up, where rare states carry the blocking.
pub(super) const THOROUGH: Resolution = Resolution {
    spacing: 0.7,
    below: 5,
    above: 9,
    local_tolerance: 0.005,
    local_iterations: 25,
    whole_iterations: 60,
    negligible: 1e-13,
    always_whole: false,
};
pub(super) const CHEAP: Resolution = Resolution {
    spacing: 2.0,
    below: 1,
    above: 2,
    local_tolerance: 0.1,
    local_iterations: 12,
    whole_iterations: 5,
    negligible: 1e-3,
    always_whole: false,
};
