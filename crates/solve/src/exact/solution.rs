//! From a network to its solution by the chain.

use lossnet_model::{DemandId, Network, Observer, Warned, Warning, WarningCode};

use super::chain::Chain;
use super::cut_off::{self, LEFT_OUT};
use super::measures::Measures;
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
    with_cut_off(network, &|space| solve(space, options, observer))
}

/// A solution, and by demand the share of its blocked attempts that came with its waiting callers at their cut-off.
pub(super) type Attempt = (Solution, Vec<f64>);
type Solve<'s> = &'s dyn Fn(&Space<'_>) -> Result<Attempt, Error>;

/// Solves a network's chain, with its waiting callers cut off where that does not matter.
pub(super) fn with_cut_off(network: &Network, solve: Solve<'_>) -> Result<Solution, Error> {
    let solve = |space: &Space<'_>| {
        let cut_off = |demand: DemandId| {
            space.own[demand.index()]
                .waiting
                .map(|(_, most)| most)
                .filter(|&most| Some(most) != network.traffic(demand).sources)
        };
        let (solution, at_cut_off) = solve(space)?;
        Ok((
            Solution { most_waiting: network.demand_ids().filter_map(cut_off).max(), ..solution },
            at_cut_off,
        ))
    };
    let proven = cut_off::proven(network);
    let in_full =
        proven.iter().copied().collect::<Option<Vec<_>>>().map(|waiting| Space::new(network, &waiting));
    match in_full {
        Some(Ok(space)) => solve(&space).map(|(solution, _)| solution),
        Some(Err(too_large)) if proven.iter().all(|&most| most <= Some(FIRST_CUT_OFF)) => Err(too_large),
        Some(Err(_)) | None => by_doubling(network, &proven, &solve),
    }
}

/// Doubles each demand's cut-off until the chain is hardly ever at it.
fn by_doubling(network: &Network, proven: &[Option<u32>], solve: Solve<'_>) -> Result<Solution, Error> {
    let within = |most: u32, proven: &Option<u32>| proven.map_or(most, |proven| proven.min(most));
    let mut waiting: Vec<_> = proven.iter().map(|proven| within(FIRST_CUT_OFF, proven)).collect();
    loop {
        let space = Space::new(network, &waiting).map_err(|too_large| {
            let most = waiting.iter().max().unwrap_or(&0);
            Error::Invalid(format!("with up to {most} callers of a demand waiting to retry, {too_large}"))
        })?;
        let (solution, at_cut_off) = solve(&space)?;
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

fn solve(space: &Space<'_>, options: &Options, observer: &dyn Observer) -> Result<Attempt, Error> {
    let chain = Chain::explore(space, observer)?;
    let found = stationary::find(&chain, options, observer)?;
    let Measures { blocking, at_cut_off, links, .. } =
        space.measure(chain.states().zip(found.chances.iter().copied()));
    let mut solution = Solution::new(space.network, options, &blocking, links.into_iter().map(Into::into));
    solution.states = Some(found.chances.len() as u64);
    solution.ended(found.sweeps, found.converged, "allow more iterations or a larger tolerance, or simulate");
    Ok((solution, at_cut_off))
}
