//! The lanes as separate *particles*, which can be watched, stored and put back one at a time.
//!
//! Here nothing is counted and the strikes never change their rates. So the lanes are read after a fixed number
//! of strikes, and what is seen then is a fair sample of the time.

use lossnet_model::{DemandId, Network, Policy};

use super::alternatives::Alternatives;
use super::block::BLOCK;
use super::counted::Counted;
use super::dispatch::{Work, dispatch};
use super::events::Strike;
use super::mesh::Mesh;
use super::vector::portable::Portable;
use super::vector::{LANES, Row, Unit, Vector};
use super::{Lanes, Layout, Lookout, Worth};
use crate::engine::Simulator;
use crate::rng::Dice;

pub(crate) trait Particles<'a>: Simulator<'a> {
    /// Applies this many strikes, and then shows the lanes to the lookout.
    fn step(&mut self, strikes: usize, dice: &mut Dice, lookout: Option<&mut Lookout>);

    /// Offers one lane a call, which is routed as any other.
    fn offer_to(&mut self, lane: usize, demand: DemandId, dice: &mut Dice);

    /// Each lane's calls of one demand.
    fn calls(&self, demand: DemandId) -> [i16; LANES];

    /// A lookout for these lanes, given the worth of each link.
    fn lookout(&self, worths: &[Worth]) -> Lookout;

    /// Strikes per unit of time.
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
    layout: &'a Layout,
    dice: &mut Dice,
) -> Box<dyn Particles<'a> + 'a> {
    match layout.is_mesh {
        true => Box::new(Lanes::<Mesh>::new(network, layout, dice)),
        false => Box::new(Lanes::<Counted>::new(network, layout, dice)),
    }
}

/// [`Particles::step`], for compiling once for each set of vector instructions.
struct Step<'r, 'a, A: Alternatives, const COMPETING: bool> {
    lanes: &'r mut Lanes<'a, A>,
    strikes: usize,
    dice: &'r mut Dice,
    lookout: Option<&'r mut Lookout>,
}

impl<A: Alternatives, const COMPETING: bool> Work for Step<'_, '_, A, COMPETING> {
    type Output = ();

    #[inline(always)]
    fn run<U: Unit>(self, unit: U) {
        let Self { lanes: Lanes { network, replicas, table, block, .. }, strikes, dice, lookout } = self;
        for _ in 0..strikes {
            if block.next == BLOCK {
                block.replenish(table, &mut dice.traffic_blocks);
            }
            let (Strike { demand, quiet_point }, points) =
                (block.strikes[block.next], &block.points[block.next]);
            block.next += 1;
            let arriving = unit.splat(quiet_point as i16).is_less_unsigned(unit.load(points));
            // A demand fills its slots far too seldom to matter, but it must never pass them.
            let arriving = arriving & replicas.pools[demand.index()].has_room(unit);
            replicas.strike::<U, COMPETING, false>(unit, (demand, points), arriving, &mut dice.routing);
        }
        if let Some(lookout) = lookout {
            lookout.look(unit, network, replicas);
        }
    }
}

impl<'a, A: Alternatives + 'a> Particles<'a> for Lanes<'a, A> {
    fn step(&mut self, strikes: usize, dice: &mut Dice, lookout: Option<&mut Lookout>) {
        match self.network.policy() {
            Policy::MostAvailable => dispatch(Step::<_, true> { lanes: self, strikes, dice, lookout }),
            _ => dispatch(Step::<_, false> { lanes: self, strikes, dice, lookout }),
        }
    }

    fn offer_to(&mut self, lane: usize, demand: DemandId, dice: &mut Dice) {
        // The last point of the scale ends no call.
        let (mut arriving, strike) = (Row::default(), (demand, &Row::all(-1)));
        arriving.0[lane % LANES] = -1;
        let arriving = Portable.load(&arriving) & self.replicas.pools[demand.index()].has_room(Portable);
        let (replicas, rng) = (&mut self.replicas, &mut dice.routing);
        match self.network.policy() {
            Policy::MostAvailable => replicas.strike::<_, true, false>(Portable, strike, arriving, rng),
            _ => replicas.strike::<_, false, false>(Portable, strike, arriving, rng),
        };
    }

    fn calls(&self, demand: DemandId) -> [i16; LANES] {
        let pool = &self.replicas.pools[demand.index()];
        std::array::from_fn(|lane| pool.direct.0[lane] + pool.diverted.0[lane])
    }

    fn lookout(&self, worths: &[Worth]) -> Lookout {
        Lookout::new(self.network, &self.replicas, worths)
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
