//! Retries, sources, peakedness and gaps, as scenarios give them and as imports find them.

use lossnet_model::Arrivals::{Gaps, Peakedness, Poisson, Sources};
use lossnet_model::{Law, Retry};
use lossnet_scenario::{ImportOptions, Scenario};

use crate::{arrivals, build, import, loads, options, read, says};

fn imported(text: &str, change: impl FnOnce(&mut ImportOptions)) -> Scenario {
    import(text.as_bytes(), None, &options(change)).unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn each_key_is_read_and_written_back() {
    let yaml = "classes: [{name: voice, retry: {probability: 50%, delay: 2}}]
links:
  - {from: A, to: B, capacity: 3, load: 1, sources: 4}
  - {from: B, to: C, capacity: 3}
  - {from: A, to: C, capacity: 3}
demands:
  - {from: B, to: C, load: 2, peakedness: 2.5}
  - {from: A, to: C, load: 2, gaps: \"erlang:3\"}";
    let scenario = Scenario::parse(yaml, "net.yaml").unwrap();
    for scenario in [&scenario, &Scenario::parse(&scenario.to_yaml(), "net.yaml").unwrap()] {
        assert_eq!(
            arrivals(scenario),
            [Sources(4), Peakedness(2.5), Gaps("erlang:3".parse::<Law>().unwrap())]
        );
        assert_eq!(scenario.build().unwrap().classes()[0].retry, Some(Retry::new(0.5, 2.0)));
    }
}

#[test]
fn traffic_that_cannot_be_is_refused_with_its_line() {
    for (keys, expected) in [
        ("load: 4, sources: 4", "4 sources offer less than 4"),
        ("load: 1, sources: 0", "sources is 0"),
        ("load: 1, sources: 2.5", "2.5"),
        ("load: 1, peakedness: 0", "peakedness is 0"),
        ("load: 1, sources: 4, peakedness: 2", "keep one"),
        ("load: 1, gaps: bursty", "bursty"),
        ("load: 1, gaps: \"hyperexponential:0.5\"", "use erlang:K"),
        ("sources: 4", "load"),
    ] {
        let message =
            build(&format!("links:\n  - {{name: G, capacity: 3, {keys}}}")).unwrap_err().to_string();
        assert!(message.starts_with("net.yaml:2") && message.contains(expected), "{message}");
    }
    for (retry, expected) in [
        ("{probability: 1.5, delay: 1}", "1.5"),
        ("{probability: 0.5, delay: 0}", "delay is 0"),
        ("{probability: 0.5}", "delay"),
    ] {
        let yaml =
            format!("links: [{{name: G, capacity: 3, load: 1}}]\nclasses: [{{name: v, retry: {retry}}}]");
        let message = build(&yaml).unwrap_err().to_string();
        assert!(message.starts_with("net.yaml:2") && message.contains(expected), "{message}");
    }
}

#[test]
fn a_column_gives_sources_or_peakedness() {
    for (text, expected) in [
        ("Name,Erlangs,Number of sources\nG,2,10\nH,2,\nI,0,5", &[Sources(10), Poisson, Poisson][..]),
        ("Erlangs,Subscribers\n2,10", &[Sources(10)]),
        ("Name,CCS,Peakedness (Z)\nG,72,1.8\nH,72,1", &[Peakedness(1.8), Poisson]),
        ("Name;Mean traffic;Variance\nG;2,5;7,5", &[Peakedness(3.0)]),
        ("Name,Erlangs,Users,Peakedness\nG,2,10,3", &[Peakedness(3.0)]),
        ("Name,Erlangs,Sources,Peakedness\nG,2,10,\nH,2,,3", &[Sources(10), Peakedness(3.0)]),
        ("Hour,Erlangs,Sources\n9:00,1,8\n10:00,2,9\n11:00,1,7", &[Sources(9)]),
        ("Time,Erlangs,Peakedness\n9:00,1,9\n9:30,2,1\n10:00,6,3\n10:30,1,9", &[Peakedness(2.5)]),
    ] {
        let scenario = imported(text, |_| {});
        assert_eq!(arrivals(&scenario), expected, "{text}");
        assert!(says(&scenario, "leaves the calls Poisson"), "{text}");
    }
    let told =
        imported("Name,Erlangs,Phones\nG,2,10", |options| options.columns = vec!["sources=Phones".into()]);
    assert_eq!(arrivals(&told), [Sources(10)]);
    let message = read("Name,Erlangs,Sources\nG,2,10\nH,2,many", |_| {}).unwrap_err();
    assert!(message.starts_with("net.csv:3") && message.contains("many"), "{message}");
}

#[test]
fn a_column_that_may_mean_something_else_is_named_and_not_used() {
    for text in [
        "Name,Erlangs,Users\nG,2,sales",
        "Name,Erlangs,Subscribers (thousands)\nG,2,10",
        "Name,Erlangs,Variance\nG,2,-0.3",
        "Name,Erlangs,Variance (%)\nG,2,5",
        "Name,CCS,Variance\nG,72,5",
        "Name,Trunks,Carried,Variance\nG,9,2,1",
    ] {
        let scenario = imported(text, |_| {});
        assert_eq!(arrivals(&scenario), [Poisson], "{text}");
        assert!(says(&scenario, "may bear on the load"), "{text}");
    }
    let replaced = imported("from,to,Erlangs,Sources\nA,B,2,3", |options| options.uniform_load = Some(5.0));
    assert_eq!(arrivals(&replaced), [Poisson]);
    let files = [&b"from,to,trunks,Erlangs,Sources\nA,B,9,2,3"[..], b"from,to,Erlangs\nA,B,5"];
    assert_eq!(arrivals(&import(files[0], Some(files[1]), &options(|_| {})).unwrap()), [Poisson]);
}

#[test]
fn the_two_directions_of_a_pair_add_their_sources_or_their_variances() {
    for (rows, expected) in [
        ("A,B,1,4,\nB,A,2,6,", Sources(10)),
        ("A,B,1,,5\nB,A,3,,", Peakedness(2.0)),
        ("A,B,2,4,\nB,A,2,,2", Peakedness(1.25)),
        ("A,B,0,,\nB,A,2,6,", Sources(6)),
    ] {
        let traffic = format!("from,to,Erlangs,Sources,Peakedness\n{rows}");
        let scenario = import(b"from,to,trunks\nA,B,5", Some(traffic.as_bytes()), &options(|_| {})).unwrap();
        assert_eq!(arrivals(&scenario), [expected], "{rows}");
    }
}

// Four sources that offer 2 erlangs each call at the rate 1 while idle, so the states have the weights 1, 4, 6 and 4.
// With 2 erlangs of peakedness 2, they are 1, 1 and 3/4.
#[test]
fn groups_are_sized_and_their_carried_traffic_is_inverted_by_their_own_formula() {
    let sized = |target, column| {
        read(&format!("Name,Erlangs,{column}"), |options| options.target_blocking = Some(target)).unwrap()
    };
    // Engset's blocking on two circuits is 3/7, and on three 1/8.
    assert_eq!(
        [0.43, 0.42, 0.12].map(|target| sized(target, "Sources\nG,2,4")),
        [2, 3, 4].map(|n| format!("G:{n} G=2"))
    );
    // On two circuits, 3/2 of 4 calls are blocked.
    assert_eq!([0.376, 0.374].map(|target| sized(target, "Peakedness\nG,2,2")), ["G:2 G=2", "G:3 G=2"]);
    for (column, value, carried) in [("Sources", 4, 16.0 / 11.0), ("Peakedness", 2, 10.0 / 11.0)] {
        let scenario = imported(&format!("Name,Trunks,Carried,{column}\nG,2,{carried:.12},{value}"), |_| {});
        assert!((loads(&scenario)[0] - 2.0).abs() < 1e-8 && says(&scenario, "Pascal formula was inverted"));
    }
    assert!(read("Name,Trunks,Carried,Sources\nG,9,5,4", |_| {}).unwrap_err().contains("4 sources cannot"));
    let shared = b"from,to,class,Carried,Sources\nA,B,x,1,4\nA,B,y,1,";
    let message = import(b"from,to,trunks\nA,B,5", Some(shared), &options(|_| {})).unwrap_err().to_string();
    assert!(message.contains("blocked unequally"), "{message}");
}
