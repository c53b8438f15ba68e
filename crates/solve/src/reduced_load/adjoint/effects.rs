//! What a step in each link's capacity would do to each demand, by reduced load. A design searches on these.

use lossnet_model::{DemandId, LinkId, Network, Observer, Variation};
use rayon::prelude::*;

use crate::reduced_load::fixed_points::Iterated;
use crate::reduced_load::warm_start::WarmStart;
use crate::reduced_load::{Derivatives, Equations, Occupancy, Offers};
use crate::{Error, Options};

/// Blocking is taken to be at least this, so that its logarithm is finite.
const LEAST: f64 = 1e-100;
/// Smaller changes in that logarithm are left out.
const NEGLIGIBLE: f64 = 1e-4;

/// What one change of one link's capacity adds to the logarithm of blocking.
#[derive(Clone, Debug, Default)]
pub struct Effect {
    /// For the demands whose routes use the link, while every other link's distribution stays as it is.
    pub direct: Vec<(DemandId, f64)>,
    /// For all demands alike, as the other links follow.
    pub spread: f64,
}

/// For each link, the effects of giving it its capacity in `fewer`, and in `more`, which is no less than its own.
/// `shares` sum to 1, and say how much each demand counts in the part that is spread.
pub fn effects(
    network: &Network,
    [fewer, more]: [&[u32]; 2],
    shares: &[f64],
    (options, observer): (&Options, &dyn Observer),
) -> Result<Vec<[Effect; 2]>, Error> {
    let Iterated { equations, mut point, .. } = Iterated::new(network, options, None, observer)?;
    if equations.traffic.is_some() {
        // The effects are on the time blocked, which moves much as the attempts blocked do.
        let mut unused = point.rates.clone();
        let mut offers = Offers::new(&equations, &point.links, &mut unused, 0.0);
        point.blocking = network.demand_ids().map(|demand| offers.offer(demand, 0.0)).collect();
    }
    let weights: Vec<_> =
        shares.iter().zip(&point.blocking).map(|(share, blocking)| share / blocking.max(LEAST)).collect();
    let derivatives = Derivatives::new(&equations, &point, &weights, options, observer)?;

    let with = |capacity: &dyn Fn(usize) -> u32| {
        let variation = network
            .link_ids()
            .fold(Variation::default(), |all, link| all.capacity(link, capacity(link.index())));
        network.varied(&variation).map_err(Error::from)
    };
    let one_more = |link: usize| network.links()[link].capacity + 1;
    let widest = with(&|link| more[link].max(one_more(link)))?;
    let (wide, start) = (Equations::new(&widest, options)?, WarmStart::new(&equations, point.rates));
    // Every link at another capacity, each by itself, with the rates that it has now.
    let resized = |capacity: &dyn Fn(usize) -> u32| {
        let network = with(capacity)?;
        let own = Equations::new(&network, options)?;
        let mut links = Occupancy::new(&own);
        links.update(&own, &start.rates_for(&own).unwrap_or_else(|| own.primary_rates(1.0)), None);
        Ok::<_, Error>(links.widened(&own, &wide))
    };
    let (now, next) = (point.links.widened(&equations, &wide), resized(&one_more)?);
    let changed = [resized(&|link| fewer[link])?, resized(&|link| more[link])?];

    let users = users(network);
    let of_link = |(links, steps): &mut (Occupancy, Vec<f64>), link: LinkId| {
        let turned_away = |links: &Occupancy| {
            let row = wide.rows[link.index()];
            network
                .classes()
                .iter()
                .map(|class| links.below(row, class.bandwidth + class.held_back(row.reservation, false)))
                .sum::<f64>()
        };
        let effects = changed.each_ref().map(|changed| {
            links.copy_link(&wide, link, changed);
            let mut offers = Offers::new(&wide, links, steps, 0.0);
            let change = |&demand: &DemandId| {
                (
                    demand,
                    (offers.offer(demand, 0.0).max(LEAST) / point.blocking[demand.index()].max(LEAST)).ln(),
                )
            };
            let direct = users[link.index()]
                .iter()
                .map(change)
                .filter(|(_, change)| change.abs() > NEGLIGIBLE)
                .collect();
            // What spreads is known for one circuit, and goes with the calls that the link turns away.
            let circuits =
                (turned_away(&now) - turned_away(changed)) / (turned_away(&now) - turned_away(&next));
            let spread = -derivatives.savings[link.index()].spread * circuits;
            Effect { direct, spread: if spread.is_finite() && derivatives.converged { spread } else { 0.0 } }
        });
        links.copy_link(&wide, link, &now);
        effects
    };
    let ids: Vec<_> = network.link_ids().collect();
    Ok(ids
        .into_par_iter()
        .with_min_len(32)
        .map_init(|| (now.clone(), wide.primary_rates(0.0)), of_link)
        .collect())
}

/// By link, the demands that may use it.
fn users(network: &Network) -> Vec<Vec<DemandId>> {
    let mut users = vec![Vec::new(); network.links().len()];
    for demand in network.demand_ids() {
        for route in network.routes(demand).take(network.usable_routes(demand)) {
            for link in route.iter().map(|link| link.index()) {
                if users[link].last() != Some(&demand) {
                    users[link].push(demand);
                }
            }
        }
    }
    users
}
