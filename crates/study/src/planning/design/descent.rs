//! The search for a cheaper plan, under any evaluator.
//!
//! The evaluator says where a plan stands, and reduced load says what each step from there would change. An error of
//! the approximation in the level of blocking therefore does no harm.

use lossnet_model::{Network, Observer};

use super::evaluator::{Evaluation, Evaluator};
use super::outlook::Outlook;
use super::problem::{Plan, Problem};
use crate::Error;
use crate::planning::goal::{Per, has_class_targets, loaded};
use crate::planning::reservations::Reservations;
use crate::search::Bracket;

/// A plan whose worst excess is this much more than it should be has gone over a cliff, and is taken back.
const CLIFF: f64 = 0.6;
/// After each plan that fails to meet the target, the next is aimed this much lower, as a logarithm.
const FURTHER_MARGIN: f64 = 0.015;
/// The search for a reservation goes on while blocking falls by this share.
const WORTHWHILE: f64 = 0.02;
/// Blocking is near the target between these multiples of it.
const NEAR: [f64; 2] = [0.15, 1.5];
/// The first shift of all capacities, as for [`Problem::shifted`], and the most that are tried.
const FIRST_SHIFT: f64 = 0.08;
const LEVELLING_ROUNDS: usize = 9;

pub(super) struct Descent<'a, J> {
    problem: &'a Problem<'a>,
    pub(super) evaluator: J,
    observer: &'a dyn Observer,
    /// The plan in hand, and the cheapest that has met the target.
    pub(super) at: Evaluation,
    pub(super) best: Option<Evaluation>,
    /// See [`Outlook::propose`].
    pub(super) gain: f64,
    most_cuts: usize,
}

impl<'a, J: Evaluator> Descent<'a, J> {
    pub(super) fn new(
        problem: &'a Problem<'a>,
        mut evaluator: J,
        plan: Plan,
        observer: &'a dyn Observer,
    ) -> Result<Self, Error> {
        let at = evaluator.evaluate(problem, plan)?;
        Ok(Self {
            problem,
            evaluator,
            observer,
            best: at.meets.then(|| at.clone()),
            at,
            gain: 1.0,
            most_cuts: usize::MAX,
        })
    }

    /// Judges a plan, and keeps it if it is the best so far.
    pub(super) fn evaluation(&mut self, plan: Plan) -> Result<Evaluation, Error> {
        let evaluation = self.evaluator.evaluate(self.problem, plan)?;
        let rank =
            |evaluation: &Evaluation| (self.problem.cost(&evaluation.plan), self.congestion(evaluation));
        if evaluation.meets && self.best.as_ref().is_none_or(|best| rank(&evaluation) < rank(best)) {
            self.best = Some(evaluation.clone());
        }
        Ok(evaluation)
    }

    /// Takes up another plan, or the same one under an evaluator that has changed.
    pub(super) fn go_to(&mut self, plan: Plan) -> Result<(), Error> {
        self.at = self.evaluation(plan)?;
        Ok(())
    }

    /// The blocking by which reservations are ranked, scaled as [`Goal::level`](crate::planning::goal::Goal::level) does. Where
    /// capacities can still even the demands out, their mean says more than the worst. They cannot even classes out.
    fn congestion(&self, evaluation: &Evaluation) -> f64 {
        let goal = self.problem.goal;
        let of_hour = |(hour, blocking): (&&Network, &Vec<f64>)| {
            if goal.per == Per::Network || !self.problem.varies_capacity {
                return goal.level(hour, |demand| blocking[demand]);
            }
            let mut sums = vec![(0.0, 0.0); hour.classes().len()];
            for demand in loaded(hour) {
                let (sum, count) =
                    &mut sums[if has_class_targets(hour) { hour.demand(demand).class.index() } else { 0 }];
                *sum += blocking[demand.index()] * (goal.target / goal.target_of(hour, demand));
                *count += 1.0;
            }
            sums.into_iter().map(|(sum, count)| sum / f64::max(count, 1.0)).fold(0.0, f64::max)
        };
        self.problem.hours.iter().zip(&evaluation.blocking).map(of_hour).fold(0.0, f64::max)
    }

    pub(super) fn tune_reservations(&mut self) -> Result<(), Error> {
        self.problem.knobs.iter().try_for_each(|&knob| self.tune(knob))
    }

    /// Raises one reservation for as long as that helps, or else lowers it. The steps grow, and then come back to 1.
    fn tune(&mut self, knob: usize) -> Result<(), Error> {
        let widest = self.at.plan.capacities.iter().copied().max().unwrap_or(0);
        let (mut tried, mut step, mut failures) = (vec![self.at.plan.reservations.get(knob)], 1i32, 0);
        while failures < 2 {
            let reservation = self.at.plan.reservations.get(knob).saturating_add_signed(step).min(widest);
            let next = (!tried.contains(&reservation))
                .then(|| self.evaluation(self.at.plan.reserving(knob, reservation)))
                .transpose()?;
            tried.push(reservation);
            // More trunk reservation is also the cure for tipping, however little it does at first.
            let tips = knob == Reservations::NETWORK && step > 0 && self.at.tips();
            match next
                .filter(|next| tips || self.congestion(next) < (1.0 - WORTHWHILE) * self.congestion(&self.at))
            {
                Some(next) => {
                    (self.at, step, failures) = (next, step + step.signum() * i32::from(tried.len() > 2), 0)
                }
                None if step.abs() > 1 => step = step.signum(),
                None => (step, failures) = (-step, failures + 1),
            }
        }
        Ok(())
    }

    /// Whether a plan is far too small (1), far too large (−1) or neither (0).
    fn far_off(&self, evaluation: &Evaluation) -> f64 {
        let (problem, mean) = (self.problem, self.congestion(evaluation) / self.problem.goal.target);
        let each = problem
            .hours
            .iter()
            .zip(&evaluation.blocking)
            .map(|(hour, own)| problem.goal.level(hour, |demand| own[demand]));
        let worst = each.fold(0.0, f64::max) / problem.goal.target;
        f64::from(i8::from(mean > NEAR[1]) - i8::from(mean < NEAR[0] && worst < 1.0))
    }

    /// Grows or shrinks all links together until blocking is near the target. This needs no model, which matters
    /// because reduced load's slopes are at their worst in a network that is far too large or too small.
    pub(super) fn level(&mut self) -> Result<(), Error> {
        let (start, side) = (self.at.plan.clone(), self.far_off(&self.at));
        let mut bracket = Bracket::new(0.0, side < 0.0);
        for _ in (0..LEVELLING_ROUNDS).take_while(|_| side != 0.0 && self.problem.varies_capacity) {
            let Some(share) = bracket.next(|end, way| Some(2.0 * end + way * FIRST_SHIFT), |_, _| false)
            else {
                break;
            };
            let Some(plan) = self.problem.shifted(&start, share).filter(|plan| *plan != self.at.plan) else {
                break;
            };
            let next = self.evaluation(plan)?;
            let now = self.far_off(&next);
            bracket.record(share, (now == side) == (side < 0.0));
            // At a cliff it is the safe side that is kept, unless more reservation may take the cliff away.
            let needs_reservation = side < 0.0 && next.tips() && self.problem.varies_reservation();
            if now <= 0.0 || bracket.ends().is_none() || needs_reservation {
                self.at = next;
            }
            if now == 0.0 || needs_reservation {
                break;
            }
        }
        Ok(())
    }

    /// Moves each link by at most a step in each round, until nothing moves. `stride` is as for [`Problem::steps`].
    pub(super) fn resize(&mut self, stride: f64, rounds: usize) -> Result<(), Error> {
        for _ in 0..if self.problem.varies_capacity { rounds } else { 0 } {
            let outlook = Outlook::new(self.problem, &self.at, stride, self.observer)?;
            let plan = outlook.propose(&self.at, self.gain, 0.0, self.most_cuts);
            if plan == self.at.plan
                || self.at.meets && self.problem.cost(&plan) >= self.problem.cost(&self.at.plan)
            {
                break;
            }
            let cuts =
                plan.capacities.iter().zip(&self.at.plan.capacities).filter(|(new, old)| new < old).count();
            let mut next = self.evaluation(plan)?;
            if next.tips() && self.problem.varies_reservation() {
                let more = next.plan.reservations.network() + 1;
                next = self.evaluation(next.plan.reserving(Reservations::NETWORK, more))?;
            }
            if next.worst() > self.at.worst().max(0.0) + CLIFF && cuts > 0 {
                self.most_cuts = cuts / 2;
            } else {
                self.gain =
                    outlook.gain_from(&self.at, &next).map_or(self.gain, |gain| (gain * self.gain).sqrt());
                self.most_cuts = self.most_cuts.saturating_add(self.most_cuts / 2 + 1);
                self.at = next;
            }
        }
        Ok(())
    }

    /// Adds circuits until the plan in hand meets the target, or costs as much as one that does.
    pub(super) fn repair(&mut self, stride: f64, rounds: usize) -> Result<(), Error> {
        for round in (0..rounds).take_while(|_| self.problem.varies_capacity) {
            if self.at.meets {
                break;
            }
            let margin = (FURTHER_MARGIN * round as f64).max(1e-3 - self.at.worst());
            let plan = Outlook::new(self.problem, &self.at, stride, self.observer)?
                .propose(&self.at, self.gain, margin, 0);
            if plan == self.at.plan
                || self
                    .best
                    .as_ref()
                    .is_some_and(|best| self.problem.cost(&best.plan) <= self.problem.cost(&plan))
            {
                break;
            }
            self.go_to(plan)?;
        }
        Ok(())
    }

    /// Whether the network as it is would be better than anything that was found, if it met the target.
    pub(super) fn existing_may_win(&self) -> bool {
        let (problem, existing) = (self.problem, &self.problem.existing);
        problem.allows(existing)
            && self.best.as_ref().is_none_or(|best| problem.cost(existing) < problem.cost(&best.plan))
    }

    /// Takes a step from each link of the best plan in turn, for as long as it still meets the target.
    pub(super) fn trim(&mut self) -> Result<(), Error> {
        for link in (0..self.problem.costs.len()).take_while(|_| self.problem.varies_capacity) {
            while let Some(Evaluation { plan, .. }) = &self.best {
                let ([fewer, _], mut smaller) = (self.problem.steps(plan, 0.0), plan.clone());
                smaller.capacities[link] = fewer[link];
                if self.problem.cost(&smaller) >= self.problem.cost(plan) || !self.evaluation(smaller)?.meets
                {
                    break;
                }
            }
        }
        Ok(())
    }
}
