//! The command that designs a network, and writes it as new scenarios.

use std::path::{Path, PathBuf};

use lossnet_study::{Case, Error, open_scenario};

use super::args::DesignArgs;
use super::console::{tell, watched};
use super::files::{self, Existing};
use super::output::Output;

pub(super) fn run(arguments: DesignArgs, mut output: Output) -> Result<bool, Error> {
    let (options, overrides) = arguments.flags.options()?;
    let open = |file: &PathBuf| Case::new(open_scenario(file)?.with(&overrides));
    let hours = arguments.files.iter().map(open).collect::<Result<Vec<_>, _>>()?;
    let paths: Vec<_> =
        arguments.out.iter().flat_map(|out| (1..=hours.len()).map(|hour| numbered(out, hour))).collect();
    let existing = Existing::by_force(arguments.force);
    // A file that cannot be written is found before the long search.
    paths.iter().try_for_each(|path| files::open(path, existing).map(drop))?;
    output.open(arguments.report)?;
    output.leave_lines(paths.len().max(1));

    let others: Vec<_> = hours[1..].iter().collect();
    let design = watched(|observer| hours[0].design(&others, &options, observer)).inspect_err(|error| {
        if matches!(error, Error::Interrupted) {
            tell("note", "no design had been confirmed yet, so nothing was written");
        }
    })?;
    // Neither a closed pipe nor a full disk should lose the other half of the result.
    let shown = output.show(&design);
    let would_harm = design.partial && paths.iter().any(|path| path.is_file());
    if would_harm {
        tell("warning", "the search was interrupted, so its design does not replace the earlier one");
    }
    for (path, text) in paths.iter().zip(&design.scenarios) {
        let path = if would_harm { with_suffix(path, ".partial") } else { path.clone() };
        files::write(&path, text.as_bytes(), existing)?;
        tell("note", &format!("wrote {}", path.display()));
    }
    match (design.confirmed, paths.is_empty()) {
        (true, true) => tell("note", "give --out to write the design as a scenario"),
        (false, false) => tell("note", "no scenario was written"),
        _ => {}
    }
    shown
}

/// `new.yaml` for the first hour, then `new-2.yaml` and so on.
fn numbered(path: &Path, hour: usize) -> PathBuf {
    if hour == 1 { path.into() } else { with_suffix(path, &format!("-{hour}")) }
}

/// Adds to a file's name, before its extension.
fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}
