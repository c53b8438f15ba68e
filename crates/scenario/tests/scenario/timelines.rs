//! Timelines, as scenarios give them and as imports make them.

use lossnet_model::{Network, Schedule};
use lossnet_scenario::{Overrides, Scenario};

use crate::build;

const NETWORK: &str = "classes: [{name: voice}, {name: video}]
links:
  - {from: A, to: B, capacity: 9, load: 2}
  - {from: B, to: C, capacity: 8, name: south}
demands:
  - {from: A, to: B, class: video, load: 1, sources: 10}
  - {from: B, to: C, load: 4, name: office}
";

fn schedule(network: &Network) -> Schedule {
    network.schedule(network.timeline().unwrap()).unwrap()
}

/// Each stage's start, period, loads and capacities.
fn stages(network: &Network) -> Vec<String> {
    let shown = |stage: &lossnet_model::Stage| {
        let network = &stage.network;
        let loads = Vec::from_iter(network.demand_ids().map(|id| network.load(id)));
        let capacities = Vec::from_iter(network.links().iter().map(|link| link.capacity));
        format!("{} {} {loads:?} {capacities:?}", stage.start, stage.period)
    };
    schedule(network).stages.iter().map(shown).collect()
}

#[test]
fn each_change_holds_until_the_next_to_the_same_thing_and_factors_multiply() {
    let yaml = format!(
        "{NETWORK}timeline:
  end: 6
  changes:
    - {{at: 4, link: south, capacity: 0}}
    - {{at: 1, load_factor: 2}}
    - {{at: 2, demand: {{from: B, to: A}}, load_factor: 3}}
    - {{at: 3, demand: {{class: video}}, load_factor: 1}}
    - {{at: 4, demand: office, load_factor: 0}}
    - {{at: 5, link: {{from: B, to: A}}, capacity: 20}}
    - {{at: 5, load_factor: 0.5}}"
    );
    let scenario = Scenario::parse(&yaml, "net.yaml").unwrap();
    for scenario in [&scenario, &Scenario::parse(&scenario.to_yaml(), "net.yaml").unwrap()] {
        let network = scenario.build().unwrap();
        assert_eq!(
            stages(&network),
            [
                "0 0 [2.0, 1.0, 4.0] [9, 8]",
                "1 1 [4.0, 2.0, 8.0] [9, 8]",
                "2 2 [12.0, 6.0, 8.0] [9, 8]",
                "3 3 [12.0, 2.0, 8.0] [9, 8]",
                "4 4 [12.0, 2.0, 0.0] [9, 0]",
                "5 5 [3.0, 0.5, 0.0] [20, 0]",
            ]
        );
        assert_eq!(schedule(&network).mean.demands()[0].base_load, 7.5);
        assert_eq!(network.load_factor_limit(), Some(10.0 / 6.0));
    }
    assert!(scenario.with(&Overrides::default().no_timeline(true)).build().unwrap().timeline().is_none());
}

#[test]
fn a_step_makes_the_periods_and_changes_divide_them_into_stages() {
    let yaml = "links: [{name: G, capacity: 1, load: 1}]
timeline: {end: 0.45, changes: [{at: 0.15, load_factor: 2}, {at: 0.3, load_factor: 3}]}";
    let network = Scenario::parse(yaml, "").unwrap().with(&Overrides::default().step(0.1)).build().unwrap();
    assert_eq!(
        stages(&network),
        [
            "0 0 [1.0] [1]",
            "0.1 1 [1.0] [1]",
            "0.15 1 [2.0] [1]",
            "0.2 2 [2.0] [1]",
            "0.3 3 [3.0] [1]",
            "0.4 4 [3.0] [1]"
        ]
    );
    let steady = Scenario::parse(NETWORK, "").unwrap().with(&Overrides::default().step(1.0));
    assert!(steady.build().unwrap_err().to_string().contains("there is no timeline"));
}

#[test]
fn a_cycle_that_ends_otherwise_than_it_starts_says_so() {
    for (changes, warns) in [
        ("{at: 1, load_factor: 2}", true),
        ("{at: 1, link: south, capacity: 2}", true),
        ("{at: 1, load_factor: 2}, {at: 2, load_factor: 1}", false),
        ("{at: 0, load_factor: 2}, {at: 2, load_factor: 3}", false),
    ] {
        let network =
            build(&format!("{NETWORK}timeline: {{end: 3, repeat: true, changes: [{changes}]}}")).unwrap();
        assert_eq!(
            network.warnings().iter().any(|warning| warning.contains("each cycle starts")),
            warns,
            "{changes}"
        );
    }
}

#[test]
fn a_change_that_cannot_be_is_refused_with_its_line() {
    for (change, line, expected) in [
        ("{at: 3, load_factor: 2}", 12, "up to the timeline's end, 3"),
        ("{at: -1, load_factor: 2}", 12, "-1"),
        ("{at: 1, load_factor: 3}", 12, "an earlier change at that time"),
        ("{at: 2}", 12, "a change gives"),
        ("{at: 2, link: south, load_factor: 2}", 12, "a change gives"),
        ("{at: 2, link: soth, capacity: 1}", 12, "did you mean `south`"),
        ("{at: 2, link: {from: A, to: C}, capacity: 1}", 12, "there is no link A-C"),
        ("{at: 2, link: south, capacity: 3000000}", 12, "the limit is"),
        ("{at: 2, demand: {from: A, to: X}, load_factor: 1}", 12, "X"),
        ("{at: 2, demand: {name: office, class: video}, load_factor: 1}", 12, "of that class"),
        ("{at: 2, demand: {}, load_factor: 1}", 12, "give the demand's name"),
        ("{at: 2, load_factor: 10}", 9, "10 sources offer less"),
    ] {
        let yaml =
            format!("{NETWORK}timeline:\n  end: 3\n  changes:\n  - {{at: 1, load_factor: 2}}\n  - {change}");
        let message = build(&yaml).unwrap_err().to_string();
        assert!(message.starts_with(&format!("net.yaml:{line}")) && message.contains(expected), "{message}");
    }
    for (timeline, expected) in [("{end: 0}", "end is 0"), ("{end: 1, step: 1e-5}", "the limit is 10000")] {
        assert!(build(&format!("{NETWORK}timeline: {timeline}")).unwrap_err().to_string().contains(expected));
    }
}
