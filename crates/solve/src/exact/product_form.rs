//! The exact solution of a network with fixed routes, whose states' chances are a product over its demands.
//!
//! The sum of that product is taken one route at a time, as in convolution algorithms. A table holds the weight of
//! each way in which the routes so far can fill the *open* links: those that later routes use too. A link is closed,
//! and summed out, after its last route. So the work depends on how many links are open at once, and not on the size
//! of the network. All weights are logarithms, and only sums of positive terms are taken, so tiny blocking keeps its
//! digits.

use std::collections::BTreeMap;

use lossnet_model::{DemandId, Network, Observer, Progress};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{Error, Options, Solution};
use order::{Order, Stream};

pub(crate) mod order;

const NOTHING: f64 = f64::NEG_INFINITY;

/// The logarithm of the sum.
#[inline]
fn add(a: f64, b: f64) -> f64 {
    let (high, low) = (a.max(b), a.min(b));
    if low > high - 37.0 { high + (low - high).exp().ln_1p() } else { high }
}

/// What is asked of the sum: whether a call of this width fits on these links. If it is one of a stream that is not
/// Poisson, the states count by that one's rate.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Question {
    links: Vec<usize>,
    width: u32,
    stream: Option<usize>,
}

/// The weights of the states in which the call fits, and in which it does not.
type Answer = [f64; 2];

pub(crate) fn solve(
    network: &Network,
    order: &Order,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let of_link = |link| Question { links: vec![link], width: 1, stream: None };
    let of_demand = |demand: DemandId| {
        let route = network.routes(demand).next()?;
        Some(Question {
            links: order::sorted(&route),
            width: network.width(demand, &route)?,
            stream: order.stream_of[demand.index()],
        })
    };
    let mut answers: BTreeMap<_, Answer> = (0..network.links().len())
        .map(of_link)
        .chain(network.demand_ids().filter_map(of_demand))
        .map(|question| (question, [NOTHING; 2]))
        .collect();
    let local: Vec<_> = order
        .local
        .par_iter()
        .zip(&order.capacities)
        .map(|(loads, &capacity)| kaufman_roberts(loads, capacity))
        .collect();
    observer.progress(Progress::new("summing the product form", 0.0));
    answers.par_iter_mut().try_for_each(|(question, answer)| {
        *answer = sum(order, &local, question, observer)?;
        Ok::<_, Error>(())
    })?;

    let total = |question: &Question| add(answers[question][0], answers[question][1]);
    let (mut blocking, mut busy) = (vec![1.0; network.demands().len()], vec![0.0; network.links().len()]);
    for (demand, question) in network.demand_ids().filter_map(|demand| Some((demand, of_demand(demand)?))) {
        let [fits, fails] = answers[&question];
        blocking[demand.index()] = (fails - total(&question)).exp();
        let carried = match question.stream {
            Some(_) => (fits - total(&of_link(question.links[0]))).exp(),
            None => network.load(demand) * (fits - total(&question)).exp(),
        };
        question.links.iter().for_each(|&link| busy[link] += carried * f64::from(question.width));
    }
    let full = (0..busy.len()).map(of_link).map(|question| (answers[&question][1] - total(&question)).exp());
    Ok(Solution { product_form: true, ..Solution::new(network, options, &blocking, full.zip(busy)) })
}

/// The weight of each number of circuits that a link's own Poisson calls take, given their erlangs by width.
fn kaufman_roberts(loads: &BTreeMap<u32, f64>, capacity: u32) -> Vec<f64> {
    let mut weights = vec![0.0];
    for busy in 1..=capacity {
        let terms = loads
            .range(..=busy)
            .map(|(&width, load)| (load * f64::from(width)).ln() + weights[(busy - width) as usize]);
        weights.push(terms.fold(NOTHING, add) - f64::from(busy).ln());
    }
    weights
}

/// For each number of circuits that routes leave to a link's own calls, the weight of those that leave room for `width`
/// more, that do not, and of all.
fn closing(local: &[f64], width: usize) -> Vec<[f64; 3]> {
    let mut ends: Vec<[f64; 3]> = Vec::with_capacity(local.len());
    for (left, &weight) in local.iter().enumerate() {
        let all = add(ends.last().map_or(NOTHING, |last| last[2]), weight);
        let fits =
            if width == 0 { all } else { left.checked_sub(width).map_or(NOTHING, |most| ends[most][2]) };
        ends.push([
            fits,
            local[(left + 1).saturating_sub(width)..=left].iter().copied().fold(NOTHING, add),
            all,
        ]);
    }
    ends
}

#[inline]
fn closed([fits, fails]: Answer, end: &[f64; 3]) -> Answer {
    [fits + end[0], add(fails + end[2], fits + end[1])]
}

/// Sums over the part of the network that the question's links are in.
fn sum(
    order: &Order,
    local: &[Vec<f64>],
    question: &Question,
    observer: &dyn Observer,
) -> Result<Answer, Error> {
    let ends_of = |link: usize| {
        closing(&local[link], if question.links.contains(&link) { question.width as usize } else { 0 })
    };
    let steps = &order.parts[order.part_of[question.links[0]]];
    if steps.is_empty() {
        let ends = ends_of(question.links[0]);
        return Ok(closed([0.0, NOTHING], &ends[ends.len() - 1]));
    }
    // A key has a digit for each open link: the circuits that routes take there.
    let (mut table, mut open) = (FxHashMap::from_iter([(0u64, [0.0, NOTHING])]), &[][..]);
    let (mut used, base) =
        (vec![0; order.capacities.len()], |link: usize| u64::from(order.capacities[link]) + 1);
    for step in steps {
        let Stream { links, width, .. } = &order.streams[step.stream];
        let weights = order.streams[step.stream].weights(question.stream == Some(step.stream));
        let key = |digit: &dyn Fn(usize) -> u32| {
            step.open.iter().rev().fold(0, |key, &link| key * base(link) + u64::from(digit(link)))
        };
        let stride = key(&|link| if links.contains(&link) { *width } else { 0 });
        let closings: Vec<_> = links
            .iter()
            .filter(|link| !step.open.contains(link))
            .map(|&link| (link, ends_of(link)))
            .collect();
        let mut next = FxHashMap::<u64, Answer>::default();
        for (mut digits, [fits, fails]) in table {
            if observer.cancelled() {
                return Err(Error::Interrupted);
            }
            open.iter()
                .for_each(|&link| (used[link], digits) = ((digits % base(link)) as u32, digits / base(link)));
            let (first, left) = (key(&|link| used[link]), |link: usize| order.capacities[link] - used[link]);
            let most = links.iter().map(|&link| left(link) / width).min().unwrap_or(0);
            for (calls, weight) in (0..=most).zip(&weights) {
                let close = |answer, (link, ends): &(usize, Vec<_>)| {
                    closed(answer, &ends[(left(*link) - calls * width) as usize])
                };
                let [fits, fails] = closings.iter().fold([fits + weight, fails + weight], close);
                let sums = next.entry(first + u64::from(calls) * stride).or_insert([NOTHING; 2]);
                *sums = [add(sums[0], fits), add(sums[1], fails)];
            }
        }
        (table, open) = (next, &step.open);
    }
    Ok(table[&0])
}
