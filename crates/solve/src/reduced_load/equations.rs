//! One network's equations: how their unknowns are laid out, and how the work on them is divided.

use std::ops::Range;

use lossnet_model::capabilities::{Feature, NEEDS_STEADY_STATE};
use lossnet_model::{Class, DemandId, LinkId, Network, Policy, machine};
use rayon::prelude::*;

use super::first_offers::first_offers;
use super::mesh_layout::MeshLayout;
use super::overlap::Overlap;
use super::primaries::Primaries;
use crate::{Algorithm, DepartureRates, Error, Options, capabilities};

/// Numbers handled at a time by vector loops.
pub(super) const LANES: usize = 8;
/// Entries after a row's last level, so that vector loops may run past it.
const PADDING: usize = LANES + 1;
/// The nodes whose demands are offered together.
const TILE: usize = 6;
/// A priced route costs about as much as this many others.
const PRICED_WORK: usize = 100;
/// About how many entries one thread takes at a time.
const BLOCK_ENTRIES: usize = 1 << 14;

/// Where a link's entries lie: one for each number of idle circuits, then padding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkRow {
    pub(crate) start: usize,
    pub(crate) capacity: u32,
    pub(crate) reservation: u32,
}

impl LinkRow {
    #[inline]
    pub(crate) fn width(self) -> usize {
        self.capacity as usize + 1 + PADDING
    }

    /// Its entries in a table with `classes` rows for each link.
    #[inline]
    pub(crate) fn span(self, classes: usize) -> Range<usize> {
        self.start * classes..(self.start + self.width()) * classes
    }
}

/// Some consecutive links, and their part of a table.
pub(super) type Block<'t, T> = (Range<usize>, &'t mut [T]);

pub(crate) struct Equations<'a> {
    pub(crate) network: &'a Network,
    pub(crate) rows: Vec<LinkRow>,
    /// The entries of all rows.
    pub(super) entries: usize,
    pub(super) overlaps: Vec<Overlap>,
    /// By link, whether it takes a common departure rate.
    pub(super) common_rate: Vec<bool>,
    /// The links, and the demands, in pieces that do not depend on the number of threads.
    blocks: Vec<Range<usize>>,
    pub(super) shares: Vec<Range<usize>>,
    /// The demands in the order they are offered, which `shares` cuts up.
    pub(super) order: Vec<DemandId>,
    /// If there is one, setup rates are found from it instead. Their slopes still use those two.
    pub(super) mesh: Option<MeshLayout>,
    /// Unless all calls are Poisson, and never retry.
    pub(super) traffic: Option<Primaries>,
}

/// The fewest idle circuits at which a call of this class is set up on a link.
#[inline]
pub(crate) fn least_idle(class: &Class) -> u32 {
    class.bandwidth + class.reservation
}

/// Whether calls need continuity, and Birman's form can give it to them.
pub(crate) fn suits_birman(network: &Network) -> bool {
    network.needs_continuity() && beyond_birman(network).is_none()
}

/// What a network has that Birman's form lacks, in words.
#[doc(hidden)]
pub fn beyond_birman(network: &Network) -> Option<&'static str> {
    let needs = network.needs();
    let other = [Feature::Fibres, Feature::Converters, Feature::LowestSlotRouting]
        .into_iter()
        .find(|&own| needs.has(own));
    needs.has(Feature::Contiguity).then_some("calls of more than one slot").or(other.map(Feature::words))
}

/// Cuts items into consecutive pieces of about `size` weight each.
fn pieces(weights: impl Iterator<Item = usize>, size: usize) -> Vec<Range<usize>> {
    let (mut pieces, mut weight_so_far) = (Vec::<Range<usize>>::new(), size);
    for (index, weight) in weights.enumerate() {
        if weight_so_far >= size {
            weight_so_far -= size;
            pieces.push(index..index);
        }
        weight_so_far += weight;
        pieces.last_mut().into_iter().for_each(|piece| piece.end += 1);
    }
    pieces
}

impl<'a> Equations<'a> {
    pub(crate) fn new(network: &'a Network, options: &Options) -> Result<Self, Error> {
        capabilities::REDUCED_LOAD.check(network.needs()).map_err(Error::Invalid)?;
        if network.timeline().is_some() {
            return Err(Error::Invalid(NEEDS_STEADY_STATE.into()));
        }
        if network.spectrum().is_some() && !suits_birman(network) {
            let lack = beyond_birman(network).unwrap_or("a network without continuity");
            return Err(Error::Invalid(format!("in an optical network this cannot be done for {lack}")));
        }
        let mut entries = 0;
        let row = |id| {
            let row = LinkRow {
                start: entries,
                capacity: network.link(id).capacity,
                reservation: network.reservation_on(id),
            };
            entries += row.width();
            row
        };
        let rows: Vec<_> = network.link_ids().map(row).collect();
        let routes: usize = network.demand_ids().map(|demand| network.usable_routes(demand)).sum();
        let widest = rows.iter().map(|row| row.width()).max().unwrap_or(0) as f64;
        let threads = rayon::current_num_threads() as f64;
        let scratch = widest
            * network.demand_ids().map(|demand| network.usable_routes(demand)).max().unwrap_or(0) as f64;
        let stored_products =
            if options.algorithm == Algorithm::Second { routes as f64 * widest } else { 0.0 };
        let (mesh, rates) = (MeshLayout::new(network), (entries * network.classes().len()) as f64);
        let steps = mesh.as_ref().map_or(rates * threads.min(32.0), |mesh| mesh.entries() as f64);
        let tables = 8.0 * rates + steps + entries as f64 * 2.0;
        // A route of an optical network keeps its formula.
        let stored_products =
            stored_products + if network.needs_continuity() { 40.0 * routes as f64 } else { 0.0 };
        machine::check_memory(8.0 * (tables + 2.0 * threads * scratch + stored_products))
            .map_err(Error::Invalid)?;

        if u32::try_from(entries * network.classes().len()).is_err() {
            return Err(Error::Invalid(
                "reduced load takes at most 4e9 circuits in all, times the classes".into(),
            ));
        }

        let overlaps: Vec<_> = (0..network.demands().len())
            .into_par_iter()
            .with_min_len(256)
            .map(|index| Overlap::of(network, DemandId::new(index)))
            .collect();
        check_priced_routes(network, &overlaps)?;
        let work = |demand: DemandId| {
            overlaps[demand.index()].work(network.usable_routes(demand))
                * if network.shape().is_priced() { PRICED_WORK } else { 1 }
        };
        let all_work: usize = network.demand_ids().map(work).sum();
        // Each share adds into a table of its own, which must then be summed: worth it only for enough work.
        let shares =
            1 << (all_work / (48 * rows.len() * network.classes().len()).max(4000)).clamp(1, 32).ilog2();
        // Pairs among a few nodes use the same links, so taking them together keeps those in the cache.
        let mut order: Vec<_> = network.demand_ids().collect();
        order.sort_by_key(|&demand| network.demand(demand).ends.map(|(from, to)| (from.index() / TILE, to)));
        Ok(Self {
            network,
            blocks: pieces(rows.iter().map(|row| row.width()), BLOCK_ENTRIES),
            shares: pieces(order.iter().copied().map(work), all_work.div_ceil(shares).max(1)),
            common_rate: common_rate(network, options),
            traffic: Primaries::of(network),
            order,
            mesh,
            rows,
            entries,
            overlaps,
        })
    }

    pub(crate) fn classes(&self) -> usize {
        self.network.classes().len()
    }

    /// Each demand's offered load.
    pub(crate) fn loads(&self) -> Vec<f64> {
        self.network.demand_ids().map(|demand| self.network.load(demand)).collect()
    }

    /// The idle circuits at which a call of a class just fits a link, on its primary route or on an alternative.
    #[inline]
    pub(super) fn idle_to_fit(&self, link: LinkId, class: usize, primary: bool) -> u32 {
        let calls = &self.network.classes()[class];
        calls.bandwidth + calls.held_back(self.rows[link.index()].reservation, primary)
    }

    /// Where the rate of a demand's class on a link with `idle` circuits is kept.
    #[inline]
    pub(super) fn rate_index(&self, link: LinkId, class: usize, idle: usize) -> usize {
        let row = self.rows[link.index()];
        row.start * self.classes() + class * row.width() + idle
    }

    /// Cuts a table of `classes` rows for each link into blocks of links, for threads to share.
    pub(super) fn split<'t, T>(&self, mut table: &'t mut [T], classes: usize) -> Vec<Block<'t, T>> {
        let length = |links: &Range<usize>| {
            self.rows[links.end - 1].span(classes).end - self.rows[links.start].span(classes).start
        };
        self.blocks
            .iter()
            .filter_map(|links| Some((links.clone(), table.split_off_mut(..length(links))?)))
            .collect()
    }

    /// The rates if every call were offered to its primary route, times `factor`, and none were lost. Most-available
    /// routing prefers no route, so there the calls are shared among all that are as short as the primary.
    pub(crate) fn primary_rates(&self, factor: f64) -> Vec<f64> {
        let network = self.network;
        let mut rates = vec![0.0; self.entries * self.classes()];
        for (demand, position, load) in first_offers(network, factor) {
            let (class, needed) =
                (network.demand(demand).class.index(), least_idle(network.class_of(demand)));
            for &link in
                network.route(demand, position).iter().filter(|&&link| network.link(link).capacity >= needed)
            {
                rates[self.rate_index(link, class, needed as usize)] += load;
            }
        }
        network
            .link_ids()
            .for_each(|link| self.accumulate(link, &mut rates[self.rows[link.index()].span(self.classes())]));
        rates
    }

    /// Turns one link's steps in rate, from each level to the next, into rates.
    pub(crate) fn accumulate(&self, link: LinkId, steps: &mut [f64]) {
        let row = self.rows[link.index()];
        for class in steps.chunks_exact_mut(row.width()) {
            let (levels, padding) = class.split_at_mut(row.capacity as usize + 1);
            let mut rate = 0.0;
            for level in levels {
                rate += *level;
                *level = rate.max(0.0);
            }
            padding.fill(0.0);
        }
    }

    /// False where the solution is known to be unique: plain calls of one rate, with no reservation and no
    /// alternatives (Kelly, 1986).
    pub(crate) fn may_have_several_solutions(&self) -> bool {
        self.network.reroutes()
            || self.traffic.is_some()
            || self.network.controls_admission()
            || self.network.needs_continuity()
            || self.network.demand_ids().any(|demand| self.network.class_of(demand).bandwidth > 1)
    }

    pub(crate) fn treated_as_independent(&self) -> impl Iterator<Item = DemandId> {
        self.network.demand_ids().filter(|demand| self.overlaps[demand.index()].is_tangled())
    }

    pub(crate) fn uses_common_departure_rate(&self) -> bool {
        self.common_rate.contains(&true)
    }

    /// Whether this is the setting of Section III, for which the paper's two algorithms are written.
    pub(crate) fn is_the_papers_case(&self) -> bool {
        let network = self.network;
        let in_section_three = |demand: DemandId| {
            matches!(self.overlaps[demand.index()], Overlap::Short)
                && network.route_count(demand) > 0
                && network
                    .routes(demand)
                    .enumerate()
                    .all(|(position, route)| route.len() == 1 + usize::from(position > 0))
        };
        network.policy() == Policy::LeastLoaded
            && self.traffic.is_none()
            && matches!(network.classes(), [only] if least_idle(only) == 1)
            && network.demand_ids().all(in_section_three)
    }
}

/// A route's cost is a sum over its links, whose distribution is only found for two, and for routes that are independent.
fn check_priced_routes(network: &Network, overlaps: &[Overlap]) -> Result<(), Error> {
    let is_beyond = |demand: &DemandId| {
        network.shape().is_priced() && !matches!(overlaps[demand.index()], Overlap::Short)
    };
    network.demand_ids().find(is_beyond).map_or(Ok(()), |demand| {
        Err(Error::Invalid(format!(
            "under prices, reduced load needs routes of one or two links that share none, which demand {} does \
             not have; such a network can only be simulated",
            network.demand_label(demand).title()
        )))
    })
}

/// Marks the links that carry calls of several holding times, at setup rates that depend on their state.
///
/// On the others Theorem 1 makes equation 16 exact as it stands, and a common rate would only spoil it.
fn common_rate(network: &Network, options: &Options) -> Vec<bool> {
    let links = network.links().len();
    let first = network.classes()[0].holding_time;
    if options.departure_rates != DepartureRates::Common
        || network.classes().iter().all(|class| class.holding_time == first)
    {
        return vec![false; links];
    }
    let (mut seen, mut mixed, mut state_dependent) =
        (vec![None; links], vec![false; links], vec![false; links]);
    for demand in network.demand_ids().filter(|&demand| network.load(demand) > 0.0) {
        let (holding_time, usable) = (network.class_of(demand).holding_time, network.usable_routes(demand));
        for (position, route) in network.routes(demand).take(usable).enumerate() {
            for link in route.iter().map(|link| link.index()) {
                mixed[link] |= *seen[link].get_or_insert(holding_time) != holding_time;
                state_dependent[link] |= position > 0
                    || network.class_of(demand).reservation > 0
                    || network.shape().is_priced()
                    || (usable > 1 && !network.shape().prefers_primary());
            }
        }
    }
    mixed.into_iter().zip(state_dependent).map(|(mixed, state_dependent)| mixed && state_dependent).collect()
}
