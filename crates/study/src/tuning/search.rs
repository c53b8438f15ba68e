//! The search for a better rule: policies with reservations, then learnt prices, and a race among the best of each kind.

use lossnet_model::{Network, Policy, Variation};

use super::judge::{Candidate, Judge};
use super::learning::{Prices, better_prices, changed};
use super::options::Tunable;
use super::result::TuningStage::{self, ByLink, Learnt, NetworkWide, Refined};
use crate::Error;

/// The lengths of runs, in trials: to screen the policies, for a round of learning, and in the race.
const SCREENING: f64 = 0.25;
const ROUND: f64 = 0.1;
const RACE: f64 = 2.0;
/// The reservations that are tried in turn, until two running have been no better.
const RESERVATIONS: [u32; 17] = [0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 34, 45, 70, 110];
/// So many of those rules get a whole trial.
const LEADERS: usize = 3;
/// Prices are judged after these rounds. Their limit is not their best, so learning stops when they get worse.
const JUDGED_ROUNDS: [u32; 6] = [4, 7, 11, 16, 23, 32];
/// A link may reserve the circuits whose price is over one of these: its learnt price, or Ott and Krishnan's. A half
/// suits alternatives of two links.
const THRESHOLDS: [[f64; 3]; 2] = [[0.5, 0.6, 0.4], [0.5, 0.35, 0.65]];
/// Up to so many links, each one's reservation is also moved by itself.
const MOST_MOVED_LINKS: usize = 24;
/// The direct search's steps: a surcharge on every circuit, and a tilt towards a link's last ones.
const SURCHARGE: f64 = 0.012;
const TILT: f64 = 0.04;
/// It takes at most this many steps in one direction.
const MOST_STEPS: usize = 5;
/// A more intricate rule must be better by this share of a half-width, and one link's change by the second.
const MARGINS: [f64; 2] = [0.25, 0.6];

fn best_of(candidates: impl IntoIterator<Item = Candidate>) -> Option<Candidate> {
    candidates.into_iter().reduce(|best, next| if next.beats(&best, MARGINS[0]) { next } else { best })
}

/// Whether two networks route alike.
fn is_same_rule(a: &Network, b: &Network) -> bool {
    a.policy() == b.policy()
        && a.link_ids().all(|link| a.reservation_on(link) == b.reservation_on(link))
        && (!a.shape().is_priced() || a.link_prices() == b.link_prices())
}

/// The best rule that is found besides the network's own.
pub(super) fn search(network: &Network, vary: Tunable, judge: &mut Judge<'_>) -> Result<Candidate, Error> {
    let has_alternatives = network.demand_ids().any(|demand| network.route_count(demand) > 1);
    let can_price = network.spectrum().is_none();
    let policies = match vary {
        Tunable::Reservation => Vec::from_iter(network.reroutes().then(|| network.policy())),
        _ => Policy::ALL
            .iter()
            .copied()
            .filter(|policy| has_alternatives && !policy.shape().is_priced())
            .filter(|policy| network.needs_continuity() || !policy.shape().ranks_by_slot())
            .collect(),
    };
    if policies.is_empty() && !(can_price && vary == Tunable::Routing) {
        return Err(Error::Invalid("no call has an alternative route, so there is nothing to tune".into()));
    }

    judge.begin("trying policies and reservations", [0.0, 0.12]);
    let mut screened = Vec::new();
    // The aggregated policy is tried only if the scenario has levels for it.
    for ruled in policies.into_iter().filter_map(|policy| network.with_policy(policy).ok()) {
        screened.extend(network_wide(&ruled, judge)?);
    }
    screened.sort_by(|a, b| a.score().total_cmp(&b.score()));
    let mut leaders = screened
        .iter()
        .take(LEADERS)
        .map(|own| judge.trial(&own.network, NetworkWide, 1.0))
        .collect::<Result<Vec<_>, _>>()?;
    leaders.sort_by(|a, b| a.score().total_cmp(&b.score()));
    let even = leaders.iter().find(|own| !is_same_rule(&own.network, network)).cloned();

    judge.begin("learning prices", [0.12, 0.35]);
    let learnt = can_price.then(|| learn(network, vary == Tunable::Routing, judge)).transpose()?;
    judge.begin("trying reservations by link", [0.35, 0.42]);
    let prices = learnt.as_ref().map(|(prices, _)| prices);
    let rerouting = leaders.iter().find(|own| own.network.reroutes());
    let by_link = rerouting.map(|start| by_link(start, prices, judge)).transpose()?.flatten();
    judge.begin("refining prices", [0.42, 0.6]);
    let learnt = learnt.and_then(|(_, candidate)| candidate);
    let refined = learnt.clone().map(|start| refine(start, judge)).transpose()?;

    judge.begin("choosing among the best", [0.6, 0.7]);
    let mut finalists = Vec::from_iter([even, by_link, learnt, refined].into_iter().flatten());
    finalists.retain(|own| !is_same_rule(&own.network, network));
    finalists.dedup_by(|a, b| is_same_rule(&a.network, &b.network));
    let least = finalists.iter().map(|own| own.judged.high).fold(1.0, f64::min);
    finalists.retain(|own| own.judged.low <= least);
    judge.fresh_seed();
    if finalists.len() > 1 {
        finalists = finalists
            .iter()
            .map(|own| judge.trial(&own.network, own.judged.stage, RACE))
            .collect::<Result<_, _>>()?;
    }
    best_of(finalists)
        .ok_or_else(|| Error::Invalid("no other rule routes differently, so there is nothing to tune".into()))
}

/// A policy with ever more reservation, for as long as that helps.
fn network_wide(network: &Network, judge: &mut Judge<'_>) -> Result<Vec<Candidate>, Error> {
    let widest = network.links().iter().map(|link| link.capacity).max().filter(|_| network.reroutes());
    let (mut tried, mut least, mut failures) = (Vec::new(), f64::MAX, 0);
    for reservation in RESERVATIONS.into_iter().filter(|&reservation| reservation <= widest.unwrap_or(0)) {
        let candidate = judge.trial(&network.with_even_reservation(reservation)?, NetworkWide, SCREENING)?;
        failures = if candidate.score() < least || candidate.judged.low == 1.0 { 0 } else { failures + 1 };
        least = least.min(candidate.score());
        tried.push(candidate);
        if failures == 2 {
            break;
        }
    }
    Ok(tried)
}

/// Learns from Ott and Krishnan's prices, or from the network's own. Unless they are `judged`, it stops early.
fn learn(
    network: &Network,
    judged: bool,
    judge: &mut Judge<'_>,
) -> Result<(Prices, Option<Candidate>), Error> {
    let priced = network.with_policy(Policy::Priced)?.with_even_reservation(0)?;
    let (mut prices, mut best) = (changed(&priced.link_prices(), |_, _, price| price), None::<Candidate>);
    for round in 1..=JUDGED_ROUNDS[if judged { JUDGED_ROUNDS.len() - 1 } else { 2 }] {
        let run = (
            judge.calls_in(ROUND),
            judge.options.seed.wrapping_add(100 + u64::from(round)),
            judge.options.holding,
        );
        let better = better_prices(&priced.with_prices(&prices)?, run, judge.observer)?;
        // A fixed step would oscillate.
        prices = changed(&prices, |link, idle, old| {
            old + (better[link][better[link].len() - idle] - old) / f64::from(round + 1)
        });
        if judged && JUDGED_ROUNDS.contains(&round) {
            let candidate = judge.trial(&priced.with_prices(&prices)?, Learnt, 1.0)?;
            match &best {
                Some(best) if best.beats(&candidate, 1.0) => break,
                Some(best) if best.beats(&candidate, 0.0) => {}
                _ => best = Some(candidate),
            }
        }
    }
    Ok((best.as_ref().map_or(prices, |best| best.network.link_prices()), best))
}

/// Takes a step for as long as it helps, and says whether it did.
fn climb(
    best: &mut Candidate,
    (stage, margin): (TuningStage, f64),
    judge: &mut Judge<'_>,
    step: impl Fn(&Network) -> Result<Network, Error>,
) -> Result<bool, Error> {
    for steps in 0..MOST_STEPS {
        let next = step(&best.network)?;
        let next =
            (!is_same_rule(&next, &best.network)).then(|| judge.trial(&next, stage, 1.0)).transpose()?;
        match next.filter(|next| next.beats(best, margin)) {
            Some(next) => *best = next,
            None => return Ok(steps > 0),
        }
    }
    Ok(true)
}

/// A compass search from learnt prices. The learning takes links for independent, which these moves make up for.
fn refine(mut best: Candidate, judge: &mut Judge<'_>) -> Result<Candidate, Error> {
    let moves: [fn(f64) -> f64; 2] = [|_| SURCHARGE, |idle| TILT * (idle.sqrt().recip() - 0.5)];
    for rise in moves {
        for way in [1.0, -1.0] {
            let step = |network: &Network| {
                Ok(network.with_prices(&changed(&network.link_prices(), |_, idle, price| {
                    price + way * rise(idle as f64)
                }))?)
            };
            if climb(&mut best, (Refined, 0.0), judge, step)? {
                break;
            }
        }
    }
    if best.network.demand_ids().any(|demand| best.network.route_count(demand) > 1) {
        climb(&mut best, (Refined, 0.0), judge, |network| {
            Ok(network.with_even_reservation(network.reservation() + 1)?)
        })?;
    }
    Ok(best)
}

/// A reservation for each link: from its size or its prices, and then by single steps. `None` if no such rule is better.
fn by_link(
    start: &Candidate,
    prices: Option<&Prices>,
    judge: &mut Judge<'_>,
) -> Result<Option<Candidate>, Error> {
    let (even, mut best) = (&start.network, start.clone());
    let (usual, mut choices) = (f64::from(even.mean_capacity().max(1)), Vec::new());
    // A link's swings grow as the root of its size.
    let scaled = |link: &lossnet_model::Link| {
        f64::from(even.reservation()) * (f64::from(link.capacity) / usual).sqrt()
    };
    choices.push(Vec::from_iter(even.links().iter().map(|link| scaled(link).round() as u32)));
    for (prices, thresholds) in [prices, Some(&even.link_prices())].into_iter().zip(THRESHOLDS) {
        let over = |prices: &Prices, least: f64| {
            Vec::from_iter(prices.iter().map(|own| own.iter().filter(|&&price| price > least).count() as u32))
        };
        choices.extend(prices.into_iter().flat_map(|prices| thresholds.map(|least| over(prices, least))));
    }
    choices.sort_unstable();
    choices.dedup();
    for choice in choices {
        let variation = even
            .link_ids()
            .zip(choice)
            .fold(Variation::default(), |all, (link, own)| all.reservation(link, own));
        let network = even.varied(&variation)?;
        let candidate =
            (!is_same_rule(&network, even)).then(|| judge.trial(&network, ByLink, 1.0)).transpose()?;
        best = candidate.filter(|candidate| candidate.beats(&best, MARGINS[0])).unwrap_or(best);
    }
    for link in even.link_ids().filter(|_| even.links().len() <= MOST_MOVED_LINKS) {
        for way in [1, -1] {
            let step = |network: &Network| {
                let moved =
                    network.reservation_on(link).saturating_add_signed(way).min(network.link(link).capacity);
                Ok(network.varied(&Variation::default().reservation(link, moved))?)
            };
            if climb(&mut best, (ByLink, MARGINS[1]), judge, step)? {
                break;
            }
        }
    }
    Ok(Some(best).filter(|best| best.judged.stage == ByLink))
}
