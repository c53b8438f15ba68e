//! The largest networks lossnet accepts. Each limit is checked before the memory it guards is taken.

/// Nodes in a network.
pub const NODES: usize = 10_000;
/// Nodes up to which two-link routes are computed from a table instead of being stored.
pub const MESH_NODES: usize = 1_000;
/// Links in a network: enough for [`MESH_NODES`] fully connected nodes.
pub const LINKS: usize = 1_000_000;
/// Demands in a network.
pub const DEMANDS: usize = 2_000_000;
/// Classes in a network.
pub const CLASSES: usize = 64;
/// Circuits on a link; also the largest bandwidth, reservation and aggregation level.
pub const CIRCUITS: u32 = 2_000_000;
/// Links over all stored routes, a link counting once for each route that uses it.
pub const ROUTE_LINKS: usize = 50_000_000;
/// Erlangs offered by one demand, load factor included.
pub const LOAD: f64 = 1e9;
/// The shortest and longest mean holding time. Only their ratios matter to blocking.
pub const HOLDING_TIME: (f64, f64) = (1e-9, 1e9);
/// The least and greatest peakedness.
pub const PEAKEDNESS: (f64, f64) = (0.01, 1000.0);
/// The times at which a timeline changes, and the periods that its step makes.
pub const PERIODS: usize = 10_000;
/// Characters in a name.
pub const NAME: usize = 200;
/// The cost of one circuit.
pub const COST: f64 = 1e15;
/// Slots on a fibre of an optical network.
pub const SLOTS: u32 = 4096;
/// Fibres on one link.
pub const LINK_FIBRES: u32 = 255;
/// Links of an optical network that is simulated.
pub const FIBRES: usize = 1 << 16;
/// The price of one circuit, of which a call is worth 1.
pub const PRICE: f64 = 1000.0;
/// Circuits on all the links of a network under the priced policy.
pub const PRICED_CIRCUITS: u64 = 20_000_000;
