//! The one interface behind which every engine runs.

use lossnet_model::{DemandId, LinkId, Network};
use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use crate::rng::RandomStreams;

pub(crate) mod cost;
mod dar;
pub(crate) mod event;
pub(crate) mod follower;
pub(crate) mod lanes;
mod pool_size;
pub(crate) mod select;
pub(crate) mod uniformised;

/// What an engine counts, by demand unless said otherwise.
#[derive(Clone, Debug)]
pub struct Tally {
    pub(crate) offered: Vec<u64>,
    pub(crate) blocked: Vec<u64>,
    /// Calls carried on an alternative route.
    pub(crate) rerouted: Vec<u64>,
    /// The same, by the links of that route.
    pub(crate) rerouted_by_link: Vec<u64>,
    /// The blocked calls of all demands that found enough slots, but not the same adjacent ones.
    pub(crate) fragmented: u64,
    /// By demand and replica, how many calls' worth of traffic the last step brought beyond expectation. Its
    /// mean is exactly zero whatever came before, which makes it a control variate. Each step overwrites it.
    pub(crate) surplus: Vec<f32>,
    /// By class, further surplus that the engine cannot lay to one demand.
    pub(crate) class_surplus: Vec<f32>,
    /// In lanes, the calls that the events on each demand were expected to bring, beyond its share of all
    /// events. This is the noise that the replicas have in common. Empty with one replica.
    pub(crate) shared_surplus: Vec<f32>,
    /// In lanes too, the calls blocked beyond those expected of the events that found no room.
    pub(crate) blocked_surplus: Vec<f32>,
}

impl Tally {
    /// Nothing counted yet.
    pub fn new(network: &Network) -> Self {
        Self::of_replicas(network, 1)
    }

    pub(crate) fn of_replicas(network: &Network, replicas: usize) -> Self {
        let zeros = vec![0; network.demands().len()];
        let (surplus, rerouted_by_link) = (vec![0.0; zeros.len() * replicas], vec![0; network.links().len()]);
        let in_lanes = vec![0.0; if replicas > 1 { zeros.len() } else { 0 }];
        Self {
            offered: zeros.clone(),
            blocked: zeros.clone(),
            rerouted: zeros,
            rerouted_by_link,
            fragmented: 0,
            surplus,
            shared_surplus: in_lanes.clone(),
            blocked_surplus: in_lanes,
            class_surplus: vec![0.0; network.classes().len()],
        }
    }

    /// A demand's calls.
    pub fn offered(&self, demand: DemandId) -> u64 {
        self.offered[demand.index()]
    }

    /// How many of them were blocked.
    pub fn blocked(&self, demand: DemandId) -> u64 {
        self.blocked[demand.index()]
    }
}

/// How far one call of [`Simulator::advance`] went.
pub(crate) struct Step {
    pub(crate) calls: u64,
    /// If it ended on a tick, the time that the tick stands for. Ticks do not depend on the state, so
    /// the network seen at them is a fair sample.
    pub(crate) tick: Option<f64>,
}

/// The calls in progress in one or more replicas of a network, as one engine keeps them.
pub(crate) trait Simulator<'a>: Send {
    fn boxed_clone(&self) -> Box<dyn Simulator<'a> + 'a>;

    /// Runs to the next tick at most, and stops right after the arrival that makes `calls`.
    fn advance(&mut self, calls: u64, random: &mut RandomStreams, tally: &mut Tally) -> Step;

    /// Offers exactly `calls`, and stops right after the last, heedless of ticks.
    fn offer(&mut self, mut calls: u64, random: &mut RandomStreams, tally: &mut Tally) {
        while calls > 0 {
            calls -= self.advance(calls, random, tally).calls;
        }
    }

    /// Whether a call for which a route has enough idle circuits or slots also finds a place among them.
    fn has_place(&self, _demand: DemandId, _position: usize) -> bool {
        true
    }

    /// Puts a call in progress in every replica, on a route which the caller has found to fit.
    fn preload(&mut self, demand: DemandId, position: usize, random: &mut RandomStreams);

    /// Forgets all but the calls in progress, so that the next ticks and events depend on the random numbers alone.
    fn restart(&mut self);

    /// A link's idle circuits, in the first replica.
    fn idle(&self, link: LinkId) -> u32;

    /// The idle circuits, by link and replica.
    fn read_idle(&self, idle: &mut [u32]) {
        idle.iter_mut().enumerate().for_each(|(index, idle)| *idle = self.idle(LinkId::new(index)));
    }

    /// By demand, the callers who wait to retry. It may be empty if there are none.
    fn waiting(&self) -> &[u32] {
        &[]
    }

    /// The circuits held, by link and replica, counted afresh from the calls in progress.
    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32>;
}

/// Gives the model's routing rule the alternative to try, with the memory that DAR needs.
#[derive(Clone)]
pub(crate) struct Chooser {
    /// Under DAR, each demand's remembered alternative.
    remembered: Vec<u32>,
}

impl Chooser {
    pub(crate) fn new(network: &Network, rng: &mut Pcg64Dxsm) -> Self {
        let is_sticky = network.shape().remembers();
        Self { remembered: if is_sticky { dar::first_alternatives(network, rng) } else { Vec::new() } }
    }

    /// The position of the alternative that a call tries, under a policy that tries one.
    #[inline]
    pub(crate) fn alternative(&self, network: &Network, demand: DemandId, rng: &mut Pcg64Dxsm) -> usize {
        self.remembered.get(demand.index()).copied().unwrap_or_else(|| draw_alternative(network, demand, rng))
            as usize
    }

    /// Takes note of a blocked call.
    #[inline]
    pub(crate) fn block(&mut self, network: &Network, demand: DemandId, rng: &mut Pcg64Dxsm) {
        if let Some(remembered) = self.remembered.get_mut(demand.index()) {
            *remembered = draw_alternative(network, demand, rng);
        }
    }
}

/// The link that is a demand's whole primary route, if there is one.
fn direct_link(network: &Network, demand: DemandId) -> Option<LinkId> {
    network.routes(demand).next().filter(|route| route.len() == 1).map(|route| route[0])
}

/// The position of an alternative drawn uniformly; 1, which is past the end, if there is none.
#[inline]
pub(crate) fn draw_alternative(network: &Network, demand: DemandId, rng: &mut Pcg64Dxsm) -> u32 {
    rng.random_range(1..network.route_count(demand).max(2) as u32)
}

#[cfg(test)]
mod tests {
    use lossnet_model::{Assignment, Policy};
    use lossnet_scenario::Scenario;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::engine::select;
    use crate::run::plan::Plan;
    use crate::warmup::pilot::PilotRun;
    use crate::{Engine, Options, warmup};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

        #[test]
        fn busy_circuits_are_exactly_those_that_calls_hold(
            links in prop::collection::vec((0..60u32, 0.0..30.0, 0..3u32), 10),
            policy in prop::sample::select(Policy::ALL),
            engine in prop::sample::select(&[Engine::Uniformised, Engine::Calendar, Engine::Lanes][..]),
            routing in prop::sample::select(&["", ", paths: 4"][..]),
            stream in 0..4u32,
            reserved in 0..3u32,
            assignment in prop::option::weighted(0.3, prop::sample::select(Assignment::ALL)),
            traffic in prop::option::weighted(0.4, prop::sample::select(&["sources: 12", "peakedness: 3"][..])),
            bundled in any::<bool>(),
        ) {
            prop_assume!(policy != Policy::LowestSlot || engine != Engine::Lanes && assignment.is_some());
            prop_assume!(policy != Policy::Priced || engine != Engine::Lanes && assignment.is_none());
            let mut yaml = format!("routing: {{policy: {policy}, levels: [3]{routing}}}\n");
            yaml += &format!("classes: [{{name: a, reservation: {reserved}}}, {{name: b, bandwidth: 3, \
                holding_time: 2}}]\n");
            yaml += "demands: [{from: 0, to: 1, class: b, load: 9}]\nlinks:\n";
            for ((i, j), (capacity, load, reservation)) in (0..5).flat_map(|i| (0..i).map(move |j| (i, j))).zip(links) {
                let reservation = if reserved > 0 { 1 } else { reservation };
                yaml += &format!("- {{from: {i}, to: {j}, capacity: {capacity}, load: {load}, reservation: \
                    {reservation}}}\n");
            }
            if let Some(assignment) = assignment.filter(|_| engine != Engine::Lanes) {
                yaml = yaml.replace("holding_time: 2", "holding_time: 1") + &format!("spectrum: {{assignment: \
                    {assignment}, guard: {stream}, converters: [{}]}}", if bundled { "1, 3" } else { "" });
                if bundled && assignment != Assignment::Mscl {
                    yaml = yaml.replace("to: 0,", "to: 0, fibres: 3,");
                }
            }
            if let Some(key) = traffic.filter(|_| engine != Engine::Lanes) {
                yaml = yaml.replace("load: 9}", &format!("load: 9, {key}}}")).replace("name: a,", "name: a, retry: \
                    {probability: 0.8, delay: 0.3},");
            }
            let network = Scenario::parse(&yaml, "test").unwrap().build().unwrap();
            let plan = Plan::new(&network, &Options { engine, ..Options::default() }, false).unwrap();
            let plan = select::long_runs::in_lanes(&plan, &PilotRun::default(), &|_| false).unwrap().filter(|_| engine == Engine::Lanes).unwrap_or(plan);
            let mut random = RandomStreams::new(1, stream);
            let mut simulator = plan.simulator(&mut random);
            warmup::fill(&plan, stream, &mut *simulator, &mut random);
            let (mut tally, mut calls) = (Tally::of_replicas(&network, plan.replicas()), 0);
            let mut idle = vec![0; network.links().len() * plan.replicas()];
            for _ in 0..30 {
                simulator.read_idle(&mut idle);
                for (index, busy) in simulator.recount_busy().into_iter().enumerate() {
                    prop_assert_eq!(busy + idle[index], network.links()[index / plan.replicas()].capacity);
                }
                calls += simulator.advance(97, &mut random, &mut tally).calls;
            }
            prop_assert_eq!(tally.offered.iter().sum::<u64>(), calls);
        }
    }
}
