//! The derivatives of a weighted sum of blocking, in every load and every capacity at once.
//!
//! These are Kelly's implied costs. A step in a link's setup rate has an adjoint, since it moves the link's
//! distribution. That changes blocking, and also the steps on other links, which have their own adjoint. So the adjoints
//! solve a linear fixed point, one round of which costs about two of the equations themselves.

use lossnet_model::{Observer, Progress, Variation};
use rayon::prelude::*;

use super::{Equations, Iterate, LinkRow, Occupancy};
use crate::numerics::gmres;
use crate::{Error, Options};
use occupancy::LinkState;

pub(crate) mod effects;
mod occupancy;

/// The default residual, relative to the adjoints before any feedback.
const TOLERANCE: f64 = 1e-6;
const MOST_ROUNDS: u32 = 400;
/// See [`super::Offers::new`]. These rates only add the level that one more circuit opens.
const NEGLIGIBLE: f64 = 1e-10;
/// The sum is scaled to 1, and smaller adjoints are left out, since their products would be subnormal and slow.
const SMALLEST: f64 = 1e-60;

/// What one more circuit saves.
#[derive(Clone, Copy)]
pub(crate) struct Saving {
    /// By the change in its own link's distribution. This part is exact.
    direct: f64,
    /// By the changes that then spread through the network, to first order.
    pub(crate) spread: f64,
}

impl Saving {
    /// The whole saving out of `sum`. Blocking falls by factors, so a saving that spreads is taken to compound, and
    /// can then never be more than all there is.
    pub(crate) fn out_of(self, sum: f64) -> f64 {
        let compounded = || -(sum - self.direct) * (-self.spread / sum).exp_m1();
        self.direct + if self.spread > 0.0 && sum > 0.0 { compounded() } else { self.spread }
    }
}

pub(crate) struct Derivatives {
    /// By demand, the rise in the sum for each further erlang, with the weights held still.
    pub(crate) in_load: Vec<f64>,
    /// By link, the fall in it from one more circuit.
    pub(crate) savings: Vec<Saving>,
    pub(crate) rounds: u32,
    pub(crate) converged: bool,
}

impl Derivatives {
    /// Of the sum over demands of `weights` times blocking, at a fixed point of `equations`.
    pub(crate) fn new(
        equations: &Equations<'_>,
        point: &Iterate,
        weights: &[f64],
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let network = equations.network;
        // All is laid out with room for one more circuit on each link.
        let larger = |variation: Variation, link| variation.capacity(link, network.link(link).capacity + 1);
        let larger = network.varied(&network.link_ids().fold(Variation::default(), larger));
        let larger = larger.map_err(|invalid| Error::Invalid(format!("with one more circuit, {invalid}")))?;
        let wide = Equations::new(&larger, options)?;
        let links = point.links.widened(equations, &wide);

        let sum = crate::numerics::vector::dot(weights, &point.blocking);
        let unit = if sum > 1e-200 { sum } else { 1.0 };
        let (weights, unweighted): (Vec<_>, Vec<_>) =
            weights.iter().map(|weight| (weight / unit, 0.0)).unzip();
        let (mut slopes, nothing) = (vec![0.0; wide.entries], vec![0.0; wide.entries * wide.classes()]);
        wide.reverse(&links, &nothing, &weights, &mut slopes);
        let (direct, direct_slopes) = (adjoints(equations, point, &wide, &slopes), slopes.clone());

        let tolerance = options.tolerance.map_or(TOLERANCE, |tolerance| (10.0 * tolerance).clamp(1e-10, 0.1));
        let round = |known: &[f64], residual: f64| {
            observer.progress(Progress::new(
                "differentiating",
                residual.clamp(tolerance, 1.0).ln() / tolerance.ln(),
            ));
            wide.reverse(&links, known, &unweighted, &mut slopes);
            if observer.cancelled() {
                Err(Error::Interrupted)
            } else {
                Ok(adjoints(equations, point, &wide, &slopes))
            }
        };
        let solved =
            gmres::solve(&direct, (tolerance, options.max_iterations.unwrap_or(MOST_ROUNDS)), round)?;
        let per_erlang = wide.reverse(&links, &solved.x, &weights, &mut slopes);

        let (mut rates, mut grown) = (nothing, Occupancy::new(&wide));
        wide.setup_rates(
            &links,
            (&wide.loads(), NEGLIGIBLE),
            &mut rates,
            &mut point.blocking.clone(),
            &mut Vec::new(),
        );
        grown.update(&wide, &rates, None);
        let saving = |row: &LinkRow| {
            let [direct, whole] = [&direct_slopes, &slopes].map(|slopes| {
                unit * row.span(1).map(|at| slopes[at] * (links.below[at] - grown.below[at])).sum::<f64>()
            });
            Saving { direct, spread: whole - direct }
        };
        let in_load: Vec<_> = per_erlang.iter().map(|adjoint| unit * adjoint).collect();
        let savings: Vec<_> = wide.rows.iter().map(saving).collect();
        let is_finite =
            in_load.iter().chain(savings.iter().map(|saving| &saving.spread)).all(|value| value.is_finite());
        Ok(Self { in_load, savings, rounds: solved.products + 2, converged: solved.converged && is_finite })
    }
}

/// The adjoint of every step, from the slopes in every distribution. Both are laid out for `wide`.
fn adjoints(equations: &Equations<'_>, point: &Iterate, wide: &Equations<'_>, slopes: &[f64]) -> Vec<f64> {
    let classes = wide.classes();
    let mut adjoints = vec![0.0; wide.entries * classes];
    wide.split(&mut adjoints, classes).into_par_iter().for_each(|(links, mut adjoints)| {
        let mut own = Vec::new();
        for link in links {
            let (row, wide_row) = (equations.rows[link], wide.rows[link]);
            let levels = point.links.summary[link].reach.min(row.capacity + 1) as usize;
            let state = LinkState {
                classes: equations.network.classes(),
                capacity: row.capacity as usize,
                below: &point.links.below[row.start..=row.start + levels],
                rates: &point.rates[row.span(classes)],
                has_common_rate: equations.common_rate[link],
            };
            own.resize(state.rates.len(), 0.0);
            state.adjoints(&slopes[wide_row.span(1)], &mut own);
            for class in own.chunks_exact(row.width()) {
                let entries = adjoints.split_off_mut(..wide_row.width()).unwrap_or_default();
                entries.iter_mut().zip(class).for_each(|(entry, &adjoint)| {
                    *entry = if adjoint.abs() < SMALLEST { 0.0 } else { adjoint }
                });
            }
        }
    });
    adjoints
}
