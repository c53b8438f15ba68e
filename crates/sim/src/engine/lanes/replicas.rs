//! The calls in progress in all the lanes, and what one event does to them.

use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network, machine};
use rand_pcg::Pcg64Dxsm;

use super::alternatives::{Alternatives, Best, Moves};
use super::events::POINTS;
use super::lists::{Ending, Lists};
use super::pool::{Hop, Pool};
use super::rule::{Overflow, Rule, narrow, withheld};
use super::vector::portable::Portable;
use super::vector::{Backend, LANES, Row, Vector};

#[derive(Clone)]
pub(super) struct Replicas<'a, A: Alternatives> {
    network: &'a Network,
    /// Idle circuits less the reservation, laid out by the store of alternatives. One more row, with none, is
    /// the route of a demand that has no route.
    links: Vec<Row>,
    pub(super) pools: Vec<Pool<A::Own>>,
    /// Every link as a hop, and then the further hops of the primaries.
    hops: Arc<[Hop]>,
    alternatives: A,
    pub(super) rule: Rule<'a>,
    /// Whether each event counts the lanes with no room for a call. That needs a cheap search of all alternatives.
    pub(super) counts_closed: bool,
}

impl<'a, A: Alternatives> Replicas<'a, A> {
    /// Empty networks.
    pub(super) fn new(network: &'a Network, rng: &mut Pcg64Dxsm) -> Self {
        let (alternatives, owns) = A::new(network);
        let (mut links, mut hops) = (vec![Row::default(); alternatives.rows() + 1], Vec::new());
        for link in network.link_ids() {
            // A reservation beyond the capacity does no more than one equal to it.
            let capacity = narrow(network.link(link).capacity);
            let (rows, reservation) =
                (alternatives.place(network, link), narrow(network.reservation_on(link)).min(capacity));
            rows.iter().for_each(|&row| links[row as usize] = Row::all(capacity - reservation));
            hops.push(Hop { rows, reservation, further: 0 });
        }
        let nowhere = Hop { rows: [alternatives.rows() as u32; 2], ..Hop::default() };
        let withheld: Vec<_> =
            network.classes().iter().map(|class| withheld(network, class).unwrap_or(0)).collect();
        let pool = |(demand, own)| {
            let class = network.class_of(demand);
            let for_class =
                |hop: Hop| Hop { reservation: hop.reservation - narrow(class.reservation), ..hop };
            let primary: Vec<_> = network
                .routes(demand)
                .take(1)
                .flat_map(|route| route.to_vec())
                .map(|link| for_class(hops[link.index()]))
                .collect();
            let (&first, further) = primary.split_first().unwrap_or((&nowhere, &[]));
            let (start, first) = (hops.len() as u32, Hop { further: further.len() as u16, ..first });
            hops.extend(further);
            let (bandwidth, withheld) =
                (narrow(class.bandwidth), withheld[network.demand(demand).class.index()]);
            Pool { own, first, further: start, bandwidth, withheld, ..Pool::default() }
        };
        let pools = network.demand_ids().zip(owns).map(pool).collect();
        Self {
            network,
            links,
            pools,
            hops: hops.into(),
            alternatives,
            rule: Rule::new::<A>(network, rng),
            counts_closed: !network.shape().prefers_primary()
                || !(A::IS_MESH || network.shape().tries_one_alternative()),
        }
    }

    /// Fetches what two coming events will read: the later one's pool, and what the sooner one's points to.
    #[inline(always)]
    pub(super) fn prefetch(&self, sooner: DemandId, later: DemandId) {
        let pool = &self.pools[sooner.index()];
        machine::prefetch(&self.links, pool.first.rows[0] as usize);
        machine::prefetch(&self.links, pool.first.rows[1] as usize);
        A::prefetch(&pool.own);
        let pool = &self.pools[later.index()];
        machine::prefetch(&self.pools, later.index());
        for row in [&pool.direct, &pool.exposure, &pool.overflowed] {
            machine::prefetch(&row.0, 0);
        }
        if !A::HAS_LISTS {
            machine::prefetch(&pool.diverted.0, 0);
        }
    }

    #[inline(always)]
    pub(super) fn lists(&mut self) -> Option<&mut Lists> {
        self.alternatives.lists()
    }

    #[inline(always)]
    pub(super) fn end_listed(&mut self, ending: Ending) {
        self.alternatives.end_listed(&mut self.links, ending);
    }

    /// Applies an event, in which the lanes in `arriving` have a call to route, and returns the demand's pool.
    ///
    /// With `COMPETING` the primary has no precedence, as under most-available routing. Without `COUNTING` the
    /// pool keeps no accounts.
    #[inline(always)]
    pub(super) fn apply<U: Backend, const COMPETING: bool, const COUNTING: bool>(
        &mut self,
        backend: U,
        (demand, points): (DemandId, &Row),
        arriving: U::Vector,
        rng: &mut Pcg64Dxsm,
    ) -> &mut Pool<A::Own> {
        let (pool, links) = (&mut self.pools[demand.index()], &mut self.links[..]);
        let (one, width, bandwidth) =
            (backend.splat(1), backend.splat(pool.width as i16), backend.splat(pool.bandwidth));
        let (direct, diverted) = (
            backend.load(&pool.direct),
            if A::HAS_LISTS { backend.splat(0) } else { backend.load(&pool.diverted) },
        );
        let leaving = backend.load(points).is_less_unsigned(diverted * width);
        let ending = backend.load(points).is_less_unsigned((direct + diverted) * width).without(leaving);
        if COUNTING {
            pool.offered += arriving.count() as u16;
        }

        let mut best = Best::none(backend);
        if COMPETING {
            best = self.alternatives.best(backend, links, &pool.own, backend.splat(i16::MAX));
            best.spare = best.spare - backend.splat(pool.withheld);
        }
        let further = match pool.first.further > 0 && !A::IS_MESH {
            true => &self.hops[pool.further as usize..][..pool.first.further.into()],
            false => &[],
        };
        let first = backend.load(&links[pool.first.rows[0] as usize]);
        let mut idle = first + backend.splat(pool.first.reservation);
        for hop in further {
            idle = idle.min(backend.load(&links[hop.rows[0] as usize]) + backend.splat(hop.reservation));
        }
        let refusing = idle.is_less(if COMPETING { bandwidth.max(best.spare) } else { bandwidth });
        let overflowing = arriving & refusing;
        let starting = arriving.without(overflowing);
        pool.direct = direct.sub_where(ending, one).add_where(starting, one).row();
        let freed = (bandwidth & ending).sub_where(starting, bandwidth);
        links[pool.first.rows[0] as usize] = (first + freed).row();
        if A::IS_MESH {
            links[pool.first.rows[1] as usize] = (first + freed).row();
        }
        for hop in further {
            let link = &mut links[hop.rows[0] as usize];
            *link = (backend.load(link) + freed).row();
        }

        let counts_closed = COUNTING && (COMPETING || !A::IS_MESH) && self.counts_closed;
        if !COMPETING && if counts_closed { refusing } else { overflowing }.any() {
            let withheld = backend.splat(pool.withheld);
            let overflow =
                Overflow { demand, lanes: overflowing, needed: bandwidth.saturating_add(withheld), withheld };
            best = self.rule.choose(backend, links, (&self.alternatives, &pool.own), overflow, rng);
            best.spare = best.spare - withheld;
        }
        if counts_closed {
            pool.closed += (refusing & best.spare.is_less(bandwidth)).count() as u16;
        }
        if (overflowing | leaving).any() {
            let entering = overflowing.without(best.spare.is_less(bandwidth));
            let (bandwidth, width, choice) = (pool.bandwidth, pool.width, best.choice);
            let moves =
                Moves { bandwidth, entering, choice, leaving, points, width, diverted: &pool.diverted };
            self.alternatives.apply(backend, links, &mut pool.own, moves);
            if !A::HAS_LISTS {
                pool.diverted = diverted.add_where(entering, one).sub_where(leaving, one).row();
            }
            if COUNTING {
                pool.overflowed = backend.load(&pool.overflowed).add_where(overflowing, one).row();
                pool.rerouted += entering.count() as u16;
            }
            if COUNTING && !A::HAS_LISTS {
                pool.all_diverted += entering.count() as i32 - leaving.count() as i32;
                pool.lingering -= leaving.count() as i32 * POINTS as i32;
            }
        }
        pool
    }

    #[inline(always)]
    pub(super) fn links(&self) -> &[Row] {
        &self.links
    }

    #[inline(always)]
    pub(super) fn alternatives(&self) -> &A {
        &self.alternatives
    }

    pub(super) fn hop(&self, link: LinkId) -> Hop {
        self.hops[link.index()]
    }

    /// The links of a demand's primary after the first.
    #[inline(always)]
    pub(super) fn further_hops(&self, pool: &Pool<A::Own>) -> &[Hop] {
        &self.hops[pool.further as usize..][..pool.first.further.into()]
    }

    /// Appends one lane's state.
    pub(super) fn store(&self, lane: usize, stored: &mut Vec<i16>) {
        stored.extend(self.links.iter().map(|link| link.0[lane]));
        stored.extend(self.pools.iter().flat_map(|pool| [pool.direct.0[lane], pool.diverted.0[lane]]));
        self.alternatives.store(&self.pools, lane, stored);
    }

    /// Gives a lane a stored state. The pools' accounts no longer hold after that.
    pub(super) fn restore(&mut self, lane: usize, stored: &[i16]) {
        let (links, rest) = stored.split_at(self.links.len());
        let (pools, rest) = rest.split_at(2 * self.pools.len());
        self.links.iter_mut().zip(links).for_each(|(link, &spare)| link.0[lane] = spare);
        for (pool, &[direct, diverted]) in self.pools.iter_mut().zip(pools.as_chunks().0) {
            pool.direct.0[lane] = direct;
            pool.diverted.0[lane] = diverted;
        }
        self.alternatives.restore(&mut self.pools, lane, rest);
    }

    /// Adds the calls set up on alternatives since it was last asked to each link's count.
    pub(super) fn report(&mut self, rerouted_by_link: &mut [u64]) {
        self.alternatives.report(&self.hops, rerouted_by_link);
    }

    /// Puts a call in progress in every lane, on a route that fits there.
    pub(super) fn put(&mut self, demand: DemandId, position: usize) {
        let pool = &mut self.pools[demand.index()];
        let plus = |row: &Row, value| (Portable.load(row) + Portable.splat(value)).row();
        if position == 0 {
            for link in self.network.route(demand, 0).iter() {
                let [row, mirror] = self.hops[link.index()].rows.map(|row| row as usize);
                self.links[row] = plus(&self.links[row], -pool.bandwidth);
                self.links[mirror] = self.links[row];
            }
            pool.direct = plus(&pool.direct, 1);
            pool.started = pool.direct;
        } else {
            let moves = Moves {
                bandwidth: pool.bandwidth,
                entering: Portable.splat(-1),
                choice: Portable.splat(A::choice(self.network, demand, position)),
                leaving: Portable.splat(0),
                points: &Row::all(-1),
                width: 1,
                diverted: &pool.diverted,
            };
            self.alternatives.apply(Portable, &mut self.links, &mut pool.own, moves);
            if !A::HAS_LISTS {
                pool.diverted = plus(&pool.diverted, 1);
                pool.all_diverted += LANES as i32;
            }
        }
    }

    /// Adds circuits to a link in every lane, or takes idle ones away.
    pub(super) fn add_circuits(&mut self, link: LinkId, circuits: i16) {
        let [row, mirror] = self.hops[link.index()].rows.map(|row| row as usize);
        self.links[row] = (Portable.load(&self.links[row]) + Portable.splat(circuits)).row();
        self.links[mirror] = self.links[row];
    }

    /// Appends the place on the scale of each of a demand's calls in one lane that is on some of its routes: the
    /// primary, if `on_primary`, and the alternatives with these choices.
    pub(super) fn list_calls(
        &self,
        (demand, lane): (DemandId, usize),
        (on_primary, choices): (bool, &[i16]),
        calls: &mut Vec<(DemandId, u16)>,
    ) {
        let pool = &self.pools[demand.index()];
        let (direct, diverted) = (pool.direct.0[lane] as u16, pool.diverted.0[lane] as u16);
        if diverted > 0 && !choices.is_empty() {
            let each = (0..).zip(self.alternatives.calls(&pool.own, lane, diverted.into()));
            calls.extend(
                each.filter(|(_, choice)| choices.contains(choice)).map(|(place, _)| (demand, place)),
            );
        }
        if on_primary {
            calls.extend((diverted..diverted + direct).map(|place| (demand, place)));
        }
    }

    /// Ends one lane's call at this place on the scale. The calls below it keep their places.
    pub(super) fn end_call(&mut self, (demand, lane): (DemandId, usize), place: u16, rng: &mut Pcg64Dxsm) {
        // The last point of the scale ends no call.
        let mut points = Row::all(-1);
        points.0[lane] = (place * self.pools[demand.index()].width) as i16;
        let pool = self.apply::<_, false, true>(Portable, (demand, &points), Portable.splat(0), rng);
        (pool.lingering, pool.closed) = (0, 0);
    }

    #[inline(always)]
    pub(super) fn idle(&self, link: LinkId) -> [u32; LANES] {
        let Hop { rows: [row, _], reservation, .. } = self.hops[link.index()];
        self.links[row as usize].0.map(|spare| u32::from(spare.wrapping_add(reservation) as u16))
    }

    /// By link and lane, the circuits that the calls in progress hold.
    #[cfg(test)]
    pub(super) fn recount_busy(&self) -> Vec<u32> {
        let (network, mut busy) = (self.network, vec![0; self.network.links().len() * LANES]);
        assert!(
            self.hops.iter().all(|hop| self.links[hop.rows[0] as usize] == self.links[hop.rows[1] as usize])
        );
        for (demand, pool) in network.demand_ids().zip(&self.pools) {
            let position =
                |choice| (1..).find(|&position| A::choice(network, demand, position) == choice).unwrap();
            for lane in 0..LANES {
                let (direct, diverted) = (pool.direct.0[lane] as usize, pool.diverted.0[lane] as usize);
                let choices = self.alternatives.calls(&pool.own, lane, diverted);
                assert!(A::HAS_LISTS || choices.len() == diverted);
                for position in choices.into_iter().map(position).chain(std::iter::repeat_n(0, direct)) {
                    for link in network.route(demand, position).iter() {
                        busy[link.index() * LANES + lane] += network.class_of(demand).bandwidth;
                    }
                }
            }
        }
        busy
    }
}
