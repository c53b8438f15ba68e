//! One link's occupancy, simulated and by reduced load.

use std::time::Duration;

use lossnet_model::{LinkId, Network, Observer};
use lossnet_sim::Occupancy;

use super::limits::{LONGEST, Limited, Pace};
use super::probe::{self, Focus};
use crate::Error;

/// No longer run is made after one that took this long, or that had this many readings.
const ENOUGH: (Duration, u64) = (Duration::from_millis(700), 100_000);

/// The distribution of a link's busy circuits. In place of each there may be the reason that it could not be found.
#[derive(Clone, Debug)]
pub struct LinkOccupancy {
    /// By regime.
    pub simulated: Result<Vec<Occupancy>, String>,
    /// By reduced load, once that is solved.
    pub approximate: Option<Result<Vec<f64>, String>>,
}

pub(super) struct Study {
    pub(super) focus: Focus,
    pub(super) found: Option<LinkOccupancy>,
    runs: u32,
    is_sharp: bool,
}

impl Study {
    pub(super) fn new(focus: Focus) -> Self {
        Self { focus, found: None, runs: 0, is_sharp: false }
    }

    fn lacks_solve(&self) -> bool {
        self.found.as_ref().is_some_and(|found| found.approximate.is_none())
    }

    /// Whether it lacks anything of so many runs. A slow solve waits for the third.
    pub(super) fn wants(&self, runs: u32, solving: Pace) -> bool {
        self.runs < runs && !self.is_sharp || self.lacks_solve() && self.may_solve(solving)
    }

    fn may_solve(&self, solving: Pace) -> bool {
        solving == Pace::Quick || solving == Pace::Slow && (self.runs >= 3 || self.is_sharp)
    }

    pub(super) fn improve(
        &mut self,
        network: &Network,
        link: LinkId,
        solving: Pace,
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        let (limited, solves) =
            (Limited::new(observer, LONGEST), self.lacks_solve() && self.may_solve(solving));
        if let Some(found) = self.found.as_mut().filter(|_| solves) {
            let solved = lossnet_solve::occupancy(network, link, &limited);
            found.approximate = Some(limited.outcome(solved.map_err(Error::from))?);
            return Ok(());
        }
        let run = lossnet_sim::occupancy(network, link, probe::calls(network, self.runs + 1), &limited);
        let simulated = limited.outcome(run.map_err(Error::from))?;
        let readings = simulated.as_ref().map_or(u64::MAX, |each| each.iter().map(|own| own.readings).sum());
        (self.runs, self.is_sharp) =
            (self.runs + 1, limited.started.elapsed() > ENOUGH.0 || readings > ENOUGH.1);
        let approximate = self.found.take().and_then(|found| found.approximate);
        self.found = Some(LinkOccupancy { simulated, approximate });
        Ok(())
    }
}
