//! The lanes as replications of a timeline.
//!
//! They have no clock, but the number of their events in a stretch of time is Poisson. All lanes share that number.

use lossnet_model::{DemandId, LinkId, Resize};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::{Beta, Poisson};

use super::alternatives::Alternatives;
use super::counted::Counted;
use super::mesh::Mesh;
use super::rule::Rule;
use super::{LANES, LaneLayout, Lanes};
use crate::engine::Tally;
use crate::engine::follower::{Conditions, Follower};
use crate::rng::RandomStreams;

/// The events between two looks at the deadline.
const EVENTS_AT_ONCE: f64 = 1e5;

/// What all the streams of a timeline share.
pub(crate) struct TimelineLayout {
    pub(crate) envelope: LaneLayout,
    /// For each of the conditions.
    pub(crate) each: Vec<LaneLayout>,
}

impl TimelineLayout {
    /// `None` if the lanes cannot hold the envelope.
    pub(crate) fn new(conditions: &Conditions) -> Option<Self> {
        let envelope = LaneLayout::new(&conditions.envelope, false)?;
        Some(Self {
            each: conditions.each.iter().map(|network| envelope.for_stage(network)).collect(),
            envelope,
        })
    }
}

/// Starts empty networks. A remembered alternative is guessed as for the conditions at `first`.
pub(crate) fn start<'a>(
    (conditions, first): (&'a Conditions, usize),
    layout: &'a TimelineLayout,
    random: &mut RandomStreams,
) -> Box<dyn Follower<'a> + 'a> {
    match layout.envelope.is_mesh {
        true => Box::new(Following::<Mesh>::new((conditions, first), layout, random)),
        false => Box::new(Following::<Counted>::new((conditions, first), layout, random)),
    }
}

#[derive(Clone)]
struct Following<'a, A: Alternatives> {
    conditions: &'a Conditions,
    layout: &'a TimelineLayout,
    lanes: Lanes<'a, A>,
}

impl<'a, A: Alternatives> Following<'a, A> {
    fn new(
        (conditions, first): (&'a Conditions, usize),
        layout: &'a TimelineLayout,
        random: &mut RandomStreams,
    ) -> Self {
        let mut lanes = Lanes::new(&conditions.envelope, &layout.envelope, random);
        lanes.replicas.rule = Rule::new::<A>(&conditions.each[first], &mut random.routing);
        Self { conditions, layout, lanes }
    }

    /// The demands that can use a link: each with whether its primary does, and the choices of the alternatives that do.
    fn users(&self, link: LinkId) -> Vec<(DemandId, bool, Vec<i16>)> {
        let network = &self.conditions.envelope;
        let user = |demand| {
            let routes = network.routes(demand).take(network.usable_routes(demand)).enumerate();
            let mut using =
                routes.filter(|(_, route)| route.contains(&link)).map(|(position, _)| position).peekable();
            using.peek()?;
            let on_primary = using.next_if_eq(&0).is_some();
            Some((demand, on_primary, using.map(|position| A::choice(network, demand, position)).collect()))
        };
        network.demand_ids().filter_map(user).collect()
    }

    /// Ends calls on a link, drawn at random, until each lane has this many circuits idle there. Returns how many.
    fn make_idle(&mut self, link: LinkId, circuits: u32, random: &mut RandomStreams) -> u64 {
        let idle = self.lanes.replicas.idle(link);
        if idle.iter().all(|&idle| idle >= circuits) {
            return 0;
        }
        let (users, replicas, mut calls, mut ended) =
            (self.users(link), &mut self.lanes.replicas, Vec::new(), 0);
        for lane in (0..LANES).filter(|&lane| idle[lane] < circuits) {
            calls.clear();
            for (demand, on_primary, choices) in &users {
                replicas.list_calls((*demand, lane), (*on_primary, choices), &mut calls);
            }
            calls.shuffle(&mut random.routing);
            let mut freed = idle[lane];
            calls.retain(|&(demand, _)| {
                let is_needed = freed < circuits;
                freed += self.conditions.envelope.class_of(demand).bandwidth;
                is_needed
            });
            calls.sort_unstable();
            for &(demand, place) in calls.iter().rev() {
                replicas.end_call((demand, lane), place, &mut random.routing);
            }
            ended += calls.len() as u64;
        }
        ended
    }
}

impl<'a, A: Alternatives + 'a> Follower<'a> for Following<'a, A> {
    fn boxed_clone(&self) -> Box<dyn Follower<'a> + 'a> {
        Box::new(self.clone())
    }

    fn set_loads(&mut self, position: usize, _: &mut RandomStreams) {
        let (lanes, layout) = (&mut self.lanes, &self.layout.each[position]);
        (lanes.network, lanes.layout) = (&self.conditions.each[position], layout);
        lanes.resize(layout.table.clone());
    }

    fn resize(&mut self, Resize { link, from, to }: Resize, random: &mut RandomStreams) -> u64 {
        let ended = self.make_idle(link, from.saturating_sub(to), random);
        self.lanes.replicas.add_circuits(link, to as i16 - from as i16);
        ended
    }

    fn run_for(
        &mut self,
        mut time: f64,
        random: &mut RandomStreams,
        tally: &mut Tally,
        halted: &dyn Fn() -> bool,
    ) {
        let lanes = &mut self.lanes;
        while time > 0.0 {
            if lanes.outgrown {
                lanes.resize(lanes.table.clone());
            }
            let stretch = time.min(EVENTS_AT_ONCE / lanes.table.rate);
            let count =
                Poisson::new(stretch * lanes.table.rate).map_or(0.0, |law| random.traffic.sample(law));
            lanes.until_tick = count as u64;
            lanes.apply_events(u64::MAX, random, tally);
            // The rate is about to change, so the events that are left are dropped. The last one that was applied is an
            // order statistic of uniform times, and so has a beta law.
            let left = lanes.until_tick as f64;
            let last = Beta::new(count - left, left + 1.0).ok().filter(|_| lanes.outgrown);
            let is_long = stretch < time;
            time -= stretch * last.map_or(1.0, |law| random.traffic.sample(law));
            if is_long && halted() {
                return;
            }
        }
    }

    fn add_idle(&self, idle: &mut [f64]) {
        for (index, idle) in idle.iter_mut().enumerate() {
            *idle += f64::from(self.lanes.replicas.idle(LinkId::new(index)).iter().sum::<u32>());
        }
    }
}
