//! What a sweep found. Probabilities are fractions.

use lossnet_model::{DemandLabel, Interval, Policy, Warned, Warning, WarningCode};
use lossnet_sim::{Difference, Regime, SpectrumResult};
use lossnet_solve::{Curve, Method};
use serde::{Deserialize, Serialize};

use super::options::SweepOptions;
use super::track::{Probe, Track};
use super::warnings::Gathered;
use crate::accuracy::compare::beside_a_simulation;
use crate::jobs::store::Store;
use crate::{Accuracy, Assessment, Placement, Topology};

/// The result of a sweep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sweep {
    /// The study's title.
    pub name: Option<String>,
    /// The finding, in plain words.
    pub verdict: String,
    /// The critical region of the first method in the first series, if it has one.
    pub critical_region: Option<Region>,
    /// Each combination of network size, policy and reservation.
    pub series: Vec<Series>,
    /// Every load of every series, by series and then by load.
    pub points: Vec<Point>,
    /// Where policy or reservation varies: each rule against the first, on shared random numbers.
    pub differences: Vec<SweepDifference>,
    /// Each size of network as a self-contained scenario.
    pub scenarios: Vec<String>,
    /// How its networks are drawn.
    #[serde(default, skip_serializing_if = "Placement::says_nothing")]
    pub placement: Placement,
    /// The settings that repeat this sweep.
    pub settings: SweepOptions,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    #[serde(default)]
    pub typed_warnings: Vec<Warning>,
    /// The jobs that had to be run. Like `reused_jobs` it is left out of JSON, which resuming must not change.
    #[serde(skip)]
    pub computed_jobs: usize,
    /// The jobs whose results were already in the folder.
    #[serde(skip)]
    pub reused_jobs: usize,
}

lossnet_model::warned!(Sweep);

/// One network under one routing rule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Series {
    /// What sets it apart from the others; empty if it is the only one.
    pub label: String,
    /// Its number of nodes.
    pub nodes: usize,
    /// The mean capacity of its links, rounded.
    pub capacity: u32,
    /// Its policy.
    pub policy: Policy,
    /// Its reservation.
    pub reservation: u32,
    /// Each method's critical region.
    pub regions: Vec<SeriesRegion>,
    /// Reduced load's fixed points and the loads at which it is bistable, if the sweep gave a sign of any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fixed_points: Option<Curve>,
    /// Its demands, with their loads at load factor 1.
    pub demands: Vec<DemandLabel>,
    /// The links and primary routes, unless the network is too large to draw.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub topology: Option<Topology>,
}

/// One method's critical region in one series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SeriesRegion {
    /// The method.
    pub method: Method,
    /// Its region, if any load was found critical.
    pub critical_region: Option<Region>,
    /// The loads at which the verdict stayed open or the solver did not converge.
    pub undecided: Vec<f64>,
}

/// The loads at which an approximation is critically wrong.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    /// The lowest load factor found critical.
    pub from: f64,
    /// The highest.
    pub to: f64,
    /// Whether the lower edge may lie below the range swept: no lower load was found not to be critical.
    pub from_outside_range: bool,
    /// Whether the upper edge may lie above it.
    pub to_outside_range: bool,
    /// The nearest lower load found not to be critical. The edge lies between it and `from`.
    pub clear_below: Option<f64>,
    /// The nearest such higher load.
    pub clear_above: Option<f64>,
    /// The loads inside the region that were found not to be critical.
    pub gaps: Vec<f64>,
    /// The critical load with the largest relative error.
    pub worst_load: f64,
    /// That error.
    pub worst_error: f64,
}

/// One load of one series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// The position of its series.
    pub series: usize,
    /// Its load factor.
    pub load_factor: f64,
    /// Whether it was added to the grid to find an edge.
    pub refined: bool,
    /// Simulated network blocking.
    pub blocking: f64,
    /// The lower end of its interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The calls of its longest run, which is the one reported.
    pub calls: u64,
    /// Whether the network has two regimes, and its simulation saw too few changes between them.
    pub regimes_differ: bool,
    /// The two regimes, if splitting then measured them. They give the network's blocking, but not the demands'.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub regimes: Vec<Regime>,
    /// Further results, for an optical network.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spectrum: Option<SpectrumResult>,
    /// The share of the load that is never carried, unless all traffic is plain. In JSON it is the value, then its
    /// two ends.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved: Option<Interval>,
    /// Each method.
    pub approximations: Vec<PointApproximation>,
    /// By demand: simulated blocking, then the ends of its interval.
    pub demand_blocking: Vec<[f64; 3]>,
}

/// One method at one point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PointApproximation {
    /// The method.
    pub method: Method,
    /// Its network blocking.
    pub blocking: f64,
    /// How far off that is.
    #[serde(flatten)]
    pub assessment: Assessment,
    /// The network blocking of each reduced-load fixed point found.
    pub fixed_points: Vec<f64>,
    /// Its blocking by demand.
    pub demand_blocking: Vec<f64>,
}

/// One series against another at one load.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SweepDifference {
    /// The position of the series.
    pub series: usize,
    /// The position of the series it is set against.
    pub baseline: usize,
    /// The load factor.
    pub load_factor: f64,
    /// The difference in simulated network blocking.
    #[serde(flatten)]
    pub difference: Difference,
}

lossnet_model::with_interval!(Point);

impl Point {
    /// False if the network has two regimes and their shares of the time are unknown, so that only the
    /// interval of its blocking means anything.
    pub fn knows_long_run(&self) -> bool {
        !self.regimes_differ || !self.regimes.is_empty()
    }
}

impl Sweep {
    /// As yet without its verdict.
    pub(super) fn new(
        name: Option<String>,
        options: &SweepOptions,
        tracks: &[Track<'_>],
        differences: Vec<SweepDifference>,
        scenarios: Vec<String>,
        mut store: Store<'_>,
    ) -> Self {
        let (mut series, mut points, mut warnings) = (Vec::new(), Vec::new(), store.take_warnings());
        warnings.extend(options.comparison.holding_warning());
        for (index, track) in tracks.iter().enumerate() {
            let own: Vec<_> = track
                .probes
                .iter()
                .filter_map(|probe| point(index, track, probe, &options.comparison.methods))
                .collect();
            series.push(Series::new(track, &own, options));
            warnings.extend(gathered_warnings(&series[index].label, &track.probes));
            warnings.extend(track.piles_up_at.map(|load_factor| {
                let message = format!(
                    "by simulation or by a method, callers who always retry pile up at load \
                    factor {load_factor}, so it and all higher ones are left out"
                );
                Warning::new(WarningCode::PilingUp, message).about(&series[index].label)
            }));
            points.extend(own);
        }
        Self {
            name,
            verdict: String::new(),
            critical_region: series[0].regions[0].critical_region.clone(),
            series,
            points,
            differences,
            scenarios,
            placement: Placement::default(),
            settings: options.clone(),
            warnings: Vec::new(),
            typed_warnings: Vec::new(),
            computed_jobs: store.computed,
            reused_jobs: store.reused,
        }
        .warned(warnings)
    }

    /// Whether every solve converged.
    pub fn converged(&self) -> bool {
        self.points
            .iter()
            .flat_map(|point| &point.approximations)
            .all(|found| found.assessment.accuracy != Accuracy::NotConverged)
    }
}

fn point(series: usize, track: &Track<'_>, probe: &Probe, methods: &[Method]) -> Option<Point> {
    let simulated = probe.simulated.as_ref()?;
    let approximations =
        methods.iter().zip(&probe.solved).zip(track.assess(probe)).map(|((&method, solved), assessment)| {
            PointApproximation {
                method,
                blocking: solved.blocking,
                assessment,
                fixed_points: solved.fixed_points.clone(),
                demand_blocking: solved.demands.clone(),
            }
        });
    let Interval { value: blocking, low, high } = probe.long_run(simulated);
    Some(Point {
        series,
        load_factor: probe.load_factor,
        refined: probe.depth > 0,
        blocking,
        low,
        high,
        calls: simulated.calls,
        regimes_differ: simulated.regimes_differ,
        regimes: probe.regimes.as_ref().map_or_else(Vec::new, |found| found.regimes.clone()),
        spectrum: simulated.spectrum,
        unserved: simulated.unserved,
        approximations: approximations.collect(),
        demand_blocking: simulated.demands.iter().map(|&demand| demand.into()).collect(),
    })
}

fn gathered_warnings(label: &str, probes: &[Probe]) -> impl Iterator<Item = Warning> + use<> {
    let mut gathered = Gathered::default();
    for probe in probes {
        let simulated = probe.simulated.iter().flat_map(Warned::all_warnings);
        let simulated =
            simulated.filter(|warning| probe.regimes.is_none() || warning.code != WarningCode::Bistable);
        let simulated = simulated.chain(probe.regimes.iter().flat_map(Warned::all_warnings));
        // Without its figures, this warning is the same at every load.
        let solved = probe.solved.iter().flat_map(Warned::all_warnings).map(beside_a_simulation).map(
            |warning| match warning.code {
                WarningCode::SeveralFixedPoints => Warning::new(
                    warning.code,
                    "the reduced-load equations have several fixed points, and the figures are for the first",
                ),
                _ => warning,
            },
        );
        for warning in simulated.chain(solved) {
            gathered.add(label.into(), probe.load_factor, warning);
        }
    }
    gathered.into_warnings(probes.len())
}

impl Series {
    fn new(track: &Track<'_>, points: &[Point], options: &SweepOptions) -> Self {
        let network = &track.network;
        let (nodes, policy, reservation) = (network.nodes().len(), network.policy(), network.reservation());
        let capacity = network.mean_capacity();
        let parts = [
            (options.nodes.len(), format!("{nodes} nodes")),
            (options.capacity.len(), format!("capacity {capacity}")),
            (options.policy.len(), policy.to_string()),
            (options.reservation.len(), format!("reservation {reservation}")),
        ];
        let label = parts
            .into_iter()
            .filter(|(values, _)| *values > 1)
            .map(|(_, part)| part)
            .collect::<Vec<_>>()
            .join(", ");
        let region = |(index, &method)| {
            // The network without continuity is another network, and not an approximation that could be right.
            let verdicts: Vec<_> = points
                .iter()
                .filter(|_| method != Method::WithoutContinuity)
                .map(|point| (point.load_factor, point.approximations[index as usize].assessment))
                .collect();
            let undecided = verdicts
                .iter()
                .filter(|(_, found)| matches!(found.accuracy, Accuracy::Open | Accuracy::NotConverged));
            SeriesRegion {
                method,
                undecided: undecided.map(|(load, _)| *load).collect(),
                critical_region: Region::find(&verdicts),
            }
        };
        let demand = |id| {
            let mut label = network.demand_label(id);
            label.load = network.demand(id).base_load;
            label
        };
        let regions = (0u32..).zip(&options.comparison.methods).map(region).collect();
        Self {
            label,
            nodes,
            capacity,
            policy,
            reservation,
            regions,
            fixed_points: track.curve.clone(),
            demands: network.demand_ids().map(demand).collect(),
            topology: Topology::of(network),
        }
    }
}

impl Region {
    pub(crate) fn find(verdicts: &[(f64, Assessment)]) -> Option<Self> {
        let critical = || {
            verdicts
                .iter()
                .filter(|(_, found)| found.accuracy == Accuracy::Critical)
                .map(|(load, found)| (*load, found.gap.relative_error.unwrap_or(0.0)))
        };
        let clear = || {
            verdicts
                .iter()
                .filter(|(_, found)| matches!(found.accuracy, Accuracy::Negligible | Accuracy::Accurate))
                .map(|(load, _)| *load)
        };
        let (from, to) = (critical().next()?.0, critical().next_back()?.0);
        let (worst_load, worst_error) = critical().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        let (clear_below, clear_above) =
            (clear().rfind(|&load| load < from), clear().find(|&load| load > to));
        Some(Self {
            from,
            to,
            from_outside_range: clear_below.is_none(),
            to_outside_range: clear_above.is_none(),
            clear_below,
            clear_above,
            gaps: clear().filter(|load| (from..to).contains(load)).collect(),
            worst_load,
            worst_error,
        })
    }
}
