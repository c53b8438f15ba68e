//! The commands that compute a result.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use lossnet_report::{Provenance, Report};
use lossnet_scenario::{Generator, Scenario};
use lossnet_study::{Case, Error, Folder, Local, Networks, Study, paper};

use crate::args::{Cli, Command, ContrastArgs, Format, Input, SweepArgs};
use crate::console::{print, tell, watched};
use crate::convert;

/// Runs a command, and says whether its result can be trusted.
pub(crate) fn run(cli: Cli, arguments: &[OsString]) -> Result<bool, Error> {
    let mut output = Output { format: cli.format, folder: None, provenance: Provenance::default() };
    output.provenance.command = Some(command_line(arguments));
    match cli.command {
        Command::Solve { input, method, no_critical_check, holding, solver } => {
            let (case, mut options) = (open(input)?, solver.options());
            (options.method, options.critical_check) = (method, !no_critical_check);
            let solution = watched(|observer| case.solve(&options, holding, observer))?;
            return output.show(&solution).map(|()| solution.result.converged);
        }
        Command::Simulate { input, simulation } => {
            let (case, options) = (open(input)?, simulation.applied_to(Default::default()));
            output.show(&watched(|observer| case.simulate(&options, observer))?)?;
        }
        Command::Compare { input, out, comparison } => {
            let (case, options) = (open(input)?, comparison.applied_to(Default::default()));
            output.open(out)?;
            output.provenance.scenario = output.folder.is_some().then(|| case.scenario().to_yaml());
            let comparison = watched(|observer| case.compare(&options, observer))?;
            return output
                .show(&comparison)
                .map(|()| comparison.result.approximations.iter().all(|found| found.solution.converged));
        }
        Command::Sweep(arguments) => return sweep(arguments, output),
        Command::Contrast(arguments) => contrast(arguments, &output)?,
        Command::Reproduce { tables, out, seed } => {
            let mut options = paper::Options::default();
            (options.tables, options.seed) = (tables, seed);
            output.open(out)?;
            output.show(&watched(|observer| paper::reproduce(&options, observer))?)?;
        }
        Command::Check { input, routes } => output.show(&open(input)?.describe(routes)?)?,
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

fn open(input: Input) -> Result<Case, Error> {
    Case::new(read(&input.file)?.with(&input.routing.overrides(input.load_factor)))
}

fn contrast(arguments: ContrastArgs, output: &Output) -> Result<(), Error> {
    let ContrastArgs { file, load_factor, rules, simulation } = arguments;
    let mut overrides = rules.alternatives.overrides();
    (overrides.load_factor, overrides.policy, overrides.reservation) =
        (load_factor, rules.policy.first().copied(), rules.reservation.first().copied());
    let (case, options) =
        (Case::new(read(&file)?.with(&overrides))?, simulation.applied_to(Default::default()));
    output.show(&watched(|observer| case.contrast(&rules.policy, &rules.reservation, &options, observer))?)
}

fn sweep(arguments: SweepArgs, mut output: Output) -> Result<bool, Error> {
    fn replace<T>(axis: &mut Vec<T>, given: Vec<T>) {
        if !given.is_empty() {
            *axis = given;
        }
    }
    let mut study = match &arguments.file {
        Some(file) => Study::open(file)?,
        None => {
            let mut recipe = Generator::default();
            recipe.kind = arguments.generate.unwrap_or_default();
            Study::new(Networks::Generated(recipe))
        }
    };
    let (options, overrides) = (&mut study.options, arguments.rules.alternatives.overrides());
    options.load = arguments.load.or(options.load.take());
    replace(&mut options.nodes, arguments.nodes);
    replace(&mut options.capacity, arguments.capacity);
    replace(&mut options.policy, arguments.rules.policy);
    replace(&mut options.reservation, arguments.rules.reservation);
    options.levels = overrides.levels.or(options.levels.take());
    options.max_alternatives = overrides.max_alternatives.or(options.max_alternatives);
    options.refine &= !arguments.no_refine;
    options.comparison = arguments.comparison.applied_to(options.comparison.clone());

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
