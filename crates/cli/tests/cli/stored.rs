use std::fs;

use lossnet_report::{Report, Stored};
use serde_json::{Value, json};

use crate::{folder_with, run};

#[test]
fn a_report_is_redrawn_just_as_it_was_written() {
    let folder = folder_with(&[]);
    let first = run(folder.path(), "compare multirate --calls 1e4 --out first");
    assert_eq!(run(folder.path(), "report first/results.json --out second").stdout, first.stdout);
    for file in ["report.html", "report.md", "results.csv", "results.json"] {
        let [first, second] =
            ["first", "second"].map(|name| fs::read(folder.path().join(name).join(file)).unwrap());
        assert!(first == second, "{file}");
    }
}

#[test]
fn a_result_that_a_shell_saved_as_utf_16_opens() {
    let folder = folder_with(&[]);
    let json = run(folder.path(), "solve triangle --format json").stdout;
    let bytes: Vec<u8> = format!("\u{feff}{json}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(folder.path().join("saved.json"), bytes).unwrap();
    assert_eq!(run(folder.path(), "report saved.json --format json").stdout, json);
}

#[test]
fn what_is_no_result_is_refused_with_its_name() {
    let folder =
        folder_with(&[("other.json", "[1]"), ("later.json", r#"{"format_version": 2}"#), ("cut.json", "{")]);
    for (file, message) in [
        ("other.json", "other.json: this is no result"),
        ("later.json", "later.json: this result was written by a later lossnet"),
        ("cut.json", "line 1"),
        (".", "results.json: cannot be read"),
    ] {
        let done = run(folder.path(), &format!("report {file}"));
        assert!(done.code == Some(2) && done.stderr.contains(message), "{}", done.stderr);
    }
}

/// Every edit of one list or number, as a JSON pointer and the value to put there.
fn edits(value: &Value, pointer: String, found: &mut Vec<(String, Value)>) {
    match value {
        Value::Object(fields) => {
            fields.iter().for_each(|(key, field)| edits(field, format!("{pointer}/{key}"), found))
        }
        Value::Array(items) if !items.is_empty() => {
            let lists = [json!([]), json!(items[1..]), json!([&items[..], &items[..]].concat())];
            found.extend(lists.map(|list| (pointer.clone(), list)));
            edits(&items[0], format!("{pointer}/0"), found);
        }
        Value::Number(_) => {
            let numbers = [json!(0), json!(-1), json!(4_000_000_000u32), json!(u64::MAX), json!(1e308)];
            found.extend(numbers.map(|number| (pointer.clone(), number)));
        }
        _ => {}
    }
}

#[test]
fn an_edited_result_is_drawn_or_refused_without_a_panic() {
    let (mut drawn, mut refused) = (0, 0);
    let results = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/stored/results");
    let released =
        fs::read_dir(results).unwrap().map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap());
    let later = [
        "regimes triangle --max-calls 1e5",
        "sensitivity triangle --top 1 --calls 1e4",
        "max-load triangle --target 0.1 --precision 0.05",
        "design triangle --target 0.1 --max-calls 1e5",
        "tune triangle --calls 1e4",
        "bounds triangle --no-optimal",
        "contrast triangle --assignment first-fit,best-fit --calls 1e4",
        "check triangle --assignment first-fit --routes",
    ];
    for text in released.chain(later.map(|line| run(".".as_ref(), &format!("{line} --format json")).stdout)) {
        let Ok(result) = text.parse::<Value>() else { continue };
        assert!(Stored::parse(text).is_ok());
        let mut found = Vec::new();
        edits(&result, String::new(), &mut found);
        for (pointer, value) in found {
            println!("{pointer} = {value}");
            let mut edited = result.clone();
            *edited.pointer_mut(&pointer).unwrap() = value;
            match Stored::parse(edited.to_string()) {
                Ok(stored) => {
                    drawn += usize::from(
                        !stored.to_table().is_empty() && stored.to_files(&Default::default()).len() > 4,
                    )
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(drawn > 100 && refused > 100, "{drawn}, {refused}");
}

#[test]
fn optical_results_open_again_and_their_csv_has_blocking_by_rate() {
    let folder = folder_with(&[(
        "net.yaml",
        "spectrum: {}\nclasses: [{name: a}, {name: b, bandwidth: 2}]\ntotal_load: 9\ncomplete: {nodes: 3, capacity: 8}",
    )]);
    for line in ["simulate", "compare", "contrast --assignment first-fit,no-continuity", "sweep --load 1,2"] {
        let line = format!("{line} net.yaml --calls 2e4");
        fs::write(
            folder.path().join("saved.json"),
            run(folder.path(), &format!("{line} --format json")).stdout,
        )
        .unwrap();
        let table = run(folder.path(), "report saved.json").stdout;
        assert!(table == run(folder.path(), &line).stdout && table.contains("by rate"), "{table}");
        assert!(run(folder.path(), "report saved.json --format csv").stdout.contains("rate_blocking_high"));
    }
}
