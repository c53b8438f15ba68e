//! The distribution of one link's busy circuits.

use lossnet_model::{LinkId, Network, Observer};
use rayon::prelude::*;

use super::plan::Plan;
use super::stream::Stream;
use crate::warmup::pilot::PilotRun;
use crate::{Error, Options};

/// How often a link was found with each number of busy circuits, at moments that do not depend on its state.
#[derive(Clone, Debug, PartialEq)]
pub struct Occupancy {
    /// By busy circuits, the share of the time.
    pub shares: Vec<f64>,
    /// How many times it was looked at.
    pub readings: u64,
}

/// A link's occupancy in a run of about so many calls. A network with two regimes has one for each, the quiet one first,
/// since such a run cannot say how they share the time.
pub fn occupancy(
    network: &Network,
    link: LinkId,
    calls: u64,
    observer: &dyn Observer,
) -> Result<Vec<Occupancy>, Error> {
    let (plan, gate) =
        (Plan::new(network, &Options::default().calls(calls), false)?, &|_| observer.cancelled());
    let (mixing, capacity) = (PilotRun::new(&plan, gate).mixing, network.link(link).capacity);
    let read = |number| {
        let mut readings = Vec::new();
        let mut stream = Stream::warmed(&plan, number, mixing, gate);
        stream.watch(calls.div_ceil(plan.streams.into()), gate, |regime, simulator, time| {
            readings.push((regime, capacity - simulator.idle(link), time));
        });
        readings
    };
    let readings: Vec<_> = (0..plan.streams).into_par_iter().flat_map_iter(read).collect();
    plan.backlog.check()?;
    if observer.cancelled() {
        return Err(Error::Interrupted);
    }
    let of_regime = |regime| {
        let own = || readings.iter().filter(|(own, ..)| *own == regime);
        let (mut shares, all) = (vec![0.0; capacity as usize + 1], own().map(|(.., time)| time).sum::<f64>());
        own().for_each(|&(_, busy, time)| shares[busy as usize] += time / all);
        Occupancy { shares, readings: own().count() as u64 }
    };
    Ok((0..mixing.regimes()).map(of_regime).collect())
}
