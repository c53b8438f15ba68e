//! What a design must serve: each scenario, and with `survive` each of those without each link.

use lossnet_model::{DemandId, LinkId, Network};

use crate::Error;
use crate::planning::failure::failed;
use crate::planning::periods::{Period, periods};

/// One network that is solved or simulated for every plan.
pub(super) struct Case {
    pub(super) network: Network,
    /// The link that has no circuits in it, whatever the plan.
    pub(super) failed: Option<LinkId>,
    /// Each of these is a busy hour of the design.
    pub(super) periods: Vec<Period>,
}

pub(super) struct Cases {
    /// The scenarios themselves come first.
    pub(super) each: Vec<Case>,
    pub(super) scenarios: usize,
    /// The first scenario's demands that some failure leaves with no route, which no circuits can help.
    pub(super) cut_off: Vec<DemandId>,
}

impl Cases {
    /// A failure holds every class to the target to `survive` at.
    pub(super) fn new(scenarios: &[&Network], survive: Option<f64>) -> Result<Self, Error> {
        let case =
            |network: Network, failed| Ok::<_, Error>(Case { periods: periods(&network)?, network, failed });
        let each = scenarios.iter().map(|&network| case(network.clone(), None)).collect::<Result<_, _>>()?;
        let mut cases = Self { each, scenarios: scenarios.len(), cut_off: Vec::new() };
        for (number, (network, target)) in
            scenarios.iter().filter_map(|network| Some((network, survive?))).enumerate()
        {
            for link in network.link_ids() {
                let needs_it = |_: &Network, id| {
                    network.routes(id).take(network.usable_routes(id)).all(|route| route.contains(&link))
                };
                let (rest, cut_off) = failed(network, &[link], needs_it)?;
                cases
                    .cut_off
                    .extend(cut_off.into_iter().filter(|&id| number == 0 && network.route_count(id) > 0));
                if rest.total_load() > 0.0 {
                    cases.each.push(case(rest.with_target(target), Some(link))?);
                }
            }
        }
        cases.cut_off.sort_unstable();
        cases.cut_off.dedup();
        Ok(cases)
    }
}
