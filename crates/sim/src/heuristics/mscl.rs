//! Minimum slot-continuity capacity loss, after Almeida and others (2013).
//!
//! A route's *capacity* for a call is the number of places at which that call could start. A new call takes places from every route
//! that shares a link with it. It goes where it takes fewest, summed over all demands on their primary routes.

use std::collections::BTreeMap;
use std::sync::Arc;

use lossnet_model::{LinkId, Network};

use crate::own::call::{Call, SlotSet};
use crate::own::traits::SlotAssignment;

/// A segment of some demands' primary routes.
struct Path {
    links: Vec<LinkId>,
    /// Each width of call on it, with the number of demands that have it.
    widths: Vec<(usize, i64)>,
}

#[derive(Clone)]
pub(crate) struct Mscl {
    paths: Arc<[Path]>,
    /// By link, the paths on it.
    paths_on: Arc<[Vec<usize>]>,
    /// By path, the number of the last choice that counted it.
    counted: Vec<u64>,
    choices: u64,
    /// Room to work in.
    common: Vec<u64>,
    losses: Vec<i64>,
}

impl Mscl {
    pub(crate) fn new(network: &Network) -> Self {
        let mut found = BTreeMap::<Vec<LinkId>, BTreeMap<usize, i64>>::new();
        for demand in network.demand_ids() {
            let Some(route) = network.routes(demand).next() else { continue };
            let Some(width) = network.width(demand, &route) else { continue };
            for hops in network.segments(&route) {
                *found.entry(route[hops].to_vec()).or_default().entry(width as usize).or_default() += 1;
            }
        }
        let paths: Arc<[Path]> =
            found.into_iter().map(|(links, widths)| Path { links, widths: Vec::from_iter(widths) }).collect();
        let mut paths_on = vec![Vec::new(); network.links().len()];
        for (number, path) in paths.iter().enumerate() {
            path.links.iter().for_each(|link| paths_on[link.index()].push(number));
        }
        let counted = vec![0; paths.len()];
        Self { paths, paths_on: paths_on.into(), counted, choices: 0, common: Vec::new(), losses: Vec::new() }
    }

    /// Adds what a path would lose to a call of this width, for each last slot that the call could have.
    ///
    /// As the call slides along a gap, the loss rises, stays level and falls. So only its four bends are added here.
    fn add_bends(&mut self, call: &Call<'_>, path: usize, width: usize) {
        self.common.fill(u64::MAX);
        for idle in self.paths[path].links.iter().filter_map(|&link| call.idle_slots(link)) {
            self.common.iter_mut().zip(idle.words()).for_each(|(common, idle)| *common &= idle);
        }
        for gap in SlotSet::new(&self.common).runs() {
            let (start, end) = (gap.start as usize, gap.end as usize);
            for &(other, demands) in
                self.paths[path].widths.iter().take_while(|(other, _)| *other <= gap.len())
            {
                self.losses[start] += demands;
                self.losses[end + 1 - other] -= demands;
                self.losses[start + other + width - 1] -= demands;
                self.losses[end + width] += demands;
            }
        }
    }
}

impl SlotAssignment for Mscl {
    fn first_slot(&mut self, call: &mut Call<'_>, route: usize, places: SlotSet<'_>) -> u32 {
        let links = call.network().route(call.demand(), route);
        let width = call.network().width(call.demand(), &links).expect("the call fits") as usize;
        self.common.resize(places.words().len(), 0);
        self.losses.clear();
        self.losses.resize(64 * places.words().len() + width + 1, 0);
        self.choices += 1;
        for link in &links[call.segment(route)] {
            for number in 0..self.paths_on[link.index()].len() {
                let path = self.paths_on[link.index()][number];
                if std::mem::replace(&mut self.counted[path], self.choices) != self.choices {
                    self.add_bends(call, path, width);
                }
            }
        }
        let (mut slope, mut loss) = (0, 0);
        for entry in &mut self.losses {
            slope += *entry;
            loss += slope;
            *entry = loss;
        }
        places.iter().min_by_key(|&first| self.losses[first as usize + width - 1]).expect("the call fits")
    }
}
