use std::fs;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use crate::{Finished, command, folder_with, run};

#[test]
fn a_closed_pipe_is_not_an_error() {
    let folder = folder_with(&[]);
    let mut child = command(folder.path(), "check mesh36 --routes")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let done = Finished::from(child.wait_with_output().unwrap());
    assert_eq!((done.code, done.stderr.as_str()), (Some(0), ""));
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_what_was_measured_marked_as_partial() {
    let folder = folder_with(&[]);
    let child = command(folder.path(), "simulate triangle --calls 1e13 --format json")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    sleep(Duration::from_secs(2));
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let result = Finished::from(child.wait_with_output().unwrap()).json();
    assert!(
        result["partial"] == true && result["stopped"] == "interrupted" && result["calls"].as_u64() > Some(0)
    );
}

#[test]
fn a_killed_sweep_resumes_to_the_files_of_an_unbroken_one() {
    let [broken, whole] = [(); 2].map(|()| folder_with(&[]));
    let line = "sweep six-node-moderate --load 1.1:1.5:0.1 --calls 4e6 --no-refine --out study";
    let mut child = command(broken.path(), line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while fs::read_dir(broken.path().join("study/jobs")).map_or(0, Iterator::count) < 2
        && child.try_wait().unwrap().is_none()
    {
        sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(run(broken.path(), line).stderr.contains("reused"));
    assert_eq!(run(whole.path(), line).code, Some(0));
    for file in ["results.json", "results.csv", "report.html"] {
        let read = |folder: &tempfile::TempDir| fs::read(folder.path().join("study").join(file)).unwrap();
        assert!(read(&broken) == read(&whole), "{file}");
    }
}
