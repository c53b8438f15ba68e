//! A tuned rule: what was tried, what it gains, and who pays.

use lossnet_model::Interval;
use lossnet_model::words::{grouped, percent, significant};
use lossnet_study::{JudgedRule, ScenarioInfo, TunedDemand, TunedLink, TunedLoad, Tuning, TuningStage};
use serde_json::{Value, json};

use super::network::{self, LinkMap};
use crate::document::{Block, Cell, Document, Figure, Page, Rows};
use crate::numbers::{amount, count, estimate, interval_title};
use crate::plot::{Axis, Chart, Layer, Style};
use crate::render::joined;

/// The links whose prices are drawn, and the most idle circuits that are.
const CURVES: usize = 7;
const MOST_IDLE: usize = 60;

fn stage(rule: &JudgedRule) -> &'static str {
    match rule.stage {
        TuningStage::Given => "as given",
        TuningStage::NetworkWide => "one reservation",
        TuningStage::ByLink => "reservation by link",
        TuningStage::Learnt => "learnt prices",
        TuningStage::Refined => "refined prices",
        other => other.name(),
    }
}

fn rules<'a>(tuning: &Tuning, document: &mut Document, rules: impl Iterator<Item = &'a JudgedRule>) {
    let row = |rule: &JudgedRule| {
        let cells = [
            Cell::text(stage(rule)),
            Cell::text(rule.policy),
            Cell::number(rule.reservations(), rule.reservation.into()),
        ];
        [&cells[..], &estimate(rule.interval())].concat()
    };
    let interval = interval_title(tuning.settings.confidence);
    document
        .table(["Tried", "Policy", "Reservation", "Blocking %", &interval], rules.map(row))
        .sparing(&[&interval, "Tried"])
        .ranked(["best", "rules"], 0, |row| Some(-row[3].value?));
}

/// The best trial of each policy at each stage.
fn leaders(tuning: &Tuning) -> Vec<&JudgedRule> {
    let mut leaders = Vec::<&JudgedRule>::new();
    for rule in &tuning.rules {
        match leaders.iter_mut().find(|known| (known.stage, known.policy) == (rule.stage, rule.policy)) {
            Some(known) if rule.high < known.high => *known = rule,
            Some(_) => {}
            None => leaders.push(rule),
        }
    }
    leaders.sort_by(|a, b| b.blocking.total_cmp(&a.blocking));
    leaders
}

fn titles(tuning: &Tuning, first: &str) -> [String; 5] {
    let interval = interval_title(tuning.settings.confidence);
    [
        first,
        "Given\nrule %",
        &interval,
        if tuning.improved { "Tuned\nrule %" } else { "Best\nother %" },
        &interval,
    ]
    .map(String::from)
}

fn both(first: Cell, given: Interval, best: Interval) -> Vec<Cell> {
    [first].into_iter().chain(estimate(given)).chain(estimate(best)).collect()
}

fn loaded(tuning: &Tuning) -> impl Iterator<Item = &TunedDemand> {
    tuning.demands.iter().filter(|own| own.demand.load > 0.0)
}

/// Both rules at each load, and for the demand that is worst under each.
fn who_pays(tuning: &Tuning, document: &mut Document) {
    let of_load = |own: &TunedLoad| {
        both(Cell::text(format!("at load factor {}", significant(own.load_factor))), own.given, own.best)
    };
    let worst = |of: fn(&TunedDemand) -> f64| {
        loaded(tuning).filter(|own| of(own) > 0.0).max_by(|a, b| of(a).total_cmp(&of(b)))
    };
    let worst = [("before", worst(|own| own.given.value)), ("after", worst(|own| own.best.value))];
    let of_demands = worst.into_iter().filter_map(|(when, own)| {
        Some(both(Cell::text(format!("worst {when}: {}", own?.demand.title())), own?.given, own?.best))
    });
    let interval = interval_title(tuning.settings.confidence);
    document
        .table(titles(tuning, "On fresh calls"), tuning.loads.iter().map(of_load).chain(of_demands))
        .sparing(&[&interval]);
}

fn figure(name: &str, caption: &str, chart: &Chart) -> Block {
    Block::Figure(Figure { name: name.into(), caption: caption.into(), svg: chart.svg() })
}

/// The prices of some links, spread evenly from the dearest to the cheapest.
fn price_curves(tuning: &Tuning) -> Option<Block> {
    let mut priced = Vec::from_iter(
        tuning.links.iter().filter_map(|own| Some((own, own.prices.as_ref().filter(|all| !all.is_empty())?))),
    );
    priced.sort_by(|a, b| b.1[b.1.len() - 1].total_cmp(&a.1[a.1.len() - 1]));
    let shown = priced.len().min(CURVES);
    let chosen =
        Vec::from_iter((0..shown).map(|index| priced[index * (priced.len() - 1) / (shown - 1).max(1)]));
    let widest = chosen.iter().map(|(_, prices)| prices.len()).max()?.min(MOST_IDLE);
    let curve = |(index, (own, prices)): (usize, &(&TunedLink, &Vec<f64>))| {
        let name = lossnet_model::words::excerpt(&own.link.title());
        let point =
            |(idle, &price): (u32, &f64)| ([idle.into(), price], format!("{name}, {idle} idle: {price}"));
        let points = (1..).zip(prices.iter().rev().take(widest)).map(point).collect();
        Layer::Line { name, style: Style::nth(index), points }
    };
    let chart = Chart {
        title: "The price of one more circuit".into(),
        x: Axis::linear("Idle circuits", [0.0, widest.max(10) as f64]),
        y: Axis::linear(
            "Price, as a share of a call's worth",
            chosen.iter().flat_map(|(_, prices)| prices.iter().copied()).chain([0.0]),
        ),
        layers: chosen.iter().enumerate().map(curve).collect(),
        size: [620.0, 320.0],
    };
    let which = if shown < priced.len() {
        format!("These are {shown} of the {} links, from the dearest to the cheapest. ", priced.len())
    } else {
        String::new()
    };
    Some(figure(
        "prices",
        &format!(
            "{which}A call takes the route whose prices sum to least, and is refused if that is 1 or more."
        ),
        &chart,
    ))
}

/// Each link's last price, or else its reservation.
fn map(tuning: &Tuning, scenario: Option<&ScenarioInfo>) -> Option<Block> {
    let is_priced = tuning.links.iter().any(|own| own.prices.is_some());
    let links = tuning.links.iter().map(|own| {
        let last = own.prices.as_ref().and_then(|prices| prices.last().copied());
        let price = last.map_or(String::new(), |last| format!(", the last at {last}"));
        let figures = format!(
            "{}{price}, reservation {}",
            network::capacity(&own.link, scenario),
            own.link.reservation
        );
        (&own.link, if is_priced { last } else { Some(own.link.reservation.into()) }, figures)
    });
    let map = LinkMap::new(network::placement(scenario), links);
    match is_priced {
        true => map.figure("network", "The price of each link's last circuit", &map.spanning("Price"), ""),
        false if tuning.best.most_reservation == tuning.best.reservation => None,
        false => map.figure("network", "Reservation by link", &map.spanning("Reservation"), ""),
    }
}

fn demands(tuning: &Tuning) -> Option<Block> {
    let seen = Vec::from_iter(
        loaded(tuning).flat_map(|own| [own.given.value, own.best.value]).filter(|&value| value > 0.0),
    );
    let least = seen.iter().copied().reduce(f64::min)?;
    let axis = |label: &str| Axis::blocking(label, seen.iter().copied(), least);
    let dot = |own: &TunedDemand| {
        let tip =
            format!("{}: {} from {}", own.demand.title(), percent(own.best.value), percent(own.given.value));
        ([own.given.value, own.best.value].map(|value| value.max(least / 10.0)), tip)
    };
    let dots = Layer::Dots {
        name: String::new(),
        style: Style::SIMULATED,
        points: loaded(tuning).map(dot).collect(),
    };
    let chart = Chart {
        title: "Who gains, and who pays".into(),
        x: axis("Blocking under the given rule, %"),
        y: axis("Under the best other rule, %"),
        layers: vec![Layer::Guide([[least / 10.0; 2], [1.0; 2]]), dots],
        size: [400.0, 400.0],
    };
    Some(figure(
        "demands",
        "Each dot is a demand. One above the line is blocked more than it was, and one at an edge lost no call.",
        &chart,
    ))
}

impl Page for Tuning {
    const COMMAND: &str = "tune";
    const MARK: &str = "tuned_scenario";

    fn document(&self, scenario: Option<&ScenarioInfo>) -> Document {
        let mut document = super::about("Tuned routing", scenario);
        rules(self, &mut document, leaders(self).into_iter());
        who_pays(self, &mut document);
        let bound = super::bounds::beside(self.bound, scenario).map_or(String::new(), |bound| bound + " ");
        let (trials, calls) = (super::counted(self.rules.len(), "trial"), grouped(self.calls));
        document.text(format!(
            "{bound}The search took {trials}, and {calls} calls in all, with seed {}.",
            self.settings.seed
        ));
        document.verdict.clone_from(&self.verdict);
        document
    }

    fn illustrate(&self, document: &mut Document, scenario: Option<&ScenarioInfo>) {
        document.lead_with(price_curves(self));
        document.blocks.extend(map(self, scenario));
        document.heading("Each demand");
        document.blocks.extend(demands(self));
        let row = |own: &TunedDemand| {
            let mut cells = both(Cell::text(own.demand.title()), own.given, own.best);
            cells.push(amount(own.demand.load));
            cells
        };
        let titles = titles(self, "Demand").into_iter().chain(["Erlangs".into()]);
        document.table(titles, loaded(self).take(super::MOST_ROWS).map(row)).ranked(
            super::WORST_DEMANDS,
            0,
            |row| row[3].value,
        );
        if self.best.most_reservation > self.best.reservation {
            document.heading("Each link's reservation");
            let rows = self.links.iter().take(super::MOST_ROWS).map(|own| {
                vec![Cell::text(own.link.title()), count(own.link.capacity), count(own.link.reservation)]
            });
            document.table(["Link", super::capacity_title(scenario), "Reservation"], rows);
        }
        let mut trials = Document::default();
        rules(self, &mut trials, self.rules.iter());
        document.blocks.push(Block::Details { summary: "Every trial".into(), blocks: trials.blocks });
    }

    fn rows(&self) -> Rows<'_> {
        let confirming = [&self.given, &self.best].map(|rule| (rule, true));
        let each = self.rules.iter().map(|rule| (rule, false)).chain(confirming);
        Box::new(each.map(|(rule, confirming)| joined([json!(rule), json!({"confirming": confirming})])))
    }

    fn pair_rows(&self) -> Option<Rows<'_>> {
        let fields = |name: &str, Interval { value, low, high }| json!({format!("{name}_blocking"): value, format!("{name}_low"): low, format!("{name}_high"): high});
        Some(Box::new(self.demands.iter().map(move |own| {
            joined([json!(own.demand), fields("given", own.given), fields("best", own.best)])
        })))
    }

    fn settings(&self) -> Value {
        json!(self.settings)
    }

    fn scenarios(&self) -> &[String] {
        std::slice::from_ref(&self.tuned_scenario)
    }
}
