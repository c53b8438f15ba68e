//! The lanes as separate *particles*, which can be watched, stored and put back one at a time.
//!
//! Here nothing is counted and the events never change their rates. So the lanes are read after a fixed number
//! of events, and what is seen then is a fair sample of the time.

use lossnet_model::{DemandId, Network};

use super::alternatives::Alternatives;
use super::block::BLOCK;
use super::counted::Counted;
use super::dispatch::{Work, dispatch};
use super::events::Event;
use super::mesh::Mesh;
use super::vector::portable::Portable;
use super::vector::{Backend, LANES, Row, Vector};
use super::{HeadroomReader, LaneLayout, Lanes, RoomValue};
use crate::engine::Simulator;
use crate::rng::RandomStreams;

pub(crate) trait Particles<'a>: Simulator<'a> {
    /// Applies this many events, and then shows the lanes to the reader.
    fn step(&mut self, events: usize, random: &mut RandomStreams, reader: Option<&mut HeadroomReader>);

    /// Offers one lane a call, which is routed as any other.
    fn offer_to(&mut self, lane: usize, demand: DemandId, random: &mut RandomStreams);

    /// Each lane's calls of one demand.
    fn calls(&self, demand: DemandId) -> [i16; LANES];

    /// A reader for these lanes, given the worth of each link.
    fn reader(&self, room_values: &[RoomValue]) -> HeadroomReader;

    /// Events per unit of time.
    fn rate(&self) -> f64;

    /// Each lane's calls on alternatives.
    fn diverted(&self) -> [i32; LANES];

    /// Replaces `stored` with one lane's state.
    fn store(&self, lane: usize, stored: &mut Vec<i16>);

    /// Gives a lane a state that was stored from lanes of the same layout.
    fn restore(&mut self, lane: usize, stored: &[i16]);
}

/// Starts empty networks. Their layout must have ample room.
pub(crate) fn start<'a>(
    network: &'a Network,
    layout: &'a LaneLayout,
    random: &mut RandomStreams,
) -> Box<dyn Particles<'a> + 'a> {
    match layout.is_mesh {
        true => Box::new(Lanes::<Mesh>::new(network, layout, random)),
        false => Box::new(Lanes::<Counted>::new(network, layout, random)),
    }
}

/// [`Particles::step`], for compiling once for each set of vector instructions.
struct ParticleStep<'r, 'a, A: Alternatives, const COMPETING: bool> {
    lanes: &'r mut Lanes<'a, A>,
    events: usize,
    random: &'r mut RandomStreams,
    reader: Option<&'r mut HeadroomReader>,
}

impl<A: Alternatives, const COMPETING: bool> Work for ParticleStep<'_, '_, A, COMPETING> {
    type Output = ();

    #[inline(always)]
    fn run<U: Backend>(self, backend: U) {
        let Self { lanes: Lanes { network, replicas, table, block, .. }, events, random, reader } = self;
        for _ in 0..events {
            if block.next == BLOCK {
                block.replenish(table, &mut random.traffic_blocks);
            }
            let (Event { demand, quiet_point }, points) =
                (block.events[block.next], &block.points[block.next]);
            block.next += 1;
            let arriving = backend.splat(quiet_point as i16).is_less_unsigned(backend.load(points));
            // A demand fills its slots far too seldom to matter, but it must never pass them.
            let arriving = arriving & replicas.pools[demand.index()].has_room(backend);
            replicas.apply::<U, COMPETING, false>(backend, (demand, points), arriving, &mut random.routing);
        }
        if let Some(reader) = reader {
            reader.look(backend, network, replicas);
        }
    }
}

impl<'a, A: Alternatives + 'a> Particles<'a> for Lanes<'a, A> {
    fn step(&mut self, events: usize, random: &mut RandomStreams, reader: Option<&mut HeadroomReader>) {
        match self.network.shape().prefers_primary() {
            false => dispatch(ParticleStep::<_, true> { lanes: self, events, random, reader }),
            true => dispatch(ParticleStep::<_, false> { lanes: self, events, random, reader }),
        }
    }

    fn offer_to(&mut self, lane: usize, demand: DemandId, random: &mut RandomStreams) {
        // The last point of the scale ends no call.
        let (mut arriving, event) = (Row::default(), (demand, &Row::all(-1)));
        arriving.0[lane % LANES] = -1;
        let arriving = Portable.load(&arriving) & self.replicas.pools[demand.index()].has_room(Portable);
        let (replicas, rng) = (&mut self.replicas, &mut random.routing);
        match self.network.shape().prefers_primary() {
            false => replicas.apply::<_, true, false>(Portable, event, arriving, rng),
            true => replicas.apply::<_, false, false>(Portable, event, arriving, rng),
        };
    }

    fn calls(&self, demand: DemandId) -> [i16; LANES] {
        let pool = &self.replicas.pools[demand.index()];
        std::array::from_fn(|lane| pool.direct.0[lane] + pool.diverted.0[lane])
    }

    fn reader(&self, room_values: &[RoomValue]) -> HeadroomReader {
        HeadroomReader::new(self.network, &self.replicas, room_values)
    }

    fn rate(&self) -> f64 {
        self.table.rate
    }

    fn diverted(&self) -> [i32; LANES] {
        let mut sums = [0; LANES];
        for pool in &self.replicas.pools {
            sums.iter_mut().zip(pool.diverted.0).for_each(|(sum, calls)| *sum += i32::from(calls));
        }
        sums
    }

    fn store(&self, lane: usize, stored: &mut Vec<i16>) {
        stored.clear();
        self.replicas.store(lane % LANES, stored);
    }

    fn restore(&mut self, lane: usize, stored: &[i16]) {
        self.replicas.restore(lane % LANES, stored);
    }
}
