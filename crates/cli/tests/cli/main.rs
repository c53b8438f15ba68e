//! The command line as its users meet it: output, messages and exit codes.

mod drawings;
mod explore;
mod interruptions;
mod library;
mod manual;
mod own_methods;
mod screens;
mod stored;
mod support;
mod usage;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(assert_cmd::cargo::cargo_bin!("lossnet"));
    command.current_dir(folder).args(line.split(' '));
    command
}

struct Finished {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<std::process::Output> for Finished {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Finished {
    #[track_caller]
    fn json(&self) -> Value {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        serde_json::from_str(&self.stdout).unwrap()
    }
}

fn run(folder: &Path, line: &str) -> Finished {
    command(folder, line).output().unwrap().into()
}

/// A new folder that holds these files.
fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// Runs a command under a limit, which is given as for `ulimit`.
#[cfg(unix)]
fn run_limited(folder: &Path, limit: &str, line: &str) -> Finished {
    let script = format!("trap '' XFSZ; ulimit {limit}; exec \"$0\" {line}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_lossnet")]).current_dir(folder);
    shell.output().unwrap().into()
}
