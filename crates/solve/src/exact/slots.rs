//! Where calls go under continuity. These are the optical rules as plainly as they can be put, slot by slot, and the
//! simulator is tested against them.
//!
//! A link's stocks are its lowest slot on each fibre, then its next slot on each, and so on. A call's *placement* is a first slot
//! on each segment of its route, and a fibre on each link. Those are the digits of the placement's number.

use std::ops::Range;

use lossnet_model::{Assignment, DemandId, Fit, Heuristic, LinkId, Network};

/// The most placements that a call could have on a route.
pub(super) fn count_placements(network: &Network, route: &[LinkId]) -> f64 {
    let slots = |links: &[LinkId]| links.iter().map(|&link| network.link(link).slots()).min().unwrap_or(0);
    let firsts = network.segments(route).map(|hops| slots(&route[hops]).max(1));
    firsts.chain(route.iter().map(|&link| network.link(link).fibres)).map(f64::from).product()
}

#[derive(Clone, Copy)]
pub(super) struct Slots<'a> {
    pub(super) network: &'a Network,
    /// By link. On a timeline, some may be beyond its capacity for now.
    pub(super) stocks_of: &'a [Range<usize>],
}

impl Slots<'_> {
    fn fibres(self, link: LinkId) -> usize {
        self.network.link(link).fibres as usize
    }

    /// The slots that all these links have stocks for.
    fn slots(self, links: &[LinkId]) -> usize {
        links.iter().map(|&link| self.stocks_of[link.index()].len() / self.fibres(link)).min().unwrap_or(0)
    }

    /// How many first slots that leaves a call.
    fn firsts(self, links: &[LinkId], width: usize) -> usize {
        (self.slots(links) + 1).saturating_sub(width)
    }

    fn stocks(self, link: LinkId, fibre: usize, slots: Range<usize>) -> impl Iterator<Item = usize> {
        slots.map(move |slot| self.stocks_of[link.index()].start + slot * self.fibres(link) + fibre)
    }

    /// The stocks of each placement on a route, by its number.
    pub(super) fn placements(self, route: &[LinkId], width: u32) -> Vec<Vec<usize>> {
        let (mut all, width) = (vec![Vec::new()], width as usize);
        for links in self.network.segments(route).map(|hops| &route[hops]) {
            let on_segment = |before: &Vec<usize>, first: usize| {
                links.iter().fold(vec![before.clone()], |so_far, &link| {
                    let on_fibres = so_far.iter().flat_map(|before| {
                        (0..self.fibres(link)).map(move |fibre| {
                            before
                                .iter()
                                .copied()
                                .chain(self.stocks(link, fibre, first..first + width))
                                .collect()
                        })
                    });
                    on_fibres.collect()
                })
            };
            let each = all
                .iter()
                .flat_map(|before| (0..self.firsts(links, width)).map(move |first| (before, first)));
            all = each.flat_map(|(before, first)| on_segment(before, first)).collect();
        }
        all
    }

    /// The first fibre of a link on which all these slots are idle.
    fn fibre_for(self, link: LinkId, slots: Range<usize>, idle: &[u32]) -> Option<usize> {
        (0..self.fibres(link))
            .find(|&fibre| self.stocks(link, fibre, slots.clone()).all(|stock| idle[stock] == 1))
    }

    /// The slots at which a call could start on a segment.
    fn places(self, links: &[LinkId], width: usize, idle: &[u32]) -> Vec<usize> {
        let fits = |&first: &usize| {
            links.iter().all(|&link| self.fibre_for(link, first..first + width, idle).is_some())
        };
        (0..self.firsts(links, width)).filter(fits).collect()
    }

    fn idle_fibres(self, link: LinkId, slot: usize, idle: &[u32]) -> u32 {
        (0..self.fibres(link))
            .flat_map(|fibre| self.stocks(link, fibre, slot..slot + 1))
            .map(|stock| idle[stock])
            .sum()
    }

    /// What the policy ranks a route by, as [`Network::choose_among`] takes it, if a call fits there.
    pub(super) fn merit(
        self,
        demand: DemandId,
        (route, primary): (&[LinkId], bool),
        idle: &[u32],
    ) -> Option<u32> {
        let (network, width) = (self.network, self.network.width(demand, route)?);
        let (mut spare, mut highest) = (u32::MAX, 0);
        for links in network.segments(route).map(|hops| &route[hops]) {
            let through = |slot| links.iter().map(|&link| self.idle_fibres(link, slot, idle)).min();
            spare = spare.min((0..self.slots(links)).filter_map(through).sum());
            highest = highest.max(*self.places(links, width as usize, idle).first()? as u32);
        }
        let spare = spare.saturating_sub(network.slots_held_back(demand, route, primary));
        (spare >= width).then_some(if network.shape().ranks_by_slot() { u32::MAX - highest } else { spare })
    }

    /// The placements that a call may get on a route where it fits, all equally likely.
    pub(super) fn choose(self, demand: DemandId, route: &[LinkId], idle: &[u32]) -> Vec<usize> {
        let (mut numbers, width) = (vec![0], self.network.width(demand, route).unwrap_or(0) as usize);
        for links in self.network.segments(route).map(|hops| &route[hops]) {
            let extended = |number: usize, first: usize| {
                links.iter().fold(number * self.firsts(links, width) + first, |number, &link| {
                    let fibre = self.fibre_for(link, first..first + width, idle).expect("the call fits");
                    number * self.fibres(link) + fibre
                })
            };
            let firsts = self.assign(demand, (links, width), idle);
            numbers = numbers
                .iter()
                .flat_map(|&number| firsts.iter().map(move |&first| extended(number, first)))
                .collect();
        }
        numbers
    }

    /// The first slots that the assignment may give a call on a segment.
    fn assign(self, demand: DemandId, (links, width): (&[LinkId], usize), idle: &[u32]) -> Vec<usize> {
        let places = self.places(links, width, idle);
        let gaps = || places.chunk_by(|a, b| a + 1 == *b);
        let by_least = |cost: &dyn Fn(Range<usize>) -> isize| {
            places.iter().min_by_key(|&&first| cost(first..first + width))
        };
        let chosen = match self.network.assignment().and_then(Assignment::fit) {
            Some(Fit::Random) => return places,
            Some(Fit::Best) => gaps().min_by_key(|gap| gap.len()).and_then(<[_]>::first),
            Some(Fit::By(Heuristic::ExactFit)) => {
                gaps().find(|gap| gap.len() == 1).unwrap_or(&places).first()
            }
            Some(Fit::By(Heuristic::FirstLastFit)) if self.is_large(demand) => places.last(),
            Some(Fit::By(Heuristic::LastFit)) => places.last(),
            Some(Fit::By(Heuristic::MostUsed)) => by_least(&|slots| -(self.usage(slots, idle) as isize)),
            Some(Fit::By(Heuristic::Mscl)) => {
                by_least(&|slots| -(self.places_left(links, slots, idle) as isize))
            }
            Some(Fit::First | Fit::By(Heuristic::FirstLastFit)) | None => places.first(),
        };
        Vec::from_iter(chosen.copied())
    }

    fn is_large(self, demand: DemandId) -> bool {
        let sizes = self.network.class_rates().unwrap_or_default();
        let [least, most] = [f64::min, f64::max].map(|end| sizes.iter().copied().fold(sizes[0], end));
        sizes[self.network.demand(demand).class.index()] > least.midpoint(most)
    }

    /// How often these slots are busy, over all fibres.
    fn usage(self, slots: Range<usize>, idle: &[u32]) -> u32 {
        let on = |(link, own): (LinkId, &lossnet_model::Link)| {
            let present = slots.start..slots.end.min(own.slots() as usize);
            present.map(|slot| own.fibres - self.idle_fibres(link, slot, idle)).sum::<u32>()
        };
        self.network.link_ids().zip(self.network.links()).map(on).sum()
    }

    /// The places that all demands would have on the segments of their primary routes, were these slots taken.
    fn places_left(self, links: &[LinkId], slots: Range<usize>, idle: &[u32]) -> usize {
        let (network, mut idle) = (self.network, idle.to_vec());
        links.iter().flat_map(|&link| self.stocks(link, 0, slots.clone())).for_each(|stock| idle[stock] = 0);
        let of_demand = |demand| {
            let route = network.routes(demand).next()?;
            let width = network.width(demand, &route)? as usize;
            Some(
                network
                    .segments(&route)
                    .map(|hops| self.places(&route[hops], width, &idle).len())
                    .sum::<usize>(),
            )
        };
        network.demand_ids().filter_map(of_demand).sum()
    }
}
