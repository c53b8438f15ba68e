//! Runs the solves and simulations, reporting progress and gathering warnings.

use std::time::Instant;

use lossnet_model::{Network, Observer, Quietly, Warning};
use lossnet_sim::Simulation;
use lossnet_solve::{Algorithm, Solution};

use crate::Error;

pub(super) const TRAFFIC: [&str; 3] = ["Light", "Moderate", "Heavy"];

pub(super) struct Bench<'a> {
    pub(super) seed: u64,
    pub(super) observer: &'a dyn Observer,
    pub(super) one_thread: rayon::ThreadPool,
    pub(super) warnings: Vec<Warning>,
}

impl Bench<'_> {
    pub(super) fn stage(&self, stage: &str, traffic: usize) {
        self.observer.progress(lossnet_model::Progress::new(stage, traffic as f64 / TRAFFIC.len() as f64));
    }

    /// Solves by one of the paper's algorithms, and times it.
    pub(super) fn solve(
        &self,
        network: &Network,
        algorithm: Algorithm,
        change: impl FnOnce(&mut lossnet_solve::Options),
    ) -> Result<(Solution, f64), Error> {
        let mut options = lossnet_solve::Options::default();
        options.algorithm = algorithm;
        change(&mut options);
        let (started, observer) = (Instant::now(), Quietly(self.observer));
        let solution = self.one_thread.install(|| lossnet_solve::solve(network, &options, &observer))?;
        Ok((solution, started.elapsed().as_secs_f64()))
    }

    pub(super) fn simulate(
        &self,
        network: &Network,
        calls: f64,
        change: impl FnOnce(&mut lossnet_sim::Options),
    ) -> Result<Simulation, Error> {
        let mut options = lossnet_sim::Options::default();
        options.calls = Some(calls as u64);
        options.seed = self.seed;
        change(&mut options);
        let simulation = lossnet_sim::simulate(network, &options, &Quietly(self.observer));
        if self.observer.cancelled() { Err(Error::Interrupted) } else { Ok(simulation?) }
    }
}
