//! The commands that compute a result.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use lossnet_model::Observer;
use lossnet_model::settings::Settings;
use lossnet_report::{Report, Stored};
use lossnet_scenario::{Generator, Overrides};
use lossnet_study::{Case, Error, Local, Networks, Study, open_scenario, paper};

use super::args::{Cli, Command, Input, Reported, SweepArgs, TuneArgs};
use super::console::{print, tell, watched};
use super::files::{self, Existing};
use super::output::Output;
use super::{benchmark, convert, design, explore};
use crate::offered;

/// Runs a command, and says whether its result can be trusted.
pub(crate) fn run(cli: Cli, arguments: &[OsString]) -> Result<bool, Error> {
    let mut output = Output::new(cli.format, cli.all, arguments);
    match cli.command {
        Command::Explore(arguments) => explore::run(arguments).map(|()| true),
        Command::Solve(arguments) => reported(arguments, output, |case, (options, intent), observer| {
            case.solve(options, intent.holding, observer)
        }),
        Command::Simulate(arguments) => reported(arguments, output, Case::simulate),
        Command::Regimes(input) => {
            let (options, case) = open(input)?;
            output.show(&watched(|observer| case.regimes(&options, observer))?)
        }
        Command::Compare(arguments) => reported(arguments, output, Case::compare),
        Command::Sensitivity(arguments) => reported(arguments, output, Case::sensitivity),
        Command::Tune(arguments) => tune(arguments, output),
        Command::Bounds(arguments) => reported(arguments, output, Case::bounds),
        Command::Outages(arguments) => reported(arguments, output, Case::outages),
        Command::MaxLoad(arguments) => reported(arguments, output, Case::max_load),
        Command::Design(arguments) => design::run(arguments, output),
        Command::Contrast(input) => {
            let (options, overrides) = input.flags.options()?;
            let case =
                Case::new(open_scenario(&input.file)?.with(&offered::with_first_rule(overrides, &options)))?;
            output.show(&watched(|observer| case.contrast_rules(&options, observer))?)
        }
        Command::Sweep(arguments) => sweep(arguments, output),
        Command::Benchmark(arguments) => benchmark::run(arguments, output),
        Command::Reproduce { flags, out } => {
            let options = flags.options()?;
            output.open(out)?;
            output.show(&watched(|observer| paper::reproduce(&options, observer))?)
        }
        Command::Report { stored, out } => report(&stored, out, output),
        Command::Check(arguments) => {
            reported(arguments, output, |case, listing, _| case.describe(listing.routes))
        }
        Command::Generate(arguments) => convert::generate(arguments).map(|()| true),
        Command::Import(arguments) => convert::import(arguments).map(|()| true),
        Command::Examples { name, out } => convert::examples(name, out).map(|()| true),
        Command::Schema => print(lossnet_scenario::SCHEMA).map(|()| true),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(
                shell,
                &mut <Cli as clap::CommandFactory>::command(),
                "lossnet",
                &mut script,
            );
            print(&String::from_utf8_lossy(&script)).map(|()| true)
        }
    }
}

fn open<T: Settings>(input: Input<(T, Overrides)>) -> Result<(T, Case), Error> {
    let (options, overrides) = input.flags.options()?;
    Ok((options, Case::new(open_scenario(&input.file)?.with(&overrides))?))
}

/// Runs a command whose result can also go to a folder.
fn reported<T: Settings, R: Report>(
    arguments: Reported<(T, Overrides)>,
    mut output: Output,
    command: fn(&Case, &T, &dyn Observer) -> Result<R, Error>,
) -> Result<bool, Error> {
    let (options, case) = open(arguments.input)?;
    output.open(arguments.out)?;
    output.provenance.scenario = output.folder.is_some().then(|| case.scenario().to_yaml());
    output.show(&watched(|observer| command(&case, &options, observer))?)
}

fn tune(TuneArgs { input, out, force, report }: TuneArgs, mut output: Output) -> Result<bool, Error> {
    let ((options, case), existing) = (open(input)?, Existing::by_force(force));
    // A file that cannot be written is found before the long search.
    out.iter().try_for_each(|path| files::open(path, existing).map(drop))?;
    output.open(report)?;
    output.leave_lines(1);
    output.provenance.scenario = output.folder.is_some().then(|| case.scenario().to_yaml());
    let tuning = watched(|observer| case.tune(&options, observer))?;
    // Neither a closed pipe nor a full disk should lose the other half of the result.
    let shown = output.show(&tuning);
    match out {
        Some(path) => {
            files::write(&path, tuning.tuned_scenario.as_bytes(), existing)?;
            tell("note", &format!("wrote {}", path.display()));
        }
        None if tuning.improved => tell("note", "give --out to write the tuned scenario"),
        None => {}
    }
    shown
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
    if sweep.reused_jobs > 0 {
        tell("note", &format!("reused {} stored jobs and ran {}", sweep.reused_jobs, sweep.computed_jobs));
    }
    output.show(&sweep)
}

fn report(path: &Path, out: Option<PathBuf>, mut output: Output) -> Result<bool, Error> {
    let stored = Stored::open(path)?;
    output.open(out.or_else(|| path.is_dir().then(|| path.into())))?;
    output.provenance = stored.provenance().cloned().unwrap_or_default();
    // Without stored provenance, an earlier page may be the only record of the command and the scenario.
    if let (Some(folder), None) = (&output.folder, stored.provenance()) {
        let [page, kept] = ["report.html", "report.original.html"].map(|name| folder.path().join(name));
        if page.exists() && !kept.exists() {
            let earlier = fs::read(&page)
                .map_err(|error| Error::Io(format!("cannot read {}: {error}", page.display())))?;
            files::write(&kept, &earlier, Existing::Keep("move it"))?;
            tell("note", &format!("the earlier page is kept as {}", kept.display()));
        }
    }
    let trusted = output.show(&stored)?;
    stored.caution().into_iter().for_each(|caution| tell("warning", caution));
    Ok(trusted)
}
