//! The flow programme and Kelly's (1994): the most traffic that routes can carry, if each link stays within a region.
//!
//! Only the shadow prices are taken from the solver. The bound is the dual function at those prices, which is a bound
//! at any prices. So it holds however roughly the programme was solved.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT};
use lossnet_model::{Network, Observer};

use super::routes::{Open, loaded, open};
use crate::Error;

/// The most links on all routes, for each link that a programme may have.
const ROUTE_LINKS_FOR_A_LINK: usize = 200;
/// The solver sees only the corners that differ by this share of a link's circuits, and about this many of them.
const DISTINCT: f64 = 1e-7;
const MOST_CORNERS: usize = 200;
/// A bound is lowered by this share of the load, for rounding.
const ROUNDING: f64 = 1e-12;
/// The prices that are tried on all links at once, for a call on its primary and on an alternative.
const EVEN_PRICES: [[f64; 2]; 5] = [[0.0, 0.0], [1.0, 1.0], [1.0, 0.5], [0.5, 0.5], [1.0 / 3.0, 1.0 / 3.0]];

/// The corners of what a link can carry on average: circuits for calls on their primaries, and for the others.
pub(super) struct Region(Vec<[f64; 2]>);

impl Region {
    /// By link, any flows within its capacity.
    pub(super) fn of_flows(network: &Network) -> Vec<Self> {
        let each = network.links().iter().map(|link| f64::from(link.capacity));
        each.map(|capacity| Self(vec![[0.0, capacity], [capacity, 0.0]])).collect()
    }

    /// By link, what it could carry if overflow calls were always at hand. `None` unless all calls are alike.
    pub(super) fn of_kelly(network: &Network) -> Option<Vec<Self>> {
        let (mut kind, mut loads) = (None, vec![0.0; network.links().len()]);
        for demand in loaded(network) {
            for route in open(network, demand) {
                let own = (route.width, network.class_of(demand).holding_time);
                (*kind.get_or_insert(own) == own).then_some(())?;
                let primary = route.links.iter().filter(|_| route.is_primary);
                primary.for_each(|link| loads[link.index()] += network.load(demand));
            }
        }
        let width = kind.map_or(1, |(width, _)| width);
        let each = network.links().iter().zip(loads);
        Some(each.map(|(link, load)| Self::reserving(link.capacity / width, load, width.into())).collect())
    }

    /// A corner for each trunk reservation, which is the best that a link with room for `calls` can do. Overflow refills
    /// it to some floor at once, and above that it is a birth–death chain of its own `load`.
    fn reserving(calls: u32, load: f64, width: f64) -> Self {
        let (mut at_floor, mut full) = (1.0, 1.0);
        let mut corners = vec![[0.0, width * f64::from(calls)]];
        for floor in (0..calls).rev().filter(|_| load > 0.0) {
            let falling = at_floor * f64::from(floor + 1);
            (at_floor, full) = (falling / (falling + load), full * load / (falling + load));
            corners.push([load * (1.0 - full), f64::from(floor) * at_floor].map(|calls| width * calls));
            // Every lower floor carries no more of its own calls, and fewer of the others.
            if 1.0 - full == 1.0 {
                break;
            }
        }
        Self(corners)
    }

    fn revenue(&self, prices: [f64; 2]) -> f64 {
        self.0.iter().map(|corner| corner[0] * prices[0] + corner[1] * prices[1]).fold(0.0, f64::max)
    }

    /// The first corner has all the link's circuits.
    fn circuits(&self) -> f64 {
        self.0[0][1]
    }

    fn distinct_corners(&self) -> Vec<[f64; 2]> {
        let mut corners = self.0.clone();
        corners.dedup_by(|next, kept| next[0] - kept[0] <= DISTINCT * self.circuits());
        let stride = corners.len().div_ceil(MOST_CORNERS);
        corners.into_iter().step_by(stride).collect()
    }
}

/// Whether a network's programmes are small enough to be solved.
pub(super) fn is_within(network: &Network, most_links: usize) -> bool {
    let route_links =
        || loaded(network).flat_map(|demand| network.routes(demand)).map(|route| route.len()).sum::<usize>();
    network.links().len() <= most_links && route_links() <= most_links * ROUTE_LINKS_FOR_A_LINK
}

/// A lower bound on the erlangs lost. Unless the programme `is_solved`, it comes from even prices alone.
pub(super) fn least_lost(
    network: &Network,
    regions: &[Region],
    is_solved: bool,
    observer: &dyn Observer,
) -> Result<f64, Error> {
    let solved = is_solved.then(|| shadow_prices(network, regions, observer)).flatten();
    let even = EVEN_PRICES.iter().map(|&prices| vec![prices; regions.len()]);
    let mut most = 0.0f64;
    for prices in solved.into_iter().chain(even) {
        if observer.cancelled() {
            return Err(Error::Interrupted);
        }
        most = most.max(dual(network, regions, &prices));
    }
    Ok(most)
}

/// Each call pays for its cheapest route, or else 1 for being lost, and each link earns the most that it can.
fn dual(network: &Network, regions: &[Region], prices: &[[f64; 2]]) -> f64 {
    let cost = |route: Open<'_>| {
        let each = route.links.iter().map(|link| prices[link.index()][usize::from(!route.is_primary)]);
        f64::from(route.width) * each.sum::<f64>()
    };
    let paid: f64 = loaded(network)
        .map(|demand| network.load(demand) * open(network, demand).map(cost).fold(1.0, f64::min))
        .sum();
    let earned: f64 = regions.iter().zip(prices).map(|(region, &own)| region.revenue(own)).sum();
    paid - earned * (1.0 + ROUNDING)
}

/// By link, what a circuit is worth to a call on its primary and on an alternative.
///
/// The variables are each route's share of its demand, and each corner's share of its link's time.
fn shadow_prices(network: &Network, regions: &[Region], observer: &dyn Observer) -> Option<Vec<[f64; 2]>> {
    // A link has a row for each kind of call, in shares of its circuits, and one for its corners. The demands' rows
    // follow.
    let scale = |link: usize| regions[link].circuits().max(1.0);
    let mut limits = [0.0, 0.0, 1.0].repeat(regions.len());
    let (mut costs, mut entries, unit) =
        (Vec::new(), Vec::new(), network.total_load() / regions.len() as f64);
    for (link, region) in regions.iter().enumerate() {
        for corner in region.distinct_corners() {
            let column = [-corner[0] / scale(link), -corner[1] / scale(link), 1.0];
            entries.extend((3 * link..).zip(column).map(|(row, value)| (row, costs.len(), value)));
            costs.push(0.0);
        }
    }
    for demand in loaded(network) {
        for Open { links, is_primary, width } in open(network, demand) {
            let circuits = network.load(demand) * f64::from(width);
            let entry =
                |link: usize| (3 * link + usize::from(!is_primary), costs.len(), circuits / scale(link));
            entries.extend(links.iter().map(|link| entry(link.index())).chain([(
                limits.len(),
                costs.len(),
                1.0,
            )]));
            costs.push(-network.load(demand) / unit);
        }
        limits.push(1.0);
    }
    // No variable is negative.
    entries.extend((0..costs.len()).map(|column| (limits.len() + column, column, -1.0)));
    limits.resize(limits.len() + costs.len(), 0.0);

    let (rows, columns, values) = entries.into_iter().collect();
    let matrix = CscMatrix::new_from_triplets(limits.len(), costs.len(), rows, columns, values);
    let duals = duals_of_minimum(&costs, &matrix, &limits, observer)?;
    let price = |link: usize, row: usize| (duals[3 * link + row] * unit / scale(link)).max(0.0);
    Some((0..regions.len()).map(|link| [0, 1].map(|row| price(link, row))).collect())
}

/// The duals of the least `costs` × x for which `matrix` × x ≤ `limits`.
fn duals_of_minimum(
    costs: &[f64],
    matrix: &CscMatrix<f64>,
    limits: &[f64],
    observer: &dyn Observer,
) -> Option<Vec<f64>> {
    // The solver's callback cannot borrow the observer, so this thread watches that while another solves.
    let (stop, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), channel());
    std::thread::scope(|scope| {
        let stopped = stop.clone();
        scope.spawn(move || {
            let (quadratic, cones) =
                (CscMatrix::zeros((costs.len(), costs.len())), [NonnegativeConeT(limits.len())]);
            let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
            let mut solver = DefaultSolver::new(&quadratic, costs, matrix, limits, &cones, settings).ok()?;
            solver.set_termination_callback(move |_: &DefaultInfo<f64>| stopped.load(Relaxed));
            solver.solve();
            sender.send(solver.solution.z).ok()
        });
        loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Err(RecvTimeoutError::Timeout) => stop.store(observer.cancelled(), Relaxed),
                duals => return duals.ok().filter(|duals| duals.iter().all(|dual| dual.is_finite())),
            }
        }
    })
}
