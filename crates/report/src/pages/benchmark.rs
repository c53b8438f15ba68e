//! Methods' scores on the standing benchmark.

use lossnet_model::words::{exact_percent, percent};
use lossnet_solve::Method;
use lossnet_study::{Benchmark, Family, Prediction, ScenarioInfo, Score, ScoredPoint};
use serde_json::{Value, json};

use super::{counted, method_column};
use crate::document::{Block, Cell, Document, Figure, Page, Rows, Table};
use crate::numbers::{absent, blocking, count, error, error_text, share};
use crate::plot::{Axis, Chart, Layer, Style};

/// A figure shows no ratio further from 1 than this, so that one wild point does not flatten the rest.
const FARTHEST: f64 = 1e3;

fn prediction(point: &ScoredPoint, method: Method) -> Option<&Prediction> {
    point.predictions.iter().find(|own| own.method == method)
}

/// The scores of some groups of points, each with its name.
fn scores(result: &Benchmark, name: impl Fn(&Score) -> Option<String>) -> Table {
    let threshold = result.settings.threshold;
    let mut named = Vec::from_iter(result.scores.iter().filter_map(|score| Some((name(score)?, score))));
    named.sort_by_key(|(_, score)| (score.band.map(|own| own as u8), score.family.map(|own| own as u8)));
    let side = |ratio: f64, is_that_side: bool| {
        error(is_that_side.then_some(ratio)).alarming_if(is_that_side && (ratio - 1.0).abs() > threshold)
    };
    let row = |(name, score): (String, &Score)| {
        vec![
            Cell::text(name),
            Cell::text(score.method.title()),
            count(score.points as u64),
            count(score.within as u64),
            share(score.typical_error),
            share(score.typical_pair_error),
            side(score.lowest_ratio, score.lowest_ratio < 1.0),
            side(score.highest_ratio, score.highest_ratio > 1.0),
        ]
    };
    let within = format!("Within\n{}", exact_percent(threshold));
    let titles =
        ["Group", "Method", "Points", &within, "Typical\nerror %", "By\ndemand %", "Lowest", "Highest"];
    let mut table = Table::new(titles, named.into_iter().map(row));
    table.sparing(&["By\ndemand %", "Highest", "Lowest"]);
    table
}

fn figure(result: &Benchmark, family: Family) -> Option<Block> {
    let (methods, threshold) = (&result.settings.methods, result.settings.threshold);
    let points = Vec::from_iter(result.points.iter().filter(|point| point.family == family));
    let rule = |ratio: f64| Layer::Guide([[f64::MIN_POSITIVE, ratio], [1.0, ratio]]);
    let mut layers = Vec::from([1.0 - threshold, 1.0 + threshold].map(rule));
    for &method in methods {
        let dot = |point: &&ScoredPoint| {
            let own = prediction(point, method)?;
            let figures = format!("{} against {}", percent(own.blocking), percent(point.blocking));
            Some((
                [point.blocking, own.ratio],
                format!("{}, {}: {figures}, {}", point.point, method.in_words(), error_text(own.ratio)),
            ))
        };
        let (style, dots) =
            (Style::of(method, methods.iter().copied()), Vec::from_iter(points.iter().filter_map(dot)));
        layers.extend((!dots.is_empty()).then(|| Layer::Dots {
            name: method.title().into(),
            style,
            points: dots,
        }));
    }
    let ratios = points
        .iter()
        .flat_map(|point| &point.predictions)
        .map(|own| own.ratio.clamp(1.0 / FARTHEST, FARTHEST));
    let chart = Chart {
        title: format!("Error on {family} networks"),
        x: Axis::blocking("True network blocking, %", points.iter().map(|point| point.blocking), 1e-9),
        y: Axis::ratio("Approximate over true blocking", ratios.chain([1.0 - threshold, 1.0 + threshold])),
        layers,
        size: [620.0, 280.0],
    };
    let caption = format!(
        "Each mark is one network at one load. One beyond the axes is held at their edge. The thin rules show an \
         error of {}.",
        exact_percent(threshold)
    );
    (!points.is_empty())
        .then(|| Block::Figure(Figure { name: family.to_string(), caption, svg: chart.svg() }))
}

impl Page for Benchmark {
    const COMMAND: &str = "benchmark";
    const MARK: &str = "benchmark_version";

    fn document(&self, _: Option<&ScenarioInfo>) -> Document {
        let has_one_family = self.points.windows(2).all(|pair| pair[0].family == pair[1].family);
        let by_family = scores(self, |score| match (score.family, score.band) {
            (None, None) if has_one_family => None,
            (family, None) => Some(family.map_or("all".into(), |own| own.to_string())),
            _ => None,
        });
        let by_band =
            scores(self, |score| score.band.filter(|_| score.family.is_none()).map(|own| own.to_string()));
        let method = format!(
            "Errors are in network blocking, and count only beyond the truth's {} interval. Typical ones are medians. \
             The error by demand sums the demands' errors, so that they cannot cancel.",
            exact_percent(self.confidence)
        );
        Document {
            title: "Benchmark".into(),
            subtitle: format!("Version {}; {}", self.benchmark_version, counted(self.points.len(), "point")),
            verdict: self.verdict.clone(),
            blocks: vec![Block::Table(by_family), Block::Table(by_band), Block::Text(method)],
            ..Document::default()
        }
    }

    fn illustrate(&self, document: &mut Document, _: Option<&ScenarioInfo>) {
        document.blocks.extend(Family::ALL.iter().filter_map(|&family| figure(self, family)));
        let by_both = scores(self, |score| Some(format!("{}, {}", score.family?, score.band?)));
        let methods = &self.settings.methods;
        let row = |point: &ScoredPoint| {
            let cells = |&method: &Method| {
                prediction(point, method)
                    .map_or([absent(), absent()], |own| [blocking(own.blocking), error(Some(own.ratio))])
            };
            let truth = Cell::text(if point.exact { "exact" } else { "simulated" });
            [Cell::text(&point.point), truth, blocking(point.blocking)]
                .into_iter()
                .chain(methods.iter().flat_map(cells))
                .collect()
        };
        let titles = methods.iter().flat_map(|&method| [method_column(method), "Error".into()]);
        let titles = ["Point", "Truth", "Blocking %"].map(String::from).into_iter().chain(titles);
        for (summary, table) in [
            ("By family and load", by_both),
            ("Every point", Table::new(titles, self.points.iter().map(row))),
        ] {
            document
                .blocks
                .push(Block::Details { summary: summary.into(), blocks: vec![Block::Table(table)] });
        }
    }

    fn rows(&self) -> Rows<'_> {
        Box::new(self.points.iter().flat_map(|point| {
            point.predictions.iter().map(move |own| {
                json!({
                    "point": point.point, "family": point.family, "band": point.band, "load_factor": point.load_factor,
                    "exact": point.exact, "blocking": point.blocking, "low": point.low, "high": point.high,
                    "method": own.method, "approximate": own.blocking, "ratio": own.ratio, "pair_error": own.pair_error,
                })
            })
        }))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }
}
