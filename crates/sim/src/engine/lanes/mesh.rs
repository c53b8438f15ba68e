//! The two-link alternatives of a large mesh, which are too many to keep a count for each.
//!
//! A choice is a middle node. One pass over those finds every lane's best, and the few calls that an event
//! moves are then listed one by one: on a list for each demand, or with `LISTED` on [one for them all](super::lists).

use std::hint::select_unpredictable;

use lossnet_model::{DemandId, LinkId, Network, machine};

use super::alternatives::{Alternatives, Best, Moves};
use super::lists::{Call, Ending, Lists};
use super::pool::{Hop, Pool};
use super::rule::narrow;
use super::vector::{Backend, LANES, Row, Vector, each_lane};

/// A list names a middle node in one byte.
const MOST_NODES: usize = 256;

/// Each link has two rows: one among those that leave its origin, and one among those that enter its far end.
/// With two-way links those two tables are one. Where there is no link, a row stays at no spare.
#[derive(Clone, Copy)]
struct Grid {
    nodes: usize,
    /// Where the second table starts.
    entering: usize,
}

#[derive(Clone)]
pub(super) struct Mesh<const LISTED: bool = false> {
    grid: Grid,
    /// By row, the calls set up on it since the last report. A call counts in one of its link's rows.
    entered: Vec<u32>,
    lists: Lists,
    /// That of the calls on those lists.
    bandwidth: i16,
}

#[derive(Clone, Default)]
pub(super) struct Pair {
    from: u8,
    to: u8,
    /// By slot and lane, the middle node of a call.
    list: Box<[[u8; LANES]]>,
}

const _: () = assert!(std::mem::offset_of!(Pool<Pair>, direct) == size_of::<Row>());

impl Pair {
    /// Gives it at least this many slots.
    #[cold]
    fn lengthen(&mut self, slots: usize) {
        let mut list = std::mem::take(&mut self.list).into_vec();
        list.resize(slots.next_multiple_of(8), [0; LANES]);
        self.list = list.into();
    }
}

impl Mesh {
    pub(super) fn suits(network: &Network) -> bool {
        let links = network.links();
        network.nodes().len() <= MOST_NODES
            && links.iter().all(|link| link.ends.is_some() && link.directed == links[0].directed)
            && network.demand_ids().all(|demand| network.has_mesh_routes(demand))
    }
}

impl Grid {
    /// Adds to the spare of a call's links in one lane, and returns a row of each.
    #[inline(always)]
    fn shift(self, links: &mut [Row], (lane, call): (usize, Call), circuits: i16) -> [usize; 2] {
        let (from, middle, to) = (usize::from(call.from), usize::from(call.middle), usize::from(call.to));
        let ([first, first_mirror], [second_mirror, second]) =
            (self.rows_of(from, middle), self.rows_of(middle, to));
        // Each link is read from the row that a search for the best brings into the cache.
        for [row, mirror] in [[first, first_mirror], [second, second_mirror]] {
            let spare = links[row].0[lane] + circuits;
            links[row].0[lane] = spare;
            links[mirror].0[lane] = spare;
        }
        [first, second]
    }

    #[inline(always)]
    fn rows_of(self, from: usize, to: usize) -> [usize; 2] {
        [from * self.nodes + to, self.entering + to * self.nodes + from]
    }

    /// By middle node, the first and the second link of a pair's routes.
    #[inline(always)]
    fn sides<'l>(self, links: &'l [Row], pair: &Pair) -> [&'l [Row]; 2] {
        let (first, second) =
            (usize::from(pair.from) * self.nodes, self.entering + usize::from(pair.to) * self.nodes);
        [&links[first..first + self.nodes], &links[second..second + self.nodes]]
    }
}

impl<const LISTED: bool> Alternatives for Mesh<LISTED> {
    type Own = Pair;

    const IS_MESH: bool = true;
    const HAS_LISTS: bool = LISTED;

    /// The network must [suit](Self::suits).
    fn new(network: &Network) -> (Self, Vec<Pair>) {
        let nodes = network.nodes().len();
        let entering = if network.links()[0].directed { nodes * nodes } else { 0 };
        let ends = network.demands().iter().filter_map(|demand| demand.ends);
        let pairs = ends.map(|(from, to)| Pair {
            from: from.index() as u8,
            to: to.index() as u8,
            list: Box::default(),
        });
        let (entered, bandwidth) =
            (vec![0; entering + nodes * nodes], narrow(network.classes()[0].bandwidth));
        (
            Self { grid: Grid { nodes, entering }, entered, lists: Lists::default(), bandwidth },
            pairs.collect(),
        )
    }

    fn rows(&self) -> usize {
        self.entered.len()
    }

    fn place(&self, network: &Network, link: LinkId) -> [u32; 2] {
        let (from, to) = network.link(link).ends.expect("a mesh's links have ends");
        self.grid.rows_of(from.index(), to.index()).map(|row| row as u32)
    }

    #[inline]
    fn choice(network: &Network, demand: DemandId, position: usize) -> i16 {
        let ends = network.link(network.route(demand, position)[0]).ends.zip(network.demand(demand).ends);
        ends.map_or(0, |((a, b), (from, _))| a.index() + b.index() - from.index()) as i16
    }

    /// The first dozen slots hold most of a demand's calls on alternatives.
    #[inline(always)]
    fn prefetch(pair: &Pair) {
        for slot in [0, 2, 4, 6, 8, 10].into_iter().filter(|_| !LISTED) {
            machine::prefetch(&pair.list, slot);
        }
    }

    #[inline(always)]
    fn spare<U: Backend>(&self, backend: U, links: &[Row], pair: &Pair, choice: i16) -> U::Vector {
        let [first, second] = self.grid.sides(links, pair);
        backend.load(&first[choice as usize]).min(backend.load(&second[choice as usize]))
    }

    #[inline(always)]
    fn each_spare<U: Backend>(
        &self,
        backend: U,
        links: &[Row],
        pair: &Pair,
        mut visit: impl FnMut(U::Vector),
    ) {
        let [first, second] = self.grid.sides(links, pair);
        for (first, second) in first.iter().zip(second) {
            visit(backend.load(first).min(backend.load(second)));
        }
    }

    #[inline(always)]
    fn best<U: Backend>(
        &self,
        backend: U,
        links: &[Row],
        pair: &Pair,
        ceiling: U::Vector,
    ) -> Best<U::Vector> {
        let ([first, second], mut best, mut middle) =
            (self.grid.sides(links, pair), Best::none(backend), backend.splat(0));
        if let Some([spare, choice]) = backend.best_in_bytes([first, second], ceiling) {
            return Best { spare, choice };
        }
        for (first, second) in first.iter().zip(second) {
            best.consider(ceiling.min(backend.load(first)).min(backend.load(second)), middle);
            middle = middle + backend.splat(1);
        }
        best
    }

    #[inline(always)]
    fn apply<U: Backend>(&mut self, _: U, links: &mut [Row], pair: &mut Pair, moves: Moves<'_, U::Vector>) {
        let (from, to, grid) = (pair.from, pair.to, self.grid);
        let (mut list, entered) = (&mut pair.list[..], &mut self.entered[..]);
        let (choices, entering) = (moves.choice.row(), moves.entering.bits());
        if LISTED {
            for lane in each_lane(entering) {
                let call = Call { from, middle: choices.0[lane] as u8, to };
                for row in grid.shift(links, (lane, call), -moves.bandwidth) {
                    entered[row] = entered[row].wrapping_add(1);
                }
                self.lists.add(lane, call);
            }
            return;
        }
        // One loop serves both ways, since each further branch would be guessed wrongly half the time.
        for lane in each_lane(entering | moves.leaving.bits()) {
            let (enters, length) = (entering >> lane & 1 == 1, moves.diverted.0[lane] as usize);
            if list.len() <= length {
                pair.lengthen(length + 1);
                list = &mut pair.list;
            }
            // A call that ends gives its slot to the last one.
            let slot =
                select_unpredictable(enters, length, usize::from(moves.points.0[lane] as u16 / moves.width));
            let (chosen, listed, last) =
                (choices.0[lane] as u8, list[slot][lane], list[length.saturating_sub(1)][lane]);
            list[slot][lane] = select_unpredictable(enters, chosen, last);
            let call = Call { from, middle: select_unpredictable(enters, chosen, listed), to };
            let circuits = select_unpredictable(enters, -moves.bandwidth, moves.bandwidth);
            for row in grid.shift(links, (lane, call), circuits) {
                entered[row] = entered[row].wrapping_add(enters.into());
            }
        }
    }

    #[inline(always)]
    fn lists(&mut self) -> Option<&mut Lists> {
        LISTED.then_some(&mut self.lists)
    }

    #[inline(always)]
    fn end_listed(&mut self, links: &mut [Row], ending: Ending) {
        let (grid, bandwidth) = (self.grid, self.bandwidth);
        self.lists.end(
            ending,
            #[inline(always)]
            |lane, call| _ = grid.shift(links, (lane, call), bandwidth),
        );
    }

    fn store(&self, pools: &[Pool<Pair>], lane: usize, stored: &mut Vec<i16>) {
        for pool in pools {
            stored.extend(
                pool.own.list[..pool.diverted.0[lane] as usize].iter().map(|slot| i16::from(slot[lane])),
            );
        }
    }

    fn restore(&mut self, pools: &mut [Pool<Pair>], lane: usize, stored: &[i16]) {
        let mut middles = stored.iter();
        for pool in pools {
            let length = pool.diverted.0[lane] as usize;
            if pool.own.list.len() < length {
                pool.own.lengthen(length);
            }
            let slots = pool.own.list[..length].iter_mut();
            slots.zip(&mut middles).for_each(|(slot, &middle)| slot[lane] = middle as u8);
        }
    }

    fn report(&mut self, links: &[Hop], rerouted_by_link: &mut [u64]) {
        for (sum, link) in rerouted_by_link.iter_mut().zip(links) {
            link.rows
                .iter()
                .for_each(|&row| *sum += u64::from(std::mem::take(&mut self.entered[row as usize])));
        }
    }

    fn calls(&self, pair: &Pair, lane: usize, diverted: usize) -> Vec<i16> {
        if LISTED {
            let own =
                self.lists.calls(lane).iter().filter(|call| (call.from, call.to) == (pair.from, pair.to));
            return own.map(|call| call.middle.into()).collect();
        }
        pair.list[..diverted].iter().map(|slot| slot[lane].into()).collect()
    }
}
