use lossnet_model::{Assignment, Change, DemandId, LinkId, Network, Policy, Variation};
use lossnet_scenario::Scenario;

use crate::{build, import, options, read, says, summary};

pub(crate) const ELASTIC: &str =
    "spectrum: {assignment: best-fit, guard: 1, formats: [{reach: 0.3, rate: 37.5}, {reach: 1, rate: 12.5}]}
classes: [{rate: 112.5, share: 3}, {name: fixed, bandwidth: 2, rate: 10}, {rate: 1, share: 0}]
total_load: 12
routing: {paths: 2}
links:
- {from: A, to: B, capacity: 20, length: 0.1}
- {from: B, to: C, capacity: 20, length: 0.2}
- {from: A, to: C, capacity: 20, length: 0.85}
";

fn widths(network: &Network, demand: usize) -> Vec<Option<u32>> {
    network.routes(DemandId::new(demand)).map(|route| network.width(DemandId::new(demand), &route)).collect()
}

#[test]
fn a_width_follows_from_the_first_format_that_reaches_and_survives_being_written() {
    let written = Scenario::parse(ELASTIC, "net.yaml").unwrap().to_yaml();
    for network in [ELASTIC, &written].map(|text| build(text).unwrap()) {
        assert_eq!(network.assignment(), Some(Assignment::BestFit));
        // A-B has 0.1 and 1.05, and A-C has 0.1 + 0.2 and 0.85. The classes take turns.
        let expected = [[Some(4), None], [Some(3), None], [Some(4), Some(10)], [Some(3), Some(3)]];
        assert_eq!([0, 1, 2, 3].map(|demand| widths(&network, demand)), expected);
        assert!(summary(&network).ends_with("A-C (112.5)=3 A-C (fixed)=1 B-C (112.5)=3 B-C (fixed)=1"));
    }
}

#[test]
fn a_total_load_is_spread_over_ordered_pairs_where_links_are_one_way() {
    let network = build("directed: true\ntotal_load: 5\ncomplete: {nodes: 2, capacity: 4}").unwrap();
    assert_eq!(summary(&network), "1-2:4 2-1:4 1-2=2.5 2-1=2.5");
}

#[test]
fn faults_in_an_optical_scenario_name_their_line_and_cause() {
    for (from, to, message) in [
        ("best-fit", "worst-fit", "net.yaml:1: spectrum: "),
        ("guard: 1", "converters: [Z]", "net.yaml:1: converters: unknown node `Z`"),
        ("rate: 12.5}", "slots: 2}", "net.yaml:1: spectrum: `slots` is 1 or more, and goes with `for`"),
        ("length: 0.1", "length: 0.1, fibres: 0", "net.yaml:6: link A-B: fibres is 0"),
        ("paths: 2", "order: hops", "net.yaml:4: `order` and `tie_seed` rank shortest paths"),
        ("guard: 1", "guard: 5000", "net.yaml:1: spectrum: guard is 5000"),
        ("rate: 12.5}", "rate: 0}", "net.yaml:1: spectrum: format 2: rate is 0"),
        ("rate: 112.5", "rate: 0", "net.yaml:2: class 0: rate is 0"),
        (
            ", formats: [{reach: 0.3, rate: 37.5}, {reach: 1, rate: 12.5}]",
            "",
            "net.yaml:2: class 112.5: its rate gives no width",
        ),
        ("spectrum:", "#", "net.yaml:2: class 112.5: `rate` is for optical networks"),
        ("total_load:", "#", "`share` divides a `total_load`"),
        (", length: ", ", cost: ", "net.yaml:6: link A-B: it needs a `length`"),
        ("capacity: 20", "capacity: 4097", "net.yaml:6: link A-B: capacity is 4097; the limit is 4096 slots"),
    ] {
        let error = build(&ELASTIC.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let unsorted = Scenario::parse(&ELASTIC.replace("reach: 0.3", "reach: 3"), "net.yaml").unwrap();
    assert!(says(&unsorted, "format 2 is never used"));
}

#[test]
fn an_import_sets_up_an_optical_network_from_a_topology() {
    let topology = "from,to,length\nA,B,100\nB,C,700";
    let optical = options(|options| {
        (options.capacity, options.total_load, options.split_links, options.guard) =
            (Some(80), Some(24.0), true, Some(1));
        options.rates = vec!["100:3".into(), "400".into()];
        options.formats = vec!["625:50".into(), "25".into()];
    });
    let network = build(&import(topology.as_bytes(), None, &optical).unwrap().to_yaml()).unwrap();
    assert_eq!((network.policy(), network.assignment()), (Policy::Sequential, Some(Assignment::FirstFit)));
    assert!(summary(&network).starts_with("A-B:80 B-A:80 B-C:80 C-B:80 A-B (100)=3 A-B (400)=1 A-C (100)=3"));
    assert_eq!([0, 1, 2].map(|demand| widths(&network, demand)[0]), [Some(3), Some(9), Some(5)]);

    assert!(read(topology, |options| options.guard = Some(1)).unwrap_err().contains("give their slots"));
    assert!(
        read(topology, |options| *options = optical.clone().rates(["1:x".into()]))
            .unwrap_err()
            .contains("`1:x`")
    );
    assert!(
        read("from,to,load\nA,B,3", |options| options.split_links = true)
            .unwrap_err()
            .contains("cannot be split")
    );
}

#[test]
fn each_rate_may_have_its_own_reach() {
    let text = "spectrum: {formats: [{for: 100, reach: 5, slots: 3}, {for: 400, reach: 2, rate: 50}, {for: 7, slots: 1}, {reach: 9, rate: 10}]}
classes: [{rate: 100}, {rate: 400}]\ntotal_load: 1\nrouting: {paths: 2, order: hops, tie_seed: 4}
links: [{from: A, to: B, capacity: 50, length: 2}, {from: B, to: C, capacity: 50, length: 1}, {from: A, to: C, capacity: 50, length: 4}]";
    let scenario = Scenario::parse(text, "net.yaml").unwrap();
    assert_eq!(scenario.notes(), ["format 3 is never used, because no class has the rate that it is for"]);
    for network in [text, &scenario.to_yaml()].map(|text| build(text).unwrap()) {
        // By hops, A-C's link of 4 comes before its path of 3.
        let expected = [[3, 3], [8, 40], [3, 3], [40, 40], [3, 10], [8, 40]].map(|own| own.map(Some));
        assert_eq!([0, 1, 2, 3, 4, 5].map(|demand| widths(&network, demand)), expected);
        assert_eq!(crate::routes(&network, 2), ["A-C", "A-B B-C"]);
    }
}

#[test]
fn a_capacity_is_of_each_fibre_in_a_timeline_too() {
    let text = "spectrum: {converters: [B]}\ntotal_load: 1
links: [{from: A, to: B, capacity: 8, fibres: 3}, {from: C, to: B, capacity: 8}]
timeline: {end: 2, changes: [{at: 1, link: {from: A, to: B}, capacity: 5}]}";
    let network = build(&Scenario::parse(text, "net.yaml").unwrap().to_yaml()).unwrap();
    assert_eq!((network.links()[0].slots(), network.circuits()), (8, 32));
    assert_eq!(network.timeline().unwrap().changes[0].1, Change::Capacity(LinkId::new(0), 15));
    assert_eq!(Vec::from_iter(network.segments(&network.route(DemandId::new(1), 0))), [0..1, 1..2]);
    assert!(network.varied(&Variation::default().capacity(LinkId::new(0), 7)).is_err());

    for (from, to, cause) in [
        ("spectrum:", "#", "`fibres` is for optical networks"),
        ("spectrum:", "routing: {policy: lowest-slot}\n#", "lowest-slot policy is for optical networks"),
        ("converters: [B]", "assignment: mscl", "mscl is for links of one fibre"),
    ] {
        let error = build(&text.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
