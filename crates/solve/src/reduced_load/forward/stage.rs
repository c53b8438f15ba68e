//! The forward equations of all links through one stage, by the exponential midpoint rule.
//!
//! A step holds the setup rates at their values in its middle, and solves each link exactly for those. So the links'
//! own fast rates do not limit it. Its length follows from how much the blocking bends within it.

use lossnet_model::{LinkId, Observer, Stage};
use rayon::prelude::*;

use super::link::{Flows, LinkState};
use crate::Error;
use crate::periods::Passage;
use crate::reduced_load::Equations;
use crate::reduced_load::occupancy::Occupancy;

/// Setup rates of this share of a link's least are left out.
const NEGLIGIBLE: f64 = 1e-9;
/// Blocking below this, and a chance of being full below that, need not be followed to within a share of itself.
const WATCHED_BLOCKING: f64 = 1e-12;
const WATCHED_FULL: f64 = 1e-3;
/// No step is shorter than this share of the time between a link's events, or longer than so many holding times.
const SHORTEST_STEP: f64 = 0.1;
const LONGEST_STEP: f64 = 4.0;
/// Figures that change by less than this share of themselves in a holding time have reached their steady state.
const STEADY: f64 = 1e-8;
/// Smaller networks are not worth sharing among threads.
const LINKS_FOR_A_THREAD: usize = 32;

#[derive(Clone)]
pub(super) struct State {
    pub(super) links: Vec<LinkState>,
    /// By demand, the erlangs that its waiting callers offer.
    pub(super) retries: Vec<f64>,
}

/// What follows from a state.
struct Moment {
    flows: Vec<Flows>,
    /// By demand, the erlangs of its attempts, and their blocking.
    attempts: Vec<f64>,
    blocking: Vec<f64>,
    /// By link, its chance of being full and its mean busy circuits.
    links: Vec<[f64; 2]>,
}

struct Stepper<'a> {
    equations: &'a Equations<'a>,
    occupancy: Occupancy,
    /// The last setup rates, and room to work them out in.
    rates: Vec<f64>,
    spare_tables: Vec<Vec<f64>>,
}

impl Stepper<'_> {
    fn moment(&mut self, state: &State) -> Moment {
        let (equations, network) = (self.equations, self.equations.network);
        let span = |link: usize| equations.rows[link].span(equations.classes());
        for (link, own) in state.links.iter().enumerate() {
            self.occupancy.set_link(equations, LinkId::new(link), &own.chances, &self.rates[span(link)]);
        }
        let attempts = Vec::from_iter(
            network.demand_ids().zip(&state.retries).map(|(id, retries)| network.load(id) + retries),
        );
        let mut blocking = vec![0.0; attempts.len()];
        equations.offer_all(
            &self.occupancy,
            (&attempts, NEGLIGIBLE),
            &mut self.rates,
            &mut blocking,
            &mut self.spare_tables,
        );
        let flows = |(link, own): (usize, &LinkState)| {
            own.flows(network.classes(), equations.rows[link], &self.rates[span(link)])
        };
        Moment {
            flows: state.links.par_iter().enumerate().with_min_len(LINKS_FOR_A_THREAD).map(flows).collect(),
            attempts,
            blocking,
            links: self.occupancy.summaries().map(Into::into).collect(),
        }
    }

    /// A state some time later, if things stayed as they are at a moment.
    fn after(&self, state: &State, moment: &Moment, time: f64) -> State {
        let network = self.equations.network;
        let links = state.links.par_iter().zip(&moment.flows).with_min_len(LINKS_FOR_A_THREAD);
        let retries = |(id, &retries): (lossnet_model::DemandId, &f64)| {
            let (traffic, blocking) = (network.traffic(id), moment.blocking[id.index()]);
            let (again, delays) = (
                traffic.persistence * blocking,
                time * traffic.retry_rate / network.class_of(id).holding_time,
            );
            // They tend to where those who come back make up for those who retry, at the rate at which callers leave.
            let leaving = (1.0 - again).max(1e-12);
            retries + (again * network.load(id) - leaving * retries) * -(-leaving * delays).exp_m1() / leaving
        };
        State {
            links: links.map(|(own, flows)| own.after(network.classes(), flows, time)).collect(),
            retries: network.demand_ids().zip(&state.retries).map(retries).collect(),
        }
    }
}

/// The greatest size of a sum of three moments' figures with these weights, as a share of their size.
fn relative(moments: [&Moment; 3], weights: [f64; 3]) -> f64 {
    let of = |figure: &dyn Fn(&Moment) -> f64, floor: f64| {
        let [a, b, c] = moments.map(figure);
        (weights[0] * a + weights[1] * b + weights[2] * c).abs() / (a.max(b).max(c) + floor)
    };
    let Moment { attempts, blocking, links, .. } = moments[1];
    // A demand that is blocked far less than the rest adds little to any figure but its own.
    let usual = crate::numerics::vector::dot(attempts, blocking)
        / attempts.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let demands = (0..attempts.len()).flat_map(|id| {
        [
            of(&|moment| moment.blocking[id], usual + WATCHED_BLOCKING),
            of(&|moment| moment.attempts[id], WATCHED_FULL),
        ]
    });
    let links = (0..links.len())
        .flat_map(|id| [0, 1].map(|figure| of(&|moment| moment.links[id][figure], WATCHED_FULL)));
    demands.chain(links).fold(0.0, f64::max)
}

/// Takes a state through a stage. A step may bend any figure by `tolerance` of itself.
pub(super) fn pass(
    equations: &Equations<'_>,
    stage: &Stage,
    state: &mut State,
    tolerance: f64,
    observer: &dyn Observer,
) -> Result<Passage, Error> {
    let network = equations.network;
    for resize in &stage.resized {
        state.links[resize.link.index()].resize(network.classes(), resize.to);
    }
    let rates = vec![0.0; equations.entries * equations.classes()];
    let mut stepper =
        Stepper { equations, occupancy: Occupancy::new(equations), rates, spare_tables: Vec::new() };
    let mut start = stepper.moment(state);
    let longest = network.classes().iter().map(|class| class.holding_time).fold(0.0, f64::max);
    let shortest_step = SHORTEST_STEP / start.flows.iter().map(Flows::fastest).fold(1.0 / longest, f64::max);
    // By demand, the integrals of its attempts, of those blocked, and of its blocking.
    let (mut demands, mut links) = (vec![[0.0; 3]; start.attempts.len()], vec![[0.0; 2]; start.links.len()]);
    let mut gather = |moment: &Moment, time: f64| {
        for ((sums, attempts), blocking) in demands.iter_mut().zip(&moment.attempts).zip(&moment.blocking) {
            *sums =
                [sums[0] + time * attempts, sums[1] + time * attempts * blocking, sums[2] + time * blocking];
        }
        let figures = links.as_flattened_mut().iter_mut().zip(moment.links.as_flattened());
        figures.for_each(|(mean, figure)| *mean += figure * (time / stage.length));
    };
    let (mut left, mut step) = (stage.length, 10.0 * shortest_step);
    while left > 0.0 {
        if observer.cancelled() {
            return Err(Error::Interrupted);
        }
        let time = step.min(left);
        let middle = stepper.moment(&stepper.after(state, &start, time / 2.0));
        let next = stepper.after(state, &middle, time);
        let end = stepper.moment(&next);
        let bend = relative([&start, &middle, &end], [1.0, -2.0, 1.0]);
        // The bend grows as the square of the step.
        step = (time * (0.9 * (tolerance / bend).sqrt()).clamp(0.2, 3.0))
            .min(LONGEST_STEP * longest)
            .max(shortest_step);
        if bend > tolerance && time > shortest_step {
            continue;
        }
        // Simpson's rule.
        [(&start, 1.0), (&middle, 4.0), (&end, 1.0)]
            .into_iter()
            .for_each(|(moment, sixths)| gather(moment, time * sixths / 6.0));
        left -= time;
        if time >= longest && relative([&start, &middle, &end], [1.0, 0.0, -1.0]) < STEADY * time / longest {
            gather(&end, std::mem::take(&mut left));
        }
        (*state, start) = (next, end);
    }
    let of_demand = |(id, [attempts, blocked, closed]): (_, [f64; 3])| {
        (
            attempts / network.class_of(id).holding_time,
            if attempts > 0.0 { blocked / attempts } else { closed / stage.length },
        )
    };
    let (attempts, blocking) = network.demand_ids().zip(demands).map(of_demand).unzip();
    Ok(Passage { attempts, blocking, links, cut_off: None })
}
