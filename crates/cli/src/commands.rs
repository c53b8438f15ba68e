//! The commands that compute a result.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use lossnet_model::settings::Settings;
use lossnet_report::{Provenance, Report};
use lossnet_scenario::{Generator, Overrides, Scenario};
use lossnet_study::{Case, Error, Folder, Local, Networks, Study, paper};

use crate::args::{Cli, Command, Format, Input, SweepArgs};
use crate::console::{print, tell, watched};
use crate::{convert, offered};

/// Runs a command, and says whether its result can be trusted.
pub(crate) fn run(cli: Cli, arguments: &[OsString]) -> Result<bool, Error> {
    let mut output = Output { format: cli.format, folder: None, provenance: Provenance::default() };
    output.provenance.command = Some(command_line(arguments));
    match cli.command {
        Command::Solve(input) => {
            let ((options, intent), case) = open(input)?;
            let solution = watched(|observer| case.solve(&options, intent.holding, observer))?;
            return output.show(&solution).map(|()| solution.result.converged);
        }
        Command::Simulate(input) => {
            let (options, case) = open(input)?;
            output.show(&watched(|observer| case.simulate(&options, observer))?)?;
        }
        Command::Compare { input, out } => {
            let (options, case) = open(input)?;
            output.open(out)?;
            output.provenance.scenario = output.folder.is_some().then(|| case.scenario().to_yaml());
            let comparison = watched(|observer| case.compare(&options, observer))?;
            return output
                .show(&comparison)
                .map(|()| comparison.result.approximations.iter().all(|found| found.solution.converged));
        }
        Command::Sweep(arguments) => return sweep(arguments, output),
        Command::Contrast(arguments) => contrast(arguments, &output)?,
        Command::Reproduce { flags, out } => {
            let options = flags.options()?;
            output.open(out)?;
            output.show(&watched(|observer| paper::reproduce(&options, observer))?)?;
        }
        Command::Check(input) => {
            let (listing, case) = open(input)?;
            output.show(&case.describe(listing.routes)?)?;
        }
        Command::Generate(arguments) => convert::generate(arguments)?,
        Command::Import(arguments) => convert::import(arguments)?,
        Command::Examples { name, out } => convert::examples(name, out)?,
        Command::Schema => print(lossnet_scenario::SCHEMA)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(
                shell,
                &mut <Cli as clap::CommandFactory>::command(),
                "lossnet",
                &mut script,
            );
            print(&String::from_utf8_lossy(&script))?;
        }
    }
    Ok(true)
}

/// The file at a path, or if there is none, the example of that name.
fn read(file: &Path) -> Result<Scenario, Error> {
    match file.to_str().filter(|name| !file.is_file() && lossnet_examples::text(name).is_some()) {
        Some(name) => Ok(Case::example(name)?.scenario().clone()),
        None => Ok(Scenario::load(file)?),
    }
}

fn open<T: Settings>(input: Input<(T, Overrides)>) -> Result<(T, Case), Error> {
    let (options, overrides) = input.flags.options()?;
    Ok((options, Case::new(read(&input.file)?.with(&overrides))?))
}

fn contrast(input: Input<offered::Contrast>, output: &Output) -> Result<(), Error> {
    let (options, overrides) = input.flags.options()?;
    let case = Case::new(read(&input.file)?.with(&offered::with_first_rule(overrides, &options)))?;
    output.show(&watched(|observer| {
        case.contrast(&options.policy, &options.reservation, &options.simulation, observer)
    })?)
}

fn sweep(arguments: SweepArgs, mut output: Output) -> Result<bool, Error> {
    let mut study = match &arguments.file {
        Some(file) => Study::open(file)?,
        None => {
            Study::new(Networks::Generated(Generator::default().kind(arguments.generate.unwrap_or_default())))
        }
    };
    study.options = arguments.flags.applied_to(study.options)?;
    output.open(arguments.out)?;
    let sweep =
        watched(|observer| study.run(output.folder.as_ref(), &Local, observer)).inspect_err(|error| {
            if output.folder.is_some() && !matches!(error, Error::Invalid(_)) {
                tell("note", "finished jobs are kept, and the same command resumes the study");
            }
        })?;
    if sweep.result.reused_jobs > 0 {
        tell(
            "note",
            &format!(
                "reused {} stored jobs and ran {}",
                sweep.result.reused_jobs, sweep.result.computed_jobs
            ),
        );
    }
    output.show(&sweep).map(|()| sweep.result.converged())
}

struct Output {
    format: Format,
    folder: Option<Folder>,
    provenance: Provenance,
}

impl Output {
    /// Opens the folder before the long run, so that a bad one costs nothing.
    fn open(&mut self, out: Option<PathBuf>) -> Result<(), Error> {
        self.folder = out.map(Folder::open).transpose()?;
        Ok(())
    }

    /// Prints a result before writing its files, so that a full disk does not lose it.
    fn show(&self, report: &dyn Report) -> Result<(), Error> {
        print(&match self.format {
            Format::Table => report.to_table(),
            Format::Json => report.to_json(),
            Format::Csv => report.to_csv(),
        })?;
        report.warnings().iter().for_each(|warning| tell("warning", warning));
        if let Some(folder) = &self.folder {
            folder
                .publish(&report.to_files(&self.provenance))?
                .iter()
                .for_each(|warning| tell("warning", warning));
            tell("note", &format!("wrote {}", folder.path().join("report.html").display()));
        }
        Ok(())
    }
}

/// The command as a shell would take it.
fn command_line(arguments: &[OsString]) -> String {
    let quoted = |argument: &OsString| {
        let text = lossnet_model::words::visible(&argument.to_string_lossy());
        let plain = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "-_.,:/=+".contains(c));
        if plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
    };
    ["lossnet".to_owned()]
        .into_iter()
        .chain(arguments.iter().skip(1).map(quoted))
        .collect::<Vec<_>>()
        .join(" ")
}
