use lossnet_scenario::{Source, limits};

use crate::build;

const LINK: &str = "links:\n- {from: A, to: B, capacity: 3, load: 1}\n";

#[test]
fn each_fault_is_reported_with_its_line_and_cause() {
    for (rest, expected) in [
        ("- {from: A, to: C, capacity: -3}", "net.yaml:3: link A-C: capacity is -3; give a whole number"),
        ("- {from: A, to: C, capacity: 2.5}", "net.yaml:3: link A-C: capacity is 2.5"),
        ("- {from: A, to: C, capacity: 3e6}", "net.yaml:3: link A-C: capacity is 3000000; the limit is"),
        ("- from: A\n  to: C\n  capacity: 1\n  load: .nan", "net.yaml:6: link A-C: load is .nan"),
        ("- {from: A, to: C, capacity: 1, load: inf}", "net.yaml:3: link A-C: load is inf"),
        ("- {from: A, to: C, capacity: 1, load: 2,5}", "net.yaml:3: link A-C: stray `5`"),
        ("- {from: A, to: C, capacity: 1, load: }", "net.yaml:3: link A-C: load has no value"),
        ("- {from: B, to: A, capacity: 1}", "net.yaml:3: link B-A: duplicate link"),
        ("- {from: C, to: C, capacity: 1}", "net.yaml:3: link C-C: both ends are the same"),
        ("- {from: C, capacity: 1}", "net.yaml:3: link: it has `from` but no `to`"),
        ("- {from: A, to: C, capacity: 1, length: 2}", "net.yaml:3: link A-C: some links have a `length`"),
        ("- {from: A, to: C, capacity: 1, capacity: 2}", "net.yaml:3: duplicate key `capacity`"),
        ("demands:\n- {from: A, to: X, load: 1}", "net.yaml:4: demand A-X: unknown node `X`"),
        ("demands:\n- {from: A, to: A, load: 1}", "net.yaml:4: demand A-A: both ends are the same"),
        ("demands:\n- {from: A, to: B, load: 1, class: x}", "net.yaml:4: demand A-B: unknown class `x`"),
        ("demands:\n- {name: d, load: 1, routes: [{links: [x]}]}", "net.yaml:4: demand d: unknown link `x`"),
        (
            "routing: {policy: least_loaded}",
            "net.yaml:3: unknown policy `least_loaded`; did you mean `least-loaded`?",
        ),
        ("routing: {policy: aggregated}", "net.yaml:3: the aggregated policy needs levels"),
        ("routing: {paths: 101}", "net.yaml:3: `paths` must be from 1 to the limit"),
        ("classes: [{name: x, bandwidth: 0}]", "net.yaml:3: class x: bandwidth is 0"),
        ("loadfactor: 2", "net.yaml:3: unknown key `loadfactor`; did you mean `load_factor`?"),
        ("load_factor: 1e300", "net.yaml:2: demand A-B: load is 1e300 erlangs; the limit"),
        ("version: 2\nnew_key: 1", "net.yaml:3: this lossnet reads scenario version 1 only"),
        ("complete: {nodes: 1e6, capacity: 1}", "net.yaml:3: complete: nodes is 1000000"),
        ("coordinates: [{node: X, x: 1, y: 2}]", "net.yaml:3: coordinates: unknown node `X`"),
        ("coordinates: [{node: A, x: 1, y: .inf}]", "net.yaml:3: y is .inf"),
        ("---\nname: second", "a second YAML document"),
        ("- {from: A", "not valid YAML"),
    ] {
        let message = build(&format!("{LINK}{rest}")).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn inputs_past_the_limits_are_refused() {
    let mut laughs = String::from("a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n");
    for level in 1..12 {
        laughs += &format!("a{level}: &a{level} [{}]\n", vec![format!("*a{}", level - 1); 10].join(", "));
    }
    assert!(build(&laughs).unwrap_err().to_string().contains("aliases expand"));
    assert!(
        build(&format!("links: {}{}", "[".repeat(99), "]".repeat(99)))
            .unwrap_err()
            .to_string()
            .contains("nesting")
    );
    assert!(build(&"[".repeat(1_000_000)).is_err());
    let huge = format!("{{{}", " ".repeat(limits::FILE_BYTES as usize));
    assert!(build(&huge).unwrap_err().to_string().contains("limit of 50 MB"));
    assert!(crate::read(&huge, |_| {}).unwrap_err().contains("limit of 50 MB"));
    let table = vec![0; limits::TABLE_BYTES as usize + 1];
    assert!(Source::from_bytes(&table, "big").unwrap_err().to_string().contains("limit of 250 MB"));
}
