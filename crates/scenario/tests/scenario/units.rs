//! Units are converted, refused or flagged, and never dropped.

use lossnet_scenario::{ImportOptions, Scenario};

use crate::{import, options, read, says, summary};

#[test]
fn the_trades_units_become_circuits_and_erlangs() {
    for (text, expected) in [
        ("From,To,Trunks,Traffic (CCS)\nA,B,24,540", "A-B:24 A-B=15"),
        ("from to capacity (E1) load (Erl)\nA B 2 48", "A-B:60 A-B=48"),
        ("from;to;No. of T1s;traffic_ccs\nA;B;0,5;36", "A-B:12 A-B=1"),
        ("From,To,Lines,Calls per hour,AHT (s)\nA,B,30,500,180", "A-B:30 A-B=25"),
        ("From,To,Trunks,BHCA,Average duration [min]\nA,B,30,500,3", "A-B:30 A-B=25"),
        ("From,To,Trunks,Traffic (calls/min),AHT (mm:ss)\nA,B,30,10,2:30", "A-B:30 A-B=25"),
        ("From,To,Trunks,Erlangs,Calls,AHT (s)\nA,B,30,7,500,180", "A-B:30 A-B=7"),
        ("Busy hour in CCS\nFrom,To,Trunks,Traffic\nA,B,24,540", "A-B:24 A-B=15"),
        ("From,To,Capacity,Traffic\n,,E1,(CCS)\nA,B,2,540", "A-B:60 A-B=15"),
        ("# unit: E1\n0 2\n2 0", "1-2:60 1-2=1"),
    ] {
        assert_eq!(read(text, |_| {}).as_deref(), Ok(expected), "{text}");
    }
    let traffic = b"Traffic (CCS),A,B\nA,-,72\nB,-,-";
    let scenario = import(b"from,to,capacity\nA,B,5", Some(traffic), &ImportOptions::default()).unwrap();
    assert_eq!(summary(&scenario.build().unwrap()), "A-B:5 A-B=2");
}

#[test]
fn any_other_unit_is_refused_or_flagged() {
    let rates = "from,to,Capacity (Gb/s),Traffic (Gb/s)\nA,B,105,40";
    for (text, expected) in [
        (rates, "net.csv:1: `Capacity (Gb/s)` is in `Gb/s`, which lossnet cannot convert"),
        ("from,to,trunks,calls per hour\nA,B,1,9", "need a holding time"),
        (
            "from,to,trunks,calls per hour,AHT\nA,B,1,9,3",
            "net.csv:2: link A-B: the holding time 3 has no clear unit",
        ),
        ("from,to,capacity (E1)\nA,B,0.01", "capacity in circuits is 0.3"),
    ] {
        let message = read(text, |_| {}).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!(read(rates, |options| options.unit = Some(10.0)).as_deref(), Ok("A-B:10 A-B=4"));
    for (text, expected) in [
        ("from,to,trunks,Traffic (forecast)\nA,B,9,4", "`forecast` is no unit"),
        ("T1 network\nfrom,to,capacity\nA,B,9", "`T1 network` may state a unit"),
    ] {
        assert!(says(&import(text.as_bytes(), None, &ImportOptions::default()).unwrap(), expected), "{text}");
    }
}

#[test]
fn a_list_that_a_scenario_names_has_its_units_converted_or_flagged() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("net.yaml"), "links: l.csv").unwrap();
    std::fs::write(folder.path().join("l.csv"), "from,to,Capacity (Mbps),Traffic (CCS)\nA,B,24,540").unwrap();
    let scenario = Scenario::load(folder.path().join("net.yaml")).unwrap();
    assert_eq!(summary(&scenario.build().unwrap()), "A-B:24 A-B=15");
    assert!(says(&scenario, "`Mbps` is no unit that lossnet can convert"));
}

#[test]
fn a_routing_unit_is_the_bandwidth_of_a_call_and_links_are_sized_for_it() {
    let file = |second: u32| {
        format!(
            "NODES ( A ( 1 2 ) ( ) ( ) B )\nLINKS ( L ( A B ) 0 0 0 0 ( ) )
DEMANDS ( D ( A B ) 4 1 UNLIMITED E ( A B ) {second} 1 UNLIMITED )"
        )
    };
    // Two erlangs need 7 circuits for 1% by Erlang B, so 7 calls' worth.
    assert_eq!(read(&file(4), |_| {}).as_deref(), Ok("L:28 A-B (unit-4)=2"));

    let circuits =
        import(file(1).as_bytes(), None, &options(|_| {})).unwrap().build().unwrap().links()[0].capacity;
    // With one erlang of each, a state of n wide and m narrow calls has the weight 1 / (n! m!).
    let wide_blocking = |circuits: u32| {
        let factorial = |n: u32| (1..=n).map(f64::from).product::<f64>();
        let weight = |most: u32| -> f64 {
            (0..=most / 4)
                .flat_map(|n| (0..=most - 4 * n).map(move |m| 1.0 / factorial(n) / factorial(m)))
                .sum()
        };
        1.0 - weight(circuits - 4) / weight(circuits)
    };
    assert!(wide_blocking(circuits) <= 0.01 && wide_blocking(circuits - 1) > 0.01, "{circuits}");
}

#[test]
fn a_capacity_over_the_limit_is_blamed_on_the_unit_that_scaled_it() {
    let json = r#"{"nodes": [0, 1], "links": [{"source": 0, "target": 1, "capacity": 5000}]}"#;
    let message = read(json, |options| options.unit = Some(0.001)).unwrap_err();
    assert!(message.contains("capacity 5000 over the unit 0.001 makes 5000000 circuits"), "{message}");
}
