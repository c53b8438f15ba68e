//! Whatever the first release stored, and programs written against it, keep working.

mod program;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/stored").join(name)
}

fn text(name: &str) -> String {
    fs::read_to_string(stored(name)).unwrap()
}

/// Runs a command among the stored files, and returns its stdout and stderr.
fn run<'a>(arguments: impl IntoIterator<Item = &'a str>) -> (String, String) {
    let mut command = Command::new(assert_cmd::cargo::cargo_bin!("lossnet"));
    let output = command.current_dir(stored("")).args(arguments).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{stderr}");
    (stdout, stderr)
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => _ = fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}

/// Asserts that `new` has every field of `old`, with a value that `agrees`.
fn assert_keeps(old: &Value, new: Option<&Value>, path: &str, agrees: fn(&Value, &Value) -> bool) {
    let new = new.unwrap_or_else(|| panic!("{path} is gone"));
    match old {
        Value::Object(fields) => fields
            .iter()
            .for_each(|(key, old)| assert_keeps(old, new.get(key), &format!("{path}.{key}"), agrees)),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .for_each(|(k, old)| assert_keeps(old, new.get(k), &format!("{path}[{k}]"), agrees)),
        _ => assert!(agrees(old, new), "{path} was {old}, and is {new}"),
    }
}

fn same_type(old: &Value, new: &Value) -> bool {
    std::mem::discriminant(old) == std::mem::discriminant(new)
}

#[test]
fn every_flag_is_still_offered() {
    for line in text("flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let (help, _) = run([command, "--help"]);
        let offered: Vec<_> = help.split([' ', ',', '\n', ']']).collect();
        flags.split(' ').for_each(|flag| assert!(offered.contains(&flag), "{command} {flag}"));
    }
}

#[test]
fn every_json_field_and_csv_column_is_still_there() {
    for line in text("commands.txt").lines() {
        let command = line.split(' ').next().unwrap();
        let both = |format| {
            (text(&format!("results/{command}.{format}")), run(line.split(' ').chain(["--format", format])).0)
        };
        let (old, new) = both("json");
        assert_keeps(&old.parse().unwrap(), Some(&new.parse().unwrap()), command, same_type);
        let (old, new) = both("csv");
        assert!(new.starts_with(old.lines().next().unwrap()), "{command}");
    }
}

#[test]
fn a_stored_study_resumes_without_running_a_job() {
    let folder = tempfile::tempdir().unwrap();
    copy(&stored("study"), folder.path());
    let (json, notes) =
        run(["sweep", "study.yaml", "--format", "json", "--out", folder.path().to_str().unwrap()]);
    assert!(notes.contains("reused 10 stored jobs and ran 0") && !notes.contains("warning"), "{notes}");
    let [old, new]: [Value; 2] = [text("study/results.json"), json].map(|json| json.parse().unwrap());
    for field in ["points", "differences", "scenarios"] {
        assert_keeps(&old[field], new.get(field), field, Value::eq);
    }
}

#[test]
fn stored_results_open_whole() {
    for command in text("commands.txt").lines().map(|line| line.split(' ').next().unwrap()) {
        let file = format!("results/{command}.json");
        assert_eq!(run(["report", &file, "--format", "json"]).0, text(&file));
        let (csv, notes) = run(["report", &file, "--format", "csv"]);
        // The paper's table has timings, which differ between the two stored runs.
        assert!(command == "reproduce" || csv == text(&format!("results/{command}.csv")), "{command}");
        assert_eq!(notes.contains("from the first release"), command != "check");
    }
}

#[test]
fn a_stored_folder_is_redrawn_and_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    copy(&stored("study"), folder.path());
    fs::remove_dir_all(folder.path().join("figures")).unwrap();
    for _ in 0..2 {
        run(["report", folder.path().to_str().unwrap()]);
    }
    let now = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(now("figures/regions.svg").starts_with("<svg"));
    assert_eq!(now("results.json"), text("study/results.json"));
    assert_eq!(now("report.original.html"), text("study/report.html"));
    assert_eq!(fs::read_dir(folder.path().join("jobs")).unwrap().count(), 10);
}
