//! The formats that programs write. The files are invented, in the form that each program gives them.

use lossnet_scenario::Scenario;

use crate::{import, options, read, routes, says, summary};

pub(crate) const GML: &str = r#"Creator "someone"
graph [
  label "Z&#252;rich &amp; around"  # a remark
  GeoExtent "Country"
  node [ id 0 label "Z&#252;rich" x 8.5 y -4.E+01 Internal 1 ]
  node [ id 1 label "None" pos 1 pos 2 ]
  node [ id 2 label "None" graphics [ x 3 y 4 ] ]
  edge [ source 0 target 1 id "e1" capacity 5 LinkLabel "[1] Gb/s" ]
  edge [ source 0 target 1 capacity 6 ]
  edge [ source 1 target 2 capacity 7 weight +INF ]
]"#;

pub(crate) const GRAPHML: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key attr.name="capacity" for="edge" id="c"><default>7</default></key>
  <key attr.name="label" for="node" id="l"/><key attr.name="id" for="node" id="i"/>
  <key attr.name="Longitude" for="node" id="x"/><key attr.name="Latitude" for="node" id="y"/>
  <key attr.name="GeoExtent" for="graph" id="g"/><key attr.name="weight" for="edge" id="w"/>
  <graph edgedefault="undirected">
    <data key="g">Country</data> <!-- <not> <nested> -->
    <node id="0"><data key="l">Z&#252;rich</data><data key="i">9</data><data key="x">8.5</data><data key="y">-40</data></node>
    <node id="1"><data key="l">None</data><data key="x">1</data><data key="y">2</data></node>
    <node id="2"><data key="l">None</data><data key="x">3</data><data key="y">4</data></node>
    <edge source="0" target="1"><data key="c">5</data></edge>
    <edge source="0" target="1"><data key="c">6</data></edge>
    <edge source="1" target="2"><data key="w">2</data></edge>
  </graph>
</graphml>"#;

pub(crate) const SNDLIB_XML: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit><origin>invented</origin></meta>
 <networkStructure>
  <nodes coordinatesType="pixel">
   <node id="Köln"><coordinates><x>1.0</x><y>2.0</y></coordinates></node><node id="B"/><node id="C"/>
  </nodes>
  <links>
   <link id="L1"><source>Köln</source><target>B</target>
    <preInstalledModule><capacity>40.0</capacity><cost>3.0</cost></preInstalledModule></link>
   <link id="L2"><source>B</source><target>C</target>
    <additionalModules><addModule><capacity>9.0</capacity><cost>1.0</cost></addModule></additionalModules></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>Köln</source><target>C</target><routingUnit>2</routingUnit><demandValue>2.0</demandValue>
   <maxPathLength>2</maxPathLength>
   <admissiblePaths><admissiblePath id="P"><linkId>L1</linkId><linkId>L2</linkId></admissiblePath></admissiblePaths>
  </demand>
 </demands>
</network>"#;

pub(crate) const NET2PLAN: &str = r#"<?xml version='1.0' encoding='UTF-8'?>
<network description="" name="pair" version="5">
 <node id="2" xCoord="-3.5" yCoord="40.0" name="West" isUp="true"><attribute key="level" value="1"/></node>
 <node id="3" xCoord="2.0" yCoord="41.0" name="East" isUp="true"/>
 <layer id="9" name="IP" isDefaultLayer="false"><link id="8" originNodeId="2" destinationNodeId="3" capacity="1.0"/></layer>
 <layer id="1" name="WDM" isDefaultLayer="true" linkCapacityUnitsName="Gbps" demandTrafficUnitsName="Gbps">
  <link id="4" originNodeId="2" destinationNodeId="3" capacity="25.0" lengthInKm="500.0"/>
  <link id="5" originNodeId="3" destinationNodeId="2" capacity="20.0" lengthInKm="500.0"/>
  <demand id="6" ingressNodeId="3" egressNodeId="2" offeredTraffic="7.5"/>
  <sourceRouting/>
 </layer>
</network>"#;

fn imported(bytes: &[u8]) -> (Scenario, String) {
    let scenario = import(bytes, None, &options(|_| {})).unwrap();
    let network = crate::build(&scenario.to_yaml()).unwrap();
    (scenario, summary(&network))
}

#[test]
fn gml_and_graphml_keep_parallel_links_repeated_labels_and_coordinates() {
    for text in [GML, GRAPHML] {
        let (scenario, summary) = imported(text.as_bytes());
        assert!(summary.starts_with("Zürich-None#1:5 Zürich-None#1#2:6 None#1-None#2:7 "), "{summary}");
        let read_back = Scenario::parse(&scenario.to_yaml(), "net.yaml").unwrap();
        let expected = [("Zürich", [8.5, -40.0]), ("None#1", [1.0, 2.0]), ("None#2", [3.0, 4.0])];
        assert_eq!(read_back.coordinates().collect::<Vec<_>>(), expected);
        assert!(says(&scenario, "the key `GeoExtent`") && says(&scenario, "`weight`"));
    }
    assert_eq!(imported(GML.as_bytes()).0.name(), Some("Zürich & around"));
}

#[test]
fn sndlib_xml_is_read_in_its_declared_encoding_with_all_that_the_native_format_has() {
    let latin: Vec<u8> = SNDLIB_XML.chars().map(|c| c as u8).collect();
    let (scenario, summary) = imported(&latin);
    assert_eq!(summary, "L1:40 L2:14 D1 (unit-2)=2");
    assert_eq!(routes(&scenario.build().unwrap(), 0), ["L1 L2"]);
    assert!(
        ["MBITPERSEC", "`additionalModules`", "`cost`", "`origin`"].iter().all(|part| says(&scenario, part))
    );
    assert!(!says(&scenario, "Windows-1252") && scenario.coordinates().eq([("Köln", [1.0, 2.0])]));
}

#[test]
fn net2plan_gives_its_default_layer_and_its_traffic_matrices_follow_the_networks_nodes() {
    let (scenario, found) = imported(NET2PLAN.as_bytes());
    assert_eq!(found, "West-East:25 East-West:20 East-West=7.5");
    assert!(["the layer `IP`", "`Gbps`", "`level`"].iter().all(|part| says(&scenario, part)));
    let matrix = r#"<network version="3"><node id="0" name="Node 0"/><node id="1" name="Node 1"/>
        <layer id="0"><demand id="0" ingressNodeId="0" egressNodeId="1" offeredTraffic="2.5"/></layer></network>"#;
    let scenario = import(NET2PLAN.as_bytes(), Some(matrix.as_bytes()), &options(|_| {})).unwrap();
    assert!(summary(&scenario.build().unwrap()).ends_with(":20 West-East=2.5"));
}

#[test]
fn slots_are_circuits_and_a_weight_is_a_length_only_when_asked() {
    let json = r#"{"note": 1, "nodes": [{"id": 0, "pos": [1, 2]}, {"id": 1}, {"id": 2}], "links": [
        {"source": 0, "target": 1, "slots": 320, "weight": 1}, {"source": 1, "target": 2, "slots": 320, "weight": 1},
        {"source": 0, "target": 2, "slots": 320, "weight": 9}]}"#;
    let scenario = |columns: &[&str]| {
        let options = options(|options| {
            options.columns = columns.iter().map(|column| column.to_string()).collect();
            (options.paths, options.unit) = (Some(1), Some(10.0));
        });
        import(json.as_bytes(), None, &options).unwrap()
    };
    let (plain, asked) = (scenario(&[]), scenario(&["length=weight"]));
    assert!(
        says(&plain, "--columns length=weight") && says(&plain, "the key `note`") && !says(&asked, "weight")
    );
    assert_eq!(
        [&plain, &asked].map(|scenario| routes(&scenario.build().unwrap(), 1)),
        [["0-2"], ["0-1 1-2"]]
    );
    assert_eq!(plain.build().unwrap().links()[0].capacity, 320);
}

#[test]
fn broken_and_hostile_files_are_refused_with_their_place() {
    let entity = "<?xml version=\"1.0\"?>\n<!DOCTYPE graphml [<!ENTITY a \"aaaa\">]>\n<graphml>&a;</graphml>";
    for (text, expected) in [
        (GML.replace("target 2", "target 5"), "net.csv:10: link: node `5` is not among the file's nodes"),
        (GML.replace("id 2", "id 1"), "net.csv:7: two nodes have the id `1`"),
        (GML.replace("Gb/s\"", "Gb/s"), "never closed"),
        (GRAPHML.replace(">6<", ">-6<"), "net.csv:13: link Zürich – None#1: capacity is -6"),
        (GRAPHML.replace("</graph>", ""), "not valid XML"),
        (entity.into(), "not valid XML"),
        (format!("graph [ {}", "a [ ".repeat(100_000)), "nesting is deeper"),
        (format!("<graphml>{}", "<a b=\"/>\">".repeat(100_000)), "nesting is deeper"),
        ("<?xml version=\"1.0\"?><svg/>".into(), "this XML is a `svg`"),
    ] {
        let message = read(&text, |_| {}).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn each_programs_habits_give_the_same_link() {
    let gml = |head: &str, label: &str| {
        format!(
            r#"{head} [ node [ id 0 label "{label}" ] node [ id 1 label "B" ] edge [ source 0 target 1 capacity 15 load 2 ] ]"#
        )
    };
    let graphml = |head: &str, direction: &str, node: &str, edge: &str| {
        let node = |id, label| format!(r#"<node id="{id}">{}</node>"#, node.replace("LABEL", label));
        format!(
            r#"{head}<graphml xmlns:y="y"><key id="g" yfiles.type="nodegraphics"/><graph edgedefault="{direction}">{}{}
            <edge source="n0" target="n1"><data key="capacity">1<!-- or so -->5</data><data key="load"><![CDATA[2]]></data>{edge}</edge>
            </graph></graphml>"#,
            node("n0", "Köln"),
            node("n1", "B"),
        )
    };
    let labelled = r#"<data key="label"><!-- x -->LABEL</data>"#;
    let drawn = r#"<data key="g"><y:ShapeNode><y:NodeLabel/><y:NodeLabel>LABEL<y:LabelModel/></y:NodeLabel></y:ShapeNode></data>"#;
    let json = |nodes: &str, ends: &str| {
        format!(r#"{{"nodes": [{nodes}], "links": [{{{ends}, "capacity": 15, "load": 2}}]}}"#)
    };
    let named = r#"{"id": "Köln"}, {"id": "B"}"#;
    for text in [
        gml("Version 1\ngraph", "K&ouml;ln"),
        gml("# by hand\ncomment \"a graph [\"\nVersion 2.2\ngraph\n", "K&#xF6;ln"),
        graphml(r#"<!DOCTYPE graphml SYSTEM "graphml.dtd">"#, "undirected", labelled, ""),
        graphml("", "directed", drawn, r#"<data key="e"><y:Arrows source="none" target="none"/></data>"#),
        json(named, r#""source": 0, "target": 1"#),
        json(named, r#""source": {"id": "Köln", "x": 1}, "target": {"id": "B"}"#),
        json(named, r#""source": "Köln", "target": "B", "delay": -Infinity, "a \"NaN": NaN"#),
    ] {
        let (scenario, summary) = imported(text.as_bytes());
        assert_eq!(summary.replace(" – ", "-"), "Köln-B:15 Köln-B=2", "{text}");
        assert!(!scenario.to_yaml().contains("directed: true"), "{text}");
    }
    let unbounded = crate::read(&json(named, r#""source": 0, "target": 1, "length": Infinity"#), |_| {});
    assert!(unbounded.unwrap_err().contains("edge 1: length is Infinity"));
}

#[test]
fn net2plans_first_layout_refers_to_nodes_by_position() {
    let text = r#"<network><physicalTopology><node name="West" id="7"/><node name="East"/>
        <link originNodeId="1" destinationNodeId="0" linkCapacityInErlangs="20.0" linkLengthInKm="5"/></physicalTopology>
        <demandSet><demandEntry ingressNodeId="1" egressNodeId="0" offeredTrafficInErlangs="12.5"/></demandSet>
        <routingInfo/></network>"#;
    let (scenario, summary) = imported(text.as_bytes());
    assert_eq!(summary, "East-West:20 East-West=12.5");
    assert!(says(&scenario, "`routingInfo`"));
}

#[test]
fn a_link_that_is_down_carries_nothing() {
    let down = |id: &str| NET2PLAN.replace(&format!(r#"<link id="{id}""#), r#"<link isUp="false""#);
    let (scenario, summary) = imported(down("4").as_bytes());
    assert_eq!(summary, "East-West:20 East-West=7.5");
    assert!(says(&scenario, "are down, or end at a node that is, on these lines: 7"));
    let isolated = NET2PLAN.replace(r#""East" isUp="true""#, r#""East" isUp="false""#);
    assert!(crate::read(&isolated, |_| {}).unwrap_err().contains("links that are down"));
}
