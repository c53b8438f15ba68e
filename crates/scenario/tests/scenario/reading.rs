use lossnet_model::{DemandId, Policy};
use lossnet_scenario::{Generator, Kind, Scenario};

use crate::{build, routes, says, summary};

#[test]
fn link_shorthands_come_first_and_carry_the_load_factor() {
    let network = build(
        "load_factor: 2\ndemands: [{from: '2', to: 1, load: 1}]\nlinks: [{from: 1, to: 2, capacity: 36.0, load: 1e1}]",
    );
    assert_eq!(summary(&network.unwrap()), "1-2:36 1-2=20 2-1=2");
}

#[test]
fn alternatives_follow_the_first_appearance_of_the_middle_node() {
    let links = ["Z, to: M", "A, to: B", "A, to: M", "M, to: B", "B, to: Z", "Z, to: A"];
    let yaml = format!(
        "links: [{}]",
        links.map(|ends| format!("{{from: {ends}, capacity: 1, load: 1}}")).join(", ")
    );
    assert_eq!(routes(&build(&yaml).unwrap(), 1), ["A-B", "Z-A B-Z", "A-M M-B"]);
    let limited = build(&format!("{yaml}\nrouting: {{max_alternatives: 1}}")).unwrap();
    assert_eq!(routes(&limited, 1), ["A-B", "Z-A B-Z"]);
}

#[test]
fn a_load_on_a_parallel_link_has_that_link_as_its_primary() {
    let network = build(
        "links: [{name: land, from: A, to: B, capacity: 1}, {name: sea, from: A, to: B, capacity: 1, load: 1}]",
    );
    assert_eq!(routes(&network.unwrap(), 0), ["sea", "land"]);
}

#[test]
fn a_demand_without_a_path_is_named_in_a_warning() {
    let network =
        build("directed: true\nlinks: [{from: A, to: B, capacity: 1}]\ndemands: [{from: B, to: A, load: 1}]")
            .unwrap();
    assert_eq!(network.route_count(DemandId::new(0)), 0);
    assert_eq!(network.warnings()[0], "no path, so blocked with probability 1: B-A");
}

#[test]
fn a_link_that_no_route_uses_is_named_with_the_way_to_use_it() {
    let warnings = |routing: &str, more: &str| {
        let hops = "{name: x, from: A, to: B, capacity: 4}, {name: y, from: B, to: C, capacity: 4}";
        let text = format!(
            "routing: {{{routing}}}\nlinks: [{hops}, {more}]\ndemands: [{{from: A, to: C, load: 3}}]"
        );
        lossnet_scenario::Scenario::parse(&text, "test").unwrap().build().unwrap().warnings().concat()
    };
    let (parallel, detour) = ("{name: z, from: B, to: A, capacity: 4}", "{from: A, to: C, capacity: 4}");
    for routing in ["paths: 1", "policy: fixed"] {
        assert!(warnings(routing, parallel).contains("count for nothing: z; parallel links"), "{routing}");
    }
    assert!(warnings("paths: 1", detour).contains("x, y; to use them, raise `paths`"));
    let dead = "{name: z, capacity: 0}";
    assert_eq!([warnings("", parallel), warnings("policy: fixed", detour), warnings("", dead)], ["", "", ""]);
}

#[test]
fn names_stay_as_written_for_us_and_for_other_yaml_readers() {
    let names =
        ["NO", "on", "007", "7", "1.10", "1.1", "null", "1e3", "Zürich", "<b>&\"x", "a: b", "#1", "x-"];
    let written = |name: &str| if name.contains([':', '#']) { format!("'{name}'") } else { name.into() };
    let links = names.map(|name| format!("- from: hub\n  to: {}\n  capacity: 1\n  load: 1\n", written(name)));
    let scenario = Scenario::parse(&format!("links:\n{}", links.concat()), "net.yaml").unwrap();
    assert_eq!(scenario.build().unwrap().nodes()[1..], names);
    assert_eq!(build(&scenario.to_yaml()).unwrap().nodes()[1..], names);

    let theirs: serde_yaml::Value = serde_yaml::from_str(&scenario.to_yaml()).unwrap();
    for (index, name) in names.into_iter().enumerate().filter(|(_, name)| *name != "7") {
        assert_eq!(theirs["links"][index]["to"].as_str(), Some(name));
    }
}

#[test]
fn control_characters_in_names_are_spelled_out() {
    let network = build(r#"links: [{from: "A\e[2J", to: "B\u202e", capacity: 1, load: 1}]"#).unwrap();
    assert_eq!(network.nodes(), [r"A\u{1b}[2J", r"B\u{202e}"]);
}

#[test]
fn names_that_differ_only_in_case_are_warned_of() {
    let yaml = "links: [{from: Ash, to: Elm, capacity: 1, load: 1}, {from: ELM, to: Oak, capacity: 1}]";
    assert!(says(&Scenario::parse(yaml, "net.yaml").unwrap(), "`Elm` and `ELM`"));
}

#[test]
fn json_is_read_as_python_writes_it() {
    let link = r#"{"name": null, "from": "\ud842\udfb7", "to": "\\ud842\u00fc", "capacity": 3, "load": 1, "length": null}"#;
    let scenario =
        Scenario::parse(&format!("{{\n\t\"name\": null,\n\t\"links\": [\n\t\t{link}]}}"), "net.json")
            .unwrap();
    assert_eq!(scenario.name(), None);
    assert_eq!(summary(&scenario.build().unwrap()), r"𠮷-\ud842ü:3 𠮷-\ud842ü=1");
}

#[test]
fn a_classs_target_is_a_fraction_or_a_percentage_and_survives_being_written() {
    let text = |target: &str| {
        format!("links: [{{name: g, capacity: 5, load: 1}}]\nclasses: [{{name: a, target: {target}}}]")
    };
    for target in ["0.001", "0.1%", "1e-3"] {
        let written = Scenario::parse(&text(target), "net.yaml").unwrap().to_yaml();
        assert_eq!(build(&written).unwrap().classes()[0].target, Some(0.001), "{written}");
    }
    for target in ["0", "1", "150%", "low", ".nan"] {
        let error = build(&text(target)).unwrap_err().to_string();
        assert!(error.starts_with("net.yaml:2: class a: "), "{error}");
    }
}

#[test]
fn anchors_and_merge_keys_work() {
    let network = build("links:\n- &usual {from: A, to: B, capacity: 9, load: 2}\n- {<<: *usual, to: C}");
    assert_eq!(summary(&network.unwrap()), "A-B:9 A-C:9 A-B=2 A-C=2");
}

#[test]
fn csv_tables_are_found_beside_the_scenario() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("net.yaml", "links: l.csv\ndemands: d.csv"),
        ("l.csv", "from,to,capacity\nA,B,4"),
        ("d.csv", "from,to,load\nB,A,3"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    assert_eq!(
        summary(&Scenario::load(folder.path().join("net.yaml")).unwrap().build().unwrap()),
        "A-B:4 B-A=3"
    );
}

#[test]
fn every_example_builds_and_survives_being_written() {
    for name in lossnet_examples::names() {
        let scenario = Scenario::parse(lossnet_examples::text(name).unwrap(), name).unwrap();
        let (first, second) = (scenario.build().unwrap(), build(&scenario.to_yaml()).unwrap());
        assert_eq!(format!("{first:?}"), format!("{second:?}"), "{name}");
    }
}

#[test]
fn generated_networks_have_the_asked_means_and_follow_their_seed() {
    let generate = |seed| {
        let mut generator = Generator::default();
        (generator.kind, generator.nodes, generator.capacity, generator.load, generator.seed) =
            (Kind::Asymmetric, 20, 80, Some(60.0), seed);
        generator.generate().unwrap()
    };
    let network = generate(1).build().unwrap();
    assert_eq!((network.links().len(), network.policy()), (190, Policy::LeastLoaded));
    // Rounding moves each capacity by at most half a circuit, and each load in its fourth digit.
    assert!(
        (network.links().iter().map(|link| f64::from(link.capacity)).sum::<f64>() / 190.0 - 80.0).abs() < 0.5
    );
    assert!((network.total_load() / 190.0 - 60.0).abs() < 0.05);
    assert_eq!(generate(1).to_yaml(), generate(1).to_yaml());
    assert_ne!(summary(&network), summary(&generate(2).build().unwrap()));
}
