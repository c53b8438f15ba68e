//! Links' prices in a scenario.

use lossnet_scenario::Scenario;

fn parsed(policy: &str, prices: &str) -> Result<Scenario, lossnet_scenario::Error> {
    let links = format!(
        "links:\n- {{from: A, to: B, capacity: 2, load: 1, prices: {prices}}}\n- {{from: B, to: C, capacity: 1}}"
    );
    Scenario::parse(&format!("routing: {{policy: {policy}}}\n{links}"), "net.yaml")
}

#[test]
fn prices_are_written_as_they_were_read_and_follow_a_new_capacity() {
    let scenario = parsed("priced", "[1e-9, 0.25]").unwrap();
    let prices = |scenario: &Scenario| {
        Scenario::parse(&scenario.to_yaml(), "").unwrap().build().unwrap().link_prices()[0].to_vec()
    };
    assert_eq!(prices(&scenario), [1e-9, 0.25]);
    assert_eq!(prices(&scenario.with_capacities(&[3, 1])), [1e-9, 1e-9, 0.25]);
}

#[test]
fn prices_that_are_unused_or_missing_are_noted() {
    assert!(parsed("dar", "[0, 1]").unwrap().notes()[0].contains("only `priced` uses them"));
    assert!(parsed("priced", "[0, 1]").unwrap().notes()[0].contains("the others take Ott and Krishnan's"));
}

#[test]
fn bad_prices_are_refused_at_their_link() {
    for (prices, cause) in [
        ("[0.1]", "for each circuit"),
        ("[0, -1]", "-1"),
        ("[0, 2000]", "0 to 1000"),
        ("[0, .nan]", "nan"),
        ("0.5", "list"),
    ] {
        let error = parsed("priced", prices).and_then(|scenario| scenario.build()).unwrap_err().to_string();
        assert!(error.starts_with("net.yaml:3: link A-B") && error.contains(cause), "{error}");
    }
}
