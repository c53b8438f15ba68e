//! The moves of the chain that one demand's attempts make, where its traffic is not plain.

use lossnet_model::{DemandId, Phases};

use super::space::Space;

/// The new values of the coordinates that a move changes.
pub(crate) type Changes = [Option<(usize, u32)>; 4];

/// The places in [`Changes`], after that of the phase.
const WAITING: usize = 1;
const CALLS: usize = 2;
const MEMORY: usize = 3;

/// What a demand does at some rate.
struct Act {
    rate: f64,
    /// What that changes before any attempt is routed.
    changes: Changes,
    is_attempt: bool,
}

impl Space<'_> {
    /// The rate of a demand's attempts in a state, first ones and retries together.
    pub(crate) fn attempt_rate(&self, demand: DemandId, state: &[u32]) -> f64 {
        self.acts(demand, state).filter(|act| act.is_attempt).map(|act| act.rate).sum()
    }

    fn acts(&self, demand: DemandId, state: &[u32]) -> impl Iterator<Item = Act> {
        let (traffic, own) = (self.network.traffic(demand), &self.own[demand.index()]);
        let (waiting, phase) =
            (own.waiting.map_or(0, |(at, _)| state[at]), own.phase.map_or(0, |at| state[at]));
        let per_time = 1.0 / self.network.class_of(demand).holding_time;
        let to_phase = |rate: f64, next: u32, is_attempt| {
            let changes = [own.phase.map(|at| (at, next)), None, None, None];
            Some(Act { rate: rate * per_time, changes, is_attempt })
        };
        let [first, second] = match traffic.gaps.and_then(|law| law.phases()) {
            Some(Phases::InSeries(count)) => {
                [to_phase(traffic.base * f64::from(count), (phase + 1) % count, phase + 1 == count), None]
            }
            Some(Phases::InParallel(rates)) => [0, 1].map(|next| {
                to_phase(traffic.base * rates[phase as usize] * rates[next as usize] / 2.0, next, true)
            }),
            None => [
                to_phase(
                    traffic.fresh_rate(own.kinds.iter().map(|&kind| state[kind]).sum(), waiting),
                    0,
                    true,
                ),
                None,
            ],
        };
        let retry = own.waiting.filter(|_| waiting > 0).map(|(at, _)| Act {
            rate: f64::from(waiting) * traffic.retry_rate * per_time,
            changes: [None, Some((at, waiting - 1)), None, None],
            is_attempt: true,
        });
        [first, second, retry].into_iter().flatten().filter(|act| act.rate > 0.0)
    }

    /// Reports each move with its rate. Some may change nothing.
    pub(crate) fn moves(
        &self,
        demand: DemandId,
        state: &[u32],
        idle: &[u32],
        mut report: impl FnMut(Changes, f64),
    ) {
        let (own, persistence) = (&self.own[demand.index()], self.network.traffic(demand).persistence);
        let choices = own.memory.map_or(1, |_| self.network.route_count(demand) as u32 - 1);
        for Act { rate, changes, is_attempt } in self.acts(demand, state) {
            if !is_attempt {
                report(changes, rate);
                continue;
            }
            self.offer(demand, state, idle, |route, share| {
                let (mut changes, rate) = (changes, rate * share);
                if let Some((position, first)) = route {
                    let kind = self.kind_of[demand.index()][position][first];
                    changes[CALLS] = Some((kind, state[kind] + 1));
                    return report(changes, rate);
                }
                let joined = own
                    .waiting
                    .map(|(at, most)| (at, most.min(changes[WAITING].map_or(state[at], |left| left.1) + 1)));
                for (waiting, chance) in [(changes[WAITING], 1.0 - persistence), (joined, persistence)] {
                    for choice in (0..choices).filter(|_| chance > 0.0) {
                        (changes[WAITING], changes[MEMORY]) = (waiting, own.memory.map(|at| (at, choice)));
                        report(changes, rate * chance / f64::from(choices));
                    }
                }
            });
        }
    }
}
