//! How many slots each pool has: first the demands' pools, then the classes'.

use std::sync::Arc;

use lossnet_model::{DemandId, Network};

use super::events::EventTable;
use super::mesh::MeshLayout;
use super::priced::Costs;
use crate::engine::direct_link;
use crate::engine::pool_size::{AMPLE_HEADROOM, HEADROOM, room_for};

/// Slots are 32-bit numbers in the inner loop.
const MOST_SLOTS: f64 = 1e9;
/// Standard deviations of room in a demand's own pool. The few calls beyond it cost less on a list than more slots would.
const DIRECT_HEADROOM: f64 = 3.0;

/// What all streams of a run share.
pub(crate) struct PoolLayout {
    class_of: Vec<u8>,
    /// The most calls each class could ever have.
    most: Vec<u32>,
    pub(super) table: Arc<EventTable>,
    pub(super) costs: Option<Costs>,
    pub(super) mesh: Option<MeshLayout>,
}

impl PoolLayout {
    /// With `paired`, pools are so large that no routing rule outgrows them, and all see the same events.
    /// `None` if the network could hold too many calls for a pool.
    pub(crate) fn new(network: &Network, paired: bool) -> Option<Self> {
        let circuits = network.circuits() as f64;
        if circuits.min(2.0 * network.total_load()) > MOST_SLOTS {
            return None;
        }
        let headroom = if paired { AMPLE_HEADROOM } else { HEADROOM };
        let class_of: Vec<_> = network.demands().iter().map(|demand| demand.class.index() as u8).collect();
        let (mut most, mut slots) = (Vec::new(), Vec::new());
        // By class, the load that is likely to be listed at once.
        let mut listed = vec![0.0; network.classes().len()];
        for demand in network.demand_ids() {
            let (load, link) = (network.load(demand), direct_link(network, demand));
            let fitting =
                link.map_or(0, |link| network.link(link).capacity / network.class_of(demand).bandwidth);
            slots.push(room_for(load, if paired { headroom } else { DIRECT_HEADROOM }).min(fitting));
            if network.route_count(demand) > usize::from(link.is_some()) && (paired || link.is_none()) {
                listed[network.demand(demand).class.index()] += load;
            }
        }
        for (class, load) in network.classes().iter().zip(listed) {
            let fitting = (circuits / f64::from(class.bandwidth)).min(MOST_SLOTS) as u32;
            most.push(fitting);
            slots.push(room_for(load, headroom).min(fitting));
        }
        let table = Arc::new(EventTable::new(network, slots));
        // A mesh's events are its own, which the policies that it cannot run would not share.
        let mesh = || MeshLayout::new(network, table.rate()).filter(|_| !paired);
        (table.rate() > 0.0).then(|| Self {
            class_of,
            most,
            mesh: mesh(),
            table: table.clone(),
            costs: Costs::new(network),
        })
    }

    #[inline(always)]
    pub(super) fn class_of(&self, demand: DemandId) -> usize {
        self.class_of[demand.index()].into()
    }

    /// The slots for a class's list that now holds `calls`.
    pub(super) fn slots_for(&self, class: usize, calls: u32, headroom: f64) -> u32 {
        // The lists of a large network swing by far more than a Poisson count would.
        room_for(1.05 * f64::from(calls), headroom).min(self.most[class]).max(calls)
    }

    pub(crate) fn has_mesh_kernel(&self) -> bool {
        self.mesh.is_some()
    }

    /// The events drawn for each call, at the start: about 2 at best.
    pub(crate) fn events_per_call(&self) -> f64 {
        1.0 / self.table.chances().iter().map(|chance| chance.arrival).sum::<f64>()
    }
}
