//! Tables of predictions in `compare`, `sweep` and `benchmark`.

use std::fs;

use lossnet::harness::benchmark_points;
use lossnet::{BenchmarkOptions, Case, Method, SimulateOptions, SolveOptions};
use serde_json::Value;

use crate::{folder_with, run};

const NET: &str = "complete: {nodes: 3, capacity: 5, load: 4}";
const QUICK: &str = "--calls 2e5 --method reduced-load";

/// Reduced load's own figures for `net.yaml`, as rows that start with some cells.
fn solved(folder: &std::path::Path, flags: &str, cells: &str) -> String {
    let solution = run(folder, &format!("solve net.yaml {flags} --no-critical-check --format json")).json();
    let row = |own: &Value| format!("{cells}{},{},{}\n", own["to"], own["from"], own["blocking"]);
    solution["demands"].as_array().unwrap().iter().rev().map(row).collect()
}

#[test]
fn a_table_of_reduced_loads_figures_is_judged_as_reduced_load_is() {
    let folder = folder_with(&[("net.yaml", NET)]);
    let path = folder.path();
    fs::write(path.join("<b>.csv"), run(path, "solve net.yaml --format csv").stdout).unwrap();
    let found =
        run(path, &format!("compare net.yaml {QUICK} --against <b>.csv --out report --format json")).json();
    let [theirs, ours] = &found["approximations"].as_array().unwrap()[..] else { panic!("{found}") };
    assert_eq!(ours["method"], "<b>");
    for field in ["blocking", "accuracy", "pair_error", "demand_gaps"] {
        assert_eq!(ours[field], theirs[field]);
    }
    let page = fs::read_to_string(path.join("report/report.html")).unwrap();
    assert!(page.contains("&lt;b&gt;") && !page.contains("<b>"));
    assert!(path.join("report/figures/network-method-2.svg").exists());
    let stale = run(path, "compare net.yaml --load-factor 1.1 --against <b>.csv");
    assert!(words_of(&stale.stderr).contains(":2: the row is for a load of 4, but demand 1-2 offers 4.40"));
    fs::remove_file(path.join("<b>.csv")).unwrap();
    assert!(run(path, "report report").stdout.contains("<b> "));
}

#[test]
fn a_sweep_takes_its_loads_from_the_table_and_finds_the_same_region() {
    let folder = folder_with(&[("net.yaml", NET), ("study.yaml", "scenario: net.yaml\nagainst: mine.csv")]);
    let (path, mut table) = (folder.path(), "load_factor,reservation,from,to,blocking\n".to_owned());
    for (load, reservation) in ["0.3", "0.6", "1.5"].into_iter().flat_map(|load| [(load, 0), (load, 1)]) {
        table += &solved(
            path,
            &format!("--load-factor {load} --reservation {reservation}"),
            &format!("{load},{reservation},"),
        );
    }
    fs::write(path.join("mine.csv"), table).unwrap();
    let sweep =
        run(path, &format!("sweep study.yaml {QUICK} --reservation 0,1 --out study --format json")).json();
    assert_eq!(sweep["points"].as_array().unwrap().len(), 6);
    for series in sweep["series"].as_array().unwrap() {
        assert_eq!(series["regions"][0]["critical_region"], series["regions"][1]["critical_region"]);
    }
    assert!(
        sweep["critical_region"].is_object()
            && sweep["verdict"].as_str().unwrap().contains("mine has a critical")
    );
    for (flags, words) in [
        ("--load 0.3,0.4", "no row at load factor 0.4, reservation 0; its load factors are"),
        ("--policy fixed,dar", "needs a column `policy`"),
    ] {
        let refused = run(path, &format!("sweep study.yaml {flags}"));
        assert!(refused.code == Some(2) && words_of(&refused.stderr).contains(words), "{}", refused.stderr);
    }
}

fn words_of(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn a_table_is_read_as_people_write_it() {
    for table in [
        "From;To;Blocking (%)\n2;1;10\n1;3;20,0\n2;3;30%",
        "# my method\nname,blocking,capacity,remark\n1-2,1e-1,4,x\n1-3,.2,5,\n2-3,0.3,7,",
        "Results\nload_factor from to blocking_pct\n1 1 2 10\n1 1 3 20\n1 2 3 30\n2 1 2 99",
    ] {
        let folder = folder_with(&[("net.yaml", NET), ("mine.csv", table)]);
        let found =
            run(folder.path(), &format!("compare net.yaml {QUICK} --against mine.csv --format json")).json();
        let demands = found["approximations"][1]["demands"].as_array().unwrap();
        assert_eq!(Vec::from_iter(demands.iter().map(|own| &own["blocking"])), [0.1, 0.2, 0.3], "{table}");
    }
}

#[test]
fn a_bad_table_is_refused_by_its_line() {
    let classes = format!(
        "{NET}\nclasses: [{{name: a}}, {{name: b}}]\ndemands: [{{from: 1, to: 2, class: b, load: 1}}]"
    );
    let one_way = "directed: true\nlinks: [{from: 1, to: 2, capacity: 3, load: 1}]";
    let timed = format!("{NET}\ntimeline: {{end: 2}}");
    for (scenario, rows, words) in [
        (NET, "1,2,0.1\n1,3,0.1", "mine.csv: it has no row for 2-3"),
        (NET, "1,2,0.1\n2,1,0.1", "mine.csv:3: demand 1-2 is predicted on line 2 too"),
        (NET, "1,4,0.1", "mine.csv:2: the network has no demand from 1 to 4"),
        (NET, "1,2,0.1\n1,3,", "mine.csv:3: demand 1-3 has no blocking"),
        (NET, "1,2,5", "mine.csv:2: `blocking` is 5; give a fraction"),
        (NET, "1,2,0.5%", "head the column `blocking %`"),
        (NET, "1,2,-0.1", "mine.csv:2: `blocking` is -0.1"),
        (NET, "1,2,NaN", "mine.csv:2: `blocking` is NaN"),
        (NET, "1,2,0.1\n1,3,0,5\n2,3,0.1", "mine.csv:3:"),
        (&classes, "1,2,0.1", "2 demands from 1 to 2; give a `class`"),
        (one_way, "2,1,0.1", "no demand from 2 to 1"),
        (&timed, "1,2,0.1\n1,3,0.1\n2,3,0.1", "--no-timeline"),
    ] {
        let folder =
            folder_with(&[("net.yaml", scenario), ("mine.csv", &format!("from,to,blocking\n{rows}"))]);
        let refused = run(folder.path(), "compare net.yaml --against mine.csv");
        assert!(
            refused.code == Some(2) && words_of(&refused.stderr).contains(words),
            "{rows}: {}",
            refused.stderr
        );
    }
    let folder = folder_with(&[("net.yaml", NET), ("exact.csv", "from,to,blocking\n1,2,0.1")]);
    assert!(run(folder.path(), "compare net.yaml --against exact.csv").stderr.contains("name of a built-in"));
}

#[test]
fn the_benchmarks_stored_truth_agrees_with_fresh_runs() {
    let points = benchmark_points(&BenchmarkOptions::default()).unwrap();
    assert!(points.len() == 200 && lossnet_examples::BENCHMARK.len() < 2_000_000);
    for point in &points {
        let case = Case::new(point.scenario.clone()).unwrap();
        assert_eq!(case.network().demands().len(), point.demands.len());
        assert!(point.blocking.high < 1.5 * point.blocking.low, "{}", point.name);
        if point.band == lossnet::Band::Heavy {
            let run = case.simulate(&SimulateOptions::default().calls(300_000).confidence(0.99999)).unwrap();
            assert!(run.low < point.blocking.high && point.blocking.low < run.high, "{}", point.name);
        }
        if point.name.starts_with("mutual") {
            let exact = case.solve(&SolveOptions::default().method(Method::Exact)).unwrap().blocking;
            assert!(point.blocking.low < exact && exact < point.blocking.high);
        }
    }
}

#[test]
fn the_benchmark_counts_only_errors_beyond_the_truths_noise() {
    let folder = folder_with(&[]);
    let path = folder.path();
    assert_eq!(run(path, "benchmark --write points --band light").code, Some(0));
    assert_eq!(run(path, "check points/mesh6-light.yaml").code, Some(0));
    let blank = fs::read_to_string(path.join("points/predictions.csv")).unwrap();
    let points = benchmark_points(&BenchmarkOptions::default().band([lossnet::Band::Light])).unwrap();
    for (name, factor) in [("truth", 1.0), ("half", 0.5)] {
        let figures =
            points.iter().flat_map(|point| &point.demands).map(|own| (factor * own.value).to_string());
        let rows = blank
            .lines()
            .zip([String::new()].into_iter().chain(figures))
            .map(|(row, figure)| format!("{row}{figure}\n"));
        fs::write(path.join(format!("{name}.csv")), String::from_iter(rows)).unwrap();
    }
    let found = run(path, "benchmark --against truth.csv,half.csv --out scores --format json").json();
    let overall = |method: &str| {
        found["scores"].as_array().unwrap().iter().find(|own| own["method"] == method).unwrap()
    };
    let figures = |method| {
        ["points", "within", "typical_error", "typical_pair_error"]
            .map(|key| overall(method)[key].as_f64().unwrap())
    };
    assert_eq!(figures("truth"), [40.0, 40.0, 0.0, 0.0]);
    let [_, within, error, _] = figures("half");
    assert!(within == 0.0 && error > 0.48 && error < 0.5);
    assert!(found["warnings"][0].as_str().unwrap().starts_with("only 40 of the 200 points"));
    assert_eq!(run(path, "report scores").stdout, run(path, "benchmark --against truth.csv,half.csv").stdout);

    fs::write(path.join("points/predictions.csv"), "filled in").unwrap();
    assert_eq!(run(path, "benchmark --write points").code, Some(2));
}
