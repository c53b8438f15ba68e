use std::fs;
use std::path::{Path, PathBuf};

use lossnet_model::{Observer, Silent};
use lossnet_study::{Error, Executor, Folder, Job, Local, Outcome, Study, Sweep};

use crate::study;

fn run(study: &Study, root: &Path) -> Sweep {
    study.run(Some(&Folder::open(root).unwrap()), &Local, &Silent).unwrap().result
}

fn job_files(root: &Path) -> Vec<PathBuf> {
    fs::read_dir(root.join("jobs")).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Sends jobs and outcomes through JSON, last job first, and fails after `.0` of them.
struct Remote(usize);

impl Executor for Remote {
    fn run(
        &self,
        jobs: &[Job],
        done: &(dyn Fn(usize, Outcome) -> Result<(), Error> + Sync),
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        for (index, job) in jobs.iter().enumerate().rev().take(self.0) {
            let job: Job = serde_json::from_str(&serde_json::to_string(job).unwrap()).unwrap();
            done(index, serde_json::from_str(&serde_json::to_string(&job.run(observer)?).unwrap()).unwrap())?;
        }
        if jobs.len() > self.0 { Err(Error::Interrupted) } else { Ok(()) }
    }
}

#[test]
fn a_study_cut_short_elsewhere_resumes_to_the_same_numbers() {
    let (folder, study) = (tempfile::tempdir().unwrap(), study("multirate", Some("0.6,0.8,1")));
    assert!(study.run(Some(&Folder::open(folder.path()).unwrap()), &Remote(4), &Silent).is_err());
    let resumed = run(&study, folder.path());
    assert_eq!(resumed.reused_jobs, 4);
    assert_eq!(resumed.points, study.run(None, &Local, &Silent).unwrap().result.points);
    assert_eq!(run(&study, folder.path()).computed_jobs, 0);
}

#[test]
fn a_changed_scenario_or_seed_reuses_nothing_stale() {
    let folder = tempfile::tempdir().unwrap();
    let with = |load, seed| {
        let mut study = study(&format!("complete: {{nodes: 3, capacity: 5, load: {load}}}"), Some("1"));
        (study.options.comparison.simulation.seed, study.options.refine) = (seed, false);
        run(&study, folder.path()).computed_jobs
    };
    assert_eq!([with("4", 1), with("4.0", 1), with("4.001", 1), with("4", 2)], [3, 0, 3, 1]);
}

#[test]
fn of_the_first_releases_jobs_only_those_that_its_faults_can_have_spoiled_are_recomputed() {
    let mesh = |extra: &str| format!("complete: {{nodes: 4, capacity: 10, load: 8}}\n{extra}");
    let wide = |load: f64| {
        mesh(&format!(
            "classes: [{{name: a}}, {{name: b, bandwidth: 3}}]\ndemands: [{{from: 1, to: 2, class: b, load: {load}}}]"
        ))
    };
    for (scenario, holding, concerns) in [
        (mesh(""), "exponential", None),
        (mesh(""), "lognormal", None),
        (mesh(""), "deterministic", Some("holding times that hardly vary")),
        (mesh("nodes: [x]\ndemands: [{from: 1, to: x, load: 1}]"), "exponential", Some("never be carried")),
        (mesh("routing: {policy: dar}"), "exponential", Some("DAR")),
        (mesh("load_factor: 0.1"), "exponential", Some("no call was blocked")),
        ("complete: {nodes: 10, capacity: 100, load: 86}".into(), "exponential", Some("near tipping")),
        (wide(1.0), "exponential", None),
        (wide(1e-5), "exponential", Some("seldom-seen call")),
    ] {
        let load = if scenario.contains("load_factor") { "0.05" } else { "1" };
        let (folder, mut study) = (tempfile::tempdir().unwrap(), study(&scenario, Some(load)));
        study.options.refine = false;
        study.options.comparison.simulation.holding = holding.parse().unwrap();
        study.options.comparison.methods.truncate(1);
        run(&study, folder.path());
        for file in job_files(folder.path()) {
            let mut job: serde_json::Value = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
            job.as_object_mut().unwrap().shift_remove("corrections").unwrap();
            fs::write(file, job.to_string()).unwrap();
        }
        let resumed = run(&study, folder.path());
        let said =
            resumed.warnings.iter().find(|warning| warning.contains("1 stored job has been recomputed"));
        assert_eq!(
            (resumed.computed_jobs, said.is_some()),
            (concerns.iter().len(), concerns.is_some()),
            "{scenario}"
        );
        assert!(said.zip(concerns).is_none_or(|(said, concerns)| said.contains(concerns)), "{said:?}");
        assert_eq!(run(&study, folder.path()).computed_jobs, 0);
    }
}

#[test]
fn damaged_job_files_are_named_and_recomputed() {
    let (folder, study) = (tempfile::tempdir().unwrap(), study("triangle", Some("1")));
    let first = run(&study, folder.path());
    let files = job_files(folder.path());
    fs::copy(&files[1], &files[0]).unwrap();
    fs::write(&files[1], fs::read_to_string(&files[1]).unwrap().replace("[0.", "[0.9")).unwrap();
    fs::write(&files[2], "{\"format_ver").unwrap();
    let second = run(&study, folder.path());
    assert_eq!((second.computed_jobs, &second.points), (3, &first.points));
    assert!(
        files[..3]
            .iter()
            .all(|file| second.warnings.iter().any(|warning| warning.contains(file.to_str().unwrap())))
    );
}

#[test]
fn files_of_the_users_are_refused_or_set_aside_but_never_lost() {
    let root = tempfile::tempdir().unwrap();
    let path = |name: &str| root.path().join(name);
    fs::write(path("results.csv"), "mine").unwrap();
    assert!(
        Folder::open(root.path()).unwrap_err().to_string().contains("results.csv was not written by lossnet")
    );
    fs::rename(path("results.csv"), path("mine.svg")).unwrap();

    let folder = Folder::open(root.path()).unwrap();
    let publish = |names: &[&str], text: &str| {
        folder.publish(&names.iter().map(|name| (name.to_string(), text.into())).collect::<Vec<_>>())
    };
    assert!(publish(&["mine.svg"], "ours").is_err());
    publish(&["report.md", "figures/old.svg"], "first").unwrap();
    assert!(publish(&["report.md"], "second").unwrap().is_empty() && !path("figures/old.svg").exists());
    fs::write(path("report.md"), "edited").unwrap();
    let warning = publish(&["report.md"], "third").unwrap().remove(0);
    let read = |path: &Path| fs::read_to_string(path).unwrap();
    assert_eq!(
        [
            read(Path::new(warning.rsplit(' ').next().unwrap())),
            read(&path("report.md")),
            read(&path("mine.svg"))
        ],
        ["edited", "third", "mine"]
    );
}
