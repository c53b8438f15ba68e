//! A sweep: its tables, and where its figures go.

use lossnet_model::words::exact_percent;
use lossnet_solve::Method;
use lossnet_study::{Point, Region, ScenarioInfo, Sweep};
use serde_json::{Value, json};

use super::MOST_ROWS;
use super::contrast::{BEYOND_NOISE, DIFFERENCE, difference_cells};
use super::pairs::{Pair, Pairs};
use super::sweep_figures::{self, points_of};
use super::{method_column, regimes};
use super::{spectrum, unserved};
use crate::document::{Block, Cell, Document, Page, Rows, Table};
use crate::numbers::{absent, blocking, count, error, error_against, estimate, interval_title};
use crate::render::joined;

/// With more series than this, each one's errors are folded away.
const UNFOLDED_SERIES: usize = 3;

fn load(load_factor: f64) -> Cell {
    Cell::number(load_factor, load_factor)
}

fn confidence(sweep: &Sweep) -> f64 {
    sweep.settings.comparison.simulation.confidence
}

fn seeks_regions(sweep: &Sweep) -> bool {
    sweep.settings.comparison.methods != [Method::WithoutContinuity]
}

fn points_table(sweep: &Sweep, series: usize) -> Block {
    let titles =
        ["Load\nfactor".into(), "Simulated\n%".into(), interval_title(confidence(sweep)), "Calls".into()];
    let optical =
        spectrum::Columns::of(points_of(sweep, series).map(|point| (point.spectrum, point.blocking)));
    let columns = |method: Method| if method == Method::WithoutContinuity { 2 } else { 3 };
    let of_method = |&method: &Method| {
        [method_column(method), "Error".into(), "Verdict".into()].into_iter().take(columns(method))
    };
    let methods = optical
        .titles()
        .map(String::from)
        .chain(sweep.settings.comparison.methods.iter().flat_map(of_method));
    let row = |point: &Point| {
        let methods = point.approximations.iter().flat_map(|found| {
            [
                blocking(found.blocking),
                if point.knows_long_run() {
                    error_against(found.blocking, point.interval())
                } else {
                    absent()
                },
                Cell::text(found.assessment.accuracy)
                    .alarming_if(found.assessment.accuracy == lossnet_study::Accuracy::Critical),
            ]
            .into_iter()
            .take(columns(found.method))
        });
        [load(point.load_factor)]
            .into_iter()
            .chain(estimate(point.interval()))
            .chain([count(point.calls)])
            .chain(optical.cells(point.spectrum))
            .chain(methods)
            .collect()
    };
    let mut table = Table::new(titles.into_iter().chain(methods), points_of(sweep, series).map(row));
    table.sparing(&["Calls", spectrum::FRAGMENTED, "Verdict"]);
    Block::Table(table)
}

/// The regimes at each load where they were measured.
fn regimes_table(sweep: &Sweep, series: usize) -> Option<Block> {
    let of_point = |point: &Point| {
        let named = regimes::names(&point.regimes).iter().zip(&point.regimes);
        named
            .map(|(name, regime)| {
                [vec![load(point.load_factor), Cell::text(name)], regimes::cells(regime)].concat()
            })
            .collect::<Vec<_>>()
    };
    let rows: Vec<_> = points_of(sweep, series).flat_map(of_point).collect();
    let titles =
        ["Load\nfactor".into(), "Regime".into()].into_iter().chain(regimes::titles(confidence(sweep)));
    (!rows.is_empty()).then(|| Block::Table(Table::new(titles, rows)))
}

/// One method's blocking over the simulated, where that first reaches `level`, between the loads around it.
fn ratio_at(sweep: &Sweep, series: usize, method: usize, level: f64) -> Option<f64> {
    let points: Vec<_> = points_of(sweep, series).filter(|point| point.blocking > 0.0).collect();
    let &[below, above] =
        points.array_windows().find(|[below, above]| below.blocking < level && level <= above.blocking)?;
    let along = (level / below.blocking).ln() / (above.blocking / below.blocking).ln();
    let ratio = |point: &Point| {
        point.knows_long_run().then(|| point.approximations[method].blocking / point.blocking)
    };
    Some(ratio(below)?.powf(1.0 - along) * ratio(above)?.powf(along))
}

fn regions_table(sweep: &Sweep, method: usize) -> Block {
    let titles = [
        "Series",
        "Critical\nfrom",
        "To",
        "Width, %\nof load",
        "Blocking %\nat its top",
        "Error at\n0.1% blocking",
        "At 1%",
        "At 5%",
    ];
    let is_judged = sweep.settings.comparison.methods[method] != Method::WithoutContinuity;
    let none = if is_judged { Cell::text("none") } else { absent() };
    let row = |(index, series): (usize, &lossnet_study::Series)| {
        let extent = |region: &Region| {
            let edge = |load: f64, open: bool, sign: &str| {
                Cell::number(format!("{}{load}", if open { sign } else { "" }), load)
            };
            let width = 2.0 * (region.to - region.from) / (region.to + region.from);
            let top = points_of(sweep, index)
                .find(|point| point.load_factor == region.to)
                .map_or_else(absent, |point| blocking(point.blocking));
            [
                edge(region.from, region.from_outside_range, "≤ "),
                edge(region.to, region.to_outside_range, "≥ "),
                crate::numbers::share(width),
                top,
            ]
        };
        let extent = series.regions[method]
            .critical_region
            .as_ref()
            .map_or_else(|| [none.clone(), absent(), absent(), absent()], extent);
        [Cell::text(&series.label)]
            .into_iter()
            .chain(extent)
            .chain([1e-3, 0.01, 0.05].map(|level| error(ratio_at(sweep, index, method, level))))
            .collect()
    };
    Block::Table(Table::new(titles, sweep.series.iter().enumerate().map(row)))
}

fn differences_table(sweep: &Sweep) -> Option<Block> {
    let label = |series: usize| Cell::text(&sweep.series[series].label);
    let rows = sweep.differences.iter().map(|found| {
        [
            vec![label(found.series), label(found.baseline), load(found.load_factor)],
            difference_cells(&found.difference),
        ]
        .concat()
    });
    let titles =
        ["Series", "Against", "Load\nfactor", DIFFERENCE, &interval_title(confidence(sweep)), BEYOND_NOISE];
    (!sweep.differences.is_empty()).then(|| Block::Table(Table::new(titles, rows)))
}

fn pairs<'a>(sweep: &'a Sweep, point: &Point) -> Pairs<'a> {
    let labels = &sweep.series[point.series].demands;
    let pair = |(index, label): (usize, &lossnet_model::DemandLabel)| Pair {
        title: label.title(),
        load: label.load * point.load_factor,
        simulated: point.demand_blocking[index].into(),
        approximate: point.approximations.iter().map(|found| found.demand_blocking[index]).collect(),
    };
    let comparison = &sweep.settings.comparison;
    Pairs {
        labels: labels.iter().collect(),
        pairs: labels.iter().enumerate().map(pair).collect(),
        methods: comparison.methods.clone(),
        confidence: confidence(sweep),
        floor: sweep_figures::least_blocking(sweep),
        regimes_differ: point.regimes_differ,
    }
}

/// The demands at the critical load where the first method is far off in both absolute and relative terms,
/// or else at the middle load.
fn pairs_section(sweep: &Sweep, series: usize, most_rows: usize) -> Option<(String, Vec<Block>)> {
    let critical = points_of(sweep, series)
        .filter(|point| point.approximations[0].assessment.accuracy == lossnet_study::Accuracy::Critical);
    let missed = |point: &Point| {
        let gap = point.approximations[0].assessment.gap;
        gap.error.abs() * gap.relative_error.unwrap_or(0.0).abs()
    };
    let middle = || points_of(sweep, series).nth(points_of(sweep, series).count() / 2);
    let point = critical.max_by(|a, b| missed(a).total_cmp(&missed(b))).or_else(middle)?;
    let pairs = pairs(sweep, point);
    let blocks = pairs
        .figures(sweep.series[series].topology.as_ref(), Some(&sweep.placement))
        .into_iter()
        .chain(pairs.table(&[], most_rows))
        .collect();
    Some((format!("Demands at load factor {}", point.load_factor), blocks))
}

fn series_fields(sweep: &Sweep, point: &Point) -> Value {
    let series = &sweep.series[point.series];
    json!({"nodes": series.nodes, "capacity": series.capacity, "policy": series.policy, "reservation": series.reservation, "load_factor": point.load_factor})
}

impl Page for Sweep {
    const COMMAND: &str = "sweep";
    const MARK: &str = "series";

    fn is_consistent(&self) -> bool {
        let (methods, series) = (self.settings.comparison.methods.len(), self.series.len());
        let is_whole = |point: &Point| {
            let demands = self.series.get(point.series).map(|series| series.demands.len());
            demands == Some(point.demand_blocking.len())
                && point.unserved.is_some() == self.points[0].unserved.is_some()
                && point.spectrum.is_some() == self.points[0].spectrum.is_some()
                && point.approximations.len() == methods
                && point.approximations.iter().all(|found| demands == Some(found.demand_blocking.len()))
        };
        methods > 0
            && series > 0
            && self.points.iter().all(is_whole)
            && self.series.iter().all(|series| series.regions.len() == methods)
            && self.differences.iter().all(|found| found.series.max(found.baseline) < series)
    }

    fn is_trustworthy(&self) -> bool {
        self.converged()
    }

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let criteria = self.settings.comparison.criteria;
        let meaning = format!(
            "A load is critical where simulated network blocking is above {} and the relative error is over {} by more than the noise.",
            exact_percent(criteria.floor),
            exact_percent(criteria.threshold)
        );
        let mut document = Document {
            title: self
                .name
                .as_ref()
                .map_or("Accuracy study".into(), |name| format!("Accuracy study: {name}")),
            subtitle: scenario.map_or(String::new(), |info| super::network_line(info) + ". ")
                + if seeks_regions(self) { &meaning } else { "" },
            verdict: self.verdict.clone(),
            ..Document::default()
        };
        if self.series.len() == 1 {
            document.blocks.push(points_table(self, 0));
            document.blocks.extend(regimes_table(self, 0));
            return document;
        }
        document.blocks.extend(differences_table(self));
        for (index, &method) in self.settings.comparison.methods.iter().enumerate() {
            document.heading(method.title());
            document.blocks.push(regions_table(self, index));
        }
        document
    }

    fn illustrate(&self, document: &mut Document, _: Option<&ScenarioInfo>) {
        let folded = |(summary, blocks)| Block::Details { summary, blocks };
        if self.series.len() == 1 {
            document.blocks.splice(..0, sweep_figures::against_load(self, 0, ""));
            document.blocks.extend(sweep_figures::folds(self, 0, ""));
            if let Some((heading, blocks)) = pairs_section(self, 0, MOST_ROWS) {
                document.heading(heading);
                document.blocks.extend(blocks);
            }
            return;
        }
        let differences = (!self.differences.is_empty()).then(|| document.blocks.remove(0));
        document.blocks.splice(..0, seeks_regions(self).then(|| sweep_figures::regions(self)));
        document.text(
            "The errors at given levels of simulated blocking are interpolated between the loads swept.",
        );
        document.blocks.extend(differences.map(|table| {
            folded(("Differences between routing rules, on shared random numbers".into(), vec![table]))
        }));
        for (index, series) in self.series.iter().enumerate() {
            document.heading(&series.label);
            let prefix = format!("series-{}-", index + 1);
            let [blocking, error] = sweep_figures::against_load(self, index, &prefix);
            let detail = vec![error, points_table(self, index)];
            document.blocks.push(blocking);
            match self.series.len() <= UNFOLDED_SERIES {
                true => document.blocks.extend(detail),
                false => document.blocks.push(folded(("Error against load".into(), detail))),
            }
            document.blocks.extend(
                sweep_figures::folds(self, index, &prefix).into_iter().chain(regimes_table(self, index)),
            );
            document.blocks.extend(
                pairs_section(self, index, MOST_ROWS / self.series.len()).filter(|_| index < 40).map(folded),
            );
        }
    }

    fn rows(&self) -> Rows<'_> {
        Box::new(self.points.iter().flat_map(move |point| {
            point.approximations.iter().map(move |found| {
                let simulated = json!({"refined": point.refined, "calls": point.calls, "simulated": point.blocking, "low": point.low, "high": point.high, "regimes_differ": point.regimes_differ});
                let method = json!({"method": found.method, "approximate": found.blocking});
                joined([series_fields(self, point), simulated, method, json!(found.assessment), spectrum::fields(point.spectrum, ""), unserved::fields(point.unserved, "")])
            })
        }))
    }

    fn pair_rows(&self) -> Option<Rows<'_>> {
        let of_point = move |point| {
            pairs(self, point)
                .records()
                .into_iter()
                .map(move |record| joined([series_fields(self, point), record]))
        };
        Some(Box::new(self.points.iter().flat_map(of_point)))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }

    fn scenarios(&self) -> &[String] {
        &self.scenarios
    }
}
