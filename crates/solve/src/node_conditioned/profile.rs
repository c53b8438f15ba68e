//! How a group of demands and links responds when its loads are scaled by exp θ, and the weight of each θ.

use lossnet_model::Network;

use super::group::{Group, Sample};
use crate::numerics::spline::{self, FINENESS};
use crate::numerics::vector::dot;

/// The least share of variance taken as missing, and of offered load as carried at the margin. They only
/// keep the weights finite.
const LEAST_SHARE: f64 = 0.01;
const LEAST_BLOCKING: f64 = 1e-300;

pub(super) struct Profile {
    /// The spacing in θ of the curves below, and the point at θ = 0.
    spacing: f64,
    origin: usize,
    /// The standard deviation of θ if no call were ever blocked: 1/√Λ.
    pub(super) deviation: f64,
    /// The share of the variance of the group's occupancy that independent links leave out.
    missing: Vec<f64>,
    /// How fast the group's own carried traffic grows with θ, over its offered traffic at θ = 0.
    growth: Vec<f64>,
    /// The variance of independent links, over that of the offered traffic.
    represented: Vec<f64>,
    overflow: Vec<f64>,
    /// By demand, then by point.
    pub(super) blocking: Vec<Vec<f64>>,
}

impl Profile {
    /// From samples `spacing` standard deviations apart, of which the one at `origin` is at θ = 0.
    pub(super) fn new(
        network: &Network,
        group: &Group,
        samples: &[Sample],
        spacing: f64,
        origin: usize,
    ) -> Self {
        let (spacing, origin) = (spacing * group.deviation / FINENESS as f64, origin * FINENESS);
        let curve =
            |value: &dyn Fn(&Sample) -> f64| spline::refined(&samples.iter().map(value).collect::<Vec<_>>());
        // Blocking spans many decades, so it is its logarithm that is smooth.
        let chances = |value: &dyn Fn(&Sample) -> f64| {
            let logs = curve(&|sample| value(sample).max(LEAST_BLOCKING).ln());
            logs.into_iter()
                .map(|log| if log > 1.0 + LEAST_BLOCKING.ln() { log.exp() } else { 0.0 })
                .collect()
        };
        let blocking: Vec<Vec<f64>> =
            (0..group.demands.len()).map(|k| chances(&|sample| sample.blocking[k])).collect();

        // In a reversible network, occupancy has exactly the variance that its response to θ shows.
        let response = spline::slopes(&curve(&|sample| sample.busy), spacing);
        let missing = |(response, variance): (&f64, f64)| {
            (1.0 - variance / (group.call_width * response).max(1e-12)).max(LEAST_SHARE)
        };
        let mut carried = vec![0.0; response.len()];
        for (&demand, blocking) in group.demands.iter().zip(&blocking) {
            let share = network.load(demand) * f64::from(network.class_of(demand).bandwidth) / group.offered;
            carried
                .iter_mut()
                .zip(blocking)
                .for_each(|(carried, blocking)| *carried += share * (1.0 - blocking));
        }
        carried
            .iter_mut()
            .enumerate()
            .for_each(|(at, carried)| *carried *= ((at as f64 - origin as f64) * spacing).exp());
        Self {
            spacing,
            origin,
            deviation: group.deviation,
            missing: response.iter().zip(curve(&|sample| sample.variance)).map(missing).collect(),
            growth: spline::slopes(&carried, spacing)
                .into_iter()
                .map(|growth| growth.max(LEAST_SHARE))
                .collect(),
            represented: curve(&|sample| sample.variance / (group.call_width * group.offered)),
            overflow: chances(&|sample| sample.overflow),
            blocking,
        }
    }

    /// Each demand's blocking at one of the samples, counted from the lowest.
    pub(super) fn sampled_blocking(&self, sample: usize) -> Vec<f64> {
        self.blocking.iter().map(|curve| curve[sample * FINENESS]).collect()
    }

    fn theta(&self, at: usize) -> f64 {
        (at as f64 - self.origin as f64) * self.spacing
    }

    /// The density exp(−∫ θ/τ² dθ)/τ for a variance τ² that changes along the profile. It is normal where
    /// τ is constant, and Poisson's where the calls in progress are all there is to it.
    fn weights(&self, variance: impl Fn(usize) -> f64) -> Vec<f64> {
        let pull: Vec<_> = (0..self.missing.len()).map(|at| self.theta(at) / variance(at)).collect();
        let cost = spline::integral(&pull, self.spacing, self.origin);
        let weights: Vec<_> =
            cost.iter().enumerate().map(|(at, cost)| (-cost).exp() / variance(at).sqrt()).collect();
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }

    /// The weights of the whole network's profile. Its carried traffic can fall as it tips, so the
    /// variance is that of the offered traffic.
    pub(super) fn weights_as_whole(&self) -> Vec<f64> {
        self.weights(|at| self.missing[at] * self.deviation.powi(2) / self.theta(at).exp())
    }

    /// The logarithm of the traffic that some demands lose, at each point.
    fn log_loss<'a>(&self, demands: impl Iterator<Item = (f64, &'a Vec<f64>)>) -> Vec<f64> {
        let mut lost = vec![LEAST_BLOCKING; self.missing.len()];
        demands.for_each(|(load, blocking)| {
            lost.iter_mut().zip(blocking).for_each(|(lost, blocking)| *lost += load * blocking)
        });
        lost.into_iter().map(f64::ln).collect()
    }

    /// What a node's own swings add to its demands' blocking, on top of the whole network's.
    ///
    /// To the node, the whole network at some θ looks like the node alone at the θ that loses as much of
    /// its traffic. Its own swings then act around that point.
    pub(super) fn excess(
        &self,
        star: &Group,
        network: &Network,
        whole: &Self,
        whole_weights: &[f64],
    ) -> Vec<f64> {
        // The rest of the node's variance is the whole network's.
        let own_share = (1.0 - (whole.deviation / self.deviation).powi(2)).max(LEAST_SHARE);
        let weights =
            self.weights(|at| own_share * self.missing[at] * self.deviation.powi(2) / self.growth[at]);
        let loads = || star.demands.iter().map(|&demand| network.load(demand));
        let own_loss = self.log_loss(loads().zip(&self.blocking));
        let whole_loss =
            whole.log_loss(loads().zip(star.demands.iter().map(|demand| &whole.blocking[demand.index()])));
        let mut added = vec![0.0; weights.len()];
        for (&loss, whole_weight) in whole_loss.iter().zip(whole_weights) {
            let centre = if loss == whole_loss[whole.origin] {
                self.origin as f64
            } else {
                spline::position_of(&own_loss, loss)
            };
            spline::deposit(&mut added, centre, -whole_weight);
            for (at, weight) in weights.iter().enumerate() {
                spline::deposit(&mut added, centre + at as f64 - self.origin as f64, whole_weight * weight);
            }
        }
        self.blocking.iter().map(|curve| dot(&added, curve)).collect()
    }

    /// For the profile of one demand and its direct link: what the peakedness of its overflow adds.
    ///
    /// When the link is full, the demand's own earlier calls are likely to be on its alternatives. The
    /// link's own distribution is right already, so only the chance that the alternatives fail is averaged.
    pub(super) fn peakedness(&self) -> f64 {
        let missing = |at: usize| (1.0 - self.represented[at] / self.growth[at]).max(LEAST_SHARE);
        let weights = self.weights(|at| missing(at) * self.deviation.powi(2) / self.growth[at]);
        let alternatives_fail =
            dot(&weights, &self.blocking[0]) / dot(&weights, &self.overflow).max(LEAST_BLOCKING);
        self.overflow[self.origin] * alternatives_fail - self.blocking[0][self.origin]
    }

    /// For the whole network's profile: the largest factor by which blocking grows over one standard
    /// deviation of θ, up to `reach` of them above the base, to end above 0.1%.
    pub(super) fn steepest_rise(&self, network: &Network, reach: f64) -> f64 {
        let loss = self.log_loss(network.demand_ids().map(|demand| network.load(demand)).zip(&self.blocking));
        let (steps, least) =
            ((self.deviation / self.spacing).round().max(1.0) as usize, (1e-3 * network.total_load()).ln());
        let near =
            (steps..loss.len()).filter(|&at| self.theta(at) <= reach * self.deviation && loss[at] > least);
        near.map(|at| loss[at] - loss[at - steps]).fold(0.0, f64::max).exp()
    }
}
