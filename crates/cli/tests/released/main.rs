//! Whatever a release stored, and programs written against it, keep working.

mod program;
mod second_program;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// The folder of what one release stored, the number of jobs in its study, and one of that study's figures.
#[derive(Clone, Copy)]
struct Release(&'static str, usize, &'static str);

const FIRST: Release = Release("stored", 10, "regions");
const SECOND: Release = Release("second", 4, "blocking");
const RELEASES: [Release; 2] = [FIRST, SECOND];

fn stored(name: &str) -> PathBuf {
    FIRST.path(name)
}

fn text(name: &str) -> String {
    FIRST.text(name)
}

impl Release {
    fn path(self, name: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(self.0).join(name)
    }

    fn text(self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a command among the stored files, and returns its stdout and stderr.
    fn run<'a>(self, arguments: impl IntoIterator<Item = &'a str>) -> (String, String) {
        let mut command = Command::new(assert_cmd::cargo::cargo_bin!("lossnet"));
        let output = command.current_dir(self.path("")).args(arguments).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success(), "{stderr}");
        (stdout, stderr)
    }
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
        Value::Array(items) => {
            // A search may take another number of steps, so a list's length is judged as a value.
            let length = new.as_array().map_or(0, Vec::len);
            assert!(agrees(&items.len().into(), &length.into()), "{path} has {length} items");
            for (k, old) in items.iter().enumerate().take(length.max(1)) {
                assert_keeps(old, new.get(k), &format!("{path}[{k}]"), agrees);
            }
        }
        _ => assert!(agrees(old, new), "{path} was {old}, and is {new}"),
    }
}

/// A field that may be null has no type to keep.
fn same_type(old: &Value, new: &Value) -> bool {
    old.is_null() || std::mem::discriminant(old) == std::mem::discriminant(new)
}

#[test]
fn every_flag_is_still_offered() {
    for release in RELEASES {
        for line in release.text("flags.txt").lines() {
            let (command, flags) = line.split_once(' ').unwrap();
            let (help, _) = release.run([command, "--help"]);
            let offered: Vec<_> = help.split([' ', ',', '\n', ']']).collect();
            flags.split(' ').for_each(|flag| assert!(offered.contains(&flag), "{command} {flag}"));
        }
    }
}

#[test]
fn every_json_field_and_csv_column_is_still_there() {
    for release in RELEASES {
        for line in release.text("commands.txt").lines() {
            let command = line.split(' ').next().unwrap();
            let both = |format| {
                (
                    release.text(&format!("results/{command}.{format}")),
                    release.run(line.split(' ').chain(["--format", format])).0,
                )
            };
            let (old, new) = both("json");
            assert_keeps(&old.parse().unwrap(), Some(&new.parse().unwrap()), command, same_type);
            let (old, new) = both("csv");
            assert!(new.starts_with(old.lines().next().unwrap()), "{command}");
        }
    }
}

#[test]
fn a_stored_study_resumes_without_running_a_job() {
    for release in RELEASES {
        let folder = tempfile::tempdir().unwrap();
        copy(&release.path("study"), folder.path());
        let (json, notes) = release.run([
            "sweep",
            "study.yaml",
            "--format",
            "json",
            "--out",
            folder.path().to_str().unwrap(),
        ]);
        assert!(notes.contains(&format!("reused {} stored jobs and ran 0", release.1)), "{notes}");
        let [old, new]: [Value; 2] =
            [release.text("study/results.json"), json].map(|json| json.parse().unwrap());
        assert_eq!(old["warnings"], new["warnings"]);
        for field in ["points", "differences", "scenarios"] {
            assert_keeps(&old[field], new.get(field), field, Value::eq);
        }
    }
}

#[test]
fn stored_results_open_whole() {
    for release in RELEASES {
        for command in release.text("commands.txt").lines().map(|line| line.split(' ').next().unwrap()) {
            let file = format!("results/{command}.json");
            assert_eq!(release.run(["report", &file, "--format", "json"]).0, release.text(&file));
            let (csv, notes) = release.run(["report", &file, "--format", "csv"]);
            let old = release.text(&format!("results/{command}.csv"));
            let keeps_columns = csv.lines().count() == old.lines().count()
                && csv.lines().zip(old.lines()).all(|(new, old)| new.starts_with(old));
            // The paper's table has timings, which differ between the two stored runs.
            assert!(command == "reproduce" || keeps_columns, "{command}");
            assert_eq!(notes.contains("from the first release"), release.0 == FIRST.0 && command != "check");
        }
    }
}

#[test]
fn a_stored_folder_is_redrawn_and_loses_nothing() {
    for release in RELEASES {
        let folder = tempfile::tempdir().unwrap();
        copy(&release.path("study"), folder.path());
        fs::remove_dir_all(folder.path().join("figures")).unwrap();
        for _ in 0..2 {
            release.run(["report", folder.path().to_str().unwrap()]);
        }
        let now = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(now(&format!("figures/{}.svg", release.2)).starts_with("<svg"));
        assert_eq!(now("results.json"), release.text("study/results.json"));
        // Only the first release kept its provenance nowhere but in the page.
        if release.0 == FIRST.0 {
            assert_eq!(now("report.original.html"), release.text("study/report.html"));
        }
        assert_eq!(fs::read_dir(folder.path().join("jobs")).unwrap().count(), release.1);
    }
}
