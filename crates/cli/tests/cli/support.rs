//! Every feature against every command, and the manual's table of them, both from the declarations.

use std::fmt::Write;

use lossnet::harness::capabilities::{DESIGN, EXACT_PLANNING, STEADY_STATES, TUNING};
use lossnet::model::capabilities::{Capabilities, Feature, Support};
use lossnet::sim::capabilities::*;
use lossnet::solve::capabilities::*;
use lossnet::{Holding, Scenario};

use crate::{folder_with, run};

/// Each command, with the declarations that can refuse it.
const COMMANDS: &[(&str, &[Capabilities])] = &[
    ("check", &[]),
    ("simulate --calls 2e4", &[CALENDAR]),
    ("simulate --calls 2e4 --engine calendar", &[CALENDAR]),
    ("simulate --calls 2e4 --engine uniformised", &[UNIFORMISED]),
    ("simulate --calls 2e4 --engine lanes", &[LANES]),
    ("simulate --calls 2e4 --rare 1e-3 --max-calls 1e5", &[SPLITTING]),
    ("regimes --max-calls 1e5", &[FORWARD_FLUX]),
    ("contrast --calls 2e4 --reservation 0,1", &[PAIRED_RUNS]),
    ("solve --no-critical-check", &[REDUCED_LOAD]),
    ("solve --no-critical-check --method without-continuity", &[WITHOUT_CONTINUITY]),
    ("solve --no-critical-check --method node-conditioned", &[NODE_CONDITIONED]),
    ("solve --method exact", &[EXACT]),
    ("tune --calls 1e4", &[TUNING]),
    ("bounds", &[BOUNDS]),
    ("sensitivity --simulate --calls 2e4", &[SENSITIVITIES]),
    ("compare --calls 2e4", &[CALENDAR, REDUCED_LOAD]),
    ("sweep --calls 2e4 --load 0.9,1 --no-refine", &[STEADY_STATES, CALENDAR, REDUCED_LOAD]),
    ("max-load --target 0.3 --precision 0.05", &[CALENDAR, REDUCED_LOAD]),
    ("design --target 0.5", &[DESIGN]),
    ("design --survive 0.6 --precision 0.2", &[DESIGN]),
    ("outages --calls 2e4", &[STEADY_STATES, CALENDAR]),
];

/// A scenario with this feature, small enough for the exact chain.
pub(crate) fn sample(feature: Feature) -> Option<String> {
    let mesh = |routing: &str| {
        format!("complete: {{nodes: 4, capacity: 1, load: 0.2}}\nrouting: {{policy: {routing}}}")
    };
    let line = |class: &str, more: &str| {
        format!(
            "links: [{{from: A, to: B, capacity: 3}}, {{from: B, to: C, capacity: 3}}]\nrouting: {{paths: 1}}\n\
             classes: [{{name: a}}, {{name: b, {class}}}]\n\
             demands: [{{from: A, to: B, class: a, load: 0.5}}, {{from: A, to: C, class: b, load: 0.3}}]\n{more}"
        )
    };
    let optical = |assignment: &str, width: u32| {
        line(&format!("bandwidth: {width}"), &format!("spectrum: {{assignment: {assignment}}}"))
    };
    let arriving = |key: &str| format!("complete: {{nodes: 3, capacity: 2, load: 0.4, {key}}}");
    let timed =
        |change: &str| format!("{}\ntimeline: {{end: 2, changes: [{{at: 1, {change}}}]}}", arriving(""));
    Some(match feature {
        Feature::GeneralHolding | Feature::LeastLoadedRouting => mesh("least-loaded"),
        Feature::Slots => optical("no-continuity", 1),
        Feature::FirstFit => optical("first-fit", 1),
        Feature::RandomFit => optical("random-fit", 1),
        Feature::BestFit => optical("best-fit", 1),
        Feature::HeuristicFit => optical("most-used", 1),
        Feature::Fibres => optical("first-fit", 1).replace("capacity: 3", "capacity: 1, fibres: 2"),
        Feature::Converters => optical("first-fit, converters: [B]", 1),
        Feature::LowestSlotRouting => {
            optical("first-fit", 1).replace("paths: 1", "paths: 1, policy: lowest-slot")
        }
        Feature::Contiguity => optical("first-fit", 2),
        Feature::FixedRouting => mesh("fixed"),
        Feature::SequentialRouting => mesh("sequential"),
        Feature::AggregatedRouting => mesh("aggregated, levels: [1]"),
        Feature::MostAvailableRouting => mesh("most-available"),
        Feature::RandomAlternative => mesh("random-alternative"),
        Feature::RememberedAlternative => mesh("dar"),
        Feature::PricedRouting => mesh("priced"),
        Feature::ListedRoutes => line("bandwidth: 1", ""),
        Feature::Multirate => line("bandwidth: 2", ""),
        Feature::ClassHoldingTimes => line("holding_time: 2", ""),
        Feature::ClassReservation => line("reservation: 1", ""),
        Feature::Retries => line("retry: {probability: 0.5, delay: 0.5}", ""),
        Feature::FiniteSources => arriving("sources: 4"),
        Feature::Peakedness => arriving("peakedness: 1.5"),
        Feature::PhaseTypeGaps => arriving("gaps: 'erlang:2'"),
        Feature::GeneralGaps => arriving("gaps: deterministic"),
        Feature::Timeline => timed("load_factor: 2"),
        Feature::ChangingCapacities => timed("link: {from: 1, to: 2}, capacity: 1"),
        // Only a Rust program can have these, so the simulator's tests cover them.
        Feature::OwnRouting | Feature::OwnAssignment | Feature::OwnSource => return None,
    })
}

#[test]
fn every_command_runs_with_every_feature_or_gives_the_declared_reason() {
    for &feature in Feature::ALL {
        let Some(text) = sample(feature) else { continue };
        let holding =
            if feature == Feature::GeneralHolding { Holding::Deterministic } else { Holding::Exponential };
        let needs = holding.added_to(Scenario::parse(&text, "").unwrap().build().unwrap().needs());
        assert!(needs.has(feature), "{feature:?}");
        let folder = folder_with(&[("net.yaml", &text)]);
        for (line, declared) in COMMANDS {
            let (command, flags) = line.split_once(' ').unwrap_or((line, "--format json"));
            let law = match holding {
                Holding::Exponential => String::new(),
                // These have no such flag.
                _ if ["check", "regimes"].contains(&command) => continue,
                _ => format!(" --holding {holding}"),
            };
            let done = run(folder.path(), &format!("{command} net.yaml {flags}{law}"));
            let said = done.stderr.split_whitespace().collect::<Vec<_>>().join(" ");
            match declared.iter().try_for_each(|declared| declared.check(needs)) {
                // One route for each call leaves only prices to tune, which slots do not have.
                Ok(()) if command == "tune" && needs.has(Feature::Slots) => {
                    assert!(said.contains("nothing to tune"))
                }
                Ok(()) => assert_eq!(done.code, Some(0), "{feature:?}, {line}: {said}"),
                Err(reason) => {
                    assert!(done.code == Some(2) && said.contains(&reason), "{feature:?}, {line}: {said}")
                }
            }
        }
    }
}

fn table(columns: &[(&str, Capabilities)]) -> String {
    let titles = String::from_iter(columns.iter().map(|(title, _)| format!(" {title} |")));
    let (mut text, mut notes) =
        (format!("| Feature |{titles}\n|---|{}\n", "---|".repeat(columns.len())), Vec::new());
    for &feature in Feature::ALL {
        let mut noted = |word: &str, note: String| {
            let number = 1 + notes.iter().position(|known| *known == note).unwrap_or(notes.len());
            notes.extend((number > notes.len()).then_some(note));
            format!(" {word} ({number}) |")
        };
        let cells = columns.iter().map(|(_, declared)| match declared.support(feature) {
            Support::Full => " yes |".into(),
            Support::Limited(limit) => noted("partly", limit.into()),
            Support::Refused(reason) => noted("no", capitalised(&reason) + "."),
        });
        writeln!(text, "| {} |{}", capitalised(feature.words()), String::from_iter(cells)).unwrap();
    }
    notes.iter().zip(1..).fold(text + "\n", |text, (note, number)| text + &format!("{number}. {note}\n"))
}

fn capitalised(text: &str) -> String {
    text[..1].to_uppercase() + &text[1..]
}

#[test]
fn the_manual_has_the_declared_table() {
    let simulation = table(&[
        ("`calendar`", CALENDAR),
        ("`uniformised`", UNIFORMISED),
        ("`lanes`", LANES),
        ("Control variates", CONTROL_VARIATES),
        ("`contrast`", PAIRED_RUNS),
        ("`--rare`", SPLITTING),
        ("`regimes`", FORWARD_FLUX),
    ]);
    let solving = table(&[
        ("`reduced-load`", REDUCED_LOAD),
        ("`without-continuity`", WITHOUT_CONTINUITY),
        ("`node-conditioned`", NODE_CONDITIONED),
        ("`exact`", EXACT),
        ("Your own", OWN_METHOD),
    ]);
    let planning = table(&[
        ("`sweep`, `outages`, `explore`", STEADY_STATES),
        ("`sensitivity`", SENSITIVITIES),
        ("`design`", DESIGN),
        ("`tune`", TUNING),
        ("`bounds`", BOUNDS),
        ("Exact answers", EXACT_PLANNING),
    ]);
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/reference/support.md");
    let page = std::fs::read_to_string(path).unwrap();
    let preface = page.split("\n## ").next().unwrap();
    let expected = format!(
        "{preface}\n## Simulating\n\n{simulation}\n## Solving\n\n{solving}\n## Studies and planning\n\n{planning}"
    );
    match std::env::var_os("LOSSNET_WRITE_DOCS") {
        Some(_) => std::fs::write(path, expected).unwrap(),
        None => {
            assert!(page == expected, "support.md is out of date; run this test with LOSSNET_WRITE_DOCS=1")
        }
    }
}
