//! The latest stretch of one running network.

use std::collections::VecDeque;

use lossnet_model::{Network, Observer};
use lossnet_sim::{Calls, Trace};

use super::grid::Grid;
use super::probe::{one_digit, tempo};
use crate::Error;

/// The samples that are kept, and how many come between two looks at them.
const KEPT: usize = 480;
const AT_ONCE: usize = 4;
/// A sample lasts this many holding times, unless it would then have fewer calls than the next number, or more than the last.
const HOLDING_TIMES: f64 = 5.0;
const CALLS: (f64, f64) = (2000.0, 10_000.0);

/// One short stretch of time.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// When it ended.
    pub time: f64,
    /// The load factor in it.
    pub load_factor: f64,
    /// Its calls.
    pub calls: Calls,
}

/// The latest samples of one network that started empty.
#[derive(Clone, Debug)]
pub struct Live {
    /// The oldest first.
    pub samples: VecDeque<Sample>,
    /// The time that they cover once there are enough.
    pub window: f64,
}

impl Live {
    /// Runs a network until `look`, which is shown it every few samples, gives no load factor to go on with. The calls in
    /// progress stay through a change to any notch of the `grid` that was known as it started. For another load factor the network starts afresh.
    pub fn run(
        network: &Network,
        grid: impl Fn() -> Option<Grid>,
        observer: &dyn Observer,
        mut look: impl FnMut(&Self) -> Option<f64>,
    ) -> Result<(), Error> {
        let mut load_factor = network.load_factor();
        for seed in 1.. {
            let network = network.with_load_factor(load_factor)?;
            let (rate, longest) = tempo(&network);
            if !rate.is_normal() {
                return Err(Error::Invalid("no traffic is offered, so there is nothing to watch".into()));
            }
            let length = one_digit((HOLDING_TIMES * longest * rate).clamp(CALLS.0, CALLS.1) / rate);
            let trace = Trace::new(&network, grid().into_iter().flat_map(Grid::notches))?;
            let (mut running, mut time) = (trace.start(seed), 0.0);
            let mut live = Self { samples: VecDeque::new(), window: length * KEPT as f64 };
            while running.set_load_factor(load_factor) {
                for _ in 0..AT_ONCE {
                    time += length;
                    live.samples.push_back(Sample {
                        time,
                        load_factor,
                        calls: running.run_for(length, observer)?,
                    });
                }
                live.samples.drain(..live.samples.len().saturating_sub(KEPT));
                let Some(next) = look(&live) else { return Ok(()) };
                load_factor = next;
            }
        }
        Ok(())
    }
}
