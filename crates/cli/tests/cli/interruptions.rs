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

/// Runs a command, and presses Ctrl-C once it is under way.
#[cfg(unix)]
fn interrupted(folder: &std::path::Path, line: &str) -> Finished {
    let child = command(folder, line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    sleep(Duration::from_secs(2));
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    Finished::from(child.wait_with_output().unwrap())
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_what_was_measured_marked_as_partial() {
    let result = interrupted(folder_with(&[]).path(), "simulate triangle --calls 1e13 --format json").json();
    assert!(
        result["partial"] == true && result["stopped"] == "interrupted" && result["calls"].as_u64() > Some(0)
    );
}

#[cfg(unix)]
#[test]
fn an_interrupted_result_goes_beside_a_finished_one_but_one_that_used_up_its_time_replaces_it() {
    for command in ["simulate", "compare"] {
        let folder = folder_with(&[]);
        let line = |settings| format!("{command} triangle --out out {settings}");
        let read = |name: &str| fs::read_to_string(folder.path().join("out").join(name)).unwrap();
        assert_eq!(run(folder.path(), &line("--calls 1e5")).code, Some(0));
        let finished = ["results.json", "report.html"].map(read);
        let cut = interrupted(folder.path(), &line("--calls 1e13"));
        assert!(cut.stderr.contains("is kept") && cut.stderr.contains("wrote out/partial/report.html"));
        assert_eq!(["results.json", "report.html"].map(read), finished);
        assert!(read("partial/results.json").contains("interrupted"));
        run(folder.path(), &line("--calls 1e13 --max-time 0.5"));
        assert!(read("results.json").contains("max-time"));
    }
}

#[cfg(unix)]
#[test]
fn a_scenario_that_cannot_be_written_whole_leaves_the_earlier_file_and_no_other() {
    let folder = folder_with(&[("old.yaml", "earlier")]);
    for name in ["old.yaml", "new.yaml"] {
        // A limit on the size of files stands in for a full disk.
        let line = format!("generate asymmetric --nodes 30 --force --out {name}");
        let failed = crate::run_limited(folder.path(), "-f 4", &line);
        assert!(failed.code == Some(1) && failed.stderr.contains("cannot write"), "{}", failed.stderr);
    }
    assert_eq!(fs::read_to_string(folder.path().join("old.yaml")).unwrap(), "earlier");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_file_that_is_replaced_keeps_its_permissions_and_the_links_to_it() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = folder_with(&[("own.yaml", "earlier")]);
    let [own, link] = ["own.yaml", "link.yaml"].map(|name| folder.path().join(name));
    fs::set_permissions(&own, PermissionsExt::from_mode(0o600)).unwrap();
    symlink("own.yaml", &link).unwrap();
    assert_eq!(run(folder.path(), "generate --force --out link.yaml").code, Some(0));
    assert!(link.is_symlink() && own.metadata().unwrap().permissions().mode() & 0o777 == 0o600);
    let piped = run(folder.path(), "generate --force --out /dev/stdout");
    assert_eq!(fs::read_to_string(own).unwrap(), piped.stdout);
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
