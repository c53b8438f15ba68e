//! From a network to its solution by the chain.

use lossnet_model::{Network, Observer, Warned, Warning, WarningCode};

use super::chain::Chain;
use super::cut_off::{self, LEFT_OUT};
use super::space::Space;
use super::stationary;
use crate::{Error, Options, Solution};

/// Where no cut-off is proven, the first that is tried.
const FIRST_CUT_OFF: u32 = 12;

pub(crate) fn by_the_chain(
    network: &Network,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let proven = cut_off::proven(network);
    let in_full =
        proven.iter().copied().collect::<Option<Vec<_>>>().map(|waiting| Space::new(network, &waiting));
    match in_full {
        Some(Ok(space)) => Ok(solve(&space, options, observer)?.0),
        Some(Err(too_large)) if proven.iter().all(|&most| most <= Some(FIRST_CUT_OFF)) => Err(too_large),
        Some(Err(_)) | None => by_doubling(network, &proven, options, observer),
    }
}

/// Doubles each demand's cut-off until the chain is hardly ever at it.
fn by_doubling(
    network: &Network,
    proven: &[Option<u32>],
    options: &Options,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let within = |most: u32, proven: &Option<u32>| proven.map_or(most, |proven| proven.min(most));
    let mut waiting: Vec<_> = proven.iter().map(|proven| within(FIRST_CUT_OFF, proven)).collect();
    loop {
        let space = Space::new(network, &waiting).map_err(|too_large| {
            let most = waiting.iter().max().unwrap_or(&0);
            Error::Invalid(format!("with up to {most} callers of a demand waiting to retry, {too_large}"))
        })?;
        let (solution, at_cut_off) = solve(&space, options, observer)?;
        let each = waiting.iter().zip(proven).zip(at_cut_off);
        let next: Vec<_> = each
            .map(|((&most, proven), share)| if share > LEFT_OUT { within(2 * most, proven) } else { most })
            .collect();
        if next == waiting || !solution.converged {
            let message = "the waiting callers were cut off where the chain hardly ever is, but nothing proves that the \
                           network has no congested regime beyond that";
            // Such a regime needs calls that take more than one link or circuit, and so crowd others out.
            let can_tip =
                !network.has_separate_links() || network.classes().iter().any(|class| class.bandwidth > 1);
            return Ok(solution.warned(
                can_tip.then(|| Warning::new(WarningCode::CutOff, message).advising("check by simulation")),
            ));
        }
        waiting = next;
    }
}

/// Also returns, by demand, the share of its blocked attempts that came with its waiting callers at their cut-off.
fn solve(
    space: &Space<'_>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<(Solution, Vec<f64>), Error> {
    let (network, chain) = (space.network, Chain::explore(space, observer)?);
    let found = stationary::find(&chain, options, observer)?;

    let (links, demands) = (network.links().len(), network.demands().len());
    let (mut full, mut busy, mut idle) = (vec![0.0; links], vec![0.0; links], Vec::new());
    let (mut attempts, mut blocked, mut at_cut_off) =
        (vec![0.0; demands], vec![0.0; demands], vec![0.0; demands]);
    // Poisson attempts see time averages, and so would those of a demand without load.
    let sees_time: Vec<_> =
        network.demand_ids().map(|id| network.traffic(id).is_plain() || network.load(id) == 0.0).collect();
    for (state, &chance) in
        chain.states().zip(&found.chances).filter(|(_, chance)| **chance > stationary::FLOOR * 1e6)
    {
        space.read_idle(state, &mut idle);
        for (link, stocks) in space.stocks_of.iter().enumerate() {
            let idle: u32 = idle[stocks.clone()].iter().sum();
            full[link] += if idle == 0 { chance } else { 0.0 };
            busy[link] += chance * f64::from(network.links()[link].capacity - idle);
        }
        for (index, demand) in network.demand_ids().enumerate() {
            let flow = if sees_time[index] { chance } else { chance * space.attempt_rate(demand, state) };
            let is_at_cut_off = space.own[index].waiting.is_some_and(|(at, most)| state[at] == most);
            attempts[index] += flow;
            space.offer(demand, state, &idle, |route, share| {
                blocked[index] += if route.is_none() { flow * share } else { 0.0 };
                at_cut_off[index] += if route.is_none() && is_at_cut_off { flow * share } else { 0.0 };
            });
        }
    }
    let blocking: Vec<_> = (0..demands)
        .map(|index| if sees_time[index] { blocked[index] } else { blocked[index] / attempts[index] })
        .collect();
    let mut solution = Solution::new(network, options, &blocking, full.into_iter().zip(busy));
    solution.states = Some(found.chances.len() as u64);
    let cut_off = |demand: lossnet_model::DemandId| {
        space.own[demand.index()]
            .waiting
            .map(|(_, most)| most)
            .filter(|&most| Some(most) != network.traffic(demand).sources)
    };
    solution.most_waiting = network.demand_ids().filter_map(cut_off).max();
    solution.ended(found.sweeps, found.converged, "allow more iterations or a larger tolerance, or simulate");
    Ok((solution, at_cut_off.iter().zip(&blocked).map(|(at, all)| at / all.max(f64::MIN_POSITIVE)).collect()))
}
