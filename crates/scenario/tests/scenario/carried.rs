//! Carried traffic becomes the load that was offered.

use lossnet_model::erlang_b;
use lossnet_scenario::ImportOptions;

use crate::{import, loads, options, read, says};

#[test]
fn the_offered_load_is_the_one_that_erlang_b_carries() {
    for (circuits, offered) in
        [(1, 0.001), (1, 9.0), (10, 16.0), (30, 2.0), (30, 40.0), (1000, 1050.0), (100_000, 100_100.0)]
    {
        let carried = offered * (1.0 - erlang_b(circuits, offered));
        let text = format!("Name,Circuits,Carried traffic (erlangs)\nG,{circuits},{carried:.12}");
        let found = loads(&import(text.as_bytes(), None, &options(|_| {})).unwrap())[0];
        assert!((found / offered - 1.0).abs() < 1e-8, "{circuits} circuits: {found} for {offered}");
    }
}

// One circuit that is offered 1 erlang carries a half, and two carry 0.8.
#[test]
fn every_way_of_giving_carried_traffic_is_inverted() {
    type Change = fn(&mut ImportOptions);
    let cases: [(&str, Change, &str); 8] = [
        ("Name,Trunks,Traffic (carried)\nG,1,0.5", |_| {}, "G:1 G=1"),
        ("Name,Trunks,Carried CCS\nG,1,18", |_| {}, "G:1 G=1"),
        ("Name,Trunks,Answered calls,AHT (s)\nG,1,10,180", |_| {}, "G:1 G=1"),
        ("Name,Beds,Mean occupied beds\nG,2,0.8", |_| {}, "G:2 G=1"),
        ("Name,Trunks,Carried\nG,1,0.5", |options| options.capacity = Some(9), "G:9 G=1"),
        ("Name,Carried\nG,0.8", |options| options.capacity = Some(2), "G:2 G=1"),
        ("Name,Trunks,Carried\nG,1,0.5", |options| options.target_blocking = Some(0.25), "G:2 G=1"),
        ("Name,Trunks,Usage\nG,1,0.5", |options| options.columns = vec!["carried=Usage".into()], "G:1 G=1"),
    ];
    for (text, change, expected) in cases {
        assert_eq!(read(text, change).as_deref(), Ok(expected), "{text}");
    }
    for (network, traffic, expected) in [
        ("Name,Trunks\nG,1\nH,2", "Name,Carried\nh,0.8\nG,0.5", [1.0, 1.0]),
        ("from,to,trunks\nA,B,1\nB,C,2", "from,to,Carried\nA,B,0.2\nB,A,0.3\nC,B,0.8", [1.0, 1.0]),
        ("from,to,trunks\nA,B,1", "from,to,class,Carried\nA,B,x,0.2\nA,B,y,0.3", [0.4, 0.6]),
    ] {
        let scenario = import(network.as_bytes(), Some(traffic.as_bytes()), &options(|_| {})).unwrap();
        assert_eq!(loads(&scenario), expected, "{traffic}");
        assert!(says(&scenario, "Erlang B was inverted"));
    }
}

#[test]
fn offered_traffic_is_never_inverted() {
    assert_eq!(read("Name,Trunks,Carried,Offered\nG,1,0.5,0.7", |_| {}).as_deref(), Ok("G:1 G=0.7"));
    let told = read("Name,Trunks,Carried\nG,1,0.5", |options| options.columns = vec!["load=Carried".into()]);
    assert_eq!(told.as_deref(), Ok("G:1 G=0.5"));
}

#[test]
fn what_cannot_be_inverted_is_refused() {
    for (text, expected) in [
        (
            "Name,Trunks,Carried\nG,30,20\nH,30,29.8",
            "net.csv:3: link H: 29.8 erlangs carried on 30 circuits is too near full",
        ),
        ("Name,Trunks,Carried\nG,30,30", "too near full"),
        ("Name,Trunks,Carried\nG,0,1", "0 circuits cannot have carried 1 erlangs"),
        ("Name,Carried\nG,3", "give --capacity; --columns \"load=Carried\""),
    ] {
        let message = read(text, |_| {}).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    let optical = read("from,to,slots,Carried\nA,B,8,3", |options| options.guard = Some(0));
    assert!(optical.unwrap_err().contains("only for plain circuits"));
    let afar = import(b"from,to,trunks\nA,B,9\nB,C,9", Some(b"from,to,Carried\nA,C,3"), &options(|_| {}));
    assert!(
        afar.unwrap_err()
            .to_string()
            .contains("traffic.csv:2: demand A-C: `Carried` is carried traffic, but no one link")
    );
}
