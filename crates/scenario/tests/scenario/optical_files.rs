//! The files of other optical tools, and lengths from coordinates.

use lossnet_model::{DemandId, Network};
use lossnet_scenario::{Distance, ImportOptions, Scenario};

use crate::{build, import, options, read, routes, says, summary};

pub(crate) const GNPY: &str = r#"{"network_name": "Pennines", "elements": [
{"uid": "trx L", "type": "Transceiver"},
{"uid": "roadm L", "type": "Roadm", "metadata": {"location": {"city": "Leeds", "latitude": 53.8, "longitude": -1.55}}},
{"uid": "roadm Y", "type": "Roadm", "metadata": {"location": {"city": "York", "latitude": 53.96, "longitude": -1.08}}},
{"uid": "out 1", "type": "Fiber", "params": {"length": 20.5, "length_units": "km"}},
{"uid": "amp", "type": "Edfa"},
{"uid": "out 2", "type": "RamanFiber", "params": {"length": 19500, "length_units": "m"}},
{"uid": "back", "type": "Fiber", "params": {"length": 41, "length_units": "km"}}], "connections": [
{"from_node": "trx L", "to_node": "roadm L"}, {"from_node": "roadm L", "to_node": "trx L"},
{"from_node": "roadm L", "to_node": "out 1"}, {"from_node": "out 1", "to_node": "amp"}, {"from_node": "amp", "to_node": "out 2"},
{"from_node": "out 2", "to_node": "roadm Y"}, {"from_node": "roadm Y", "to_node": "back"}, {"from_node": "back", "to_node": "roadm L"}]}"#;

fn lengths(network: &Network) -> Vec<f64> {
    network.links().iter().map(|link| link.length.unwrap()).collect()
}

fn imported(text: &str, options: &ImportOptions) -> Network {
    build(&import(text.as_bytes(), None, options).unwrap().to_yaml()).unwrap()
}

#[test]
fn a_gnpy_link_is_the_spans_from_one_roadm_to_the_next() {
    for text in [GNPY, &format!(r#"{{"gnpy-network-topology:topology": {GNPY}}}"#)] {
        let network = imported(text, &ImportOptions::default().capacity(96).guard(0));
        assert_eq!(summary(&network), "Leeds-York:96 York-Leeds:96 Leeds-York=1 York-Leeds=1");
        assert_eq!((network.name(), lengths(&network)), (Some("Pennines"), vec![40.0, 41.0]));
    }
    for (from, to, cause) in [
        (
            r#""to_node": "amp""#,
            r#""to_node": "amplifier""#,
            "connection 4: no element has the uid `amplifier`",
        ),
        (r#""to_node": "amp""#, r#""to_node": "out 2""#, "element `amp` has 0 connections in and 1 out"),
        (r#""m""#, r#""mi""#, "element `out 2`: its `length_units` are neither"),
        ("Edfa", "Splitter", "element `amp`: GNPy has no type `Splitter`"),
    ] {
        let error = read(&GNPY.replace(from, to), |_| {}).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn lengths_come_from_coordinates_when_asked() {
    let graph = |x: u32| {
        format!(
            r#"{{"nodes": [{{"id": "a", "x": 0, "y": 0}}, {{"id": "b", "x": {x}, "y": 0}}, {{"id": "c", "x": {x}, "y": 90}}],
            "links": [{{"source": "a", "target": "b"}}, {{"source": "a", "target": "c"}}]}}"#
        )
    };
    let by = |distance| ImportOptions::default().lengths(distance);
    // A third of the equator, and the way from there to a pole.
    assert_eq!(lengths(&imported(&graph(120), &by(Distance::GreatCircle))), [13343.4, 10007.6]);
    assert_eq!(lengths(&imported(&graph(120), &by(Distance::Straight))), [120.0, 150.0]);
    for (text, cause) in
        [(&*graph(400), "no longitude and latitude"), ("from,to\nA,B", "node A has no coordinates")]
    {
        assert!(read(text, |own| *own = by(Distance::GreatCircle)).unwrap_err().contains(cause));
    }
}

#[test]
fn rates_share_each_load_of_a_traffic_matrix() {
    let optical =
        options(|own| (own.rates, own.formats) = (vec!["100:3".into(), "400".into()], vec!["50".into()]));
    let links = b"from,to,slots,fibres\nA,B,40,2\nB,C,40,";
    let scenario = import(links, Some(b",A,B,C\nA,0,4,8\nB,0,0,0\nC,0,0,0"), &optical).unwrap();
    let expected = "A-B:80 B-C:40 A-B (100)=3 A-B (400)=1 A-C (100)=6 A-C (400)=2";
    assert_eq!(summary(&build(&scenario.to_yaml()).unwrap()), expected);
    for (traffic, cause) in [
        ("from,to,load,class\nA,B,1,x", "classes of its own"),
        ("from,to,load,sources\nA,B,1,9", "only Poisson"),
    ] {
        assert!(import(links, Some(traffic.as_bytes()), &optical).unwrap_err().to_string().contains(cause));
    }
}

const NETWORK: &str = r#"{"name": "Three", "alias": "T", "nodes": [{"id": 0}, {"id": 1}, {"id": 2}], "links": [
{"id": 0, "src": 0, "dst": 1, "length": 100, "slots": 32}, {"id": 1, "src": 1, "dst": 0, "length": 100, "slots": 32},
{"id": 2, "src": 1, "dst": 2, "length": 900, "slots": 32}, {"id": 3, "src": 2, "dst": 1, "length": 900, "slots": 32},
{"id": 4, "src": 0, "dst": 2, "length": 700, "slots": 32}, {"id": 5, "src": 2, "dst": 0, "length": 700, "slots": 32}]}"#;
const ROUTES: &str = r#"{"name": "Three", "routes": [{"src": 0, "dst": 1, "paths": [[0, 2, 1], [0, 1]]}, {"src": 0, "dst": 2, "paths": [[0, 2]]}]}"#;
const BIT_RATES: &str = r#"{"10": [{"BPSK": {"slots": 1, "reach": 1500}}],
"100": [{"BPSK": {"slots": 8, "reach": 2000}}, {"QPSK": {"slots": 4, "reach": 700}, "poor": {"slots": 5, "reach": 600}}]}"#;

fn flex_net_sim(routes: &str, bit_rates: &str) -> Result<Scenario, String> {
    let folder = tempfile::tempdir().unwrap();
    let [routes, bit_rates] = [("routes.json", routes), ("rates.json", bit_rates)].map(|(name, text)| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    });
    let options = ImportOptions::default().total_load(12.0).routes(routes).bit_rates(bit_rates);
    import(NETWORK.as_bytes(), None, &options).map_err(|error| error.to_string())
}

#[test]
fn flex_net_sims_routes_and_bit_rates_are_kept() {
    let scenario = flex_net_sim(ROUTES, BIT_RATES).unwrap();
    assert!(
        says(&scenario, "has none for these pairs: 1-0, 1-2, 2-0, 2-1") && !says(&scenario, "never used")
    );
    let network = build(&scenario.to_yaml()).unwrap();
    assert!(summary(&network).contains("2-0:32 0-1 (10)=1 0-1 (100)=1 0-2 (10)=1"));
    assert_eq!(
        (routes(&network, 1), routes(&network, 2)),
        (vec!["0-2 2-1".into(), "0-1".into()], vec!["0-2".into()])
    );
    let widths = |demand| Vec::from_iter(network.routes(demand).map(|route| network.width(demand, &route)));
    assert_eq!([0, 1].map(DemandId::new).map(widths), [[None, Some(1)], [Some(8), Some(4)]]);
}

#[test]
fn faults_in_flex_net_sims_files_name_their_place_and_cause() {
    for (from, to, cause) in [
        ("[0, 2, 1]", "[0, 7, 1]", "routes.json: route 1: the network has no node `7`"),
        ("[0, 2, 1]", "[0, 0, 1]", "route 1: no link leads from 0 to 0"),
        ("[[0, 2]]", "[[0, 1]]", "route 2: path 1 is not a list of nodes from 0 to 2"),
        (r#"2, "paths": [[0, 2]]"#, r#"1, "paths": []"#, "route 2: an earlier one is for the same pair"),
        (
            r#""slots": 4"#,
            r#""slots": 0"#,
            "rates.json: bit rate `100`: format `QPSK`: slots must be above 0",
        ),
        (r#"{"slots": 1, "reach": 1500}"#, r#"[{"C": {}}]"#, "several bands"),
        (r#""10":"#, r#""ten":"#, "bit rate `ten`: the rate is ten"),
    ] {
        let error = flex_net_sim(&ROUTES.replace(from, to), &BIT_RATES.replace(from, to)).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    assert!(
        read(ROUTES, |_| {}).unwrap_err().contains("--routes")
            && read(BIT_RATES, |_| {}).unwrap_err().contains("--bit-rates")
    );
}
