//! Timelines, as scenarios give them and as imports make them.

use lossnet_model::{Network, Schedule};
use lossnet_scenario::{ImportOptions, Overrides, Scenario};

use crate::{build, import, options, read, says};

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
    assert!(scenario.with(&Overrides::default().timeline(false)).build().unwrap().timeline().is_none());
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

fn with_timeline(options: &mut ImportOptions) {
    (options.timeline, options.holding_time) = (true, Some("6min".into()));
}

/// The start of each period that has load, with each demand's load then. It is read back from the file that was written.
fn day(scenario: &Scenario) -> String {
    let network = Scenario::parse(&scenario.to_yaml(), "").unwrap().build().unwrap();
    let schedule = schedule(&network);
    assert!(schedule.repeat && schedule.end == 24.0 && network.warnings().is_empty());
    let shown = |period: &lossnet_model::Period| {
        let loads = Vec::from_iter(
            network
                .demand_ids()
                .map(|id| (1e3 * schedule.mean_load(period.stages.clone(), id)).round() / 1e3),
        );
        loads.iter().any(|&load| load > 0.0).then(|| format!("{}{loads:?}", period.start))
    };
    format!(
        "{} {}",
        network.classes()[0].holding_time,
        Vec::from_iter(schedule.periods.iter().filter_map(shown)).join(" ")
    )
}

#[test]
fn an_import_keeps_every_hour_of_the_mean_day() {
    for (text, expected) in [
        ("Hour,Erlangs\n9:00,2\n10:00,6\n11:00,3", "0.1 9[2.0] 10[6.0] 11[3.0]"),
        (
            "Date,Time,Calls\n2026-03-02,9:00,10\n2026-03-02,9:30,20\n2026-03-03,9:00,30\n2026-03-03,9:30,10",
            "0.1 9[4.0] 9.5[3.0]",
        ),
        ("Erlangs by hour\nHour,North,South\n22:00,5,0\n23:00,1,2", "0.1 22[5.0, 0.0] 23[1.0, 2.0]"),
        (
            "Hour,from,to,Erlangs\n1:00,A,B,1\n2:00,A,B,2\n1:00,B,A,3\n2:00,B,A,1\n1:00,B,C,1\n2:00,B,C,1",
            "0.1 1[1.0, 3.0, 1.0] 2[2.0, 1.0, 1.0]",
        ),
    ] {
        let scenario = import(text.as_bytes(), None, &options(with_timeline))
            .unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(day(&scenario), expected, "{text}");
        assert!(says(&scenario, "so the timeline has no load then"), "{text}");
    }
    let traffic =
        b"Hour,from,to,Erlangs\n1:00,A,B,1\n2:00,A,B,2\n1:00,B,A,3\n2:00,B,A,1\n1:00,B,C,1\n2:00,B,C,0";
    let routed = import(b"from,to,trunks\nA,B,5\nB,C,5", Some(traffic), &options(with_timeline)).unwrap();
    assert_eq!(day(&routed), "0.1 1[4.0, 1.0] 2[3.0, 0.0]");
}

#[test]
fn a_timeline_takes_its_holding_time_from_the_file_or_asks_for_one() {
    let own = |text: &str| {
        import(text.as_bytes(), None, &options(|options| options.timeline = true))
            .map(|scenario| day(&scenario))
    };
    // Ten calls of 6 minutes and ten of 18.
    assert_eq!(own("Hour,Erlangs,AHT (min)\n9:00,1,6\n10:00,3,18").unwrap(), "0.2 9[1.0] 10[3.0]");
    assert_eq!(own("Start,Duration (min)\n9:10,10\n9:50,20\n10:20,15").unwrap(), "0.25 9[0.5] 10[0.25]");
    assert!(own("Hour,Erlangs\n9:00,1\n10:00,3").unwrap_err().to_string().contains("--holding-time 3min"));
    assert!(own("Name,Erlangs\nG,1").unwrap_err().to_string().contains("--timeline is for"));
    for unclear in ["Hour,North,South\n9:00,5,1\n10:00,5,3", "Hour,Offered\n9:00,5\n10:00,3"] {
        assert!(read(unclear, with_timeline).unwrap_err().contains("may be calls or erlangs"), "{unclear}");
    }
    let told = read("Hour,Offered\n9:00,5\n10:00,3", |options| {
        with_timeline(options);
        options.columns = vec!["erlangs=Offered".into()];
    });
    assert!(told.unwrap().ends_with("=5"));
    assert!(
        read("Hour,Trunks,Carried erlangs\n9:00,5,1\n10:00,5,3", with_timeline)
            .unwrap_err()
            .contains("takes it as offered")
    );
}
