use serde_json::Value;

use crate::{Finished, command, folder_with, run};

#[test]
fn results_carry_the_fields_that_scripts_rely_on() {
    let folder = folder_with(&[]);
    for (line, top, by_demand) in [
        ("solve", "blocking iterations converged links", "from to load blocking"),
        (
            "simulate --calls 1e5",
            "blocking low high calls warmup_calls links",
            "from to load blocking low high",
        ),
    ] {
        let result = run(folder.path(), &format!("{line} six-node-moderate --format json")).json();
        assert!(
            top.split(' ')
                .chain(["format_version", "version", "settings", "warnings"])
                .all(|key| !result[key].is_null()),
            "{line}"
        );
        assert!(by_demand.split(' ').all(|key| !result["demands"][0][key].is_null()), "{line}");
        assert_eq!(result["demands"][0]["load"], 27.47 * 1.2);
    }
}

#[test]
fn a_doubt_that_a_comparison_settles_is_listed_but_not_shown() {
    let folder = folder_with(&[("three.yaml", "complete: {nodes: 3, capacity: 5, load: 3}")]);
    let said = |line: &str| run(folder.path(), line).stderr.contains("unvalidated");
    assert!(said("solve three.yaml --method node-conditioned --no-critical-check"));
    assert!(!said("solve three.yaml --method node-conditioned"));
    for command in ["compare three.yaml", "sweep three.yaml --load 1"] {
        let line = format!("{command} --method node-conditioned --calls 2e4");
        let result = run(folder.path(), &format!("{line} --format json")).json();
        let typed = &result["typed_warnings"][0];
        assert!(typed["code"] == "unvalidated" && typed["settled"] == true, "{typed}");
        let out = &command[..5];
        assert!(!said(&format!("{line} --out {out}")) && !said(&format!("report {out}")));
        let page = std::fs::read_to_string(folder.path().join(out).join("report.md")).unwrap();
        assert!(!page.contains("unvalidated"));
    }
}

#[test]
fn a_warning_is_given_as_text_that_names_a_flag_and_in_typed_form() {
    let result = run(folder_with(&[]).path(), "solve six-node-moderate --format json").json();
    let (text, typed) = (result["warnings"][0].as_str().unwrap(), &result["typed_warnings"][0]);
    assert!(
        text.starts_with(typed["message"].as_str().unwrap()) && text.ends_with("`--method node-conditioned`")
    );
    assert_eq!([&typed["code"], &typed["remedy"]["option"]], ["critical-load", "method"]);
}

#[test]
fn a_study_file_takes_every_option_of_a_sweep_and_places_a_bad_one() {
    let study =
        "generate: {nodes: 3, capacity: 5}\nload: 1\nmax_calls: 1e4\nsecond_start: no\nholding: pareto:3\n";
    let folder = folder_with(&[("good.yaml", study), ("bad.yaml", &format!("{study}streams: 2.5"))]);
    let settings = &run(folder.path(), "sweep good.yaml --format json").json()["settings"]["comparison"];
    assert!(settings["simulation"]["holding"] == "pareto:3" && settings["solver"]["second_start"] == false);
    assert!(
        run(folder.path(), "sweep bad.yaml").stderr.contains("bad.yaml:6: streams: `2.5` is not a whole")
    );
}

#[test]
fn compare_prints_the_network_each_pair_and_then_a_verdict() {
    let done = run(folder_with(&[]).path(), "compare six-node-moderate --calls 2e6");
    let rows: Vec<_> = done
        .stdout
        .lines()
        .filter(|line| line.starts_with("network ") || line.get(1..2) == Some("-"))
        .collect();
    assert!(rows.len() >= 16 && rows[0].contains("0.725") && rows[0].contains("yes"), "{}", done.stdout);
    assert!(
        done.stdout
            .rsplit("\n\n")
            .next()
            .unwrap()
            .starts_with("The reduced-load approximation underestimates")
    );
    assert_eq!((done.code, done.stderr.as_str()), (Some(0), ""));
}

#[test]
fn a_run_that_measured_nothing_says_so_in_words() {
    for line in [
        "simulate triangle --calls 2",
        "regimes triangle --max-calls 2",
        "regimes bistable --max-calls 2 --streams 1",
    ] {
        let text = run(folder_with(&[]).path(), line).stdout;
        assert!(text.contains("too short") && !text.contains("unknown%"), "{text}");
    }
}

#[test]
fn no_relative_error_is_shown_where_the_run_cannot_weigh_its_regimes() {
    let folder = folder_with(&[]);
    for (line, first_cell) in [("compare bistable", "network"), ("sweep bistable --load 1 --no-refine", "1")]
    {
        let table = run(folder.path(), &format!("{line} --calls 1e6 --method reduced-load")).stdout;
        let row = table.lines().find(|row| row.split_whitespace().next() == Some(first_cell)).unwrap();
        assert_eq!(row.split_whitespace().rev().nth(1), Some("–"), "{table}");
    }
}

#[test]
fn bad_input_exits_2_and_an_untrustworthy_result_1() {
    let folder =
        folder_with(&[("bad.yaml", "links:\n- {from: A, to: B, capacity: -3}"), ("report.html", "mine")]);
    for (line, code, message) in [
        ("check bad.yaml", 2, "bad.yaml:2: link A-B: capacity is -3"),
        ("check absent.yaml", 2, "absent.yaml: cannot be read"),
        ("solve triangle --policy least-laoded", 2, "least-loaded"),
        ("solve triangle --load-factor -1", 2, "the load factor is -1"),
        ("solve six-node-light --method exact", 2, "the exact chain has about"),
        ("simulate triangle --calls 2.5", 2, "not a whole number"),
        ("simulate triangle --load-factor 0", 2, "no traffic"),
        ("simulate triangle --engine uniformised --holding pareto", 2, "needs exponential"),
        ("sweep triangle --load 1:2:1e-9", 2, "the limit is 10000"),
        ("compare triangle --out .", 2, "report.html was not written by lossnet"),
        ("generate --out bad.yaml", 2, "bad.yaml exists"),
        ("solve studies/network-size", 2, "is a study, not a scenario"),
        ("reproduce XI", 2, "unknown table"),
        ("solve six-node-moderate --max-iterations 2", 1, "did not converge"),
        ("compare triangle --out bad.yaml/report", 1, "cannot write"),
        (
            "compare triangle --calls 1e4 --holding deterministic",
            0,
            "the solver assumes exponential holding times",
        ),
    ] {
        let done = run(folder.path(), line);
        assert!(
            done.code == Some(code) && done.stderr.contains(message),
            "{line}: {:?} {}",
            done.code,
            done.stderr
        );
    }
}

#[test]
fn a_probability_may_be_given_as_a_percentage() {
    let folder = folder_with(&[]);
    let settings =
        |line: &str| run(folder.path(), &format!("{line} --format json")).json()["settings"].clone();
    let simulated = settings("simulate triangle --calls 1e4 --rare 0.7% --precision 30% --confidence 99%");
    assert_eq!([&simulated["rare"], &simulated["precision"], &simulated["confidence"]], [0.007, 0.3, 0.99]);
    assert_eq!(settings("max-load triangle --target 5% --precision 5%")["target"], 0.05);
    let refused = run(folder.path(), "design triangle --target 1%%");
    assert!(refused.stderr.contains("--target: `1%%` is neither a fraction"), "{}", refused.stderr);
}

#[test]
fn a_flag_replaces_only_the_settings_of_a_study_that_it_contradicts() {
    let study = "generate: {nodes: 3, capacity: 5}\nload: [1]\nprecision: 0.1";
    let folder = folder_with(&[("study.yaml", study)]);
    for (flag, precision) in [("--max-calls", Value::from(0.1)), ("--calls", Value::Null)] {
        let sweep = run(folder.path(), &format!("sweep study.yaml {flag} 1e5 --format json")).json();
        assert_eq!(sweep["settings"]["comparison"]["simulation"]["precision"], precision);
    }
}

#[test]
fn every_example_that_is_listed_can_be_swept_by_its_name() {
    let folder = folder_with(&[]);
    for name in run(folder.path(), "examples").stdout.lines() {
        let more = match name {
            "surge" => " --no-timeline",
            _ if name.ends_with("size") => " --nodes 4",
            _ => "",
        };
        let line =
            format!("sweep {name} --load 0.3 --calls 1e3 --warmup 0 --method reduced-load --no-refine{more}");
        assert_eq!(run(folder.path(), &line).code, Some(0), "{name}");
    }
}

#[test]
fn a_run_that_cannot_fit_in_memory_is_refused() {
    let folder = folder_with(&[("big.yaml", "complete: {nodes: 300, capacity: 1e6, load: 9e5}")]);
    for line in ["solve big.yaml", "simulate big.yaml"] {
        let done: Finished =
            command(folder.path(), line).env("LOSSNET_MEMORY_MB", "4000").output().unwrap().into();
        assert!(done.code == Some(2) && done.stderr.contains("MB of memory"), "{}", done.stderr);
    }
}

#[test]
fn a_limit_on_memory_that_is_no_number_is_refused() {
    let folder = folder_with(&[]);
    for limit in ["2GB", "-1", "NaN"] {
        let done: Finished =
            command(folder.path(), "solve triangle").env("LOSSNET_MEMORY_MB", limit).output().unwrap().into();
        assert!(
            done.code == Some(2) && done.stderr.contains("give a number of megabytes"),
            "{}",
            done.stderr
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn what_would_not_fit_under_ulimit_is_refused() {
    let links = (0..1000).map(|node| format!("- {{from: {node}, to: {}, capacity: 1}}\n", (node + 1) % 1000));
    let demands = "- {from: 0, to: 500, load: 1}\n".repeat(20_000);
    let ring = format!("links:\n{}demands:\n{demands}", String::from_iter(links));
    let folder = folder_with(&[
        ("big.yaml", "complete: {nodes: 200, capacity: 1e4, load: 9e3}"),
        ("ring.yaml", &ring),
        ("rows.csv", &"1,2\n".repeat(7_000_000)),
    ]);
    for line in
        ["solve big.yaml --threads 2", "check ring.yaml --routes --threads 2", "import rows.csv --threads 2"]
    {
        let done = crate::run_limited(folder.path(), "-v 2000000", line);
        assert!(done.code == Some(2) && done.stderr.contains("`ulimit -v`"), "{}", done.stderr);
    }
}

#[test]
fn names_stay_text_in_csv_and_never_steer_the_terminal() {
    let folder =
        folder_with(&[("net.yaml", r#"links: [{from: "=1+1", to: "a,\"b\e[2J", capacity: 2, load: 1}]"#)]);
    let table = run(folder.path(), "solve net.yaml --format csv").stdout;
    let row = csv::Reader::from_reader(table.as_bytes()).records().next().unwrap().unwrap();
    assert_eq!([&row[1], &row[2]], ["'=1+1", r#"a,"b\u{1b}[2J"#]);
    for line in ["solve", "check --routes", "compare --calls 1e4", "simulate --calls 1e4 --format json"] {
        let done = run(folder.path(), &format!("{line} net.yaml"));
        assert!(done.stdout.contains("[2J") && !(done.stdout + &done.stderr).contains('\x1b'), "{line}");
    }
}

#[test]
fn results_do_not_depend_on_the_vector_instructions() {
    let folder = folder_with(&[]);
    for line in [
        "simulate mesh36 --load-factor 0.9 --calls 1e6 --format json",
        "simulate mesh36 --load-factor 0.9 --calls 1e6 --warmup 2e6 --engine lanes --format json",
        "simulate multirate --calls 3e6 --policy most-available --format json",
        "solve mesh36 --load-factor 0.9 --format json",
    ] {
        let with = |unit| -> Value {
            Finished::from(command(folder.path(), line).env("LOSSNET_SIMD", unit).output().unwrap()).json()
        };
        assert!(with("none") == with("avx2") && with("avx2") == with("widest"), "{line}");
    }
}

#[test]
fn imported_and_generated_scenarios_and_copied_examples_run() {
    let folder = folder_with(&[
        ("links.csv", "source;target\nA;B\nB;C\nC;D\nD;A"),
        ("traffic.csv", "from,to,erlangs\nA,C,9\nB,D,4\nA,D,2"),
    ]);
    assert!(
        run(folder.path(), "import links.csv traffic.csv --out ring.yaml")
            .stderr
            .contains("sized by Erlang B")
    );
    run(folder.path(), "generate asymmetric --nodes 4 --out mesh.yaml");
    run(folder.path(), "examples --out shipped");
    for (file, demands) in [("ring.yaml", 3), ("mesh.yaml", 6), ("shipped/multirate.yaml", 5)] {
        let result = run(folder.path(), &format!("compare {file} --calls 1e5 --format json")).json();
        assert_eq!(result["approximations"][1]["demands"].as_array().unwrap().len(), demands);
    }
    assert!(run(folder.path(), "completions bash").stdout.contains("node-conditioned"));
}

#[test]
fn a_design_is_written_for_each_hour_only_once_confirmed_and_never_over_a_file_unasked() {
    let hour = |load: u32| format!("links: [{{name: a, capacity: 1, load: {load}}}]");
    let folder = folder_with(&[("day.yaml", &hour(3)), ("evening.yaml", &hour(8)), ("new-2.yaml", "mine")]);
    let (line, read) = ("design day.yaml evening.yaml --target 0.05 --out new.yaml", |name| {
        std::fs::read_to_string(folder.path().join(name)).ok()
    });
    let refused = run(folder.path(), line);
    assert!(
        refused.code == Some(2) && refused.stderr.contains("new-2.yaml exists") && read("new.yaml").is_none()
    );

    assert_eq!(run(folder.path(), &format!("{line} --force --format json")).json()["circuits"], 13);
    assert!(
        read("new.yaml").unwrap().contains("capacity: 13, load: 3")
            && read("new-2.yaml").unwrap().contains("capacity: 13, load: 8")
    );
    let failed = run(
        folder.path(),
        "design triangle --target 0.001 --vary reservation --max-calls 1e6 --out none.yaml",
    );
    assert!(
        failed.code == Some(1)
            && failed.stdout.contains("No design was confirmed")
            && read("none.yaml").is_none()
    );
}
