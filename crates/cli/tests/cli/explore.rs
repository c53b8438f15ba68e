//! The server behind `explore`. The page itself, and the guards, are tested in Chromium by `test_explore.py`.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Stdio};

use lossnet_model::capabilities::Feature;
use serde_json::{Map, Value, json};

use crate::{command, folder_with, run};

struct Server {
    child: Child,
    address: String,
    token: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Server {
    fn start(folder: &Path, arguments: &str) -> Self {
        let mut command = command(folder, &format!("explore {arguments} --no-open"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let parts = Vec::from_iter(line.split('/'));
        Self { child, address: parts[2].into(), token: parts[3].into() }
    }

    /// The lines of an answer. Under HTTP/1.0 they come as they are.
    fn lines(&self, page: &str, query: &Value) -> impl Iterator<Item = String> + use<> {
        let mut socket = TcpStream::connect(&self.address).unwrap();
        let query = String::from_iter(query.to_string().bytes().map(|byte| format!("%{byte:02x}")));
        write!(socket, "GET /{}/{page}?{query} HTTP/1.0\r\nHost: localhost\r\n\r\n", self.token).unwrap();
        BufReader::new(socket).lines().map(Result::unwrap).skip_while(|line| !line.is_empty()).skip(1)
    }

    fn json(&self, page: &str, query: &Value) -> impl Iterator<Item = Value> + use<> {
        self.lines(page, query).map(|line| serde_json::from_str(&line).expect(&line))
    }

    /// Where the page starts.
    fn view(&self) -> Value {
        let network = self.json("network", &Value::Null).next().unwrap();
        json!({"variant": network["variant"], "load_factor": network["load_factor"], "demand": 0, "link": 0})
    }

    /// The page's parts, once it has every figure, and its link has an approximation.
    fn parts(&self, view: &Value) -> Map<String, Value> {
        let mut parts = Map::new();
        for line in self.json("frames", view) {
            parts.extend(line["parts"].as_object().unwrap_or_else(|| panic!("{line}")).clone());
            let link = parts.get("occupancy").map_or(String::new(), Value::to_string);
            let is_solved = ["Reduced load", "Without continuity"].iter().any(|name| link.contains(name));
            if is_solved
                && ["verdict", "commands", "curve", "demand", "map"]
                    .iter()
                    .all(|name| parts.contains_key(*name))
            {
                return parts;
            }
        }
        panic!("it ended with only {:?}", Vec::from_iter(parts.keys()))
    }
}

/// Runs the command that a page gives, and holds its result to the page's numbers.
#[track_caller]
fn assert_repeats(folder: &Path, view: &Value, parts: &Map<String, Value>) -> String {
    let line =
        parts["commands"].as_str().unwrap().lines().find_map(|line| line.strip_prefix("lossnet ")).unwrap();
    let result = run(folder, &format!("{line} --format json")).json();
    let blocking = &result.get("simulation").unwrap_or(&result)["blocking"];
    let row = format!("current,,{},simulation,{blocking},", view["load_factor"]);
    assert!(parts["numbers"].as_str().unwrap().contains(&row), "{line}: {row}\n{}", parts["numbers"]);
    line.into()
}

#[test]
fn every_steady_feature_is_explored_as_compare_has_it() {
    for text in Feature::ALL.iter().filter_map(|&feature| crate::support::sample(feature)) {
        let folder = folder_with(&[("net.yaml", &text)]);
        if text.contains("timeline") {
            let refused = run(folder.path(), "explore net.yaml --no-open");
            assert!(
                refused.code == Some(2) && refused.stderr.contains("--no-timeline"),
                "{}",
                refused.stderr
            );
            continue;
        }
        let server = Server::start(folder.path(), "net.yaml");
        let view = server.view();
        let parts = server.parts(&view);
        assert!(assert_repeats(folder.path(), &view, &parts).starts_with("compare net.yaml"), "{text}");
        assert!(!Value::from(parts).to_string().contains("NaN"), "{text}");
        assert!(server.json("trace", &view).next().unwrap()["parts"]["trace"]["svg"].is_string(), "{text}");
    }
}

#[test]
fn a_changed_network_is_repeated_from_the_scenario_that_is_downloaded() {
    let fibres = crate::support::sample(Feature::Fibres).unwrap();
    let folder = folder_with(&[("fibres.yaml", &fibres)]);
    for arguments in ["surge --no-timeline", "fibres.yaml --assignment last-fit", "multirate --policy dar"] {
        let server = Server::start(folder.path(), arguments);
        let mut view = server.view();
        (view["variant"]["capacities"], view["variant"]["reservation"]) = (json!({"0": 2}), json!(1));
        view["load_factor"] = json!(0.9);
        let scenario = Vec::from_iter(server.lines("scenario", &view)).join("\n");
        assert!(scenario.contains("capacity: 2") && scenario.contains("reservation: 1"), "{scenario}");
        std::fs::write(folder.path().join("explored.yaml"), scenario).unwrap();
        let parts = server.parts(&view);
        assert!(assert_repeats(folder.path(), &view, &parts).contains("explored.yaml"));
    }
}

#[test]
fn a_later_request_ends_the_work_of_an_earlier_one() {
    let folder = folder_with(&[]);
    let server = Server::start(folder.path(), "mesh36");
    let view = server.view();
    for page in ["frames", "trace"] {
        let mut earlier = server.json(page, &view);
        earlier.next();
        let mut later = server.json(page, &view);
        assert!(later.next().unwrap()["ended"].is_null());
        assert_eq!(earlier.last().unwrap(), json!({"ended": "replaced"}));
    }
}

#[test]
fn a_port_that_is_taken_is_named() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    let refused = run(folder_with(&[]).path(), &format!("explore --no-open --port {port}"));
    assert!(
        refused.code == Some(1)
            && refused.stderr.contains(&format!("port {port}"))
            && refused.stdout.is_empty()
    );
}
