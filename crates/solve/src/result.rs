//! What a solve found. Probabilities are fractions.

use lossnet_model::{DemandId, DemandLabel, Interval, LinkLabel, Network, Warned, Warning, WarningCode};
use serde::{Deserialize, Serialize};

use crate::{Method, Options};

/// The result of a solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The method that gave it.
    pub method: Method,
    /// Network blocking, weighted by offered load.
    pub blocking: f64,
    /// The share of the load that is never carried. For Poisson calls that never retry it is the blocking, and in a
    /// network of nothing else it is left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved: Option<f64>,
    /// The updates made after the start.
    pub iterations: u32,
    /// Whether the iteration converged. If not, the numbers are only its last ones and cannot be trusted.
    pub converged: bool,
    /// The distinct reduced-load fixed points found. The first is the one that the other fields describe.
    pub fixed_points: Vec<FixedPoint>,
    /// Whether the load looks critical, if that was checked.
    pub critical_check: Option<CriticalCheck>,
    /// The number of states of the exact method's chain.
    pub states: Option<u64>,
    /// Whether the exact method summed a product form instead. It then gives the states only if the chain could be
    /// solved.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub product_form: bool,
    /// The most callers of one demand that the exact chain let wait to retry, if there could have been more.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub most_waiting: Option<u32>,
    /// With a timeline, the results of each of its periods. All others are then of the whole timeline, loads are means,
    /// the iterations are its cycles, and nothing is given as unserved.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub periods: Vec<PeriodSolution>,
    /// Results by class, in a network that declares classes.
    pub classes: Vec<ClassSolution>,
    /// Results by demand, in the network's order.
    pub demands: Vec<DemandSolution>,
    /// Results by link, in the network's order. Node conditioning leaves these as reduced load gives them.
    pub links: Vec<LinkSolution>,
    /// The settings that repeat this solve.
    pub settings: Options,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    #[serde(default)]
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Solution);

/// One period of a timeline.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PeriodSolution {
    /// When it starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// The mean erlangs offered in it.
    pub load: f64,
    /// Network blocking of the attempts that are made in it.
    pub blocking: f64,
    /// The mean number of calls that are cut off in it. Only the exact method gives that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<f64>,
    /// By class, in a network that declares classes.
    pub classes: Vec<PartSolution>,
    /// By demand.
    pub demands: Vec<PartSolution>,
}

/// A class or a demand in one period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PartSolution {
    /// The mean erlangs that it offers.
    pub load: f64,
    /// Its blocking.
    pub blocking: f64,
}

lossnet_model::named_enum! {
    /// Where an iteration started.
    Start, "start" {
        /// From plain Erlang links that carry only primary traffic.
        #[default]
        Empty = "empty",
        /// From links offered twice that.
        Congested = "congested",
        /// From an earlier solution.
        Warm = "warm",
    }
}

/// One solution of the reduced-load equations.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FixedPoint {
    /// The start that reached it.
    pub start: Start,
    /// Its network blocking.
    pub blocking: f64,
    /// The mean over links of the chance that one is full.
    pub link_blocking: f64,
    /// Each demand's blocking there, where there are several fixed points.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub demand_blocking: Vec<f64>,
}

lossnet_model::named_enum! {
    /// The side on which an approximation errs.
    Direction, "direction" {
        /// It gives less blocking than there is.
        #[default]
        TooLow = "too-low",
        /// It gives more.
        TooHigh = "too-high",
    }
}

/// What some cheap calculations, and perhaps a pilot simulation, say of an approximate solution.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CriticalCheck {
    /// Whether its network blocking is likely to be far off.
    pub critical: bool,
    /// Which way, if so.
    #[serde(default)]
    pub direction: Option<Direction>,
    /// A rough figure for the share of the true blocking that it misses.
    pub missed_share: f64,
    /// Network blocking in the pilot simulation, if one was run. `lossnet-study` adds it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub simulated: Option<Interval>,
}

/// One demand's blocking.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DemandSolution {
    /// Which demand.
    #[serde(flatten)]
    pub demand: DemandLabel,
    /// The share of its attempts that are blocked.
    pub blocking: f64,
    /// The share of its load that is never carried. For Poisson calls that never retry it is the blocking, and in a
    /// network of nothing else it is left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved: Option<f64>,
    /// Whether the critical check finds this figure likely to be much too low.
    pub likely_underestimated: bool,
    /// Its blocking in the pilot simulation, if it matters and that shows this figure to be far off.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub simulated: Option<Interval>,
}

/// One class's blocking.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassSolution {
    /// Its name.
    pub name: String,
    /// Its offered load in erlangs.
    pub load: f64,
    /// Its blocking, weighted by offered load.
    pub blocking: f64,
    /// The share of its load that is never carried, unless all calls are Poisson and never retry.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved: Option<f64>,
}

/// One link's state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkSolution {
    /// Which link.
    #[serde(flatten)]
    pub link: LinkLabel,
    /// The chance that it has no idle circuit.
    pub blocking: f64,
    /// The mean share of its circuits that are busy.
    pub utilisation: f64,
}

/// The load of some demands, and their blocking weighted by it; 0 without load.
fn weighted(network: &Network, blocking: &[f64], demands: impl Iterator<Item = DemandId>) -> (f64, f64) {
    let (load, lost) = demands.fold((0.0, 0.0), |(load, lost), id| {
        (load + network.load(id), lost + network.load(id) * blocking[id.index()])
    });
    (load, if load > 0.0 { (lost / load).min(1.0) } else { 0.0 })
}

pub(crate) fn network_blocking(network: &Network, blocking: &[f64]) -> f64 {
    weighted(network, blocking, network.demand_ids()).1
}

impl Solution {
    /// From each demand's blocking, and each link's chance of being full and mean busy circuits.
    pub(crate) fn new(
        network: &Network,
        options: &Options,
        blocking: &[f64],
        links: impl Iterator<Item = (f64, f64)>,
    ) -> Self {
        let unserved = |(id, blocking): (_, &f64)| network.traffic(id).unserved(blocking.clamp(0.0, 1.0));
        let unserved = (!network.has_plain_traffic())
            .then(|| Vec::from_iter(network.demand_ids().zip(blocking).map(unserved)));
        let class = |(index, class): (usize, &lossnet_model::Class)| {
            let members = || network.demand_ids().filter(|&id| network.demand(id).class.index() == index);
            let (load, blocking) = weighted(network, blocking, members());
            let unserved = unserved.as_ref().map(|each| weighted(network, each, members()).1);
            ClassSolution { name: class.name.clone(), load, blocking, unserved }
        };
        let demand = |(id, &blocking): (DemandId, &f64)| DemandSolution {
            demand: network.demand_label(id),
            blocking: blocking.clamp(0.0, 1.0),
            unserved: unserved.as_ref().map(|each| each[id.index()]),
            likely_underestimated: false,
            simulated: None,
        };
        let link = |(id, (full, busy)): (_, (f64, f64))| LinkSolution {
            link: network.link_label(id),
            blocking: full.clamp(0.0, 1.0),
            utilisation: (busy / f64::from(network.link(id).capacity.max(1))).clamp(0.0, 1.0),
        };
        Self {
            method: options.method,
            blocking: network_blocking(network, blocking),
            unserved: unserved.as_ref().map(|each| network_blocking(network, each)),
            iterations: 0,
            converged: true,
            fixed_points: Vec::new(),
            critical_check: None,
            states: None,
            product_form: false,
            most_waiting: None,
            periods: Vec::new(),
            classes: network
                .classes()
                .iter()
                .enumerate()
                .filter(|(_, class)| !class.name.is_empty())
                .map(class)
                .collect(),
            demands: network.demand_ids().zip(blocking).map(demand).collect(),
            links: network.link_ids().zip(links).map(link).collect(),
            settings: options.clone(),
            warnings: Vec::new(),
            typed_warnings: Vec::new(),
        }
        .warned(network.typed_warnings())
    }

    /// Records how the iteration ended.
    pub(crate) fn ended(&mut self, iterations: u32, converged: bool, remedy: &str) {
        self.iterations = iterations;
        self.converged = converged;
        if !converged {
            let message = format!(
                "the solver did not converge in {iterations} iterations, so its numbers cannot be trusted"
            );
            self.warn([Warning::new(WarningCode::NotConverged, message).advising(remedy)]);
        }
    }
}
