//! The two-link alternatives of a large mesh, which are too many to keep a count for each.
//!
//! A choice is a middle node. One pass over those finds every lane's best, and the few calls that an event
//! moves are then listed one by one.

use std::hint::select_unpredictable;

use lossnet_model::{DemandId, LinkId, Network};

use super::alternatives::{Alternatives, Best, Moves};
use super::pool::{Hop, Pool};
use super::vector::{Backend, LANES, Row, Vector, each_lane};

/// A list names a middle node in one byte.
const MOST_NODES: usize = 256;

/// Each link has two rows: one among those that leave its origin, and one among those that enter its far end.
/// With two-way links those two tables are one. Where there is no link, a row stays at no spare.
#[derive(Clone)]
pub(super) struct Mesh {
    nodes: usize,
    /// Where the second table starts.
    entering: usize,
    /// By row, the calls set up on it since the last report. A call counts in one of its link's rows.
    entered: Vec<u32>,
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

    #[inline(always)]
    fn rows_of(&self, from: usize, to: usize) -> [usize; 2] {
        [from * self.nodes + to, self.entering + to * self.nodes + from]
    }

    /// By middle node, the first and the second link of a pair's routes.
    #[inline(always)]
    fn sides<'l>(&self, links: &'l [Row], pair: &Pair) -> [&'l [Row]; 2] {
        let (first, second) =
            (usize::from(pair.from) * self.nodes, self.entering + usize::from(pair.to) * self.nodes);
        [&links[first..first + self.nodes], &links[second..second + self.nodes]]
    }
}

impl Alternatives for Mesh {
    type Own = Pair;

    const IS_MESH: bool = true;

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
        (Self { nodes, entering, entered: vec![0; entering + nodes * nodes] }, pairs.collect())
    }

    fn rows(&self) -> usize {
        self.entered.len()
    }

    fn place(&self, network: &Network, link: LinkId) -> [u32; 2] {
        let (from, to) = network.link(link).ends.expect("a mesh's links have ends");
        self.rows_of(from.index(), to.index()).map(|row| row as u32)
    }

    #[inline]
    fn choice(network: &Network, demand: DemandId, position: usize) -> i16 {
        let ends = network.link(network.route(demand, position)[0]).ends.zip(network.demand(demand).ends);
        ends.map_or(0, |((a, b), (from, _))| a.index() + b.index() - from.index()) as i16
    }

    /// The first dozen slots hold most of a demand's calls on alternatives.
    #[inline(always)]
    fn prefetch(backend: impl Backend, pair: &Pair) {
        for slot in [0, 2, 4, 6, 8, 10] {
            backend.prefetch(&pair.list, slot);
        }
    }

    #[inline(always)]
    fn spare<U: Backend>(&self, backend: U, links: &[Row], pair: &Pair, choice: i16) -> U::Vector {
        let [first, second] = self.sides(links, pair);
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
        let [first, second] = self.sides(links, pair);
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
            (self.sides(links, pair), Best::none(backend), backend.splat(0));
        for (first, second) in first.iter().zip(second) {
            best.consider(ceiling.min(backend.load(first)).min(backend.load(second)), middle);
            middle = middle + backend.splat(1);
        }
        best
    }

    #[inline(always)]
    fn apply<U: Backend>(&mut self, _: U, links: &mut [Row], pair: &mut Pair, moves: Moves<'_, U::Vector>) {
        let (from, to, nodes, second_table) =
            (usize::from(pair.from), usize::from(pair.to), self.nodes, self.entering);
        let (mut list, entered) = (&mut pair.list[..], &mut self.entered[..]);
        let (choices, entering) = (moves.choice.row(), moves.entering.bits());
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
            let middle = usize::from(select_unpredictable(enters, chosen, listed));

            let circuits = select_unpredictable(enters, -moves.bandwidth, moves.bandwidth);
            // Each link is read from the row that the search for the best has just brought into the cache.
            for [row, mirror] in [
                [from * nodes + middle, second_table + middle * nodes + from],
                [second_table + to * nodes + middle, middle * nodes + to],
            ] {
                let spare = links[row].0[lane] + circuits;
                links[row].0[lane] = spare;
                links[mirror].0[lane] = spare;
                entered[row] = entered[row].wrapping_add(enters.into());
            }
        }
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
        pair.list[..diverted].iter().map(|slot| slot[lane].into()).collect()
    }
}
