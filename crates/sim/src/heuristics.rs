//! The optical heuristics that papers compare against.
//!
//! They use nothing but the public traits and what those are shown, so any of them can be copied as the start of a rule of your
//! own. The rules of [`lossnet_model::Assignment`] say what each does.

use lossnet_model::{Class, Network};

use crate::own::call::{Call, SlotSet};
use crate::own::traits::{RoutingRule, SlotAssignment};
pub(crate) use mscl::Mscl;

mod mscl;

const FITS: &str = "an assignment is only asked where the call fits";

/// The route whose first fit starts lowest, which papers call FF-KSP.
#[derive(Clone)]
pub(crate) struct LowestSlot;

impl RoutingRule for LowestSlot {
    fn route(&mut self, call: &mut Call<'_>) -> Option<usize> {
        let fitting = (0..call.route_count()).filter_map(|route| Some((call.first_fit(route)?, route)));
        fitting.min().map(|(_, route)| route)
    }
}

#[derive(Clone)]
pub(crate) struct LastFit;

impl SlotAssignment for LastFit {
    fn first_slot(&mut self, _: &mut Call<'_>, _: usize, places: SlotSet<'_>) -> u32 {
        places.last().expect(FITS)
    }
}

#[derive(Clone)]
pub(crate) struct ExactFit;

impl SlotAssignment for ExactFit {
    fn first_slot(&mut self, _: &mut Call<'_>, _: usize, places: SlotSet<'_>) -> u32 {
        // A gap of exactly the call's width has one place to start.
        places.runs().find(|run| run.len() == 1).map(|run| run.start).or(places.first()).expect(FITS)
    }
}

#[derive(Clone)]
pub(crate) struct FirstLastFit {
    /// The size above which a call is large.
    halfway: f64,
}

fn size(class: &Class) -> f64 {
    class.rate.unwrap_or(class.bandwidth.into())
}

impl FirstLastFit {
    pub(crate) fn new(network: &Network) -> Self {
        let sizes = || network.classes().iter().map(size);
        Self { halfway: sizes().fold(f64::MAX, f64::min).midpoint(sizes().fold(0.0, f64::max)) }
    }
}

impl SlotAssignment for FirstLastFit {
    fn first_slot(&mut self, call: &mut Call<'_>, _: usize, places: SlotSet<'_>) -> u32 {
        let is_large = size(call.network().class_of(call.demand())) > self.halfway;
        if is_large { places.last() } else { places.first() }.expect(FITS)
    }
}

#[derive(Clone)]
pub(crate) struct MostUsed;

impl SlotAssignment for MostUsed {
    fn first_slot(&mut self, call: &mut Call<'_>, route: usize, places: SlotSet<'_>) -> u32 {
        let (network, usage) = (call.network(), call.usage());
        let width = network.width(call.demand(), &network.route(call.demand(), route)).expect(FITS);
        let used = |&first: &u32| usage[first as usize..][..width as usize].iter().sum::<u32>();
        places.iter().min_by_key(|first| std::cmp::Reverse(used(first))).expect(FITS)
    }
}
