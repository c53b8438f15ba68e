//! What pages add for a timeline: its periods, as a table, a figure and records.

use lossnet_model::words::percent;
use lossnet_model::{DemandLabel, Interval};
use lossnet_sim::Simulation;
use lossnet_solve::Solution;
use serde_json::{Value, json};

use crate::document::{Block, Cell, Figure, Rows, Table};
use crate::numbers::{absent, amount, blocking, error_against, estimate, interval_title, plain_estimate};
use crate::plot::{Axis, Chart, Layer, Style};
use crate::render::joined;

/// The figure of blocking goes no lower than this, or than a tenth of the least that was simulated.
const LEAST_DRAWN: f64 = 1e-9;

/// The periods of a simulation, of some solutions, or of both.
#[derive(Clone)]
pub(super) struct Periods<'a> {
    simulation: Option<&'a Simulation>,
    solutions: Vec<&'a Solution>,
    /// Each one's start, end and load.
    spans: Vec<[f64; 3]>,
    demands: Vec<&'a DemandLabel>,
}

impl<'a> Periods<'a> {
    /// `None` without a timeline.
    pub(super) fn new(simulation: Option<&'a Simulation>, solutions: Vec<&'a Solution>) -> Option<Self> {
        let (spans, demands): (Vec<_>, _) = match simulation {
            Some(own) => (
                own.periods.iter().map(|own| [own.start, own.end, own.load]).collect(),
                own.demands.iter().map(|own| &own.demand).collect(),
            ),
            None => {
                let own = solutions.first()?;
                (
                    own.periods.iter().map(|own| [own.start, own.end, own.load]).collect(),
                    own.demands.iter().map(|own| &own.demand).collect(),
                )
            }
        };
        (!spans.is_empty()).then_some(Self { simulation, solutions, spans, demands })
    }

    /// Whether all have the same periods and demands.
    pub(super) fn is_consistent(&self) -> bool {
        let demands = self.demands.len();
        self.simulation.iter().flat_map(|own| &own.periods).all(|period| period.demands.len() == demands)
            && self.solutions.iter().all(|own| {
                own.periods.len() == self.spans.len()
                    && own.periods.iter().all(|period| period.demands.len() == demands)
            })
    }

    /// The period with most blocking, by the simulation or else by the first solution.
    pub(super) fn worst(&self) -> String {
        let worst = (0..self.spans.len())
            .rev()
            .max_by(|&a, &b| self.blocking(a).total_cmp(&self.blocking(b)))
            .unwrap_or(0);
        match self.spans[worst] {
            _ if self.spans.len() == 1 || self.blocking(worst) == 0.0 => String::new(),
            [start, end, _] => format!(
                " That is over the whole timeline. The worst period, from {start} to {end}, blocks {}.",
                percent(self.blocking(worst))
            ),
        }
    }

    fn blocking(&self, period: usize) -> f64 {
        self.simulation
            .map_or_else(|| self.solutions[0].periods[period].blocking, |own| own.periods[period].blocking)
    }

    /// The demand with most blocking in a period, of those with load.
    fn worst_demand(&self, period: usize) -> [Cell; 2] {
        let each: Vec<_> = match self.simulation {
            Some(own) => own.periods[period].demands.iter().map(|own| (own.load, own.blocking)).collect(),
            None => {
                self.solutions[0].periods[period].demands.iter().map(|own| (own.load, own.blocking)).collect()
            }
        };
        let blocked =
            each.iter().zip(&self.demands).rev().filter(|((load, own), _)| *load > 0.0 && *own > 0.0);
        let worst = blocked.max_by(|a, b| a.0.1.total_cmp(&b.0.1));
        worst.map_or([absent(), absent()], |((_, own), demand)| [Cell::text(demand.title()), blocking(*own)])
    }

    pub(super) fn table(&self) -> Block {
        let is_compared = self.simulation.is_some() && !self.solutions.is_empty();
        let names_worst = !is_compared && self.demands.len() > 1;
        let cut_off = |period: usize| match self.simulation.map(|own| &own.periods[period]) {
            Some(own) => (own.cut_off_high > 0.0).then(|| {
                let [value, _] = plain_estimate([own.cut_off, own.cut_off_low, own.cut_off_high].into());
                value
            }),
            None => self.solutions[0].periods[period].cut_off.filter(|&calls| calls > 0.0).map(amount),
        };
        let cuts_off = (0..self.spans.len()).any(|period| cut_off(period).is_some());
        let row = |(period, &[start, end, load]): (usize, &[f64; 3])| {
            let simulated = self.simulation.map(|own| own.periods[period].interval());
            let mut row = vec![Cell::number(format!("{start} to {end}"), start), amount(load)];
            row.extend(simulated.into_iter().flat_map(estimate));
            for solved in self.solutions.iter().map(|own| own.periods[period].blocking) {
                row.extend(
                    [blocking(solved)].into_iter().chain(simulated.map(|truth| error_against(solved, truth))),
                );
            }
            row.extend(names_worst.then(|| self.worst_demand(period)).into_iter().flatten());
            row.extend(cuts_off.then(|| cut_off(period).unwrap_or_else(absent)));
            row
        };
        let interval = self.simulation.map(|own| interval_title(own.settings.confidence));
        let mut titles = Vec::from(
            ["Period", "Erlangs", if is_compared { "Simulated\n%" } else { "Blocking %" }].map(String::from),
        );
        titles.extend(interval.clone());
        let methods = self.solutions.iter().filter(|_| is_compared);
        titles.extend(methods.flat_map(|own| [super::method_column(own.method), "Error".into()]));
        titles
            .extend(["Worst demand", "Its blocking %"].map(String::from).into_iter().filter(|_| names_worst));
        titles.extend(cuts_off.then(|| "Calls cut off".into()));
        let mut table = Table::new(titles, self.spans.iter().enumerate().map(row));
        table
            .ranked(["worst", "periods"], 0, |row| row[2].value)
            .sparing(&["Erlangs", &interval.unwrap_or_default()]);
        Block::Table(table)
    }

    /// Blocking, and then the load, against time.
    pub(super) fn figures(&self) -> [Block; 2] {
        let steps = |value: &dyn Fn(usize) -> f64| {
            let ends = |(period, &[start, end, _]): (usize, &[f64; 3])| {
                [[start, value(period)], [end, value(period)]]
            };
            Vec::from_iter(self.spans.iter().enumerate().flat_map(ends))
        };
        let simulated = || self.simulation.iter().flat_map(|own| &own.periods);
        let seen = simulated().map(|own| own.blocking).filter(|&blocking| blocking > 0.0).reduce(f64::min);
        let least = seen.map_or(LEAST_DRAWN, |least| least / 10.0);
        let solved = self.solutions.iter().flat_map(|own| &own.periods).map(|own| own.blocking);
        let shown = simulated().flat_map(|own| [own.blocking, own.high]).chain(solved);
        let y = Axis::blocking("Network blocking (%)", shown.filter(|&blocking| blocking > 0.0), least);
        let mut layers = Vec::new();
        if self.simulation.is_some() {
            let (name, style) = ("Simulated".into(), Style::SIMULATED);
            let points = simulated()
                .flat_map(|own| [own.start, own.end].map(|time| [time, own.low, own.high]))
                .collect();
            layers.extend([
                Layer::Band { style, points },
                Layer::Curve { name, style, points: steps(&|period| self.blocking(period)) },
            ]);
        }
        layers.extend(self.solutions.iter().map(|own| Layer::Curve {
            name: own.method.title().into(),
            style: Style::of(own.method, []),
            points: steps(&|period| own.periods[period].blocking),
        }));
        let loads = steps(&|period| self.spans[period][2]);
        let erlangs = Axis::linear("Erlangs", loads.iter().map(|[_, load]| *load).chain([0.0]));
        let load = vec![Layer::Curve { name: String::new(), style: Style::SIMULATED, points: loads }];
        let band = if self.simulation.is_some() { " The band is the simulation's interval." } else { "" };
        let figure = |name: &str, title: &str, caption: String, (y, layers, height)| {
            let x = Axis::linear("Time", self.spans.iter().flat_map(|span| [span[0], span[1]]));
            let svg = Chart { title: title.into(), x, y, layers, size: [660.0, height] }.svg();
            Block::Figure(Figure { name: name.into(), caption, svg })
        };
        [
            figure(
                "timeline",
                "Blocking over time",
                format!("Each step is one period.{band}"),
                (y, layers, 320.0),
            ),
            figure(
                "load",
                "Offered load over time",
                "The mean load of all demands in each period.".into(),
                (erlangs, load, 170.0),
            ),
        ]
    }

    /// A record for each period, and for each method in a comparison.
    pub(super) fn rows(self) -> Rows<'a> {
        Box::new((0..self.spans.len()).flat_map(move |period| self.records(period, None)))
    }

    /// The same for each demand.
    pub(super) fn demand_rows(self) -> Rows<'a> {
        let demands = self.demands.len();
        Box::new(
            (0..self.spans.len() * demands)
                .flat_map(move |at| self.records(at / demands, Some(at % demands))),
        )
    }

    fn records(&self, period: usize, demand: Option<usize>) -> Vec<Value> {
        let [start, end, _] = self.spans[period];
        let about = joined([
            json!({"start": start, "end": end}),
            demand.map_or(json!({}), |at| json!(self.demands[at])),
        ]);
        let simulated = self.simulation.map(|all| {
            let own = &all.periods[period];
            let Interval { value, low, high } =
                demand.map_or(own.interval(), |at| own.demands[at].interval());
            let (load, key) = (
                demand.map_or(own.load, |at| own.demands[at].load),
                if self.solutions.is_empty() { "blocking" } else { "simulated" },
            );
            let counts = demand.map_or(json!({"calls": own.calls, "cut_off": own.cut_off}), |_| json!({}));
            joined([
                about.clone(),
                json!({"load": load, key: value, "low": low, "high": high}),
                counts,
                json!({"partial": all.partial}),
            ])
        });
        let solved = |all: &&Solution| {
            let own = &all.periods[period];
            let (load, blocking) = demand
                .map_or((own.load, own.blocking), |at| (own.demands[at].load, own.demands[at].blocking));
            let figures = match &simulated {
                Some(simulated) => joined([simulated.clone(), json!({"approximate": blocking})]),
                None => joined([about.clone(), json!({"load": load, "blocking": blocking})]),
            };
            joined([figures, json!({"method": all.method, "converged": all.converged})])
        };
        match self.solutions.is_empty() {
            true => simulated.into_iter().collect(),
            false => self.solutions.iter().map(solved).collect(),
        }
    }
}
